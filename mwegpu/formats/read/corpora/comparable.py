"""Paired documents: records with named fields, or two folders with matching file names."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from ....runtime.errors import InputError
from ....runtime.paths import StrPath, plain_name
from ..languages import identify
from ..opener import open_stream
from ..tables.records import field_text, json_records, parquet_records
from ..text import lines_of
from ..units import Reading, Unit
from .formats import sniff
from .pairs import Corpus, read_units


def _files(folder: StrPath, language: str | None) -> dict[str, Path]:
    """By their path in the folder, less a compression suffix, `.txt` and the language's or the folder's name."""
    files: dict[str, Path] = {}
    for file in sorted(Path(folder).rglob("*")):
        if file.is_file() and not any(part.startswith(".") for part in file.relative_to(folder).parts):
            name = (
                plain_name(file.name)
                .removesuffix(".txt")
                .removesuffix(f".{language}")
                .removesuffix(f".{Path(folder).name.lower()}")
            )
            key = (file.relative_to(folder).parent / name).as_posix()
            if key in files:
                raise InputError(str(file), f"it has the same name as {files[key]}; remove or rename one")
            files[key] = file
    return files


def _from_folders(folders: Sequence[StrPath], reading: Reading) -> Iterator[Unit]:
    first, second = map(_files, folders, reading.languages.wanted)
    if not first.keys() & second.keys():
        raise InputError(
            os.fspath(folders[0]),
            f"no document has a partner in {folders[1]}; give partners the same file name",
        )
    for key in sorted(first.keys() | second.keys()):
        if key in first and key in second:
            yield Unit(
                str(first[key]),
                1,
                *(
                    "\n".join(lines_of(files[key], reading.decoding(side)))
                    for side, files in enumerate((first, second))
                ),
            )
        else:
            yield Unit(str(first.get(key) or second[key]), 1, skipped="without a partner")


def _from_joined_fields(path: StrPath, reading: Reading) -> Iterator[Unit]:
    fields, seen = [column.split("+") for column in reading.columns or ()], set[str]()
    for side, names in enumerate(fields):
        reading.languages.wanted[side] = reading.languages.wanted[side] or next(
            filter(None, map(identify, names)), None
        )
    with open_stream(path) as stream:
        for line, record in (
            parquet_records(stream) if sniff(stream) == "parquet" else json_records(stream, reading.decoding())
        ):
            seen.update(record)
            yield Unit(
                stream.name,
                line,
                *(
                    "\n".join(field_text(stream.name, line, name, record.get(name)) for name in names)
                    for names in fields
                ),
            )
    if missing := [name for names in fields for name in names if name not in seen]:
        raise InputError(
            stream.name,
            f"it has no column {missing[0]}, only {', '.join(sorted(seen))}; name those with --columns",
        )


def read_documents(source: Corpus, target: Corpus | None, reading: Reading) -> Iterator[Unit]:
    """Also whatever `train` reads. A column may join several fields, as in `title+text`."""
    if isinstance(source, str | os.PathLike):
        if isinstance(target, str | os.PathLike) and os.path.isdir(source) and os.path.isdir(target):
            return _from_folders([source, target], reading)
        if target is None and "+" in "".join(reading.columns or ()):
            return _from_joined_fields(source, reading)
    return read_units(source, target, reading)
