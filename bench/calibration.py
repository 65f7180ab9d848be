"""Whether a score is the chance that an answer is right."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise

from mwegpu_kernels.arrays import Array

COLUMNS = "low high answers mean_score share_right"


def bins(scores: Array, right: Array, edges: Sequence[float]) -> Iterator[list[object]]:
    """A row of `COLUMNS` for each range of scores that holds an answer."""
    for low, high in pairwise(edges):
        if (in_bin := (scores > low) & (scores <= high)).any():
            yield [low, high, in_bin.sum(), scores[in_bin].mean(), right[in_bin].mean()]
