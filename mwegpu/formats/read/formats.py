"""The formats that a corpus can have, and telling them apart: by content first, then by name.

A new reader is a module with `read` and `looks_like`, and a line in FORMATS.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

from ...runtime.errors import InputError
from . import columns, delimited, plain, po, records, tmx, xliff
from .opener import Stream
from .text import preview
from .units import Reading, Unit
from .xml_stream import root_name

ZIP, XML, TEXT = "zip", "xml", "text"  # what `sniff` gives beside FORMATS: an archive, other XML, any other text


class Format(NamedTuple):
    read: Callable[[Stream, Reading], Iterator[Unit]]
    looks_like: Callable[[Stream, str], bool] | None  # given the stream and the start of its text
    suffixes: tuple[str, ...] = ()
    alone: bool = True  # it is never one of two line-aligned files


# In the order in which they are tried.
FORMATS = {
    "parquet": Format(records.read_parquet, records.is_parquet),
    "tmx": Format(tmx.read, tmx.looks_like, (".tmx",)),
    "xliff": Format(xliff.read, xliff.looks_like, (".xlf", ".xliff", ".sdlxliff")),
    "po": Format(po.read, po.looks_like, (".po", ".pot")),
    "jsonl": Format(records.read_json_lines, records.is_json_lines, (".jsonl", ".ndjson"), alone=False),
    "joined": Format(plain.read_joined, plain.is_joined, alone=False),
    "table": Format(columns.read_delimited, None, (".csv", ".tsv", ".tab"), alone=False),
}


def by_suffix(suffix: str) -> str | None:
    return next((name for name, own in FORMATS.items() if suffix in own.suffixes), None)


def stands_alone(kind: str) -> bool:
    return kind == ZIP or (kind in FORMATS and FORMATS[kind].alone)


def sniff(stream: Stream) -> str:
    if stream.head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return ZIP
    if stream.head.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(stream.name, "it is an old or password-protected Office file; save it as plain .xlsx or CSV")
    if stream.head[257:262] == b"ustar" and b"\0" in stream.head[:257]:
        raise InputError(stream.name, "it is a tar archive; unpack it, and name the folder")
    text, named = preview(stream), by_suffix(stream.suffix)
    for name, own in FORMATS.items():
        if own.looks_like and own.looks_like(stream, text):
            return name
    if text.lstrip().startswith("<?xml"):
        return named if named and root_name(text) is None else XML
    if named:
        return named
    if plain.joined_share(text):
        return "joined"
    delimiter, share = delimited.find_delimiter(stream)
    return "table" if delimiter == "\t" and share > 0.5 else TEXT
