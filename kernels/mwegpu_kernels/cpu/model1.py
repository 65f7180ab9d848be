"""IBM Model 1, word by word (Brown et al. 1993).

    count(e, f) = p(e|f) * sum over the tokens e of 1 / Z, once per f in the pair;   Z = sum of p(e|f')

The table has a column per generated word e. A column is scattered into a dense vector, the sentences
that hold e are run over, and the counts are gathered back in its place. So there is no hashing and no
storage per cell, and threads own disjoint columns.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from ..arrays import NULL, Array, Side, Table, offsets_of, slices
from ..backend import Resources
from ..host.suffixes import word_starts
from ..host.tables import transpose
from ..jit import inner, jit, leaf, prefetch, unsigned
from ..threads import run_all

_AHEAD = 6  # sentences that are fetched before they are needed


class Model1:
    def __init__(self, given: Side, generated: Side, resources: Resources) -> None:
        self._given, self._generated, self._threads, self._empty = given, generated, resources.threads, resources.empty
        counts = np.diff(word_starts(generated.tokens, generated.size))
        counts[NULL] = 0
        starts = offsets_of(counts)
        pairs = resources.empty(starts[-1], np.int32 if len(generated.offsets) < 2**31 else np.int64)
        _list_pairs(generated.tokens, starts.copy(), pairs)
        self._walk = (given.tokens, given.offsets, given.size, starts, pairs)
        self._tasks = list(slices(counts + 1, starts[-1] / (16 * self._threads) + 4096))

        # Each task lists its columns from its own start in an array that is surely long enough, and of which
        # only what is written takes memory. Then the lists are moved together.
        room = np.zeros(generated.size, np.int64)
        _count_cells(given.offsets, starts, pairs, room)
        room, lengths = offsets_of(np.minimum(room, given.size)), np.zeros(generated.size, np.int64)
        words = resources.empty(room[-1], np.int32)
        self._each(_columns, room, lengths, words)
        offsets = offsets_of(lengths)
        self._table = Table(offsets, resources.empty(offsets[-1], np.int32), resources.empty(offsets[-1], np.float32))
        for first, last in self._tasks:
            self._table.words[offsets[first] : offsets[last]] = words[room[first] :][: offsets[last] - offsets[first]]
        del words
        self._table.probs.fill(1 / (generated.size - 1))
        self.counts = self._table.probs

    def _each(self, kernel: Callable[..., None], *arrays: Array | float | np.float32) -> None:
        run_all(lambda task: kernel(*self._walk, *task, *arrays), self._tasks, self._threads)

    def expect(self) -> tuple[Array, float]:
        log_sums = np.zeros(self._generated.size)
        self._each(_expect, *self._table, log_sums)
        totals = np.zeros(self._given.size)
        _add_rows(self._table.words, self._table.probs, totals)
        return totals, float(log_sums.sum())

    def maximize(self, totals: Array) -> None:
        _scale_rows(self._table.words, self._table.probs, 1 / np.maximum(totals, 1e-300))

    def columns(self) -> Table:
        return self._table

    def table(self, floor: float) -> Table:
        return transpose(self._table, self._given.size, floor, self._empty)

    def restore(self, probs: Array) -> None:
        self._table.probs[:] = probs

    def normalisers(self, floor: float) -> Array:
        starts, pairs = self._walk[3:]
        sums, out = np.empty(len(pairs), np.float32), np.zeros(len(self._generated.tokens), np.float32)
        self._each(_normalisers, *self._table, np.float32(floor), sums)
        _unlist(self._generated.tokens, starts, starts.copy(), sums, out)
        return out


@leaf
def _unlist(tokens: Array, starts: Array, cursor: Array, values: Array, out: Array) -> None:
    """From the order of `_list_pairs` back to that of the tokens."""
    for at in range(len(tokens)):
        word = tokens[at]
        if cursor[word] < starts[word + 1]:
            out[at] = values[unsigned(cursor[word])]
            cursor[word] += 1


@leaf
def _count_cells(offsets: Array, starts: Array, pairs: Array, cells: Array) -> None:
    for word in range(len(cells)):
        for k in range(starts[word], starts[word + 1]):
            cells[word] += offsets[pairs[k] + 1] - offsets[pairs[k]]


@leaf
def _list_pairs(tokens: Array, cursor: Array, pairs: Array) -> None:
    pair = -1
    for at in range(len(tokens)):
        word = unsigned(tokens[at])
        if word == NULL:
            pair += 1
        else:
            pairs[unsigned(cursor[word])] = pair
            cursor[word] += 1


@inner
def _fetch(tokens: Array, offsets: Array, pairs: Array, k: int) -> None:
    last = len(pairs) - 1
    prefetch(offsets, pairs[unsigned(min(k + 2 * _AHEAD, last))])
    at = offsets[unsigned(pairs[unsigned(min(k + _AHEAD, last))])]
    prefetch(tokens, at)
    prefetch(tokens, at + 16)
    prefetch(tokens, at + 32)


@inner
def _sum(tokens: Array, start: int, stop: int, dense: Array) -> float:
    even = odd = 0.0
    at = unsigned(start)
    while at + unsigned(1) < unsigned(stop):
        even += dense[unsigned(tokens[at])]
        odd += dense[unsigned(tokens[at + unsigned(1)])]
        at += unsigned(2)
    if at < unsigned(stop):
        even += dense[unsigned(tokens[at])]
    return even + odd


@jit
def _columns(
    tokens: Array,
    offsets: Array,
    size: int,
    starts: Array,
    pairs: Array,
    first: int,
    last: int,
    room: Array,
    lengths: Array,
    words: Array,
) -> None:
    """The given words that meet each word, in the order of first meeting."""
    filled = room[first]
    seen = np.zeros(size, np.uint8)
    met = np.empty(size + 1, np.int32)
    for word in range(first, last):
        used = 0
        for k in range(starts[word], starts[word + 1]):
            _fetch(tokens, offsets, pairs, k)
            if k > starts[word] and pairs[k] == pairs[k - 1]:
                continue
            for at in range(unsigned(offsets[pairs[k]]), unsigned(offsets[pairs[k] + 1])):
                met[unsigned(used)] = tokens[at]
                used += 1 - seen[unsigned(tokens[at])]
                seen[unsigned(tokens[at])] = 1
        for k in range(used):
            seen[unsigned(met[k])], words[unsigned(filled + k)] = 0, met[k]
        lengths[word], filled = used, filled + used


@jit
def _expect(
    tokens: Array,
    offsets: Array,
    size: int,
    starts: Array,
    pairs: Array,
    first: int,
    last: int,
    columns: Array,
    words: Array,
    probs: Array,
    log_sums: Array,
) -> None:
    dense = np.zeros(size, np.float64)
    weights = np.zeros(size, np.float64)
    for word in range(first, last):
        for k in range(unsigned(columns[word]), unsigned(columns[word + 1])):
            dense[unsigned(words[k])] = probs[k]
        k, stop, log_sum = starts[word], starts[word + 1], 0.0
        while k < stop:
            _fetch(tokens, offsets, pairs, k)
            pair, repeats = pairs[k], 1
            while k + repeats < stop and pairs[k + repeats] == pair:
                repeats += 1
            k += repeats
            total = _sum(tokens, offsets[pair], offsets[pair + 1], dense)
            log_sum += repeats * math.log(total)
            weight = repeats / total
            for at in range(unsigned(offsets[pair]), unsigned(offsets[pair + 1])):
                weights[unsigned(tokens[at])] += weight
        for entry in range(unsigned(columns[word]), unsigned(columns[word + 1])):
            probs[entry] *= weights[unsigned(words[entry])]
            weights[unsigned(words[entry])] = 0.0
        log_sums[word] = log_sum


@leaf
def _add_rows(words: Array, counts: Array, totals: Array) -> None:
    for k in range(len(words)):
        totals[unsigned(words[k])] += counts[k]


@leaf
def _scale_rows(words: Array, counts: Array, factors: Array) -> None:
    for k in range(len(words)):
        counts[k] *= factors[unsigned(words[k])]


@jit
def _normalisers(
    tokens: Array,
    offsets: Array,
    size: int,
    starts: Array,
    pairs: Array,
    first: int,
    last: int,
    columns: Array,
    words: Array,
    probs: Array,
    floor: float,
    sums: Array,
) -> None:
    dense = np.zeros(size, np.float64)
    for word in range(first, last):
        for k in range(columns[word], columns[word + 1]):
            dense[unsigned(words[k])] = probs[k] if probs[k] >= floor else 0.0
        for k in range(starts[word], starts[word + 1]):
            _fetch(tokens, offsets, pairs, k)
            repeated = k > starts[word] and pairs[k] == pairs[k - 1]
            sums[k] = sums[k - 1] if repeated else _sum(tokens, offsets[pairs[k]] + 1, offsets[pairs[k] + 1], dense)
