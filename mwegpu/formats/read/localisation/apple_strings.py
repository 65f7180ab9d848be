"""Apple's .strings files."""

from __future__ import annotations

import re

from ....runtime.errors import InputError
from ..opener import Stream
from ..text import Decoding, whole_text
from .catalogues import Catalogue, Message, unescaped

_SPACE = r"(?:\s++|//[^\n]*+|/\*(?:[^*]++|\*(?!/))*+\*/)*+"
_STRING = r'"(?:[^"\\]++|\\.)*+"|[\w.$:/-]++'
_BLANK = re.compile(_SPACE)
_ENTRY = re.compile(rf"({_STRING}){_SPACE}(?:={_SPACE}({_STRING}){_SPACE})?;", re.S)


def looks_like(_stream: Stream, text: str) -> bool:
    entry = _ENTRY.match(text, _BLANK.match(text).end())  # type: ignore[union-attr]
    return bool(entry and entry[2] and entry[1].startswith('"'))


def _value(written: str) -> str:
    return unescaped(written[1:-1]) if written.startswith('"') else written


def messages(stream: Stream, decoding: Decoding) -> Catalogue:
    text, found, line, counted, at = whole_text(stream, decoding), [], 1, 0, 0
    while (at := _BLANK.match(text, at).end()) < len(text):  # type: ignore[union-attr]
        line, counted = line + text.count("\n", counted, at), at
        if not (entry := _ENTRY.match(text, at)):
            raise InputError(stream.name, 'it is not `"key" = "text";`; mend the entry, or close the comment', line)
        found.append(Message((_value(entry[1]),), _value(entry[2] or entry[1]), line))
        at = entry.end()
    return Catalogue(stream.name, found)
