"""The `fused` back end: the `torch` one, with its hot steps as custom operations. `launch` says how they are made."""

from __future__ import annotations

from typing import Any

from torch import Tensor

from ..arrays import Candidates, Focus, Table
from ..lazy import cached_property
from ..scoring import Corpus, Occurrences, Places
from ..torch_ops import TorchBackend, TorchBatch
from ..torch_ops.device import Device
from . import matches, spans, wcc, words
from .aligner import Aligner
from .finder import Finder
from .gathering import gather
from .model1 import Model1
from .tables import FusedTable
from .triples import TripleEm


class FusedDevice(Device):
    def table(self, table: Table) -> Any:
        return self.once(table, lambda: FusedTable(*map(self.put, table)))

    def over_words(self, how: str, table: Tensor, rows: Tensor) -> Tensor:
        return words.over_words(how, table, rows)


class FusedBatch(TorchBatch):
    """The steps that only `--method ncf` has stay torch's."""

    @cached_property
    def _weighed(self) -> tuple[Tensor, Tensor]:
        return wcc.weigh_cells(self._table, self._cells.occurrences)

    def wcc(self) -> Tensor:
        return self._weighed[0]

    def spans(self, keep: int, max_gap: int, gap_support: Tensor) -> tuple[Candidates, Tensor]:
        return spans.propose(self._cells, self._weighed[1], keep, max_gap, gap_support)

    def matches(self, candidates: Candidates, max_gap: int, describe: bool) -> Tensor:
        return matches.tally(self._cells, candidates, max_gap, self._weighed[1] if describe else None)

    def places(self, candidates: Candidates, max_gap: int) -> Places:
        return matches.first_places(self._cells, candidates, max_gap)


class FusedBackend(TorchBackend):
    name = "fused"
    bytes_per_cell = 200
    device_class = FusedDevice
    model1_class = Model1
    aligner_class = Aligner
    finder_class = Finder
    batch_class = FusedBatch
    triples_class = TripleEm

    def gather(self, corpus: Corpus, focus: Focus, scored: bool, cells: int | None = None) -> Occurrences:
        return gather(self.ops, corpus, focus, scored, cells)
