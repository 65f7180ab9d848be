"""The `cpu` back end: numba kernels on all cores."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial

from ..arrays import Array, Candidates, Focus, Ragged, Side, Table
from ..estimates.cpu import Estimates
from ..gathering.cpu import gather
from ..hmm.cpu import Aligner
from ..jit import when_compiling
from ..lazy import cached_property
from ..matches import cpu as matches
from ..matches.cpu_places import first_places
from ..model1.cpu import Model1
from ..ops import Ops
from ..resources import Resources
from ..scoring import Corpus, Occurrences, Places, Sequences
from ..search import indexing, suffixes
from ..search.cpu import IndexSearch
from ..spans import cpu as spans
from ..subsequences import cpu as subsequences
from ..subsequences import cpu_filter as containment
from ..wcc import cpu as wcc
from . import ahead

_BEST_CELLS = 2**20  # a larger batch is no faster


class CpuFocused:
    def __init__(self, table: Table, occurrences: Occurrences) -> None:
        self._table, self._occurrences = table, occurrences

    @cached_property
    def _wcc(self) -> Array:
        return wcc.weighted_correlation_counts(self._table, self._occurrences)

    @cached_property
    def _evidence(self) -> spans.Evidence:
        return spans.evidence(self._wcc, self._occurrences.link_mass)

    def wcc(self) -> Array:
        return self._wcc

    def ncf(self, top: int) -> tuple[Array, Array]:
        return wcc.normalized_correlation_frequencies(self._occurrences, self._wcc, top)

    def marked(self, words: Array, needs: Array, marked: Array, most: int) -> Array:
        return subsequences.mark(self._occurrences, self._wcc, words, needs, marked)[0]

    def subsequences(self, words: Array, needs: Array, marked: Array, most: int, max_gap: int) -> Sequences:
        return subsequences.weigh(self._occurrences, self._wcc, words, needs, marked, max_gap)

    def spans(self, keep: int, max_gap: int, gap_support: Array) -> tuple[Candidates, Array]:
        return spans.propose(self._occurrences, self._evidence, keep, max_gap, gap_support)

    def matches(self, candidates: Candidates, max_gap: int, describe: bool) -> Array:
        return matches.tally(self._occurrences, candidates, max_gap, self._evidence if describe else None)

    def places(self, candidates: Candidates, max_gap: int) -> Places:
        return first_places(self._occurrences, candidates, max_gap)


class CpuBackend:
    name = "cpu"
    device = "cpu"
    out_of_memory: type[BaseException] = MemoryError
    bytes_per_cell = 64

    def __init__(self, resources: Resources) -> None:
        self.resources, self.ops, self.estimates = resources, Ops(resources), Estimates(resources)
        when_compiling(partial(ahead.start, resources.threads - 1))

    def scoring_cells(self, held: Iterable[Array], spare: int | None) -> int:
        batches = self.resources.threads + 1
        return _BEST_CELLS if spare is None else max(1, min(_BEST_CELLS, spare // (batches * self.bytes_per_cell)))

    def index(self, tokens: Array, size: int) -> suffixes.Index:
        return indexing.build(tokens, size, self.resources)

    def model1(self, given: Side, generated: Side, tokens: int | None = None) -> Model1:
        return Model1(given, generated, tokens or len(generated.tokens), self.resources)

    def aligner(self, support: Ragged, paged: bool = False) -> Aligner:
        return Aligner(support, self.resources)

    def index_search(self, index: suffixes.Index) -> IndexSearch:
        return IndexSearch(index)

    def gather(self, corpus: Corpus, focus: Focus, scored: bool, cells: int | None = None) -> Occurrences:
        return gather(corpus, focus, scored)

    def open(self, table: Table, occurrences: Occurrences) -> CpuFocused:
        return CpuFocused(table, occurrences)

    def stronger_supersequences(self, candidates: Candidates, wf: Array, order: Array) -> Array:
        return containment.stronger_supersequences(candidates, wf, order)
