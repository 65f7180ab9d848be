"""A corpus in passages: runs of pairs that can be sent to another process and be parsed there.

Cleaning judges a passage as a whole. So their bounds depend on the corpus alone, never on threads or ranks.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import starmap
from typing import Any, NamedTuple

import numpy as np

from mwegpu_kernels.arrays import Array

from ...runtime import limits
from .text import decode_lines, too_long
from .units import Passage, Unit

PASSAGE_PAIRS = 2**13
_PASSAGE_BYTES = 2**23  # a passage of long lines ends sooner


@dataclass
class Parsed(Passage):
    held: list[Unit]

    def units(self) -> list[Unit]:
        return self.held

    def __reduce__(self) -> tuple[Any, ...]:
        """Columns are pickled five times as fast as rows."""
        return _from_columns, tuple(zip(*self.held, strict=True))


def _from_columns(*columns: Iterable[Any]) -> Parsed:
    return Parsed(list(starmap(Unit, zip(*columns, strict=True))))


class Break(Passage):
    """It holds nothing, and ends the passage before it."""

    def units(self) -> list[Unit]:
        return []


def passages(items: Iterable[Unit | Passage]) -> Iterator[Passage]:
    """With the single units gathered into passages too."""
    held, size = list[Unit](), 0
    for item in items:
        if isinstance(item, Unit):
            held.append(item)
            size += len(item.source) + len(item.target)
            if size < _PASSAGE_BYTES and len(held) < PASSAGE_PAIRS:
                continue
        if held:
            yield Parsed(held)
            held, size = [], 0
        if not isinstance(item, Unit | Break):
            yield item
    if held:
        yield Parsed(held)


class RawLines(NamedTuple):
    """Whole lines of a file, not decoded yet."""

    name: str
    first: int  # line number
    pieces: list[Array]  # bytes; as arrays, they travel between processes without a copy

    def decoded(self) -> list[str]:
        return decode_lines(self.name, self.first, b"".join(piece.data for piece in self.pieces))


class LineCutter:
    """Cuts whole lines off the blocks of `text.line_data`, without decoding them."""

    def __init__(self, name: str, blocks: Iterable[bytes], done: int = 0) -> None:
        """done: the lines of the file that come before the blocks."""
        self.name, self.done, self._blocks = name, done, iter(blocks)
        self._held: deque[memoryview] = deque()
        self._size, self._ends = 0, np.zeros(0, np.int64)  # of what is held; the latter are just past each LF

    def _add(self, block: bytes) -> None:
        ends = np.flatnonzero(np.frombuffer(block, np.uint8) == ord("\n")) + (self._size + 1)
        self._size, self._ends = self._size + len(block), np.append(self._ends, ends)
        self._held.append(memoryview(block))

    def ready(self) -> int:
        """How many lines the next passage has; 0 at the end."""
        wanted = PASSAGE_PAIRS - self.done % PASSAGE_PAIRS
        while len(self._ends) < wanted and (self._size < _PASSAGE_BYTES or not len(self._ends)):
            if self._size > limits.LINE_BYTES + 2:
                raise too_long(self.name, self.done + 1)
            if (block := next(self._blocks, None)) is None:
                unended = b"".join(self._held)[self._ends[-1] if len(self._ends) else 0 :]
                if unended.removeprefix("\ufeff".encode()).strip(b"\x1a"):
                    self._add(b"\n")
                break
            self._add(block)
        return min(wanted, len(self._ends), max(int(np.searchsorted(self._ends, _PASSAGE_BYTES)), 1))

    def take(self, lines: int) -> RawLines:
        """At most as many as are ready."""
        taken, left = RawLines(self.name, self.done + 1, []), int(self._ends[lines - 1])
        self._size, self._ends, self.done = self._size - left, self._ends[lines:] - left, self.done + lines
        while left:
            piece = self._held.popleft()
            if len(piece) > left:
                self._held.appendleft(piece[left:])
            taken.pieces.append(np.frombuffer(piece[:left], np.uint8))
            left -= len(taken.pieces[-1])
        return taken
