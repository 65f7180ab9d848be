"""The `fused` back end: the `torch` one, with its hot steps as custom operations. See `device.launch`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from torch import Tensor

from .. import forms
from ..arrays import Array, Candidates, Focus, Table
from ..device.formulas import Formula, Rows, settle
from ..device.ops import Device
from ..forms.fused import choose
from ..gathering.fused import gather
from ..hmm.fused import Aligner
from ..lazy import cached_property
from ..matches import fused as matches
from ..model1.fused import Model1
from ..scoring import Corpus, Occurrences, Places
from ..search.fused import IndexSearch
from ..spans import fused as spans
from ..tables.fused import FusedTable
from ..triples.fused import TripleEm
from ..wcc import fused as wcc
from ..words import fused as words
from .tensor import TorchBackend, TorchFocused


class FusedDevice(Device):
    def defer(self, column: Any) -> Any:
        if isinstance(column, Formula):
            return column
        return Formula.of(column) if column.dim() == 1 else [Formula.of(column, row) for row in range(len(column))]

    def settle(self, *columns: Any) -> list[Any]:
        return settle(columns)

    def later(self, *columns: Any) -> Callable[[], list[Array]]:
        return super().later(*(settle([column])[0] for column in columns))

    def rows_of(self, rows: Tensor, numbers: Any) -> Any:
        return Rows(rows, numbers) if isinstance(numbers, Formula) else rows[numbers]

    def table(self, table: Table) -> Any:
        return self.once(table, lambda: FusedTable(*map(self.put, table)))

    def over_words(self, how: str, table: Tensor, rows: Tensor) -> Tensor:
        return words.over_words(how, table, rows)

    def inclusions(self, stems: Tensor, rows: Tensor, other_rows: Tensor, numbers: Tensor) -> Tensor:
        return words.inclusions(stems, rows, other_rows, numbers)

    def choose_forms(self, table: forms.Options, weights: forms.Weights, phrases: forms.Phrases) -> forms.Chosen:
        table, weights = forms.Options(*map(self.resident, table)), forms.Weights(*map(self.resident, weights))
        return choose(table, weights, phrases)


class FusedFocused(TorchFocused):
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
    search_class = IndexSearch
    focused_class = FusedFocused
    triples_class = TripleEm

    def gather(self, corpus: Corpus, focus: Focus, scored: bool, cells: int | None = None) -> Occurrences:
        return gather(self.ops, corpus, focus, scored, cells)
