"""The update of the reparameterised Model 2 of Dyer, Chahuneau and Smith 2013.

    p(a_j = i) = (1 - null) * exp(-tension * |i/n - j/m|) / Z_j,       p(a_j = NULL) = null

The table gets a variational Bayes update, and the tension the value that maximises the expected likelihood.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mwegpu_kernels.arrays import Array, Side, offsets_of, owners
from mwegpu_kernels.backend import Backend
from mwegpu_kernels.groups import paired, places, unpaired
from mwegpu_kernels.hmm import DIAGONAL, DISTANCE, LINKED, Counts, Parameters

from ..runtime.cluster import ALONE, Cluster
from .support import FLOOR, Support

TENSIONS = (0.1, 14.0)  # the range that fast_align allows


def log_partition(j: Array, m: Array, n: Array, tension: float) -> Array:
    """log Z_j: two geometric series, for the words up to the diagonal and for those after it."""
    below = j * n // m
    above = np.where(below <= n, n - below, np.inf)  # only fast_align's rule asks for a j past m
    series = -np.expm1(-tension * below / n) * np.exp(-tension * (j / m - below / n))
    series -= np.expm1(-tension * above / n) * np.exp(-tension * ((below + 1) / n - j / m))
    return np.log(series / -np.expm1(-tension / n))


class Shapes(NamedTuple):
    """The distinct pairs of lengths in a corpus, and how often each occurs."""

    given: Array
    generated: Array
    counts: Array

    @classmethod
    def of(cls, given: Side, generated: Side, cluster: Cluster = ALONE) -> Shapes:
        """Of all ranks' pairs."""
        shapes = Counter[int]()
        for sources, targets in zip(given.stretches(), generated.stretches(), strict=True):
            keys, counts = np.unique(paired(sources.lengths(), targets.lengths()), return_counts=True)
            shapes.update(dict(zip(keys.tolist(), counts.tolist(), strict=True)))
        keys, counts = np.array(sorted(sum(cluster.all_gather(shapes), Counter[int]()).items())).T
        return cls(*unpaired(keys), counts)


def prior_distance(shapes: Shapes, swapped: bool = False) -> Callable[[float], float]:
    """The prior's mean |i/n - j/m| over the corpus, as a function of the tension.

    swapped: divide by the Z of a pair whose lengths are swapped, as fast_align does.
    """
    heights, widths, counts = shapes
    offsets = offsets_of(widths)
    rows = owners(offsets)
    j, m, n = places(offsets) + 1, widths[rows], heights[rows]

    def mean(tension: float) -> float:
        lower, higher = (log_partition(j, m, n, tension + step) for step in (-1e-4, 1e-4))
        factor = np.exp((lower + higher) / 2 - log_partition(j, n, m, tension)) if swapped else 1
        return float(np.average((lower - higher) / 2e-4 * factor, weights=counts[rows]))

    return mean


@dataclass
class Diagonal:
    support: Support
    backend: Backend
    shapes: list[Shapes]  # of each direction
    iterations: int = 4
    alpha: float = 0.03  # of the Dirichlet prior; 0 for none
    floor: float = FLOOR

    kind = DIAGONAL
    null = 0.15

    def agrees(self, _iteration: int) -> bool:
        return False

    def maximize(self, parameters: Parameters, counts: Counts, iteration: int) -> None:
        for side in np.flatnonzero(parameters.directions).tolist():
            self.backend.estimates.variational(
                counts.pairs[:-1, side],
                self.support.given[side],
                self.support.sizes[side],
                self.alpha,
                self.floor,
                parameters.probs[:-1, side],
            )
            parameters.tension[side] = self.next_tension(
                float(parameters.tension[side]), counts.sums[side], side, iteration
            )

    def next_tension(self, _tension: float, sums: Array, side: int, _iteration: int) -> float:
        """Where the prior's mean distance is the posterior's, by bisection."""
        (low, high), prior = TENSIONS, prior_distance(self.shapes[side])
        for _ in range(14):
            middle = (low + high) / 2
            low, high = (middle, high) if prior(middle) * sums[LINKED] > sums[DISTANCE] else (low, middle)
        return (low + high) / 2
