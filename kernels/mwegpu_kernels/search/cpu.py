"""Searching an index. See `backend.IndexSearch`."""

from __future__ import annotations

from collections.abc import Callable
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np

from ..arrays import GAP, NULL, Array, Candidates, Ragged, concatenate, offsets_of, ragged
from . import spelling, suffixes

_COMMON, _MOST_REMEMBERED = 20, 2**15  # occurrences; candidates
_MOST_SCANNED = 2**21  # occurrences that `count` keeps for `find`


def _gapped(patterns: Ragged) -> Array:
    return np.diff(offsets_of(patterns.values == GAP)[patterns.offsets]) > 0


def _keys(patterns: Ragged, rows: Array, max_gap: int) -> list[tuple[bytes, int]]:
    chosen = patterns.take(rows)
    data, bounds = chosen.values.tobytes(), (chosen.offsets * chosen.values.itemsize).tolist()
    return [(data[start:stop], max_gap) for start, stop in pairwise(bounds)]


def _without(patterns: Ragged, rows: Array) -> Ragged:
    """Those rows become empty, and match nothing."""
    is_kept = np.ones(patterns.rows, np.bool_)
    is_kept[rows] = False
    return patterns.keep(np.repeat(is_kept, patterns.lengths()))


class _Scanned(NamedTuple):
    rows: dict[tuple[bytes, int], int]  # of the patterns whose occurrences are all in `starts`
    starts: Ragged


class IndexSearch:
    def __init__(self, index: suffixes.Index) -> None:
        self._index = index
        self._remembered: dict[tuple[bytes, int], int] = {}
        self._scanned = _Scanned({}, ragged([]))

    def count(self, patterns: Ragged, max_gap: int) -> Array:
        """A pattern with a gap needs a scan, which equal ones share. What the last one found is kept for `find`."""
        gapped, numbers = np.flatnonzero(_gapped(patterns)), dict[tuple[bytes, int], int]()
        if not len(gapped):
            return suffixes.count(self._index, patterns, max_gap)
        kinds = np.array([numbers.setdefault(key, len(numbers)) for key in _keys(patterns, gapped, max_gap)])
        distinct = patterns.take(gapped[np.unique(kinds, return_index=True)[1]])
        starts = suffixes.scan(self._index, distinct, max_gap, _MOST_SCANNED)
        complete = int(np.searchsorted(starts.offsets, _MOST_SCANNED, "right")) - 1
        self._scanned = _Scanned(dict(islice(numbers.items(), complete)), starts.slice(0, complete))
        counts = suffixes.count(self._index, _without(patterns, gapped), max_gap)
        counts[gapped] = starts.lengths()[kinds]
        return counts

    def find(self, patterns: Ragged, counts: Array, max_gap: int) -> Ragged:
        scanned, gapped = self._scanned, np.flatnonzero(_gapped(patterns) & (counts > 0))
        kept = np.array([scanned.rows.get(key, -1) for key in _keys(patterns, gapped, max_gap)], np.int64)
        known, rows = gapped[kept >= 0], np.arange(patterns.rows)
        to_scan = _without(patterns, np.append(known, np.flatnonzero(counts == 0)))
        found = suffixes.scan(self._index, to_scan, max_gap, int(counts.sum() - counts[known].sum()))
        if len(known):
            rows[known] = patterns.rows + np.arange(len(known))
            found = concatenate([found, scanned.starts.take(kept[kept >= 0])]).take(rows)
        found = suffixes.in_corpus_order(self._index, found)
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
