"""An item for each row."""

from __future__ import annotations

from typing import NamedTuple

from torch import Tensor

from ..device.launch import Reads, Writes, fused
from .cpu import HOW, reduce_row, unite_row


class _Reducing(NamedTuple):
    table: Reads
    rows: Reads  # [candidates, WIDTH]
    how: int
    out: Writes


@fused(_Reducing)
def _words_reduce(row: int, asked: _Reducing) -> None:
    asked.out[row] = reduce_row(asked.table, asked.rows, row, asked.how)


@fused(_Reducing)
def _words_unite(row: int, asked: _Reducing) -> None:
    asked.out[row] = unite_row(asked.table, asked.rows, row)


def over_words(how: str, table: Tensor, rows: Tensor) -> Tensor:
    out = table.new_empty(len(rows))
    kernel, number = (_words_unite, 0) if how == "or" else (_words_reduce, HOW.index(how))
    kernel(len(rows), _Reducing(table, rows.contiguous(), number, out))
    return out
