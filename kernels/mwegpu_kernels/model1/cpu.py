"""IBM Model 1, word by word.

The table has a column per generated word e. A column is scattered into a dense vector, the sentences
that hold e are run over, and the counts are gathered back in its place. So there is no hashing and no
storage per cell, and a thread needs one column at a time. The sentences of a very frequent word are shared
among several tasks, at bounds that depend on the corpus alone.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import reduce
from typing import NamedTuple

import numpy as np

from ..arrays import Array, Ragged, Side, Table, offsets_of, slices
from ..backend import count_scale
from ..host.postings import Postings
from ..jit import atomic_add, inner, leaf, prefetch, unsigned
from ..resources import Resources, spooled
from ..tables.cpu import transpose
from ..threads import even_parts, ordered_map, run_with

_AHEAD = 6  # sentences that are fetched before they are needed
_TASKS = 256  # at least, in a large corpus
_TASK_TOKENS = (2**13, 2**20)  # fewest and most
_CALL_TOKENS = 2**24
_MOST_SHARES = 64  # tasks of one word
_SCRATCH_BYTES = 32  # per thread and given word


class _Walk(NamedTuple):
    """The given sentences in which each generated word stands. `starts` and `pairs` are as in `Postings`."""

    tokens: Array
    offsets: Array
    starts: Array
    pairs: Array


class _Tasks(NamedTuple):
    """Each has the generated words from `firsts` to `lasts`, with their postings from `starts` to `stops`."""

    firsts: Array
    lasts: Array
    starts: Array
    stops: Array


class _Queue(NamedTuple):
    """Threads take their tasks inside the kernel, so they do not wait for the interpreter between two."""

    tasks: _Tasks
    taken: Array  # [1]
    most: int  # that one call takes; Ctrl-C is noticed between calls


class _Sums(NamedTuple):
    """What the tasks of an expectation step leave."""

    logs: Array  # per task, the sum of log Z
    shares: Ragged  # per task that has only some of its word's postings: the sum of 1 / Z for each of its entries


class _Scratch(NamedTuple):
    """One thread's, with an item per given word."""

    dense: Array  # float32: a column of the table
    weights: Array  # float64: the sum of 1 / Z; 0 between columns
    totals: Array  # int64: the counts of all its columns, in fixed point


