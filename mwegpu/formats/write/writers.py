"""Writing rows in the format that a file's name, or --format, asks for."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from pathlib import PurePath
from typing import IO, NamedTuple

from ...runtime.errors import SettingError, check_choice
from ...runtime.messages import counted
from ...runtime.paths import StrPath, plain_name
from . import display, moses, review, tbx, xlsx
from .entries import Languages
from .output import open_output, report_written
from .rows import Rows, size
from .tables import TEXT_TABLES, Rendered
from .vendors import VENDORS


class Writer(NamedTuple):
    write: Callable[[IO[bytes], Sequence[str], Iterable[Rows], Languages], None]
    suffixes: tuple[str, ...] = ()
    glossary: bool = False  # it needs the columns source, rank, target and score, and may read those beyond the header


WRITERS = {
    "tsv": Writer(TEXT_TABLES["tsv"].write, (".tsv",)),
    "csv": Writer(TEXT_TABLES["csv"].write, (".csv",)),
    "xlsx": Writer(xlsx.write, (".xlsx",)),
    "jsonl": Writer(TEXT_TABLES["jsonl"].write, (".jsonl", ".ndjson")),
    "tbx": Writer(tbx.write, (".tbx",), glossary=True),
    "moses": Writer(moses.write_glossary, (".moses", ".pt"), glossary=True),
    "html": Writer(review.write, (".html", ".htm"), glossary=True),
    "table": Writer(display.write),
    **{name: Writer(partial(vendor.write, ""), glossary=True) for name, vendor in VENDORS.items()},
}
GLOSSARY_FORMATS = tuple(WRITERS)
TABLE_FORMATS = tuple(name for name, writer in WRITERS.items() if not writer.glossary)

_NOT_WRITTEN = (".xls", ".ods", ".json", ".xml", ".tmx", ".pdf", ".docx", ".parquet")


def named_format(path: StrPath | None) -> str | None:
    plain = plain_name(os.fspath(path or ""))
    suffix = ".pt" if plain == "phrase-table" else PurePath(plain).suffix
    return next((name for name, writer in WRITERS.items() if suffix in writer.suffixes), None)


def choose_format(path: StrPath | None, name: str | None, choices: Sequence[str] = GLOSSARY_FORMATS) -> str:
    """Also checks that the file can be made, so that a long run does not fail at its end."""
    if path and not os.path.isdir(os.path.dirname(os.path.abspath(path))):
        raise SettingError(f"{path} cannot be written, because its folder does not exist; make the folder first")
    if name is None and PurePath(plain_name(os.fspath(path or ""))).suffix in _NOT_WRITTEN:
        endings = ", ".join(choice for choice in choices if WRITERS[choice].suffixes)
        raise SettingError(f"{path}: that format is not written; end the name in one of {endings}, or give --format")
    name = name or named_format(path) or "tsv"
    check_choice("--format", name, choices)
    return name


def write_rows(
    header: Sequence[str], batches: Iterable[Rows], path: StrPath | None, name: str, languages: Languages | None = None
) -> None:
    writer, written = WRITERS[name], 0
    if name in VENDORS:  # most take both CSV and TSV, and go by the name
        writer = writer._replace(write=partial(VENDORS[name].write, PurePath(plain_name(os.fspath(path or ""))).suffix))

    def chosen() -> Iterator[Rows]:
        nonlocal written
        for rows in batches:
            written += size(rows)
            yield rows if writer.glossary else {column: rows[column] for column in header}

    with open_output(path) as file:
        writer.write(file, header, chosen(), languages or Languages())
    report_written(f"a glossary for {VENDORS[name].title}" if name in VENDORS else counted(written, "row"), path)


def write_rendered(header: Sequence[str], batches: Iterable[Rendered], path: StrPath | None, name: str) -> None:
    """name: one of TEXT_TABLES."""
    with open_output(path) as file:
        written = TEXT_TABLES[name].write_rendered(file, header, batches)
    report_written(counted(written, "row"), path)
