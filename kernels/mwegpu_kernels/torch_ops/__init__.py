"""The `torch` back end: vectorised operations over padded, length-bucketed tensors, on any device."""

from __future__ import annotations

from functools import cached_property

import torch
from torch import Tensor

from ..arrays import Array, Candidates, Ragged, Side, Table
from ..backend import Resources
from ..scoring import ONE, Occurrences, Sequences
from . import matches, spans, subsequences, wcc
from .aligner import Aligner
from .cells import Cells
from .device import OutOfMemory, get, put
from .model1 import Model1


class TorchBatch:
    def __init__(self, table: wcc.DeviceTable, cells: Cells) -> None:
        self._table, self._cells = table, cells

    @cached_property
    def _wcc(self) -> Tensor:
        return wcc.weighted_correlation_counts(self._table, self._cells)

    @cached_property
    def _evidence(self) -> Tensor:
        return spans.evidence(self._cells, self._wcc)

    def _word_sums(self) -> tuple[Tensor, Tensor]:
        return wcc.word_sums(self._cells, self._wcc)

    def wcc(self) -> Array:
        return get(self._wcc)

    def ncf(self, top: int) -> tuple[Array, Array]:
        words, sums = wcc.top_words(self._cells, *self._word_sums(), top)
        return get(words), get(sums) / ONE

    def subsequences(self, words: Array, needs: Array, marked: Array, max_gap: int) -> Sequences:
        device = self._cells.device
        return subsequences.weigh(self._cells, self._wcc, put(words, device), put(needs, device), marked, max_gap)

    def spans(self, keep: int, max_gap: int, gap_support: Array) -> tuple[Candidates, Array]:
        return spans.propose(self._cells, self._evidence, keep, max_gap, put(gap_support, self._cells.device))

    def matches(self, candidates: Candidates, max_gap: int, describe: bool) -> Array:
        return get(matches.tally(self._cells, candidates, max_gap, self._evidence if describe else None))


class TorchScorer:
    bytes_per_cell = 500
    out_of_memory: type[BaseException] = OutOfMemory
    batch = TorchBatch

    def __init__(self, table: Table, size: int, device: torch.device) -> None:
        self._table, self._device = wcc.DeviceTable.of(table, size, device), device

    def open(self, occurrences: Occurrences) -> TorchBatch:
        return self.batch(self._table, Cells(occurrences, self._device))


class TorchBackend:
    name = "torch"
    workers = 2  # one prepares a batch on the host while the other has the device
    bytes_per_entry = 12
    model1_class = Model1
    scorer_class = TorchScorer

    def __init__(self, resources: Resources, device: torch.device) -> None:
        self.resources, self.torch_device, self.device = resources, device, str(device)
        torch.set_num_threads(resources.threads)
        self.default_batch_bytes = 2**31
        if device.type == "cuda":
            torch.cuda.set_device(device)
            self.default_batch_bytes = torch.cuda.get_device_properties(device).total_memory // 2
        self.memory = resources.memory // 2 if resources.memory else self.default_batch_bytes

    def model1(self, given: Side, generated: Side, owned: Array) -> Model1:
        return self.model1_class(given, generated, owned, self.resources, self.torch_device, self.memory)

    def aligner(self, support: Ragged) -> Aligner:
        return Aligner(support, self.torch_device, self.memory)

    def scorer(self, table: Table, size: int) -> TorchScorer:
        return self.scorer_class(table, size, self.torch_device)
