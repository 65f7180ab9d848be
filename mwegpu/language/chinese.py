"""What is particular to Chinese characters."""

from __future__ import annotations

import regex

HAN = regex.compile(r"\p{Han}")

_FOUR_CHARACTERS = regex.compile(r"\p{Han}{4}")
_NUMBERS_AND_TIMES = ("m", "q", "mq", "t")  # rjieba's tags


def is_idiom(word: str) -> bool:
    """A word of four characters that is no number and no time (Bai et al. 2009, 4.2)."""
    if not _FOUR_CHARACTERS.fullmatch(word):
        return False
    import rjieba

    return not all(tag in _NUMBERS_AND_TIMES for _, tag in rjieba.tag(word))
