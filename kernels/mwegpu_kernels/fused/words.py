"""Values over the words of each candidate, which most of the ranker's features start from. See `ops.Ops`."""

from __future__ import annotations

from typing import NamedTuple

from torch import Tensor

from ..arrays import GAP, NULL, WIDTH
from ..jit import unsigned
from .launch import Reads, Writes, fused

_HOW = ("sum", "max", "min")


class _Reducing(NamedTuple):
    table: Reads
    rows: Reads  # [candidates, WIDTH]
    how: int
    out: Writes


@fused(_Reducing)
def _words_reduce(row: int, asked: _Reducing) -> None:
    value = asked.table[unsigned(asked.rows[row, 0])]
    for column in range(1, WIDTH):
        word = asked.rows[row, column]
        if word == NULL:
            break
        if word != GAP:
            other = asked.table[unsigned(word)]
            value = value + other if asked.how == 0 else max(value, other) if asked.how == 1 else min(value, other)
    asked.out[row] = value


@fused(_Reducing)
def _words_unite(row: int, asked: _Reducing) -> None:
    bits = 0
    for column in range(WIDTH):
        word = asked.rows[row, column]
        bits |= asked.table[unsigned(word)] if word > NULL else 0
    asked.out[row] = bits


def over_words(how: str, table: Tensor, rows: Tensor) -> Tensor:
    out = table.new_empty(len(rows))
    kernel, number = (_words_unite, 0) if how == "or" else (_words_reduce, _HOW.index(how))
    kernel(len(rows), _Reducing(table, rows.contiguous(), number, out))
    return out
