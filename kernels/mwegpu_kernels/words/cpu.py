"""A loop over the rows."""

from __future__ import annotations

import numpy as np

from ..arrays import GAP, NULL, WIDTH, Array
from ..jit import atomic_add, inner, leaf, prefetch, unsigned
from . import HOLDS_OTHER, IN_OTHER

HOW = ("sum", "max", "min")


def over_words(how: str, table: Array, rows: Array) -> Array:
    """table: float32."""
    out = np.empty(len(rows), table.dtype)
    _reduce(table, np.ascontiguousarray(rows), HOW.index(how), out)
    return out


def inclusions(stems: Array, rows: Array, other_rows: Array, numbers: Array) -> Array:
    out = np.empty(len(rows), np.uint8)
    _include(stems, np.ascontiguousarray(rows), np.ascontiguousarray(other_rows), numbers.astype(np.int64), out)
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
def _has_content(stems: Array, rows: Array, row: int) -> bool:
    found = False
    for column in range(WIDTH):
        found |= stems[unsigned(max(rows[row, column], NULL)), 0] > 0
    return found


@inner
def _is_in(stems: Array, kind: int, rows: Array, row: int, other_rows: Array, other: int) -> bool:
    for column in range(WIDTH):
        if rows[row, column] == NULL:
            break
        stem, place = stems[unsigned(max(rows[row, column], NULL)), kind], 0
        while stem and stems[unsigned(max(other_rows[other, place], NULL)), kind] != stem:
            place += 1
            if place == WIDTH or other_rows[other, place] == NULL:
                return False
    return True


@inner
def include_row(stems: Array, rows: Array, row: int, other_rows: Array, other: int) -> int:
    kind = 0 if _has_content(stems, rows, row) and _has_content(stems, other_rows, other) else 1
    inside = _is_in(stems, kind, rows, row, other_rows, other)
    return IN_OTHER * inside | HOLDS_OTHER * _is_in(stems, kind, other_rows, other, rows, row)


@leaf
def _reduce(table: Array, rows: Array, how: int, out: Array) -> None:
    for row in range(len(out)):
        out[row] = reduce_row(table, rows, row, how)


@leaf
def _include(stems: Array, rows: Array, other_rows: Array, numbers: Array, out: Array) -> None:
    for row in range(len(out)):
        out[row] = include_row(stems, rows, row, other_rows, numbers[row])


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
