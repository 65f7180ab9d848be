"""What the writers share: rows as plain values, and what must be known of their text."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from .rows import Rows, python_rows

DO_NOT_TRANSLATE, INCONSISTENT = "do-not-translate", "inconsistent"  # in the column `flags`

NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]")


@dataclass(frozen=True)
class Languages:
    """What glossary formats need to know of the two sides."""

    codes: tuple[str | None, str | None] = (None, None)
    tokenizers: tuple[Callable[[str], list[str]], Callable[[str], list[str]]] | None = None  # None: split already


def plain_rows(rows: Rows) -> Iterator[list[Any]]:
    """Floats with the six digits that TSV shows, and None for NaN."""
    for row in python_rows(rows):
        yield [(float(f"{cell:.6g}") if cell == cell else None) if isinstance(cell, float) else cell for cell in row]


def entries_of(batches: Iterable[Rows]) -> Iterator[dict[str, Any]]:
    return (dict(zip(rows, row, strict=True)) for rows in batches for row in plain_rows(rows))
