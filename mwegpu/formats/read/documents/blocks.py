"""What every reader of documents gives: the text in blocks, in reading order."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

KINDS = PARAGRAPH, HEADING, ITEM, CELL = range(4)

_UNSPACED = "[\u2e80-\u9fff\uf900-\ufaff\uff00-\uff9f]"  # Chinese and Japanese, whose lines break anywhere
_BREAK_IN_UNSPACED = re.compile(rf"(?<={_UNSPACED})[ \t]*\n\s*(?={_UNSPACED})")


class Block(NamedTuple):
    text: str
    kind: int = PARAGRAPH


class Document(NamedTuple):
    name: str  # for messages
    root: str  # the file or the folder that the user named
    path: str  # below that folder, with `/`; or the file's own name
    blocks: list[Block]


def on_one_line(text: str) -> str:
    return " ".join(_BREAK_IN_UNSPACED.sub("", text).split())


def tidied(blocks: Iterable[Block]) -> list[Block]:
    return [Block(text, block.kind) for block in blocks if (text := on_one_line(block.text))]
