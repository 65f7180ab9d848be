"""The array layouts that every kernel shares."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

Array = NDArray[Any]
Words = Sequence[int]  # a sentence or a pattern, in the plain loops

NULL = 0  # word id of the empty word; it also separates sentences and pads rows
GAP = -1  # stands for `...` in a pattern
UNKNOWN = -2  # a pattern word that the corpus does not hold

STRETCH = 2**16  # pairs

MAX_WORDS = 12  # of a candidate translation
WIDTH = MAX_WORDS + 1  # a row of `Candidates.words`: the words and one gap

# Sequences are told apart by a polynomial hash modulo 2**64, in signed arithmetic that wraps.
HASH_BASE = -7046029254386353131


class Ragged(NamedTuple):
    """Rows of unequal length: row k is `values[offsets[k]:offsets[k + 1]]`."""

    values: Array
    offsets: Array  # int64 [rows + 1]

    @property
    def rows(self) -> int:
        return len(self.offsets) - 1

    def lengths(self) -> Array:
        return self.offsets[1:] - self.offsets[:-1]

    def row(self, k: int) -> Array:
        return self.values[self.offsets[k] : self.offsets[k + 1]]

    def slice(self, start: int, stop: int) -> Ragged:
        offsets = self.offsets[start : stop + 1]
        return Ragged(self.values[offsets[0] : offsets[-1]], offsets - offsets[0])

    def take(self, rows: Array) -> Ragged:
        starts = self.offsets[rows]
        lengths = self.offsets[rows + 1] - starts
        return Ragged(self.values[ranges(starts, lengths)], offsets_of(lengths))

    def keep(self, mask: Array) -> Ragged:
        """The same rows with only the values that `mask` marks."""
        return Ragged(self.values[mask], offsets_of(mask)[self.offsets])


class Side(NamedTuple):
    """One language of a corpus. Every sentence starts with NULL, and one more NULL ends the array.

    So word positions count from 1 as in the IBM models, and no match runs across two sentences.
    """

    tokens: Array  # int32 [offsets[-1] + 1]
    offsets: Array  # int64 [pairs + 1]
    size: int  # of the vocabulary, with NULL

    def lengths(self) -> Array:
        """Words in each sentence, without NULL."""
        return np.diff(self.offsets) - 1

    @property
    def pairs(self) -> int:
        return len(self.offsets) - 1

    @property
    def words(self) -> int:
        """Its tokens, without NULLs."""
        return len(self.tokens) - len(self.offsets)

    def stretches(self, pairs: int = STRETCH) -> Iterator[Side]:
        """Consecutive parts, so that an array with an item per pair stays short."""
        return (self.slice(start, min(start + pairs, self.pairs)) for start in range(0, self.pairs, pairs))

    def longest(self) -> int:
        return max((int(stretch.lengths().max()) for stretch in self.stretches()), default=0)

    def sentence(self, pair: int) -> Array:
        return self.tokens[self.offsets[pair] + 1 : self.offsets[pair + 1]]

    def slice(self, start: int, stop: int) -> Side:
        offsets = self.offsets[start : stop + 1]
        return Side(self.tokens[offsets[0] : offsets[-1] + 1], offsets - offsets[0], self.size)

    def take(self, pairs: Array) -> Side:
        rows = Ragged(self.tokens, self.offsets).take(pairs)
        return Side(np.append(rows.values, np.int32(NULL)), rows.offsets, self.size)


class Table(NamedTuple):
    """A sparse matrix in compressed rows. A stored table has a row per given word, sorted by word."""

    offsets: Array  # int64 [rows + 1]
    words: Array  # int32 [entries]
    probs: Array  # float32 [entries]


class Focus(NamedTuple):
    """The focused corpora of a batch of expressions: a row per occurrence, in corpus order."""

    offsets: Array  # int64 [expressions + 1], into the occurrences
    pairs: Array  # int64 [occurrences]
    nth: Array  # int64 [occurrences]: earlier occurrences of the expression in the same pair
    positions: Array  # int64: where in `Side.tokens` each occurrence's words stand
    position_offsets: Array  # int64 [occurrences + 1]


class Candidates(NamedTuple):
    """Candidate translations, grouped by expression."""

    offsets: Array  # int64 [expressions + 1]
    words: Array  # int32 [candidates, WIDTH]: word ids, at most one GAP, then NULLs

    def keep(self, mask: Array) -> Candidates:
        return Candidates(offsets_of(mask)[self.offsets], self.words[mask])

    def patterns(self) -> Ragged:
        used = self.words != NULL
        return Ragged(self.words[used], offsets_of(np.count_nonzero(used, axis=1)))


def offsets_of(lengths: Array) -> Array:
    offsets = np.zeros(len(lengths) + 1, np.int64)
    np.add.accumulate(lengths, out=offsets[1:], dtype=np.int64)
    return offsets


def owners(offsets: Array) -> Array:
    """The row of each value."""
    return np.arange(len(offsets) - 1).repeat(offsets[1:] - offsets[:-1])


def ranges(starts: Array, lengths: Array) -> Array:
    """`arange(start, start + length)` for each start, concatenated."""
    offsets = offsets_of(lengths)
    return np.arange(offsets[-1]) + (starts - offsets[:-1]).repeat(lengths)


def ragged(rows: Iterable[Sequence[int]], dtype: DTypeLike = np.int32) -> Ragged:
    rows = list(rows)
    values = np.array([value for row in rows for value in row], dtype)
    return Ragged(values, offsets_of(np.fromiter(map(len, rows), np.int64, len(rows))))


def concatenate(parts: Sequence[Ragged]) -> Ragged:
    lengths = np.concatenate([part.lengths() for part in parts])
    return Ragged(np.concatenate([part.values for part in parts]), offsets_of(lengths))


def slices(costs: Array, budget: float) -> Iterator[tuple[int, int]]:
    """Consecutive ranges that cost at most `budget` each; a dearer item stands alone."""
    total = offsets_of(costs)
    start = 0
    while start < len(costs):
        stop = max(start + 1, int(np.searchsorted(total, total[start] + int(budget), "right")) - 1)
        yield start, stop
        start = stop


def shards_of(source: Side, target: Side, tokens: int) -> Iterator[tuple[int, int]]:
    """Consecutive ranges of pairs with at most so many tokens on both sides; a longer pair stands alone."""

    def tokens_before(pair: int) -> int:
        return int(source.offsets[pair] + target.offsets[pair])

    start = 0
    while start < source.pairs:
        stop = bisect_right(range(source.pairs + 1), tokens_before(start) + tokens, start + 2, key=tokens_before) - 1
        yield start, stop
        start = stop
