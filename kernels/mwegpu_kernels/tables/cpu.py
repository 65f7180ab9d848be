"""Sparse word tables: transposing them, and looking entries up."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..arrays import NULL, Array, Ragged, Table, offsets_of
from ..host.postings import cursors_of, stretches
from ..jit import inner, jit, leaf, unsigned
from ..resources import Resources
from ..threads import run_all

_TOGETHER = 32


def transpose(table: Table, size: int, floor: float, resources: Resources | None = None) -> Table:
    """The entries of at least `floor` as `size` rows, one per word of `table.words`, each sorted."""
    resources, least = resources or Resources(), np.float32(floor)
    firsts = np.searchsorted(table.offsets, [stretch.start for stretch in stretches(len(table.words), size, resources)])
    parts = list(pairwise([*firsts.tolist(), len(table.offsets) - 1]))  # of the rows
    counts = np.zeros((len(parts), size), np.int64)
    run_all(lambda part: _count_kept(table, *parts[part], least, counts[part]), range(len(parts)), resources.threads)
    offsets, cursors = cursors_of(counts)
    out = Table(offsets, resources.zeros(offsets[-1], np.int32), resources.zeros(offsets[-1], np.float32))
    run_all(lambda at: _transpose(table, *parts[at], least, cursors[at], out), range(len(parts)), resources.threads)
    return out


def lookup(table: Table, given: Array, words: Array) -> Array:
    """p(words[k] | given[k]); 0 for a pair that the table lacks."""
    out = np.zeros(len(given), np.float32)
    _lookup(*table, np.ascontiguousarray(given, np.int32), np.ascontiguousarray(words, np.int32), out)
    return out


class HostTable(NamedTuple):
    """See `ops.WordTable`."""

    table: Table

    def lookup(self, given: Array, words: Array) -> Array:
        return lookup(self.table, given, words)

    def lexical_weights(
        self, expressions: Ragged, rows: Array, words: Array, backwards: bool = False, room: int = 0
    ) -> Array:
        candidates = Ragged(words[words > NULL], offsets_of(np.count_nonzero(words > NULL, axis=1)))
        given, generated = (candidates, expressions.take(rows)) if backwards else (expressions.take(rows), candidates)
        pairs = np.empty((2, given.lengths() @ generated.lengths()), np.int32)
        _list_pairs(*given, *generated, pairs)
        out = np.empty(len(rows))
        _products(given.offsets, generated.offsets, self.lookup(*pairs), out)
        return out


@inner
def find(words: Array, low: int, high: int, word: int) -> int:
    """Where `word` stands in the sorted `words[low:high]`; -1 if nowhere."""
    size = min(high - low, word + 1)  # ids are distinct, so a frequent word stands near the start
    if size <= 0:
        return -1
    while size > 1:
        half = size >> 1
        low += half if words[unsigned(low + half)] <= word else 0
        size -= half
    return low if words[unsigned(low)] == word else -1


@leaf
def _count_kept(table: Table, first: int, last: int, floor: np.float32, lengths: Array) -> None:
    for k in range(unsigned(table.offsets[first]), unsigned(table.offsets[last])):
        lengths[unsigned(table.words[k])] += table.probs[k] >= floor


@leaf
def _transpose(table: Table, first: int, last: int, floor: np.float32, cursor: Array, out: Table) -> None:
    for row in range(first, last):
        for k in range(unsigned(table.offsets[row]), unsigned(table.offsets[row + 1])):
            if table.probs[k] >= floor:
                word = unsigned(table.words[k])
                at = unsigned(cursor[word])
                out.words[at], out.probs[at] = row, table.probs[k]
                cursor[word] += 1


@jit
def _lookup(offsets: Array, words: Array, probs: Array, given: Array, wanted: Array, out: Array) -> None:
    """`find`, for _TOGETHER pairs in step, so that their cache misses overlap."""
    lows, sizes = np.empty(_TOGETHER, np.int64), np.empty(_TOGETHER, np.int64)
    for first in range(0, len(given) if len(words) else 0, _TOGETHER):
        count, largest = min(_TOGETHER, len(given) - first), 0
        for k in range(count):
            low, high = offsets[given[first + k]], offsets[given[first + k] + 1]
            lows[k], sizes[k] = min(low, len(words) - 1), min(high - low, wanted[first + k] + 1)
            largest = max(largest, sizes[k])
        while largest > 1:
            for k in range(count):
                half = sizes[k] >> 1
                lows[k] += half * (words[unsigned(lows[k] + half)] <= wanted[unsigned(first + k)])
                sizes[k] -= half
            largest -= largest >> 1
        for k in range(count):
            out[first + k] = probs[lows[k]] * ((sizes[k] > 0) & (words[lows[k]] == wanted[first + k]))


@leaf
def _list_pairs(given: Array, given_offsets: Array, generated: Array, offsets: Array, pairs: Array) -> None:
    filled = 0
    for row in range(len(offsets) - 1):
        for j in range(offsets[row], offsets[row + 1]):
            for i in range(given_offsets[row], given_offsets[row + 1]):
                pairs[0, filled], pairs[1, filled], filled = given[i], generated[j], filled + 1


@leaf
def _products(given_offsets: Array, offsets: Array, probs: Array, out: Array) -> None:
    done = 0
    for row in range(len(out)):
        size, product = given_offsets[row + 1] - given_offsets[row], 1.0
        for _ in range(offsets[row], offsets[row + 1]):
            total = 0.0
            for k in range(done, done + size):
                total += probs[k]
            product, done = product * np.float64(np.float32(total / max(size, 1))), done + size
        out[row] = product
