"""gettext's compiled catalogues. An entry's number stands for its line."""

from __future__ import annotations

import re
import struct
from collections.abc import Iterable, Iterator, Sequence

from ....runtime import limits
from ....runtime.errors import InputError
from ..opener import Stream, too_large
from ..text import Decoding
from ..units import NoPairs, Reading, Unit
from .catalogues import Catalogue, look_like_keys
from .po import PoEntry, catalogue_of, units_of

_ORDERS = {b"\xde\x12\x04\x95": "<", b"\x95\x04\x12\xde": ">"}
_NO_MACRO = 2**32 - 1


def looks_like(stream: Stream, _text: str) -> bool:
    return stream.head[:4] in _ORDERS


def _strings(data: bytes, order: str) -> Iterator[Sequence[Iterable[bytes]]]:
    """Each entry's source and target, in pieces. Those that depend on the system, by a `%<PRIu64>`, come last."""

    def numbers(at: int, count: int) -> tuple[int, ...]:
        return struct.unpack_from(f"{order}{count}I", data, at)

    def piece(size: int, start: int) -> bytes:
        if start + size > len(data):
            raise ValueError("a string lies past the end")
        return data[start : start + size]

    def dependent(at: int, macros: int) -> Iterator[bytes]:
        start = numbers(at, 1)[0]
        for size, macro in (numbers(offset, 2) for offset in range(at + 4, len(data), 8)):
            if macro == _NO_MACRO:
                yield piece(size, start).removesuffix(b"\0")
                return
            name = piece(*numbers(macros + 8 * macro, 2)).rstrip(b"\0")
            yield piece(size, start) + (b"" if name == b"I" else b"<%s>" % name)  # `I` asks for the locale's digits
            start += size

    revision, count, *tables = numbers(4, 4)
    yield from ([[piece(*numbers(table + 8 * number, 2))] for table in tables] for number in range(count))
    if revision & 0xFFFF:
        macros, count, *tables = numbers(32, 4)
        yield from (
            [dependent(numbers(table + 4 * number, 1)[0], macros) for table in tables] for number in range(count)
        )


def _entries(stream: Stream) -> list[PoEntry]:
    data, entries, encoding, total = stream.whole_bytes(), list[PoEntry](), "utf-8", 0

    def within_limit(piece: bytes) -> bytes:
        nonlocal total
        if (total := total + len(piece) + 8) > limits.CATALOGUE_BYTES:  # strings may overlap
            raise too_large(stream.name)
        return piece

    try:
        for number, sides in enumerate(_strings(data, _ORDERS[data[:4]])):
            source, target = (b"".join(map(within_limit, pieces)) for pieces in sides)
            if not source and (charset := re.search(rb"charset=(?!CHARSET)([\w-]+)", target)):
                encoding = charset[1].decode()
            context, _, text = source.decode(encoding, "replace").rpartition("\x04")
            fields = dict(zip(("msgid", "msgid_plural"), text.split("\0"), strict=False))
            fields |= {f"msgstr[{at}]": form for at, form in enumerate(target.decode(encoding, "replace").split("\0"))}
            entries.append(PoEntry(number + 1, None, fields | ({"msgctxt": context} if context else {})))
    except InputError:
        raise
    except (struct.error, ValueError, LookupError) as error:
        raise InputError(stream.name, f"the catalogue is damaged ({error}); name its .po file instead") from None
    stream.facts.encoding = encoding.upper()
    return entries


def read(stream: Stream, reading: Reading) -> Iterator[Unit]:
    entries = _entries(stream)
    if look_like_keys([entry.fields["msgid"] for entry in entries if not entry.is_header]):
        raise NoPairs(stream.name, "its msgids are keys, not text; name the source language's file before it")
    return units_of(stream.name, entries, reading)


def messages(stream: Stream, _decoding: Decoding) -> Catalogue:
    return catalogue_of(stream.name, _entries(stream))


def has_keys(stream: Stream) -> bool:
    """Of one that is small enough to be read twice."""
    return stream.whole and look_like_keys([entry.fields["msgid"] for entry in _entries(stream) if not entry.is_header])
