"""Searching an index. See `backend.IndexSearch`."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..arrays import NULL, Array, Candidates, Ragged
from . import spelling, suffixes


class IndexSearch:
    def __init__(self, index: suffixes.Index) -> None:
        self._index = index

    def count(self, patterns: Ragged, max_gap: int) -> Array:
        return suffixes.count(self._index, patterns, max_gap)

    def find(self, patterns: Ragged, counts: Array, max_gap: int) -> Ragged:
        found = suffixes.locate(self._index, patterns, counts, max_gap)
        return suffixes.word_positions(self._index.tokens, patterns, found, max_gap)

    def counting(self, words: Array, max_gap: int, wanted: Array | None = None) -> Callable[[Array], Array]:
        return lambda numbers: suffixes.count_rows(self._index, words.take(numbers, 0), max_gap)

    def spell(self, forms: Array, best_form: Array, words: Array) -> Array:
        codes, patterns = np.zeros_like(words), Candidates(np.zeros(1), words).patterns()
        codes[words != NULL] = spelling.commonest_forms(self._index, forms, best_form, patterns)
        return codes
