"""Trados Studio's translation memories, which are SQLite databases. A unit's number stands for its line."""

from __future__ import annotations

import re
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from xml.etree import ElementTree

from ....runtime import limits
from ....runtime.errors import InputError
from ..opener import Stream
from ..units import Reading, Unit

_REMEDY = "export it as TMX from Trados"
_PLAIN_TABLE = "SELECT sql FROM sqlite_master WHERE name = 'translation_units' COLLATE NOCASE AND type = 'table'"


def looks_like(stream: Stream, _text: str) -> bool:
    return stream.head.startswith(b"SQLite format 3\0")


def _text(element: ElementTree.Element) -> str:
    """Locked text and special hyphens are tags too. Any other that stands alone parts two words."""
    if element.tag.endswith("Text"):
        return element.findtext("{*}Value", "")
    kind, name = (element.findtext(f"{{*}}{name}", "").lower() for name in ("Type", "TagID"))
    if kind.endswith(("start", "end")) or re.search("(soft|optional) ?hyphen", name):
        return ""
    equivalent = element.findtext("{*}TextEquivalent") or ("-" if "hyphen" in name else " ")
    return equivalent.replace("\xad", "").replace("\x1f", "").replace("\x1e", "-")  # the last two are Word's


def _segment(xml: object) -> tuple[str | None, str] | None:
    """Its language and text; None if it is damaged."""
    if not isinstance(xml, str) or "<!DOCTYPE" in xml:
        return None
    try:
        root = ElementTree.fromstring(xml)
    except ElementTree.ParseError:
        return None
    return root.findtext("{*}CultureName"), "".join(map(_text, root.iterfind("{*}Elements/*")))


def read(stream: Stream, reading: Reading) -> Iterator[Unit]:
    with tempfile.TemporaryDirectory() as folder:  # a copy, so that nothing is written beside the user's file
        path = Path(folder, "memory")
        with path.open("wb") as file:
            file.writelines(stream.blocks())
        try:
            with closing(sqlite3.connect(path)) as database:
                database.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, limits.LINE_BYTES)
                database.text_factory = lambda data: data.decode("utf-8", "replace")
                if not database.execute(_PLAIN_TABLE).fetchone():
                    raise InputError(stream.name, "it is a database, but no Trados memory; export it as TMX or a table")
                rows = database.execute("SELECT source_segment, target_segment FROM translation_units")
                for number, row in enumerate(rows, 1):
                    source, target = map(_segment, row)
                    if source is None or target is None:
                        yield Unit(stream.name, number, skipped="damaged")
                    else:
                        yield reading.unit(stream.name, number, (source[0], target[0]), (source[1], target[1]))
        except sqlite3.Error as error:
            raise InputError(stream.name, f"the memory cannot be read ({error}); {_REMEDY}") from None
