"""Zips, workbooks and folders: corpora of several parts."""

from __future__ import annotations

import os
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager
from functools import partial
from pathlib import Path, PurePath

from ...runtime import limits
from ...runtime.errors import InputError
from ...runtime.messages import log
from ...runtime.paths import StrPath, plain_name
from . import columns, plain, xlsx
from .formats import TEXT, XML, by_suffix, sniff
from .languages import as_code
from .opener import Stream, open_member, open_stream, open_zip
from .units import Reading, Unit

Members = dict[str, Callable[[], AbstractContextManager[Stream]]]
StreamReader = Callable[[Stream, Reading, int], Iterator[Unit]]  # of any format, given the depth in archives

_NOT_TEXT = re.compile(r"(readme|licen[cs]e|copying|info|citation)(\..*)?|.*\.(ids|scores|md|rst|pdf|mo|py|ya?ml)")


def read_folder(path: StrPath, reading: Reading, read_stream: StreamReader) -> Iterator[Unit]:
    files = sorted(file for file in Path(path).rglob("*") if file.is_file())
    members: Members = {file.relative_to(path).as_posix(): partial(open_stream, file) for file in files}
    return _read_members(os.fspath(path), members, reading, 0, read_stream)


def read_zip(stream: Stream, reading: Reading, depth: int, read_stream: StreamReader) -> Iterator[Unit]:
    if depth >= limits.ARCHIVE_DEPTH:
        raise InputError(stream.name, f"zips are nested deeper than the limit of {limits.ARCHIVE_DEPTH}; unpack them")
    with open_zip(stream) as (archive, file):
        if xlsx.is_workbook(archive):
            sheets = xlsx.read_sheets(stream.name, archive, file)
            yield from _read_each(columns.read_table(name, rows, reading) for name, rows in sheets)
            return
        if {"word/document.xml", "content.xml"} & set(archive.namelist()):
            raise InputError(stream.name, "it is a Word or OpenDocument file; save its table as .xlsx or CSV")
        names = sorted(item.filename for item in archive.infolist() if not item.is_dir())
        members: Members = {name: partial(open_member, stream.name, archive, name) for name in names}
        yield from _read_members(stream.name, members, reading, depth + 1, read_stream)


def _read_each(parts: Iterable[Iterator[Unit]]) -> Iterator[Unit]:
    """A part without source and target is passed over with a warning, unless all are like it."""
    refused, found = [], False
    for part in parts:
        try:
            for unit in part:
                found = True
                yield unit
        except columns.NoColumns as error:
            refused.append(error)
    if refused and not found:
        raise refused[0]
    for refusal in refused:
        log.warning("passed over %s", refusal)


def _language_suffix(member: str) -> tuple[str, str] | None:
    """(`a/news`, `fr`) for `a/news.fr`, `a/news.fr.txt`, `a/news_fr.txt` and the same packed."""
    name = plain_name(member)
    if (by_suffix(PurePath(name).suffix) and not name.endswith(".pot")) or name.endswith((".xml", ".zip")):
        return None
    bare = name.removesuffix(".txt")
    for separator in (".", "_", "-") if bare != name else (".",):
        stem, _, suffix = bare.rpartition(separator)
        if code := as_code(suffix):
            return (PurePath(member).parent / stem).as_posix(), code
    return None


def _read_members(
    name: str, members: Members, reading: Reading, depth: int, read_stream: StreamReader
) -> Iterator[Unit]:
    """Files that differ only in a language suffix are line-aligned; every other file stands for itself."""
    groups: dict[str, list[tuple[str, str]]] = defaultdict(list)
    others = []
    for member in members:
        if any(part.startswith((".", "__MACOSX", "~$")) for part in PurePath(member).parts):
            continue
        if _NOT_TEXT.fullmatch(plain_name(member)):
            others.append(member)
        else:
            stem, code = _language_suffix(member) or (member, "")
            groups[stem].append((code, member))

    def read(stem: str, group: Sequence[tuple[str, str]]) -> Iterator[Unit]:
        if len(group) == 1:
            with members[group[0][1]]() as stream:
                if sniff(stream) == XML or (b"\0\0" in stream.head[:1024] and sniff(stream) == TEXT):
                    others.append(group[0][1])  # such as the sentence links of OPUS, or an image
                    return
                yield from read_stream(stream, reading, depth)
            return
        direction = re.search(r"([a-z]{2,3}(?:_[a-z]+)?)-[a-z]{2,3}(?:_[a-z]+)?$", stem)
        sides = reading.languages.sides(tuple(code for code, _ in group), direction[1] if direction else None)
        if sides is None:
            others.extend(member for _, member in group)
            return
        with members[group[sides[0]][1]]() as source, members[group[sides[1]][1]]() as target:
            yield from plain.read_aligned(source, target, reading)

    yield from _read_each(read(stem, group) for stem, group in groups.items())
    if others:
        log.info("%s: passed over %s%s", name, ", ".join(others[:8]), " and more" * (len(others) > 8))
