"""Text in one language: a file, the text files of a folder, or lines."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from ...runtime.errors import InputError
from ...runtime.paths import StrPath, plain_name
from .archives import read_stream
from .formats import FORMATS, SUBTITLES, is_structured, sniff
from .opener import open_stream
from .subtitles import read_cues
from .text import Decoding, read_lines
from .units import Reading, units_of

_SUFFIXES = (".txt", ".md", ".rst", ".text")


def read_prose(prose: StrPath | Iterable[str], encoding: str | None, language: str | None) -> Iterator[str]:
    """Its lines. Of a file of messages or subtitles, their texts; of a translation memory, the source side."""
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
            if not is_structured(kind):
                yield from read_lines(stream, Decoding(encoding, (language,)))
            elif kind == SUBTITLES:
                yield from (own.text for own in read_cues(stream, Decoding(encoding, (language,))))
            elif kind in FORMATS and FORMATS[kind].one_sided and (messages := FORMATS[kind].messages):
                yield from (
                    own.text for own in messages(stream, Decoding(encoding, (language,))).messages if not own.skipped
                )
            else:
                reading = Reading.of(language, None, encoding)
                yield from (unit.source for unit in units_of(read_stream(stream, reading)))
                reading.languages.check(stream.name)
