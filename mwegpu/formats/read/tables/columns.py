"""Finding the source and the target among a table's columns or a record's fields."""

from __future__ import annotations

import sys
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

from ....runtime.errors import InputError
from ..languages import Tags, identify
from ..localisation.catalogues import Catalogue, Message, look_like_keys
from ..opener import Stream
from ..text import Decoding
from ..units import FUZZY, MACHINE, OBSOLETE, REJECTED, UNCONFIRMED, UNTRANSLATED, NoPairs, Reading, Unit
from .delimited import Row, read_rows, sample_rows

ROLES = (
    ("source", "src", "source text", "original", "msgid"),
    ("target", "tgt", "trg", "target text", "translation", "msgstr"),
)
_KEY_HEADERS = ("key", "id", "name", "identifier", "string id")
_FLAGS = {
    "fuzzy": FUZZY,
    "obsolete": OBSOLETE,
    "needs editing": FUZZY,
    "rejected": REJECTED,
}  # columns of true and false
_STATE_COLUMNS = ("state", "status", "segment status")
_STATES = dict.fromkeys(("fuzzy", "draft", "needs editing", "needs review", "needs review translation"), FUZZY)
_STATES |= dict.fromkeys(("mt", "machine translated", "machine translation"), MACHINE)
_STATES |= dict.fromkeys(("pre translated", "pretranslated", "unconfirmed"), UNCONFIRMED)
_STATES |= dict.fromkeys(("untranslated", "not translated", "not started"), UNTRANSLATED) | {"rejected": REJECTED}
_SEARCHED_ROWS = 30  # for the header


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
    roles = [next((k for k, name in enumerate(labels) if name in names), -1) for names in ROLES]
    return (roles, None) if min(roles) >= 0 else None


def _is_header(cells: Sequence[str], columns: Sequence[int], first: bool) -> bool:
    """`My` and `Mon` are words, though Burmese and Mongolian have those codes. first: no row above it is as full."""
    labels = [cells[column].strip() for column in columns]
    if max(map(len, labels)) > 3:
        return True
    return len(set(map(len, labels))) == 1 and (first or not any(map(str.istitle, labels)))


class ColumnLayout(NamedTuple):
    columns: list[int]
    tags: Tags | None
    start: int  # the rows down to the header; 0 if there is none


def find_layout(top: Sequence[Row], reading: Reading) -> ColumnLayout:
    """Of the first rows that are not empty. Without a header, the columns are those that hold anything."""
    filled, fullest = sorted({k for _, cells in top for k, cell in enumerate(cells) if cell.strip()}), 0
    for at, (_, cells) in enumerate(top):
        found, full = find_columns(cells, reading), sum(map(bool, cells))
        if found and (reading.columns or _is_header(cells, found[0], full > fullest)):
            return ColumnLayout(*found, at + 1)
        if at >= 4 and all(sum(map(bool, row)) >= len(filled) for _, row in top[at - 4 : at + 1]):
            break  # five full rows are data
        fullest = max(fullest, full)
    return ColumnLayout(filled, None, 0)


def first_rows(rows: Iterator[Row]) -> list[Row]:
    return list(islice((row for row in rows if any(cell.strip() for cell in row[1])), _SEARCHED_ROWS))


def _has_subheader(top: Sequence[Row], layout: ColumnLayout) -> bool:
    """Whether each language's heading is merged over several columns, which the next row names alike."""
    if not (layout.tags and layout.start < len(top)):
        return False
    header, below = top[layout.start - 1][1], [label(cell) for cell in top[layout.start][1]]
    under = [below[at : at + 2] for at in layout.columns[:2]]
    return under[0] == under[1] and all(under[0]) and not any(header[at + 1 :][:1] > [""] for at in layout.columns[:2])


def _wordiest(top: Sequence[Row], layout: ColumnLayout) -> str:
    """For the first two merged headings, the column under each that holds the most letters."""
    span = layout.columns[1] - layout.columns[0]

    def letters(column: int) -> int:
        return sum(sum(map(str.isalpha, "".join(cells[column : column + 1]))) for _, cells in top[layout.start :])

    return ",".join(str(1 + max(range(at, at + abs(span)), key=letters)) for at in layout.columns[:2])


def _check(name: str, top: Sequence[Row], layout: ColumnLayout, reading: Reading) -> None:
    line, header = top[layout.start - 1]
    if _has_subheader(top, layout):
        problem = (
            f"each language heads several columns; name two with --columns, perhaps --columns {_wordiest(top, layout)}"
        )
        raise NoPairs(name, problem, line)
    for at in (layout.tags and reading.languages.sides(layout.tags)) or ():
        tags = layout.tags or ()
        alike = {header[column] for column, code in zip(layout.columns, tags, strict=True) if code == tags[at]}
        if len(alike) > 1:
            raise InputError(
                name, f"{' and '.join(map(repr, sorted(alike)))} are one language; name two with --columns", line
            )


