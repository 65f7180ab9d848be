"""Monolingual text: plain, or CoNLL-U with its lemmas and tags."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator

from ..formats.read import conllu
from ..formats.read.conllu import Word
from ..formats.read.corpora.object_lists import Strings
from ..formats.read.opener import open_stream
from ..formats.read.text import Decoding, read_lines
from ..runtime.paths import StrPath
from .phrases import words_of


def _plain(lines: Iterable[str]) -> Iterator[list[Word]]:
    return ([Word(token, token, "", "", 0, "") for token in words_of(line)] for line in lines)


def read_words(text: StrPath | Iterable[str], decoding: Decoding) -> Iterator[list[Word]]:
    """A file, or lines. A word of plain text is its own lemma, and has no tag."""
    if not isinstance(text, str | os.PathLike):
        yield from _plain(Strings(text, "the text", next(iter(decoding.languages), None)))
        return
    with open_stream(text) as stream:
        yield from (
            conllu.read_stream(stream, decoding) if conllu.looks_like(stream) else _plain(read_lines(stream, decoding))
        )
