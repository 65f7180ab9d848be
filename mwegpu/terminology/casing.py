"""What capitals say of a word. They say nothing at the start of a sentence, or in a heading that is all capitals."""

from __future__ import annotations

import numpy as np
import regex

from mwegpu_kernels.arrays import NULL, Array
from mwegpu_kernels.lazy import cached_property

from ..corpus.lookup import strings
from ..corpus.text import Text
from ..language.function_words import CONTENT
from ..language.lemmas import Lemmatiser

_STARTERS = '.:!?…•*-–—"“‘«([>|'  # what a new sentence may follow
_HEADING = 0.75  # of a sentence's content words are capitalised
_TITLED = regex.compile(r"(?<![\w.])\p{Lu}[\p{Ll}\p{M}]+(?![\w])")


class Casing:
    def __init__(self, corpus: Text) -> None:
        """corpus: a pooled one."""
        self._corpus, self.spellings = corpus, strings(corpus.arrays, "spellings")
        tokens, starts = corpus.side.tokens, corpus.side.offsets[:-1]
        self.capital = np.array([own[:1].isupper() for own in self.spellings])[corpus.arrays["forms"] >> 1]
        starter = np.zeros(corpus.side.size, np.bool_)
        starter[[NULL, *(corpus.lookup.ids.get(mark, NULL) for mark in _STARTERS)]] = True
        inside = ~np.roll(starter[tokens], 1)
        content = (corpus.classes == CONTENT)[tokens] & inside
        capitals, words = (np.add.reduceat(own, starts, dtype=np.int32) for own in (content & self.capital, content))
        headings = np.repeat(capitals >= _HEADING * words, np.diff(corpus.side.offsets))
        self.telling: Array = inside & ~np.append(headings, True)  # per position
        self.lower = np.bincount(tokens[~self.capital], minlength=corpus.side.size)  # per word
        self.upper = np.bincount(tokens[self.capital & self.telling], minlength=corpus.side.size)
        self.marks_names = not corpus.lookup.grammar.capital_nouns and bool(self.capital.mean() > 0.01)

    @cached_property
    def _lemmatiser(self) -> Lemmatiser:
        return Lemmatiser(*(self._corpus.analysis["lemmatiser"][key] for key in ("name", "language")))

    def is_proper(self, spelling: str) -> bool:
        """Of a capitalised word: by the corpus or, where that does not tell, by the lemmatiser."""
        word = self._corpus.lookup.find(spelling).word
        if word > NULL and self.lower[word]:
            return bool(self.upper[word] > 4 * self.lower[word])
        lemma = self._lemmatiser.lemma(spelling)
        return lemma is None or lemma[:1].isupper() or (word > NULL and self.upper[word] > 2)

    def plain(self, phrase: str) -> str:
        """Without the capitals that common words have from their place. In `Middle East virus` they have not."""
        if not self.marks_names or phrase.islower():
            return phrase
        words = phrase.split(" ")
        if len(words) > 2 and words[0].istitle() and words[1].istitle() and words[-1].islower():
            return phrase
        return str(_TITLED.sub(lambda word: word[0] if self.is_proper(word[0]) else self._lowered(word[0]), phrase))

    def _lowered(self, spelling: str) -> str:
        return self._corpus.lookup.key(spelling[0]) + spelling[1:]
