"""How alike two words are spelled, in whatever scripts: each becomes two sets of letter pairs, held as bits."""

from __future__ import annotations

import re
from collections.abc import Sequence
from zlib import crc32

import numpy as np

from mwegpu_kernels.arrays import Array, offsets_of

_BITS = 63
_ALIKE = str.maketrans("cqgxzwfbdjy", "kkkksvpptii")  # letters that transliterations exchange
_NO_CONSONANT = re.compile(r"[aeiouh]|(.)(?=\1)")
_LONGEST = 24  # letters that count


def _pair_bits(words: Sequence[str]) -> Array:
    """For each ASCII word, a bit for each two letters in a row. Its start counts as a letter."""
    letters = np.frombuffer("^".join(["", *words, ""]).encode("ascii"), np.uint8).astype(np.int64)
    first, second, starts = letters[:-1], letters[1:], offsets_of(np.array([len(word) + 1 for word in words], np.int64))
    bits = 1 << (31 * first + 17 * second + first * second) % _BITS
    bits[starts[1:] - 1] = 0  # a word's last letter with the next one's start
    return np.bitwise_or.reduceat(bits, starts[:-1])


def signatures(words: Sequence[str]) -> Array:
    """[words, 4]: the pairs of letters in Latin script; those of consonants; a hash of all letters, and of three."""
    from anyascii import anyascii

    latin = [(word if word.isascii() else anyascii(word)).lower()[:_LONGEST] for word in words]
    consonants = [_NO_CONSONANT.sub("", word.translate(_ALIKE)) for word in latin]
    hashes = (np.array([crc32(word[:size].encode()) for word in latin], np.int64) for size in (_LONGEST, 3))
    return np.stack([_pair_bits(latin), _pair_bits(consonants), *hashes], 1)
