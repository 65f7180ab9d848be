"""The common-subsequence filter (Bai et al. 2009, 2.2.2): each candidate offers itself to all its subsequences."""

from __future__ import annotations

from typing import Any

import torch
from torch import Tensor

from ..arrays import HASH_BASE, NULL
from ..device.ops import Device
from ..device.segments import extended, owners, reduced, spread


def _hashes(expression_of: Tensor, words: Tensor, numbers: Tensor, masks: Tensor, width: int) -> Tensor:
    hashes = expression_of[numbers] * HASH_BASE * HASH_BASE
    for bit, column in enumerate(words.unbind(1)[:width]):
        hashes = torch.where(masks >> bit & 1 > 0, extended(hashes ^ hashes >> 31, column[numbers]), hashes)
    return hashes


def stronger_supersequences(device: Device, candidates: Any, wf: Tensor, order: Tensor) -> Tensor:
    """As in `subsequences.cpu_filter`."""
    size, real = len(wf), candidates.words > NULL
    if not size:
        return order
    words = candidates.words.gather(1, (~real).byte().argsort(dim=1, stable=True))  # without the gap
    expression_of, whole = owners(candidates.offsets, size), (1 << real.sum(1)) - 1
    proper = (whole - 1).clamp_(min=0)
    total, width = map(int, device.get(proper.sum(), real.sum(1).amax()))
    whole_hashes = _hashes(expression_of, words, device.arange(size), whole, width)
    known = whole_hashes.sort().values

    masks, numbers, _ = spread(torch.ones_like(proper), proper, total)
    hashes = _hashes(expression_of, words, numbers, masks, width)
    at = torch.searchsorted(known, hashes).clamp_(max=size - 1)
    places = torch.empty_like(order).scatter_(0, order, device.arange(size))
    best = reduced(size, at, torch.where(known[at] == hashes, places[numbers], size), "amin", size)
    best = best[torch.searchsorted(known, whole_hashes)]
    rivals = order[best.clamp(max=size - 1)]
    return torch.where((best < size) & (wf[rivals] > wf), rivals, -1)
