"""Word's DOCX: the body with its tables and text boxes, and then the notes. Headers and footers are not read."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import Any

from ..opener import Stream, open_zip
from ..text import Decoding
from ..xml_stream import refuse_entities, within_depth
from .blocks import CELL, HEADING, ITEM, PARAGRAPH, Block
from .packages import local_name, part

_W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
_UNSEEN = {"del", "moveFrom", "Fallback", "pPr", "rt", "txbxContent"}  # a text box is read after its paragraph
_SIGNS = {"tab": " ", "br": " ", "cr": " ", "ptab": " ", "noBreakHyphen": "-"}
_NAVIGATION = re.compile(
    r"toc|index|table of (figures|authorities)"
)  # styles, whose names are always stored in English
_NOTES = ("word/footnotes.xml", "word/endnotes.xml")


def _is_set(element: Any, path: str) -> bool:
    found = element.find(path.replace("w:", _W))
    return found is not None and found.get(f"{_W}val") not in ("0", "false", "off")


def _text(element: Any) -> Iterator[str]:
    for child in element:
        name = local_name(child)
        if name == "t" and child.tag.startswith(_W):
            yield child.text or ""
        elif name in _SIGNS:
            yield _SIGNS[name]
        elif name not in _UNSEEN and not _is_set(child, "w:rPr/w:vanish"):
            yield from _text(child)


def _style(paragraph: Any, styles: Mapping[str, str]) -> str:
    style = paragraph.find(f"{_W}pPr/{_W}pStyle")
    return "" if style is None else styles.get(style.get(f"{_W}val"), "")


def _blocks(element: Any, styles: Mapping[str, str], kind: int = PARAGRAPH) -> Iterator[Block]:
    held = ""  # a paragraph whose end was deleted goes on in the next
    for child in element:
        name = local_name(child)
        if name in ("del", "moveFrom", "Fallback") or _is_set(child, "w:trPr/w:del"):
            continue
        if name == "p":
            style, held = _style(child, styles), held + "".join(_text(child))
            if _is_set(child, "w:pPr/w:rPr/w:del"):
                continue
            is_item = style.startswith("list") or _is_set(child, "w:pPr/w:numPr")
            if not _NAVIGATION.match(style):
                yield Block(held, HEADING if style.startswith(("heading", "title")) else ITEM if is_item else kind)
            held = ""
        yield from _blocks(child, styles, CELL if name == "tc" else kind)
    if held:
        yield Block(held, kind)


def read(stream: Stream, _decoding: Decoding) -> Iterator[Block]:
    import docx

    with open_zip(stream) as (archive, file):
        refuse_entities(stream.name, archive)
        document = docx.Document(file)
        styles = {style.style_id: (style.name or "").lower() for style in document.styles}
        yield from _blocks(within_depth(stream.name, document.element), styles)
        for notes in (part(stream, archive, name) for name in _NOTES if name in archive.namelist()):
            yield from _blocks(notes, styles)
