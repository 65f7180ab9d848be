"""A loop over the rows."""

from __future__ import annotations

import numpy as np

from ..arrays import GAP, NULL, WIDTH, Array
from ..jit import atomic_add, inner, leaf, prefetch, unsigned

HOW = ("sum", "max", "min")


def over_words(how: str, table: Array, rows: Array) -> Array:
    """table: float32, or int64 for `or`."""
    out = np.empty(len(rows), table.dtype)
    if how == "or":
        _unite(table, np.ascontiguousarray(rows), out)
    else:
        _reduce(table, np.ascontiguousarray(rows), HOW.index(how), out)
    return out


def gapped(rows: Array) -> Array:
    found = np.zeros(len(rows), np.bool_)
    found[np.flatnonzero(rows == GAP) // WIDTH] = True
    return found


def last_words(rows: Array) -> Array:
    out = np.empty(len(rows), np.int64)
    _last(np.ascontiguousarray(rows), out)
    return out


@inner
def reduce_row(table: Array, rows: Array, row: int, how: int) -> float:
    """how: a place in HOW."""
    value = table[unsigned(rows[row, 0])]
    for column in range(1, WIDTH):
        word = rows[row, column]
        if word == NULL:
            break
        if word != GAP:
            other = table[unsigned(word)]
            value = value + other if how == 0 else max(value, other) if how == 1 else min(value, other)
    return value


@inner
def unite_row(table: Array, rows: Array, row: int) -> int:
    bits = 0
    for column in range(WIDTH):
        bits |= table[unsigned(max(rows[row, column], NULL))] * (rows[row, column] > NULL)
    return bits


@leaf
def _reduce(table: Array, rows: Array, how: int, out: Array) -> None:
    for row in range(len(out)):
        out[row] = reduce_row(table, rows, row, how)


@leaf
def _unite(table: Array, rows: Array, out: Array) -> None:
    for row in range(len(out)):
        out[row] = unite_row(table, rows, row)


@leaf
def _last(rows: Array, out: Array) -> None:
    for row in range(len(out)):
        used = 0
        for column in range(1, WIDTH):
            used += rows[row, column] != NULL
        out[row] = rows[row, used]


@leaf
def add_to(totals: Array, groups: Array, values: Array) -> None:
    for k in range(len(groups)):
        prefetch(totals, groups[min(k + 16, len(groups) - 1)])
        atomic_add(totals, groups[k], values[k])
