"""Words as the sentence aligner takes them: so roughly that a few pages teach it something, in any language."""

from __future__ import annotations

import regex

from . import segmenters
from .folding import clean, fold
from .stems import STEM_LETTERS

_TOKEN = regex.compile(
    r"(?V1)(\p{Han})|([\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}\p{Hiragana}\p{Katakana}ー]+)|(\p{Hangul}{1,2})\p{Hangul}*"
    r"|([[\p{L}\p{M}]--[\p{Han}\p{Hiragana}\p{Katakana}\p{Hangul}]]+)|(\d+)|([?!:;(%؟؛])"
)
_FINAL_MARKS = (".。।۔።។။", "?？؟", "!！", ":：", ";；؛", "\"'”’“»«」』", ")）", "…—–-")
_CLASSES = {mark: number for number, marks in enumerate(_FINAL_MARKS, 1) for mark in marks}
FINAL_MARKS = len(_FINAL_MARKS) + 1


def rough_words(chunk: str) -> list[str]:
    """Chinese characters, numbers, some marks, and the first letters of words, which are put in the Latin script so
    that names meet.
    """
    if chunk.isascii() and chunk.isalpha():
        return [chunk[:STEM_LETTERS].lower()]
    from anyascii import anyascii

    words = []
    for character, unspaced, syllables, letters, digits, mark in _TOKEN.findall(fold(clean(chunk).replace(" ", "_"))):
        if unspaced:
            words += segmenters.load(segmenters.ICU).other(unspaced)
        else:
            words.append(character or syllables or anyascii(digits or mark) or anyascii(letters).lower()[:STEM_LETTERS])
    return [word for word in words if word]


def final_mark(sentence: str) -> int:
    """Its kind, below FINAL_MARKS; 0 for none."""
    return _CLASSES.get(sentence[-1:], 0)
