"""The word sequences that recur in one language."""

from __future__ import annotations

import numpy as np

from mwegpu_kernels.arrays import NULL, Array
from mwegpu_kernels.host import ngrams

from ..language.function_words import CONTENT, FUNCTION
from ..language.marks import WORD_JOINERS
from .text import Text


def word_roles(corpus: Text, filters: bool = True) -> Array:
    roles = np.full(corpus.side.size, ngrams.BARRED, np.uint8)
    roles[corpus.classes == CONTENT] = ngrams.EDGE
    roles[corpus.classes == FUNCTION] = ngrams.INNER if filters else ngrams.EDGE
    roles[[corpus.ids[mark] for mark in WORD_JOINERS if mark in corpus.ids]] = ngrams.INNER
    roles[NULL] = ngrams.BARRED
    return roles


def recurring(corpus: Text, roles: Array, lengths: range, least: int) -> ngrams.Ngrams:
    """The sequences of those lengths that occur `least` times, and whose words have suitable roles."""
    shared = ngrams.shared_words(corpus.index)
    found = (ngrams.recurring(corpus.index, shared, roles, length, least) for length in lengths)
    return ngrams.Ngrams(*map(np.concatenate, zip(*found, strict=True)))
