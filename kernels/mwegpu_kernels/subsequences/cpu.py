"""Weighing the subsequences, in a hash table for each expression."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import GAP, NULL, WIDTH, Array, Candidates, Side
from ..host.hashing import capacity, extend, intern
from ..jit import inner, jit, leaf
from ..scoring import ONE, Occurrences, Sequences

_WF, _SUPPORT = range(2)


class _Marked(NamedTuple):
    places: Array  # [occurrences, most]: the cells of each one's marked words
    sizes: Array  # their number


def mark(occurrences: Occurrences, wcc: Array, words: Array, needs: Array, marked: Array) -> _Marked:
    """See `FocusedKernels.subsequences` for the arguments."""
    target = occurrences.target
    places = np.zeros((len(target.offsets) - 1, marked.max(initial=1)), np.int64)
    sizes, flags = np.zeros(len(places), np.int64), np.zeros(target.size, np.bool_)
    _mark(occurrences.expression_offsets, target, wcc, (words, needs, marked), flags, _Marked(places, sizes))
    return _Marked(places, sizes)


def weigh(occurrences: Occurrences, wcc: Array, words: Array, needs: Array, marked: Array, max_gap: int) -> Sequences:
    target, expression_offsets = occurrences.target, occurrences.expression_offsets
    places, sizes = mark(occurrences, wcc, words, needs, marked)
    room = int((sizes * sizes).sum())
    offsets = np.zeros(len(expression_offsets), np.int64)
    while True:
        rows, values = np.zeros((room, WIDTH), np.int32), np.zeros((room, 2), np.int64)
        if _weigh(
            expression_offsets, target.tokens, wcc, _Marked(places, sizes), max_gap, Candidates(offsets, rows), values
        ):
            break
        room *= 2
    rows, values = rows[: offsets[-1]], values[: offsets[-1]]
    return Sequences(Candidates(offsets, rows), values[:, _WF] / ONE, values[:, _SUPPORT])


@leaf
def _mark(
    expression_offsets: Array, target: Side, wcc: Array, wanted: tuple[Array, Array, Array], flags: Array, out: _Marked
) -> None:
    """The cells of candidate words and of the words that are recovered beside them; of too many, those of
    highest wcc. flags: scratch, per target word.
    """
    (tokens, offsets, _), (words, needs, marked), (places, sizes) = target, wanted, out
    for expression in range(len(expression_offsets) - 1):
        for k in range(words.shape[1]):
            flags[words[expression, k]] = words[expression, k] != NULL
        for row in range(expression_offsets[expression], expression_offsets[expression + 1]):
            size = 0
            for at in range(offsets[row] + 1, offsets[row + 1]):
                if not (flags[tokens[at]] or flags[tokens[at - 1]] + flags[tokens[at + 1]] >= needs[tokens[at]]):
                    continue
                if size == marked[expression]:
                    weakest = 0
                    for k in range(1, size):
                        if wcc[places[row, k]] <= wcc[places[row, weakest]]:
                            weakest = k
                    if wcc[at] <= wcc[places[row, weakest]]:
                        continue
                    size -= 1
                    for k in range(weakest, size):
                        places[row, k] = places[row, k + 1]
                places[row, size] = at
                size += 1
            sizes[row] = size
        for k in range(words.shape[1]):
            flags[words[expression, k]] = False


@inner
def _gap_of(places: Array, row: int, size: int, mask: int, max_gap: int) -> int:
    """0 if the masked words stand together, k if one gap stands before the k-th, else -1.

    A gap holds at least one word that is not marked.
    """
    gap, words, previous = 0, 0, -1
    for bit in range(size):
        if mask >> bit & 1:
            if previous >= 0 and places[row, bit] - places[row, previous] > 1:
                width = places[row, bit] - places[row, previous] - 1
                if gap or width > max_gap or width == bit - previous - 1:
                    return -1
                gap = words
            words, previous = words + 1, bit
    return gap


@inner
def _masks(sizes: Array, expression_offsets: Array, expression: int) -> int:
    """The subsequences of all its occurrences' marked words."""
    total = 0
    for row in range(expression_offsets[expression], expression_offsets[expression + 1]):
        total += 1 << sizes[row]
    return total


@jit
def _weigh(
    expression_offsets: Array,
    tokens: Array,
    wcc: Array,
    marked: _Marked,
    max_gap: int,
    found: Candidates,
    values: Array,
) -> bool:
    """Fills `found`, and `values` with the wf and support of each. False if they are too short."""
    (places, sizes), (offsets, rows) = marked, found
    most, masks = 1, 1 << places.shape[1]
    for expression in range(len(expression_offsets) - 1):
        most = max(most, _masks(sizes, expression_offsets, expression))
    slots, entries = np.empty(capacity(most), np.int32), np.empty(most, np.int32)
    keys, wf = np.empty(most, np.int64), np.empty(most, np.int64)
    last_row, last_wc = np.empty(most, np.int64), np.empty(most, np.int64)
    forms = np.empty(most, np.int64)  # per sequence, the newest of its output rows; these are chained
    chain, gaps, seen = (
        np.empty(len(rows), np.int64),
        np.empty(len(rows), np.int64),
        np.empty(len(rows), np.int64),
    )
    hashes, wc = np.empty(masks, np.int64), np.empty(masks, np.float64)
    filled = 0
    for expression in range(len(expression_offsets) - 1):
        size, used, start = capacity(_masks(sizes, expression_offsets, expression)), 0, 0
        for k in range(size):
            slots[k] = -1
        for row in range(expression_offsets[expression], expression_offsets[expression + 1]):
            hashes[0], wc[0] = 0, 1.0
            for bit in range(sizes[row]):
                word, rest = tokens[places[row, bit]] + 0, 1.0 - wcc[places[row, bit]]
                for mask in range(1 << bit):
                    hashes[mask | 1 << bit], wc[mask | 1 << bit] = extend(hashes[mask], word), wc[mask]
                    wc[mask] *= rest
            for mask in range(1, 1 << sizes[row]):
                entry = intern(slots, size, keys, used, hashes[mask])
                if entry == used:
                    wf[entry], last_row[entry], forms[entry], used = 0, -1, -1, used + 1
                if last_row[entry] != row:
                    last_row[entry], last_wc[entry] = row, 0
                weight = max(int(wc[mask] * ONE), last_wc[entry])
                wf[entry] += weight - last_wc[entry]
                last_wc[entry], entries[start + mask] = weight, entry
            start += 1 << sizes[row]
        start = 0
        for row in range(expression_offsets[expression], expression_offsets[expression + 1]):
            for mask in range(1, 1 << sizes[row]):
                entry, gap = entries[start + mask], _gap_of(places, row, sizes[row], mask, max_gap)
                if gap < 0:
                    continue
                out = forms[entry]
                while out >= 0 and gaps[out] != gap:
                    out = chain[out]
                if out < 0:
                    if filled == len(rows):
                        return False
                    out, filled, column = filled, filled + 1, 0
                    chain[out], gaps[out], seen[out], forms[entry] = forms[entry], gap, -1, out
                    values[out, _WF] = wf[entry]
                    for bit in range(sizes[row]):
                        if mask >> bit & 1:
                            if gap and column == gap:
                                rows[out, column], column = GAP, column + 1
                            rows[out, column], column = tokens[places[row, bit]], column + 1
                if seen[out] != row:
                    seen[out] = row
                    values[out, _SUPPORT] += 1
            start += 1 << sizes[row]
        offsets[expression + 1] = filled
    return True
