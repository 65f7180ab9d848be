"""Candidate translations and their weighted frequencies (Bai et al. 2009, 2.2).

    wc(t) = product of (1 - wcc(e)) over the marked words that t leaves out;   wf(t) = sum of wc(t)

Tensors are [occurrences, masks]: a subsequence of an occurrence's marked words is a bit mask. One that can
be picked in several ways counts once in that occurrence, with its highest wc.
"""

from __future__ import annotations

import torch
from torch import Tensor

from ..arrays import HASH_BASE, NULL, WIDTH
from ..scoring import ONE, Sequences
from .cells import Cells, with_gap
from .device import get, reduced


def mark(cells: Cells, wcc: Tensor, words: Tensor, function: Tensor, marked: int) -> Tensor:
    """The marked cells in order, [occurrences, marked], then zeros. Of too many, those of highest wcc stay."""
    places = torch.zeros(len(cells.groups), marked, dtype=torch.int64, device=cells.device)
    for bucket in cells.buckets():
        tokens = cells.tokens[bucket.cells]
        chosen = (tokens[:, :, None] == words[cells.groups[bucket.rows], None, :]).any(2) & bucket.real
        beside = torch.nn.functional.pad(chosen, (1, 1))
        chosen |= function[tokens] & (beside[:, :-2] | beside[:, 2:]) & bucket.real
        best = torch.where(chosen, wcc[bucket.cells], -1).argsort(dim=1, descending=True, stable=True)[:, :marked]
        found = torch.where(chosen.gather(1, best), bucket.cells.gather(1, best), len(wcc)).sort(1).values
        places[bucket.rows, : found.shape[1]] = found % len(wcc)
    return places


def strict_superset_maxima(wf: Tensor) -> Tensor:
    """For each mask, the highest `wf` among the masks that hold all of it and more (2.2.2)."""
    rows, masks = wf.shape
    best, above = wf.clone(), torch.zeros_like(wf)
    for bit in range(masks.bit_length() - 1):
        halves = best.view(rows, masks >> bit + 1, 2, 1 << bit)
        lower = above.view(halves.shape)[:, :, 0]
        lower.copy_(torch.maximum(lower, halves[:, :, 1]))
        halves[:, :, 0] = torch.maximum(halves[:, :, 0], halves[:, :, 1])
    return above


def weigh(cells: Cells, wcc: Tensor, words: Tensor, function: Tensor, marked: int, max_gap: int, every: bool) -> Sequences:
    places, device = mark(cells, wcc, words, function, marked), cells.device
    tokens, rests, count = cells.tokens[places], 1 - wcc[places], len(places)

    # Each marked word doubles the masks. gaps: 0 unbroken, k with one gap before the k-th word, else -1.
    hashes, wc = cells.groups[:, None] * HASH_BASE * HASH_BASE, torch.ones(count, 1, device=device)
    gaps = torch.zeros(count, 1, dtype=torch.int64, device=device)
    newest, sizes = (torch.zeros(1, dtype=torch.int64, device=device) for _ in range(2))
    for bit in range(marked):
        width = torch.where(sizes > 0, places[:, bit, None] - places[:, newest] - 1, 0)
        opens = (gaps == 0) & (width <= max_gap) & (width != bit - newest - 1)
        gaps = torch.cat([gaps, torch.where(width == 0, gaps, torch.where(opens, sizes, -1))], 1)
        hashes = torch.cat([hashes, ((hashes ^ hashes >> 31) + tokens[:, bit, None] + 3) * HASH_BASE], 1)
        wc = torch.cat([wc * rests[:, bit, None], wc], 1)
        newest, sizes = torch.cat([newest, torch.full_like(newest, bit)]), torch.cat([sizes, sizes + 1])
    masks = torch.arange(1 << marked, device=device)
    rows, masks = ((masks > 0) & (masks < 1 << (tokens != NULL).sum(1, keepdim=True))).nonzero().unbind(1)

    distinct, entries = hashes[rows, masks].unique(return_inverse=True)
    visits, visit_of = (entries * count + rows).unique(return_inverse=True)
    wf = reduced(len(distinct), visits // count, reduced(len(visits), visit_of, (wc[rows, masks] * ONE).long(), "amax"), "sum")
    local = torch.zeros_like(hashes).index_put_((rows, masks), wf[entries])
    rival = reduced(len(distinct), entries, strict_superset_maxima(local)[rows, masks], "amax")

    gaps = gaps[rows, masks]
    if not every:
        rows, masks, entries, gaps = (values[gaps >= 0] for values in (rows, masks, entries, gaps))
    forms, form_of = (entries * WIDTH + gaps.clamp(min=0)).unique(return_inverse=True)
    support = torch.bincount((form_of * count + rows)[gaps >= 0].unique() // count, minlength=len(forms))
    first = reduced(len(forms), form_of, torch.arange(len(rows), device=device), "amin", len(rows))
    first, order = first.sort()

    picked = (masks[first, None] >> torch.arange(marked, device=device)) & 1
    out = torch.zeros(len(first), WIDTH, dtype=torch.int64, device=device)
    out.scatter_add_(1, (picked.cumsum(1) - 1).clamp_(min=0), tokens[rows[first]] * picked)
    candidates = cells.candidates(cells.groups[rows[first]], with_gap(out, forms[order] % WIDTH))
    return Sequences(candidates, get(wf[entries[first]]) / ONE, get(rival[entries[first]]) / ONE, get(support[order]))
