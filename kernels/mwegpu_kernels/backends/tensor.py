"""The `torch` back end: vectorised operations over padded, length-bucketed tensors, on any device."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from typing import Any

import torch
from torch import Tensor

from ..arrays import Array, Candidates, Focus, Ragged, Side, Table
from ..device.cells import Cells
from ..device.ops import Device, OutOfMemory
from ..estimates.tensor import Estimates
from ..gathering.tensor import gather
from ..hmm.on_device import BYTES_PER_SLOT
from ..hmm.paging import PagedAligner
from ..hmm.tensor import Aligner
from ..lazy import cached_property
from ..matches import tensor as matches
from ..model1.tensor import Model1
from ..resources import Resources
from ..scoring import ONE, Corpus, Occurrences, Places, Sequences
from ..search import indexing
from ..search import suffixes as host_suffixes
from ..search import tensor_index as suffixes
from ..search.tensor import IndexSearch
from ..spans import tensor as spans
from ..subsequences import tensor as subsequences
from ..subsequences import tensor_filter as containment
from ..triples.tensor import TripleEm
from ..wcc import tensor as wcc

_HELD_FACTOR = 2.5  # what the arrays of a model take on the device, with their keys and the making of those
_SMALLEST_BATCH = 2**26  # bytes
_CACHED_CELLS = 2**21


class TorchFocused:
    def __init__(self, table: Any, cells: Cells) -> None:
        self._table, self._cells = table, cells

    @cached_property
    def _wcc(self) -> Tensor:
        return wcc.weighted_correlation_counts(self._table, self._cells)

    @cached_property
    def _evidence(self) -> Tensor:
        return spans.evidence(self._cells, self._wcc)

    def wcc(self) -> Tensor:
        return self._wcc

    def ncf(self, top: int) -> tuple[Tensor, Tensor]:
        words, sums = wcc.top_words(self._cells, self.wcc(), top)
        return words, sums.double() / ONE

    def marked(self, words: Tensor, needs: Tensor, marked: Tensor, most: int) -> Tensor:
        return subsequences.mark(self._cells, self.wcc(), words, needs, marked, most)

    def subsequences(self, words: Tensor, needs: Tensor, marked: Tensor, most: int, max_gap: int) -> Sequences:
        return subsequences.weigh(self._cells, self.wcc(), words, needs, marked, most, max_gap)

    def spans(self, keep: int, max_gap: int, gap_support: Tensor) -> tuple[Candidates, Tensor]:
        return spans.propose(self._cells, self._evidence, keep, max_gap, gap_support)

    def matches(self, candidates: Candidates, max_gap: int, describe: bool) -> Tensor:
        return matches.tally(self._cells, candidates, max_gap, self._evidence if describe else None)

    def places(self, candidates: Candidates, max_gap: int) -> Places:
        return matches.first_places(self._cells, candidates, max_gap)


class TorchBackend:
    name = "torch"
    out_of_memory: type[BaseException] = OutOfMemory
    bytes_per_cell = 500
    device_class: Any = Device
    model1_class: Any = Model1
    aligner_class: Any = Aligner
    search_class: Any = IndexSearch
    focused_class: Any = TorchFocused
    triples_class: Any = TripleEm

    def __init__(self, resources: Resources, device: torch.device) -> None:
        torch.set_num_threads(resources.threads)
        if device.type == "cuda":
            torch.cuda.set_device(device)
        self.resources, self.device = resources, str(device)
        self.ops: Any = self.device_class(device, resources.memory)
        self.estimates = Estimates(self.ops)

    def scoring_cells(self, held: Iterable[Array], spare: int | None) -> int:
        """One batch is on the device at a time."""
        needed = int(_HELD_FACTOR * sum(array.nbytes for array in held))
        self.ops.require("this model", needed + _SMALLEST_BATCH)
        if self.ops.cached:
            return _CACHED_CELLS
        left = max(self.ops.room - needed, min(self.ops.room // 16, _SMALLEST_BATCH))
        return int(min(max(1, left // self.bytes_per_cell), 2**27))

    def index(self, tokens: Array, size: int) -> host_suffixes.Index:
        """On the host if the device cannot sort it at once."""
        if len(tokens) < 2**31 and suffixes.BUILDING_BYTES * len(tokens) <= self.ops.room:
            with suppress(OutOfMemory):
                return suffixes.build(self.ops, tokens, size)
        return indexing.build(tokens, size, self.resources)

    def model1(self, given: Side, generated: Side, tokens: int | None = None) -> Model1:
        return self.model1_class(self.ops, given, generated, tokens or len(generated.tokens), self.resources)

    def aligner(self, support: Ragged, paged: bool = False) -> Aligner | PagedAligner:
        most_slots = self.ops.room // 2 // BYTES_PER_SLOT
        if not paged and (len(support.values) <= most_slots or self.ops.cached):
            return self.aligner_class(self.ops, self.resources, support)
        return PagedAligner(
            support, most_slots, partial(self.aligner_class, self.ops, self.resources), self.ops, self.resources
        )

    def index_search(self, index: host_suffixes.Index) -> IndexSearch:
        search: IndexSearch = self.ops.once(index, lambda: self.search_class(self.ops, index))
        return search

    def gather(self, corpus: Corpus, focus: Focus, scored: bool, cells: int | None = None) -> Occurrences:
        return gather(self.ops, corpus, focus, scored, cells)

    def open(self, table: Table, occurrences: Occurrences) -> TorchFocused:
        return self.focused_class(self.ops.table(table), Cells(self.ops, occurrences))

    def stronger_supersequences(self, candidates: Candidates, wf: Tensor, order: Tensor) -> Tensor:
        return containment.stronger_supersequences(self.ops, candidates, wf, order)
