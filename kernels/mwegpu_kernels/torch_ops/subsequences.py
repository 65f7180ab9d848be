"""Candidate translations and their weighted frequencies (Bai et al. 2009, 2.2).

    wc(t) = product of (1 - wcc(e)) over the marked words that t leaves out;   wf(t) = sum of wc(t)

Tensors are [occurrences, masks]: a subsequence of an occurrence's marked words is a bit mask. One that can
be picked in several ways counts once in that occurrence, with its highest wc.
"""

from __future__ import annotations

import torch
from torch import Tensor

from ..arrays import HASH_BASE, NULL, WIDTH, Array
from ..scoring import ONE, Sequences
from .cells import Cells, with_gap
from .device import get, put, reduced


def mark(cells: Cells, wcc: Tensor, words: Tensor, needs: Tensor, limits: Tensor, marked: int) -> Tensor:
    """The marked cells in order, [occurrences, marked], then zeros. Of too many, those of highest wcc stay."""
    places = torch.zeros(len(cells.groups), marked, dtype=torch.int64, device=cells.device)
    for bucket in cells.buckets():
        tokens = cells.tokens[bucket.cells]
        chosen = (tokens[:, :, None] == words[cells.groups[bucket.rows], None, :]).any(2) & bucket.real
        beside = torch.nn.functional.pad(chosen, (1, 1)).int()
        chosen |= (beside[:, :-2] + beside[:, 2:] >= needs[tokens]) & bucket.real
        best = torch.where(chosen, wcc[bucket.cells], -1).argsort(dim=1, descending=True, stable=True)[:, :marked]
        room = torch.arange(best.shape[1], device=cells.device) < limits[cells.groups[bucket.rows], None]
        found = torch.where(chosen.gather(1, best) & room, bucket.cells.gather(1, best), len(wcc)).sort(1).values
        places[bucket.rows, : found.shape[1]] = found % len(wcc)
    return places


def weigh(cells: Cells, wcc: Tensor, words: Tensor, needs: Tensor, limits: Array, max_gap: int) -> Sequences:
    marked, device = int(limits.max(initial=1)), cells.device
    places = mark(cells, wcc, words, needs, put(limits, device), marked)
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
    wf = reduced(
        len(distinct),
        visits // count,
        reduced(len(visits), visit_of, (wc[rows, masks] * ONE).long(), "amax"),
        "sum",
    )

    gaps = gaps[rows, masks]
    rows, masks, entries, gaps = (values[gaps >= 0] for values in (rows, masks, entries, gaps))
    forms, form_of = (entries * WIDTH + gaps).unique(return_inverse=True)
    support = torch.bincount((form_of * count + rows).unique() // count, minlength=len(forms))
    first = reduced(len(forms), form_of, torch.arange(len(rows), device=device), "amin", len(rows))
    first, order = first.sort()

    picked = (masks[first, None] >> torch.arange(marked, device=device)) & 1
    out = torch.zeros(len(first), WIDTH, dtype=torch.int64, device=device)
    out.scatter_add_(1, (picked.cumsum(1) - 1).clamp_(min=0), tokens[rows[first]] * picked)
    candidates = cells.candidates(cells.groups[rows[first]], with_gap(out, forms[order] % WIDTH))
    return Sequences(candidates, get(wf[entries[first]]) / ONE, get(support[order]))
