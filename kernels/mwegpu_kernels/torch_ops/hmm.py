"""Forward-backward for the alignment HMM over a padded batch. See `aligning` for the model.

alpha_j(i) = p(e_j|f_i) * sum over i' of total_j-1(i') * p(i|i')
total_j(i) = alpha_j(i) + total_j-1(i) * null * p(e_j|NULL),       scaled to sum to 1 at every step
"""

from __future__ import annotations

import torch
from torch import Tensor

from ..aligning import BAND, COUNT, JUMPS


def transitions(positions: int, lengths: Tensor, jumps: Tensor, null: float) -> tuple[Tensor, Tensor]:
    """p(i|i') from the positions 0..n to 1..n, [batch, n + 1, n], and the jump class of each, [n + 1, n]."""
    before, lengths = torch.arange(positions, device=jumps.device)[:, None], lengths[:, None, None]
    after = before[1:].T
    classes = (after - before).clamp_(-BAND - 1, BAND + 1) + BAND + 1
    sharers = torch.where(
        classes == 0, before - BAND - 1, torch.where(classes == JUMPS - 1, lengths - before - BAND, 1)
    )
    weights = jumps[classes] / sharers.clamp_(min=1) * (after <= lengths)
    return weights * ((1 - null) / weights.sum(2, keepdim=True)), classes


def posteriors(
    emissions: Tensor, active: Tensor, lengths: Tensor, jumps: Tensor, null: float
) -> tuple[Tensor, Tensor, Tensor]:
    """emissions: [steps, batch, n + 1], with NULL first. active: [steps, batch], false past a sentence's end.
    lengths: [batch], the given words of each.

    Returns the posteriors, shaped like the emissions; log p(e_j | the words before it), [steps, batch]; and
    the jump counts in fixed point.
    """
    steps, batch, positions = emissions.shape
    moves, classes = transitions(positions, lengths, jumps, null)
    emissions = torch.where(active[:, :, None], emissions, 1)[:, :, None, :]  # rows, for batched products
    words, stays = emissions[..., 1:], emissions[..., :1] * null
    totals = emissions.new_zeros(steps + 1, batch, 1, positions)
    alphas, ahead, scales = (
        emissions.new_empty(words.shape),
        emissions.new_empty(words.shape),
        torch.empty_like(stays),
    )
    totals[0, :, :, 0].fill_(1)
    for j in range(steps):
        torch.mul(torch.bmm(totals[j], moves), words[j], out=alphas[j])
        total = totals[j] * stays[j]
        total[..., 1:] += alphas[j]
        torch.sum(total, 2, keepdim=True, out=scales[j])
        torch.div(total, scales[j], out=totals[j + 1])

    beta, back = emissions.new_ones(batch, 1, positions), moves.transpose(1, 2).contiguous()
    for j in reversed(range(steps)):
        beta = beta / scales[j]
        ahead[j] = beta[..., 1:]
        beta = torch.baddbmm(beta * stays[j], ahead[j] * words[j], back)
    ahead *= active[:, :, None, None]
    linked = (alphas * ahead)[:, :, 0]
    flows = torch.bmm(totals[:-1, :, 0].permute(1, 2, 0), (ahead * words)[:, :, 0].transpose(0, 1)) * moves
    counts = torch.zeros(JUMPS, dtype=torch.int64, device=emissions.device)
    counts.scatter_add_(0, classes.flatten(), (flows * COUNT).round_().long().sum(0).flatten())
    unlinked = active[:, :, None].float() - linked.sum(2, keepdim=True)
    return torch.cat([unlinked, linked], 2), scales[:, :, 0, 0].log() * active, counts
