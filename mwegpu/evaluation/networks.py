"""Fitting a `Network` to labelled examples."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mwegpu_kernels.arrays import Array

from ..alignment.network import Network

LEAST_SPREAD = 0.05  # added to a feature's deviation, so that a rare one is not blown up
_BATCH, _EPOCHS, _RATE, _DECAY = 256, 25, 0.01, 0.2  # of `fit_chooser`


class Examples(NamedTuple):
    features: Array  # [examples, features]
    labels: Array
    weights: Array
    complete: bool = True  # False if many true ones are labelled false; the set then has a bias of its own


def fit_network(names: Sequence[str], sets: Sequence[Examples], units: int, decay: float, steps: int = 150) -> Network:
    """By the weighted logistic loss for each true example, and `decay` times the squared weights."""
    import torch

    features, labels, weights = (np.concatenate(columns) for columns in list(zip(*sets, strict=True))[:3])
    mean, spread = features.mean(0), features.std(0) + LEAST_SPREAD
    kinds = np.concatenate(
        [np.full(len(examples.labels), 0 if examples.complete else at) for at, examples in enumerate(sets, 1)]
    )
    x, y, share = (
        torch.tensor(array, dtype=torch.float32)
        for array in ((features - mean) / spread, labels, weights / weights[labels].sum())
    )
    random = torch.Generator().manual_seed(0)
    matrix, out = (
        0.05 * torch.randn(len(names), 1 + units, generator=random),
        0.1 * torch.randn(units, generator=random),
    )
    offsets, biases = torch.zeros(1 + units), torch.zeros(len(sets) + 1)
    offsets[0] = float(np.log(weights[labels].sum() / weights.sum()))
    learnt = [tensor.requires_grad_() for tensor in (matrix, out, offsets, biases)]
    optimizer, which = torch.optim.LBFGS(learnt, max_iter=steps, line_search_fn="strong_wolfe"), torch.tensor(kinds)

    def loss() -> torch.Tensor:
        optimizer.zero_grad()
        sums = x @ matrix + offsets
        logits = sums[:, 0] + torch.tanh(sums[:, 1:]) @ out + biases[which] * (which > 0)
        sizes = 3 * matrix[:, 0].square().sum() + matrix[:, 1:].square().sum() + 0.2 * out.square().sum()
        total = torch.nn.functional.binary_cross_entropy_with_logits(logits, y, share, reduction="sum") + decay * sizes
        total.backward()
        return total

    optimizer.step(loss)
    scaled = matrix.detach().numpy() / spread[:, None]
    return Network(names, scaled, offsets.detach().numpy() - mean @ scaled, out.detach().numpy())


class Choices(NamedTuple):
    """Examples in which one of several things is to be chosen. All but the last are [examples, things, ...]."""

    features: Array
    logits: Array  # that are given already; -inf where there is no such thing
    right: Array
    weights: Array


def fit_chooser(names: Sequence[str], choices: Choices, units: int) -> Network:
    """So that a softmax over each example's logits makes the right ones likely."""
    import torch

    existing = choices.features[np.isfinite(choices.logits)]
    mean, spread = existing.mean(0), existing.std(0) + LEAST_SPREAD
    x, given, right, share = map(torch.tensor, choices._replace(features=(choices.features - mean) / spread))
    random = torch.Generator().manual_seed(0)
    matrix, out = 0.1 * torch.randn(len(names), 1 + units, generator=random), 0.1 * torch.randn(units, generator=random)
    offsets = torch.zeros(1 + units)
    learnt = [tensor.requires_grad_() for tensor in (matrix, out, offsets)]
    batches = [rows for _ in range(_EPOCHS) for rows in torch.randperm(len(x), generator=random).split(_BATCH)]
    optimizer = torch.optim.AdamW(learnt, _RATE, weight_decay=_DECAY)
    schedule = torch.optim.lr_scheduler.LinearLR(optimizer, 1, 0.02, len(batches))
    for rows in batches:
        sums = x[rows] @ matrix + offsets
        logits = given[rows] + sums[..., 0] + torch.tanh(sums[..., 1:]) @ out
        losses = logits.logsumexp(1) - logits.masked_fill(~right[rows], -torch.inf).logsumexp(1)
        optimizer.zero_grad()
        (losses @ share[rows] / share.mean() / _BATCH).backward()
        optimizer.step()
        schedule.step()
    scaled = matrix.detach().numpy() / spread[:, None]
    return Network(names, scaled, offsets.detach().numpy() - mean @ scaled, out.detach().numpy())
