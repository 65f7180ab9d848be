"""Candidates that begin or end where no phrase does: at a particle or a clitic, or with a bracket left open."""

from __future__ import annotations

from mwegpu_kernels.arrays import Candidates
from mwegpu_kernels.ops import Column

from ..corpus.pooling import NOT_FIRST, NOT_LAST
from .focus import Focused


def broken(focused: Focused, candidates: Candidates) -> Column:
    """Of a pooled text. An expression with a function word or a mark at an edge may be answered with a particle."""
    xp, stage, rows = focused.xp, focused.stage, focused.rows(candidates)
    edges, elided = xp.resident(focused.direction.target.arrays["word.edges"]), stage.target.elided
    first, last = xp.cast(candidates.words[:, 0], "int64"), xp.last_words(candidates.words)
    own_first, own_last = focused.edge_words
    whole = (stage.source.standing[own_first] & stage.source.standing[own_last])[rows]
    leaning = (edges[first] & NOT_FIRST > 0) | (edges[last] & NOT_LAST > 0) | elided[last]
    balanced = (focused.over_words("sum", stage.source.brackets) == 0)[rows]
    return (leaning & whole) | ((xp.over_words("sum", stage.target.brackets, candidates.words) != 0) & balanced)


def inside_word(focused: Focused, candidates: Candidates) -> Column:
    """Of a text in subwords: those that start with a piece that goes on with a word, unless the expression does."""
    stage, first = focused.stage, focused.xp.cast(candidates.words[:, 0], "int64")
    return stage.target.continuing[first] & ~stage.source.continuing[focused.edge_words[0]][focused.rows(candidates)]
