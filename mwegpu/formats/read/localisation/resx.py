""".NET's .resx and .resw resources."""

from __future__ import annotations

from ..opener import Stream
from ..text import Decoding
from ..units import LOCKED
from ..xml_stream import read_elements, root_name
from .catalogues import Catalogue, Message


def looks_like(stream: Stream, text: str) -> bool:
    return root_name(text) == "root" and (stream.suffix in (".resx", ".resw") or "microsoft-resx" in text)


def messages(stream: Stream, decoding: Decoding) -> Catalogue:
    """An entry with a type is a picture or a size, and one whose name starts with `>>` belongs to the form designer."""
    found = []
    for line, element, _ in read_elements(stream, decoding, ("data",)):
        name, kind = element.get("name", ""), element.get("type", "System.String")
        is_text = kind.startswith("System.String") and not element.get("mimetype") and not name.startswith(">>")
        locked = "{Locked}" in element.findtext("comment", "")
        text = element.findtext("value", element.text or "") if is_text else ""
        found.append(Message((name,), text, line, "not text" if not is_text else LOCKED if locked else None))
    return Catalogue(stream.name, found)
