"""Where candidates stand in their focused corpora. See `scoring.Places`."""

from __future__ import annotations

import numpy as np

from ..arrays import GAP, NULL, WIDTH, Array, Candidates
from ..host.suffixes import close_gap, compare, part_end
from ..jit import jit
from ..scoring import Occurrences, Places


def first_places(occurrences: Occurrences, candidates: Candidates, max_gap: int) -> Places:
    room = int(np.diff(occurrences.groups) @ np.diff(candidates.offsets))
    offsets, starts, gaps = np.zeros(len(candidates.words) + 1, np.int64), *np.empty((2, room), np.int64)
    words, target = np.ascontiguousarray(candidates.words).reshape(-1), occurrences.target
    _places(
        occurrences.groups, target.tokens, target.offsets, candidates.offsets, words, max_gap, offsets, starts, gaps
    )
    size, width = offsets[-1], np.count_nonzero((candidates.words != NULL).any(0))
    return Places(offsets, np.ones(size, np.bool_), starts[:size], gaps[:size], int(width))


@jit
def _places(
    groups: Array,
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
    for group in range(len(groups) - 1):
        for candidate in range(bounds[group], bounds[group + 1]):
            begin, limit = candidate * WIDTH, (candidate + 1) * WIDTH
            split = part_end(words, begin, limit)
            end = part_end(words, split + 1, limit) if split < limit and words[split] == GAP else split
            for row in range(groups[group], groups[group + 1]):
                for at in range(cells[row] + 1, cells[row + 1]):
                    if tokens[at] != words[begin] or compare(tokens, at, words, begin, split):
                        continue
                    opens = at + split - begin
                    closes = close_gap(tokens, opens, words, split + 1, end, max_gap) if end > split else opens
                    if closes >= 0:
                        starts[size], gaps[size], size = at, closes - opens, size + 1
                        break
            offsets[candidate + 1] = size
