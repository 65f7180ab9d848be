"""Any corpus as a stream of units. The format is told by content first, then by name."""

from __future__ import annotations

import os
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager
from functools import partial
from pathlib import Path, PurePath
from typing import Any

from .. import limits
from ..errors import InputError, SettingError
from ..messages import log
from . import columns, delimited, plain, po, records, tmx, xliff, xlsx
from .languages import as_code
from .opener import Stream, StrPath, open_member, open_stream, open_zip, plain_name
from .text import preview
from .units import Reading, Unit
from .xml_stream import root_name

Corpus = StrPath | Iterable[Any]  # a path, or sentence pairs; beside a target, the source sentences
Members = dict[str, Callable[[], AbstractContextManager[Stream]]]

_BY_SUFFIX = {
    ".tmx": "tmx",
    ".xlf": "xliff",
    ".xliff": "xliff",
    ".sdlxliff": "xliff",
    ".po": "po",
    ".pot": "po",
}
_BY_SUFFIX |= {".jsonl": "jsonl", ".ndjson": "jsonl", ".csv": "table", ".tsv": "table", ".tab": "table"}
_SELF_CONTAINED = ("tmx", "xliff", "po", "zip", "parquet")
_NOT_TEXT = re.compile(r"(readme|licen[cs]e|copying|info|citation)(\..*)?|.*\.(ids|scores|md|rst|pdf|mo|py|ya?ml)")


def corpus_name(source: Corpus) -> str:
    if not isinstance(source, str | os.PathLike):
        return "the pairs"
    return "standard input" if os.fspath(source) == "-" else os.fspath(source)


def read_units(source: Corpus, target: Corpus | None, reading: Reading) -> Iterator[Unit]:
    if not isinstance(source, str | os.PathLike):
        yield from _given(source if target is None else _zipped(source, target))
        return
    if target is None:
        yield from _read_path(source, reading)
    elif not isinstance(target, str | os.PathLike):
        raise SettingError("the source is a path and the target is not; give two paths, or two lists of sentences")
    elif os.fspath(source) == os.fspath(target) == "-":
        raise SettingError("standard input can be only one of the two files; or pipe in `source ||| target` lines")
    else:
        with open_stream(source) as first, open_stream(target) as second:
            kinds = [sniff(stream) in _SELF_CONTAINED for stream in (first, second)]
            if all(kinds):
                yield from _read_stream(first, reading, 0)
                yield from _read_stream(second, reading, 0)
            elif any(kinds):
                raise InputError((first if kinds[0] else second).name, "it holds both languages; give it alone")
            else:
                yield from plain.read_aligned(first, second, reading)
    reading.languages.check(corpus_name(source))


def _zipped(sources: Iterable[Any], targets: Corpus) -> Iterator[tuple[Any, Any]]:
    if isinstance(targets, str | os.PathLike):
        raise SettingError("the target is a path and the source is not; give two paths, or two lists of sentences")
    rest, end = iter(targets), object()
    number = 0
    for number, source in enumerate(sources, 1):
        if (target := next(rest, end)) is end:
            raise InputError("the sentences", "the target has no more; give both sides the same number", number)
        yield source, target
    if next(rest, end) is not end:
        raise InputError("the sentences", "the source has no more; give both sides the same number", number + 1)


def _given(pairs: Iterable[Any]) -> Iterator[Unit]:
    """A side is a string, or a list of its tokens."""
    for number, pair in enumerate(pairs, 1):
        try:
            source, target = (side if isinstance(side, str) else " ".join(side) for side in pair)
            if isinstance(pair, str | dict):
                raise TypeError
        except (TypeError, ValueError):
            raise InputError(
                "the pairs", f"{pair!r:.60} is not a pair; give (source, target) strings", number
            ) from None
        yield Unit("the pairs", number, source, target)


def sniff(stream: Stream) -> str:
    if stream.head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return "zip"
    if stream.head.startswith(b"PAR1\x15"):
        return "parquet"
    if stream.head.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(stream.name, "it is an old or password-protected Office file; save it as plain .xlsx or CSV")
    if stream.head[257:262] == b"ustar" and b"\0" in stream.head[:257]:
        raise InputError(stream.name, "it is a tar archive; unpack it, and name the folder")
    text = preview(stream)
    root = root_name(text)
    if root in ("tmx", "xliff"):
        return root
    if po.looks_like(text):
        return "po"
    if re.match(r'\s*\{\s*"[^\n]*:', text) and stream.suffix not in (".csv", ".tsv"):
        return "jsonl"
    if text.lstrip().startswith("<?xml"):
        return _BY_SUFFIX[stream.suffix] if root is None and stream.suffix in _BY_SUFFIX else "xml"
    lines = [line for line in re.split("[\r\n]", text) if line.strip()][:200]
    if 2 * sum("|||" in line for line in lines) > len(lines):
        return "joined"
    if stream.suffix in _BY_SUFFIX:
        return _BY_SUFFIX[stream.suffix]
    if any("|||" in line for line in lines):
        return "joined"
    delimiter, share = delimited.find_delimiter(stream)
    return "table" if delimiter == "\t" and share > 0.5 else "text"


def _read_path(path: StrPath, reading: Reading) -> Iterator[Unit]:
    if os.path.isdir(path):
        files = sorted(file for file in Path(path).rglob("*") if file.is_file())
        members: Members = {file.relative_to(path).as_posix(): partial(open_stream, file) for file in files}
        yield from _read_members(os.fspath(path), members, reading, 0)
    else:
        with open_stream(path) as stream:
            yield from _read_stream(stream, reading, 0)


def _read_stream(stream: Stream, reading: Reading, depth: int) -> Iterator[Unit]:
    kind = sniff(stream)
    readers = {"tmx": tmx.read, "xliff": xliff.read, "po": po.read, "joined": plain.read_joined}
    if kind in readers:
        yield from readers[kind](stream, reading)
    elif kind == "jsonl":
        yield from records.read_records(stream.name, records.json_records(stream, reading.decoding()), reading)
    elif kind == "parquet":
        yield from records.read_records(stream.name, records.parquet_records(stream), reading)
    elif kind == "zip":
        yield from _read_zip(stream, reading, depth)
    elif kind == "xml":
        raise InputError(stream.name, "it is XML, but neither TMX nor XLIFF; export it as one of those")
    else:
        rows = delimited.read_rows(stream, reading.decoding())
        try:
            yield from columns.read_table(stream.name, rows, reading, need_header=kind == "text")
        except columns.NoColumns:
            if kind == "table" or reading.columns:
                raise
            problem = "it has no `|||` between source and target; add one, or give the two sides as two files"
            raise columns.NoColumns(stream.name, problem, 1) from None


def _read_zip(stream: Stream, reading: Reading, depth: int) -> Iterator[Unit]:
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
        yield from _read_members(stream.name, members, reading, depth + 1)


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
    if (PurePath(name).suffix in _BY_SUFFIX and not name.endswith(".pot")) or name.endswith((".xml", ".zip")):
        return None
    bare = name.removesuffix(".txt")
    for separator in (".", "_", "-") if bare != name else (".",):
        stem, _, suffix = bare.rpartition(separator)
        if code := as_code(suffix):
            return (PurePath(member).parent / stem).as_posix(), code
    return None


def _read_members(name: str, members: Members, reading: Reading, depth: int) -> Iterator[Unit]:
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
                if sniff(stream) == "xml" or (b"\0\0" in stream.head[:1024] and sniff(stream) == "text"):
                    others.append(group[0][1])  # such as the sentence links of OPUS, or an image
                    return
                yield from _read_stream(stream, reading, depth)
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
