"""CoNLL-U, a sentence at a time. Faults are reported with their line, which the `conllu` package does not give."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from ...runtime.errors import InputError
from ...runtime.paths import StrPath
from .opener import Stream, open_stream
from .text import UTF8_OR_MARKED, Decoding, preview, read_lines

_NOT_A_WORD = re.compile(r"[0-9]+[-.][0-9]+")  # a multiword token or an empty node


class Word(NamedTuple):
    form: str
    lemma: str  # the form, where the file has none
    upos: str
    features: str
    head: int  # from 1; 0 for the root, and where the file has none
    relation: str


def looks_like(stream: Stream) -> bool:
    lines = [line for line in re.split("[\r\n]", preview(stream)) if line.strip() and not line.startswith("#")]
    return stream.suffix in (".conllu", ".conll") or bool(
        lines and re.match(r"[0-9]+([-.][0-9]+)?(\t[^\t]*){7}", lines[0])
    )


def read_stream(stream: Stream, decoding: Decoding) -> Iterator[list[Word]]:
    words: list[Word] = []
    lines: list[int] = []

    def finished() -> Iterator[list[Word]]:
        for word, line in zip(words, lines, strict=True):
            if word.head > len(words):
                raise InputError(
                    stream.name,
                    f"the head {word.head} is out of range: the sentence has {len(words)} words; mend it",
                    line,
                )
        if words:
            yield words.copy()
        words.clear()
        lines.clear()

    for number, line in enumerate(read_lines(stream, decoding), 1):
        if not line.strip():
            yield from finished()
        if not line.strip() or line.lstrip().startswith("#"):
            continue
        fields = [field.strip() for field in line.split("\t")]
        if len(fields) < 10 or any(fields[10:]):
            raise InputError(
                stream.name,
                f"it has {len(fields)} fields, but CoNLL-U has 10, separated by tabs; mend it",
                number,
            )
        if _NOT_A_WORD.fullmatch(fields[0]):
            if fields[0].startswith("1-"):
                yield from finished()
            continue
        if fields[0] == "1":  # the blank line before it may be lost
            yield from finished()
        if fields[0] != str(len(words) + 1):
            raise InputError(
                stream.name,
                f"the word's number is {fields[0]!r}, where {len(words) + 1} is due; mend it",
                number,
            )
        if not re.fullmatch("[0-9]+|_", fields[6]):
            raise InputError(
                stream.name,
                f"the head {fields[6]!r} is out of range: it must be a word's number or 0; mend it",
                number,
            )
        lemma = fields[1] if fields[2] in ("_", "") else fields[2]
        words.append(Word(fields[1], lemma, fields[3], fields[5], int(fields[6].replace("_", "0")), fields[7]))
        lines.append(number)
    yield from finished()


def read_sentences(path: StrPath, decoding: Decoding = UTF8_OR_MARKED) -> Iterator[list[Word]]:
    with open_stream(path) as stream:
        yield from read_stream(stream, decoding)
