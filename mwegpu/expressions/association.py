"""Association measures. Each takes the joint count, the two single counts and the total."""

from __future__ import annotations

from typing import Any

import numpy as np

from mwegpu_kernels.arrays import Array

Counts = Array | float


def dice(joint: Counts, first: Counts, second: Counts, _total: Counts = 0) -> Array:
    total: Any = first + second
    return 2 * joint / (total + (total == 0))


def log_dice(joint: Counts, first: Counts, second: Counts, _total: Counts = 0) -> Array:
    return 14 + np.log2(dice(joint, first, second))


def _expected(first: Counts, second: Counts, total: Counts) -> Array:
    return np.asarray(first, np.float64) * second / total


def mutual_information(joint: Counts, first: Counts, second: Counts, total: Counts) -> Array:
    """Pointwise, in bits."""
    return np.log2(joint / _expected(first, second, total))


def t_score(joint: Counts, first: Counts, second: Counts, total: Counts) -> Array:
    return (joint - _expected(first, second, total)) / np.sqrt(joint)


def chi_square(joint: Counts, first: Counts, second: Counts, total: Counts) -> Array:
    """Negative for items that avoid each other."""
    expected = _expected(first, second, total)
    spread = expected * (1 - first / total) * (1 - second / total)
    return (joint - expected) * np.abs(joint - expected) / np.maximum(spread, 1e-300)


def log_likelihood_ratio(joint: Counts, first: Counts, second: Counts, total: Counts) -> Array:
    """Dunning's G-squared over the two-by-two table; negative for items that avoid each other."""

    def entropy(*counts: Counts) -> Array:
        return np.asarray(sum(np.maximum(count, 0) * np.log(np.maximum(count, 1e-300)) for count in counts))

    cells = entropy(joint, first - joint, second - joint, total - first - second + joint)
    ratio = 2 * (cells - entropy(first, total - first, second, total - second) + entropy(total))
    return np.maximum(ratio, 0) * np.sign(joint - _expected(first, second, total))
