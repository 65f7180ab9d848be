"""Building the suffix array of `suffixes`, on all cores and in blocks.

The positions are first listed by their word. A range of the list that shares its first d words, and is short enough,
is sorted in memory, one more word at a time, for as long as some positions tie. A longer range is first split by its
next word. The text is read as a ring, and positions that tie on all words stand in the order in which they end.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Array, offsets_of, slices
from ..host.postings import count_words, cursors_of, stretches
from ..jit import inner, leaf, prefetch, unsigned
from ..resources import Resources
from ..threads import run_all
from .suffixes import DEPTH, Index

_PLACE_BITS = 16  # a key is: its group of ties, the next word, and its place before the sort
_AT_ONCE = 2**_PLACE_BITS
_WORD_BITS = 31


class _Ties(NamedTuple):
    """Consecutive ranges of the order. In each, the positions share their first `depth` words."""

    bounds: Array
    depth: int


def build(tokens: Array, size: int, resources: Resources | None = None, depth: int = DEPTH) -> Index:
    return Index(tokens, *build_part(tokens, size, resources or Resources(), depth))


def build_part(
    tokens: Array, size: int, resources: Resources, depth: int = DEPTH, part: int = 0, parts: int = 1
) -> tuple[Array, Array]:
    """One of so many consecutive parts of the order, each of whole words; and the `starts` of the whole."""
    wrapping = -depth % len(tokens)  # from here on, a suffix ends at the start of the ring
    pieces = [slice(wrapping, len(tokens)), *stretches(wrapping, size, resources)]
    starts, cursors = cursors_of(count_words(tokens, size, pieces, resources.threads))
    first, last = np.searchsorted(starts, [len(tokens) * bound // parts for bound in (part, part + 1)])
    order = resources.zeros(starts[last] - starts[first], np.int32 if len(tokens) < 2**31 else np.int64)
    cursors -= starts[first]

    def list_piece(piece: int) -> None:
        _list_positions(tokens, pieces[piece].start, pieces[piece].stop, first, last, cursors[piece], order)

    def refine(ties: _Ties) -> list[_Ties]:
        if ties.bounds[-1] - ties.bounds[0] > _AT_ONCE:
            return _tasks(_split(tokens, size, order, ties, resources), depth)
        _sort(tokens, order, ties, depth)
        return []

    run_all(list_piece, range(len(pieces)), resources.threads)
    tasks = _tasks(_Ties(starts[first : last + 1] - starts[first], 1), depth)
    while tasks:
        tasks = [task for more in run_all(refine, tasks, resources.threads_within(32 * size)) for task in more]
    return order, starts


def _tasks(ties: _Ties, depth: int) -> list[_Ties]:
    """Each is short enough to be sorted at once, or else a single range. The longest come first."""
    if ties.depth >= depth:
        return []
    ranges = slices(np.diff(ties.bounds), _AT_ONCE)
    tasks = [_Ties(ties.bounds[start : stop + 1], ties.depth) for start, stop in ranges]
    return sorted(tasks, key=lambda task: task.bounds[0] - task.bounds[-1])


def _split(tokens: Array, size: int, order: Array, ties: _Ties, resources: Resources) -> _Ties:
    positions = order[ties.bounds[0] : ties.bounds[-1]]
    words, before = resources.zeros(len(positions), np.int32), resources.zeros(len(positions), order.dtype)
    counts, before[:] = np.zeros(size, np.int64), positions
    _next_words(tokens, positions, ties.depth, words, counts)
    _distribute(before, words, offsets_of(counts), positions)
    return _Ties(ties.bounds[0] + offsets_of(counts[counts > 0]), ties.depth + 1)


def _sort(tokens: Array, order: Array, ties: _Ties, depth: int) -> None:
    positions, lengths = order[ties.bounds[0] : ties.bounds[-1]], np.diff(ties.bounds)
    places = np.flatnonzero(np.repeat(lengths > 1, lengths))  # of the positions that tie
    groups = np.repeat(np.arange(np.count_nonzero(lengths > 1)), lengths[lengths > 1])
    for known in range(ties.depth, depth):
        tied, keys = positions[places], np.empty(len(places), np.int64)
        _make_keys(tokens, tied, groups, known, keys)
        keys.sort()
        left = _apply_keys(keys, tied, positions, places, groups)
        places, groups = places[:left], groups[:left]
        if not left:
            return


@inner
def _word_at(tokens: Array, at: int) -> int:
    return tokens[unsigned(at if at < len(tokens) else at % len(tokens))]


@leaf
def _list_positions(tokens: Array, start: int, stop: int, first: int, last: int, cursor: Array, order: Array) -> None:
    for at in range(start, stop):
        word = tokens[unsigned(at)]
        if first <= word < last:
            order[unsigned(cursor[unsigned(word)])] = at
            cursor[unsigned(word)] += 1


@leaf
def _next_words(tokens: Array, positions: Array, known: int, words: Array, counts: Array) -> None:
    for k in range(len(positions)):
        prefetch(tokens, positions[min(k + 32, len(positions) - 1)] + known)
        words[k] = _word_at(tokens, positions[k] + known)
        counts[unsigned(words[k])] += 1


@leaf
def _distribute(positions: Array, words: Array, cursor: Array, out: Array) -> None:
    for k in range(len(positions)):
        out[unsigned(cursor[unsigned(words[k])])] = positions[k]
        cursor[unsigned(words[k])] += 1


@leaf
def _make_keys(tokens: Array, tied: Array, groups: Array, known: int, keys: Array) -> None:
    for k in range(len(tied)):
        prefetch(tokens, tied[min(k + 32, len(tied) - 1)] + known)
        keys[k] = (groups[k] << _WORD_BITS | _word_at(tokens, tied[k] + known)) << _PLACE_BITS | k


@leaf
def _apply_keys(keys: Array, tied: Array, positions: Array, places: Array, groups: Array) -> int:
    """Puts the positions in the order of the sorted keys. Leaves those that still tie in `places` and `groups`."""
    left, group, previous = 0, 0, -1
    for k in range(len(keys)):
        positions[unsigned(places[k])] = tied[unsigned(keys[k] & (_AT_ONCE - 1))]
        words, following = keys[k] >> _PLACE_BITS, keys[k + 1] >> _PLACE_BITS if k + 1 < len(keys) else -1
        group = group if words == previous else k
        places[unsigned(left)], groups[unsigned(left)] = places[k], group
        left, previous = left + ((words == previous) | (words == following)), words
    return left
