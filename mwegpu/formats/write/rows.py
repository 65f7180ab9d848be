"""A batch of output rows, held as columns."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from mwegpu_kernels.arrays import Array, Ragged
from mwegpu_kernels.host import text

Rows = dict[str, Ragged | Array]  # by header: text in UTF-8, or numbers

_ONE_LINE = str.maketrans(dict.fromkeys("\t\n\r\x0b\x0c\x1c\x1d\x1e\x85\u2028\u2029", " "))


def text_column(cells: Iterable[str]) -> Ragged:
    """Tabs and line breaks become spaces, so that no cell can shift a row."""
    return text.encode([cell if cell.isprintable() else cell.translate(_ONE_LINE) for cell in cells])


def as_text(column: Ragged | Array) -> Ragged:
    return column if isinstance(column, Ragged) else text.numbers(column)


def as_list(column: Ragged | Array) -> list[Any]:
    return text.decode(column) if isinstance(column, Ragged) else list(column.tolist())


def python_rows(rows: Rows) -> Iterator[tuple[Any, ...]]:
    return zip(*map(as_list, rows.values()), strict=True)


def records(rows: Rows) -> list[dict[str, Any]]:
    return [dict(zip(rows, row, strict=True)) for row in python_rows(rows)]


def from_python(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> Rows:
    columns = list(zip(*rows, strict=True)) or [() for _ in header]
    return {
        name: text_column(column) if not column or isinstance(column[0], str) else np.array(column)
        for name, column in zip(header, columns, strict=True)
    }


def take(rows: Rows, chosen: Array) -> Rows:
    return {
        name: text.take(column, chosen) if isinstance(column, Ragged) else column[chosen]
        for name, column in rows.items()
    }


def lines(columns: Iterable[Ragged | Array], separators: str | Sequence[str]) -> bytes:
    """separators: one for all, or what follows each column but the last."""
    pieces = [as_text(column) for column in columns]
    after = [separators] * (len(pieces) - 1) if isinstance(separators, str) else separators
    return text.paste(pieces, [*after, "\n"]).values.tobytes()


def size(rows: Rows) -> int:
    first = next(iter(rows.values()))
    return first.rows if isinstance(first, Ragged) else len(first)
