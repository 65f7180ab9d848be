"""Describing a candidate's matches, in plain loops."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import Any

from ..arrays import Words
from ..scoring import LOGIT
from ..search.plain import matches


def describe(occurrences: Iterable[tuple[Words, Any, int]], candidate: Words, max_gap: int, channels: int) -> list[int]:
    """A column of `FocusedKernels.matches`. occurrences: (target sentence, its evidence per word, nth) triples."""
    hits, sums, contexts = 0, [0] * (7 * channels), [Counter[Any]() for _ in range(3)]
    for target, evidence, nth in occurrences:
        found = matches(target, candidate, max_gap)
        if len(found) <= nth:
            continue
        hits += 1
        best = max(found, key=lambda positions: sum(LOGIT[evidence[j][0]] for j in positions))
        padded = [0, *target, 0]
        filler = tuple(target[j] for j in range(best[0], best[-1]) if j not in best)
        for counter, item in zip(contexts, (padded[best[0]], padded[best[-1] + 2], filler), strict=True):
            counter.update([item] if item else [])
        for channel in range(channels):
            values = [0, *(row[channel] for row in evidence), 0]
            inside = [values[j + 1] for j in best]
            row = [
                sum(inside),
                255 * sum(inside) // max(sum(values), 1),
                inside[0],
                inside[-1],
                values[best[0]],
                values[best[-1] + 2],
                min(inside),
            ]
            for k, value in enumerate(row):
                sums[7 * channel + k] += value
    left, right, filler = (
        min(counter.items(), key=lambda item: (-item[1], item[0]), default=(0, 0)) for counter in contexts
    )
    return [hits, *left, *right, filler[1], *sums]
