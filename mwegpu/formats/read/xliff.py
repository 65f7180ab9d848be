"""XLIFF 1.2, SDLXLIFF and XLIFF 2."""

from __future__ import annotations

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from .opener import Stream
from .units import FUZZY, OBSOLETE, UNTRANSLATED, Reading, Unit
from .xml_stream import inline_text, read_elements, root_name

Segment = tuple[str, str, str | None]  # source, target, and the reason to skip them

_STATES = {"new": UNTRANSLATED, "needs-translation": UNTRANSLATED, "x-obsolete": OBSOLETE}
_STATES |= dict.fromkeys(("needs-adaptation", "needs-l10n", "x-fuzzy"), FUZZY)
_STATES |= dict.fromkeys(("needs-review-translation", "needs-review-adaptation", "needs-review-l10n"), FUZZY)
_ACCEPTED = ("translated", "signed-off", "final")
_SDL_STATES = {"Draft": FUZZY, "RejectedTranslation": FUZZY, "RejectedSignOff": FUZZY}


def looks_like(_stream: Stream, text: str) -> bool:
    return root_name(text) == "xliff"


def read(stream: Stream, reading: Reading) -> Iterator[Unit]:
    for line, unit, around in read_elements(stream, reading.decoding(), ("trans-unit", "unit")):
        root, file = around.get("xliff", {}), around.get("file", {})
        target = unit.find("target")
        own = None if target is None else target.get("xml:lang")
        tags = (
            file.get("source-language") or root.get("srcLang") or None,
            file.get("target-language") or root.get("trgLang") or own or None,
        )
        locked = unit.get("translate", around.get("group", {}).get("translate")) == "no"
        for source, text, reason in _segments_2(unit) if unit.tag == "unit" else _segments_1(unit):
            reason = "not to be translated" if locked else reason if text.strip() else UNTRANSLATED
            yield (
                Unit(stream.name, line, skipped=reason)
                if reason
                else reading.unit(stream.name, line, tags, (source, text))
            )


def _text(element: Element | None) -> str:
    return "" if element is None else inline_text(element)


def _marked(element: Element | None) -> dict[str | None, str]:
    marks = [] if element is None else element.iter("mrk")
    return {mark.get("mid"): inline_text(mark) for mark in marks if mark.get("mtype") == "seg"}


def _segments_1(unit: Element) -> Iterator[Segment]:
    target = unit.find("target")
    attributes = {} if target is None else target.attrib
    state, reason = attributes.get("state", ""), None
    if unit.get("approved") != "yes" and state not in _ACCEPTED:
        reason = _STATES.get(state, FUZZY if attributes.get("state-qualifier") == "fuzzy-match" else None)
    sources, targets = _marked(unit.find("seg-source")), _marked(target)
    if not (sources and targets):
        yield _text(unit.find("source")), _text(target), reason
        return
    states = {segment.get("id"): segment.get("conf", "") for segment in unit.iter("seg")}
    for key, source in sources.items():
        yield (
            source,
            targets.get(key, ""),
            reason or _SDL_STATES.get(states.get((key or "").replace("_x0020_", " "), "")),
        )


def _segments_2(unit: Element) -> Iterator[Segment]:
    for segment in unit.findall("segment"):
        # Tools that keep no state leave it out, although that means `initial`.
        reason = FUZZY if segment.get("state") == "initial" else None
        yield _text(segment.find("source")), _text(segment.find("target")), reason
