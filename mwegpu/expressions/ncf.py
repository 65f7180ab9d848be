"""The method of Bai, You, Chen and Chang 2009: normalized correlation frequency, filter, Dice."""

from __future__ import annotations

import numpy as np

from mwegpu_kernels.arrays import NULL, Array, owners
from mwegpu_kernels.scoring import HITS, Sequences

from ..corpus.function_words import FUNCTION, PUNCTUATION
from . import gaps
from .association import dice
from .focus import Focused
from .ranking import Ranked
from .settings import Scoring


def candidate_words(focused: Focused, settings: Scoring) -> tuple[Array, Array]:
    """Section 2.1: the words of highest ncf, [expressions, k], with NULL for those below the threshold."""
    words, ncf = focused.batch.ncf(settings.candidate_words)
    return np.where(ncf > settings.min_ncf * focused.sizes[:, None], words, np.int32(NULL)), ncf


def sequences(focused: Focused, words: Array, settings: Scoring, every: bool = False) -> Sequences:
    """Section 2.2: mark the words, recover the function words beside them, and weigh every subsequence."""
    function = focused.direction.target.classes == FUNCTION
    return focused.batch.subsequences(words, function, settings.marked_words, settings.max_gap, every)


def common_subsequences(wf: Array, rival: Array) -> Array:
    """Section 2.2.2: those that a longer sequence with a higher weighted frequency contains."""
    return wf < rival


def weak_gaps(focused: Focused, found: Sequences) -> Array:
    rare = found.support < gaps.least_support(focused)[owners(found.candidates.offsets)]
    return (gaps.has_gap(found.candidates) & rare) | gaps.light_parts(focused, found.candidates)


def rank(focused: Focused, settings: Scoring) -> Ranked:
    """Section 2.3: what the filter leaves, by Dice coefficient; then by wf, then by word ids."""
    found = sequences(focused, candidate_words(focused, settings)[0], settings)
    words = found.candidates.words
    kept = ~weak_gaps(focused, found)
    kept &= ((focused.direction.target.classes[words] != PUNCTUATION) & (words > NULL)).any(1)
    if settings.method == "ncf":
        kept &= ~common_subsequences(found.wf, found.rival)
    candidates = found.candidates.keep(kept)
    hits, counts = focused.batch.matches(candidates, settings.max_gap, False)[:, HITS], focused.target_counts(candidates)
    rows = owners(candidates.offsets)
    score = dice(focused.estimate(candidates, hits, counts), focused.counts[rows], counts)
    order = np.lexsort((*candidates.words.T[::-1], -found.wf[kept].round(4), -score, rows))
    return Ranked(candidates, score, hits, counts).take(order)
