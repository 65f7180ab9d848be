"""Tables as text: TSV, CSV and JSON Lines. Each batch of rows is rendered by itself, so workers can do that."""

from __future__ import annotations

import csv
import io
import json
import re
from collections.abc import Callable, Iterable, Sequence
from typing import IO, NamedTuple

import numpy as np

from mwegpu_kernels.arrays import Array

from .entries import FORMULA, Languages, plain_rows
from .rows import Rows, lines, size

_LINE_ENDS = re.compile("[\x85\u2028\u2029]")


class Rendered(NamedTuple):
    data: Array  # bytes; as an array, they travel between processes without a copy
    rows: int


class TextTable(NamedTuple):
    head: Callable[[Sequence[str]], str]
    body: Callable[[Rows], bytes]

    def render(self, header: Sequence[str], rows: Rows) -> Rendered:
        return Rendered(np.frombuffer(self.body({name: rows[name] for name in header}), np.uint8), size(rows))

    def write_rendered(self, file: IO[bytes], header: Sequence[str], batches: Iterable[Rendered]) -> int:
        """Returns the number of rows. The header waits for the first, so a run that fails at once prints nothing."""
        pending, rows = self.head(header).encode(), 0
        for batch in batches:
            file.write(pending)
            file.write(batch.data.data)
            file.flush()
            pending, rows = b"", rows + batch.rows
        file.write(pending)
        return rows

    def write(self, file: IO[bytes], header: Sequence[str], batches: Iterable[Rows], _languages: Languages) -> None:
        self.write_rendered(file, header, (self.render(header, rows) for rows in batches))


def _csv_rows(rows: Rows) -> bytes:
    """Excel needs an apostrophe to take `=x` for text."""
    text = io.StringIO()
    csv.writer(text).writerows(
        [f"'{cell}" if isinstance(cell, str) and FORMULA.match(cell) else cell for cell in row]
        for row in plain_rows(rows)
    )
    return text.getvalue().encode()


def json_line(record: object) -> str:
    """Without the characters that some readers take for the end of a line."""
    line = json.dumps(record, ensure_ascii=False)
    return line if line.isascii() else _LINE_ENDS.sub(lambda match: f"\\u{ord(match[0]):04x}", line)


def _json_lines(rows: Rows) -> bytes:
    return "".join(f"{json_line(dict(zip(rows, row, strict=True)))}\n" for row in plain_rows(rows)).encode()


TEXT_TABLES = {
    "tsv": TextTable(lambda header: "\t".join(header) + "\n", lambda rows: lines(rows.values(), "\t")),
    "csv": TextTable(lambda header: "\ufeff" + ",".join(header) + "\r\n", _csv_rows),  # Excel needs the mark
    "jsonl": TextTable(lambda header: "", _json_lines),
}
