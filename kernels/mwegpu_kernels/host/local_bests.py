"""Target multiword units for single source words, by Local Bests (Chen and Du 2003).

For a source word S and a target n-gram of the words T_1 .. T_n in one of its pairs:

    AMI = mean of MI(S, T_i)       MID = mean of |MI(S, T_i) - AMI| / AMI       AT, TD: the same with t-scores

An n-gram is a local best for a measure if it is no worse than the two (n-1)-grams in it, and better than
every (n+1)-gram around it in the word's pairs. Low is good for MID and TD.
"""

from __future__ import annotations

import math

import numpy as np

from ..arrays import NULL, Array, Ragged, Side
from ..jit import inner, jit, leaf, signed, unsigned
from ..search.suffixes import Index, suffix_range

LONGEST = 6
BEST = 3
AMI, MID, AT, TD = range(4)
NOT_FIRST, NOT_LAST, NOWHERE = 1, 2, 4  # bits of a word's restrictions
POSITION, LENGTH, JOINT = range(3)
_SHORTLIST = 24  # n-grams per measure that are checked in all their contexts
_TIE = 1e-9


def best_units(
    pairs_of: Ragged,
    words: Array,
    target: Side,
    index: Index,
    pair_counts: Array,
    total: int,
    restrictions: Array,
) -> Array:
    """For each of `words` and each measure, the BEST local bests by AMI or AT: [words, 4, BEST, 3], zeros for none.

    pairs_of: the distinct pairs of every source word. pair_counts: those of every target word. total: of all pairs.
    """
    out = np.zeros((len(words), 4, BEST, 3), np.int64)
    _best_units(pairs_of, words, target, (index.order, index.starts), (pair_counts, total), restrictions, out)
    return out


@leaf
def measures(scores: Array, start: int, length: int) -> tuple[float, float]:
    """The average of `scores[start : start + length]`, and minus their normalised difference, so that high is good."""
    mean = spread = 0.0
    for at in range(unsigned(start), unsigned(start + length)):
        mean += scores[at]
    mean /= length
    for at in range(unsigned(start), unsigned(start + length)):
        spread += abs(scores[at] - mean)
    return mean, -spread / (length * mean) if mean > 0 else -math.inf


@inner
def local_best(scores: Array, size: int, start: int, length: int, kind: int, score: float) -> bool:
    """Within one sentence of `size` words. kind: 0 for the average, 1 for the difference."""
    for first in range(max(start - 1, 0), min(start, size - length - 1) + 1):
        if measures(scores, first, length + 1)[kind] >= score - _TIE:
            return False
    for first in range(start, start + 2 if length > 2 else 0):
        if measures(scores, first, length - 1)[kind] > score + _TIE:
            return False
    return True


@inner
def _shortlist(
    tokens: Array, ranks: Array, lists: Array, measure: int, rank: float, position: int, length: int
) -> None:
    """Inserts an n-gram by its rank, unless it is there already."""
    place = _SHORTLIST
    for k in range(_SHORTLIST - 1, -1, -1):
        if ranks[measure, k] < rank:
            place = k
        elif ranks[measure, k] > rank:
            break
        elif lists[measure, k, LENGTH] == length:
            same = True
            for at in range(length):
                same &= tokens[lists[measure, k, POSITION] + at] == tokens[position + at]
            if same:
                return
    for k in range(_SHORTLIST - 1, place, -1):
        ranks[measure, k], lists[measure, k, POSITION], lists[measure, k, LENGTH] = (
            ranks[measure, k - 1],
            lists[measure, k - 1, POSITION],
            lists[measure, k - 1, LENGTH],
        )
    if place < _SHORTLIST:
        ranks[measure, place], lists[measure, place, POSITION], lists[measure, place, LENGTH] = (
            rank,
            position,
            length,
        )


