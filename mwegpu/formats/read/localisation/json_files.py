"""One JSON document: messages by key, ARB, Xcode's string catalogues, or a list of records."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from typing import Any

from ....runtime import limits
from ....runtime.errors import InputError
from ..opener import Stream
from ..tables.columns import find_columns
from ..tables.records import flat, read_records
from ..text import Decoding, whole_text
from ..units import FUZZY, LOCKED, OBSOLETE, UNTRANSLATED, Reading, Unit
from ..xml_stream import too_deep
from .catalogues import Catalogue, Key, Message, pair_languages, whole_characters
from .trees import Located, catalogue_of, read_tree

SUFFIXES = (".json", ".jsonc", ".arb", ".xcstrings")

_STRING = r'"(?:[^"\\]++|\\.)*+"?'
_LENIENT = re.compile(rf"({_STRING})|//[^\n]*+|/\*(?:[^*]++|\*(?!/))*+(?:\*/)?", re.S)
_LAST_COMMA = re.compile(rf"({_STRING})|,(?=\s*+[\]}}])", re.S)
_KEYS = re.compile(rf"({_STRING})(\s*+:)?", re.S)
_STATES = {"new": UNTRANSLATED, "needs_review": FUZZY, "stale": OBSOLETE}


def looks_like(stream: Stream, text: str) -> bool:
    """Not if it has a whole object on each of several lines."""
    if re.match(r"\s*\{[^\r\n]*\}[ \t]*[\r\n]\s*\{", text) or stream.suffix in (".jsonl", ".ndjson", ".csv", ".tsv"):
        return False
    return bool(re.match(r'\s*(\{[ \t]*[\r\n]\s*("|//)|\[\s*\{\s*")', text)) or (
        stream.suffix in SUFFIXES and text.lstrip()[:1] in ("{", "[", "/")
    )


def _load(stream: Stream, decoding: Decoding) -> Any:
    """Comments and a last comma are allowed, as editors allow them. Each key knows its line."""
    text = _LENIENT.sub(lambda match: match[1] or "\n" * match[0].count("\n"), whole_text(stream, decoding))
    text = _LAST_COMMA.sub(lambda match: match[1] or "", text)
    try:
        tree = json.loads(text, strict=False, object_pairs_hook=tuple) if text.strip() else ()
    except RecursionError:
        raise too_deep(stream.name) from None
    except ValueError as error:
        cause, line = getattr(error, "msg", error), getattr(error, "lineno", None)
        raise InputError(stream.name, f"it is not valid JSON ({cause}); mend it, or export it again", line) from None

    def key_lines() -> Iterator[int]:
        line, counted = 1, 0
        for match in _KEYS.finditer(text):
            if match[2]:
                line, counted = line + text.count("\n", counted, match.start()), match.start()
                yield line

    def located(node: Any, depth: int) -> Any:
        if depth > limits.XML_DEPTH:
            raise too_deep(stream.name)
        if isinstance(node, tuple):
            return {Located.at(key, next(lines)): located(value, depth + 1) for key, value in node}
        return [located(child, depth + 1) for child in node] if isinstance(node, list) else node

    lines = key_lines()
    return located(tree, 0)


def messages(stream: Stream, decoding: Decoding) -> Catalogue:
    return catalogue_of(stream.name, _load(stream, decoding))


def _fields(node: Any) -> dict[str, Any]:
    return node if isinstance(node, dict) else {}


def _string_units(node: Any, key: Key, line: int, reason: str | None, variant: str = "other") -> Iterator[Message]:
    """Of one language of an entry. A text without variations is keyed as the variant `other`, and so pairs with it."""
    for name, child in _fields(node).items():
        if name == "stringUnit" and isinstance(value := _fields(child).get("value"), str):
            yield Message(
                (*key, variant), whole_characters(value), line, reason or _STATES.get(str(child.get("state")))
            )
        elif name == "variations":
            for label, inner in (item for cases in _fields(child).values() for item in _fields(cases).items()):
                yield from _string_units(inner, (*key, *[variant] * (variant != "other")), line, reason, str(label))
        else:
            yield from _string_units(child, (*key, str(name)), line, reason, variant)


def _string_catalogue(tree: dict[str, Any]) -> Iterator[tuple[str, Message]]:
    """The key is the source text, unless the entry has one of its own."""
    source = str(tree["sourceLanguage"])
    for key, entry in tree["strings"].items():
        entry, line = _fields(entry), key.line
        reason = LOCKED if entry.get("shouldTranslate") is False else _STATES.get(str(entry.get("extractionState")))
        found = {
            code: list(_string_units(localized, (str(key),), line, reason))
            for code, localized in _fields(entry.get("localizations")).items()
        }
        own_text = [message._replace(skipped=reason) for message in found.pop(source, [])]  # Xcode leaves these `new`
        yield from ((source, message) for message in own_text or [Message((str(key), "other"), str(key), line, reason)])
        yield from ((str(code), unit) for code, units in found.items() for unit in units)


def read(stream: Stream, reading: Reading) -> Iterator[Unit]:
    tree = _load(stream, reading.decoding())
    if "sourceLanguage" in _fields(tree) and isinstance(tree.get("strings"), dict):
        stream.facts.format = "Xcode string catalogue"
        return pair_languages(stream.name, _string_catalogue(tree), reading, str(tree["sourceLanguage"]))
    lists = [tree] if isinstance(tree, list) else [value for value in _fields(tree).values() if isinstance(value, list)]
    for records in lists:
        are_records = records and all(isinstance(record, dict) for record in records)
        if are_records and (reading.columns or find_columns(list(flat(records[0], reading)), reading)):
            numbered = ((getattr(next(iter(record), 0), "line", 1), record) for record in records)
            return read_records(stream.name, numbered, reading)
    return read_tree(stream.name, tree, "JSON", reading)
