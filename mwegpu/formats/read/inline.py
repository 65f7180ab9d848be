"""The text of an XML segment. A tag that stands for a break parts two words; formatting inside a word does not."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from xml.etree.ElementTree import Element

# The tags of HTML and of CAT tools that may stand inside a word.
_FORMATTING = (
    "a abbr b bdi big cf cite code del dfn em font g i ins kbd mark pc q s samp small span strike strong sub sup tt u "
    "var wbr rpr bold italic underlined link"
)
FORMATTING = frozenset(_FORMATTING.split())

_NATIVE = frozenset({"bpt", "ept", "ph", "it", "ut"})  # their content is the original format's code
_ALONE = frozenset({"ph", "x", "ut", "cp", "br", "byte"})  # not one of a pair
_CLOSING = frozenset({"ept", "ex", "ec"})
_BLOCKS = "br|tab|hr|p|div|li|ul|ol|dd|dt|td|th|tr|h[1-6]|para|entry|lb|pb|cb|linebreak|line_break"
_BREAK = re.compile(rf"</?(\w+:)?({_BLOCKS})\b|\\(line|par|tab|cell)\b|^(\s+|\\[nrt])$|&nbsp;|val=\"\s", re.I)
_BREAK_KIND = re.compile(rf"(x-(html-)?|xlf:)?({_BLOCKS})", re.I)
_NAME = re.compile(r"(?:</?(?:\w+:)?|x-(?:html-)?|xlf:|)(\w*)")
_SOFT = re.compile(r"\xad|&shy;|softhyphen|bookmark|^\{?\\(b|i|ul|cf|fs?|cs)\d*\b|^\}$", re.I)
_CLOSED, _OPENED = "\x01", "\x02"
_ABUTTING = re.compile(f"(?<=\\w)[{_CLOSED}]+[{_OPENED}]+(?=\\w)")


def _is_deleted(element: Element) -> bool:
    """Tracked changes of Trados and memoQ."""
    tracked = (value for name, value in element.attrib.items() if name.endswith("tctype"))
    return element.get("mtype") == "x-sdl-deleted" or "del" in tracked


def _parts_words(element: Element, data: Mapping[str, str]) -> bool:
    """One that stands alone does, unless it is known as formatting; one of a pair only if it is known as a block."""
    get = element.get
    kind = get("ctype") or get("subType") or get("type") or ""
    code = (element.text or "") * (element.tag in _NATIVE) or data.get(get("dataRef") or get("dataRefStart") or "", "")
    equivalent = get("equiv-text") or get("equiv") or get("equivStart") or ""
    if (
        _BREAK_KIND.fullmatch(kind)
        or _BREAK.search(code)
        or _BREAK.search(equivalent)
        or _BREAK_KIND.fullmatch(element.tag)
    ):
        return True
    if element.tag not in _ALONE or _SOFT.search(code) or _SOFT.search(equivalent):
        return False
    return not any(_NAME.match(name)[1].lower() in FORMATTING for name in (code, kind, equivalent))  # type: ignore[index]


def _pieces(element: Element, data: Mapping[str, str]) -> Iterator[str]:
    yield element.text or ""
    for child in element:
        if not _is_deleted(child):
            apart = " " * _parts_words(child, data)
            if child.tag in _NATIVE or not (child.text or len(child)):
                yield apart or (_CLOSED if child.tag in _CLOSING else _OPENED)
            else:
                yield from (apart or _OPENED, *_pieces(child, data), apart or _CLOSED)
        yield child.tail or ""


def apart_if_capital(match: re.Match[str]) -> str:
    """For what stands between two formatted runs: a capital after a small letter begins another word."""
    return " " * (match.string[match.start() - 1].islower() and match.string[match.end()].isupper())


def inline_text(element: Element | None, data: Mapping[str, str] | None = None) -> str:
    """Inline tags go and their text stays; native code and deleted text go. data: XLIFF 2's codes, by id."""
    if element is None or not len(element):
        return "" if element is None else element.text or ""
    text = _ABUTTING.sub(apart_if_capital, "".join(_pieces(element, data or {})))
    return text.replace(_CLOSED, "").replace(_OPENED, "")
