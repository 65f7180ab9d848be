"""OpenDocument text. Headers and footers stand in another part of the file, which is not read."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ..opener import Stream, open_zip
from ..text import Decoding
from ..xml_stream import refuse_entities
from .blocks import CELL, HEADING, ITEM, PARAGRAPH, Block
from .packages import encrypted, local_name, part

_UNSEEN = {
    "tracked-changes",
    "annotation",
    "note-citation",
    "ruby-text",
    "hidden-text",
    "page-number",
    "script",
    "forms",
}
_UNSEEN |= {
    "table-of-content",
    "alphabetical-index",
    "illustration-index",
    "table-index",
    "title",
    "desc",
    "binary-data",
}
_SPACES = ("s", "tab", "line-break")
_KINDS = {"list-item": ITEM, "table-cell": CELL}
_MANIFEST = "META-INF/manifest.xml"


def _text(element: Any) -> Iterator[str]:
    yield element.text or ""
    for child in element:
        if local_name(child) in _SPACES:
            yield " "
        elif local_name(child) not in (*_UNSEEN, "note", "frame", "p"):
            yield from _text(child)
        yield child.tail or ""


def _blocks(element: Any, kind: int, notes: list[Any]) -> Iterator[Block]:
    """notes: gets those that are met."""
    for child in element:
        name = local_name(child)
        if name in ("p", "h"):
            yield Block("".join(_text(child)), HEADING if name == "h" else kind)
        if name == "note":
            notes.append(child)
        elif name not in _UNSEEN:
            yield from _blocks(child, _KINDS.get(name, kind), notes)


def read(stream: Stream, _decoding: Decoding) -> Iterator[Block]:
    with open_zip(stream) as (archive, _):
        if _MANIFEST in archive.namelist() and part(stream, archive, _MANIFEST).findall(".//{*}encryption-data"):
            raise encrypted(stream.name)
        refuse_entities(stream.name, archive, ["content.xml"])
        notes: list[Any] = []
        yield from _blocks(part(stream, archive, "content.xml").find("{*}body"), PARAGRAPH, notes)
        for note in notes:
            yield from _blocks(note, PARAGRAPH, [])