@inner
def _scan(
    tokens: Array,
    first: int,
    size: int,
    scores: Array,
    score: int,
    restrictions: Array,
    ranks: Array,
    lists: Array,
) -> None:
    """One sentence under one score, MI or t. An n-gram that is too weak for the shortlists costs one addition."""
    for start in range(size - 1):
        total = scores[start]
        if restrictions[tokens[first + start]] & (NOT_FIRST | NOWHERE):
            continue
        for length in range(2, min(LONGEST, size - start) + 1):
            last = restrictions[tokens[first + start + length - 1]]
            if last & NOWHERE:
                break
            total += scores[start + length - 1]
            for kind in range(0 if last & NOT_LAST else 2):
                measure = 2 * score + kind
                if total / length > ranks[measure, _SHORTLIST - 1] and local_best(
                    scores, size, start, length, kind, measures(scores, start, length)[kind]
                ):
                    _shortlist(tokens, ranks, lists, measure, total / length, first + start, length)


@jit
def _best_units(
    pairs_of: Ragged,
    words: Array,
    target: Side,
    suffix_array: tuple[Array, Array],
    margins: tuple[Array, int],
    restrictions: Array,
    out: Array,
) -> None:
    (pairs, bounds), (tokens, offsets, size) = pairs_of, target
    (order, starts), (pair_counts, total) = suffix_array, margins
    joint, stamps, met = np.zeros(size, np.int64), np.full(size, -1, np.int64), np.empty(size + 1, np.int64)
    associations, scores = np.zeros((2, size)), np.empty(2**15)
    ranks, lists = np.empty((4, _SHORTLIST)), np.zeros((4, _SHORTLIST, 2), np.int64)
    counted, visit = np.full(len(offsets), -1, np.int64), 0
    for row in range(len(words)):
        low, high, used = bounds[words[row]], bounds[words[row] + 1], 0
        for k in range(low, high):
            for at in range(offsets[pairs[k]] + 1, offsets[pairs[k] + 1]):
                word = unsigned(tokens[at])
                if stamps[word] != k:
                    met[used], stamps[word] = word, k
                    used += joint[word] == 0
                    joint[word] += 1
        for k in range(used):
            both, expected = joint[met[k]], (high - low) * pair_counts[met[k]] / total
            associations[0, met[k]], associations[1, met[k]], joint[met[k]] = (
                math.log(both / expected),
                (both - expected) / math.sqrt(both),
                0,
            )
        ranks[:] = 0.0
        for k in range(low, high):
            first, length = offsets[pairs[k]] + 1, offsets[pairs[k] + 1] - offsets[pairs[k]] - 1
            counted[pairs[k]] = visit  # any value from here on marks a pair of this word
            for score in range(2):
                for at in range(length):
                    scores[at] = associations[score, unsigned(tokens[first + at])]
                _scan(tokens, first, length, scores, score, restrictions, ranks, lists)
        opened = visit
        for measure in range(4):
            kept = 0
            for k in range(_SHORTLIST):
                if kept == BEST or ranks[measure, k] <= 0:
                    break
                position, length = lists[measure, k, POSITION], lists[measure, k, LENGTH]
                begin, end = suffix_range(tokens, order, starts, tokens, position, position + length)
                visit, holds, together = visit + 1, True, 0
                for place in range(begin, end):
                    start = signed(order[place])
                    pair = np.searchsorted(offsets, start, "right") - 1
                    if counted[pair] < opened:
                        continue
                    together, counted[pair] = together + (counted[pair] != visit), visit
                    left, right = (
                        signed(tokens[start - 1] != NULL),
                        signed(tokens[start + length] != NULL),
                    )
                    for at in range(left + length + right):
                        scores[at] = associations[measure // 2, tokens[start - left + at]]
                    holds &= local_best(
                        scores,
                        left + length + right,
                        left,
                        length,
                        measure % 2,
                        measures(scores, left, length)[measure % 2],
                    )
                    if not holds:
                        break
                if holds:
                    (
                        out[row, measure, kept, POSITION],
                        out[row, measure, kept, LENGTH],
                        out[row, measure, kept, JOINT],
                    ) = position, length, together
                    kept += 1
        visit += 1
