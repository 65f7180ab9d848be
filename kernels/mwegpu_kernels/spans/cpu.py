"""Voting, an expression at a time."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import GAP, MAX_WORDS, WIDTH, Array, Candidates, Side
from ..channels import CHANNELS
from ..host.hashing import capacity, extend, intern
from ..jit import inner, jit, leaf, signed, unsigned
from ..scoring import (
    CLAIMED,
    FIRM,
    FORWARD,
    LOGIT,
    MEMBERSHIP,
    PROPOSALS,
    PRUNE,
    REACH,
    REVERSE,
    VOTE,
    WCC,
    WEIGHT,
    Occurrences,
)

# A proposal covers the cells from START to STOP, less those from OPEN to CLOSE.
START, OPEN, CLOSE, STOP, SCORE = range(5)


class Evidence(NamedTuple):
    cells: Array  # uint8, flat [cells, channels], then CHANNELS more so that the last cell can be read as a vector
    channels: int


def evidence(wcc: Array, link_mass: Array) -> Evidence:
    channels = FIRM + 1 if link_mass.shape[1] else 1
    out = np.empty(len(wcc) * channels + CHANNELS, np.uint8)
    _evidence(wcc, link_mass, out[:-CHANNELS].reshape(-1, channels))
    return Evidence(out, channels)


def propose(
    occurrences: Occurrences, evidence: Evidence, keep: int, max_gap: int, gap_support: Array
) -> tuple[Candidates, Array]:
    expression_offsets = occurrences.expression_offsets
    offsets = np.zeros(len(expression_offsets), np.int64)
    room = keep * np.count_nonzero(np.diff(expression_offsets))
    rows, votes = np.zeros((room, WIDTH), np.int32), np.zeros(room, np.int64)
    cells = evidence.cells[:-CHANNELS].reshape(-1, evidence.channels)
    _vote(expression_offsets, occurrences.target, cells, (keep, max_gap), gap_support, Candidates(offsets, rows), votes)
    return Candidates(offsets, rows[: offsets[-1]]), votes[: offsets[-1]] / VOTE


@inner
def fill_evidence(wcc: float | np.float32, link_mass: Array, cell: int, out: Array) -> None:
    at, share = unsigned(cell), np.int32(wcc * np.float32(255) + np.float32(0.5))
    if out.shape[1] == 1:
        out[at, MEMBERSHIP] = share
        return
    forward, reverse = link_mass[at, 0], link_mass[at, 1]
    out[at, MEMBERSHIP] = (share + np.int32(forward) + np.int32(reverse)) // 3
    out[at, WCC], out[at, FORWARD], out[at, REVERSE] = share, forward, reverse
    out[at, CLAIMED], out[at, FIRM] = link_mass[at, 2], link_mass[at, 3]


@leaf
def _evidence(wcc: Array, link_mass: Array, out: Array) -> None:
    for cell in range(len(wcc)):
        fill_evidence(wcc[cell], link_mass, cell, out)


@inner
def share_vote(proposals: Array, count: int) -> None:
    """Turns the scores of an occurrence's proposals into their votes."""
    best, total = -(1 << 40), 0
    for k in range(count):
        best = max(best, proposals[k, SCORE])
    for k in range(count):
        proposals[k, SCORE] = WEIGHT[min(best - proposals[k, SCORE], len(WEIGHT) - 1)]
        total += proposals[k, SCORE]
    for k in range(count):
        proposals[k, SCORE] = np.uint32(proposals[k, SCORE] * VOTE) // np.uint32(total)


@inner
def _add(sums: Array, base: int, start: int, opens: int, closes: int, stop: int, out: Array, used: int) -> int:
    out[used, START], out[used, OPEN], out[used, CLOSE], out[used, STOP] = start, opens, closes, stop
    first = sums[unsigned(opens - base)] - sums[unsigned(start - base)]
    out[used, SCORE] = first + sums[unsigned(stop - base)] - sums[unsigned(closes - base)]
    return used + (stop - start - (closes - opens) <= MAX_WORDS)


@inner
def key_of(tokens: Array, proposals: Array, k: int) -> int:
    key = signed(0)
    for at in range(proposals[k, START], proposals[k, OPEN]):
        key = extend(key, tokens[unsigned(at)] + 0)
    if proposals[k, CLOSE] > proposals[k, OPEN]:
        key = extend(key, signed(GAP))
        for at in range(proposals[k, CLOSE], proposals[k, STOP]):
            key = extend(key, tokens[unsigned(at)] + 0)
    return key


