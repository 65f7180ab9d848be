"""Which words are function words, and which are punctuation.

The lists are those of stopwords-iso. They are generous (the English one has `world` and `states`), so
where both languages have one, a listed word whose usual translation is not listed counts as content.
"""

from __future__ import annotations

import numpy as np

from mwegpu_kernels.arrays import Array, Table

from ..formats.languages import primary
from .tokenizers import fold

CONTENT, FUNCTION, PUNCTUATION, NUMBER = range(4)

_FREQUENT_SHARE = 0.002  # of the tokens: without a list, a word this frequent is a function word
_MOST_FREQUENT = 60
_USUAL_TRANSLATION = 0.3


def stop_words(language: str | None) -> set[str]:
    import stopwordsiso

    code = primary(language or "")
    return {fold(word) for word in stopwordsiso.stopwords({"nb": "no", "nn": "no"}.get(code, code))}


def guess_language(words: list[str]) -> str | None:
    """The language whose list holds most of the commonest words, if it holds most of them."""
    import stopwordsiso

    common = [word.lower().rstrip("'") for word in words[:200] if word.rstrip("'").isalpha()][:30]
    known = {code: len(stopwordsiso.stopwords(code).intersection(common)) for code in sorted(stopwordsiso.langs())}
    best = max(known, key=known.__getitem__)
    return best if known[best] > max(0.5 * len(common), 5) else None


def classify(words: list[str], counts: Array, language: str | None) -> tuple[Array, bool]:
    """The class of each word, and whether a list gave the function words. Words come by falling frequency."""
    listed = stop_words(language or guess_language(words))
    classes = np.zeros(len(words), np.uint8)
    for number, word in enumerate(words):
        if not word.isalpha() and not any(map(str.isalpha, word)):
            classes[number] = NUMBER if any(map(str.isalnum, word)) else PUNCTUATION
        elif word.lower() in listed or (listed and word.endswith(("'", "’"))):
            classes[number] = FUNCTION
    if not listed:
        frequent = counts[:_MOST_FREQUENT] >= max(_FREQUENT_SHARE * counts[1:].sum(), 0.05 * counts[0], 5)
        classes[:_MOST_FREQUENT][frequent & (classes[:_MOST_FREQUENT] == CONTENT)] = FUNCTION
    return classes, bool(listed)


def refine(classes: Array, table: Table, other: Array) -> Array:
    """`classes` with the listed words that translate as content words set free."""
    refined = classes.copy()
    for word in np.flatnonzero(classes == FUNCTION):
        row = slice(table.offsets[word], table.offsets[word + 1])
        probs, kinds = table.probs[row], other[table.words[row]]
        if len(probs) and probs.max() >= _USUAL_TRANSLATION and kinds[probs.argmax()] == CONTENT:
            refined[word] = CONTENT
    return refined
