"""Writing rows in the format that a file's name, or --format, asks for."""

from __future__ import annotations

import csv
import io
import json
import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import PurePath
from typing import IO, Any

from ..errors import SettingError, check_choice
from ..messages import log
from .opener import StrPath, plain_name
from .output import open_output
from .rows import Rows, from_python, lines, python_rows

TABLE_FORMATS = ("tsv", "csv", "xlsx", "jsonl")
GLOSSARY_FORMATS = (*TABLE_FORMATS, "tbx", "moses", "html")
NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")

_SUFFIXES = {".htm": "html", ".ndjson": "jsonl", ".pt": "moses"} | {f".{name}": name for name in GLOSSARY_FORMATS}
_NOT_WRITTEN = (".xls", ".ods", ".json", ".xml", ".tmx", ".pdf", ".docx", ".parquet")
_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]")
_SHEET_ROWS, _CELL_CHARACTERS = 2**20, 32_767


@dataclass(frozen=True)
class Languages:
    """What glossary formats need to know of the two sides."""

    codes: tuple[str | None, str | None] = (None, None)
    tokenizers: tuple[Callable[[str], list[str]], Callable[[str], list[str]]] | None = None  # None: split already


def choose_format(path: StrPath | None, name: str | None, choices: Sequence[str] = GLOSSARY_FORMATS) -> str:
    """Also checks that the file can be made, so that a long run does not fail at its end."""
    plain = plain_name(os.fspath(path or ""))
    if path and not os.path.isdir(os.path.dirname(os.path.abspath(path))):
        raise SettingError(f"{path} cannot be written, because its folder does not exist; make the folder first")
    if name is None and PurePath(plain).suffix in _NOT_WRITTEN:
        raise SettingError(
            f"{path}: that format is not written; end the name in one of {', '.join(choices)}, or give --format"
        )
    name = name or ("moses" if plain == "phrase-table" else _SUFFIXES.get(PurePath(plain).suffix, "tsv"))
    check_choice("--format", name, choices)
    return name


def write_rows(
    header: Sequence[str],
    batches: Iterable[Rows],
    path: StrPath | None,
    name: str | None = None,
    languages: Languages | None = None,
) -> None:
    """languages: given for a glossary, whose rows have at least `source`, `rank`, `target` and `score`."""
    name = choose_format(path, name, TABLE_FORMATS if languages is None else GLOSSARY_FORMATS)
    with open_output(path) as file:
        if name in TABLE_FORMATS:
            writer = {"tsv": _write_tsv, "csv": _write_csv, "xlsx": _write_xlsx, "jsonl": _write_jsonl}[name]
            writer(file, header, ({column: rows[column] for column in header} for rows in batches))
        else:
            from . import moses, review, tbx

            entries = (dict(zip(rows, row, strict=True)) for rows in batches for row in _plain(rows))
            {"tbx": tbx.write, "moses": moses.write_glossary, "html": review.write}[name](
                file, entries, languages or Languages()
            )


def write_tuples(
    header: Sequence[str],
    rows: Iterable[Sequence[Any]],
    path: StrPath | None,
    name: str | None = None,
    languages: Languages | None = None,
) -> None:
    stream = iter(rows)
    write_rows(
        header,
        (from_python(header, block) for block in iter(lambda: list(islice(stream, 50_000)), [])),
        path,
        name,
        languages,
    )


def _plain(rows: Rows) -> Iterator[list[Any]]:
    """Floats with the six digits that TSV shows, and None for NaN."""
    for row in python_rows(rows):
        yield [(float(f"{cell:.6g}") if cell == cell else None) if isinstance(cell, float) else cell for cell in row]


def _write_tsv(file: IO[bytes], header: Sequence[str], batches: Iterable[Rows]) -> None:
    """The header waits for the first batch, so that a run which fails at once prints nothing."""
    pending = ("\t".join(header) + "\n").encode()
    for rows in batches:
        file.write(pending)
        file.write(lines(rows.values(), "\t"))
        file.flush()
        pending = b""
    file.write(pending)


def _write_csv(file: IO[bytes], header: Sequence[str], batches: Iterable[Rows]) -> None:
    """Excel needs the byte-order mark to see UTF-8, and an apostrophe to take `=x` for text."""
    file.write(("\ufeff" + ",".join(header) + "\r\n").encode())
    for rows in batches:
        text = io.StringIO()
        csv.writer(text).writerows(
            [f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell for cell in row]
            for row in _plain(rows)
        )
        file.write(text.getvalue().encode())


def _write_jsonl(file: IO[bytes], header: Sequence[str], batches: Iterable[Rows]) -> None:
    for rows in batches:
        text = "".join(
            json.dumps(dict(zip(header, row, strict=True)), ensure_ascii=False) + "\n" for row in _plain(rows)
        )
        file.write(re.sub("[\x85\u2028\u2029]", lambda match: f"\\u{ord(match[0]):04x}", text).encode())


def _write_xlsx(file: IO[bytes], header: Sequence[str], batches: Iterable[Rows]) -> None:
    """A full sheet is followed by another."""
    import openpyxl
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book = openpyxl.Workbook(write_only=True)

    def new_sheet() -> Any:
        sheet = book.create_sheet(f"mwegpu {len(book.worksheets) + 1}")
        sheet.freeze_panes = "A2"
        cells = [WriteOnlyCell(sheet, name) for name in header]
        for number, cell in enumerate(cells, 1):
            cell.font = Font(bold=True)
            wide = cell.value in ("source", "target")
            sheet.column_dimensions[get_column_letter(number)].width = 40 if wide else len(cell.value) + 4
        sheet.append(cells)
        return sheet

    def text_cell(value: str) -> Any:
        if len(value) > _CELL_CHARACTERS:
            log.warning("%.30r... is cut to the %d characters that a cell holds", value, _CELL_CHARACTERS)
        cell = WriteOnlyCell(sheet, NOT_IN_XML.sub(" ", value))
        cell.data_type = "s"
        if _FORMULA.match(value):
            cell.quotePrefix = True
        return cell

    sheet, used = new_sheet(), 1
    try:
        for row in (row for rows in batches for row in _plain(rows)):
            if used == _SHEET_ROWS:
                sheet, used = new_sheet(), 1
            sheet.append([text_cell(cell) if isinstance(cell, str) else cell for cell in row])
            used += 1
    finally:  # saving also closes the sheets' temporary files
        packed = io.BytesIO()
        book.save(packed)
    file.write(packed.getbuffer())
