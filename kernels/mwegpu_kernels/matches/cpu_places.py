"""Where candidates stand in their focused corpora. See `scoring.Places`."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..arrays import GAP, NULL, WIDTH, Array, Candidates
from ..jit import inner, leaf, signed, unsigned
from ..scoring import Occurrences, Places
from ..search.suffixes import close_gap, compare, part_end


def first_places(occurrences: Occurrences, candidates: Candidates, max_gap: int) -> Places:
    room = int(np.diff(occurrences.expression_offsets) @ np.diff(candidates.offsets))
    offsets, starts, gaps = np.zeros(len(candidates.words) + 1, np.int64), *np.empty((2, room), np.int64)
    words, target = np.ascontiguousarray(candidates.words).reshape(-1), occurrences.target
    _places(
        occurrences.expression_offsets,
        target.tokens,
        target.offsets,
        candidates.offsets,
        words,
        max_gap,
        offsets,
        starts,
        gaps,
    )
    size, width = offsets[-1], np.count_nonzero((candidates.words != NULL).any(0))
    return Places(offsets, np.ones(size, np.bool_), starts[:size], gaps[:size], int(width))


@inner
def next_match(tokens: Any, start: int, end: int, words: Any, candidate: int, max_gap: int) -> Any:
    """The first match from `start` on: where it starts, its gap opens and closes, and it stops. All -1 if none."""
    begin, limit = candidate * WIDTH, (candidate + 1) * WIDTH
    head = words[unsigned(begin)]
    for at in range(start, end):
        if tokens[unsigned(at)] != head:
            continue
        split = part_end(words, begin, limit)
        if compare(tokens, at, words, begin, split):
            continue
        opens = at + split - begin
        if split == limit or words[split] != GAP:
            return at, opens, opens, opens
        last = part_end(words, split + 1, limit)
        closes = close_gap(tokens, opens, words, split + 1, last, max_gap)
        if closes >= 0:
            return at, opens, closes, closes + last - split - 1
    return signed(-1), signed(-1), signed(-1), signed(-1)


@leaf
def _places(
    expression_offsets: Array,
    tokens: Array,
    cells: Array,
    bounds: Array,
    words: Array,
    max_gap: int,
    offsets: Array,
    starts: Array,
    gaps: Array,
) -> None:
    size = 0
    for expression in range(len(expression_offsets) - 1):
        for candidate in range(bounds[expression], bounds[expression + 1]):
            for row in range(expression_offsets[expression], expression_offsets[expression + 1]):
                start, opens, closes, _ = next_match(tokens, cells[row] + 1, cells[row + 1], words, candidate, max_gap)
                if start >= 0:
                    starts[size], gaps[size], size = start, closes - opens, size + 1
            offsets[candidate + 1] = size
