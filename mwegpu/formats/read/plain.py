"""Two line-aligned files, and `source ||| target` lines."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import zip_longest

from ...runtime.errors import InputError
from .opener import Stream
from .text import read_lines
from .units import Reading, Unit

NO_SEPARATOR = "it has no `|||` between source and target; add one, or give the two sides as two files"


def read_aligned(source: Stream, target: Stream, reading: Reading) -> Iterator[Unit]:
    """Blank lines at the end of the longer file are skipped pairs; any other difference in length is an error."""
    lines = zip_longest(read_lines(source, reading.decoding(0)), read_lines(target, reading.decoding(1)))
    paired, new = 0, tuple.__new__  # which is twice as quick as calling Unit
    for number, (first, second) in enumerate(lines, 1):
        if first is not None and second is not None:
            paired = number
            yield new(Unit, (source.name, number, first, second, None))
        elif not (first or second or "").strip():
            yield Unit(source.name, number)
        else:
            shorter, longer = (source, target) if first is None else (target, source)
            raise InputError(
                shorter.name,
                f"it has {paired} lines, but {longer.name} has {number + sum(1 for _ in lines)}; "
                f"line {paired + 1} has no partner. The two files need one line for each sentence pair",
            )


def joined_share(text: str) -> float:
    """Of the first lines, those that hold the separator."""
    lines = [line for line in re.split("[\r\n]", text) if line.strip()][:200]
    return sum("|||" in line for line in lines) / max(len(lines), 1)


def is_joined(_stream: Stream, text: str) -> bool:
    return joined_share(text) > 0.5 and not text.lstrip().startswith("<?xml")


def read_joined(stream: Stream, reading: Reading) -> Iterator[Unit]:
    return split_joined(stream.name, read_lines(stream, reading.decoding()))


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
