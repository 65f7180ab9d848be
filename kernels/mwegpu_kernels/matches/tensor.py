"""A try for every cell that holds a candidate's first word."""

from __future__ import annotations

from typing import Any

import torch
from torch import Tensor

from ..arrays import MAX_WORDS, NULL, WIDTH
from ..device.cells import Cells
from ..device.segments import (
    extended,
    offsets_of,
    owners,
    reduced,
    run_ends,
    run_starts,
    run_sums,
    segment_sums,
    spread,
)
from ..scoring import Places
from ..search.tensor_index import Parts, close_gap, holds
from ..spans.tensor import logits

_SCORES = 2**13  # more than the range of a candidate's sums of logits


def find(cells: Cells, candidates: Any, max_gap: int) -> tuple[Tensor, Tensor, Tensor, Tensor, int]:
    """A try for each cell that holds a candidate's first word, by candidate and then by cell.

    Returns each try's candidate; whether it is a match; the cells where it starts, its gap opens and closes, and it
    stops, [tries, 4]; the offsets of each candidate's tries; and the most columns that one may have.
    """
    device, size, parts = cells.device, len(candidates.words), Parts.of(candidates.words, 2)
    keys, order = cells.keys.sort(stable=True)
    heads = owners(candidates.offsets, size) * cells.size + candidates.words[:, 0]
    low = torch.searchsorted(keys, heads)
    tries = (torch.searchsorted(keys, heads, right=True) - low) * (candidates.words[:, 0] != NULL)
    gapped_tries = tries * (parts.lengths[:, 1] > 0)
    sizes = torch.cat(
        [torch.stack([tries.sum(), gapped_tries.sum()]), torch.nn.functional.pad(parts.lengths, (0, 0, 0, 1)).amax(0)]
    )
    total, gapped_total, *widths = device.get(sizes)[0].tolist()

    at, numbers, offsets = spread(low, tries, total)
    start = order[at]
    good = holds(cells.tokens, start, parts.words[:, 0], numbers, widths[0])
    opens = start + parts.lengths[:, 0][numbers]
    closes = opens.clone()
    if gapped_total:
        gapped, gapped_owners, _ = spread(offsets[:-1], gapped_tries, gapped_total)
        closes[gapped], found = close_gap(
            cells.tokens, opens[gapped], parts.words[:, 1], gapped_owners, widths[1], max_gap
        )
        good[gapped] &= found
    shapes = torch.stack([start, opens, closes, closes + parts.lengths[:, 1][numbers]], 1)
    return (
        numbers,
        good,
        torch.where(good[:, None], shapes, start[:, None]),
        offsets,
        min(WIDTH, sum(widths) + bool(widths[1])),
    )


def first_places(cells: Cells, candidates: Any, max_gap: int) -> Places:
    numbers, good, shapes, offsets, width = find(cells, candidates, max_gap)
    firsts = run_starts(numbers * cells.count + cells.rows[shapes[:, 0]])
    found: Any = offsets, good & (run_sums(good, firsts) == 1), shapes[:, 0], shapes[:, 2] - shapes[:, 1], width
    return Places(*found)


def _commonest(size: int, numbers: Tensor, words: Tensor, limit: int) -> tuple[Tensor, Tensor]:
    """Per candidate, the commonest word below `limit` and its count; NULL never counts, and ties go to the lower."""
    keys = (numbers * limit + words).sort().values
    counts = (torch.arange(1, len(keys) + 1, device=keys.device) - run_starts(keys)) * (keys % limit != NULL)
    best = reduced(size, numbers, counts * limit + limit - 1 - keys % limit, "amax")
    return torch.where(best >= limit, limit - 1 - best % limit, NULL), best // limit


def _fillers(tokens: Tensor, opens: Tensor, closes: Tensor, max_gap: int) -> Tensor:
    """Equal words in a gap get equal numbers, from 1."""
    keys = torch.zeros_like(opens)
    for step in range(max_gap):
        keys = torch.where(opens + step < closes, extended(keys, tokens[torch.minimum(opens + step, closes)]), keys)
    return (torch.searchsorted(keys.sort().values, keys) + 1) * (closes > opens)


def _channels(cells: Cells, evidence: Tensor, shapes: Tensor) -> Tensor:
    """int16 [matches, channels, PER_CHANNEL], in the order of `scoring`."""
    start, opens, closes, stop = shapes.T.contiguous()
    last, before_gap, length = stop - 1, opens - start, stop - start - closes + opens
    weakest = first = evidence.index_select(0, start)
    inside = first.short()
    for step in range(1, MAX_WORDS):
        word = evidence.index_select(
            0, torch.minimum(torch.where(step < before_gap, start, closes - before_gap) + step, last)
        )
        weakest = torch.minimum(weakest, word)
        inside += word * (step < length)[:, None]
    whole = _row_sums(evidence, cells.offsets).T.clamp(min=1).index_select(0, cells.rows[start])
    edges = [first, *(evidence.index_select(0, at) for at in (last, start - 1, stop)), weakest]
    return torch.stack([inside, (inside * 255.0 / whole).short(), *(edge.short() for edge in edges)], 2)


def _row_sums(values: Tensor, offsets: Tensor) -> Tensor:
    """Of [items, columns] over groups of items: int32 [columns, groups].

    One flat running sum serves all columns. It wraps around, and its differences are right all the same.
    """
    running = torch.empty(values.numel() + 1, dtype=torch.int32, device=values.device)
    running[1:].view(values.shape[::-1]).copy_(values.T)
    running[:1].zero_()
    planes = running.cumsum_(0).as_strided((values.shape[1], len(values) + 1), (len(values), 1))
    return planes.index_select(1, offsets).diff()


def tally(cells: Cells, candidates: Any, max_gap: int, evidence: Tensor | None) -> Tensor:
    size, tokens = len(candidates.words), cells.tokens
    numbers, good, shapes, offsets, _ = find(cells, candidates, max_gap)
    rows = cells.rows[shapes[:, 0]]
    visits = numbers * cells.count + rows  # a visit is a candidate in an occurrence; its last try speaks for it
    firsts = run_starts(visits)
    hit = run_ends(visits) & (run_sums(good, firsts) > cells.occurrences.nth[rows])
    hits = segment_sums(hit, offsets)
    if evidence is None:
        return hits[None].int()

    marks, count = offsets_of(logits(cells, evidence))[shapes], len(shapes)
    scores = marks[:, 1] - marks[:, 0] + marks[:, 3] - marks[:, 2] + _SCORES
    merit = (scores * count + count - 1 - cells.device.arange(count)) * good  # of equal matches, the first
    shapes = shapes[count - 1 - reduced(count, firsts, merit, "amax")[firsts] % max(count, 1)]
    start, opens, closes, stop = shapes.unbind(1)
    contexts = [
        *_commonest(size, numbers, tokens[start - 1] * hit, cells.size),
        *_commonest(size, numbers, tokens[stop] * hit, cells.size),
        _commonest(size, numbers, _fillers(tokens, opens, closes, max_gap) * hit, count + 2)[1],
    ]
    sums = _row_sums(_channels(cells, evidence, shapes).flatten(1).mul_(hit[:, None]), offsets)
    return torch.cat([torch.stack([hits, *contexts]).int(), sums])
