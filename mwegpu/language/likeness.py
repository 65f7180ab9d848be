"""How alike two words are spelled, in whatever scripts: each becomes two sets of letter pairs, held as bits."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise
from zlib import crc32

import numpy as np

from mwegpu_kernels.arrays import Array

_BITS = 63
_ALIKE = str.maketrans("cqgxzwfbdjy", "kkkksvpptii")  # letters that transliterations exchange
_NO_CONSONANT = re.compile(r"[aeiouh]|(.)(?=\1)")
_LONGEST = 24  # letters that count


def _bits(word: str) -> int:
    return sum(
        {
            1 << (31 * ord(first) + 17 * ord(second) + ord(first) * ord(second)) % _BITS
            for first, second in pairwise(word)
        }
    )


def signatures(words: Sequence[str]) -> Array:
    """[words, 4]: the pairs of letters in Latin script; those of consonants; a hash of all letters, and of three."""
    from anyascii import anyascii

    rows = []
    for word in words:
        latin = (word if word.isascii() else anyascii(word)).lower()[:_LONGEST]
        consonants = _NO_CONSONANT.sub("", latin.translate(_ALIKE))
        rows.append((_bits(f"^{latin}"), _bits(f"^{consonants}"), crc32(latin.encode()), crc32(latin[:3].encode())))
    return np.array(rows, np.int64).reshape(-1, 4)
