"""Candidate words by ncf, and by the measures that Bai et al. 2009 compare it with (3.1)."""

from __future__ import annotations

import numpy as np

from mwegpu_kernels.arrays import NULL, Array, owners
from mwegpu_kernels.groups import per_group, places
from mwegpu_kernels.tables import cpu as tables

from ..runtime.errors import check_choice
from . import association
from .focus import FocusedCorpora

_ASSOCIATIONS = {
    "mi": association.mutual_information,
    "chi-square": association.chi_square,
    "dice": association.dice,
}
MEASURES = (*_ASSOCIATIONS, "ibm1", "ncf")


def best_words(focused: FocusedCorpora, measure: str, top: int) -> Array:
    """Word ids, [expressions, top], padded with NULL. ibm1 is p(word | f), averaged over the expression's f."""
    check_choice("--measure", measure, MEASURES)
    if measure == "ncf":
        return focused.kernels.ncf(top)[0]
    sentences, target = focused.occurrences.target, focused.direction.target
    visits = np.unique(owners(sentences.offsets) * target.side.size + sentences.tokens[:-1])
    rows, words = np.divmod(visits[visits % target.side.size != NULL], target.side.size)
    keys, hits = np.unique(owners(focused.seen.offsets)[rows] * target.side.size + words, return_counts=True)
    groups, words = np.divmod(keys, target.side.size)
    if measure == "ibm1":
        expression_words = focused.words.take(groups)
        scores = per_group(
            np.add,
            tables.lookup(focused.direction.table, expression_words.values, words[owners(expression_words.offsets)]),
            expression_words.offsets,
        )
    else:
        joint = np.minimum(hits * focused.counts[groups] / focused.sizes[groups], target.counts[words])
        total = len(target.side.offsets) - 1
        scores = _ASSOCIATIONS[measure](
            joint, focused.counts[groups], np.minimum(target.counts[words], total - 1), total
        )
    order, place = (
        np.lexsort((-scores, groups)),
        places(np.searchsorted(groups, np.arange(len(focused.counts) + 1))),
    )
    best = np.full((len(focused.counts), top), NULL, np.int32)
    best[groups[place < top], place[place < top]] = words[order][place < top]
    return best
