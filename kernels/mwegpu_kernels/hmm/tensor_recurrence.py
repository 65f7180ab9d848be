"""Forward-backward for the alignment HMM over a padded batch, both directions at once. See `hmm` for the model.

    p(i|i') = scale(i') * (near(i', i) + right(i') * far(i', i))

Only `scale` and `right` depend on the sentence, so a step is one matrix product for the whole batch, and six
operations in all. Tensors are [steps, directions, batch, positions], with NULL at position 0.
"""

from __future__ import annotations

import torch
from torch import Tensor

from . import BAND, COUNT, JUMPS


def transitions(positions: int, lengths: Tensor, jumps: Tensor, nulls: Tensor) -> tuple[Tensor, Tensor, Tensor]:
    """scale and scale * right, [directions, batch, 2, positions]; near and far, [directions, 2, positions, positions];
    and the jump class of each move.
    """
    after = torch.arange(positions, device=jumps.device)
    before = after[:, None]
    classes = (after - before).clamp_(-BAND - 1, BAND + 1) + BAND + 1
    far = classes == JUMPS - 1
    near = jumps[:, classes] / torch.where(classes == 0, before - BAND - 1, 1).clamp_(min=1) * (~far & (after > 0))
    sharers = lengths[:, :, None] - after - BAND
    far_mass = jumps[:, -1, None, None] * (sharers > 0)
    near_mass = near.cumsum(2).transpose(1, 2).gather(1, lengths[:, :, None].expand(-1, -1, positions))
    scale = (1 - nulls[:, None, None]) / (near_mass + far_mass)
    factors = torch.stack([scale, scale * far_mass / sharers.clamp(min=1)], 2)
    return factors, torch.stack([near, far.float().expand_as(near)], 1), classes


def posteriors(
    emissions: Tensor, active: Tensor, lengths: Tensor, jumps: Tensor, nulls: Tensor
) -> tuple[Tensor, Tensor, Tensor]:
    """active: [steps, directions, batch], false past a sentence's end. lengths: [directions, batch], the given words.

    Returns the posteriors, shaped like the emissions, which are overwritten; log p(e_j | the words before it), shaped
    like `active`; and each direction's jump counts in fixed point.
    """
    steps, directions, batch, positions = emissions.shape
    factors, moves, classes = transitions(positions, lengths, jumps, nulls)
    places = torch.arange(positions, device=emissions.device)
    words = emissions.masked_fill_(~active[..., None], 1)
    stays = words[..., :1] * nulls[:, None, None]
    words *= (places > 0) & (places <= lengths[:, :, None])

    totals, alphas, scales = (
        words.new_zeros(steps + 1, *words.shape[1:]),
        torch.empty_like(words),
        torch.empty_like(stays),
    )
    totals[0, :, :, 0].fill_(1)
    leaving, onward = torch.empty_like(factors), moves.flatten(1, 2)
    flat, rows = leaving.flatten(2), [tensor.unbind() for tensor in (words, stays, scales, alphas)]
    now, twice = totals.unbind(), totals[:, :, :, None].unbind()
    for j, (word, stay, scale, alpha) in enumerate(zip(*rows, strict=True)):
        torch.mul(twice[j], factors, out=leaving)
        torch.mul(torch.bmm(flat, onward), word, out=alpha)
        total = torch.addcmul(alpha, now[j], stay)
        torch.div(total, torch.sum(total, 2, keepdim=True, out=scale), out=now[j + 1])

    # From here on `words` and `stays` are divided by the scales, and `words` is then multiplied by the betas.
    words /= scales
    stays /= scales
    betas, back = torch.empty_like(words), onward.transpose(1, 2)
    betas[-1].fill_(1)
    ahead, (by_near, by_far), (near_factor, far_factor) = betas.unbind(), leaving.unbind(2), factors.unbind(2)
    for j in range(steps - 1, 0, -1):
        torch.bmm(rows[0][j].mul_(ahead[j]), back, out=flat)
        earlier = torch.addcmul(ahead[j] * rows[1][j], by_near, near_factor)
        torch.addcmul(earlier, by_far, far_factor, out=ahead[j - 1])
    rows[0][0].mul_(ahead[0])

    linked = alphas.mul_(betas).mul_(active[..., None] / scales)
    linked[..., 0] = active.float() - linked.sum(3)
    words *= active[..., None]
    flows = torch.bmm(totals[:-1].flatten(1, 2).permute(1, 2, 0), words.flatten(1, 2).transpose(0, 1))
    flows = flows.view(directions, batch, positions, positions)
    flows *= torch.addcmul(near_factor[..., None] * moves[:, :1], far_factor[..., None], moves[:, 1:])
    fixed = flows.mul_(COUNT).round_().long().sum(1).flatten(1)
    counts = fixed.new_zeros(directions, JUMPS).index_add_(1, classes.flatten(), fixed)
    return linked, scales[..., 0].log() * active, counts
