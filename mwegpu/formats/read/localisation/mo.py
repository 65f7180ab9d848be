"""gettext's compiled catalogues. An entry's number stands for its line."""

from __future__ import annotations

import re
import struct
from collections.abc import Iterator

from ....runtime import limits
from ....runtime.errors import InputError
from ..opener import Stream, too_large
from ..text import Decoding
from ..units import NoPairs, Reading, Unit
from .catalogues import Catalogue, look_like_keys
from .po import Entry, catalogue_of, units_of

_ORDERS = {b"\xde\x12\x04\x95": "<", b"\x95\x04\x12\xde": ">"}


def looks_like(stream: Stream, _text: str) -> bool:
    return stream.head[:4] in _ORDERS


def _entries(stream: Stream) -> list[Entry]:
    data, entries, encoding, total = stream.whole_bytes(), list[Entry](), "utf-8", 0
    try:
        order = _ORDERS[data[:4]]
        count, *tables = struct.unpack_from(f"{order}3I", data, 8)
        for number in range(count):
            spans = [struct.unpack_from(f"{order}2I", data, table + 8 * number) for table in tables]
            if any(start + size > len(data) for size, start in spans):
                raise ValueError("a string lies past the end")
            if (total := total + spans[0][0] + spans[1][0] + 16) > limits.CATALOGUE_BYTES:  # strings may overlap
                raise too_large(stream.name)
            source, target = (data[start : start + size] for size, start in spans)
            if not source and (charset := re.search(rb"charset=(?!CHARSET)([\w-]+)", target)):
                encoding = charset[1].decode()
            context, _, text = source.decode(encoding, "replace").rpartition("\x04")
            fields = dict(zip(("msgid", "msgid_plural"), text.split("\0"), strict=False))
            fields |= {f"msgstr[{at}]": own for at, own in enumerate(target.decode(encoding, "replace").split("\0"))}
            entries.append(Entry(number + 1, None, fields | ({"msgctxt": context} if context else {})))
    except InputError:
        raise
    except (struct.error, ValueError, LookupError) as error:
        raise InputError(stream.name, f"the catalogue is damaged ({error}); name its .po file instead") from None
    stream.facts.encoding = encoding.upper()
    return entries


def read(stream: Stream, reading: Reading) -> Iterator[Unit]:
    entries = _entries(stream)
    if look_like_keys([own.fields["msgid"] for own in entries if not own.is_header]):
        raise NoPairs(stream.name, "its msgids are keys, not text; name the source language's file before it")
    return units_of(stream.name, entries, reading)


def messages(stream: Stream, _decoding: Decoding) -> Catalogue:
    return catalogue_of(stream.name, _entries(stream))


def has_keys(stream: Stream) -> bool:
    """Of one that is small enough to be read twice."""
    return stream.whole and look_like_keys([own.fields["msgid"] for own in _entries(stream) if not own.is_header])
