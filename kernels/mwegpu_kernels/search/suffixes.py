"""The occurrence index: a suffix array that is sorted on the first DEPTH words.

A pattern is a row of word ids with GAPs between them. A gap stands for 1 to `max_gap` words and closes
at the nearest place where the next part stands. An occurrence is known by where its first word is.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import GAP, NULL, Array, Ragged, Side, offsets_of
from ..host.text import spans
from ..jit import inner, jit, leaf, prefetch, signed, unsigned

DEPTH = 8
_TOGETHER, _AHEAD = 32, 24  # searches that take turns; places that a scan fetches ahead
_LOW, _HIGH, _BEGIN, _END, _BOUND, _AT = range(6)  # of a search that is under way


class Index(NamedTuple):
    tokens: Array  # int32, as `Side.tokens`
    order: Array  # [len(tokens)]: positions, by the words that start there
    starts: Array  # int64 [vocabulary + 1]: where each first word begins in `order`


def count(index: Index, patterns: Ragged, max_gap: int) -> Array:
    """Occurrences of each pattern in the corpus."""
    return _counted(index, np.ascontiguousarray(patterns.values), patterns.offsets[:-1], patterns.offsets[1:], max_gap)


def count_rows(index: Index, rows: Array, max_gap: int) -> Array:
    """The same for rows of candidate words."""
    begins = np.arange(len(rows)) * rows.shape[1]
    return _counted(index, np.ascontiguousarray(rows).reshape(-1), begins, begins + rows.shape[1], max_gap)


def _counted(index: Index, words: Array, begins: Array, ends: Array, max_gap: int) -> Array:
    bounds = np.empty((len(begins), 2), np.int64)
    _ranges(*index, words, begins, ends, bounds)
    counts, others = bounds[:, 1] - bounds[:, 0], np.flatnonzero(bounds[:, 0] < 0)
    if len(others):
        patterns = spans(words, begins[others], (ends - begins)[others])
        counts[others] = scan(index, patterns.keep(patterns.values != NULL), max_gap, room=0).lengths()
    return counts


def scan(index: Index, patterns: Ragged, max_gap: int, room: int) -> Ragged:
    """Where each pattern starts, in no order. The offsets count all occurrences, but only `room` are listed."""
    counts, found = np.empty(patterns.rows, np.int64), np.empty(room, np.int64)
    _search(*index, *patterns, max_gap, counts, found)
    offsets = offsets_of(counts)
    return Ragged(found[: offsets[-1]], offsets)


def in_corpus_order(index: Index, found: Ragged) -> Ragged:
    shift = np.repeat(np.arange(found.rows) * len(index.tokens), found.lengths())
    return Ragged(np.sort(found.values + shift) - shift, found.offsets)


def locate(index: Index, patterns: Ragged, counts: Array, max_gap: int) -> Ragged:
    """Where each pattern starts, in corpus order. `counts` is the result of `count`."""
    return in_corpus_order(index, scan(index, patterns, max_gap, int(counts.sum())))


def word_positions(tokens: Array, patterns: Ragged, found: Ragged, max_gap: int) -> Ragged:
    """The position of every word of every occurrence."""
    words = patterns.keep(patterns.values != GAP).lengths()
    offsets = offsets_of(np.repeat(words, found.lengths()))
    positions = np.empty(offsets[-1], np.int64)
    _positions(tokens, *patterns, *found, max_gap, positions)
    return Ragged(positions, offsets)


@inner
def compare(tokens: Array, at: int, words: Array, begin: int, end: int) -> int:
    """Negative, zero or positive as the text at `at` sorts before, as or after `words[begin:end]`."""
    for k in range(begin, end):
        difference = tokens[unsigned(at + k - begin)] - words[unsigned(k)]
        if difference:
            return difference
    return 0


@inner
def suffix_range(tokens: Array, order: Array, starts: Array, words: Array, begin: int, end: int) -> tuple[int, int]:
    """The part of `order` that starts with the first DEPTH of `words[begin:end]`."""
    low, limit = starts[words[begin]], starts[words[begin] + 1]
    end = min(end, begin + DEPTH)
    if end - begin == 1:
        return low, limit
    high = limit
    while low < high:
        middle = (low + high) >> 1
        prefetch(order, (low + middle) >> 1)
        prefetch(order, (middle + high) >> 1)
        if compare(tokens, order[unsigned(middle)] + 1, words, begin + 1, end) < 0:
            low = middle + 1
        else:
            high = middle
    # Most sequences are rare, so gallop to the end of the range.
    inside, step = low, 1
    while inside + step <= limit and compare(tokens, order[inside + step - 1] + 1, words, begin + 1, end) == 0:
        inside, step = inside + step, step * 2
    high = min(limit, inside + step - 1)
    while inside < high:
        middle = (inside + high) >> 1
        if compare(tokens, order[unsigned(middle)] + 1, words, begin + 1, end) == 0:
            inside = middle + 1
        else:
            high = middle
    return low, inside


@jit
def _ranges(tokens: Array, order: Array, starts: Array, words: Array, begins: Array, ends: Array, out: Array) -> None:
    """`suffix_range` of each pattern, which ends early at a NULL; -1 for one that is gapped, or too long.

    A search waits for memory at every step. So _TOGETHER searches take turns, each fetching ahead for its next step.
    A pattern needs two: for the first suffix that is not before it, and for the first that is after it.
    """
    lanes = np.empty((_TOGETHER + 2, 6), np.int64)
    row = used = 0
    while row < len(begins) or used:
        while used < _TOGETHER and row < len(begins):
            begin = begins[row]
            end = part_end(words, begin, ends[row])
            if end - begin > DEPTH or (end < ends[row] and words[end] != NULL):
                out[row, 0] = out[row, 1] = -1
            elif end - begin > 1:
                for bound in range(2):
                    lanes[used, _LOW], lanes[used, _HIGH] = starts[words[begin]], starts[words[begin] + 1]
                    lanes[used, _BEGIN], lanes[used, _END], lanes[used, _BOUND] = begin, end, 2 * row + bound
                    used += 1
            else:
                word = words[begin] if end > begin else NULL
                out[row, 0], out[row, 1] = starts[word], starts[word + end - begin]
            row += 1
        for k in range(used):
            lanes[k, _AT] = order[unsigned(min((lanes[k, _LOW] + lanes[k, _HIGH]) >> 1, len(order) - 1))]
            prefetch(tokens, lanes[k, _AT] + 1)
        for k in range(used - 1, -1, -1):
            low, high, begin = lanes[k, _LOW], lanes[k, _HIGH], lanes[k, _BEGIN]
            if low < high:
                middle = (low + high) >> 1
                before = compare(tokens, lanes[k, _AT] + 1, words, begin + 1, lanes[k, _END]) < (lanes[k, _BOUND] & 1)
                low, high = low + (middle + 1 - low) * before, middle + (high - middle) * before
                lanes[k, _LOW], lanes[k, _HIGH] = low, high
                prefetch(order, (low + high) >> 1)
            else:
                out[lanes[k, _BOUND] >> 1, lanes[k, _BOUND] & 1], used = low, used - 1
                for column in range(6):
                    lanes[k, column] = lanes[used, column]


@inner
def part_end(words: Array, begin: int, end: int) -> int:
    while begin < end and words[unsigned(begin)] > NULL:
        begin += 1
    return begin


@inner
def close_gap(tokens: Array, at: int, words: Array, begin: int, end: int, max_gap: int) -> int:
    """Where `words[begin:end]` first stands after a gap that opens at `at`; -1 if nowhere."""
    for width in range(1, max_gap + 1):
        if tokens[unsigned(at + width - 1)] == NULL:
            break
        if compare(tokens, at + width, words, begin, end) == 0:
            return at + width
    return -1


@inner
def place_of(tokens: Array, at: int, words: Array, begin: int, end: int, max_gap: int, part: int) -> int:
    """If the pattern matches at `at`, where its part that begins at `words[part]` stands; else -1."""
    stop = part_end(words, begin, end)
    if compare(tokens, at, words, begin, stop):
        return -1
    place = at
    while stop < end:
        opens = at + stop - begin
        begin = stop + 1
        stop = part_end(words, begin, end)
        at = close_gap(tokens, opens, words, begin, stop, max_gap)
        if at < 0:
            return -1
        if begin == part:
            place = at
    return place


@inner
def is_possible(words: Array, begin: int, end: int) -> bool:
    """Whether the pattern has words, and the corpus knows them all."""
    possible = end > begin
    for k in range(begin, end):
        possible &= words[k] > NULL or words[k] == GAP
    return possible


@inner
def gaps_of(words: Array, begin: int, end: int) -> int:
    gaps = 0
    for k in range(begin, end):
        gaps += words[k] == GAP
    return gaps


@inner
def stands_between(tokens: Array, word: int, first: int, last: int) -> bool:
    """With no branch on the text, so that a scan is through with most places at once."""
    stands = False
    for at in range(first, min(last + 1, len(tokens))):
        stands |= tokens[unsigned(at)] == word
    return stands


@inner
def rarest_part(tokens: Array, order: Array, starts: Array, words: Array, begin: int, end: int) -> tuple[int, ...]:
    """Its range in `order`, where it begins in `words`, and the number of gaps before it."""
    low, high, anchor, gaps_before, part, gaps = 0, len(order) + 1, begin, 0, begin, 0
    while part < end:
        stop = part_end(words, part, end)
        first, last = suffix_range(tokens, order, starts, words, part, stop)
        if last - first < high - low:
            low, high, anchor, gaps_before = first, last, part, gaps
        part, gaps = stop + 1, gaps + 1
    return low, high, anchor, gaps_before


@inner
def list_positions(
    tokens: Array, at: int, words: Array, begin: int, end: int, max_gap: int, out: Array, filled: int
) -> int:
    """Writes those of the words of the occurrence at `at`, from `out[filled]` on. Returns where they end."""
    for k in range(begin, end):
        if words[k] == GAP:
            at = close_gap(tokens, at, words, k + 1, part_end(words, k + 1, end), max_gap)
        else:
            out[filled] = at
            filled, at = filled + 1, at + 1
    return filled


@leaf
def _search(
    tokens: Array,
    order: Array,
    starts: Array,
    words: Array,
    offsets: Array,
    max_gap: int,
    counts: Array,
    found: Array,
) -> None:
    """Count each pattern, and list its occurrences while `found` has room. Only its rarest part is scanned."""
    filled = 0
    for row in range(len(counts)):
        begin, end = offsets[row], offsets[row + 1]
        counts[row] = 0
        if not is_possible(words, begin, end):
            continue
        low, high, anchor, gaps = rarest_part(tokens, order, starts, words, begin, end)
        if part_end(words, begin, end) == end and end - begin <= DEPTH:  # the index alone answers
            counts[row] = high - low
            for k in range(min(high - low, len(found) - filled)):
                found[filled + k] = order[low + k]
            filled += high - low
            continue
        reach, first_word, last_word = gaps * (max_gap - 1), words[begin], words[end - 1]
        farthest = end - anchor - 1 + (max_gap - 1) * (gaps_of(words, begin, end) - gaps)
        for k in range(low, high):
            prefetch(tokens, order[unsigned(min(k + _AHEAD, high - 1))])
            place = signed(order[unsigned(k)])
            if not stands_between(tokens, last_word, place + end - anchor - 1, place + farthest):
                continue
            nearest = place - (anchor - begin)
            for at in range(max(nearest - reach, 0), nearest + 1):
                if (
                    tokens[unsigned(at)] == first_word
                    and place_of(tokens, at, words, begin, end, max_gap, anchor) == place
                ):
                    if filled < len(found):
                        found[filled] = at
                    counts[row] += 1
                    filled += 1


@jit
def _positions(
    tokens: Array, words: Array, offsets: Array, found: Array, groups: Array, max_gap: int, out: Array
) -> None:
    filled = signed(0)
    for row in range(len(offsets) - 1):
        for occurrence in range(groups[row], groups[row + 1]):
            filled = list_positions(
                tokens, found[occurrence], words, offsets[row], offsets[row + 1], max_gap, out, filled
            )


def first_matches(side: Side, patterns: Ragged, rows: Array, pairs: Array, max_gap: int) -> Array:
    """Where pattern `rows[k]` first starts in sentence `pairs[k]`; -1 if nowhere."""
    found = np.full(len(rows), -1, np.int64)
    _first_matches(*side[:2], *patterns, rows, pairs, max_gap, found)
    return found


@leaf
def _first_matches(
    tokens: Array,
    sentences: Array,
    words: Array,
    offsets: Array,
    rows: Array,
    pairs: Array,
    max_gap: int,
    found: Array,
) -> None:
    for k in range(len(rows)):
        begin, end = offsets[rows[k]], offsets[rows[k] + 1]
        for at in range(sentences[pairs[k]] + 1, sentences[pairs[k] + 1]):
            if tokens[at] == words[begin] and place_of(tokens, at, words, begin, end, max_gap, begin) >= 0:
                found[k] = at
                break