def state_of(fields: Iterable[tuple[str, object]]) -> str | None:
    """The reason to skip a row, by the columns in which tools write its state."""
    for name, value in fields:
        if name in _FLAGS and label(str(value)) in ("true", "yes", "1", "x", name):
            return _FLAGS[name]
        if name in _STATE_COLUMNS and (reason := _STATES.get(label(str(value)).replace("-", " "))):
            return reason
    return None


def read_table(
    name: str, rows: Iterator[Row], reading: Reading, need_header: bool = False, ragged: bool = False
) -> Iterator[Unit]:
    """Rows above the header are a title. A table of two columns needs no header.

    ragged: a cell past the header is no sign of a lost quote, as it is in a text file.
    """
    top = first_rows(rows)
    if not top:
        return
    asked = reading.columns or ()
    numbers = (
        [int(column) - 1 for column in asked] if all(column.isdecimal() and int(column) for column in asked) else []
    )
    layout, widest = (
        find_layout(top, Reading(reading.languages) if numbers else reading),
        max(len(cells) for _, cells in top),
    )
    columns, tags, start = layout
    last = max(k for _, cells in top for k, cell in enumerate(cells) if cell.strip())
    if numbers:
        if _has_subheader(top, layout):
            reading.languages.assume(*(_heading_of(top[start - 1][1], column) for column in numbers))
            start += 1
        columns, tags = numbers, None
    elif start:
        _check(name, top, layout, reading)
    if (not start and not numbers and (asked or need_header or len(columns) != 2)) or max(columns) > last:
        line, cells = max(top, key=lambda row: sum(map(bool, row[1])))
        shown = ", ".join(repr(cell[:30]) for cell in cells[:12])
        wanted = f"the columns {' and '.join(asked)} are not" if asked else "no two languages are"
        raise NoPairs(name, f"{wanted} among {shown}; name two with --columns SOURCE,TARGET, by header or number", line)
    yield from (Unit(name, line, skipped="above the header") for line, _ in top[: max(start - 1, 0)])
    header, previous = top[start - 1][::-1] if start else (None, 0)
    width = sys.maxsize if ragged else max(len(header or ()), max(columns) + 1) if start else min(widest, last + 1)
    states = [(label(cell), at) for at, cell in enumerate(header or ()) if label(cell) in (*_FLAGS, *_STATE_COLUMNS)]
    one_line_each = not any("\n" in cell for _, row in top for cell in row)
    for position, (line, cells) in enumerate(chain(top[start:], rows)):
        if position < len(top) - start and one_line_each:
            yield from (Unit(name, blank) for blank in range(previous + 1, line))
        previous = line
        if cells == header:
            yield Unit(name, line, skipped="a repeated header")
        elif any(cell.strip() for cell in cells[width:]):
            yield Unit(name, line, skipped="more cells than columns")
        elif states and (reason := state_of((title, cells[at]) for title, at in states if at < len(cells))):
            yield Unit(name, line, skipped=reason)
        else:
            texts = [cells[column] if column < len(cells) else "" for column in columns]
            yield reading.unit(name, line, tags, texts) if tags else Unit(name, line, texts[0], texts[1])


def _heading_of(header: Sequence[str], column: int) -> str | None:
    return next((identify(cell) for cell in reversed(header[: column + 1]) if cell.strip()), None)


def read_delimited(stream: Stream, reading: Reading, need_header: bool = False) -> Iterator[Unit]:
    return read_table(stream.name, read_rows(stream, reading.decoding()), reading, need_header)


def messages(stream: Stream, decoding: Decoding) -> Catalogue:
    """A table of keys, and one language's text."""
    rows = [(line, cells) for line, cells in read_rows(stream, decoding) if any(map(str.strip, cells))]
    if rows and label(rows[0][1][0]) in _KEY_HEADERS:
        rows.pop(0)
    return Catalogue(stream.name, [Message((cells[0].strip(),), "".join(cells[1:2]), line) for line, cells in rows])


def sides_held(stream: Stream, reading: Reading) -> str:
    """Of a file that may be a table, by its start: `both` sides, one side by `key`, or else `lines` of text."""
    top = [(at, cells) for at, cells in enumerate(sample_rows(stream), 1) if any(map(str.strip, cells))][:200]
    named = stream.suffix in (".csv", ".tsv", ".tab")
    if not top or sum(len(cells) > 1 for _, cells in top) < 0.9 * len(top):
        return "lines"
    if (reading.columns and named) or find_layout(
        top[:_SEARCHED_ROWS], Reading(reading.languages, columns=reading.columns)
    ).start:
        return "both"
    firsts = [cells[0].strip() for _, cells in top]
    if label(firsts[0]) in _KEY_HEADERS or look_like_keys(firsts):
        return "key"
    if all(map(str.isdigit, firsts)):
        return "key" if named else "lines"
    return (
        "both" if named or stream.suffix == ".txt" or len({len(cells) for _, cells in top}) == 1 < len(top) else "lines"
    )
