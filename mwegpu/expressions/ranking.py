"""What a ranker returns, and arithmetic within each expression's candidates."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mwegpu_kernels.arrays import Array, Candidates, offsets_of, owners


class Ranked(NamedTuple):
    candidates: Candidates
    score: Array
    hits: Array  # occurrences in the sample whose pair holds the candidate
    target_counts: Array

    def take(self, chosen: Array) -> Ranked:
        """chosen: numbers of candidates, grouped by expression."""
        groups = owners(self.candidates.offsets)[chosen]
        offsets = offsets_of(np.bincount(groups, minlength=len(self.candidates.offsets) - 1))
        candidates = Candidates(offsets, self.candidates.words[chosen])
        return Ranked(candidates, self.score[chosen], self.hits[chosen], self.target_counts[chosen])

    def best_first(self, *tie_breaks: Array) -> Ranked:
        """By falling score, then by the falling `tie_breaks`; what ties still keeps its order."""
        return self.take(falling(self.candidates.offsets, self.score, *tie_breaks))

    def top(self, count: int) -> Ranked:
        return self.take(np.flatnonzero(places(self.candidates.offsets) < count))


def falling(offsets: Array, *keys: Array) -> Array:
    """The stable order that sorts each group by falling keys, which are not negative, at single precision."""
    order, groups = np.arange(offsets[-1]), owners(offsets) << 32
    for key in reversed(keys):
        order = order[np.argsort(groups - key[order].astype(np.float32).view(np.int32), kind="stable")]
    return order


def places(offsets: Array) -> Array:
    """Each item's place in its group, from 0."""
    return np.arange(offsets[-1]) - np.repeat(offsets[:-1], np.diff(offsets))


def per_group(operation: np.ufunc, values: Array, offsets: Array, empty: float = 0.0) -> Array:
    filled = np.diff(offsets) > 0
    out = np.full((len(filled), *values.shape[1:]), empty, values.dtype)
    if len(values):
        out[filled] = operation.reduceat(values, offsets[:-1][filled])
    return out


def softmax(scores: Array, offsets: Array) -> Array:
    sizes = np.diff(offsets)
    weights = np.exp(scores - np.repeat(per_group(np.maximum, scores, offsets), sizes))
    return weights / np.repeat(per_group(np.add, weights, offsets), sizes)