def _plan(starts: Array, tokens: int) -> _Tasks:
    """tokens: of a task."""
    tasks = []
    for first, last in slices(np.diff(starts), tokens):
        start, count = int(starts[first]), int(starts[last] - starts[first])
        parts = even_parts(count, min(-(-count // tokens), _MOST_SHARES) or 1)
        tasks += [(first, last, start + part.start, start + part.stop) for part in parts]
    return _Tasks(*np.array(tasks).T.copy())


class Model1:
    def __init__(self, given: Side, generated: Side, tokens: int, resources: Resources) -> None:
        """tokens: the generated ones of all ranks."""
        self._size, self._resources = given.size, resources
        self._threads = resources.threads_within(_SCRATCH_BYTES * given.size)
        self._scale = count_scale(tokens)
        self._postings = Postings(generated, resources)
        self._walk = _Walk(given.tokens, given.offsets, self._postings.starts, self._postings.pairs)
        self._task_tokens = int(np.clip(generated.words // _TASKS, *_TASK_TOKENS))
        self._tasks, self._longest = _plan(self._postings.starts, self._task_tokens), given.longest() + 1

        word_ranges = slices(np.diff(self._postings.starts), 4 * self._task_tokens)
        entries = spooled(ordered_map(self._meeting, word_ranges, self._threads, self._threads), resources, np.int32)
        self.counts = resources.hot.computed(len(entries.values), np.float32, lambda _: 1 / (generated.size - 1))
        self._table = Table(entries.offsets, entries.values, self.counts)
        # An entry's probability is its value times its given word's factor, so an update need not visit the table.
        self._factors = self._ones = np.ones(given.size)

    def _meeting(self, words: tuple[int, int]) -> Ragged:
        (first, last), starts = words, self._walk.starts
        room = np.minimum(np.diff(starts[first : last + 1]) * self._longest, self._size).sum()
        met, lengths = np.empty(room + 1, np.int32), np.zeros(last - first, np.int64)
        _meeting(self._walk, first, np.zeros(self._size, np.uint8), met, lengths)
        return Ragged(met[: lengths.sum()], offsets_of(lengths))

    def _run(self, work: Callable[[_Queue, _Scratch], None]) -> list[_Scratch]:
        def scratch() -> _Scratch:
            return _Scratch(*(np.zeros(self._size, kind) for kind in (np.float32, np.float64, np.int64)))

        count, queue = (
            len(self._tasks.firsts),
            _Queue(self._tasks, np.zeros(1, np.int64), _CALL_TOKENS // self._task_tokens),
        )
        return run_with(scratch, work, [queue] * max(min(self._threads, count), -(-count // queue.most)), self._threads)

    def expect(self) -> tuple[Array, float]:
        table, tasks, factors, starts = self._table, self._tasks, self._factors, self._walk.starts
        partial = tasks.stops - tasks.starts < starts[tasks.lasts] - starts[tasks.firsts]
        bounds = offsets_of(partial * (table.offsets[tasks.lasts] - table.offsets[tasks.firsts]))
        sums = _Sums(np.zeros(len(partial)), Ragged(self._resources.zeros(bounds[-1], np.float64), bounds))
        scratches = self._run(
            lambda queue, accumulator: _expect(self._walk, queue, table, factors, self._scale, accumulator, sums)
        )
        _count_shared(tasks, table, factors, self._scale, sums.shares, scratches[0].totals)
        self._factors = self._ones
        return reduce(np.add, (scratch.totals for scratch in scratches)) / self._scale, float(sums.logs.sum())

    def maximize(self, totals: Array) -> None:
        self._factors = 1 / np.maximum(totals, 1e-300)

    def columns(self) -> Table:
        table, factors, self._factors = self._table, self._factors, self._ones
        if factors is not self._ones:
            self._resources.each_block(
                len(table.words), lambda at: _scale(table.words[at], table.probs[at], factors), 2**20
            )
        return table

    def table(self, floor: float) -> Table:
        return transpose(self.columns(), self._size, floor, self._resources)

    def restore(self, probs: Array) -> None:
        self.columns().probs[:] = probs

    def normalisers(self, floor: float) -> Array:
        table, sums = self.columns(), self._resources.zeros(len(self._walk.pairs), np.float32)
        self._run(lambda queue, scratch: _normalisers(self._walk, queue, table, np.float32(floor), scratch.dense, sums))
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
def _count(table: Table, entry: int, prob: np.float32, weight: float, scale: float, totals: Array) -> None:
    """Leaves the entry's count in the table. In the totals it is rounded up, so that none is too small."""
    table.probs[entry] = prob * weight
    totals[unsigned(table.words[entry])] += int(table.probs[entry] * scale) + 1


@leaf
def _expect(
    walk: _Walk, queue: _Queue, table: Table, factors: Array, scale: float, scratch: _Scratch, sums: _Sums
) -> None:
    (dense, weights, totals), tasks = scratch, queue.tasks
    for _ in range(queue.most):
        task = atomic_add(queue.taken, 0, 1)
        if task >= len(tasks.firsts):
            return
        share = sums.shares.values[sums.shares.offsets[task] : sums.shares.offsets[task + 1]]
        for word in range(tasks.firsts[task], tasks.lasts[task]):
            low, high = unsigned(table.offsets[word]), unsigned(table.offsets[word + 1])
            for entry in range(low, high):
                given = unsigned(table.words[entry])
                dense[given] = table.probs[entry] * factors[given]
            start, stop = max(walk.starts[word], tasks.starts[task]), min(walk.starts[word + 1], tasks.stops[task])
            sums.logs[task] += _weigh(walk, start, stop, dense, weights)
            for entry in range(low, high):
                given = unsigned(table.words[entry])
                if len(share):
                    share[entry - low] = weights[given]
                else:
                    _count(table, entry, dense[given], weights[given], scale, totals)
                weights[given] = 0.0


@leaf
def _count_shared(tasks: _Tasks, table: Table, factors: Array, scale: float, shares: Ragged, totals: Array) -> None:
    """Finishes the words that had several tasks, by passing each task's weights on to the next."""
    for task in range(len(tasks.firsts)):
        word, start, size = tasks.firsts[task], shares.offsets[task], shares.offsets[task + 1] - shares.offsets[task]
        goes_on = task + 1 < len(tasks.firsts) and tasks.firsts[task + 1] == word
        for k in range(size if goes_on else 0):
            shares.values[unsigned(start + size + k)] += shares.values[unsigned(start + k)]
        for k in range(0 if goes_on else size):
            entry = unsigned(table.offsets[word] + k)
            prob = np.float32(table.probs[entry] * factors[unsigned(table.words[entry])])
            _count(table, entry, prob, shares.values[start + k], scale, totals)


@leaf
def _scale(words: Array, counts: Array, factors: Array) -> None:
    for entry in range(len(words)):
        counts[entry] *= factors[unsigned(words[entry])]


@leaf
def _normalisers(walk: _Walk, queue: _Queue, table: Table, floor: np.float32, dense: Array, sums: Array) -> None:
    tasks = queue.tasks
    for _ in range(queue.most):
        task = atomic_add(queue.taken, 0, 1)
        if task >= len(tasks.firsts):
            return
        for word in range(tasks.firsts[task], tasks.lasts[task]):
            for entry in range(unsigned(table.offsets[word]), unsigned(table.offsets[word + 1])):
                dense[unsigned(table.words[entry])] = table.probs[entry] if table.probs[entry] >= floor else 0.0
            k, last = max(walk.starts[word], tasks.starts[task]), min(walk.starts[word + 1], tasks.stops[task])
            while k < last:
                start, stop = _sentence(walk, k)
                total = _sum(walk.tokens, start + 1, stop, dense)
                for _ in range(_repeats(walk.pairs, k, last)):
                    sums[unsigned(k)], k = total, k + 1
