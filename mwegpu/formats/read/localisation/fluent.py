"""Mozilla's Fluent files."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from ....runtime.errors import InputError
from ..opener import Stream
from ..text import Decoding, whole_text
from .catalogues import Catalogue, Message

_STARTS = re.compile(r"(?m)^(?=#|-?[A-Za-z][\w-]* *=)")
_PLAIN = re.compile(r"([A-Za-z][A-Za-z0-9_-]*) *= *+([^{}\n]+)\n*")
_NOT_TEXT = re.compile(r"(access|command)?key(code)?|.*accesskey|style|gender", re.I)  # attributes


def _text(node: Any) -> str:
    """A selector gives its default variant, and any other expression a placeholder."""
    kind = type(node).__name__
    if kind == "Pattern":
        return "".join(map(_text, node.elements))
    if kind == "Placeable":
        return _text(node.expression)
    if kind == "SelectExpression":
        return next(_text(variant.value) for variant in node.variants if variant.default)
    if kind in ("TextElement", "StringLiteral"):
        return str(node.value if kind == "TextElement" else node.parse()["value"])
    return f"{{{getattr(getattr(node, 'id', None), 'name', 0)}}}"


def _parsed(name: str, entry: str, line: int) -> Iterator[Message]:
    from fluent.syntax import FluentParser, ast

    try:
        for node in FluentParser(with_spans=False).parse(entry).body:
            if isinstance(node, ast.Junk):
                yield Message((name, str(line)), "", line, "not valid Fluent")
            elif isinstance(node, ast.Message | ast.Term):
                key = "-" * isinstance(node, ast.Term) + node.id.name
                parts = [("", node.value), *((part.id.name, part.value) for part in node.attributes)]
                yield from (
                    Message((key, part), _text(text), line)
                    for part, text in parts
                    if text and not _NOT_TEXT.fullmatch(part)
                )
    except RecursionError:
        raise InputError(name, "its braces are nested too deeply; mend the message", line) from None


def messages(stream: Stream, decoding: Decoding) -> Catalogue:
    """The parser is slow, so a message of one plain line does without it."""
    found, line = list[Message](), 1
    for entry in _STARTS.split(whole_text(stream, decoding)):
        plain = _PLAIN.fullmatch(entry)
        found += [Message((plain[1], ""), plain[2].rstrip(" "), line)] if plain else _parsed(stream.name, entry, line)
        line += entry.count("\n")
    return Catalogue(stream.name, found)
