"""Two line-aligned files, and `source ||| target` lines."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import count, repeat

from ....runtime.errors import InputError
from .. import passages
from ..opener import Stream
from ..passages import LineCutter, RawLines
from ..text import line_data, preview, read_lines
from ..units import Passage, Reading, Unit

NO_SEPARATOR = "it has no `|||` between source and target; add one, or give the two sides as two files"


@dataclass
class _Aligned(Passage):
    source: RawLines
    target: RawLines

    def sides(self) -> tuple[list[str], list[str]]:
        return self.source.decoded(), self.target.decoded()

    def units(self) -> list[Unit]:
        fields = zip(repeat(self.source.name), count(self.source.first), *self.sides(), repeat(None))
        return list(map(tuple.__new__, repeat(Unit), fields))  # which is twice as quick as calling Unit


@dataclass
class _Joined(Passage):
    lines: RawLines

    def units(self) -> list[Unit]:
        return list(split_joined(self.lines.name, self.lines.decoded(), self.lines.first))


def _unless_small(passage: Passage, lines: int, cutter: LineCutter) -> Iterable[Unit | Passage]:
    """A small file's units go into one passage with those of the files beside it."""
    return passage.units() if cutter.done == lines < passages.PASSAGE_PAIRS else [passage]


def read_aligned(source: Stream, target: Stream, reading: Reading) -> Iterator[Unit | Passage]:
    streams = enumerate((source, target))
    return cut_aligned(
        *(LineCutter(stream.name, line_data(stream, reading.decoding(side))) for side, stream in streams)
    )


def cut_aligned(source: LineCutter, target: LineCutter) -> Iterator[Unit | Passage]:
    """Blank lines at the end of the longer file are skipped pairs; any other difference in length is an error."""
    while lines := min(source.ready(), target.ready()):
        yield from _unless_small(_Aligned(source.take(lines), target.take(lines)), lines, source)
    shorter, longer = (source, target) if target.ready() else (target, source)
    while lines := longer.ready():
        numbers = range(longer.done + 1, longer.done + 1 + lines)
        if any(map(str.strip, longer.take(lines).decoded())):
            while lines := longer.ready():
                longer.take(lines)
            raise InputError(
                shorter.name,
                f"it has {shorter.done} lines, but {longer.name} has {longer.done}; "
                f"line {shorter.done + 1} has no partner. The two files need one line for each sentence pair; "
                "if they are a text and its translation, add --unaligned",
            )
        yield from (Unit(source.name, number) for number in numbers)


def joined_share(text: str) -> float:
    """Of the first lines, those that hold the separator."""
    lines = [line for line in re.split("[\r\n]", text) if line.strip()][:200]
    return sum("|||" in line for line in lines) / max(len(lines), 1)


def is_joined(_stream: Stream, text: str) -> bool:
    return joined_share(text) > 0.5 and not text.lstrip().startswith("<?xml")


def read_joined(stream: Stream, reading: Reading) -> Iterator[Unit | Passage]:
    if not is_joined(stream, preview(stream)):  # it may be no corpus at all, which its first lines should show
        return split_joined(stream.name, read_lines(stream, reading.decoding()))
    return cut_joined(LineCutter(stream.name, line_data(stream, reading.decoding())))


def cut_joined(cutter: LineCutter) -> Iterator[Unit | Passage]:
    while lines := cutter.ready():
        yield from _unless_small(_Joined(cutter.take(lines)), lines, cutter)


def split_joined(name: str, lines: Iterable[str], first_line: int = 1, first_only: bool = False) -> Iterator[Unit]:
    """first_only: a second separator is a word of the target, as it is to fast_align."""
    for number, line in enumerate(lines, first_line):
        sides = line.split("|||")
        if len(sides) > 2 or "||||" in line:  # bars in the text itself: only a separator that stands alone counts
            sides = re.split(r"(?<![^ \t])\|\|\|(?![^ \t])", line, maxsplit=int(first_only))
            if len(sides) != 2:
                raise InputError(name, "it has more than one `|||`; keep one, or give two files", number)
        if len(sides) == 2:
            yield Unit(name, number, sides[0].strip(" "), sides[1].strip(" "))
        elif not line.strip():
            yield Unit(name, number)
        else:
            raise InputError(name, NO_SEPARATOR, number)
