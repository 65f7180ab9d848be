"""Counting each candidate in its focused corpus, and describing where it stands. See `scoring`."""

from __future__ import annotations

import numpy as np
import torch
from torch import Tensor

from ..arrays import GAP, HASH_BASE, NULL, WIDTH, Candidates, owners
from .cells import Cells
from .device import put, reduced, spread
from .spans import logits


def _equal(tokens: Tensor, at: Tensor, words: Tensor, numbers: Tensor, first: int, width: int) -> Tensor:
    """Which of the places `at` hold their candidate's `words`, from column `first` on."""
    same = torch.ones_like(at, dtype=torch.bool)
    for column in range(first, width):
        wanted = words[numbers, column]
        same &= (wanted == NULL) | (wanted == tokens[(at + column).clamp_(max=len(tokens) - 1)])
    return same


def find(cells: Cells, candidates: Candidates, max_gap: int) -> tuple[Tensor, Tensor]:
    """Every match: its candidate, and the cells where it starts, its gap opens and closes, and it stops."""
    tokens, device, columns = cells.tokens, cells.device, np.arange(WIDTH)
    splits = (candidates.words <= NULL).argmax(1)[:, None]
    after = np.take_along_axis(np.pad(candidates.words, ((0, 0), (0, WIDTH))), splits + 1 + columns, 1)
    before = np.where(columns < splits, candidates.words, NULL)
    widths = [int(np.count_nonzero(part.any(0))) for part in (before, after)]
    heads, by_head = put(owners(candidates.offsets) * cells.size + before[:, 0], device).sort(stable=True)
    first, second = put(before, device), put(after, device)

    keys = cells.groups[cells.rows] * cells.size + tokens[:-1]
    low = torch.searchsorted(heads, keys)
    numbers, start = spread(low, torch.searchsorted(heads, keys, right=True) - low)
    numbers = by_head[numbers]
    same = _equal(tokens, start, first, numbers, 1, widths[0])
    numbers, start = numbers[same], start[same]
    opens = start + (first != NULL).sum(1)[numbers]
    rest = (second != NULL).sum(1)[numbers]
    closes = torch.where(rest > 0, GAP, opens)

    gapped = rest.nonzero().view(-1)
    tries = opens[gapped, None] + torch.arange(1, max_gap + 1, device=device)
    fits = _equal(tokens, tries, second, numbers[gapped, None], 0, widths[1])
    fits &= tries < cells.offsets[cells.rows[start[gapped]] + 1, None]
    closes[gapped] = torch.where(fits.any(1), torch.where(fits, tries, len(tokens)).amin(1), GAP)
    return numbers[closes >= 0], torch.stack([start, opens, closes, closes + rest], 1)[closes >= 0]


def _commonest(size: int, numbers: Tensor, words: Tensor, limit: int) -> tuple[Tensor, Tensor]:
    """Per candidate, the commonest word below `limit` and its count; NULL never counts, and ties go to the lower."""
    keys, counts = (numbers * limit + words)[words != NULL].unique(return_counts=True)
    best = reduced(size, keys // limit, counts * limit + limit - 1 - keys % limit, "amax")
    return torch.where(best > 0, limit - 1 - best % limit, NULL), best // limit


def tally(cells: Cells, candidates: Candidates, max_gap: int, evidence: Tensor | None) -> Tensor:
    size, count, tokens, device = len(candidates.words), max(len(cells.groups), 1), cells.tokens, cells.device
    numbers, shapes = find(cells, candidates, max_gap)
    visits, visit_of, repeats = (numbers * count + cells.rows[shapes[:, 0]]).unique(
        return_inverse=True, return_counts=True
    )
    hit = repeats > put(cells.host.nth, device)[visits % count]
    numbers, rows = visits[hit] // count, visits[hit] % count
    hits = torch.bincount(numbers, minlength=size)
    if evidence is None:
        return hits[:, None].int()

    def inside(values: Tensor, shapes: Tensor) -> tuple[Tensor, Tensor]:
        """Sums over the matches, and the running sums that they come from."""
        sums = torch.cat([values.new_zeros(1, *values.shape[1:]), values]).cumsum(0)
        return sums[shapes[:, 1]] - sums[shapes[:, 0]] + sums[shapes[:, 3]] - sums[shapes[:, 2]], sums

    place = len(shapes) - 1 - torch.arange(len(shapes), device=device)  # of equal matches, the first
    best = reduced(len(visits), visit_of, inside(logits(evidence), shapes)[0] * len(shapes) + place, "amax", -(2**62))
    shapes = shapes[len(shapes) - 1 - best[hit] % max(len(shapes), 1)]
    start, opens, closes, stop = shapes.unbind(1)

    filler, weakest = torch.zeros_like(start), evidence[start]
    for step in range(max_gap):
        extended = (filler + tokens[torch.minimum(opens + step, closes)] + 3) * HASH_BASE
        filler = torch.where(opens + step < closes, extended, filler)
    for step in range(1, WIDTH - 1):
        at = torch.where(start + step < opens, start + step, start + step + closes - opens)
        weakest = torch.minimum(weakest, evidence[torch.minimum(at, stop - 1)])
    fillers = (filler.unique(return_inverse=True)[1] + 1) * (closes > opens)
    mass, sums = inside(evidence, shapes)
    share = 255 * mass // (sums[cells.offsets[rows + 1]] - sums[cells.offsets[rows]]).clamp_(min=1)
    values = torch.stack(
        [mass, share, evidence[start], evidence[stop - 1], evidence[start - 1], evidence[stop], weakest], 2
    ).flatten(1)
    contexts = [
        *_commonest(size, numbers, tokens[start - 1], cells.size),
        *_commonest(size, numbers, tokens[stop], cells.size),
    ]
    columns = torch.stack([hits, *contexts, _commonest(size, numbers, fillers, len(fillers) + 2)[1]], 1)
    return torch.cat([columns, values.new_zeros(size, values.shape[1]).index_add_(0, numbers, values)], 1).int()
