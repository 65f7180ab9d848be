"""Sentence alignment, in plain loops."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence

from ..arrays import Words
from . import MATCHED, MOST, SOURCE_ONLY, TARGET_ONLY

Bead = tuple[int, int, int, int]  # the sentences before it on each side, and its own


def evidence(
    span: Words,
    sentence: Words,
    t: Mapping[tuple[int, int], float],
    u: Sequence[float],
    unknown: Sequence[float],
    w: float,
) -> float:
    left_open = 1 - sum(prob for e in span for (given, _), prob in t.items() if given == e) / max(len(span), 1)
    ratios = (
        sum(t.get((e, f), 0) for e in span) / max(len(span), 1) / u[f] + left_open + (1 - left_open) * unknown[f]
        for f in sentence
    )
    return sum(math.log(w * ratio + 1 - w) for ratio in ratios)


def paths(
    sizes: tuple[int, int],
    score: Callable[[Bead], float],
    transitions: Sequence[Sequence[float]],
    start: Bead = (0, 0, 0, 0),
) -> Iterator[tuple[list[Bead], float]]:
    """Every way on from the bead `start`, with its log weight."""

    def way(bead: Bead) -> int:
        return MATCHED if bool(bead[2]) == bool(bead[3]) else SOURCE_ONLY if bead[2] else TARGET_ONLY

    i, j = start[0] + start[2], start[1] + start[3]
    if (i, j) == sizes:
        yield [], transitions[way(start)][MATCHED]
    for a, b in [(1, 0), (0, 1), *((a + 1, b + 1) for a in range(MOST) for b in range(MOST))]:
        if i + a <= sizes[0] and j + b <= sizes[1]:
            bead = (i, j, a, b)
            step = transitions[way(start)][way(bead)] + (score(bead) if a and b else 0)
            yield from (([bead, *rest], step + weight) for rest, weight in paths(sizes, score, transitions, bead))
