"""A pair's alignment as a matrix of characters."""

from __future__ import annotations

import unicodedata

from mwegpu_kernels.host.links import unpack

from ..runtime.errors import check_range
from .decoding import Decoder

_MARKS = {(True, True): "█", (True, False): "F", (False, True): "R"}
_LEGEND = "█ both directions   F forward only   R reverse only   + a posterior of 0.1 or more"


def _width(text: str) -> int:
    return sum(0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text)


def draw(decoder: Decoder, number: int) -> str:
    """Source words run down the left; each target word hangs below its column. number: from 1."""
    check_range("--pair", number, 1, len(decoder.texts[0].side.offsets) - 1)
    source, target = (text.tokens(number - 1) for text in decoder.texts)
    if not source:
        return f"Pair {number} was skipped when the corpus was read."
    grid = [["·"] * len(target) for _ in source]
    for i, j, forward, reverse, *best in zip(*unpack(decoder.cells(number - 1, number)[0].values), strict=True):
        grid[i][j] = _MARKS.get((best[0], best[1]), "+" if max(forward, reverse) >= 0.1 else "·")
    margin = max(map(_width, source))
    lines = [f"{' ' * (margin - _width(word))}{word} {' '.join(row)}" for word, row in zip(source, grid, strict=True)]
    lines += [f"{' ' * margin} {'│ ' * j}└ {target[j]}" for j in reversed(range(len(target)))]
    return "\n".join([f"Pair {number}", *lines, _LEGEND])
