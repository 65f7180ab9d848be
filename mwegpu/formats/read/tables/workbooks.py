"""Which sheets of a workbook are the corpus."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

from ....runtime.errors import InputError
from ....runtime.messages import log
from ..languages import best_variant, identify
from ..units import SHEET, Reading, Unit, read_each
from . import columns
from .delimited import Row

_NOTES = ("read me", "readme", "instructions", "notes", "info", "about", "cover", "legend", "metadata")


class _Sheet(NamedTuple):
    title: str
    rows: Iterator[Row]
    layout: columns.ColumnLayout


def _chosen(name: str, sheets: list[_Sheet], reading: Reading) -> list[_Sheet]:
    """Beside a sheet with a header, one without is a note. Of those that are named after languages, one is taken."""
    if reading.sheets:
        titles = {columns.label(sheet.title) for sheet in sheets}
        if missing := [sheet for sheet in reading.sheets if columns.label(sheet) not in titles]:
            held = ", ".join(sheet.title for sheet in sheets)
            raise InputError(name, f"it has no sheet {missing[0]} with anything in it; give --sheet one of: {held}")
        return [sheet for sheet in sheets if columns.label(sheet.title) in map(columns.label, reading.sheets)]
    headed = [sheet for sheet in sheets if sheet.layout.start]
    sheets = headed or [sheet for sheet in sheets if columns.label(sheet.title) not in _NOTES] or sheets
    codes = {sheet.title: None if sheet.layout.tags else _title_language(sheet.title) for sheet in sheets}
    if len(found := set(filter(None, codes.values()))) < 2:
        reading.languages.assume(
            None, next(iter(found), None) if len(sheets) == 1 and not any(reading.languages.wanted) else None
        )
        return sheets
    wanted = reading.languages.wanted[1]
    code = wanted and best_variant(name, 1, wanted, found)
    if not code:
        held = ", ".join(title for title, code in codes.items() if code)
        raise InputError(name, f"its sheets are of different languages: {held}; choose one with --tgt-lang or --sheet")
    return [sheet for sheet in sheets if codes[sheet.title] == code or sheet.layout.tags]


def _title_language(title: str) -> str | None:
    """`de` and `German`, and the second of `en-de`."""
    parts = re.split(r"\s*(?:->|[-_>→]| to )\s*", title.strip())
    both = len(parts) == 2 and all(map(identify, parts)) and not (parts[0].islower() and parts[1].isupper())
    return identify(parts[1]) if both and identify(parts[0]) != identify(parts[1]) else identify(title)


def read_workbook(name: str, sheets: Iterable[tuple[str, Iterator[Row]]], reading: Reading) -> Iterator[Unit]:
    filled = []
    for title, rows in sheets:
        if top := columns.first_rows(rows):
            numbered = all(column.isdecimal() for column in reading.columns or ())
            layout = columns.find_layout(top, Reading(reading.languages) if numbered else reading)
            filled.append(_Sheet(title, chain(top, rows), layout))
    chosen = _chosen(name, filled, reading)
    if (others := [sheet.title for sheet in filled if sheet not in chosen]) and not reading.sheets:
        log.warning(
            "%s: passed over the sheet%s %s; --sheet reads one", name, "s" * (len(others) > 1), ", ".join(others)
        )
    yield from read_each(
        columns.read_table(f"{name}{SHEET}{sheet.title})", sheet.rows, reading, ragged=True) for sheet in chosen
    )
