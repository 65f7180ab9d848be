"""Mozilla's Fluent files."""

from __future__ import annotations

import bisect
import re
from typing import Any

from ...runtime.errors import InputError
from .catalogues import Catalogue, Message
from .opener import Stream
from .text import Decoding, whole_text

_NOT_TEXT = re.compile(r"(access|command)?key(code)?|.*accesskey|style|gender", re.I)  # attributes


def _text(node: Any) -> str:
    """A selector gives its default variant, and any other expression a placeholder."""
    kind = type(node).__name__
    if kind == "Pattern":
        return "".join(map(_text, node.elements))
    if kind == "Placeable":
        return _text(node.expression)
    if kind == "SelectExpression":
        return next(_text(own.value) for own in node.variants if own.default)
    if kind in ("TextElement", "StringLiteral"):
        return str(node.value if kind == "TextElement" else node.parse()["value"])
    return f"{{{getattr(getattr(node, 'id', None), 'name', 0)}}}"


def messages(stream: Stream, decoding: Decoding) -> Catalogue:
    from fluent.syntax import FluentParser, ast

    text, found = whole_text(stream, decoding), []
    ends = [own.start() for own in re.finditer("\n", text)]
    try:
        for entry in FluentParser().parse(text).body:
            line = 1 + bisect.bisect_left(ends, getattr(entry, "id", entry).span.start)  # type: ignore[union-attr]
            if isinstance(entry, ast.Junk):
                found.append(Message((stream.name, str(line)), "", line, "not valid Fluent"))
            elif isinstance(entry, ast.Message | ast.Term):
                name = "-" * isinstance(entry, ast.Term) + entry.id.name
                parts = [("", entry.value), *((own.id.name, own.value) for own in entry.attributes)]
                found += [
                    Message((name, part), _text(own), line)
                    for part, own in parts
                    if own and not _NOT_TEXT.fullmatch(part)
                ]
    except RecursionError:
        raise InputError(stream.name, "its braces are nested too deeply; mend the message") from None
    return Catalogue(stream.name, found)
