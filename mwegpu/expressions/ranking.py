"""What a ranker returns, and arithmetic within each expression's candidates."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mwegpu_kernels.arrays import Array, Candidates, offsets_of, owners
from mwegpu_kernels.groups import falling, places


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
