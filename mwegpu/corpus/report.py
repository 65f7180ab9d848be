"""What was read: pairs kept and skipped, and signs that the two sides do not belong together."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from mwegpu_kernels.arrays import Array

from ..formats.read.units import DOUBTFUL, OMITTED, UNRELATED
from ..runtime.messages import log

_SHOWN = 5  # places per reason
_WINDOW = 100  # pairs over which lengths are correlated
_LAGS = 8
_BETTER = 0.4  # by which the correlation at a distance must beat that in place


@dataclass
class CorpusReport:
    kept: int = 0
    skipped: dict[str, int] = field(default_factory=dict)  # by reason
    places: dict[str, list[tuple[str, int]]] = field(default_factory=dict)  # the first files and lines, by reason
    cleaned: Counter[str] = field(default_factory=Counter)  # segments, by what they had
    warnings: list[str] = field(default_factory=list)

    def skip(self, reason: str, name: str, line: int) -> None:
        self.skipped[reason] = self.skipped.get(reason, 0) + 1
        if self.skipped[reason] <= _SHOWN:
            self.places.setdefault(reason, []).append((name, line))

    def add(self, later: CorpusReport) -> None:
        self.kept += later.kept
        self.cleaned += later.cleaned
        for reason, count in later.skipped.items():
            self.skipped[reason] = self.skipped.get(reason, 0) + count
            self.places[reason] = [*self.places.get(reason, ()), *later.places.get(reason, ())][:_SHOWN]

    def reasons(self) -> list[str]:
        lines = []
        for reason, count in self.skipped.items():
            places, shown = self.places.get(reason, []), []
            unit = "sentence" if reason in (DOUBTFUL, OMITTED, UNRELATED) else "line"
            for at, (name, line) in enumerate(places):
                shown.append(str(line) if at and name == places[at - 1][0] else f"{name}, {unit} {line}")
            more = ", ..." if count > len(places) else ""
            lines.append(f"{count:,} {reason}" + (f" ({', '.join(shown)}{more})" if shown else ""))
        return lines

    def __str__(self) -> str:
        head = f"{self.kept:,} pairs kept, {sum(self.skipped.values()):,} skipped"
        cleaned = ", ".join(f"{count:,} with {kind}" for kind, count in sorted(self.cleaned.items()))
        tail = [f"  cleaned segments: {cleaned} (--no-clean keeps them)"] * bool(cleaned)
        return "\n".join([head, *(f"  skipped {line}" for line in self.reasons()), *tail])

    def say(self, name: str) -> None:
        (log.warning if self.skipped else log.info)("%s", self)
        for warning in self.warnings:
            log.warning("%s: %s", name, warning)


def _correlations(first: Array, second: Array) -> Array:
    first, second = first - first.mean(1, keepdims=True), second - second.mean(1, keepdims=True)
    return (first * second).sum(1) / np.sqrt((first**2).sum(1) * (second**2).sum(1) + 1e-6)


def find_shift(source: Array, target: Array) -> tuple[int, int] | None:
    """The first pair from which the target's lengths follow the source's at a distance, and that distance."""
    lags = min(_LAGS, len(source) // 10)
    window = min(_WINDOW, len(source) - 2 * lags)
    if window < 16:
        return None
    starts = np.arange(lags, len(source) - lags - window + 1, max(window // 2, len(source) // 4000))
    rows = np.append(starts, len(source) - lags - window)[:, None] + np.arange(window)
    source, target = np.log1p(source, dtype=np.float32), np.log1p(target, dtype=np.float32)
    rows = rows[_correlations(source[rows], target[rows]) < 1 - _BETTER]  # no distance could beat the others
    fits = np.stack([_correlations(source[rows], target[rows + lag]) for lag in range(-lags, lags + 1)], 1)
    best = fits.max(1)
    shifted = np.flatnonzero((best > max(0.6, 3.2 / window**0.5)) & (best - fits[:, lags] > _BETTER))
    if not len(shifted):
        return None
    # The shift begins where the lengths stop agreeing in place and start agreeing at the distance.
    lag, end = int(fits[shifted[0]].argmax()) - lags, int(rows[shifted[0], -1])
    near = np.arange(max(end - 3 * window, lags), end)
    ratio = np.median(target[near + lag] - source[near])
    gain = np.abs(target[near] - source[near] - ratio) - np.abs(target[near + lag] - source[near] - ratio)
    begins = int(near[np.cumsum(gain[::-1])[::-1].argmax()])
    return (0 if begins <= lags else begins), lag


def unrelated(source: Array, target: Array) -> bool:
    """Whether sentences of real length, and of many lengths, show no agreement at all."""
    if len(source) < 2 * _WINDOW or source.mean() < 8 or min(source.std(), target.std()) < 3:
        return False
    return bool(_correlations(np.log1p(source)[None], np.log1p(target)[None])[0] < 0.25)
