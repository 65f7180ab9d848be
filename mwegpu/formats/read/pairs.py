"""Any corpus as a stream of units."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from typing import Any

from ...runtime.errors import InputError, SettingError
from ...runtime.paths import StrPath
from . import columns, plain
from .archives import read_folder, read_zip
from .formats import FORMATS, XML, ZIP, sniff, stands_alone
from .objects import read_object, read_sides
from .opener import Stream, open_stream
from .units import Reading, Unit

Corpus = StrPath | Iterable[Any]  # a path, or what `objects` reads; beside a target, the source sentences


def corpus_name(source: Corpus) -> str:
    if not isinstance(source, str | os.PathLike):
        return "the pairs"
    return "standard input" if os.fspath(source) == "-" else os.fspath(source)


def read_units(source: Corpus, target: Corpus | None, reading: Reading) -> Iterator[Unit]:
    if not isinstance(source, str | os.PathLike):
        if isinstance(target, str | os.PathLike):
            raise SettingError("the target is a path and the source is not; give two paths, or two lists of sentences")
        yield from read_object(source, reading) if target is None else read_sides(source, target)
    elif target is None:
        yield from _read_path(source, reading)
    elif not isinstance(target, str | os.PathLike):
        raise SettingError("the source is a path and the target is not; give two paths, or two lists of sentences")
    elif os.fspath(source) == os.fspath(target) == "-":
        raise SettingError("standard input can be only one of the two files; or pipe in `source ||| target` lines")
    else:
        with open_stream(source) as first, open_stream(target) as second:
            kinds = [stands_alone(sniff(stream)) for stream in (first, second)]
            if all(kinds):
                yield from _read_stream(first, reading, 0)
                yield from _read_stream(second, reading, 0)
            elif any(kinds):
                raise InputError((first if kinds[0] else second).name, "it holds both languages; give it alone")
            else:
                yield from plain.read_aligned(first, second, reading)
    reading.languages.check(corpus_name(source))


def _read_path(path: StrPath, reading: Reading) -> Iterator[Unit]:
    if os.path.isdir(path):
        yield from read_folder(path, reading, _read_stream)
    else:
        with open_stream(path) as stream:
            yield from _read_stream(stream, reading, 0)


def _read_stream(stream: Stream, reading: Reading, depth: int) -> Iterator[Unit]:
    kind = sniff(stream)
    if kind in FORMATS:
        yield from FORMATS[kind].read(stream, reading)
    elif kind == ZIP:
        yield from read_zip(stream, reading, depth, _read_stream)
    elif kind == XML:
        raise InputError(stream.name, "it is XML, but neither TMX nor XLIFF; export it as one of those")
    else:
        try:
            yield from columns.read_delimited(stream, reading, need_header=True)
        except columns.NoColumns:
            if reading.columns:
                raise
            problem = "it has no `|||` between source and target; add one, or give the two sides as two files"
            raise columns.NoColumns(stream.name, problem, 1) from None
