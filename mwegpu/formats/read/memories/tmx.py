"""TMX translation memories, versions 1.1 to 1.4."""

from __future__ import annotations

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from ....runtime.errors import InputError
from ..inline import inline_text
from ..opener import Stream
from ..units import MACHINE, UNTRANSLATED, Reading, Unit
from ..xml_stream import read_elements, root_name
from .xliff import SDL_STATES


def looks_like(_stream: Stream, text: str) -> bool:
    return root_name(text) == "tmx"


def _loose_text(variant: Element) -> str:
    """Some scripts leave out <seg>."""
    notes = [child for child in variant if child.tag in ("note", "prop")]
    for note in notes:
        note.text, note[:] = "", []
    return inline_text(variant).strip()


def _reason(unit: Element) -> str | None:
    """Trados writes a unit's state as a property. It and Wordfast sign a machine's work `MT!` until it is edited."""
    if (unit.get("changeid") or unit.get("creationid")) == "MT!":
        return MACHINE
    levels = (prop.text for prop in unit.iterfind("prop") if prop.get("type") == "x-ConfirmationLevel")
    return SDL_STATES.get(next(levels, None) or "")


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
            texts.append(inline_text(segment) if segment is not None else _loose_text(variant))
        unit = reading.unit(stream.name, line, tuple(tags), texts, element.get("srclang", first))
        reason = UNTRANSLATED if unit.source and not unit.target else unit.skipped or _reason(element)
        yield Unit(unit.name, line, skipped=reason) if reason else unit
