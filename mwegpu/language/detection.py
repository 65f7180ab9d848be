"""Which language a text is in."""

from __future__ import annotations

from functools import cache
from typing import Any

import numpy as np

from mwegpu_kernels.arrays import Array

from .function_words import guess_language

_FEWEST_LETTERS = 40
_SURE = 0.9
_WORDS = 30  # a text with fewer different ones is made up, or too short to tell


@cache
def _identifier() -> Any:
    from py3langid.langid import MODEL_FILE, LanguageIdentifier

    return LanguageIdentifier.from_model_file(MODEL_FILE, norm_probs=True)


def detect(sentences: list[str], words: list[str], counts: Array) -> str | None:
    """sentences: a sample. words, counts: the vocabulary, by falling frequency. None if it is not clear."""
    text = " ".join(sentences)
    if sum(map(str.isalpha, text)) < _FEWEST_LETTERS:
        return None
    listed = guess_language(words, counts[:200])
    try:
        code, probability = _identifier().classify(text)
    except OSError:  # it unpacks its model into a temporary file
        return listed
    enough = np.count_nonzero([word.isalpha() for word in words[:1000]]) >= _WORDS
    return str(code) if code == listed or (enough and probability >= _SURE) else listed
