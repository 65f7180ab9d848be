"""The words and word sequences that may be terms, read off the suffix array with their occurrences."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mwegpu_kernels.arrays import Array, Ragged, offsets_of, owners
from mwegpu_kernels.groups import places
from mwegpu_kernels.host import ngrams
from mwegpu_kernels.threads import blocks

from .wording import ARTICLE, CLOSED, OPEN, Wording

_MOST_JOINTS = 3  # links and articles in a term
_BLOCK = 2**19  # places of the suffix array
_MOST_OCCURRENCES = 2**20  # a more frequent candidate is judged by an even sample of them
_PARTICLE_SHARE = 0.2  # of a verb's occurrences, from which it is a term with its particle
_PARTICLE_ENDS = 0.25  # of those, in which no noun phrase follows


class OfOneLength(NamedTuple):
    """Candidates of one length."""

    words: Array  # [candidates, length]
    occurrences: Ragged  # where each starts, in the order of what follows; perhaps a sample
    totals: Array  # of each, in the whole text

    @property
    def counts(self) -> Array:
        """Of `occurrences`."""
        return self.occurrences.lengths()

    def take(self, rows: Array) -> OfOneLength:
        return OfOneLength(self.words[rows], self.occurrences.take(rows), self.totals[rows])


class Stretch(NamedTuple):
    """The candidates of that length whose occurrences begin in that part of the suffix array."""

    length: int
    places: slice


def stretches(wording: Wording, lengths: range) -> list[Stretch]:
    return [Stretch(length, block) for length in lengths for block in blocks(len(wording.around), _BLOCK)]


def _shaped(wording: Wording, words: Array, counts: Array) -> Array:
    """Whether each row is open words with a few joints between them, or a verb with its particle."""
    kinds, length = wording.kinds[words], words.shape[1]
    kept = (kinds < CLOSED).all(1) & (kinds[:, 0] == OPEN) & ((kinds != OPEN).sum(1) <= _MOST_JOINTS)
    closes = kinds[:, -1] == OPEN
    if length == 1:
        closes &= wording.long_enough[words[:, 0]]
    if length == 2:
        verbs = (wording.verb[words[:, 0]] > 0) & (
            counts >= np.maximum(_PARTICLE_SHARE * wording.counts[words[:, 0]], 3)
        )
        closes |= verbs & wording.among(wording.grammar.words["phrasal"])[words[:, 1]]
    units, amounts = wording.is_unit[words], wording.is_amount[words]
    kept &= (amounts[:, :-1] == units[:, 1:]).all(1) & ~(units[:, 0] | units[:, -1] | amounts[:, -1])
    return kept & closes & ((words[:, 1:] != words[:, :-1]).all(1))


def _without_prepositions(wording: Wording, batch: OfOneLength) -> OfOneLength:
    """A particle that nearly always has a noun phrase after it is a preposition."""
    following = wording.around[batch.occurrences.values + batch.words.shape[1]]
    ends = np.add.reduceat((following != OPEN) & (following != ARTICLE), batch.occurrences.offsets[:-1], dtype=np.int64)
    kept = (wording.kinds[batch.words[:, -1]] == OPEN) | (ends >= _PARTICLE_ENDS * batch.counts)
    return batch.take(np.flatnonzero(kept))


def candidates_in(wording: Wording, stretch: Stretch, least: int) -> OfOneLength | None:
    """least: the occurrences that a candidate needs."""
    index = wording.corpus.index
    starts, totals = ngrams.runs(wording.shared, stretch.length, stretch.places)
    starts, totals = starts[totals >= least], totals[totals >= least]
    opens = wording.around[index.order[starts]] == OPEN
    starts, totals = starts[opens], totals[opens]
    positions = index.order[starts, None].astype(np.int64) + np.arange(stretch.length)
    words = index.tokens[positions.clip(max=len(index.tokens) - 1)]
    kept = np.flatnonzero(_shaped(wording, words, totals))
    if not len(kept):
        return None
    starts, totals = starts[kept], totals[kept]
    sizes = np.minimum(totals, _MOST_OCCURRENCES)
    offsets = offsets_of(sizes)
    rows = owners(offsets)
    occurrences = index.order[starts[rows] + places(offsets) * totals[rows] // sizes[rows]].astype(np.int64)
    batch = _without_prepositions(wording, OfOneLength(words[kept], Ragged(occurrences, offsets), totals))
    return batch if len(batch.words) else None


def find_candidates(wording: Wording, lengths: range, least: int) -> Iterator[OfOneLength]:
    return filter(None, (candidates_in(wording, stretch, least) for stretch in stretches(wording, lengths)))
