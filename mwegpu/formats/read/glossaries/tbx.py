"""Termbases: TBX of 2008 and of 2019, and MultiTerm's XML."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element

from ..languages import identify, tag
from ..opener import Stream
from ..text import Decoding
from ..xml_stream import read_elements, root_name
from .statuses import forbids


class TbxTerm(NamedTuple):
    language: str | None
    text: str
    is_forbidden: bool


def is_termbase(text: str) -> bool:
    return root_name(text) in ("martif", "tbx", "mtf")


def _terms(section: Element, language: str | None) -> Iterator[TbxTerm]:
    """A category is a note's `type` or, in the element style of 2019, its name."""
    for group in section:
        is_forbidden = any(forbids(element.get("type") or element.tag, element.text or "") for element in group.iter())
        texts = (" ".join("".join(term.itertext()).split()) for term in group.iter("term"))
        yield from (TbxTerm(language, text, is_forbidden) for text in texts if text)


def _language(section: Element) -> str | None:
    named = section.find("language")
    code = section.get("xml:lang") if named is None else named.get("lang") or identify(named.get("type", ""))
    return code and tag(code)


def read_concepts(stream: Stream, decoding: Decoding) -> Iterator[list[TbxTerm]]:
    """Of two languages that are both undetermined, the first has no name."""
    for _, entry, _ in read_elements(stream, decoding, ("termEntry", "conceptEntry", "conceptGrp")):
        sections = [child for child in entry if child.tag in ("langSet", "langSec", "languageGrp")]
        languages = list(map(_language, sections))
        languages = [None, "und"] if languages == ["und", "und"] else languages
        yield [term for section in zip(sections, languages, strict=True) for term in _terms(*section)]
