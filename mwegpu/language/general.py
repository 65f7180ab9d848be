"""How frequent words are in general language, by the lists of wordfreq."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from functools import cache

from ..formats.read.languages import primary
from .tokenizers import is_unspaced

UNLISTED = 1e-8  # the frequency of a word that no list has; the longest lists end there

_CODES = {"no": "nb", "nn": "nb", "hr": "sh", "bs": "sh", "sr": "sh", "tl": "fil"}  # wordfreq's
_JOINED = 0.02  # a word that the list has only in parts is this much rarer than the rarest of them
_PARTS = re.compile(r"[-'_]")


@cache
def _listed(code: str) -> Mapping[str, float] | None:
    import wordfreq

    return wordfreq.get_frequency_dict(code) if code in wordfreq.available_languages() else None


def forget_lists() -> None:
    """Each takes up to 100 MB, and half a second to read again."""
    if _listed.cache_info().currsize:
        import wordfreq

        for remembering in (_listed, wordfreq.get_frequency_dict, wordfreq.get_frequency_list):
            remembering.cache_clear()


def _list_of(language: str | None) -> Mapping[str, float] | None:
    code = primary(language or "")
    return _listed(_CODES.get(code, code))


def is_in_general_use(word: str, language: str | None) -> bool:
    return word in (_list_of(language) or ())


def general_frequency(language: str | None) -> Callable[[str], float] | None:
    """For a case-folded word, its share of running text, or 0. None if there is no list for the language."""
    listed = _list_of(language)
    if listed is None:
        return None

    def frequency(word: str) -> float:
        if found := listed.get(word):
            return found
        if is_unspaced(word):  # the list was cut by another segmenter
            halves = (min(listed.get(word[:at], 0), listed.get(word[at:], 0)) for at in range(2, len(word) - 1))
            return _JOINED * max(halves, default=0)
        parts = [part for part in _PARTS.split(word) if part]
        return _JOINED * min(listed.get(part, 0) for part in parts) if len(parts) > 1 else 0.0

    return frequency
