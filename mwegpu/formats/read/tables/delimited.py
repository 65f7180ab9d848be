"""The rows of a CSV or TSV file."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter, deque
from collections.abc import Iterator
from itertools import accumulate, islice
from typing import Any

from ....runtime import limits
from ....runtime.errors import InputError
from ..opener import Stream
from ..text import Decoding, preview, read_lines

Row = tuple[int, list[str]]  # the line where it starts, and its cells

MOST_ROWS = 0.6  # the share that a delimiter must split, where the file may well have none

_DELIMITERS = "\t;,|"
_TAB_CELL = re.compile(r'(?:"((?:[^"]++|"")*+)" *|(?!")([^\t\n]*+))(\t|\Z)')
_CUT_IN_QUOTES = re.compile(r'^[^"]*[,;]"[^"]*$')  # a cell, where the wrong delimiter has cut a quoted one
_CELL_LINES = 200  # over which the quoted cells of a TSV row may run
_SAVED_CELL = r'(?:"(?:[^"\t]|"")*+"|[^"\t\n]*+)'


def _sample(stream: Stream) -> str:
    text = re.sub("\r\n?", "\n", preview(stream))
    return text if len(stream.head) <= 2**17 else text[: text.rfind("\n") + 1]


def find_delimiter(stream: Stream) -> tuple[str, float]:
    """The delimiter that splits the most rows into the same number of cells, and the share of such rows."""
    text = _sample(stream)
    if named := re.match(r'"?sep=(.)"?\n', text):
        return named[1], 1.0
    tabbed = stream.suffix in (".tsv", ".tab")
    best = ("\t" if tabbed else ",", 0.0)
    for delimiter in _DELIMITERS:
        rows = (row for row in _sample_rows(text, delimiter) if any(cell.strip() for cell in row))
        widths = Counter(1 if delimiter != "\t" and any(map(_CUT_IN_QUOTES.search, row)) else len(row) for row in rows)
        share = max((count for width, count in widths.items() if width > 1), default=0) / max(widths.total(), 1)
        if delimiter == "\t" and (widths[1] * 2 < widths.total() or (share and tabbed)):
            return delimiter, 1 - widths[1] / widths.total()
        if share > max(best[1], MOST_ROWS * tabbed):
            best = (delimiter, share)
    return best


def _is_quoted(text: str) -> bool:
    """Whether tab-separated text quotes its cells as a spreadsheet does; if not, a quote is a character."""
    rows = re.match(rf"(?:{_SAVED_CELL}(?:[\t\n]|\Z))*+", text)
    rest = text[rows.end() :] if rows else text
    return '"' in text[: len(text) - len(rest)] and bool(re.fullmatch(r'(?:"(?:[^"\t]|"")*+)?', rest))


def _unquoted(text: str) -> list[str] | None:
    """A row's cells, if all its quotes are a spreadsheet's."""
    cells, at = [], 0
    while cell := _TAB_CELL.match(text, at):
        cells.append(cell[2] if cell[1] is None else cell[1].replace('""', '"'))
        if not cell[3]:
            return cells
        at = cell.end()
    return None


def _tab_rows(lines: Iterator[tuple[int, str]], sample: str) -> Iterator[Row]:
    """Each row is judged by itself, wherever it stands. Its quotes are a spreadsheet's if it is then as wide as the
    others; and lines are one row only if they are not all that wide by themselves.
    """
    width = max(Counter(len(row) for row in _sample_rows(sample, "\t") if len(row) > 1).most_common(1), default=(0, 0))[
        0
    ]
    ahead = deque[tuple[int, str]]()
    while (numbered := ahead.popleft() if ahead else next(lines, None)) is not None:
        number, line = numbered
        cells = line.split("\t")
        if '"' not in line or not any(cell.startswith('"') for cell in cells):
            yield number, cells
            continue
        whole = _unquoted(line)
        if whole is None and line.count('"') % 2:
            ahead.extend(islice(lines, _CELL_LINES - len(ahead)))
            quotes = accumulate(line.count('"') for _, line in ahead)
            size = next((at for at, count in enumerate(quotes, 1) if count % 2), 0)
            parts = [line, *(line for _, line in islice(ahead, size))]
            joined = _unquoted("\n".join(parts)) if any(part.count("\t") + 1 != width for part in parts) else None
            if joined is not None and len(joined) <= max(width, 1):
                yield number, joined
                ahead = deque(islice(ahead, size, None))
                continue
        yield (
            number,
            whole if whole is not None and (len(whole) in (width, len(cells)) or len(cells) != width) else cells,
        )


def _sample_rows(text: str, delimiter: str) -> Iterator[list[str]]:
    csv.field_size_limit(limits.LINE_BYTES)
    quoting: Any = csv.QUOTE_NONE if delimiter == "\t" and not _is_quoted(text) else csv.QUOTE_MINIMAL
    return islice(
        csv.reader(io.StringIO(text), delimiter=delimiter, quoting=quoting, skipinitialspace=delimiter != "\t"), 300
    )


def sample_rows(stream: Stream) -> Iterator[list[str]]:
    """The first ones, right in their ASCII characters. The stream stays unread."""
    return _sample_rows(_sample(stream), find_delimiter(stream)[0] if stream.suffix == ".csv" else "\t")


def read_rows(stream: Stream, decoding: Decoding, delimiter: str | None = None) -> Iterator[Row]:
    delimiter = delimiter or find_delimiter(stream)[0]
    sample, lines = _sample(stream), read_lines(stream, decoding)
    skipped = int(bool(re.match(r'"?sep=."?\n', sample)))
    lines = islice(lines, skipped, None)
    if delimiter == "\t":
        yield from _tab_rows(enumerate(lines, 1 + skipped), sample)
        return
    csv.field_size_limit(limits.LINE_BYTES)
    # Spaces after a closing quote are harmless, but the strict reader refuses them.
    padded = re.compile(rf'(?<=[^"{re.escape(delimiter)} ]") +(?={re.escape(delimiter)}(?: *"|$)|$)')
    tidy = (padded.sub("", line.replace("\r", " ")) + "\n" for line in lines)
    reader = csv.reader(tidy, delimiter=delimiter, strict=True, skipinitialspace=True)
    start = 1 + skipped
    try:
        for cells in reader:
            yield start, cells
            start = reader.line_num + 1 + skipped
    except csv.Error as error:
        problem = f"a quoted cell does not end as it should ({error}); double any quote inside a quoted cell"
        raise InputError(stream.name, problem, start) from None
