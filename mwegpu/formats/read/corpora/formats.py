"""The formats that a corpus can have, and telling them apart: by content first, then by name.

A new reader is a module with `looks_like` and with `read` or `messages`, and a line in FORMATS.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

from ..documents.formats import document_kind
from ..localisation import android, apple_strings, fluent, json_files, mo, po, properties, qt, resx, yaml_files
from ..localisation.catalogues import Catalogue
from ..memories import sdltm, tmx, xliff
from ..opener import Stream
from ..subtitles import bilingual, cues
from ..tables import columns, delimited, records
from ..text import Decoding, preview
from ..units import Passage, Reading, Unit
from ..xml_stream import root_name
from . import plain, unread

ZIP, TEXT = "zip", "text"  # what `sniff` gives beside FORMATS: an archive, and any other text
SUBTITLES, TABLE = "subtitles", "table"


class Format(NamedTuple):
    title: str
    suffixes: tuple[str, ...]
    looks_like: Callable[[Stream, str], bool] | None  # given the stream and the start of its text
    read: Callable[[Stream, Reading], Iterator[Unit | Passage]] | None = None  # a file that holds both sides
    messages: Callable[[Stream, Decoding], Catalogue] | None = None  # a file that holds one, by key
    one_sided: bool = False  # whether it mostly holds one


# In the order in which they are tried.
FORMATS = {
    "parquet": Format("Parquet", (), records.is_parquet, records.read_parquet),
    "sdltm": Format("Trados memory", (), sdltm.looks_like, sdltm.read),
    "mo": Format("gettext MO", (), mo.looks_like, mo.read, mo.messages),
    "tmx": Format("TMX", (".tmx",), tmx.looks_like, tmx.read),
    "xliff": Format("XLIFF", (".xlf", ".xliff", ".sdlxliff", ".mqxliff", ".mxliff"), xliff.looks_like, xliff.read),
    "qt": Format("Qt TS", (), qt.looks_like, qt.read),
    "android": Format("Android XML", (), android.looks_like, None, android.messages, one_sided=True),
    "resx": Format(".resx", (".resx", ".resw"), resx.looks_like, None, resx.messages, one_sided=True),
    "po": Format("gettext PO", (".po", ".pot"), po.looks_like, po.read, po.messages),
    SUBTITLES: Format("subtitles", (".srt", ".vtt"), cues.looks_like, bilingual.read, one_sided=True),
    "json": Format(
        "JSON", json_files.SUFFIXES, json_files.looks_like, json_files.read, json_files.messages, one_sided=True
    ),
    "jsonl": Format("JSON Lines", (".jsonl", ".ndjson"), records.is_json_lines, records.read_json_lines),
    "strings": Format(
        "Apple .strings", (".strings",), apple_strings.looks_like, None, apple_strings.messages, one_sided=True
    ),
    "yaml": Format("YAML", (".yml", ".yaml"), None, yaml_files.read, yaml_files.messages, one_sided=True),
    "properties": Format("Java properties", (".properties",), None, None, properties.messages, one_sided=True),
    "fluent": Format("Fluent", (".ftl",), None, None, fluent.messages, one_sided=True),
    "joined": Format("source ||| target", (), plain.is_joined, plain.read_joined),
    TABLE: Format("table", (".csv", ".tsv", ".tab"), None, columns.read_delimited, columns.messages),
}


def by_suffix(suffix: str) -> str | None:
    return next((name for name, format_ in FORMATS.items() if suffix in format_.suffixes), None)


def is_structured(kind: str) -> bool:
    """Whether it is more than lines of text."""
    return kind not in (TEXT, TABLE, "joined")


def sniff(stream: Stream) -> str:
    """One of FORMATS or DOCUMENTS, ZIP or TEXT. Raises `Unread` for a format that is known and not read."""
    text, named = preview(stream), by_suffix(stream.suffix)
    unread.refuse_if_known(stream, text)
    if (stream.is_zip or not named) and (document := document_kind(stream)):
        return document
    if stream.is_zip:
        return ZIP
    if named and FORMATS[named].looks_like is None and named != TABLE and not text.lstrip().startswith("<?xml"):
        return named
    for name, candidate in FORMATS.items():
        if candidate.looks_like and candidate.looks_like(stream, text):
            return name
    root = root_name(text)
    if (text.lstrip().startswith("<?xml") and (root or not named)) or (root and stream.suffix == ".xml"):
        raise unread.other_xml(stream, root)
    if named:
        return named
    if plain.joined_share(text):
        return "joined"
    delimiter, share = delimited.find_delimiter(stream)
    return TABLE if delimiter == "\t" and share > 0.5 else TEXT
