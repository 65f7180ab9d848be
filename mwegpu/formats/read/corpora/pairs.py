"""Any corpus as a stream of units."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, nullcontext
from functools import partial
from operator import length_hint
from pathlib import Path
from typing import Any

from ....runtime.errors import InputError, SettingError
from ....runtime.paths import PACKED_SUFFIXES, StrPath
from ..documents.blocks import Document
from ..opener import open_stream
from ..units import Reading, Unit, units_of
from .archives import Item, read_folder, read_named, read_stream
from .members import Member, Opener
from .naming import name_all
from .objects import read_object, read_sides, read_texts

Corpus = StrPath | Iterable[Any]  # a path, a list of paths, or what `objects` reads; beside a target, the source

_PAIR_TOKENS, _TOKEN_BYTES, _PACKING = 50, 6, 3  # roughly


def paths_of(source: Corpus, target: Corpus | None = None) -> list[str]:
    """Empty for a corpus that is in memory."""
    if target is not None:
        given = [side for side in (source, target) if isinstance(side, str | os.PathLike)]
        if len(given) == 1:
            which = "source is a path and the target" if given[0] is source else "target is a path and the source"
            raise SettingError(f"the {which} is not; give two paths, or two lists of sentences")
        return [os.fspath(path) for path in given]
    items = [source] if isinstance(source, str | os.PathLike) else source if isinstance(source, list | tuple) else []
    if all(isinstance(item, str | os.PathLike) for item in items) and (
        len(items) < 2 or any(map(os.path.exists, items))
    ):
        return [os.fspath(item) for item in items]
    return []


def corpus_name(source: Corpus) -> str:
    paths = paths_of(source)
    if len(paths) != 1:
        return "the files" if paths else "the pairs"
    return "standard input" if paths[0] == "-" else paths[0]


def read_units(source: Corpus, target: Corpus | None, reading: Reading) -> Iterator[Unit]:
    """For what needs its pairs as they are given. `documents.corpus` aligns those that are not."""
    for item in read_items(source, target, reading):
        if isinstance(item, Document):
            raise InputError(
                item.name, "it is a document, and this needs aligned pairs; save those with `mwegpu pairs -o`"
            )
        yield from units_of([item])


def read_items(source: Corpus, target: Corpus | None, reading: Reading) -> Iterator[Item]:
    if paths := paths_of(source, target):
        yield from _read_paths(paths, reading)
    elif reading.unaligned:
        yield from read_texts(source, target, reading.presplit)
    else:
        yield from read_object(source, reading) if target is None else read_sides(source, target)  # type: ignore[arg-type]
    reading.languages.check(corpus_name(source))


def _read_paths(paths: Sequence[str], reading: Reading) -> Iterator[Item]:
    if paths.count("-") > 1:
        raise SettingError("standard input can be only one of the two files; or pipe in `source ||| target` lines")
    folders, files = (
        [path for path in paths if os.path.isdir(path)],
        [path for path in paths if not os.path.isdir(path)],
    )
    if len(folders) == 2 == len(paths) and (languages := _one_for_each_language(folders)):
        reading.languages.assume(*languages)
        yield from read_folder(os.path.commonpath([*map(os.path.abspath, folders)]), reading, folders)
        return
    with ExitStack() as stack:
        if len(files) == 1:
            yield from read_stream(stack.enter_context(open_stream(files[0])), reading)
        elif files:
            yield from read_named([Member(file, _opener(file, stack)) for file in files], reading)
    for folder in folders:
        yield from read_folder(folder, reading)


def _opener(path: str, stack: ExitStack) -> Opener:
    """A pipe can be opened only once, so it is kept open."""
    if os.path.isfile(path):
        return partial(open_stream, path)
    stream = stack.enter_context(open_stream(path))
    return lambda: nullcontext(stream)


def _one_for_each_language(folders: Sequence[str]) -> list[str | None] | None:
    """Such as `values` and `values-de`, or `locales/en` and `locales/de`."""
    namings = name_all([(f"{Path(folder).absolute().as_posix()}/file.json", False) for folder in folders])
    alike = namings[0][0] == namings[1][0] and namings[0][1] != namings[1][1]
    return [code for _, code in namings] if alike else None


def share_read(paths: Sequence[str], reading: Reading) -> float:
    """How much of the corpus has been taken from its files; 1 where that cannot be told."""
    if not reading.parts or {part.name for part in reading.parts} - set(paths) or not all(map(os.path.isfile, paths)):
        return 1
    if any(part.format in ("Excel workbook", "Parquet") for part in reading.parts):  # they are not read from the start
        return 1
    return min(sum(part.taken for part in reading.parts) / max(sum(map(os.path.getsize, paths)), 1), 1) or 1


def estimated_tokens(source: Corpus, target: Corpus | None = None) -> float:
    """Of both sides, without reading them: by the size of the files, or by the number of pairs where that is known."""
    if not (paths := paths_of(source, target)):
        return _PAIR_TOKENS * length_hint(source)
    files = [file for path in map(Path, paths) for file in (path.rglob("*") if path.is_dir() else [path])]
    sizes = (file.stat().st_size * _PACKING ** (file.suffix in PACKED_SUFFIXES) for file in files if file.is_file())
    return sum(sizes) / _TOKEN_BYTES
