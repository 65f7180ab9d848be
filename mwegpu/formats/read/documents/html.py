"""HTML: what a reader sees of a page, without its navigation and its listings of code."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from ..opener import Stream
from ..text import Decoding, preview, whole_text
from ..xml_stream import too_deep, within_depth
from .blocks import CELL, HEADING, ITEM, PARAGRAPH, Block

_HEADINGS = [f"h{level}" for level in range(1, 7)]
_KINDS = dict.fromkeys(_HEADINGS, HEADING) | {"li": ITEM, "dt": ITEM, "td": CELL, "th": CELL}
_OTHER_BLOCKS = (
    "address article aside blockquote body button caption center dd details div dl fieldset figcaption figure footer "
    "form header hr legend main ol p pre section summary table tr ul"
)
_BLOCKS = {*_KINDS, *_OTHER_BLOCKS.split()}
_UNSEEN_TAGS = "head script style noscript template nav menu svg math select textarea iframe object del rt rp pre"
_UNSEEN = frozenset(_UNSEEN_TAGS.split())
_ROLES = {"navigation", "banner", "contentinfo", "search", "menu", "menubar", "doc-toc", "doc-pagebreak", "doc-noteref"}
_NAMES = {
    "nav",
    "navbar",
    "navigation",
    "breadcrumb",
    "breadcrumbs",
    "menu",
    "toc",
    "headerlink",
    "pagebreak",
    "noteref",
}
_HIDDEN = re.compile(r"display\s*:\s*none|visibility\s*:\s*hidden")
_SELF_CLOSED = re.compile(r"<(script|title|style|textarea|iframe)\b[^<>]*/>", re.I)  # XHTML's, which HTML leaves open


def _is_unseen(element: Any) -> bool:
    get, tag = element.get, element.tag
    if not isinstance(tag, str) or tag in _UNSEEN or get("hidden") is not None or _HIDDEN.search(get("style", "")):
        return True
    names = f"{get('class', '')} {get('id', '')} {get('epub:type', '')}".lower().split()
    is_frame = tag in ("header", "footer") and next(element.iterancestors("article", "blockquote"), None) is None
    if is_frame or get("role") in _ROLES or not _NAMES.isdisjoint(names):
        return tag != "body" and next(element.iter("main", "article", "h1"), None) is None
    return False


def _pieces(element: Any, kind: int) -> Iterator[Block | None]:
    """None is the end of a block."""
    kind = _KINDS.get(element.tag, kind)
    yield Block(element.text or "", kind)
    for child in element:
        yield from [None] * (child.tag in _BLOCKS)
        if child.tag == "br":
            yield Block("\n", kind)
        elif not _is_unseen(child):
            yield from _pieces(child, kind)
        yield from [None] * (child.tag in _BLOCKS)
        yield Block(child.tail or "", kind)


def blocks_of(name: str, html: str) -> Iterator[Block]:
    from lxml import etree

    parser = etree.HTMLParser(encoding="utf-8", no_network=True, huge_tree=True)
    root = etree.fromstring(_SELF_CLOSED.sub("", html).encode("utf-8", "replace") or b" ", parser)
    if any("depth" in error.message for error in parser.error_log):
        raise too_deep(name)
    held: list[Block] = []
    for piece in () if root is None else (*_pieces(within_depth(name, root), PARAGRAPH), None):
        if piece is not None:
            held.append(piece)
        elif held:
            yield Block("".join(block.text for block in held), held[0].kind)
            held = []


def read(stream: Stream, decoding: Decoding) -> Iterator[Block]:
    declared = re.search(r"""(?i)<(?:meta[^<>]*charset|\?xml[^<>]*encoding)\s*=\s*["']?([\w-]+)""", preview(stream))
    return blocks_of(stream.name, whole_text(stream, decoding, declared[1] if declared else None))
