"""The rows of an Excel workbook."""

from __future__ import annotations

import datetime
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

from ....runtime.errors import InputError, MwegpuError
from ..xml_stream import refuse_entities
from .delimited import Row


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return "xl/workbook.xml" in archive.namelist()


@contextmanager
def _mending(name: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except MwegpuError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise InputError(name, f"the workbook is damaged ({error}); open it and save it again") from None


def read_sheets(name: str, archive: zipfile.ZipFile, file: IO[bytes]) -> Iterator[tuple[str, Iterator[Row]]]:
    """Each visible sheet's title and rows. A formula gives the value that was saved with it."""
    import openpyxl

    refuse_entities(name, archive)
    with _mending(name):
        book = openpyxl.load_workbook(file, read_only=True, data_only=True)
    for sheet in book.worksheets:
        if sheet.sheet_state == "visible":
            yield sheet.title, _rows(name, sheet)


def _rows(name: str, sheet: Any) -> Iterator[Row]:
    with _mending(name):
        sheet.reset_dimensions()  # some programs state them wrongly
        for number, cells in enumerate(sheet.iter_rows(values_only=True), 1):
            if number > 2**20:
                raise ValueError("a row number is past the last that a sheet can have")
            yield number, [_text(cell) for cell in cells]


def _text(cell: object) -> str:
    if isinstance(cell, str):
        return re.sub("_x00[01][0-9A-F]_", " ", cell)
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        return cell.date().isoformat()
    return "" if cell is None else str(cell)
