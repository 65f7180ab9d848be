"""An Excel workbook."""

from __future__ import annotations

import errno
import io
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import IO, Any

from ...runtime.messages import log
from ...runtime.scratch import writing_to
from .entries import FORMULA, NOT_IN_XML, Languages, plain_rows
from .rows import Rows

_SHEET_ROWS, _CELL_CHARACTERS = 2**20, 32_767


@contextmanager
def _in_temporary_files() -> Iterator[None]:
    """openpyxl keeps each sheet in one. If it writes with lxml, a full disk is that one's error `IO_ENOSPC`."""
    with writing_to(None):
        try:
            yield
        except Exception as error:
            if type(error).__name__ != "SerialisationError":
                raise
            number = getattr(errno, str(error).removeprefix("IO_"), errno.EIO)
            raise OSError(number, os.strerror(number)) from None


def write(file: IO[bytes], header: Sequence[str], batches: Iterable[Rows], _languages: Languages) -> None:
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
        if FORMULA.match(value):
            cell.quotePrefix = True
        return cell

    sheet, used, packed = new_sheet(), 1, io.BytesIO()
    try:
        for rows in batches:
            with _in_temporary_files():
                for row in plain_rows(rows):
                    if used == _SHEET_ROWS:
                        sheet, used = new_sheet(), 1
                    sheet.append([text_cell(cell) if isinstance(cell, str) else cell for cell in row])
                    used += 1
        with _in_temporary_files():
            book.save(packed)
    finally:
        for unsaved in (sheet for sheet in book.worksheets if not sheet.closed):
            with suppress(Exception):  # else its temporary file is written to when it is collected
                unsaved.close()
    file.write(packed.getbuffer())