@inner
def _best(votes: Array, keys: Array, used: int, keep: int, listed: Array, top: Array) -> int:
    """The entries with most votes, in order, without those that are pruned; their number. An entry's place is the
    number of better ones, which a short list finds without a branch.
    """
    most = count = 0
    for entry in range(used):
        most = max(most, votes[entry])
    for entry in range(used):
        listed[0, count], listed[1, count], listed[2, count] = votes[entry], keys[entry], entry
        count += (votes[entry] > 0) & (votes[entry] * PRUNE >= most)
    for k in range(count):
        place, vote, key = 0, listed[0, k], listed[1, k]
        for start in range(0, count, 64):
            for other in range(unsigned(start), unsigned(min(start + 64, count))):
                place += (listed[0, other] > vote) | ((listed[0, other] == vote) & (listed[1, other] < key))
            if place >= keep:
                break
        top[min(place, keep)] = listed[2, k]
    return min(count, keep)


@inner
def proposals_of(evidence: Array, first: int, end: int, max_gap: int, sums: Array, out: Array) -> int:
    """Those of the sentence in the cells from `first` to `end`; their number."""
    sums[0] = lowest = total = 0
    low, start, stop, best = first, first, first, -(1 << 40)
    for at in range(first, end):
        low, lowest = low + (at - low) * (total <= lowest), min(lowest, total)
        total += LOGIT[evidence[unsigned(at), MEMBERSHIP]]
        sums[unsigned(at + 1 - first)] = total
        if total - lowest > best:
            best, start, stop = total - lowest, low, at + 1
    stop = min(stop, start + MAX_WORDS)
    used = signed(0)
    for left in range(max(start - REACH, first), start + REACH + 1):
        for right in range(max(stop - REACH, left + 1), min(stop + REACH, end) + 1):
            used = _add(sums, first, left, right, right, right, out, used)

    other, strongest = -1, 0
    for at in range(max(start - 1 - max_gap, first), min(stop + max_gap + 1, end)):
        if (at < start - 1 or at > stop) and LOGIT[evidence[at, MEMBERSHIP]] > strongest:
            other, strongest = at, LOGIT[evidence[at, MEMBERSHIP]]
    if other >= 0:
        left = other - (other > first and other - 1 != stop and LOGIT[evidence[other - 1, MEMBERSHIP]] > 0)
        right = other + 1 + (other + 1 < end and other + 2 != start and LOGIT[evidence[other + 1, MEMBERSHIP]] > 0)
        outer_start, outer_stop = min(start, left), max(stop, right)
        used = _add(sums, first, outer_start, min(stop, right), max(start, left), outer_stop, out, used)
        used = _add(sums, first, outer_start, outer_stop, outer_stop, outer_stop, out, used)
    return used


@jit
def _vote(
    expression_offsets: Array,
    target: Side,
    evidence: Array,
    limits: tuple[int, int],
    gap_support: Array,
    out: Candidates,
    out_votes: Array,
) -> None:
    """The first two are those of `Occurrences`. evidence: [cells, channels]. gap_support: per expression."""
    (tokens, offsets, _), (keep, max_gap), (out_offsets, rows) = target, limits, out
    most = longest = 1
    for expression in range(len(expression_offsets) - 1):
        most = max(most, PROPOSALS * (expression_offsets[expression + 1] - expression_offsets[expression]))
    for row in range(len(offsets) - 1):
        longest = max(longest, offsets[row + 1] - offsets[row])
    slots, keys = np.empty(capacity(most), np.int32), np.empty(most, np.int64)
    votes, support, shapes = np.empty(most, np.int64), np.empty(most, np.int64), np.empty((most, 4), np.int64)
    sums, proposals, top = (
        np.empty(longest, np.int64),
        np.empty((PROPOSALS + 1, 5), np.int64),
        np.empty(keep + 1, np.int64),
    )
    listed, filled = np.empty((3, most + 1), np.int64), 0
    for expression in range(len(expression_offsets) - 1):
        size, used = (
            capacity(PROPOSALS * (expression_offsets[expression + 1] - expression_offsets[expression])),
            signed(0),
        )
        for k in range(size):
            slots[k] = -1
        for row in range(expression_offsets[expression], expression_offsets[expression + 1]):
            count = proposals_of(evidence, offsets[row] + 1, offsets[row + 1], max_gap, sums, proposals)
            share_vote(proposals, count)
            for k in range(count):
                vote = proposals[k, SCORE]
                if not vote:
                    continue
                entry = intern(slots, size, keys, used, key_of(tokens, proposals, k))
                if entry == used:
                    votes[entry], support[entry], used = 0, 0, used + 1
                    for column in range(4):
                        shapes[entry, column] = proposals[k, column]
                votes[entry] += vote
                support[entry] += 1
        for entry in range(used):
            if shapes[entry, CLOSE] > shapes[entry, OPEN] and support[entry] < gap_support[expression]:
                votes[entry] = 0
        for k in range(_best(votes, keys, used, keep, listed, top)):
            entry, column = top[k], 0
            for at in range(shapes[entry, START], shapes[entry, STOP]):
                if not shapes[entry, OPEN] < at < shapes[entry, CLOSE]:
                    rows[filled, column] = GAP if at == shapes[entry, OPEN] else tokens[at]
                    column += 1
            out_votes[filled], filled = votes[entry], filled + 1
        out_offsets[expression + 1] = filled
