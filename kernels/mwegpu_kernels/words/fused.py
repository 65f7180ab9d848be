"""An item for each row."""

from __future__ import annotations

from typing import NamedTuple

import torch
from torch import Tensor

from ..device.launch import Reads, Writes, fused
from .cpu import HOW, include_row, reduce_row


class _Reducing(NamedTuple):
    table: Reads
    rows: Reads  # [candidates, WIDTH]
    how: int
    out: Writes


@fused(_Reducing)
def _words_reduce(row: int, asked: _Reducing) -> None:
    asked.out[row] = reduce_row(asked.table, asked.rows, row, asked.how)


def over_words(how: str, table: Tensor, rows: Tensor) -> Tensor:
    out = table.new_empty(len(rows))
    _words_reduce(len(rows), _Reducing(table, rows.contiguous(), HOW.index(how), out))
    return out


class _Including(NamedTuple):
    stems: Reads
    rows: Reads
    other_rows: Reads
    numbers: Reads
    out: Writes


@fused(_Including)
def _words_include(row: int, asked: _Including) -> None:
    asked.out[row] = include_row(asked.stems, asked.rows, row, asked.other_rows, asked.numbers[row])


def inclusions(stems: Tensor, rows: Tensor, other_rows: Tensor, numbers: Tensor) -> Tensor:
    out = rows.new_empty(len(rows), dtype=torch.uint8)
    _words_include(len(rows), _Including(stems, rows.contiguous(), other_rows.contiguous(), numbers.long(), out))
    return out
