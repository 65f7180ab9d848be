"""The rows of a CSV or TSV file."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import Any

from ...runtime import limits
from ...runtime.errors import InputError
from .opener import Stream
from .text import Decoding, preview, read_lines

Row = tuple[int, list[str]]  # the line where it starts, and its cells

_DELIMITERS = "\t;,|"
_SAVED_CELL = r'(?:"(?:[^"\t]|"")*+"|[^"\t\n]*+)'


def _sample(stream: Stream) -> str:
    text = re.sub("\r\n?", "\n", preview(stream))
    return text if len(stream.head) <= 2**17 else text[: text.rfind("\n") + 1]


def find_delimiter(stream: Stream) -> tuple[str, float]:
    """The delimiter that splits the most rows into the same number of cells, and the share of such rows."""
    text = _sample(stream)
    if named := re.match(r'"?sep=(.)"?\n', text):
        return named[1], 1.0
    csv.field_size_limit(limits.LINE_BYTES)
    best = ("\t" if stream.suffix in (".tsv", ".tab") else ",", 0.0)
    for delimiter in _DELIMITERS:
        quoting: Any = csv.QUOTE_NONE if delimiter == "\t" and not _is_quoted(text) else csv.QUOTE_MINIMAL
        rows = csv.reader(io.StringIO(text), delimiter=delimiter, quoting=quoting, skipinitialspace=delimiter != "\t")
        widths = Counter(len(row) for row in islice(rows, 300) if any(cell.strip() for cell in row))
        share = max((count for width, count in widths.items() if width > 1), default=0) / max(widths.total(), 1)
        if delimiter == "\t" and (widths[1] * 2 < widths.total() or (share and stream.suffix in (".tsv", ".tab"))):
            return delimiter, 1 - widths[1] / widths.total()
        if share > best[1]:
            best = (delimiter, share)
    return best


def _is_quoted(text: str) -> bool:
    """Whether tab-separated text quotes its cells as a spreadsheet does; if not, a quote is a character."""
    rows = re.match(rf"(?:{_SAVED_CELL}(?:[\t\n]|\Z))*+", text)
    rest = text[rows.end() :] if rows else text
    return '"' in text[: len(text) - len(rest)] and bool(re.fullmatch(r'(?:"(?:[^"\t]|"")*+)?', rest))


def read_rows(stream: Stream, decoding: Decoding, delimiter: str | None = None) -> Iterator[Row]:
    delimiter = delimiter or find_delimiter(stream)[0]
    sample, lines = _sample(stream), read_lines(stream, decoding)
    skipped = int(bool(re.match(r'"?sep=."?\n', sample)))
    lines = islice(lines, skipped, None)
    if delimiter == "\t" and not _is_quoted(sample):
        yield from ((number, line.split("\t")) for number, line in enumerate(lines, 1 + skipped))
        return
    csv.field_size_limit(limits.LINE_BYTES)
    # Spaces after a closing quote are harmless, but the strict reader refuses them.
    padded = re.compile(rf'(?<=[^"{re.escape(delimiter)} ]") +(?={re.escape(delimiter)}(?: *"|$)|$)')
    tidy = (padded.sub("", line.replace("\r", " ")) + "\n" for line in lines)
    reader = csv.reader(tidy, delimiter=delimiter, strict=True, skipinitialspace=delimiter != "\t")
    start = 1 + skipped
    try:
        for cells in reader:
            yield start, cells
            start = reader.line_num + 1 + skipped
    except csv.Error as error:
        problem = f"a quoted cell does not end as it should ({error}); double any quote inside a quoted cell"
        raise InputError(stream.name, problem, start) from None
