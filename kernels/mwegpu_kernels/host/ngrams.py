"""Recurring word sequences, read off the suffix array, with what surrounds them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import NULL, Array
from ..jit import inner, jit, leaf, prefetch, signed, unsigned
from ..resources import Resources
from ..search.suffixes import DEPTH, Index
from .hashing import capacity, extend, intern

EDGE, INNER, BARRED = range(3)  # where a word may stand in a sequence
_REACH = 4  # inner words that an extension may pass to reach an edge word
_AROUND = 2  # words on each side that make a context


class Ngrams(NamedTuple):
    positions: Array  # of one occurrence
    lengths: Array
    counts: Array
    nested: Array  # occurrences inside the commonest longer sequence that ends in edge words
    contexts: Array  # distinct surroundings


def shared_words(index: Index, depth: int = DEPTH, resources: Resources | None = None) -> Array:
    """How many words each suffix has in common with the one before it, up to `depth` and a sentence's end."""
    resources = resources or Resources()
    shared = resources.zeros(len(index.order) + 1, np.uint8)
    resources.each_block(
        len(index.order), lambda at: _shared(index.tokens, index.order, at.start, at.stop, depth, shared)
    )
    return shared


def runs(shared: Array, length: int, places: slice) -> tuple[Array, Array]:
    """The runs of suffixes with the same `length` words that begin at those places: their starts and their sizes."""
    starts = places.start + np.flatnonzero(shared[places] < length)
    return starts, np.diff(starts, append=_run_end(shared, length, places.stop)) if len(starts) else starts


def recurring(index: Index, shared: Array, roles: Array, length: int, least: int) -> Ngrams:
    """The sequences of that length that occur `least` times, and whose words have suitable roles."""
    bounds = np.flatnonzero(shared < length)
    counts = np.diff(bounds)
    starts, counts = bounds[:-1][counts >= least], counts[counts >= least]
    positions = index.order[starts].astype(np.int64)
    kinds = roles[index.tokens[np.minimum(positions[:, None] + np.arange(length), len(index.tokens) - 1)]]
    kept = (kinds != BARRED).all(1) & (kinds[:, 0] == EDGE) & (kinds[:, -1] == EDGE)
    out = np.zeros((3, int(kept.sum())), np.int64)
    _surroundings(index.tokens, index.order, roles, starts[kept], counts[kept], length, int(counts.max(initial=1)), out)
    return Ngrams(positions[kept], np.full(out.shape[1], length), counts[kept], out[:2].max(0), out[2])


def span_hashes(tokens: Array, starts: Array, lengths: Array) -> Array:
    """Equal word sequences get equal numbers."""
    hashes = np.zeros(len(starts), np.int64)
    _hash_spans(tokens, starts.astype(np.int64), lengths.astype(np.int64), hashes)
    return hashes


@leaf
def _hash_spans(tokens: Array, starts: Array, lengths: Array, hashes: Array) -> None:
    for row in range(len(hashes)):
        for at in range(starts[row], starts[row] + lengths[row]):
            hashes[row] = extend(hashes[row], tokens[at] + 0)


@leaf
def _shared(tokens: Array, order: Array, start: int, stop: int, depth: int, shared: Array) -> None:
    for k in range(max(start, 1), stop):
        prefetch(tokens, order[min(k + 16, stop - 1)])
        size = 0
        while size < depth and tokens[order[k] + size] == tokens[order[k - 1] + size] != NULL:
            size += 1
        shared[k] = size


@leaf
def _run_end(shared: Array, length: int, at: int) -> int:
    while shared[at] >= length:
        at += 1
    return at


@inner
def _extension(tokens: Array, roles: Array, at: int, step: int) -> int:
    """The hash of the words from `at` up to the first edge word; 0 if there is none."""
    key = signed(0)
    for _ in range(_REACH):
        role, key = roles[unsigned(tokens[at])], extend(key, tokens[at] + 0)
        if role != INNER:
            return key if role == EDGE else 0
        at += step
    return 0


@inner
def _context(tokens: Array, at: int, step: int, key: int) -> int:
    for _ in range(_AROUND):
        key = extend(key, tokens[at] + 0)
        if tokens[at] == NULL:
            break
        at += step
    return key


@jit
def _surroundings(
    tokens: Array,
    order: Array,
    roles: Array,
    starts: Array,
    counts: Array,
    length: int,
    most: int,
    out: Array,
) -> None:
    slots, keys, tally = (
        np.empty(capacity(most), np.int32),
        np.empty(most, np.int64),
        np.empty(most, np.int64),
    )
    left, right = signed(-1), signed(1)
    for row in range(len(starts)):
        size = capacity(counts[row])
        for kind in range(3):
            used = best = 0
            for k in range(size):
                slots[k] = -1
            for k in range(starts[row], starts[row] + counts[row]):
                before, after = order[k] - 1, order[k] + length
                if kind == 2:
                    key = _context(tokens, after, right, _context(tokens, before, left, signed(0)))
                else:
                    key = _extension(tokens, roles, after if kind else before, right if kind else left)
                if key:
                    entry = intern(slots, size, keys, used, key)
                    if entry == used:
                        tally[entry], used = 0, used + 1
                    tally[entry] += 1
                    best = max(best, tally[entry])
            out[kind, row] = used if kind == 2 else best
