"""Posteriors of the models in which every word chooses on its own, over a padded batch. See `hmm`."""

from __future__ import annotations

import torch
from torch import Tensor


def posteriors(
    emissions: Tensor, active: Tensor, lengths: Tensor, tension: float, lag: float, nulls: Tensor
) -> tuple[Tensor, Tensor, Tensor]:
    """As `hmm.posteriors`, with p(NULL) per sentence. The third result is the expected |i/n - j/m|, [steps, batch]."""
    steps, batch, positions = emissions.shape
    given = torch.arange(1, positions, device=emissions.device)
    generated = (torch.arange(1, steps + 1, device=emissions.device)[:, None] / active.sum(0)).clamp_(max=1)
    distances = (given / lengths[:, None] - generated[:, :, None]).abs_()
    prior = (distances * -tension).exp_() * (given <= lengths[:, None])
    prior *= (1 - nulls[:, None]) / prior.sum(2, keepdim=True)
    joint = emissions * torch.cat([nulls[None, :, None].expand(steps, batch, 1), prior], 2)
    totals = joint.sum(2).clamp_(min=1e-30)
    joint *= (active / totals)[:, :, None]
    if lag:
        distances = (given / lengths[:, None] - (generated - lag / active.sum(0))[:, :, None]).abs_()
    return joint, totals.log() * active, (joint[:, :, 1:] * distances).sum(2)
