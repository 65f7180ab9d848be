"""XLIFF 1.2 and 2, with the dialects of Trados, memoQ and Phrase."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from xml.etree.ElementTree import Element

from ..inline import inline_text
from ..opener import Stream
from ..units import FUZZY, LOCKED, MACHINE, OBSOLETE, REJECTED, UNCONFIRMED, UNTRANSLATED, Reading, Unit
from ..xml_stream import read_elements, root_name

Segment = tuple[str, str, str | None]  # source, target, and the reason to skip them

_STATES = {"new": UNTRANSLATED, "needs-translation": UNTRANSLATED, "x-obsolete": OBSOLETE}
_STATES |= dict.fromkeys(("needs-adaptation", "needs-l10n", "x-fuzzy"), FUZZY)
_STATES |= dict.fromkeys(("needs-review-translation", "needs-review-adaptation", "needs-review-l10n"), FUZZY)
_QUALIFIERS = {"fuzzy-match": FUZZY, "mt-suggestion": MACHINE, "leveraged-mt": MACHINE, "tm-suggestion": UNCONFIRMED}
SDL_STATES = {"Draft": FUZZY, "RejectedTranslation": REJECTED, "RejectedSignOff": REJECTED}
_SDL_ORIGINS = {
    "mt": MACHINE,
    "nmt": MACHINE,
    "amt": MACHINE,
    "tm": UNCONFIRMED,
    "source": UNTRANSLATED,
}  # with no state
_MEMOQ_STATES = {"NotStarted": UNTRANSLATED, "Rejected": REJECTED, "MachineTranslated": MACHINE}
_MEMOQ_STATES |= dict.fromkeys(("PreTranslated", "PartiallyEdited", "AssembledFromFragments"), UNCONFIRMED)
_PHRASE_TAG = re.compile(r"\{(\d+|j)\}")  # one that stands alone


def looks_like(_stream: Stream, text: str) -> bool:
    return root_name(text) == "xliff"


def read(stream: Stream, reading: Reading) -> Iterator[Unit]:
    for line, unit, around in read_elements(stream, reading.decoding(), ("trans-unit", "unit")):
        root, file = around.get("xliff", {}), around.get("file", {})
        target = unit.find("target")
        declared = None if target is None else target.get("xml:lang")
        tags = (
            file.get("source-language") or root.get("srcLang") or None,
            file.get("target-language") or root.get("trgLang") or declared or None,
        )
        locked = (file | around.get("group", {}) | unit.attrib).get("translate") == "no"
        for source, text, reason in _segments_2(unit) if unit.tag == "unit" else _segments_1(unit):
            reason = LOCKED if locked else reason if text.strip() else UNTRANSLATED
            yield (
                Unit(stream.name, line, skipped=reason)
                if reason
                else reading.unit(stream.name, line, tags, (source, text))
            )


def _marked(element: Element | None) -> dict[str | None, str]:
    marks = [] if element is None else element.iter("mrk")
    return {mark.get("mid"): inline_text(mark) for mark in marks if mark.get("mtype") == "seg"}


def _reason(unit: Mapping[str, str], target: Mapping[str, str]) -> str | None:
    """Of the attributes of a unit, without their prefixes, and of its target."""
    state, qualifier = target.get("state", ""), target.get("state-qualifier", "")
    if target.get("equiv-trans") == "no":
        return "not an equivalent"
    if unconfirmed := _MEMOQ_STATES.get(unit.get("status", "")) or UNCONFIRMED * (
        unit.get("confirmed") in ("0", "false")
    ):
        return unconfirmed
    if unit.get("approved") == "yes" or state in ("signed-off", "final"):
        return None
    if qualifier.startswith("rejected"):
        return REJECTED
    return None if state == "translated" else _STATES.get(state) or _QUALIFIERS.get(qualifier)


def _sdl_reason(segment: Element) -> str | None:
    state = segment.get("conf", "Unspecified")
    return _SDL_ORIGINS.get(segment.get("origin", "")) if state == "Unspecified" else SDL_STATES.get(state)


def _segments_1(unit: Element) -> Iterator[Segment]:
    target, attributes = unit.find("target"), {name.rpartition(":")[2]: value for name, value in unit.attrib.items()}
    reason = _reason(attributes, {} if target is None else target.attrib)
    sources, targets = _marked(unit.find("seg-source")), _marked(target)
    if not (sources and targets):
        source, text = inline_text(unit.find("source")), inline_text(target)
        if "confirmed" in attributes:
            source, text = _PHRASE_TAG.sub(" ", source), _PHRASE_TAG.sub(" ", text)
        yield source, text, reason
        return
    reasons = {segment.get("id"): _sdl_reason(segment) for segment in unit.iter("seg")}
    for key, source in sources.items():
        yield source, targets.get(key, ""), reason or reasons.get((key or "").replace("_x0020_", " "))


def _segments_2(unit: Element) -> Iterator[Segment]:
    data = {data.get("id", ""): inline_text(data) for data in unit.iterfind("originalData/data")}
    for segment in unit.findall("segment"):
        # Tools that keep no state leave it out, although that means `initial`.
        detail = segment.get("subState", "").rpartition(":")[2].lower()
        reason = FUZZY if segment.get("state") == "initial" else _STATES.get(detail)
        if segment.get("state") not in ("reviewed", "final"):
            reason = REJECTED if "reject" in detail else MACHINE if detail in ("mt", "mt-suggestion") else reason
        yield inline_text(segment.find("source"), data), inline_text(segment.find("target"), data), reason
