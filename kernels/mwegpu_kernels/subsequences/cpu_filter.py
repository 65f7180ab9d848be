"""The common-subsequence filter (Bai et al. 2009, 2.2.2)."""

from __future__ import annotations

import numpy as np

from ..arrays import GAP, NULL, WIDTH, Array, Candidates
from ..jit import inner, leaf


def stronger_supersequences(candidates: Candidates, wf: Array, order: Array) -> Array:
    """For each candidate, one of the same expression that contains it and has a higher wf; -1 if there is none.

    order: the candidates of each expression by falling wf. Gaps are of no account.
    """
    rivals = np.full(len(wf), -1, np.int64)
    _filter(
        candidates.offsets,
        np.ascontiguousarray(candidates.words),
        wf,
        order,
        np.empty(len(wf), np.int64),
        rivals,
    )
    return rivals


@inner
def _contains(words: Array, longer: int, shorter: int) -> bool:
    at = extra = 0
    for column in range(WIDTH):
        if words[longer, column] > NULL:
            same = at < WIDTH and words[longer, column] == words[shorter, at]
            at, extra = at + same, extra + (not same)
            at += at < WIDTH and words[shorter, at] == GAP
    return extra > 0 and at < WIDTH and words[shorter, at] == NULL


@leaf
def _filter(offsets: Array, words: Array, wf: Array, order: Array, left: Array, rivals: Array) -> None:
    """Containment is transitive, so a candidate is compared only with those that are left."""
    for expression in range(len(offsets) - 1):
        size = 0
        for k in range(offsets[expression], offsets[expression + 1]):
            for other in range(size):
                if wf[left[other]] > wf[order[k]] and _contains(words, left[other], order[k]):
                    rivals[order[k]] = left[other]
                    break
            if rivals[order[k]] < 0:
                left[size], size = order[k], size + 1
