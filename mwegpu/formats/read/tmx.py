"""TMX translation memories, versions 1.1 to 1.4."""

from __future__ import annotations

from collections.abc import Iterator

from ...runtime.errors import InputError
from .opener import Stream
from .units import UNTRANSLATED, Reading, Unit
from .xml_stream import inline_text, read_elements, root_name


def looks_like(_stream: Stream, text: str) -> bool:
    return root_name(text) == "tmx"


def read(stream: Stream, reading: Reading) -> Iterator[Unit]:
    first = None
    for line, element, _ in read_elements(stream, reading.decoding(), ("header", "tu")):
        if element.tag == "header":
            first = element.get("srclang")
            continue
        tags, texts = [], []
        for variant in element.findall("tuv"):
            language, segment = variant.get("xml:lang") or variant.get("lang"), variant.find("seg")
            if not language:
                raise InputError(stream.name, "a <tuv> has no xml:lang; add it, or export the file again", line)
            tags.append(language)
            texts.append("" if segment is None else inline_text(segment))
        unit = reading.unit(stream.name, line, tuple(tags), texts, element.get("srclang", first))
        yield unit._replace(skipped=UNTRANSLATED) if unit.source and not unit.target else unit
