"""Messages in nested JSON or YAML: one language's, or several languages' side by side."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from functools import cache
from typing import Any

from ....runtime import limits
from ..languages import identify
from ..units import Reading, Unit
from ..xml_stream import too_deep
from .catalogues import Catalogue, Key, Message, keys_as_sources, pair_languages, whole_characters

_TEXT_FIELDS = ("message", "defaultMessage", "translation")
_REMARKS = {"description", "comment", "context", "placeholders", "id", "key", "notes", "meaning", "developer_comment"}


class Located(str):
    """A key or a value that knows its line."""

    line: int

    @classmethod
    def at(cls, text: str, line: int) -> Located:
        located = cls(text)
        located.line = line
        return located


def _text_field(node: dict[str, Any]) -> str | None:
    """Where a message is an object of its text and of remarks, as Chrome and FormatJS have it."""
    fields = [name for name in node if name not in _REMARKS]
    alone = len(fields) == 1 and fields[0] in _TEXT_FIELDS
    return fields[0] if alone and isinstance(node[fields[0]], str | dict) else None


def leaves(name: str, node: Any, key: Key = (), line: int = 1) -> Iterator[Message]:
    """The strings. What starts with `@` or is `_comment` describes another message."""
    if len(key) > limits.XML_DEPTH:
        raise too_deep(name, line)
    if isinstance(node, str):
        yield Message(key, whole_characters(str(node)), getattr(node, "line", line))
    elif isinstance(node, list):
        for at, part in enumerate(node):
            label = part.get("id", part.get("key")) if isinstance(part, dict) else None
            yield from leaves(name, part, (*key, label if isinstance(label, str) else at), line)
    elif isinstance(node, dict):
        field = _text_field(node) if key else None
        for part, value in node.items():
            if part == field or not (field or part.startswith("@") or part in ("_comment", "$schema")):
                yield from leaves(name, value, (*key, str(part)), getattr(part, "line", line))


def catalogue_of(name: str, tree: Any) -> Catalogue:
    """A language's code may be the one key at the top, as in Rails."""
    language = None
    if isinstance(tree, dict):
        language = identify(tree["@@locale"]) if isinstance(tree.get("@@locale"), str) else None
        if (
            len(tree) == 1
            and isinstance(inner := next(iter(tree.values())), dict)
            and (code := identify(next(iter(tree))))
        ):
            language, tree = code, inner
    return Catalogue(name, list(leaves(name, tree)), language)


def read_tree(name: str, tree: Any, title: str, reading: Reading) -> Iterator[Unit]:
    """The languages may be the outermost keys, or the innermost."""
    found, language_of = list(leaves(name, tree)), cache(identify)
    for at in (0, -1):
        labels = [message.key[at] if message.key else 0 for message in found]
        frequent = {label for label, _ in Counter(labels).most_common(300)}
        codes = [language_of(label) if isinstance(label, str) and label in frequent else None for label in labels]
        if len(set(codes) - {None}) > 1 and 2 * codes.count(None) < len(codes):
            rest = slice(1, None) if at == 0 else slice(-1)
            labelled = (
                (code, message._replace(key=message.key[rest]))
                for code, message in zip(codes, found, strict=True)
                if code
            )
            return pair_languages(name, labelled, reading)
    return keys_as_sources(catalogue_of(name, tree), title, reading)
