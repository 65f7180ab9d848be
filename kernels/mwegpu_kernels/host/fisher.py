"""Fisher's exact test, one-sided, as Johnson et al. 2007 use it to prune phrase tables.

significance = -ln p(at least `joint` of the pairs that hold the source hold the target, if the two are independent)
"""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Array
from ..jit import inner, leaf

_NEGLIGIBLE = 1e-12  # of a sum, a term that ends it


def significance(joint: Array, first: Array, second: Array, total: int) -> Array:
    """Counts that cannot be, since a word may stand twice in a pair, are lowered until they can."""
    out = np.zeros(len(joint))
    first, second = (np.minimum(counts, total).astype(np.int64) for counts in (first, second))
    _significance(np.minimum(joint, np.minimum(first, second)).astype(np.int64), first, second, total, out)
    return out


@inner
def _log_choose(n: int, k: int) -> float:
    return math.lgamma(n + 1.0) - math.lgamma(k + 1.0) - math.lgamma(n - k + 1.0)


@inner
def _log_tail(k: int, first: int, second: int, total: int) -> float:
    """Of k or more, for a k past the likeliest, from where the terms fall."""
    log_term = _log_choose(first, k) + _log_choose(total - first, second - k) - _log_choose(total, second)
    term = terms = 1.0
    while k < min(first, second) and term > _NEGLIGIBLE * terms:
        term *= (first - k) / (k + 1.0) * (second - k) / (total - first - second + k + 1.0)
        terms, k = terms + term, k + 1
    return log_term + math.log(terms)


@leaf
def _significance(joint: Array, first: Array, second: Array, total: int, out: Array) -> None:
    for row in range(len(out)):
        k, a, b = joint[row], first[row], second[row]
        if k > a * (b / total):
            out[row] = max(-_log_tail(k, a, b, total), 0.0)
        elif k > max(a + b - total, 0):  # fewer than k with the target are more than a - k without it
            out[row] = -math.log1p(-math.exp(_log_tail(a - k + 1, a, total - b, total)))
