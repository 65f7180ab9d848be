"""Tables as text: TSV, CSV and JSON Lines."""

from __future__ import annotations

import csv
import io
import json
import re
from collections.abc import Iterable, Sequence
from typing import IO

from .entries import FORMULA, Languages, plain_rows
from .rows import Rows, lines


def write_tsv(file: IO[bytes], header: Sequence[str], batches: Iterable[Rows], _languages: Languages) -> None:
    """The header waits for the first batch, so that a run which fails at once prints nothing."""
    pending = ("\t".join(header) + "\n").encode()
    for rows in batches:
        file.write(pending)
        file.write(lines(rows.values(), "\t"))
        file.flush()
        pending = b""
    file.write(pending)


def write_csv(file: IO[bytes], header: Sequence[str], batches: Iterable[Rows], _languages: Languages) -> None:
    """Excel needs the byte-order mark to see UTF-8, and an apostrophe to take `=x` for text."""
    file.write(("\ufeff" + ",".join(header) + "\r\n").encode())
    for rows in batches:
        text = io.StringIO()
        csv.writer(text).writerows(
            [f"'{cell}" if isinstance(cell, str) and FORMULA.match(cell) else cell for cell in row]
            for row in plain_rows(rows)
        )
        file.write(text.getvalue().encode())


def write_jsonl(file: IO[bytes], header: Sequence[str], batches: Iterable[Rows], _languages: Languages) -> None:
    for rows in batches:
        text = "".join(
            json.dumps(dict(zip(header, row, strict=True)), ensure_ascii=False) + "\n" for row in plain_rows(rows)
        )
        file.write(re.sub("[\x85\u2028\u2029]", lambda match: f"\\u{ord(match[0]):04x}", text).encode())
