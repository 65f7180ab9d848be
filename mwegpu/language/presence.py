"""Whether a sentence holds a phrase in some form: inflected, in a compound, with gaps or in another order."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from .grammar import Grammar
from .tokenizers import is_unspaced

_STEM, _LONG_WORD, _SURE_STEM = (
    4,
    9,
    5,
)  # letters: the shortest stem; a word that may lose three; a stem that counts anywhere
_ENDING = 3  # letters after a short stem, in a language that does not heap them up
_RUN_TOGETHER = 6  # letters of a word that counts even if the sentence has it in parts
_MARKS = re.compile("[\u0300-\u036f\u064b-\u0655-]")
_ARTICLE = re.compile("^ال(?=...)")
_FINALS = str.maketrans("ةىךםןףץς", "تيכמנפצσ")  # letters that change when an ending follows


def bare(word: str) -> str:
    """Without the accents that inflection adds or takes: `Belag`, `Beläge`."""
    return unicodedata.normalize("NFC", _MARKS.sub("", unicodedata.normalize("NFD", word))).translate(_FINALS)


class Sentence(NamedTuple):
    words: str  # the bare spellings and then the lemmas, each between spaces
    letters: str  # the spellings without spaces

    @classmethod
    def of(cls, spellings: Sequence[str], lemmas: Sequence[str]) -> Sentence:
        return cls(f" {' '.join(spellings)} {' '.join(lemmas)} ", "".join(spellings))


class Word:
    def __init__(self, spelling: str, lemma: str, grammar: Grammar) -> None:
        """spelling, lemma: bare ones."""
        word = _ARTICLE.sub("", spelling)
        dense = is_unspaced(word) or "\uac00" <= word[:1] <= "\ud7a3"  # a character is a syllable or more
        stem = (
            word[: max(_STEM, len(word) - 2 - (len(word) >= _LONG_WORD))]
            if word.isalpha() or not word.isascii()
            else word
        )
        self._whole = [f" {spelling} ", f" {lemma} "]
        self._whole += [stem] * (len(stem) >= _SURE_STEM and not dense) + [word] * (
            len(word) >= _STEM - (not word.isascii())
        )
        self._letters = word if dense or len(word) >= _RUN_TOGETHER else None
        ending = r"\S*" if grammar.head == "end" and len(stem) >= _STEM else rf"\S{{0,{min(_ENDING, len(word) - 1)}}}"
        self._start, self._inflected = f" {stem}", f" {re.escape(stem)}{ending} "

    def stands_in(self, sentence: Sentence) -> bool:
        if any(map(sentence.words.__contains__, self._whole)) or (self._letters and self._letters in sentence.letters):
            return True
        return self._start in sentence.words and bool(re.search(self._inflected, sentence.words))
