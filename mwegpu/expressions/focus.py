"""Focused corpora: the pairs that hold an expression, made ready for the kernels."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from mwegpu_kernels.arrays import (
    HASH_BASE,
    Array,
    Candidates,
    Focus,
    Ragged,
    Table,
    offsets_of,
    slices,
)
from mwegpu_kernels.backend import Backend, FocusedKernels, IndexSearch
from mwegpu_kernels.lazy import cached_property
from mwegpu_kernels.ops import BackendArray, Ops
from mwegpu_kernels.scoring import HITS, Corpus, Occurrences

from ..language.function_words import CONTENT
from ..language.morphology import MOSTLY_VERB
from ..words.matching.occurrences import FoundOccurrences, OccurrenceFinder
from ..words.matching.variants import SURELY_VERB
from ..words.text import Text
from .settings import Scoring
from .words import WordProperties

BLENDED = "hmm+links"  # the HMM, corrected by the link model

_FINDERS = 4  # that are kept, for as many settings


@dataclass(frozen=True)
class Direction:
    """A model as seen from the language of the expressions."""

    source: Text
    target: Text
    table: Table  # Model 1's p(target word | source word)
    normalisers: Array  # per target token
    back_table: Table | None  # p(source word | target word)
    links: Ragged | None  # see `mwegpu_kernels.host.links`
    reverse: bool  # whether `source` is the model's target
    model: str  # the one that made the links
    trained_as: int  # the model's format when it was trained


class LoadedDirection:
    """A direction on a back end. What it keeps on a device goes up once, when it is first needed."""

    def __init__(self, direction: Direction, backend: Backend) -> None:
        self.direction, self.backend, self.xp = direction, backend, backend.ops
        self.source, self.target = WordProperties(direction.source, self.xp), WordProperties(direction.target, self.xp)
        sides, content = (direction.source.side, direction.target.side), direction.source.classes == CONTENT
        self.corpus = Corpus(*sides, direction.normalisers, direction.links, direction.reverse, content)
        self.finder = lru_cache(_FINDERS)(self._finder)

    def _finder(self, exact: bool, max_gap: int) -> OccurrenceFinder:
        """It keeps what it has learnt of the vocabulary, so that one call after another is quick."""
        return OccurrenceFinder(self.direction.source, exact, max_gap, self.backend)

    @cached_property
    def target_search(self) -> IndexSearch:
        return self.backend.index_search(self.direction.target.index)

    def held(self) -> list[Array]:
        """The large arrays that scoring reads."""
        direction = self.direction
        tables = [array for table in (direction.table, direction.back_table, direction.links) for array in table or ()]
        return [*direction.source.arrays.values(), *direction.target.arrays.values(), direction.normalisers, *tables]


def take(xp: Ops, focus: Focus, chosen: BackendArray, offsets: Array) -> Focus:
    """chosen: rising numbers of occurrences. offsets: of each expression's among them."""
    starts = focus.position_offsets[chosen]
    positions = xp.spans(focus.positions, starts, focus.position_offsets[chosen + 1] - starts, len(focus.positions))
    return Focus(xp.put(offsets), focus.pairs[chosen], focus.nth[chosen], *positions)


def sample(xp: Ops, focus: Focus, counts: Array, cap: int, seed: int) -> Focus:
    """At most `cap` occurrences of each expression: one from each of `cap` equal stretches of the corpus order."""
    if counts.max(initial=0) <= cap:
        return focus
    offsets = offsets_of(np.minimum(counts, cap))
    kept, room = xp.put(offsets), int(offsets[-1])
    rows = xp.owners(kept, room)
    nth, total = xp.arange(room) - kept[rows], xp.put(counts)[rows]
    size = total.clip(None, cap)
    low, high = nth * total // size, (nth + 1) * total // size
    noise = (nth + (seed << 20) + 1) * HASH_BASE
    noise = ((noise ^ (noise >> 29)) * HASH_BASE >> 33) & (2**30 - 1)
    return take(xp, focus, focus.offsets[rows] + low + noise % (high - low), offsets)


