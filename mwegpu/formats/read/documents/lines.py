"""From lines that were broken to fit a page, back to paragraphs."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .blocks import ITEM, PARAGRAPH, Block

_BULLET = re.compile(r"(?:[•◦▪■●‣·\uf0a7\uf0b7]\s*|[-–*]\s+)(?=\S)")
_NUMBERED = re.compile(r"\d{1,2}[.)]\s")
_ENDED = re.compile(r"""[.!?:。！？؟।]["'”’»)]?$""")
_WORD = re.compile(r"\w+(?:-\w+)*")
_BROKEN = re.compile(r"(\w+)[-‐\xad]$")
_CONJUNCTIONS = ("and", "or", "und", "oder", "bzw", "sowie", "en", "of", "och", "og", "eller", "ja", "tai", "és")
_SLACK = 3  # characters, that a full line may lack beside the next one's first word


class PrintedLine(NamedTuple):
    text: str
    room: float  # the characters that would still fit after it
    kind: int = PARAGRAPH
    apart: bool = False  # whether space, an indent or a new column sets it off from the line before


def _goes_on(before: PrintedLine, line: PrintedLine) -> bool:
    if not (before.text and line.text) or before.kind != line.kind or _BULLET.match(line.text):
        return False
    if _ENDED.search(before.text):
        if line.apart or _NUMBERED.match(line.text):
            return False
    elif line.text[0].islower() and (before.room < len(before.text) or not line.apart):
        return True
    first_word = line.text.split()[0] if " " in line.text or line.text.isascii() else ""
    return before.room <= len(first_word) + _SLACK and not (line.apart and len(before.text) < 30)


def _ending(text: str, following: str, words: Counter[str]) -> str:
    """A line with what joins it to the next. A hyphen stays if the document writes the word with one elsewhere."""
    broken, rest = _BROKEN.search(text[-60:]), _WORD.match(following)
    if not (broken and rest) or rest[0] in _CONJUNCTIONS:  # `Vor- und Nachteile`
        return f"{text}\n"
    whole, hyphenated = (words[f"{broken[1]}{joint}{rest[0]}".lower()] for joint in ("", "-"))
    is_compound = hyphenated > whole or not (whole or (rest[0][0].islower() and not broken[1].isupper()))
    return text[:-1] + "-" * ((is_compound or broken[1][-1].isdigit()) and text[-1] != "\xad")


def rejoined(lines: Sequence[PrintedLine]) -> Iterator[Block]:
    words, held = Counter(word for line in lines for word in _WORD.findall(line.text.lower())), ""
    for line, following in zip(lines, [*lines[1:], PrintedLine("", 0)], strict=False):
        if _goes_on(line, following):
            held += _ending(line.text, following.text, words)
            continue
        text, held = held + line.text, ""
        bullet = _BULLET.match(text)
        yield Block(text[bullet.end() :], ITEM) if bullet else Block(text, line.kind)
