"""Which words are function words, and which are punctuation.

The lists are those of stopwords-iso. They are generous (the English one has `world` and `states`), so
where both languages have one, a listed word whose usual translation is not listed counts as content.
"""

from __future__ import annotations

import numpy as np

from mwegpu_kernels.arrays import Array, Table

from ..formats.read.languages import primary
from .folding import fold
from .tokenizers import is_code

CONTENT, FUNCTION, PUNCTUATION, NUMBER = range(4)

_FREQUENT_SHARE = 0.002  # of the tokens: without a list, a word this frequent is a function word
_MOST_FREQUENT = 60
_SHORT = 6  # bytes; a longer frequent word is more likely the corpus's topic
_USUAL_TRANSLATION = 0.3


def stop_words(language: str | None) -> set[str]:
    import stopwordsiso

    code = primary(language or "")
    return {fold(word) for word in stopwordsiso.stopwords({"nb": "no", "nn": "no"}.get(code, code))}


def guess_language(words: list[str], counts: Array) -> str | None:
    """The language whose list holds most tokens of the commonest words, if it holds enough of them."""
    import stopwordsiso

    common = [
        (word.lower(), count) for word, count in zip(words[:200], counts.tolist(), strict=False) if word.isalpha()
    ][:30]
    lists = {code: stopwordsiso.stopwords(code) for code in sorted(stopwordsiso.langs())}
    known = {code: [count for word, count in common if word in listed] for code, listed in lists.items()}
    best = max(known, key=lambda code: sum(known[code]))
    return best if len(known[best]) > 5 and sum(known[best]) > 0.4 * sum(count for _, count in common) else None


def classify(words: list[str], counts: Array, language: str | None) -> tuple[Array, bool]:
    """The class of each word, and whether a list gave the function words. Words come by falling frequency."""
    listed = stop_words(language or guess_language(words, counts[:200]))
    classes = np.zeros(len(words), np.uint8)
    for number, word in enumerate(words):
        if not word.isalpha() and not any(map(str.isalpha, word)):
            classes[number] = NUMBER if any(map(str.isalnum, word)) else PUNCTUATION
        elif is_code(word):
            classes[number] = PUNCTUATION  # so no term or answer holds it
        elif word.lower() in listed or (listed and word.endswith(("'", "’"))):
            classes[number] = FUNCTION
        elif word.isnumeric():  # in Chinese characters
            classes[number] = NUMBER
    if not listed:
        frequent = counts[:_MOST_FREQUENT] >= max(_FREQUENT_SHARE * counts[1:].sum(), 0.05 * counts[0], 5)
        frequent &= [len(word.encode()) <= _SHORT for word in words[:_MOST_FREQUENT]]
        classes[:_MOST_FREQUENT][frequent & (classes[:_MOST_FREQUENT] == CONTENT)] = FUNCTION
    return classes, bool(listed)


def refine(words: list[str], classes: Array, table: Table, other: Array) -> Array:
    """`classes` with the listed words that translate as content words set free. The shortest never are."""
    refined = classes.copy()
    for word in np.flatnonzero(classes == FUNCTION):
        row = slice(table.offsets[word], table.offsets[word + 1])
        probs, kinds = table.probs[row], other[table.words[row]]
        if (
            len(words[word].rstrip("'").encode()) > 2
            and len(probs)
            and probs.max() >= _USUAL_TRANSLATION
            and kinds[probs.argmax()] == CONTENT
        ):
            refined[word] = CONTENT
    return refined
