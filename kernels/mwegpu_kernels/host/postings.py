"""Where each word stands: a counting sort of the tokens, in which each thread takes a stretch of the corpus."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..arrays import NULL, Array, Side, offsets_of
from ..jit import leaf, unsigned
from ..resources import Resources
from ..threads import BLOCK, blocks, even_parts, run_all, run_with


def stretches(length: int, size: int, resources: Resources) -> list[slice]:
    """One for each thread that has enough to do. size: of the vocabulary."""
    return even_parts(length, max(1, min(resources.threads_within(32 * size), length // max(BLOCK, 8 * size))))


def count_words(tokens: Array, size: int, parts: list[slice], threads: int) -> Array:
    """[parts, size]."""
    counts = np.zeros((len(parts), size), np.int64)
    run_all(lambda part: _count_words(tokens[parts[part]], counts[part]), range(len(parts)), threads)
    return counts


def tally(size: int, keys: Callable[[slice], Array], length: int, resources: Resources) -> Array:
    """`bincount` of the keys that each block of a long array gives."""
    each_thread = run_with(
        lambda: np.zeros(size, np.int64),
        lambda block, counts: _count_words(np.ascontiguousarray(keys(block), np.int32), counts),
        blocks(length),
        resources.threads_within(16 * size),
    )
    return np.sum(each_thread, 0)


def cursors_of(counts: Array) -> tuple[Array, Array]:
    """Where each word's list starts, and where each part of the corpus goes on with it. counts: [parts, words]."""
    starts, cursors = offsets_of(counts.sum(0)), np.empty_like(counts)
    cursors[0] = starts[:-1]
    for part in range(1, len(counts)):
        np.add(cursors[part - 1], counts[part - 1], out=cursors[part])
    return starts, cursors


class Postings:
    """For each word but NULL, the pair of each of its tokens, rising: `pairs[starts[word]:starts[word + 1]]`."""

    def __init__(self, side: Side, resources: Resources) -> None:
        self._side, self._resources = side, resources
        self._parts = stretches(len(side.tokens), side.size, resources)
        counts = count_words(side.tokens, side.size, self._parts, resources.threads)
        last_pairs = offsets_of(counts[:, NULL]) - 1  # before each part
        counts[:, NULL] = 0
        self.starts, self._cursors = cursors_of(counts)
        self.pairs = resources.zeros(self.starts[-1], np.int32 if len(side.offsets) < 2**31 else np.int64)

        def list_part(part: int) -> None:
            _list_pairs(side.tokens[self._parts[part]], last_pairs[part], self._cursors[part].copy(), self.pairs)

        run_all(list_part, range(len(self._parts)), resources.threads)

    def in_corpus_order(self, values: Array) -> Array:
        """values: one for each item of `pairs`. Returns one for each token, with 0 for NULL."""
        out = self._resources.zeros(len(self._side.tokens), values.dtype)

        def unlist_part(part: int) -> None:
            tokens = self._parts[part]
            _unlist(self._side.tokens[tokens], self._cursors[part].copy(), values, out[tokens])

        run_all(unlist_part, range(len(self._parts)), self._resources.threads)
        return out


@leaf
def _count_words(tokens: Array, counts: Array) -> None:
    for at in range(len(tokens)):
        counts[unsigned(tokens[at])] += 1


@leaf
def _list_pairs(tokens: Array, pair: int, cursor: Array, pairs: Array) -> None:
    for at in range(len(tokens)):
        word = unsigned(tokens[at])
        if word == NULL:
            pair += 1
        else:
            pairs[unsigned(cursor[word])] = pair
            cursor[word] += 1


@leaf
def _unlist(tokens: Array, cursor: Array, values: Array, out: Array) -> None:
    for at in range(len(tokens)):
        word = unsigned(tokens[at])
        if word != NULL:
            out[at] = values[unsigned(cursor[word])]
            cursor[word] += 1
