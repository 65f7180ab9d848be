"""Text in one language: a file, the text files of a folder, or lines."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from ...runtime.errors import InputError
from ...runtime.paths import StrPath, plain_name
from .formats import XML, sniff, stands_alone
from .opener import open_stream
from .pairs import read_units
from .text import Decoding, read_lines
from .units import Reading

_SUFFIXES = (".txt", ".md", ".rst", ".text")


def read_prose(prose: StrPath | Iterable[str], encoding: str | None, language: str | None) -> Iterator[str]:
    """Its lines. Of a translation memory, the source side."""
    if not isinstance(prose, str | os.PathLike):
        yield from prose
    elif os.path.isdir(prose):
        files = sorted(own for own in Path(prose).rglob("*") if plain_name(own.name).endswith(_SUFFIXES))
        if not files:
            raise InputError(
                os.fspath(prose), f"it is no model, and has no file that ends in {', '.join(_SUFFIXES)}; name a text"
            )
        yield from (line for own in files for line in read_prose(own, encoding, language))
    else:
        with open_stream(prose) as stream:
            kind = sniff(stream)
            if kind != XML and not stands_alone(kind):
                yield from read_lines(stream, Decoding(encoding, (language,)))
                return
        yield from (unit.source for unit in read_units(prose, None, Reading.of(language, None, encoding)))
