"""How a corpus uses the translations of a term: how often each, and where."""

from __future__ import annotations

import numpy as np

from mwegpu_kernels.arrays import Array, Candidates, offsets_of, owners, ranges
from mwegpu_kernels.groups import paired
from mwegpu_kernels.host import text

from ..corpus.text import Text
from ..expressions.examples import find_hits
from ..expressions.focus import Focused

_BEST_LENGTH = 10  # words of an example, beside the term
_SHORT = 2  # a missing word is this much worse than one too many


def usage(focused: Focused, candidates: Candidates) -> Array:
    """[candidates, 2]: the share of the occurrences, and the number of a pair from 1; 0 if there is none.

    An occurrence counts for the best translation that its pair holds, so that the shares add up to at most 1.
    """
    hits, source = find_hits(focused, candidates), focused.direction.source.side
    rows, groups = owners(hits.offsets), owners(candidates.offsets)
    own = np.sort(np.unique(paired(groups[rows], hits.occurrences), return_index=True)[1])
    rows, pairs = rows[own], focused.seen.pairs[hits.occurrences[own]]
    beyond = source.offsets[pairs + 1] - source.offsets[pairs] - focused.lengths[groups[rows]] - _BEST_LENGTH
    worst_first = np.argsort(-np.maximum(beyond, -_SHORT * beyond), kind="stable")
    result = np.zeros((len(groups), 2))
    result[:, 0] = np.bincount(rows, minlength=len(groups)) / focused.sizes[groups].clip(1)
    result[rows[worst_first], 1] = pairs[worst_first] + 1
    return result


def sentences(corpus: Text, pairs: Array) -> list[str]:
    """As they are spelled. pairs: from 0; -1 gives an empty one."""
    lengths = corpus.side.lengths()[pairs] * (pairs >= 0)
    offsets = offsets_of(lengths)
    return text.decode(text.join(corpus.spelled(ranges(corpus.side.offsets[pairs] + 1, lengths), offsets), offsets))
