"""IBM Model 1, word by word (Brown et al. 1993).

    count(e, f) = p(e|f) * sum over the tokens e of 1 / Z, once per f in the pair;   Z = sum of p(e|f')

The table has a column per generated word e. A column is scattered into a dense vector, the sentences
that hold e are run over, and the counts are gathered back in its place. So there is no hashing and no
storage per cell, and a thread needs one column at a time. The sentences of a very frequent word are shared
among several tasks, at bounds that depend on the corpus alone.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import Array, Ragged, Side, Table, offsets_of, slices
from ..host.postings import Postings
from ..host.tables import transpose
from ..jit import inner, leaf, prefetch, unsigned
from ..resources import Resources, spooled
from ..threads import even_parts, ordered_map, run_all, run_with

_AHEAD = 6  # sentences that are fetched before they are needed
_TASKS = 256  # at least, in a large corpus
_TASK_TOKENS = (2**13, 2**20)  # fewest and most
_MOST_SHARES = 64  # tasks of one word
_SCRATCH_BYTES = 32  # per thread and given word


class _Walk(NamedTuple):
    """The given sentences in which each generated word stands. `starts` and `pairs` are as in `Postings`."""

    tokens: Array
    offsets: Array
    starts: Array
    pairs: Array


class _Task(NamedTuple):
    """The generated words from `first` to `last`, with their postings from `start` to `stop`."""

    first: int
    last: int
    start: int
    stop: int


class _Scratch(NamedTuple):
    """One thread's, with an item per given word."""

    dense: Array  # float32: a column of the table
    weights: Array  # float64: the sum of 1 / Z; 0 between columns
    totals: Array  # int64: the counts of all its columns, in fixed point


