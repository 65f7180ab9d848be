"""Reference translations: `expression<TAB>reference<TAB>reference...`, or such a spreadsheet."""

from __future__ import annotations

import os
from typing import NamedTuple

import regex

from ..formats.read.tables.lists import in_order, read_cells
from ..formats.read.text import UTF8_OR_MARKED, Decoding
from ..language.folding import fold
from ..language.tokenizers import Tokenizer
from ..runtime.errors import InputError
from ..runtime.paths import StrPath
from ..words.text import Text

_WORDS = Tokenizer()
_NO_LETTERS = regex.compile(r"[^\p{L}\p{M}\p{N}]+")


class Reference(NamedTuple):
    expression: str
    targets: list[str]


def read_references(path: StrPath, decoding: Decoding = UTF8_OR_MARKED) -> list[Reference]:
    """An expression on several lines gets the references of them all."""
    targets: dict[str, list[str]] = {}
    header, rows = read_cells(path, decoding)
    for line, cells in in_order(os.fspath(path), header, rows, ("source", "target")) if "source" in header else rows:
        if not (cells[0] and any(cells[1:])):
            raise InputError(
                os.fspath(path),
                "it has no reference; write the expression, a tab, and its translations",
                line,
            )
        targets.setdefault(cells[0], []).extend(cell for cell in cells[1:] if cell)
    if not targets:
        raise InputError(os.fspath(path), "it holds no references; write `expression<TAB>translation` lines")
    return [Reference(*item) for item in targets.items()]


def comparable(phrase: str, text: Text | None = None) -> tuple[str, ...]:
    """The tokens by which two translations are compared: a pretokenised model's own, or else those of `words`."""
    if text is not None and text.is_verbatim:
        return tuple(text.keys(phrase))
    # Text without spaces is compared character by character, so that segmentation is of no account.
    return tuple(fold(token) for token, _ in _WORDS.split(phrase, list))


def letters(phrase: str) -> str:
    """What is left of it without case, spaces and punctuation."""
    return str(_NO_LETTERS.sub("", fold(phrase)))
