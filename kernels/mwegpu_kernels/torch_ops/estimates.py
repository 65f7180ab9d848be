"""From expected counts to one direction's word probabilities, as in `host.estimates`. Sums are in fixed point."""

from __future__ import annotations

from typing import Any

import torch
from torch import Tensor

from ..aligning import COUNT


def _sums(size: int, index: Tensor, counts: Tensor) -> Tensor:
    return counts.new_zeros(size).index_add_(0, index, counts)


def variational(counts: Tensor, given: Tensor, size: int, alpha: float, floor: float, out: Tensor) -> None:
    own, words = given >= 0, given.clamp(min=0)
    totals = _sums(size, words, counts * own) / COUNT + alpha * _sums(size, words, own.long())
    if alpha:
        probs = ((counts / COUNT + alpha).digamma() - totals.digamma()[words]).exp()
    else:
        probs = counts / COUNT / totals.clamp(min=1e-30)[words]
    out.copy_(torch.where(own, probs, 0).clamp_(min=floor))


def backed_off(
    counts: Tensor, given: Tensor, generated: Tensor, stems: Any, trust: float, spare: float, floor: float, out: Tensor
) -> None:
    size, words = len(stems.given_stems), given.clamp(min=0)
    counts = (counts + (stems.alike * COUNT).long()) * (given >= 0)
    totals = _sums(size, words, counts)
    stem_totals = (_sums(size, stems.given_stems, totals) / COUNT)[stems.given_stems][words]
    stem_counts = (_sums(len(counts), stems.slots, counts) / COUNT)[stems.slots]
    total = (totals / COUNT)[words]
    own, stem = counts / COUNT / (total + spare), stem_counts / (stem_totals + spare) * stems.shares.float()[generated]
    out.copy_(torch.where(given >= 0, (total * own + trust * stem) / (total + trust), 0).clamp_(min=floor))
