"""Which language a text is in."""

from __future__ import annotations

import numpy as np
import regex

from mwegpu_kernels.arrays import Array

from ..formats.read.identifying import Identified, classify
from .function_words import guess_language, stop_words

_FEWEST_LETTERS = 40
_SURE, _BEYOND_DOUBT = 0.9, 0.99
_FEWEST_WORDS = 8
_WORD = regex.compile(r"[\p{Han}\p{Hiragana}\p{Katakana}\p{Thai}]|\b\p{L}[\p{L}\p{M}]*\b")
_SCRIPTS = {"Hans": r"\p{Han}", "Hant": r"\p{Han}", "Jpan": r"[\p{Hiragana}\p{Katakana}]", "Kore": r"\p{Hangul}"}
_WORDS = 30  # a text with fewer different ones is made up, or too short to tell


def identify(sentences: list[str]) -> Identified | None:
    """By the letters of a sample; None if there are too few."""
    text = " ".join(sentences)
    return classify(text) if sum(map(str.isalpha, text)) >= _FEWEST_LETTERS else None


def detect(identified: Identified | None, words: list[str], counts: Array) -> str | None:
    """words, counts: the commonest of the text, by falling frequency. None if it is not clear."""
    if identified is None:
        return None
    enough = np.count_nonzero([word.isalpha() for word in words]) >= _WORDS
    return identified.language if enough and identified.probability >= _SURE else guess_language(words, counts[:200])


def surely(sentences: list[str]) -> str | None:
    """Their language, if there is no doubt of it."""
    text = " ".join(sentences)[:20_000]
    code, probability = classify(text) if len(set(words_of([text]))) >= _FEWEST_WORDS else (None, 0)
    return code if probability >= _BEYOND_DOUBT else None


def words_of(sentences: list[str]) -> list[str]:
    """In lower case. In a script without spaces, each character."""
    return _WORD.findall(" ".join(sentences)[:100_000].casefold())


def _share_in_script(sentences: list[str], language: str) -> float:
    from babel.core import get_global

    script = str(get_global("likely_subtags").get(language, "und_Latn_US")).split("_")[1]
    letters = [letter for letter in " ".join(sentences)[:5000] if letter.isalpha()]
    try:
        pattern = regex.compile(_SCRIPTS.get(script, rf"\p{{Script={script}}}"))
    except regex.error:
        return 0
    return len(pattern.findall("".join(letters))) / max(len(letters), 1)


def suits_better(first: list[str], second: list[str], language: str) -> bool:
    """Whether the first sentences are clearly more like the language than the second, by script or function words."""
    shares = [_share_in_script(sentences, language) for sentences in (first, second)]
    if abs(shares[0] - shares[1]) > 0.4:
        return shares[0] > shares[1]
    listed, words = stop_words(language), [words_of(sentences) for sentences in (first, second)]
    hits = [sum(len(word) > 1 and word in listed for word in of_side) for of_side in words]
    return hits[0] >= 3 and hits[0] * len(words[1]) > 1.5 * hits[1] * len(words[0])
