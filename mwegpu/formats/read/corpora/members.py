"""One file among those of a corpus, and reading it alone or beside its other language."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass

from ....runtime.errors import InputError
from ....runtime.messages import log
from ....runtime.tags import bcp47
from ..documents.blocks import Document
from ..documents.formats import DOCUMENTS, UNALIGNED, read_blocks
from ..languages import best_variant, primary
from ..localisation import mo, po
from ..localisation.catalogues import keys_as_sources, pair_by_key
from ..opener import Stream
from ..subtitles.cues import read_cues
from ..subtitles.timing import pair_by_time
from ..tables import columns
from ..text import preview
from ..units import NoPairs, Passage, Reading, Unit
from . import plain
from .formats import FORMATS, SUBTITLES, TABLE, TEXT, ZIP, by_suffix, is_structured, sniff

Opener = Callable[[], AbstractContextManager[Stream]]

# A file holds both sides, or else how it is paired.
BOTH, KEY, TIME, LINES, SENTENCES = "both", "key", "time", "lines", "sentences"


@dataclass(eq=False)
class Member:
    path: str  # with `/`; what it says of the language counts
    open: Opener
    kind: str = TEXT
    pairing: str = LINES
    stem: str = ""  # see `naming`
    language: str | None = None

    def survey(self, reading: Reading) -> None:
        """By the start of the file."""
        self.path = self.path.replace(os.sep, "/")
        with self.open() as stream:
            self.kind = kind = sniff(stream)
            if is_document(stream, kind, reading):
                self.pairing = SENTENCES
            elif kind in (TEXT, TABLE):
                self.pairing = columns.sides_held(stream, reading) if kind == TABLE else LINES
            elif kind == "joined":
                self.pairing = BOTH if plain.is_joined(stream, preview(stream)) else LINES
            elif kind in ("po", "mo"):
                self.pairing = KEY if (po if kind == "po" else mo).has_keys(stream) else BOTH
            elif kind == "json" and ('"sourceLanguage"' in preview(stream) or stream.suffix == ".xcstrings"):
                self.pairing = BOTH
            else:
                self.pairing = TIME if kind == SUBTITLES else KEY if kind != ZIP and FORMATS[kind].one_sided else BOTH

    @property
    def title(self) -> str:
        if self.pairing == SENTENCES:
            return DOCUMENTS.get(self.kind, UNALIGNED).title
        return "plain text" if self.pairing == LINES else FORMATS[self.kind].title if self.kind in FORMATS else "a zip"


def is_document(stream: Stream, kind: str, reading: Reading) -> bool:
    is_text = not is_structured(kind) and not by_suffix(stream.suffix)
    return kind in DOCUMENTS or (reading.unaligned and is_text)


def read_document(
    stream: Stream, kind: str, reading: Reading, root: str, path: str, side: int | None = None
) -> Document:
    """root, path: see `Document`. side: if that is known."""
    blocks = read_blocks(stream, kind, reading.decoding(side), reading.presplit)
    if not any(any(map(str.isalpha, block.text)) for block in blocks):
        remedy = "" if kind not in DOCUMENTS else "; have any pictures of text recognised first"
        raise NoPairs(stream.name, f"it has no words{remedy}")
    reading.note(stream, DOCUMENTS.get(kind, UNALIGNED).title)
    return Document(stream.name, root, path, blocks)


def read_alone(stream: Stream, kind: str, reading: Reading) -> Iterator[Unit | Passage]:
    """kind: any but ZIP."""
    file_format = FORMATS.get(kind)
    reading.note(stream, file_format.title if file_format else FORMATS[TABLE].title)
    if file_format and file_format.read:
        yield from file_format.read(stream, reading)
    elif file_format and file_format.messages:
        yield from keys_as_sources(file_format.messages(stream, reading.decoding(1)), file_format.title, reading)
    else:
        try:
            yield from columns.read_delimited(stream, reading, need_header=True)
        except NoPairs:
            if reading.columns:
                raise
            raise NoPairs(stream.name, plain.NO_SEPARATOR, 1) from None


def _are_swapped(languages: list[str | None], wanted: list[str | None]) -> bool:
    found, asked = ([code and primary(code) for code in codes] for codes in (languages, wanted))
    crossed = any(code and code == other for code, other in zip(found, asked[::-1], strict=True))
    return crossed and not any(code and code == other for code, other in zip(found, asked, strict=True))


def _assume(reading: Reading, names: list[str], languages: list[str | None]) -> None:
    reading.languages.assume(*languages)
    for side, (name, code, wanted) in enumerate(zip(names, languages, reading.languages.wanted, strict=True)):
        if code and wanted and not best_variant(name, side, wanted, [code]):
            log.warning(
                "%s is named as %s, but is read as %s; check the files and the flags", name, bcp47(code), bcp47(wanted)
            )


def read_together(source: Member, target: Member, reading: Reading) -> Iterator[Unit | Passage]:
    """Two files of one language each."""
    if source.pairing != LINES and _are_swapped([source.language, target.language], reading.languages.wanted):
        log.info("%s is in the source language, so it is read as the source", target.path)
        source, target = target, source
    with source.open() as first, target.open() as second:
        pairings = {KEY if member.pairing == BOTH else member.pairing for member in (source, target)}
        if len(pairings) > 1:
            problem = f"it is {target.title}, but {first.name} is {source.title}; give both languages in one format"
            raise InputError(second.name, problem)
        streams, decodings = (first, second), (reading.decoding(0), reading.decoding(1))
        reading.note(first, source.title)
        reading.note(second, target.title)
        if source.pairing == LINES:
            yield from plain.read_aligned(first, second, reading)
        elif source.pairing == TIME:
            _assume(reading, [first.name, second.name], [source.language, target.language])
            yield from pair_by_time([first.name, second.name], *map(read_cues, streams, decodings))
        else:
            readers = [FORMATS[member.kind].messages for member in (source, target)]
            found = [read(*arguments) for read, *arguments in zip(readers, streams, decodings, strict=True) if read]  # type: ignore[arg-type]
            languages = [
                catalogue.language or named.language for catalogue, named in zip(found, (source, target), strict=True)
            ]
            step = -1 if _are_swapped(languages, reading.languages.wanted) else 1
            _assume(reading, [first.name, second.name][::step], languages[::step])
            yield from pair_by_key(*found[::step])