def _tasks(starts: Array) -> Iterator[_Task]:
    tokens = int(np.clip(starts[-1] // _TASKS, *_TASK_TOKENS))
    for first, last in slices(np.diff(starts), tokens):
        start, count = int(starts[first]), int(starts[last] - starts[first])
        for part in even_parts(count, min(-(-count // tokens), _MOST_SHARES) or 1):
            yield _Task(first, last, start + part.start, start + part.stop)


class Model1:
    def __init__(self, given: Side, generated: Side, tokens: int, resources: Resources) -> None:
        """tokens: the generated ones of all ranks."""
        self._size, self._resources = given.size, resources
        self._threads = resources.threads_within(_SCRATCH_BYTES * given.size)
        self._scale = 2.0 ** (61 - max(tokens.bit_length(), 17))
        self._postings = Postings(generated, resources)
        self._walk = _Walk(given.tokens, given.offsets, self._postings.starts, self._postings.pairs)
        self._tasks = list(_tasks(self._postings.starts))
        self._longest = given.longest() + 1

        word_ranges = dict.fromkeys(task[:2] for task in self._tasks)
        entries = spooled(ordered_map(self._meeting, word_ranges, self._threads, _TASKS // 4), resources, np.int32)
        self.counts = resources.computed(len(entries.values), np.float32, lambda _: 1 / (generated.size - 1))
        self._table = Table(entries.offsets, entries.values, self.counts)

    def _meeting(self, words: tuple[int, int]) -> Ragged:
        (first, last), starts = words, self._walk.starts
        room = np.minimum(np.diff(starts[first : last + 1]) * self._longest, self._size).sum()
        met, lengths = np.empty(room + 1, np.int32), np.zeros(last - first, np.int64)
        _meeting(self._walk, first, np.zeros(self._size, np.uint8), met, lengths)
        return Ragged(met[: lengths.sum()].copy(), offsets_of(lengths))

    def _scratch(self) -> _Scratch:
        return _Scratch(*(np.zeros(self._size, kind) for kind in (np.float32, np.float64, np.int64)))

    def expect(self) -> tuple[Array, float]:
        table, starts, log_sums = self._table, self._walk.starts, np.zeros(len(self._tasks))
        shares: dict[_Task, Array] = {}  # of a word with several tasks: the sum of 1 / Z for each of its entries

        def work(number: int, scratch: _Scratch) -> None:
            task, share = self._tasks[number], scratch.weights[:0]
            if task.stop - task.start < starts[task.last] - starts[task.first]:
                share = shares[task] = np.empty(table.offsets[task.last] - table.offsets[task.first])
            log_sums[number] = _expect(self._walk, task, table, self._scale, scratch, share)

        def finish(word: int, scratch: _Scratch) -> None:
            entries = slice(*table.offsets[word : word + 2])
            weights = sum(shares[task] for task in sorted(shares) if task.first == word)
            _count(table.words[entries], table.probs[entries], np.asarray(weights), self._scale, scratch.totals)

        scratches = run_with(self._scratch, work, range(len(self._tasks)), self._threads)
        for word in {task.first for task in shares}:
            finish(word, scratches[0])
        return np.sum([scratch.totals for scratch in scratches], 0) / self._scale, float(log_sums.sum())

    def maximize(self, totals: Array) -> None:
        table, factors = self._table, 1 / np.maximum(totals, 1e-300)
        self._resources.each_block(
            len(table.words), lambda at: _scale(table.words[at], table.probs[at], factors), 2**20
        )

    def columns(self) -> Table:
        return self._table

    def table(self, floor: float) -> Table:
        return transpose(self._table, self._size, floor, self._resources)

    def restore(self, probs: Array) -> None:
        self._table.probs[:] = probs

    def normalisers(self, floor: float) -> Array:
        sums = self._resources.zeros(len(self._walk.pairs), np.float32)

        def work(task: _Task) -> None:
            _normalisers(self._walk, task, self._table, np.float32(floor), np.empty(self._size, np.float32), sums)

        run_all(work, self._tasks, self._threads)
        return self._postings.in_corpus_order(sums)


@inner
def _sentence(walk: _Walk, k: int) -> tuple[int, int]:
    """Where the given sentence of posting k starts and stops. Fetches those that come next."""
    last = len(walk.pairs) - 1
    prefetch(walk.offsets, walk.pairs[unsigned(min(k + 2 * _AHEAD, last))])
    ahead = walk.offsets[unsigned(walk.pairs[unsigned(min(k + _AHEAD, last))])]
    prefetch(walk.tokens, ahead)
    prefetch(walk.tokens, ahead + 16)
    prefetch(walk.tokens, ahead + 32)
    pair = unsigned(walk.pairs[unsigned(k)])
    return walk.offsets[pair], walk.offsets[pair + unsigned(1)]


@inner
def _repeats(pairs: Array, k: int, stop: int) -> int:
    """How many postings from k on are of one pair."""
    repeats = 1
    while k + repeats < stop and pairs[unsigned(k + repeats)] == pairs[unsigned(k)]:
        repeats += 1
    return repeats


@inner
def _sum(tokens: Array, start: int, stop: int, dense: Array) -> float:
    even = odd = np.float32(0)
    at = unsigned(start)
    while at + unsigned(1) < unsigned(stop):
        even += dense[unsigned(tokens[at])]
        odd += dense[unsigned(tokens[at + unsigned(1)])]
        at += unsigned(2)
    if at < unsigned(stop):
        even += dense[unsigned(tokens[at])]
    return np.float64(even + odd)


@leaf
def _meeting(walk: _Walk, first: int, seen: Array, met: Array, lengths: Array) -> None:
    """The given words that meet each generated word from `first` on, in the order of first meeting."""
    tokens, filled = walk.tokens, 0
    for word in range(first, first + len(lengths)):
        begun, k, last = filled, walk.starts[word], walk.starts[word + 1]
        while k < last:
            start, stop = _sentence(walk, k)
            k += _repeats(walk.pairs, k, last)
            for at in range(unsigned(start), unsigned(stop)):
                met[unsigned(filled)] = given = tokens[at]
                filled += 1 - seen[unsigned(given)]
                seen[unsigned(given)] = 1
        for entry in range(begun, filled):
            seen[unsigned(met[entry])] = 0
        lengths[word - first] = filled - begun


@inner
def _weigh(walk: _Walk, k: int, last: int, dense: Array, weights: Array) -> float:
    """Adds 1 / Z to the weight of each given token of the postings from k to `last`. Returns the sum of log Z."""
    tokens, log_sum, product = walk.tokens, 0.0, 1.0
    while k < last:
        start, stop = _sentence(walk, k)
        repeats = _repeats(walk.pairs, k, last)
        k += repeats
        total = max(_sum(tokens, start, stop, dense), 1e-45)
        weight = repeats / total
        for at in range(unsigned(start), unsigned(stop)):
            weights[unsigned(tokens[at])] += weight
        for _ in range(repeats):  # a logarithm costs as much as ten cells
            product *= total
            if not 1e-200 < product < 1e200:
                log_sum, product = log_sum + math.log(product), 1.0
    return log_sum + math.log(product)


@inner
def _count_entry(probs: Array, entry: int, weight: float, scale: float) -> int:
    """Turns a probability into a count. Returns that in fixed point, rounded up so that no total is too small."""
    probs[entry] *= weight
    return int(probs[entry] * scale) + 1


@leaf
def _expect(walk: _Walk, task: _Task, table: Table, scale: float, scratch: _Scratch, share: Array) -> float:
    """share: if it is not empty, the task has only some of its word's postings, and leaves their weights there."""
    dense, weights, totals = scratch
    log_sum = 0.0
    for word in range(task.first, task.last):
        low, high = unsigned(table.offsets[word]), unsigned(table.offsets[word + 1])
        for entry in range(low, high):
            dense[unsigned(table.words[entry])] = table.probs[entry]
        start, stop = max(walk.starts[word], task.start), min(walk.starts[word + 1], task.stop)
        log_sum += _weigh(walk, start, stop, dense, weights)
        for entry in range(low, high):
            given = unsigned(table.words[entry])
            if len(share):
                share[entry - low] = weights[given]
            else:
                totals[given] += _count_entry(table.probs, entry, weights[given], scale)
            weights[given] = 0.0
    return log_sum


@leaf
def _count(words: Array, probs: Array, weights: Array, scale: float, totals: Array) -> None:
    for entry in range(len(words)):
        totals[unsigned(words[entry])] += _count_entry(probs, entry, weights[entry], scale)


@leaf
def _scale(words: Array, counts: Array, factors: Array) -> None:
    for entry in range(len(words)):
        counts[entry] *= factors[unsigned(words[entry])]


@leaf
def _normalisers(walk: _Walk, task: _Task, table: Table, floor: np.float32, dense: Array, sums: Array) -> None:
    for word in range(task.first, task.last):
        for entry in range(unsigned(table.offsets[word]), unsigned(table.offsets[word + 1])):
            dense[unsigned(table.words[entry])] = table.probs[entry] if table.probs[entry] >= floor else 0.0
        k, last = max(walk.starts[word], task.start), min(walk.starts[word + 1], task.stop)
        while k < last:
            start, stop = _sentence(walk, k)
            total = _sum(walk.tokens, start + 1, stop, dense)
            for _ in range(_repeats(walk.pairs, k, last)):
                sums[unsigned(k)], k = total, k + 1
