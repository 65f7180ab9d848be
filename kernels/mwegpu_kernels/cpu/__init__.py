"""The `cpu` back end: numba kernels on all cores."""

from __future__ import annotations

from functools import cached_property

from ..arrays import Array, Candidates, Ragged, Side, Table
from ..backend import Resources
from ..scoring import Occurrences, Sequences
from . import matches, spans, subsequences, wcc
from .aligner import Aligner
from .model1 import Model1


class CpuBatch:
    def __init__(self, table: Table, occurrences: Occurrences) -> None:
        self._table, self._occurrences = table, occurrences

    @cached_property
    def _wcc(self) -> Array:
        return wcc.weighted_correlation_counts(self._table, self._occurrences)

    @cached_property
    def _evidence(self) -> Array:
        return spans.evidence(self._wcc, self._occurrences.link_mass)

    def wcc(self) -> Array:
        return self._wcc

    def ncf(self, top: int) -> tuple[Array, Array]:
        return wcc.normalized_correlation_frequencies(self._occurrences, self._wcc, top)

    def subsequences(self, words: Array, needs: Array, marked: Array, max_gap: int) -> Sequences:
        return subsequences.weigh(self._occurrences, self._wcc, words, needs, marked, max_gap)

    def spans(self, keep: int, max_gap: int, gap_support: Array) -> tuple[Candidates, Array]:
        return spans.propose(self._occurrences, self._evidence, keep, max_gap, gap_support)

    def matches(self, candidates: Candidates, max_gap: int, describe: bool) -> Array:
        return matches.tally(self._occurrences, candidates, max_gap, self._evidence if describe else None)


class CpuScorer:
    bytes_per_cell = 64
    out_of_memory: type[BaseException] = MemoryError

    def __init__(self, table: Table) -> None:
        self._table = table

    def open(self, occurrences: Occurrences) -> CpuBatch:
        return CpuBatch(self._table, occurrences)


class CpuBackend:
    name = "cpu"
    device = "cpu"
    bytes_per_entry = 0

    def __init__(self, resources: Resources) -> None:
        self.resources = resources
        self.workers = resources.threads
        self.default_batch_bytes = 2**27 * (resources.threads + 1)

    def model1(self, given: Side, generated: Side, owned: Array) -> Model1:
        return Model1(given, generated, owned, self.resources)

    def aligner(self, support: Ragged) -> Aligner:
        return Aligner(support, self.resources)

    def scorer(self, table: Table, size: int) -> CpuScorer:
        return CpuScorer(table)
