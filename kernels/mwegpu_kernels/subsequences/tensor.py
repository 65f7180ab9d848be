"""Weighing the subsequences, by sorting their hashes."""

from __future__ import annotations

from typing import Any

import torch
from torch import Tensor

from ..arrays import HASH_BASE, NULL, WIDTH
from ..device.cells import Cells, with_gap
from ..device.segments import chosen, extended, reduced, run_ends, run_starts, segment_sums, spread
from ..scoring import ONE, Sequences


def mark(cells: Cells, wcc: Tensor, words: Tensor, needs: Tensor, limits: Tensor, most: int) -> Tensor:
    """The marked cells in order, [occurrences, most], then zeros. Of too many, those of highest wcc stay."""
    device, tokens = cells.device, cells.tokens
    listed = (device.arange(len(words))[:, None] * cells.size + words).flatten().sort().values
    marked = (listed[torch.searchsorted(listed, cells.keys).clamp_(max=len(listed) - 1)] == cells.keys) & (
        tokens != NULL
    )
    marked |= (marked.roll(1).int() + marked.roll(-1) >= needs[tokens]) & (tokens != NULL)
    order = (cells.rows << 32 | 2**31 - 1 - (wcc.view(torch.int32) + 1) * marked).argsort(stable=True)
    columns = device.arange(most)
    sizes = torch.minimum(segment_sums(marked, cells.offsets), limits[cells.expression_of])
    best = order[(cells.offsets[:-1, None] + columns).clamp_(max=len(order) - 1)]
    return torch.where(columns < sizes[:, None], best, len(order)).sort(1).values % len(order)


def _pick(cells: Cells, wcc: Tensor, places: Tensor, rows: Tensor, masks: Tensor, max_gap: int) -> tuple[Tensor, ...]:
    """Each subsequence's hash, its wc, and its form: 0 unbroken, k with one gap before its k-th word, else -1."""
    hashes, wc = cells.expression_of[rows] * HASH_BASE * HASH_BASE, torch.ones(len(rows), device=rows.device)
    gaps, sizes, newest, newest_bit = (torch.zeros_like(rows) for _ in range(4))
    for bit, column in enumerate(places.unbind(1)):
        place, picked = column[rows], masks >> bit & 1 > 0
        width = (place - newest - 1) * (picked & (sizes > 0))
        opens = (gaps == 0) & (width <= max_gap) & (width != bit - newest_bit - 1)
        gaps = torch.where(width == 0, gaps, torch.where(opens, sizes, -1))
        hashes = torch.where(picked, extended(hashes ^ hashes >> 31, cells.tokens[place]), hashes)
        wc = torch.where(picked, wc, wc * (1 - wcc[place]))
        newest, newest_bit, sizes = (
            torch.where(picked, place, newest),
            torch.where(picked, bit, newest_bit),
            sizes + picked,
        )
    return hashes, wc, gaps


def weigh(
    cells: Cells, wcc: Tensor, words: Tensor, needs: Tensor, limits: Tensor, most: int, max_gap: int
) -> Sequences:
    device, places = cells.device, mark(cells, wcc, words, needs, limits, most)
    choices = (1 << (places > 0).sum(1)) - 1
    total = int(device.get(choices.sum())[0])
    masks, rows, _ = spread(torch.ones_like(choices), choices, total)
    hashes, wc, gaps = _pick(cells, wcc, places, rows, masks, max_gap)

    hashes, order = hashes.sort(stable=True)
    entries = run_starts(hashes)  # a sequence is known by where it first stands in this order
    visits = run_starts(entries * cells.count + rows[order])
    wf = reduced(total, entries, reduced(total, visits, (wc[order] * ONE).long(), "amax"), "sum")

    forms, by_form = (entries * (WIDTH + 1) + gaps[order] + 1).sort(stable=True)
    order, firsts = order[by_form], run_starts(forms)
    support = reduced(total, firsts, run_ends(firsts * cells.count + rows[order]).long(), "sum")
    # The first of each form stands for it. Back in the order of the occurrences, they are grouped by expression.
    place = torch.empty_like(order).scatter_(0, order, device.arange(total))
    wanted = (support[place] > 0) & (gaps >= 0)
    kept = chosen(wanted, int(device.get(wanted.sum())[0]))

    picked = masks[kept, None] >> device.arange(most) & 1
    out = kept.new_zeros(len(kept), WIDTH)
    out.scatter_add_(1, (picked.cumsum(1) - 1).clamp_(min=0), cells.tokens[places[rows[kept]]] * picked)
    candidates = cells.candidates(cells.expression_of[rows[kept]], with_gap(out, gaps[kept]), kept >= 0)
    values: Any = wf[entries[by_form[place[kept]]]].double() / ONE, support[place[kept]]
    return Sequences(candidates, *values)
