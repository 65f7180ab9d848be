"""The words and word sequences that may be terms, read off the suffix array with all their occurrences."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mwegpu_kernels.arrays import Array, Ragged, offsets_of, ranges, slices
from mwegpu_kernels.host import ngrams

from .wording import ARTICLE, CLOSED, OPEN, Wording

_MOST_JOINTS = 3  # links and articles in a term
_BATCH = 2**19  # occurrences
_PARTICLE_SHARE = 0.2  # of a verb's occurrences, from which it is a term with its particle
_PARTICLE_ENDS = 0.25  # of those, in which no noun phrase follows


class Batch(NamedTuple):
    """Candidates of one length."""

    words: Array  # [candidates, length]
    occurrences: Ragged  # where each starts, in the order of what follows

    @property
    def counts(self) -> Array:
        return self.occurrences.lengths()

    def take(self, rows: Array) -> Batch:
        return Batch(self.words[rows], self.occurrences.take(rows))


def _shaped(wording: Wording, words: Array, counts: Array) -> Array:
    """Whether each row is open words with a few joints between them, or a verb with its particle."""
    kinds, length = wording.kinds[words], words.shape[1]
    kept = (kinds < CLOSED).all(1) & (kinds[:, 0] == OPEN) & ((kinds != OPEN).sum(1) <= _MOST_JOINTS)
    closes = kinds[:, -1] == OPEN
    if length == 1:
        closes &= np.array([len(word.encode()) > 2 or len(word) > 1 for word in wording.corpus.vocabulary])[words[:, 0]]
    if length == 2:
        verbs = (wording.verb[words[:, 0]] > 0) & (
            counts >= np.maximum(_PARTICLE_SHARE * wording.counts[words[:, 0]], 3)
        )
        closes |= verbs & wording.among(wording.grammar.words["phrasal"])[words[:, 1]]
    return kept & closes & ((words[:, 1:] != words[:, :-1]).all(1))


def _without_prepositions(wording: Wording, batch: Batch) -> Batch:
    """A particle that nearly always has a noun phrase after it is a preposition."""
    following = wording.around[batch.occurrences.values + batch.words.shape[1]]
    ends = np.add.reduceat((following != OPEN) & (following != ARTICLE), batch.occurrences.offsets[:-1], dtype=np.int64)
    kept = (wording.kinds[batch.words[:, -1]] == OPEN) | (ends >= _PARTICLE_ENDS * batch.counts)
    return batch.take(np.flatnonzero(kept))


def find_candidates(wording: Wording, lengths: range, least: int) -> Iterator[Batch]:
    index = wording.corpus.index
    shared, opens = ngrams.shared_words(index), wording.around[index.order] == OPEN
    for length in lengths:
        bounds = np.flatnonzero(shared < length)
        starts, counts = bounds[:-1], np.diff(bounds)
        wanted = (counts >= least) & opens[starts]
        starts, counts = starts[wanted], counts[wanted]
        for low, high in slices(counts, _BATCH):
            places = index.order[starts[low:high], None].astype(np.int64) + np.arange(length)
            words = index.tokens[places.clip(max=len(index.tokens) - 1)]
            kept = np.flatnonzero(_shaped(wording, words, counts[low:high]))
            if len(kept):
                own = counts[low + kept]
                positions = index.order[ranges(starts[low + kept], own)].astype(np.int64)
                batch = _without_prepositions(wording, Batch(words[kept], Ragged(positions, offsets_of(own))))
                yield from [batch] * bool(len(batch.words))
