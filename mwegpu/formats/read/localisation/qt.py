"""Qt Linguist's .ts files."""

from __future__ import annotations

from collections.abc import Iterator

from ..inline import inline_text
from ..languages import identify, primary
from ..opener import Stream
from ..units import FUZZY, OBSOLETE, UNTRANSLATED, Reading, Unit
from ..xml_stream import read_elements, root_name
from .po import source_language

_TYPES = {"unfinished": FUZZY, "obsolete": OBSOLETE, "vanished": OBSOLETE}


def looks_like(_stream: Stream, text: str) -> bool:
    return root_name(text) == "ts"


def read(stream: Stream, reading: Reading) -> Iterator[Unit]:
    """Of plural forms and of length variants, the first is taken; but the last, where the first is for zero."""
    for line, message, around in read_elements(stream, reading.decoding(), ("message",)):
        source, target = (identify(around.get("TS", {}).get(name, "")) for name in ("sourcelanguage", "language"))
        translation = message.find("translation")
        kind = "" if translation is None else translation.get("type", "")
        while translation is not None and len(translation) and translation[0].tag in ("numerusform", "lengthvariant"):
            is_for_zero = translation[0].tag == "numerusform" and primary(target or "") in ("ar", "cy")
            translation = translation[-1 if is_for_zero else 0]
        texts = inline_text(message.find("source")), inline_text(translation)
        if reason := _TYPES.get(kind) if texts[1].strip() else UNTRANSLATED:
            yield Unit(stream.name, line, skipped=reason)
        else:
            yield reading.unit(stream.name, line, (source or source_language(target, reading), target), texts)
