"""wcc and ncf, in plain loops."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping

from ..arrays import Words
from ..scoring import SMOOTHING, Weighed


def wcc(table: Mapping[tuple[int, int], float], source: Words, target: Words, words: Words) -> list[float]:
    return [
        (sum(table.get((f, e), 0) for f in words) + SMOOTHING * len(words))
        / (sum(table.get((f, e), 0) for f in source) + SMOOTHING * len(source))
        for e in target
    ]


def ncf(occurrences: Weighed) -> dict[int, float]:
    """occurrences: (target sentence, its wcc) pairs."""
    sums = defaultdict[int, float](float)
    for target, shares in occurrences:
        for word, share in zip(target, shares, strict=True):
            sums[word] += share
    return sums
