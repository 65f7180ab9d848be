"""Whether a sentence holds a phrase in some form: inflected, in a compound, with gaps or in another order."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import regex

from ...language.grammar import Grammar
from ...language.tokenizers import is_code, is_unspaced

_STEM, _LONG_WORD, _SURE_STEM = 4, 9, 5  # letters: of the shortest stem, a word that may lose three, a telling stem
_ENDING = 3  # letters after a short stem, in a language that does not heap them up
_RUN_TOGETHER = 6  # letters of a word that counts even if the sentence has it in parts
_MARKS = re.compile("[\u0300-\u036f\u064b-\u0655-]")
_PART = regex.compile(r"[\p{L}\p{M}\p{N}+#]+")
_ARTICLE = re.compile("^ال(?=...)")
_FINALS = str.maketrans("ةىךםןףץς", "تيכמנפצσ")  # letters that change when an ending follows


def bare(word: str) -> str:
    """Without the accents that inflection adds or takes: `Belag`, `Beläge`."""
    return unicodedata.normalize("NFC", _MARKS.sub("", unicodedata.normalize("NFD", word))).translate(_FINALS)


def parts_of(key: str) -> list[str]:
    """The bare parts between its hyphens and other marks. An address or a piece of code has none."""
    return [bare(key)] if is_code(key) else [*map(bare, _PART.findall(key))]


class CheckedSentence(NamedTuple):
    words: str  # the bare spellings, the lemmas and the parts, each between spaces
    letters: str  # the spellings without spaces
    parts: str  # those alone

    @classmethod
    def of(cls, spellings: Sequence[str], lemmas: Sequence[str], parts: Sequence[str]) -> CheckedSentence:
        """parts: of each word, with spaces between."""
        spaced_parts = f" {' '.join(filter(None, parts))} "
        return cls(f" {' '.join(spellings)} {' '.join(lemmas)}{spaced_parts}", "".join(spellings), spaced_parts)


class Literal:
    """A phrase letter for letter, whatever its hyphens and spaces: `Wi Fi`, `Wi-Fi`, `WiFi`."""

    def __init__(self, keys: Sequence[str]) -> None:
        self._letters = "".join(part for key in keys for part in parts_of(key))
        self._pattern = f" {' ?'.join(map(re.escape, self._letters))} "

    def stands_in(self, sentence: CheckedSentence) -> bool:
        is_there = self._letters and self._letters in sentence.parts.replace(" ", "")
        return bool(is_there and re.search(self._pattern, sentence.parts))


class CheckedWord:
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
        if len(stem) >= _SURE_STEM and not dense:
            self._whole.append(stem)
        if len(word) >= _STEM - (not word.isascii()) and not grammar.open_compounds:
            self._whole.append(word)
        self._letters = word if dense or len(word) >= _RUN_TOGETHER else None
        ending = r"\S*" if grammar.head == "end" and len(stem) >= _STEM else rf"\S{{0,{min(_ENDING, len(word) - 1)}}}"
        self._start, self._inflected = f" {stem}", f" {re.escape(stem)}{ending} "

    def stands_in(self, sentence: CheckedSentence) -> bool:
        if any(map(sentence.words.__contains__, self._whole)) or (self._letters and self._letters in sentence.letters):
            return True
        return self._start in sentence.words and bool(re.search(self._inflected, sentence.words))
