"""Termbases: TBX of 2008 and of 2019, and MultiTerm's XML."""

from __future__ import annotations

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from ..languages import identify, tag
from ..opener import Stream
from ..text import Decoding
from ..xml_stream import read_elements, root_name

_BARRED = ("deprecated", "superseded", "forbidden", "notrecommended", "obsolete", "rejected")

Terms = list[tuple[str | None, str, bool]]  # each term's language, the term, and whether it may be used


def is_termbase(text: str) -> bool:
    return root_name(text) in ("martif", "tbx", "mtf")


def _terms(section: Element) -> Iterator[tuple[str, bool]]:
    for group in section:
        for term in group.iter("term"):
            notes = " ".join(
                (own.text or "").lower() for own in group.iter() if "status" in own.get("type", "").lower()
            )
            yield " ".join("".join(term.itertext()).split()), not any(word in notes for word in _BARRED)


def read_concepts(stream: Stream, decoding: Decoding) -> Iterator[Terms]:
    for _, entry, _ in read_elements(stream, decoding, ("termEntry", "conceptEntry", "conceptGrp")):
        terms: Terms = []
        for section in (own for own in entry if own.tag in ("langSet", "langSec", "languageGrp")):
            named = section.find("language")
            code = section.get("xml:lang") if named is None else named.get("lang") or identify(named.get("type", ""))
            terms += [(code and tag(code), term, usable) for term, usable in _terms(section) if term]
        yield terms
