"""The expectation step and decoding of the diagonal model and the HMM, both directions in one pass.

A batch holds pairs whose lengths round up to the same widths: its cells are [batch, n + 1, m + 1], with
NULL in row and column 0. Each cell's slot is searched once and serves both directions. Counts are added in
int64 fixed point, and a pass never waits for the device.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import torch
from torch import Tensor

from ..aligning import (
    COUNT,
    DISTANCE,
    HMM,
    JUMPS,
    LIKELIHOOD,
    LINKED,
    POSTERIOR,
    SMALLEST_COUNT,
    SMALLEST_POSTERIOR,
    SUMS,
    UNIFORM,
    Counts,
    Parameters,
)
from ..arrays import Array, Ragged, Side, offsets_of, owners
from ..host import text
from . import diagonal, hmm
from .device import bucket_widths, buckets, get, halving, put, stream

_BYTES_PER_CELL = 160


def _padded(side: Side, pairs: Array, width: int) -> Array:
    """[pairs, width + 1]: NULL, the words, then -1."""
    starts, columns = side.offsets[pairs, None], np.arange(width + 1)
    real = columns < side.offsets[pairs + 1, None] - starts
    return np.where(real, side.tokens[starts + columns * real], -1)


def _fixed(values: Tensor) -> Tensor:
    return (values * COUNT).long().sum()


class Aligner:
    def __init__(self, support: Ragged, device: torch.device, memory: int) -> None:
        self._device = device
        self._cells = max(1, min(memory // _BYTES_PER_CELL, 2**26 if device.type == "cuda" else 2**21))
        self._keys = put(np.append(owners(support.offsets) << 32 | support.values, np.iinfo(np.int64).max), device)

    def _each_batch(self, source: Side, target: Side, step: Callable[[Array, Tensor, Tensor], None]) -> None:
        def batches() -> Iterator[tuple[Array, list[Array]]]:
            filled = np.flatnonzero((source.lengths() > 0) & (target.lengths() > 0))
            heights, widths = bucket_widths(source.lengths()[filled]), bucket_widths(target.lengths()[filled])
            for numbers in buckets(heights << 32 | widths):
                height, width = int(heights[numbers[0]]), int(widths[numbers[0]])
                size = max(1, self._cells // (max(height, width) + 1) ** 2)
                for pairs in np.split(filled[numbers], range(size, len(numbers), size)):
                    yield pairs, [_padded(source, pairs, height), _padded(target, pairs, width)]

        def part(pairs: Array, given: Tensor, generated: Tensor, start: int, stop: int) -> None:
            step(pairs[start:stop], given[start:stop], generated[start:stop])

        for pairs, (given, generated) in stream(batches(), self._device):
            fitted = halving(partial(part, pairs, given, generated), 0, len(pairs), len(pairs))
            if fitted < len(pairs):
                self._cells = min(self._cells, fitted * max(given.shape[1], generated.shape[1]) ** 2)

    def _posteriors(
        self, source: Tensor, target: Tensor, parameters: Parameters, probs: Tensor, jumps: Tensor
    ) -> tuple[Tensor, Tensor, Tensor, Tensor]:
        """The slots; both posteriors, [batch, n + 1, m + 1, 2]; the log-likelihoods, [batch, 2]; `Counts.sums`."""
        keys = source.long()[:, :, None] << 32 | target[:, None, :]
        slots = torch.searchsorted(self._keys, keys)
        slots = torch.where(self._keys[slots] == keys, slots, len(probs) - 1)
        emissions, out = probs[slots], probs.new_zeros(*slots.shape, 2)
        scores, sums = slots.new_zeros(len(source), 2), slots.new_zeros(2, SUMS)
        for side, (given, generated) in enumerate(((source, target), (target, source))):
            if not parameters.directions[side]:
                continue
            axes = (1, 0, 2) if side else (2, 0, 1)  # to [steps, batch, positions]
            own, active = emissions[..., side].permute(axes)[1:].contiguous(), generated.T[1:] >= 0
            null, lengths = float(parameters.null[side]), (given[:, 1:] >= 0).sum(1)
            if parameters.kind == HMM:
                own, logs, sums[side, :JUMPS] = hmm.posteriors(own, active, lengths, jumps[side], null)
            else:
                uniform = parameters.kind == UNIFORM
                nulls = 1 / (lengths + 1) if uniform and null else probs.new_full(lengths.shape, null)
                tension = 0.0 if uniform else float(parameters.tension[side])
                own, logs, distances = diagonal.posteriors(own, active, lengths, tension, parameters.lag, nulls)
                sums[side, DISTANCE] = _fixed(distances)
            out[..., side].permute(axes)[1:] = own
            scores[:, side] = (logs * COUNT).long().sum(0)
            sums[side, LIKELIHOOD], sums[side, LINKED] = scores[:, side].sum(), _fixed(own[:, :, 1:].sum(2))
        return slots, out, scores, sums

    def gather_counts(self, source: Side, target: Side, parameters: Parameters, agree: bool) -> tuple[Tensor, Tensor]:
        """`expect`, with its results left on the device."""
        probs, jumps = put(parameters.probs, self._device), put(parameters.jumps, self._device)
        counts, totals = self._keys.new_zeros(probs.shape), self._keys.new_zeros(2, SUMS)

        def step(_pairs: Array, given: Tensor, generated: Tensor) -> None:
            slots, both, _, sums = self._posteriors(given, generated, parameters, probs, jumps)
            if agree:  # a pair of words counts the product of its two posteriors (Liang et al. 2006)
                both[:, 1:, 1:] = both[:, 1:, 1:, :1] * both[:, 1:, 1:, 1:]
            fixed = (both * (both >= SMALLEST_COUNT) * COUNT).long()
            counts.scatter_add_(0, slots.view(-1, 1).expand(-1, 2), fixed.view(-1, 2))
            totals.add_(sums)

        self._each_batch(source, target, step)
        return counts, totals

    def expect(self, source: Side, target: Side, parameters: Parameters, agree: bool) -> Counts:
        return Counts(*map(get, self.gather_counts(source, target, parameters, agree)))

    def decode(self, source: Side, target: Side, parameters: Parameters) -> tuple[Ragged, Array]:
        probs, jumps = put(parameters.probs, self._device), put(parameters.jumps, self._device)
        scores, rows = np.zeros((len(source.offsets) - 1, 2)), np.zeros(len(source.offsets) - 1, np.int64)
        links, sizes, order = [np.empty(0, np.int64)], [np.zeros(1, np.int64)], [np.empty(0, np.int64)]

        def step(pairs: Array, given: Tensor, generated: Tensor) -> None:
            _, both, likelihoods, _ = self._posteriors(given, generated, parameters, probs, jumps)
            parts = (both * POSTERIOR + 0.5).long().clamp_(0, POSTERIOR)
            i, j = (torch.arange(size, device=self._device) for size in both.shape[1:3])
            forward = parts[..., 0].argmax(1, keepdim=True) == i[:, None]
            reverse = parts[..., 1].argmax(2, keepdim=True) == j
            listed = ((both.amax(3) >= SMALLEST_POSTERIOR) | forward | reverse)[:, 1:, 1:]
            packed = (
                (i[:, None] - 1) << 48
                | (j - 1) << 32
                | (2 * parts[..., 0] + forward) << 16
                | 2 * parts[..., 1] + reverse
            )
            found, counts, scores[pairs] = (
                get(packed[:, 1:, 1:][listed]),
                get(listed.sum((1, 2))),
                get(likelihoods) / COUNT,
            )
            links.append(found)
            sizes.append(counts)
            order.append(pairs)

        self._each_batch(source, target, step)
        visited = np.concatenate(order)
        rows[visited] = 1 + np.arange(len(visited))
        return text.take(Ragged(np.concatenate(links), offsets_of(np.concatenate(sizes))), rows), scores
