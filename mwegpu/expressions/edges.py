"""Candidates that begin or end where no phrase does: at a particle or a clitic, or with a bracket left open."""

from __future__ import annotations

from mwegpu_kernels.arrays import Candidates
from mwegpu_kernels.ops import BackendArray

from .focus import FocusedCorpora


def broken(focused: FocusedCorpora, candidates: Candidates) -> BackendArray:
    """Of a pooled text. An expression with a function word or a mark at an edge may be answered with a particle."""
    xp, loaded, rows = focused.xp, focused.loaded, focused.rows(candidates)
    words, elided = focused.direction.target.words, loaded.target.elided
    first, last = xp.cast(candidates.words[:, 0], "int64"), xp.last_words(candidates.words)
    source_first, source_last = focused.edge_words
    whole = (loaded.source.standing[source_first] & loaded.source.standing[source_last])[rows]
    leaning = xp.resident(words.never_first)[first] | xp.resident(words.never_last)[last] | elided[last]
    balanced = (focused.over_words("sum", loaded.source.brackets) == 0)[rows]
    return (leaning & whole) | ((xp.over_words("sum", loaded.target.brackets, candidates.words) != 0) & balanced)


def inside_word(focused: FocusedCorpora, candidates: Candidates) -> BackendArray:
    """Of a text in subwords: those that start with a piece that goes on with a word, unless the expression does."""
    loaded, first = focused.loaded, focused.xp.cast(candidates.words[:, 0], "int64")
    return loaded.target.continuing[first] & ~loaded.source.continuing[focused.edge_words[0]][focused.rows(candidates)]