class FocusedCorpora:
    """A batch of expressions with their focused corpora. The kernels see `seen`, a sample of `whole`.

    Arrays are the back end's own. Per expression: `counts` and `sizes`, its occurrences in the two; and `gapped`.
    """

    def __init__(self, loaded: LoadedDirection, found: FoundOccurrences, settings: Scoring, cells: int) -> None:
        """cells: those that fit in memory at once."""
        xp = self.xp = loaded.xp
        self.loaded, self.direction, self.max_gap, self.found = loaded, loaded.direction, settings.max_gap, found
        whole, counts, sizes = found.whole, found.counts, np.minimum(found.sizes, settings.max_occurrences)
        preferred = whole if found.chosen is None else take(xp, whole, found.chosen, offsets_of(found.sizes))
        self.whole, self.seen = whole, sample(xp, preferred, found.sizes, settings.max_occurrences, settings.seed)
        self.counts, self.sizes = xp.put(counts), xp.put(sizes)
        self.gapped, self.any_gapped = xp.put(found.gapped), bool(found.gapped.any())
        self.lengths = found.lengths
        self._cells, self._sampled = cells, counts * (counts > sizes)
        if self._sampled.any():  # `joint_counts` will need their cells, which can come down with an earlier wait
            self._recounted = xp.chosen(
                xp.put(self._sampled)[xp.owners(whole.offsets, len(whole.pairs))] > 0, int(self._sampled.sum())
            )
            self._recounted_cells = xp.later(self._costs().sum())

    @cached_property
    def occurrences(self) -> Occurrences:
        return self.loaded.backend.gather(self.loaded.corpus, self.seen, scored=True)

    @cached_property
    def kernels(self) -> FocusedKernels:
        return self.loaded.backend.open(self.direction.table, self.occurrences)

    @cached_property
    def words(self) -> Ragged:
        """The source words of each expression, as its first occurrence has them."""
        words, first = self.occurrences.words, self.seen.offsets[:-1]
        lengths = words.offsets[first + (self.sizes > 0)] - words.offsets[first]
        return self.xp.spans(words.values, words.offsets[first], lengths, int(self.lengths.sum()) + 1)

    @cached_property
    def edge_words(self) -> tuple[BackendArray, BackendArray]:
        """Each expression's first and last word; any word for one that has no occurrence."""
        values, offsets = self.words
        return values[offsets[:-1].clip(0, len(values) - 1)], values[(offsets[1:] - 1).clip(0, len(values) - 1)]

    @cached_property
    def verbal(self) -> BackendArray:
        """Whether each expression is several words that are built on a verb, in whatever form.

        Its translation wants a verb too, which may stand apart. Models before format 3 rank without knowing that.
        """
        if self.direction.trained_as < 3:
            return self.xp.zeros(len(self.counts), "bool")
        starts_with_verb = self.loaded.source.verbs[self.edge_words[0]] >= MOSTLY_VERB
        is_infinitive = self.xp.put(self.found.forms & SURELY_VERB > 0)
        return (starts_with_verb | is_infinitive) & (self.words.offsets[1:] - self.words.offsets[:-1] > 1)

    def rows(self, candidates: Candidates) -> BackendArray:
        """Each candidate's expression."""
        return self.xp.owners(candidates.offsets, len(candidates.words))

    def over_words(self, how: str, table: BackendArray) -> BackendArray:
        """Per expression, the sum, max or min of a table's values at its words."""
        return self.xp.reduce(how, table[self.words.values], self.words.offsets)

    def counting(
        self, candidates: Candidates, wanted: BackendArray | None = None
    ) -> Callable[[BackendArray], BackendArray]:
        """See `IndexSearch.counting`. Begun before a step that waits for the device, it needs no wait of its own."""
        return self.loaded.target_search.counting(candidates.words, self.max_gap, wanted)

    def target_counts(self, candidates: Candidates) -> BackendArray:
        return self.counting(candidates)(self.xp.arange(len(candidates.words)))

    def estimate(self, rows: BackendArray, hits: BackendArray, target_counts: BackendArray) -> BackendArray:
        """Joint counts from the hits in the sample."""
        return self.xp.minimum(hits * self.xp.ratio(self.counts, self.sizes.clip(1))[rows], target_counts)

    def joint_counts(self, candidates: Candidates, hits: BackendArray) -> BackendArray:
        """Exact joint counts: `hits`, counted again over all occurrences where those were sampled."""
        xp, backend = self.xp, self.loaded.backend
        joint = xp.cast(hits, "int64") * (self.counts == self.sizes)[self.rows(candidates)]
        for part, cells in self._recounts():
            kernels = backend.open(
                self.direction.table, backend.gather(self.loaded.corpus, part, scored=False, cells=cells)
            )
            joint += kernels.matches(candidates, self.max_gap, describe=False)[HITS]
        return joint

    def _costs(self) -> BackendArray:
        offsets, pairs = self.xp.resident(self.direction.target.side.offsets), self.whole.pairs[self._recounted]
        return offsets[pairs + 1] - offsets[pairs]

    def _recounts(self) -> Iterator[tuple[Focus, int]]:
        """All occurrences of the sampled expressions, in parts that fit, each with its cells."""
        if not self._sampled.any():
            return
        cells, offsets = int(self._recounted_cells()[0]), offsets_of(self._sampled)
        parts = [(0, int(offsets[-1]), cells)]
        if cells > self._cells:
            costs = self.xp.get(self._costs())[0]
            parts = [(start, stop, int(costs[start:stop].sum())) for start, stop in slices(costs, self._cells)]
        for start, stop, cells in parts:
            yield take(self.xp, self.whole, self._recounted[start:stop], offsets.clip(start, stop) - start), cells
