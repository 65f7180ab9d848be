"""WINTIAN, the winner-takes-it-all network of Rapp and Sharoff 2014 (2.3).

Every connection starts at 1. Document by document, each source term sends an activity of 1 to the document's
target terms, in proportion to its connections, which grow by what they carry. When more than 50 connections
of a target term are above 1, its weakest 20 go back to 1.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array, Ragged, offsets_of, owners, ranges
from ..jit import leaf

_MOST, _RESET = 50, 20


def connections(sources: Ragged, targets: Ragged) -> tuple[Array, Array, Array]:
    """The source term, the target term and the activity of each connection above 1. Rows: a document's terms."""
    documents = owners(sources.offsets)
    sizes = targets.lengths()[documents]
    keys = targets.values[ranges(targets.offsets[documents], sizes)].astype(np.int64) << 32 | np.repeat(
        sources.values, sizes
    )
    pairs, cells = np.unique(keys, return_inverse=True)
    activity, terms = np.zeros(len(pairs)), int(targets.values.max(initial=0)) + 1
    _learn(
        offsets_of(sizes),
        cells,
        pairs >> 32,
        np.zeros((terms, _MOST + 1), np.int64),
        np.zeros(terms, np.int64),
        activity,
    )
    return (pairs & 0xFFFFFFFF)[activity > 0], (pairs >> 32)[activity > 0], activity[activity > 0]


@leaf
def _learn(offsets: Array, cells: Array, targets: Array, raised: Array, sizes: Array, activity: Array) -> None:
    for row in range(len(offsets) - 1):
        total = 0.0
        for k in range(offsets[row], offsets[row + 1]):
            total += 1 + activity[cells[k]]
        for k in range(offsets[row], offsets[row + 1]):
            cell, term = cells[k], targets[cells[k]]
            if not activity[cell]:
                raised[term, sizes[term]] = cell
                sizes[term] += 1
            activity[cell] += (1 + activity[cell]) / total
            for _ in range(_RESET if sizes[term] > _MOST else 0):
                weakest = 0
                for other in range(sizes[term]):
                    if activity[raised[term, other]] < activity[raised[term, weakest]]:
                        weakest = other
                sizes[term] -= 1
                activity[raised[term, weakest]], raised[term, weakest] = 0.0, raised[term, sizes[term]]
