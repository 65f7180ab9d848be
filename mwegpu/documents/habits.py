"""What beads are like, apart from their words: their shapes, their lengths, and how their sentences end.

All of it is counted on the last pass's beads, and smoothed toward what is usual. An ending is the kind of block that a
sentence closes, with its last mark. So headings come to meet headings, and beads to stop where paragraphs do.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from mwegpu_kernels.arrays import Array, offsets_of, owners
from mwegpu_kernels.beads import MATCHED, MOST, SOURCE_ONLY, TARGET_ONLY

from .sides import ENDINGS, FINAL_MARKS, RUNS_ON, Beads, Sentences

_MERGED, _PRIOR_BEADS = 0.12, 20  # the odds of each further sentence in a bead; the beads that this guess is worth
_LARGEST = 6  # sentences of a bead
_OPENED, _EXTENDED = 0.005, 0.5  # a run of omissions
_SHORT = 0.03  # of the mean length, added to every length
_VARIANCE, _CONSTANT_PART = 0.04, 0.25  # of a side of mean length; the part that does not shrink with the length
_PRIOR_ENDINGS = 3.0  # beads
_SAME_KIND = 1.0  # the log odds, at first, that both sides end a block or that neither does


def _span_sums(values: Array) -> Array:
    """[sentences, MOST]: of the spans that end with each sentence."""
    before, stops = np.append(0, values.cumsum()), np.arange(1, len(values) + 1)[:, None]
    return before[stops] - before[(stops - 1 - np.arange(MOST)).clip(0)]


def _log_odds(counts: Array, expected: Array, guess: Array | float = 0.0) -> Array:
    return np.log((counts + _PRIOR_ENDINGS * np.exp(guess)) / (expected + _PRIOR_ENDINGS))


class BeadHabits:
    def __init__(self, sides: Sequence[Sentences], beads: Beads | None) -> None:
        self._sides = sides
        if beads is None:
            beads = Beads(np.zeros((0, 2), np.int64), np.zeros(0), np.zeros(0))
        self._sizes, self._weights = beads.sizes[beads.matched], beads.confidence[beads.matched]
        self._lasts = (beads.starts + beads.sizes)[beads.matched] - 1
        spans = [_span_sums(side.lengths) + _SHORT * side.lengths.mean() + 1 for side in sides]
        self.log_lengths = [np.log(span / side.lengths.sum()) for span, side in zip(spans, sides, strict=True)]
        self.variances = [_CONSTANT_PART + (1 - _CONSTANT_PART) * span[:, 0].mean() / span for span in spans]
        self._fit_lengths()

    def _of_beads(self, side: int, spans: Array) -> Array:
        return spans[self._lasts[:, side], self._sizes[:, side] - 1]

    def _fit_lengths(self) -> None:
        differences = np.subtract(*map(self._of_beads, (0, 1), self.log_lengths))
        shift = self._weights @ differences / (self._weights.sum() + 1)
        deviations = np.abs(differences - shift) / np.sqrt(sum(map(self._of_beads, (0, 1), self.variances)))
        spread = (self._weights @ deviations + _PRIOR_BEADS * _VARIANCE**0.5) / (self._weights.sum() + _PRIOR_BEADS)
        self.log_lengths[0] -= shift
        self.variances = [variance * spread**2 for variance in self.variances]

    def shapes(self) -> Array:
        more = np.arange(MOST)
        counts = _MERGED ** (more[:, None] + more) * (more[:, None] + more + 2 <= _LARGEST)
        counts *= _PRIOR_BEADS / counts.sum()
        np.add.at(counts, tuple(self._sizes.T - 1), self._weights)
        with np.errstate(divide="ignore"):
            return np.log(counts / counts.sum())

    def transitions(self) -> Array:
        table = np.full((3, 3), _OPENED)
        table[:, MATCHED] = 1, 1 - _EXTENDED, 1 - _EXTENDED
        table[SOURCE_ONLY, SOURCE_ONLY] = table[TARGET_ONLY, TARGET_ONLY] = _EXTENDED
        return np.log(table)

    def endings(self) -> Array:
        """How much more often than by chance a bead's sides end in each two ways."""
        counts = np.zeros((ENDINGS, ENDINGS))
        np.add.at(
            counts,
            tuple(side.endings[lasts] for side, lasts in zip(self._sides, self._lasts.T, strict=True)),
            self._weights,
        )
        runs_on = np.arange(ENDINGS) // FINAL_MARKS == RUNS_ON
        has_blocks = all(0.05 < runs_on[side.endings].mean() < 0.95 for side in self._sides)
        guess = _SAME_KIND * has_blocks * ((runs_on[:, None] == runs_on) - 0.5)
        return _log_odds(counts, np.outer(counts.sum(1), counts.sum(0)) / max(counts.sum(), 1), guess)

    def span_scores(self, side: int) -> Array:
        """The endings inside each span, and half of how seldom as many sentences have its length by chance."""
        sentences, log_lengths = self._sides[side], self.log_lengths[side]
        inner = np.zeros(sentences.size + 1)
        np.add.at(inner, self._lasts[:, side] + 1 - self._sizes[:, side], self._weights)
        np.add.at(inner, self._lasts[:, side], -self._weights)
        counts, totals = (
            np.bincount(sentences.endings, values, ENDINGS) for values in (inner.cumsum()[:-1].clip(0), None)
        )
        inside = _log_odds(counts, totals * counts.sum() / sentences.size)[sentences.endings]
        variances = log_lengths.var(0) + _VARIANCE
        by_chance = -0.5 * (np.log(variances) + ((log_lengths - log_lengths.mean(0)) ** 2 / variances).clip(max=9))
        scores = _span_sums(inside) - inside[:, None] - by_chance / 2
        earlier = np.arange(sentences.size) - offsets_of(np.diff(sentences.bounds))[owners(sentences.bounds)]
        return np.where(np.arange(MOST) <= earlier[:, None], scores, -np.inf)
