"""Finding the source and the target among a table's columns or a record's fields."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator, Sequence
from itertools import chain, islice

from ...runtime.errors import InputError
from .delimited import Row, read_rows
from .languages import Tags, identify
from .opener import Stream
from .units import Reading, Unit

_ROLES = (
    ("source", "src", "source text", "original", "msgid"),
    ("target", "tgt", "trg", "target text", "translation", "msgstr"),
)
_SEARCHED_ROWS = 30  # for the header


class NoColumns(InputError):
    """A table that shows no source and target."""


def label(cell: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", cell).replace("_", " ").casefold().split()).strip("\ufeff\u200b:")


def find_columns(header: Sequence[str], reading: Reading) -> tuple[list[int], Tags | None] | None:
    """The columns that `header` shows to hold text, and their languages; None if it is no header.

    Without languages, the columns are the source and the target.
    """
    labels = [label(cell) for cell in header]
    if reading.columns:
        names = [label(name) for name in reading.columns]
        if not all(name in labels for name in names):
            return None
        columns = [labels.index(name) for name in names]
        for side, column in enumerate(columns):
            reading.languages.wanted[side] = reading.languages.wanted[side] or identify(header[column])
        return columns, None
    found = {column: code for column, cell in enumerate(header) if (code := identify(cell))}
    # `id` and `no` are far more often a row's number than Indonesian and Norwegian.
    likely = {
        k: code
        for k, code in found.items()
        if labels[k].strip(".") not in ("id", "no", "nr") or code in reading.languages.wanted
    }
    if len(likely) >= 2 or len(header) > 2:
        found = likely
    if len(set(found.values())) >= 2:
        ordered = sorted(found, key=lambda column: not labels[column].startswith(("source", "src")))
        return ordered, tuple(found[column] for column in ordered)
    roles = [next((k for k, name in enumerate(labels) if name in names), -1) for names in _ROLES]
    return (roles, None) if min(roles) >= 0 else None


def read_table(name: str, rows: Iterator[Row], reading: Reading, need_header: bool = False) -> Iterator[Unit]:
    """Rows above the header are a title. A table of two columns needs no header."""
    top = list(islice((row for row in rows if any(cell.strip() for cell in row[1])), _SEARCHED_ROWS))
    if not top:
        return
    numbered = bool(reading.columns and all(column.isdigit() and int(column) for column in reading.columns))
    plain = Reading(reading.languages) if numbered else reading
    filled = sorted({k for _, cells in top for k, cell in enumerate(cells) if cell.strip()})
    columns, tags, start, width = filled, None, 0, 0
    for at, (_, cells) in enumerate(top):
        if found := find_columns(cells, plain):
            (columns, tags), start, width = found, at + 1, len(cells)
            break
        if at >= 4 and all(sum(map(bool, row)) >= len(filled) for _, row in top[at - 4 : at + 1]):
            break  # five full rows are data
    if numbered and reading.columns:
        columns, tags = [int(column) - 1 for column in reading.columns], None
    if (not start and not numbered and (reading.columns or need_header or len(filled) != 2)) or max(columns) > max(
        filled
    ):
        line, cells = max(top, key=lambda row: sum(map(bool, row[1])))
        shown = ", ".join(repr(cell[:30]) for cell in cells[:12])
        asked = f"the columns {' and '.join(reading.columns)} are not" if reading.columns else "no two languages are"
        raise NoColumns(
            name, f"{asked} among {shown}; name two with --columns SOURCE,TARGET, by header or number", line
        )
    yield from (Unit(name, line, skipped="above the header") for line, _ in top[: max(start - 1, 0)])
    header = top[start - 1][1] if start else None
    width = width or max(*filled, *columns) + 1
    previous = top[start - 1][0] if start else 0
    for position, (line, cells) in enumerate(chain(top[start:], rows)):
        if position < len(top) - start and not any("\n" in cell for _, row in top for cell in row):
            yield from (Unit(name, blank) for blank in range(previous + 1, line))
        previous = line
        if cells == header:
            yield Unit(name, line, skipped="a repeated header")
        elif any(cell.strip() for cell in cells[width:]):
            yield Unit(name, line, skipped="more cells than columns")
        else:
            texts = [cells[column] if column < len(cells) else "" for column in columns]
            yield reading.unit(name, line, tags, texts) if tags else Unit(name, line, texts[0], texts[1])


def read_delimited(stream: Stream, reading: Reading, need_header: bool = False) -> Iterator[Unit]:
    return read_table(stream.name, read_rows(stream, reading.decoding()), reading, need_header)
