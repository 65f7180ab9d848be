"""What is known of each word of a pooled text, as far as it bears on terms."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

import numpy as np

from mwegpu_kernels.arrays import NULL, Array
from mwegpu_kernels.groups import distinct, numbered, paired, unpaired
from mwegpu_kernels.host import ngrams
from mwegpu_kernels.host.postings import tally
from mwegpu_kernels.resources import Resources
from mwegpu_kernels.threads import BLOCK, blocks, ordered_map

from ..corpus.codes import per_code
from ..language import morphology as m
from ..language.function_words import CONTENT, FUNCTION, NUMBER, stop_words
from ..language.general import UNLISTED, general_frequency
from ..language.marks import UNITS
from ..words.text import Text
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
    """The arrays have an item for each word, but for `around` and `shared`."""

    def __init__(
        self, corpus: Text, reference: Iterable[str] | None = None, resources: Resources | None = None
    ) -> None:
        """reference: sentences of general language, in place of wordfreq's list."""
        self.resources = resources = resources or Resources()
        self.corpus, self.grammar, self.casing = corpus, corpus.grammar, Casing(corpus, resources)
        self.counts, self.size = corpus.counts, max(corpus.side.words, 1)
        self.plural, self.conjugated = self._share(m.PLURAL), self._share(m.INFLECTED_VERB)
        self.verb = corpus.words.verb
        stops = stop_words(corpus.language)
        self.listed = np.array([word in stops for word in corpus.vocabulary])
        self.is_unit, self.is_amount = self._measures()
        self.kinds = self._kinds()
        self.general, self.has_general = self._general(reference)
        self.keyness = np.log(self.counts.clip(1) / self.size / self.general)
        self.topic = np.log1p(self.counts * self.keyness.clip(0) * 1e4 / self.size)  # keyness that is well attested
        self.long_enough = np.array([len(word) > 1 or len(word.encode()) > 2 for word in corpus.vocabulary])
        self.around = resources.looked_up(self.kinds, corpus.side.tokens)  # the kind at each position
        self.shared = ngrams.shared_words(corpus.index, resources=resources)
        beside = [self._beside(step) for step in (-1, 1)]
        self.usual_neighbours = [self._usual(counts) for counts in beside]
        self.neighbours = list(map(self._neighbours, beside, self.usual_neighbours))

    def _count(self, codes: Array, also: Array | None = None) -> Array:
        """Each word's tokens whose code is marked. also: a flag per position that must be set too."""
        tokens, forms = self.corpus.side.tokens, self.corpus.spellings.codes

        def marked(at: slice) -> Array:
            return tokens[at][codes.take(forms[at]) if also is None else codes.take(forms[at]) & also[at]]

        return tally(len(self.counts), marked, len(tokens), self.resources)

    def _share(self, roles: int) -> Array:
        return self._count(per_code(self.corpus.forms.roles & roles > 0)) / self.counts.clip(1)

    def among(self, words: Iterable[str]) -> Array:
        mask = np.zeros(len(self.counts), np.bool_)
        mask[[self.corpus.ids.get(word, NULL) for word in words]] = True
        mask[NULL] = False
        return mask

    def _measures(self) -> tuple[Array, Array]:
        """The symbols of units, and the numbers that mostly have one after them. `3.5 mm` is as one word."""
        tokens, (_, order, starts) = self.corpus.side.tokens, self.corpus.index
        is_unit, amounts = self.among(UNITS), np.zeros(len(self.counts))
        for unit in np.flatnonzero(is_unit):
            before = tokens[order[starts[unit] : starts[unit + 1]] - 1]
            numbers = before[self.corpus.classes[before] == NUMBER]
            is_unit[unit] = 2 * len(numbers) > len(before)
            np.add.at(amounts, numbers, is_unit[unit])
        return is_unit, 2 * amounts > self.counts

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
        kinds[(corpus.words.leans) | self.among(_JOINERS)] = LINK
        kinds[(self.verb == m.LIGHT_VERB) | self.among(grammar.words["closed"] | grammar.words["subjects"])] = CLOSED
        kinds[self._share(m.ARTICLE) > 0.5] = ARTICLE
        kinds[self._acronyms() & (kinds != MARK)] = OPEN  # WHO
        kinds[self.is_unit | self.is_amount] = OPEN
        kinds[NULL] = BOUNDARY
        return kinds

    def _acronyms(self) -> Array:
        shouted = np.array([spelling.isupper() and len(spelling) > 1 for spelling in self.casing.spellings])
        return self._count(per_code(shouted), self.casing.telling) > 0.3 * self.counts + 1

    def _exact_forms(self) -> tuple[Array, Array]:
        """Each word with each exact form that it has."""
        tokens, exact, keys = self.corpus.side.tokens, self.corpus.exact.side.tokens, np.zeros(0, np.int64)
        parts = blocks(len(tokens), max(BLOCK, 4 * len(self.counts)))
        for more in ordered_map(lambda at: distinct(paired(tokens[at], exact[at])), parts, self.resources.threads):
            keys = distinct(np.append(keys, more))
        return unpaired(keys)

    def _general(self, reference: Iterable[str] | None) -> tuple[Array, bool]:
        """A word's frequency is that of its lemma and of all its forms in the text."""
        corpus, frequency = self.corpus, general_frequency(self.corpus.language)
        general = self.counts.clip(1) / self.size / np.exp(_TYPICAL_KEYNESS)
        if frequency is not None:
            exact = corpus.exact.vocabulary
            words, forms = self._exact_forms()
            general = np.bincount(words, np.array([*map(frequency, exact)])[forms], len(self.counts))
            unattested = [0 if word in corpus.exact.ids else frequency(word) for word in corpus.vocabulary]
            general = (general + unattested).clip(UNLISTED)
        if reference is None:
            return general, frequency is not None
        seen = Counter[str]()
        for chunk, count in Counter(chunk for line in reference for chunk in line.split()).items():
            for key in corpus.keys(chunk):
                seen[key] += count
        counts, total = np.array([seen[word] for word in corpus.vocabulary]), max(seen.total(), 1)
        return np.where(counts > 0, counts / total, np.minimum(general, _UNSEEN / total)), True

    def _beside(self, step: int) -> Array:
        """[words, kinds]: how often each kind stands that far from the word."""
        tokens = self.corpus.side.tokens

        def cells(at: slice) -> Array:
            return tokens[at] * len(KINDS) + self.around.take(np.arange(at.start + step, at.stop + step), mode="wrap")

        return tally(len(self.counts) * len(KINDS), cells, len(tokens), self.resources).reshape(-1, len(KINDS))

    def _usual(self, beside: Array) -> Array:
        """The share of each kind beside an open word."""
        counts = beside[self.kinds == OPEN].sum(0) + 1.0
        return counts / counts.sum()

    def _neighbours(self, counts: Array, usual: Array) -> Array:
        """[words, kinds]: the same for each word. It stands in for a part of speech."""
        endings = numbered(np.array([word[-_ENDING:] for word in self.corpus.vocabulary]))
        votes = np.zeros((endings.max() + 1, len(KINDS)))
        np.add.at(votes, endings, counts / self.counts.clip(1)[:, None])
        return smoothed(counts, smoothed(votes, usual)[endings])


def smoothed(counts: Array, guess: Array) -> Array:
    """Each row as shares."""
    return (counts + _PRIOR * guess) / (counts.sum(1, keepdims=True) + _PRIOR)
