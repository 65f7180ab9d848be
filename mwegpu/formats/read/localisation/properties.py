"""Java's .properties files."""

from __future__ import annotations

from ....runtime.errors import InputError
from ..opener import Stream
from ..text import Decoding, whole_text
from .catalogues import Catalogue, Message, whole_characters


def messages(stream: Stream, decoding: Decoding) -> Catalogue:
    """As Java does, it reads what is not UTF-8 as Latin-1."""
    import javaproperties

    found, line, text = [], 1, whole_text(stream, decoding, "iso-8859-1")
    try:
        for element in javaproperties.parse(text):
            if isinstance(element, javaproperties.KeyValue):
                value = whole_characters(element.value)
                value = value.replace("''", "'") if "{" in value else value  # as MessageFormat has it
                found.append(Message((element.key,), value, line))
            line += element.source.count("\n")
    except javaproperties.InvalidUEscapeError as error:
        raise InputError(
            stream.name, f"{error.escape} is not an escape; write four hex digits after \\u", line
        ) from None
    return Catalogue(stream.name, found)
