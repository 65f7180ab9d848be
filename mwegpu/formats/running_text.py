"""Monolingual text: plain, or CoNLL-U with its lemmas and tags."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator

from ..corpus.phrases import words_of
from . import conllu
from .conllu import Word
from .opener import StrPath, open_stream
from .text import Decoding, read_lines


def _plain(lines: Iterable[str]) -> Iterator[list[Word]]:
    return ([Word(token, token, "", "", 0, "") for token in words_of(line)] for line in lines)


def read_words(text: StrPath | Iterable[str], decoding: Decoding) -> Iterator[list[Word]]:
    """A file, or lines. A word of plain text is its own lemma, and has no tag."""
    if not isinstance(text, str | os.PathLike):
        yield from _plain(text)
        return
    with open_stream(text) as stream:
        yield from (
            conllu.read_stream(stream, decoding) if conllu.looks_like(stream) else _plain(read_lines(stream, decoding))
        )
