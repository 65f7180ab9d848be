"""What capitals say of a word. They say nothing at the start of a sentence, or in a heading that is all capitals."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
import regex

from mwegpu_kernels.arrays import NULL
from mwegpu_kernels.host.postings import tally
from mwegpu_kernels.resources import Resources

from ..corpus.codes import per_code
from ..language.function_words import CONTENT
from ..words.text import Text

_STARTERS = '.:!?…•*-–—"“‘«([>|'  # what a new sentence may follow
_PAIRS = 2**13  # that are looked at together
_HEADING = 0.75  # of a sentence's content words are capitalised
_TITLED = regex.compile(r"(?<![\w.])\p{Lu}[\p{Ll}\p{M}]+(?![\w])")


class Casing:
    """`capital` and `telling` have an item per position, `lower` and `upper` a count per word."""

    def __init__(self, corpus: Text, resources: Resources) -> None:
        """corpus: a pooled one."""
        self._corpus, self.spellings = corpus, corpus.spellings.strings
        tokens, size = corpus.side.tokens, corpus.side.size
        capital_codes = per_code([spelling[:1].isupper() for spelling in self.spellings])
        self.capital = resources.looked_up(capital_codes, corpus.spellings.codes)
        self._starter, self._content = np.zeros(size, np.bool_), corpus.classes == CONTENT
        self._starter[[NULL, *(corpus.ids.get(mark, NULL) for mark in _STARTERS)]] = True
        self.telling = resources.zeros(len(tokens), np.bool_)
        resources.each_block(corpus.side.pairs, self._mark_telling, _PAIRS)
        self.lower = tally(size, lambda at: tokens[at][~self.capital[at]], len(tokens), resources)
        self.upper = tally(size, lambda at: tokens[at][self.capital[at] & self.telling[at]], len(tokens), resources)
        capitals = 1 - self.lower.sum() / len(tokens)
        self.marks_names = not corpus.grammar.capital_nouns and bool(capitals > 0.01)

    def _mark_telling(self, pairs: slice) -> None:
        offsets, tokens = self._corpus.side.offsets[pairs.start : pairs.stop + 1], self._corpus.side.tokens
        positions = slice(offsets[0], offsets[-1])
        inside = ~self._starter[np.append(tokens[offsets[0] - 1], tokens[positions][:-1])]
        content = self._content[tokens[positions]] & inside
        capitals, words = (
            np.add.reduceat(marked, offsets[:-1] - offsets[0], dtype=np.int32)
            for marked in (content & self.capital[positions], content)
        )
        self.telling[positions] = inside & ~np.repeat(capitals >= _HEADING * words, np.diff(offsets))

    def is_proper(self, spelling: str) -> bool:
        """Of a capitalised word: by the corpus or, where that does not tell, by the lemmatiser."""
        word = self._corpus.find(spelling)
        if word > NULL and self.lower[word]:
            return bool(self.upper[word] > 4 * self.lower[word])
        lemma = self._corpus.lemmatiser.lemma(spelling)
        return lemma is None or lemma[:1].isupper() or (word > NULL and self.upper[word] > 2)

    def plain(self, phrase: str) -> str:
        """Without the capitals that common words have from their place. Those of a name inside it stay."""
        if not self.marks_names or phrase.islower():
            return phrase
        *words, last = phrase.split(" ")
        if last.islower() and any(first.istitle() and second.istitle() for first, second in pairwise(words)):
            return phrase  # a label would have a capital there too
        return str(_TITLED.sub(lambda word: word[0] if self.is_proper(word[0]) else self._lowered(word[0]), phrase))

    def _lowered(self, spelling: str) -> str:
        return self._corpus.key(spelling[0]) + spelling[1:]
