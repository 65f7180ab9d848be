"""Expression lists, references and other small tables."""

from __future__ import annotations

import logging
import os
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, dropwhile, islice

from ....runtime.errors import InputError
from ....runtime.messages import log
from ....runtime.paths import StrPath
from ..languages import identify
from ..opener import Stream, open_stream, open_zip
from ..text import Decoding, preview, read_lines
from . import delimited, xlsx
from .columns import label
from .delimited import Row

_GUARD = re.compile(r"^'(?=\s*[=+\-@])")  # what keeps a spreadsheet from taking a term for a formula
FIRST_HEADERS = ("source", "expression", "expressions", "term", "terms", "src", "word")
FENCE = re.compile(r"```\w*")  # around a table that was copied from a chat
_DETAIL = re.compile(r"(\w+ )?(id|no|nr|number|key|status|domain|subject|category|pos|notes?|comments?|definition)|#")
_NAMED = ({"source", "target"}, {"head", "relation"}, {"relation", "dependent"})  # a header, in whatever order


def _rows(stream: Stream, decoding: Decoding, delimiter: str | None) -> Iterator[Row]:
    if stream.head.startswith(b"PK\x03\x04"):
        with open_zip(stream) as (archive, file):
            if not xlsx.is_workbook(archive):
                raise InputError(stream.name, "it is a zip, where one table is expected; unpack it")
            for _, rows in islice(xlsx.read_sheets(stream.name, archive, file), 1):
                yield from rows
    else:
        for line, cells in delimited.read_rows(stream, decoding, delimiter):
            yield line, [_GUARD.sub("", cell) for cell in cells] if stream.suffix == ".csv" else cells


def _is_header(cells: list[str], headers: Collection[str]) -> bool:
    filled = [cell for cell in cells if cell.strip()]
    if len(filled) < 2:
        return False
    if any(names <= set(map(label, filled)) for names in _NAMED):
        return True
    if label(filled[0]) in headers and re.match(
        r"(target|tgt|trg|translation|reference|rank|count|score|relation|label)", label(filled[1])
    ):
        return True
    if label(filled[0]).startswith("entry ") and any(map(identify, filled)):  # memoQ's
        return True
    if label(filled[0]) != label(filled[1]):  # else it is an entry, such as DeepL's `status,Status,en,de`
        filled = list(dropwhile(lambda cell: _DETAIL.fullmatch(label(cell)) and not identify(cell), filled))
    return len(filled) > 1 and _are_languages(filled[0], filled[1])


def _are_languages(first: str, second: str) -> bool:
    language = identify(first) if len(first) > 2 or len(second.partition("-")[0]) == 2 else None
    return bool(language and identify(second) not in (None, language))


def read_cells(
    path: StrPath, decoding: Decoding, headers: Collection[str] = FIRST_HEADERS
) -> tuple[list[str], list[Row]]:
    with open_stream(path) as stream:
        header, rows = stream_cells(stream, decoding, headers)
        return header, list(rows)


def stream_cells(
    stream: Stream, decoding: Decoding, headers: Collection[str], empty_too: bool = False
) -> tuple[list[str], Iterator[Row]]:
    """A table's header, which is empty if it has none, and its other rows with their cells trimmed.

    A title above the header is left out, and by default so are empty rows. headers: what a header's first cell may be.
    """
    delimiter = "\t" if "\t" in preview(stream) and stream.suffix != ".csv" else None
    trimmed = ((line, [cell.strip() for cell in cells]) for line, cells in _rows(stream, decoding, delimiter))
    rows = (row for row in trimmed if (empty_too or any(row[1])) and not FENCE.fullmatch("".join(row[1])))
    top = list(islice(rows, 5))
    for at, (_, cells) in enumerate(top):
        if _is_header(cells, headers):
            return [label(cell) for cell in cells], chain(top[at + 1 :], rows)
        if sum(map(bool, cells)) > 1:
            break
    return [], chain(top, rows)


def in_order(name: str, header: list[str], rows: Iterable[Row], wanted: Sequence[str]) -> Iterator[Row]:
    """With the wanted columns first and the others after them, if the header names any of them but the first."""
    if not set(wanted[1:]) & set(header):
        return iter(rows)
    if missing := [column for column in wanted if column not in header]:
        raise InputError(name, f"it has no column {missing[0]}; it needs {', '.join(wanted)}", 1)
    first = [header.index(column) for column in wanted]
    return (
        (
            line,
            [cells[at] if at < len(cells) else "" for at in first]
            + [x for at, x in enumerate(cells) if at not in first],
        )
        for line, cells in rows
    )


def read_expressions(path: StrPath, decoding: Decoding) -> Iterator[str]:
    with open_stream(path) as stream:
        yield from stream_expressions(stream, decoding)


def stream_expressions(stream: Stream, decoding: Decoding) -> Iterator[str]:
    """One per line, blank lines too; of a spreadsheet, a .csv, a .tsv or a file with a header, `source` or column 1."""
    text = preview(stream)
    headed = "\t" in text and _is_header(re.split("[\r\n]", text)[0].split("\t"), FIRST_HEADERS)
    if not (headed or stream.suffix in (".csv", ".tsv") or stream.head.startswith(b"PK\x03\x04")):
        yield from read_lines(stream, decoding)
        return
    delimiter, share = delimited.find_delimiter(stream) if stream.suffix == ".csv" else ("\t", 1.0)
    rows = _rows(stream, decoding, delimiter if share > delimited.MOST_ROWS else "\t")
    top = list(islice(rows, 5))
    headers = [
        at
        for at, (_, cells) in enumerate(top)
        if _is_header(cells, FIRST_HEADERS) or (not at and cells and label(cells[0]) in FIRST_HEADERS[:4])
    ]
    names = [label(cell) for cell in top[headers[0]][1]] if headers else []
    column = names.index("source") if {"source", "target"} <= set(names) else 0
    for _, cells in chain(top[headers[0] + 1 if headers else 0 :], rows):
        yield cells[column] if column < len(cells) else ""


def count_lines(path: StrPath) -> int | None:
    """For a time estimate; None for what cannot be read twice, or has no lines."""
    if not os.path.isfile(path):
        return None
    with open_stream(path) as stream:
        return None if stream.head.startswith(b"PK") else sum(block.count(b"\n") for block in stream.blocks()) or None


@dataclass(frozen=True)
class Expressions:
    """Those that were typed, then those of a file. Its length hint serves a time estimate."""

    typed: Sequence[str]
    path: StrPath | None
    decoding: Decoding

    def __iter__(self) -> Iterator[str]:
        return chain(self.typed, () if self.path is None else read_expressions(self.path, self.decoding))

    def __length_hint__(self) -> int:
        lines = self.path is not None and log.isEnabledFor(logging.INFO) and count_lines(self.path)
        return lines + len(self.typed) if lines else 0
