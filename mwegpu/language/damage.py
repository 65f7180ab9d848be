"""Text that a tool has left its marks on: cut into subwords, or encoded twice."""

from __future__ import annotations

import re

import numpy as np

from mwegpu_kernels.arrays import Array

from .subwords import WORD_START

_BPE = re.compile(r"(?<=[^\s@])@@(?: |$)")
_WORD_PIECE = re.compile(r"(?<=\w) ##(?=[^\W_])")
# How a byte that goes on with a character of UTF-8 looks in Latin-1 or in the Windows code pages 1251 and 1252.
_GOING_ON = bytes(range(0x80, 0xC0))
_LATER_BYTES = np.array(
    [*map(ord, "".join(_GOING_ON.decode(encoding, "ignore") for encoding in ("latin-1", "cp1251", "cp1252")))]
)
_FIRST_BYTES = [(0xC2, 0xF4), (ord("Р"), ord("С"))]  # the latter begin the Cyrillic letters in 1251


def subwords(text: str, other: str) -> str:
    """Of SentencePiece, BPE or WordPiece. `@@name@@` is a placeholder."""
    if text.startswith(WORD_START) and any(map(str.isalnum, text)):
        return text.replace(" ", "").replace(WORD_START, " ").strip()
    if "##" in other:
        text = _WORD_PIECE.sub("", text)
    return text if re.search(r"@@\w", text) else _BPE.sub("", text)


def doubly_encoded(text: str) -> Array:
    """The places at which a long text may be so. It is quick, and `mended` decides."""
    if text.isascii():
        return np.zeros(0, np.int64)
    codes = np.frombuffer(text.encode("utf-32-le", "surrogatepass"), np.uint32)
    wide = np.flatnonzero(codes[:-1] >= _FIRST_BYTES[0][0])
    firsts = wide[np.logical_or.reduce([(codes[wide] >= low) & (codes[wide] <= high) for low, high in _FIRST_BYTES])]
    return firsts[np.isin(codes[firsts + 1], _LATER_BYTES)]


def mended(text: str) -> str:
    import ftfy

    return str(ftfy.fix_encoding(text))
