"""What is known of each word of a pooled text, as far as it bears on terms."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

import numpy as np

from mwegpu_kernels.arrays import NULL, Array
from mwegpu_kernels.groups import distinct, numbered, paired, unpaired

from ..corpus.lookup import strings
from ..corpus.pooling import LEANS
from ..corpus.text import Text
from ..language import morphology as m
from ..language.function_words import CONTENT, FUNCTION, stop_words
from ..language.general import UNLISTED, general_frequency
from .casing import Casing

# What a word is to a term. Only an open word may begin or end one, and only a link or an article joins two.
OPEN, LINK, ARTICLE, CLOSED, MARK, BOUNDARY = range(6)
KINDS = ("open", "link", "article", "closed", "mark", "boundary")

_JOINERS = ("-", "·")
_ENDING = 3  # letters; a rare word is taken to behave as the others with its ending
_PRIOR = 2.0  # occurrences that such a guess is worth
_UNSEEN = 0.3  # the count of a word that the reference text lacks
_TYPICAL_KEYNESS = 3.0  # of a word, where nothing is known of general language


class Wording:
    """The arrays have an item for each word."""

    def __init__(self, corpus: Text, reference: Iterable[str] | None = None) -> None:
        """reference: sentences of general language, in place of wordfreq's list."""
        self.corpus, self.grammar, self.casing = corpus, corpus.lookup.grammar, Casing(corpus)
        self.counts, self.size = corpus.counts, max(len(corpus.side.tokens) - len(corpus.side.offsets), 1)
        arrays = corpus.arrays
        self._roles = arrays["form.roles"][arrays["forms"] >> 1]  # per position
        self.plural, self.conjugated = self._share(m.PLURAL), self._share(m.INFLECTED_VERB)
        self.verb = arrays["word.verb"]
        stops = stop_words(corpus.language)
        self.listed = np.array([word in stops for word in corpus.vocabulary])
        self.kinds = self._kinds()
        self.general, self.has_general = self._general(reference)
        self.keyness = np.log(self.counts.clip(1) / self.size / self.general)
        self.topic = np.log1p(self.counts * self.keyness.clip(0) * 1e4 / self.size)  # keyness that is well attested
        self.around = self.kinds[corpus.side.tokens]  # per position
        self.usual_neighbours = [self._usual(step) for step in (-1, 1)]
        self.neighbours = [
            self._neighbours(step, own) for step, own in zip((-1, 1), self.usual_neighbours, strict=True)
        ]

    def _share(self, roles: int) -> Array:
        tokens = self.corpus.side.tokens
        return np.bincount(tokens[self._roles & roles > 0], minlength=len(self.counts)) / self.counts.clip(1)

    def among(self, words: Iterable[str]) -> Array:
        mask = np.zeros(len(self.counts), np.bool_)
        mask[[self.corpus.lookup.ids.get(word, NULL) for word in words]] = True
        mask[NULL] = False
        return mask

    def _kinds(self) -> Array:
        """The stop lists hold nouns too (`world`, `état`, `Recht`), which a plural or a capital gives away."""
        corpus, grammar = self.corpus, self.grammar
        noun = (self.plural > 0) & (self.plural < 1) & (self.verb < m.MOSTLY_VERB)
        noun &= np.array([len(word) > 3 for word in corpus.vocabulary]) & (self.counts < 0.002 * self.size + 20)
        if grammar.capital_nouns:
            noun = self.casing.upper > self.casing.lower + 0.2 * self.counts
        kinds = np.where(np.isin(corpus.classes, (CONTENT, FUNCTION)), OPEN, MARK).astype(np.uint8)
        if grammar.stop_list:
            kinds[(corpus.classes == FUNCTION) & ~noun] = CLOSED
        kinds[(self._share(m.LINK | m.MARKER) > 0.5) & (~noun | bool(grammar.links))] = LINK
        kinds[(corpus.arrays["word.edges"] & LEANS > 0) | self.among(_JOINERS)] = LINK
        kinds[(self.verb == m.LIGHT_VERB) | self.among(grammar.words["closed"] | grammar.words["subjects"])] = CLOSED
        kinds[self._share(m.ARTICLE) > 0.5] = ARTICLE
        kinds[self._acronyms() & (kinds != MARK)] = OPEN  # WHO
        kinds[NULL] = BOUNDARY
        return kinds

    def _acronyms(self) -> Array:
        shouted = np.array([own.isupper() and len(own) > 1 for own in self.casing.spellings])
        tokens = self.corpus.side.tokens[shouted[self.corpus.arrays["forms"] >> 1] & self.casing.telling]
        return np.bincount(tokens, minlength=len(self.counts)) > 0.3 * self.counts + 1

    def _general(self, reference: Iterable[str] | None) -> tuple[Array, bool]:
        """A word's frequency is that of its lemma and of all its forms in the text."""
        corpus, frequency = self.corpus, general_frequency(self.corpus.language)
        general = self.counts.clip(1) / self.size / np.exp(_TYPICAL_KEYNESS)
        if frequency is not None:
            exact = strings(corpus.arrays, "exact.words")
            words, forms = unpaired(distinct(paired(corpus.side.tokens, corpus.arrays["exact.tokens"])))
            general = np.bincount(words, np.array([*map(frequency, exact)])[forms], len(self.counts))
            unattested = [0 if word in corpus.lookup.exact_ids else frequency(word) for word in corpus.vocabulary]
            general = (general + unattested).clip(UNLISTED)
        if reference is None:
            return general, frequency is not None
        seen = Counter[str]()
        for chunk, count in Counter(chunk for line in reference for chunk in line.split()).items():
            for key in corpus.keys(chunk):
                seen[key] += count
        counts, total = np.array([seen[word] for word in corpus.vocabulary]), max(seen.total(), 1)
        return np.where(counts > 0, counts / total, np.minimum(general, _UNSEEN / total)), True

    def _usual(self, step: int) -> Array:
        """The share of each kind beside an open word."""
        counts = np.bincount(self.around[np.flatnonzero(self.around == OPEN) + step], minlength=len(KINDS)) + 1.0
        return counts / counts.sum()

    def _neighbours(self, step: int, usual: Array) -> Array:
        """[words, kinds]: the same for each word. It stands in for a part of speech."""
        tokens, size = self.corpus.side.tokens, len(KINDS)
        cells = tokens.astype(np.int64) * size + np.roll(self.around, -step)
        counts = np.bincount(cells, minlength=len(self.counts) * size).reshape(-1, size)
        endings = numbered(np.array([word[-_ENDING:] for word in self.corpus.vocabulary]))
        votes = np.zeros((endings.max() + 1, size))
        np.add.at(votes, endings, counts / self.counts.clip(1)[:, None])
        return smoothed(counts, smoothed(votes, usual)[endings])


def smoothed(counts: Array, guess: Array) -> Array:
    """Each row as shares."""
    return (counts + _PRIOR * guess) / (counts.sum(1, keepdims=True) + _PRIOR)
