"""Sparse word tables: transposing them, and looking entries up."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..arrays import NULL, Array, Ragged, Table, offsets_of
from ..jit import leaf, unsigned


def transpose(table: Table, size: int, floor: float, empty: Callable[..., Array] = np.empty) -> Table:
    """The entries of at least `floor` as `size` rows, one per word of `table.words`, each sorted."""
    lengths = np.zeros(size, np.int64)
    _count_kept(table.words, table.probs, np.float32(floor), lengths)
    offsets = offsets_of(lengths)
    out = Table(offsets, empty(offsets[-1], np.int32), empty(offsets[-1], np.float32))
    _transpose(*table, np.float32(floor), offsets.copy(), out.words, out.probs)
    return out


def lookup(table: Table, given: Array, words: Array) -> Array:
    """p(words[k] | given[k]); 0 for a pair that the table lacks."""
    out = np.empty(len(given), np.float32)
    _lookup(*table, given.astype(np.int32), words.astype(np.int32), out)
    return out


def mean_probabilities(table: Table, given: Ragged, given_rows: Array, generated: Ragged, rows: Array) -> Ragged:
    """For each k and each word e of `generated[rows[k]]`: the mean of p(e|f) over `given[given_rows[k]]`.

    Gaps are passed over. The product of a row is the lexical weight of Bai et al. 2009, section 4.3.
    """
    generated = generated.keep(generated.values > NULL)
    offsets = offsets_of(generated.lengths()[rows])
    out = np.empty(offsets[-1], np.float32)
    _means(*table, *given, given_rows, *generated, rows, out)
    return Ragged(out, offsets)


@leaf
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
def _count_kept(words: Array, probs: Array, floor: np.float32, lengths: Array) -> None:
    for k in range(len(words)):
        lengths[unsigned(words[k])] += probs[k] >= floor


@leaf
def _transpose(
    offsets: Array,
    words: Array,
    probs: Array,
    floor: np.float32,
    cursor: Array,
    out_words: Array,
    out_probs: Array,
) -> None:
    for row in range(len(offsets) - 1):
        for k in range(unsigned(offsets[row]), unsigned(offsets[row + 1])):
            if probs[k] >= floor:
                word = unsigned(words[k])
                at = unsigned(cursor[word])
                out_words[at], out_probs[at] = row, probs[k]
                cursor[word] += 1


@leaf
def _lookup(offsets: Array, words: Array, probs: Array, given: Array, wanted: Array, out: Array) -> None:
    for k in range(len(given)):
        at = find(words, offsets[given[k]], offsets[given[k] + 1], wanted[k])
        out[k] = probs[at] if at >= 0 else 0.0


@leaf
def _means(
    offsets: Array,
    words: Array,
    probs: Array,
    given: Array,
    given_offsets: Array,
    given_rows: Array,
    generated: Array,
    generated_offsets: Array,
    rows: Array,
    out: Array,
) -> None:
    filled = 0
    for k in range(len(rows)):
        for j in range(generated_offsets[rows[k]], generated_offsets[rows[k] + 1]):
            total, size = 0.0, 0
            for i in range(given_offsets[given_rows[k]], given_offsets[given_rows[k] + 1]):
                if given[i] > NULL:
                    at = find(words, offsets[given[i]], offsets[given[i] + 1], generated[j])
                    total += probs[at] if at >= 0 else 0.0
                    size += 1
            out[filled] = total / max(size, 1)
            filled += 1
