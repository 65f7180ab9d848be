"""Searching an index. See `backend.IndexSearch`."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..arrays import GAP, NULL, Array, Candidates, Ragged
from . import spelling, suffixes

_COMMON, _MOST_REMEMBERED = 20, 2**15  # occurrences; candidates


class IndexSearch:
    def __init__(self, index: suffixes.Index) -> None:
        self._index = index
        self._remembered: dict[tuple[bytes, int], int] = {}

    def count(self, patterns: Ragged, max_gap: int) -> Array:
        return suffixes.count(self._index, patterns, max_gap)

    def find(self, patterns: Ragged, counts: Array, max_gap: int) -> Ragged:
        found = suffixes.locate(self._index, patterns, counts, max_gap)
        return suffixes.word_positions(self._index.tokens, patterns, found, max_gap)

    def counting(self, words: Array, max_gap: int, wanted: Array | None = None) -> Callable[[Array], Array]:
        return lambda numbers: self._count_rows(words.take(numbers, 0), max_gap)

    def _count_rows(self, rows: Array, max_gap: int) -> Array:
        """One with a gap needs a scan. A common one, like `be ... in`, needs a long one, and comes again and again."""
        gapped = np.flatnonzero(rows == GAP) // rows.shape[1]
        keys = [(row.tobytes(), max_gap) for row in rows[gapped]]
        known = np.array([self._remembered.get(key, 0) for key in keys], np.int64)
        rows[gapped[known > 0]] = NULL
        counts = suffixes.count_rows(self._index, rows, max_gap)
        counts[gapped] += known
        if len(self._remembered) < _MOST_REMEMBERED:
            counted = zip(keys, counts[gapped].tolist(), strict=True)
            self._remembered.update((key, count) for key, count in counted if count >= _COMMON)
        return counts

    def spell(self, forms: Array, best_form: Array, words: Array) -> Array:
        codes, patterns = np.zeros_like(words), Candidates(np.zeros(1), words).patterns()
        codes[words != NULL] = spelling.commonest_forms(self._index, forms, best_form, patterns)
        return codes
