"""Android's string resources."""

from __future__ import annotations

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from ..inline import inline_text
from ..opener import Stream
from ..text import Decoding
from ..units import LOCKED
from ..xml_stream import read_elements, root_name
from .catalogues import Catalogue, Key, Message, unescaped

_QUOTE = re.compile(r'(\\.)|"', re.S)  # quotes only keep the spaces between them


def looks_like(_stream: Stream, text: str) -> bool:
    return root_name(text) == "resources"


def _items(element: Element) -> Iterator[tuple[Key, Element]]:
    kind = element.get("type", "") if element.tag == "item" else element.tag
    key = (kind, element.get("name", ""), element.get("product", ""))
    if kind == "string":
        yield key, element
    else:
        yield from (((*key, item.get("quantity") or at), item) for at, item in enumerate(element.iterfind("item")))


def messages(stream: Stream, decoding: Decoding) -> Catalogue:
    found = []
    for line, element, _ in read_elements(stream, decoding, ("string", "string-array", "array", "plurals", "item")):
        for key, item in _items(element):
            text = inline_text(item).strip()
            reference = re.fullmatch(r"[@?][*+]?[\w.:]+/[\w.]+|@null|@empty", text)
            reason = LOCKED if element.get("translatable") == "false" or reference else None
            found.append(Message(key, unescaped(_QUOTE.sub(r"\1", text)), line, reason))
    return Catalogue(stream.name, found)
