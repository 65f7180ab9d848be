"""When a gapped candidate is worth a place. Counting one in the corpus is dear, and most are accidents."""

from __future__ import annotations

import numpy as np

from mwegpu_kernels.arrays import GAP, NULL, WIDTH, Array, Candidates, owners
from mwegpu_kernels.groups import per_group

from ..language.function_words import CONTENT
from .focus import Focused

_SUPPORT = 3  # occurrences that must show it, unless the expression has a gap itself
_SUPPORT_SHARE = 0.1  # and their share of the focused corpus
_LIGHT_SHARE = 0.005  # of all tokens: a function word this frequent is no part on its own


def least_support(focused: Focused) -> Array:
    return np.maximum(np.where(focused.gapped, 1, _SUPPORT), np.ceil(_SUPPORT_SHARE * focused.sizes)).astype(np.int64)


def has_gap(candidates: Candidates) -> Array:
    return (candidates.words == GAP).any(1)


def in_both_parts(words: Array, marked: Array) -> Array:
    """Whether gapped rows of words have a marked word before the gap and after it."""
    before, marked = np.arange(WIDTH) < (words == GAP).argmax(1)[:, None], marked & (words > NULL)
    return (marked & before).any(1) & (marked & ~before).any(1)


def weak_parts(focused: Focused, candidates: Candidates) -> Array:
    """Those like `the ... human rights`, and like `source code ... source`, which are two translations in a row.

    A gapped expression of function words is excused: `ni ... ni` may well be `not ... or`.
    """
    source, target = focused.direction.source, focused.direction.target
    gapped = np.flatnonzero(has_gap(candidates))
    words = candidates.words[gapped]
    common = (target.counts[words] >= _LIGHT_SHARE * len(target.side.tokens)) & (target.classes[words] != CONTENT)
    repeated = ((words[:, :, None] == words[:, None, :]).sum(2) > 1) & (words > NULL) & ~common
    content = per_group(np.logical_or, source.classes[focused.words.values] == CONTENT, focused.words.offsets)
    excused = (focused.gapped & ~content)[owners(candidates.offsets)[gapped]]
    weak = np.zeros(len(candidates.words), np.bool_)
    weak[gapped] = (~in_both_parts(words, ~common) | in_both_parts(words, repeated)) & ~excused
    return weak
