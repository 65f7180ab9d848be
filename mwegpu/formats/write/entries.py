"""What the writers share: rows as plain values, and what must be known of their text."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from .rows import Rows, python_rows

# In the column `flags`.
DO_NOT_TRANSLATE, INCONSISTENT, DOUBTFUL_FORM = "do-not-translate", "inconsistent", "doubtful-form"

NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]")


@dataclass(frozen=True)
class Languages:
    """What glossary formats need to know of the two sides."""

    codes: tuple[str | None, str | None] = (None, None)
    tokenizers: tuple[Callable[[str], list[str]], Callable[[str], list[str]]] | None = None  # None: split already
    review: Mapping[str, Any] | None = None  # the decisions so far, which the review page carries on


def plain_rows(rows: Rows) -> Iterator[list[Any]]:
    """Floats with the six digits that TSV shows, and None for NaN."""
    for row in python_rows(rows):
        yield [(float(f"{cell:.6g}") if cell == cell else None) if isinstance(cell, float) else cell for cell in row]


def entries_of(batches: Iterable[Rows]) -> Iterator[dict[str, Any]]:
    return (dict(zip(rows, row, strict=True)) for rows in batches for row in plain_rows(rows))


def terms_of(batches: Iterable[Rows]) -> Iterator[list[dict[str, Any]]]:
    """The rows of each source, best first. One without a translation has a row of rank 0."""
    rows: list[dict[str, Any]] = []
    for entry in entries_of(batches):
        if rows and (entry["source"] != rows[-1]["source"] or entry["rank"] <= rows[-1]["rank"]):
            yield rows
            rows = []
        rows.append(entry)
    yield from [rows] * bool(rows)


def remark(entry: dict[str, Any]) -> str:
    """What a translator should know of a term, in words."""
    flags = entry.get("flags", "").split()
    parts = [
        "name" * (entry.get("kind") == "name"),
        "do not translate" * (DO_NOT_TRANSLATE in flags),
        f"short for {entry.get('long_form')}" * bool(entry.get("long_form")),
        f"translated inconsistently, also as {entry.get('rivals')}" * (INCONSISTENT in flags),
        "check the form" * (DOUBTFUL_FORM in flags),
    ]
    return "; ".join(filter(None, (*parts, entry.get("comment"))))
