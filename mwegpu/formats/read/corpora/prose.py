"""Text in one language: a file, the text files of a folder, or lines."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from ....runtime.errors import InputError
from ....runtime.paths import StrPath, plain_name
from ..documents.blocks import Document
from ..documents.formats import DOCUMENTS, read_blocks
from ..opener import open_stream
from ..subtitles.cues import read_cues
from ..text import Decoding, read_lines
from ..units import NoPairs, Reading, read_each, units_of
from .archives import read_stream
from .formats import FORMATS, SUBTITLES, is_structured, sniff
from .object_lists import Strings

_SUFFIXES = (".txt", ".rst", ".text", *(document_format.suffixes[0] for document_format in DOCUMENTS.values()))


def _unless_faulty(lines: Iterator[str]) -> Iterator[str]:
    try:
        yield from lines
    except InputError as error:
        raise NoPairs(*str(error).split(": ", 1)) from None  # type: ignore[arg-type]


def read_prose(prose: StrPath | Iterable[str], encoding: str | None, language: str | None) -> Iterator[str]:
    """Its lines. Of a document, its blocks; of messages or subtitles, their texts; of a memory, the source side."""
    if not isinstance(prose, str | os.PathLike):
        yield from Strings(prose, "the text", language)
    elif os.path.isdir(prose):
        files = sorted(path for path in Path(prose).rglob("*") if plain_name(path.name).endswith(_SUFFIXES))
        if not files:
            raise InputError(
                os.fspath(prose), f"it is no model, and has no file that ends in {', '.join(_SUFFIXES)}; name a text"
            )
        yield from read_each(_unless_faulty(read_prose(file, encoding, language)) for file in files)
    else:
        with open_stream(prose) as stream:
            kind = sniff(stream)
            if kind in DOCUMENTS:
                yield from (block.text for block in read_blocks(stream, kind, Decoding(encoding, (language,))))
            elif not is_structured(kind):
                yield from read_lines(stream, Decoding(encoding, (language,)))
            elif kind == SUBTITLES:
                yield from (cue.text for cue in read_cues(stream, Decoding(encoding, (language,))))
            elif kind in FORMATS and FORMATS[kind].one_sided and (messages := FORMATS[kind].messages):
                yield from (
                    message.text
                    for message in messages(stream, Decoding(encoding, (language,))).messages
                    if not message.skipped
                )
            else:
                reading = Reading.of(language, None, encoding)
                for item in read_stream(stream, reading):
                    yield from (
                        (block.text for block in item.blocks)
                        if isinstance(item, Document)
                        else (unit.source for unit in units_of([item]))
                    )
                reading.languages.check(stream.name)
