"""Files that hold one language's messages by key, and pairing two of them."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ....runtime.errors import InputError
from ..languages import primary
from ..units import UNTRANSLATED, NoPairs, Reading, Unit

Key = tuple[str | int, ...]  # a number is a place in a list

PLURALS = ("zero", "one", "two", "few", "many", "other")
_DEVICES = ("iphone", "ipad", "ipod", "mac", "applewatch", "appletv", "applevision")
_KEY = re.compile(r"[A-Za-z]\w*(?:(?:[._:/]+|-(?=\w+[-._]))[\w-]+)+|[a-z]+(?:[A-Z][a-z0-9]+)+", re.A)
_ESCAPE = re.compile(r"\\(?:[uU]([0-9a-fA-F]{4})|(.))", re.S)


class Message(NamedTuple):
    key: Key
    text: str
    line: int
    skipped: str | None = None


class Catalogue(NamedTuple):
    name: str
    messages: Sequence[Message]
    language: str | None = None  # as the file itself names it


def look_like_keys(texts: Sequence[str]) -> bool:
    """Such as `cart.empty.title`, `CART_EMPTY` and `cartEmpty`."""
    return len(texts) > 1 and sum(len(text) < 200 and bool(_KEY.fullmatch(text)) for text in texts) >= 0.7 * len(texts)


def unescaped(text: str) -> str:
    """The backslashes of Android and Apple."""
    plain = _ESCAPE.sub(
        lambda match: chr(int(match[1], 16)) if match[1] else " " if match[2] in "nrt" else match[2], text
    )
    return whole_characters(plain)


def whole_characters(text: str) -> str:
    """Joins the halves of UTF-16 pairs, and drops lone ones."""
    return text if text.isascii() else text.encode("utf-16", "surrogatepass").decode("utf-16", "ignore")


def _by_key(catalogue: Catalogue) -> tuple[dict[Key, Message], Counter[Key]]:
    """As a program would read it, the last of a repeated key counts. With the length of each list."""
    found = {message.key: message for message in catalogue.messages}
    return found, Counter(key[:-1] for key in found if key and isinstance(key[-1], int))


def _unmatched(key: Key, others: dict[Key, Message], reason: str) -> str:
    if key and key[-1] in (*PLURALS, *_DEVICES) and (*key[:-1], "other") in others:
        return f"a {'plural form' if key[-1] in PLURALS else 'variant'} that only one language has"
    return reason


def pair_by_key(source: Catalogue, target: Catalogue) -> Iterator[Unit]:
    """In the source's order. Every message of either file is paired or counted."""
    (sources, source_lists), (targets, target_lists) = _by_key(source), _by_key(target)
    if sources and targets and not sources.keys() & targets.keys():
        raise NoPairs(target.name, f"it has no key in common with {source.name}; name the two languages of one file")
    for message in source.messages:
        other = targets.get(message.key)
        if sources[message.key] is not message:
            reason: str | None = "with a key that comes again"
        elif other is None:
            reason = message.skipped or _unmatched(message.key, targets, UNTRANSLATED)
        elif source_lists[message.key[:-1]] != target_lists[message.key[:-1]]:
            reason = "in lists of different lengths"
        else:
            reason = (
                message.skipped
                or other.skipped
                or (UNTRANSLATED if message.text.strip() and not other.text.strip() else None)
            )
        yield (
            Unit(source.name, message.line, skipped=reason)
            if reason or not other
            else Unit(source.name, message.line, message.text, other.text)
        )
    for message in target.messages:
        if message.key not in sources or targets[message.key] is not message:
            reason = (
                "with a key that comes again"
                if message.key in sources
                else _unmatched(message.key, sources, "with no source")
            )
            yield Unit(target.name, message.line, skipped=message.skipped or reason)


def one_language(name: str, title: str) -> InputError:
    return NoPairs(name, f"it is {title} in one language; name the source language's file before it, or their folder")


def keys_as_sources(catalogue: Catalogue, title: str, reading: Reading) -> Iterator[Unit]:
    """A file by itself is a corpus if its keys are the source text."""
    keys = [str(message.key[-1]) if message.key else "" for message in catalogue.messages]
    same = sum(key == message.text for key, message in zip(keys, catalogue.messages, strict=True))
    if 2 * sum(" " in key.strip() for key in keys) < max(len(keys), 1) or 2 * same > len(keys):
        raise one_language(catalogue.name, title)
    reading.languages.assume(None, catalogue.language)
    for key, message in zip(keys, catalogue.messages, strict=True):
        reason = message.skipped or (None if message.text.strip() else UNTRANSLATED)
        yield (
            Unit(catalogue.name, message.line, skipped=reason)
            if reason
            else Unit(catalogue.name, message.line, key, message.text)
        )


def pair_languages(
    name: str, messages: Iterable[tuple[str, Message]], reading: Reading, first: str | None = None
) -> Iterator[Unit]:
    """Of a file that holds several languages. messages: each with its language. first: the file's source language."""
    languages: dict[str, list[Message]] = {}
    for code, message in messages:
        languages.setdefault(code, []).append(message)
    tags, (source, target) = tuple(languages), reading.languages.wanted
    if first and target and not source:
        tags = tuple(tag for tag in tags if tag == first or primary(tag) == primary(target))
    sides = reading.languages.sides(tags, first)
    if sides is not None and not reading.languages.ambiguous:
        yield from pair_by_key(*(Catalogue(name, languages[tags[at]]) for at in sides))
