"""Phrase pairs that are consistent with the links (Och and Ney 2004).

No word inside a pair is linked to a word outside it, at least one link is inside, and unlinked words may
stand at its edges. Equal source phrases are neighbours in the suffix array, so they are counted a group at a
time and the list of all occurrences is never held. Positions are those of `Side.tokens`.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import NULL, Array
from ..jit import inner, jit, leaf, signed
from .hashing import capacity, extend, intern

# Columns of what `count_pairs` returns: where an occurrence with the commonest inner links stands, and counts.
SOURCE, TARGET, TARGET_LENGTH, JOINT, SOURCE_COUNT, COLUMNS = range(6)


class Linked(NamedTuple):
    """The links as seen from one side's tokens."""

    tokens: Array
    offsets: Array  # per token, into `partners`
    partners: Array  # positions on the other side, rising for each token


def tally_targets(source: Linked, target: Linked, longest: int, out: Array) -> None:
    """out[position * longest + length - 1]: the source phrases that pair with that target span."""
    _tally(source, target, longest, out)


def spread_totals(order: Array, shared: Array, longest: int, counts: Array) -> None:
    """Replaces each span's count by the sum over all spans with the same words."""
    _spread(order, shared, longest, counts)


def count_pairs(source: Linked, target: Linked, order: Array, bounds: Array, length: int, longest: int) -> Array:
    """bounds: where in `order` each group of equal source phrases of that length starts, and the last ends."""
    room = 3 * int(bounds[-1] - bounds[0]) + 64
    while True:
        out = np.empty((room, COLUMNS), np.int64)
        filled = _count_pairs(source, target, order, bounds, length, longest, out)
        if filled >= 0:
            return out[:filled]
        room *= 2


@inner
def _span(source: Linked, target: Linked, start: int, length: int, longest: int) -> tuple[int, int, int, int]:
    """The first and last linked target position, and how far unlinked words reach beyond; zeros if there is no pair."""
    (tokens, offsets, partners), (other, other_offsets, _) = source, target
    low, high = len(other), 0
    for at in range(start, start + length):
        if tokens[at] == NULL:
            return 0, 0, 0, 0
        if offsets[at + 1] > offsets[at]:
            low, high = min(low, partners[offsets[at]]), max(high, partners[offsets[at + 1] - 1])
    if (
        not high
        or high - low >= longest
        or other_offsets[high + 1] - other_offsets[low] != offsets[start + length] - offsets[start]
    ):
        return 0, 0, 0, 0
    first, last = low, high
    while high - first + 1 < longest and other[first - 1] != NULL and other_offsets[first - 1] == other_offsets[first]:
        first -= 1
    while last - low + 1 < longest and other[last + 1] != NULL and other_offsets[last + 1] == other_offsets[last + 2]:
        last += 1
    return first, low, high, last


@leaf
def _tally(source: Linked, target: Linked, longest: int, out: Array) -> None:
    for start in range(len(source.tokens)):
        for length in range(1, longest + 1):
            first, low, high, last = _span(source, target, start, length, longest)
            for left in range(first, low + 1 if high else 0):
                for right in range(high, min(last + 1, left + longest)):
                    out[left * longest + right - left] += 1


@leaf
def _spread(order: Array, shared: Array, longest: int, counts: Array) -> None:
    for length in range(1, longest + 1):
        start = total = 0
        for k in range(len(order)):
            total += counts[order[k] * longest + length - 1]
            if shared[k + 1] < length:
                for member in range(start, k + 1 if k > start else 0):
                    counts[order[member] * longest + length - 1] = total
                start, total = k + 1, 0


@jit
def _count_pairs(
    source: Linked, target: Linked, order: Array, bounds: Array, length: int, longest: int, out: Array
) -> int:
    """The rows filled; -1 if `out` is too short."""
    offsets, partners, other = source.offsets, source.partners, target.tokens
    room, filled = len(out), 0
    slots, keys = np.empty((2, capacity(room)), np.int32), np.empty((2, room), np.int64)
    votes, most = np.empty(room, np.int64), np.empty(room, np.int64)
    targets, target_keys, linkings, linking_keys = slots[0], keys[0], slots[1], keys[1]
    spans = np.empty((bounds[-1] - bounds[0], 4), np.int64)
    for group in range(len(bounds) - 1):
        begin, total = bounds[group], 0
        for k in range(bounds[group + 1] - begin):
            first, low, high, last = _span(source, target, order[begin + k] + 0, length, longest)
            spans[k, 0], spans[k, 1], spans[k, 2], spans[k, 3] = first, low, high, last
            for left in range(first, low + 1 if high else 0):
                total += min(last + 1, left + longest) - high
        if filled + total > room:
            return -1
        size, used, ways = capacity(total), 0, 0
        for k in range(size if total else 0):
            targets[k] = linkings[k] = -1
        for k in range(bounds[group + 1] - begin):
            start = order[begin + k]
            for left in range(spans[k, 0], spans[k, 1] + 1 if spans[k, 2] else 0):
                key, inner = signed(0), signed(0)
                for at in range(start, start + length):
                    for link in range(offsets[at], offsets[at + 1]):
                        inner = extend(inner, (at - start) * longest + partners[link] - left)
                for right in range(left, min(spans[k, 3] + 1, left + longest)):
                    key = extend(key, other[right] + 0)
                    if right < spans[k, 2]:
                        continue
                    entry = intern(targets, size, target_keys, used, key)
                    if entry == used:
                        out[filled + entry, JOINT], most[entry], used = 0, 0, used + 1
                    out[filled + entry, JOINT] += 1
                    way = intern(linkings, size, linking_keys, ways, extend(inner ^ inner >> 29, entry))
                    if way == ways:
                        votes[way], ways = 0, ways + 1
                    votes[way] += 1
                    if votes[way] > most[entry]:
                        row, most[entry] = filled + entry, votes[way]
                        (
                            out[row, SOURCE],
                            out[row, TARGET],
                            out[row, TARGET_LENGTH],
                            out[row, SOURCE_COUNT],
                        ) = start, left, right - left + 1, total
        filled += used
    return filled
