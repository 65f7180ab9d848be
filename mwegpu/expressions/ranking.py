"""What a ranker returns."""

from __future__ import annotations

from typing import NamedTuple

from mwegpu_kernels.arrays import Candidates
from mwegpu_kernels.ops import HOST, BackendArray, Ops


class Ranked(NamedTuple):
    candidates: Candidates
    score: BackendArray
    hits: BackendArray  # occurrences in the sample whose pair holds the candidate
    target_counts: BackendArray
    xp: Ops = HOST

    def _with(self, candidates: Candidates, numbers: BackendArray) -> Ranked:
        return Ranked(candidates, self.score[numbers], self.hits[numbers], self.target_counts[numbers], self.xp)

    def ordered(self, order: BackendArray) -> Ranked:
        """order: one that keeps each candidate with its expression."""
        return self._with(Candidates(self.candidates.offsets, self.xp.rows_of(self.candidates.words, order)), order)

    def keep(self, mask: BackendArray, room: int | None = None) -> Ranked:
        return self._with(*self.xp.keep(self.candidates, mask, room))

    def followed_by(self, other: Ranked) -> Ranked:
        """Each expression's candidates, and then its candidates of the other."""
        xp, both = self.xp, (self, other)
        rows = xp.concatenate([xp.owners(ranking.candidates.offsets, len(ranking.score)) for ranking in both])
        words = xp.concatenate([ranking.candidates.words for ranking in both])
        score = xp.concatenate([ranking.score for ranking in both])
        hits, counts = (xp.concatenate([xp.cast(ranking[column], "int64") for ranking in both]) for column in (2, 3))
        joined = Ranked(Candidates(self.candidates.offsets + other.candidates.offsets, words), score, hits, counts, xp)
        return joined.ordered(xp.lexsort([rows]))

    def best_first(self) -> Ranked:
        """What ties keeps its order."""
        return self.ordered(self.xp.falling(self.candidates.offsets, self.score))

    def top(self, count: int) -> Ranked:
        offsets, size = self.candidates.offsets, len(self.score)
        return self.keep(
            self.xp.arange(size) - offsets[self.xp.owners(offsets, size)] < count, count * (len(offsets) - 1)
        )
