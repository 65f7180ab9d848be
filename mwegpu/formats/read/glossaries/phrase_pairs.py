"""Pairs of expressions, one at a time and in their file's order: from a glossary, a table or a Moses phrase table."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack

from ....runtime.errors import InputError
from ....runtime.paths import StrPath
from ..corpora import plain
from ..opener import open_stream
from ..tables.lists import count_lines
from ..text import preview, read_lines
from .termbases import decoding_for, stream_termbase

SEPARATOR = " ||| "


class PairFile:
    """It is open from the start, so that a pipe's format is known before it is read. It can be read once."""

    def __init__(self, path: StrPath, encoding: str | None, languages: Sequence[str | None]) -> None:
        self.name, self._languages, self._decoding = os.fspath(path), languages, decoding_for(encoding, languages)
        self._open = ExitStack()
        self._stream = self._open.enter_context(open_stream(self.name))
        self.is_phrase_table = not self._stream.is_zip and plain.is_joined(self._stream, preview(self._stream))

    def __length_hint__(self) -> int:
        return (self.is_phrase_table and count_lines(self.name)) or 0

    def __iter__(self) -> Iterator[tuple[str, str, str]]:
        """Source, target and, of a phrase table, the line."""
        with self._open:
            yield from self._of_phrase_table() if self.is_phrase_table else self._of_glossary()

    def _of_phrase_table(self) -> Iterator[tuple[str, str, str]]:
        for number, line in enumerate(read_lines(self._stream, self._decoding), 1):
            source, bars, rest = line.partition("|||")
            if line.strip() and not bars:
                raise InputError(self.name, "it has no `|||`; write `source ||| target ||| scores`", number)
            yield source.strip(" \t"), rest.partition("|||")[0].strip(" \t"), line

    def _of_glossary(self) -> Iterator[tuple[str, str, str]]:
        termbase = stream_termbase(self._stream, self._decoding, self._languages, row_by_row=True)
        return ((record["source"], record["target"], "") for record in termbase.records)
