"""When a gapped candidate is worth a place. Counting one in the corpus is dear, and most are accidents."""

from __future__ import annotations

from collections.abc import Callable

from mwegpu_kernels.arrays import GAP, NULL, WIDTH, Candidates
from mwegpu_kernels.ops import BackendArray

from ..words.matching.variants import LIGHT
from .focus import FocusedCorpora

_SUPPORT = 3  # occurrences that must show it, unless the expression has a gap itself or is verbal
_SUPPORT_SHARE = 0.1  # and their share of the focused corpus


def least_support(focused: FocusedCorpora) -> BackendArray:
    xp = focused.xp
    return xp.maximum(
        xp.where(focused.gapped | focused.verbal, 1, _SUPPORT),
        xp.ceil(_SUPPORT_SHARE * xp.cast(focused.sizes, "float64")),
    )


def in_both_parts(words: BackendArray, marked: BackendArray) -> BackendArray:
    """Whether gapped rows of words have a marked word before the gap and after it."""
    before, marked = (words == GAP).cumsum(1) == 0, marked & (words > NULL)
    return (marked & before).any(1) & (marked & ~before).any(1)


def among_gapped(
    focused: FocusedCorpora, candidates: Candidates, test: Callable[[BackendArray, BackendArray], BackendArray]
) -> BackendArray:
    """Which candidates have a gap and pass the test, which is given their words and their expressions."""
    gapped = focused.xp.gapped(candidates.words)
    numbers, passed = focused.xp.chosen(gapped), focused.xp.zeros(len(gapped), "bool")
    passed[numbers] = test(candidates.words[numbers], focused.rows(candidates)[numbers])
    return passed & gapped


def weak_parts(focused: FocusedCorpora, candidates: Candidates) -> BackendArray:
    """Those like `the ... human rights`, and like `source code ... source`, which are two translations in a row.

    A gapped expression of function words is excused: `ni ... ni` may well be `not ... or`. So is a verbal one,
    whose verb may be a function word: `made gestures` is `Gesten ... machten`.
    """
    excused = focused.verbal | (focused.gapped & (focused.over_words("max", focused.loaded.source.content) == 0))
    excused = excused | focused.xp.put(focused.found.forms & LIGHT > 0)  # `be sure` is `ist ... sicher`

    def weak(words: BackendArray, rows: BackendArray) -> BackendArray:
        others = focused.xp.arange(WIDTH)[:, None] != focused.xp.arange(WIDTH)
        light = focused.loaded.target.light[words]
        repeated = ((words[:, :, None] == words[:, None, :]) & others).any(2) & (words > NULL) & ~light
        return (~in_both_parts(words, ~light) | in_both_parts(words, repeated)) & ~excused[rows]

    return among_gapped(focused, candidates, weak)
