"""Every kernel of a back end against the plain loops, on seeded data, for `mwegpu doctor` and for the tests.

A check takes a back end and a seed. It yields the name of each kernel with its largest error: for probabilities an
absolute one, for sums one relative to the sum, and for whole numbers 0 or infinity.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..arrays import NULL, Side, ragged

Errors = Iterator[tuple[str, float]]


def error(found: Any, expected: Any) -> float:
    found, expected = np.asarray(found, np.float64), np.asarray(expected, np.float64)
    if found.shape != expected.shape or not np.isfinite(found).all():
        return math.inf
    return float((np.abs(found - expected) / np.maximum(np.abs(expected), 1)).max(initial=0))


def same(found: object, expected: object) -> float:
    return 0.0 if found == expected else math.inf


def sentences(rng: np.random.Generator, count: int, longest: int, size: int) -> list[list[int]]:
    """Of Zipf-distributed words from 1 to `size` - 1. The first is as long as they get."""
    lengths = [longest, *rng.integers(1, longest + 1, count - 1)]
    return [(size ** rng.random(length)).astype(int).tolist() for length in lengths]


def side(rows: Sequence[Sequence[int]], size: int) -> Side:
    values, offsets = ragged([NULL, *row] for row in rows)
    return Side(np.append(values, np.int32(NULL)), offsets, size)
