"""The expectation step and decoding of the diagonal model and the HMM, both directions in one pass.

Pairs go from the longest to the shortest. A batch is padded to its first pair's longer side, so its cells are
[batch, size + 1, size + 1], with NULL in row and column 0, and a step of the HMM serves both directions of all its
pairs. A batch takes in shorter pairs for as long as their padding costs less than a batch of their own would cost in
launches. Each cell's slot is searched once. Counts are added in int64 fixed point, and only those that are not 0.

A pass launches about eleven operations for each word of its batches' first pairs: 17,000 for a pair of 1,500 words.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from ..arrays import Array, Ragged, Side, shards_of
from ..device.ops import Device
from ..device.segments import owners, windows
from ..resources import Resources
from . import (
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
    Parameters,
)
from . import tensor_diagonal as diagonal
from . import tensor_recurrence as hmm
from .on_device import DeviceAligner

_BYTES_PER_CELL = 100
_BYTES_PER_TOKEN = 400  # of a shard: its words, and its links while they are put in order
_CACHED_CELLS = 2**20
_MOST_CELLS = 2**28
_STEP_SHARE = 400  # a step's launches cost as much as the cells of a full batch, divided by this


class PaddedPairs(NamedTuple):
    pairs: Tensor  # in their shard
    lengths: Tensor  # [2, pairs]
    slots: Tensor  # int32 [pairs, size + 1, size + 1]


def batches(sizes: Array, cells: int) -> Iterator[tuple[int, int]]:
    """Ranges of the falling sizes."""
    areas, start = (sizes + 1) ** 2, 0
    while start < len(sizes):
        batch_areas = areas[start : start + max(1, cells // areas[start])]
        wasted = np.cumsum(batch_areas[0] - batch_areas)
        stop = start + int(np.searchsorted(wasted, sizes[start] * cells // _STEP_SHARE, "right"))
        yield start, stop
        start = stop


def _fixed(values: Tensor) -> Tensor:
    return (values * COUNT).long()


class Aligner(DeviceAligner):
    """It holds the batches of the last corpus, if they fit."""

    def __init__(self, device: Device, resources: Resources, support: Ragged) -> None:
        super().__init__(device, resources, support)
        words, offsets = map(device.put, support)
        self._keys = torch.nn.functional.pad(owners(offsets, len(words)) << 32 | words, (0, 1), value=2**62)

    def _slots(self, sides: list[Tensor], pairs: Tensor, size: int) -> PaddedPairs:
        rows, lengths = [], []
        for tokens, offsets in (sides[:2], sides[2:]):
            lengths.append(offsets[pairs + 1] - offsets[pairs] - 1)
            real = self._device.arange(size + 1) <= lengths[-1][:, None]
            rows.append(torch.where(real, windows(tokens, offsets[pairs], size + 1), -1))
        keys = rows[0].long()[:, :, None] << 32 | rows[1][:, None, :]
        slots = torch.searchsorted(self._keys, keys, out_int32=True)
        return PaddedPairs(
            pairs, torch.stack(lengths), torch.where(self._keys[slots] == keys, slots, len(self._keys) - 1)
        )

    def _batches(self, source: Side, target: Side) -> Iterator[tuple[int, PaddedPairs | None]]:
        """Shard by shard: its number of pairs with each batch, and at its end with None."""
        if self._held is not None and self._held[0] is source and self._held[1] is target:
            yield from self._held[2]
            return
        made: list[tuple[int, PaddedPairs | None]] = []
        self._held, room = None, self._room // 4
        cells = max(1, min(self._room // 2 // _BYTES_PER_CELL, _CACHED_CELLS if self._device.cached else _MOST_CELLS))
        ranges = shards_of(source, target, self._room // 4 // _BYTES_PER_TOKEN)
        shards = ((source.slice(*bounds), target.slice(*bounds)) for bounds in ranges)
        for (first, second), sides in self._device.stream((shard, [*shard[0][:2], *shard[1][:2]]) for shard in shards):
            sizes = np.maximum(first.lengths(), second.lengths()) * ((first.lengths() > 0) & (second.lengths() > 0))
            order = np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)]
            pairs = self._device.put(order)
            for start, stop in batches(sizes[order], cells):
                batch = self._slots(sides, pairs[start:stop], int(sizes[order[start]]))
                room -= batch.slots.nbytes
                made = [*made, (len(sizes), batch)] if room >= 0 else []
                yield len(sizes), batch
            made.append((len(sizes), None))
            yield len(sizes), None
        self._held = (source, target, made) if room >= 0 else None

    def _posteriors(self, batch: PaddedPairs, parameters: Parameters) -> tuple[Tensor, Tensor, Tensor]:
        """Both posteriors, [batch, size + 1, size + 1, 2]; the log-likelihoods, [batch, 2]; and `Counts.sums`."""
        device, slots, ways = self._device, batch.slots, np.flatnonzero(parameters.directions).tolist()
        probs, trained = device.put(parameters.probs), slice(ways[0], ways[-1] + 1)
        axes = [(1, 0, 2) if way else (2, 0, 1) for way in ways]  # to [steps, batch, positions]
        cells = probs.index_select(0, slots.view(-1)).view(*slots.shape, 2)
        emissions = torch.stack([cells[..., way].permute(order)[1:] for way, order in zip(ways, axes, strict=True)], 1)
        lengths, sums = batch.lengths[trained], device.zeros(2 * SUMS).view(2, SUMS)
        active = device.arange(len(emissions))[:, None, None] < batch.lengths.flip(0)[trained]
        if parameters.kind == HMM:
            jumps, nulls = device.put(parameters.jumps[trained]), device.put(parameters.null[trained])
            found, logs, sums[trained, :JUMPS] = hmm.posteriors(emissions, active, lengths, jumps, nulls)
        else:
            found, logs, distances = self._independent(emissions, active, lengths, parameters, ways)
            sums[trained, DISTANCE] = _fixed(distances).sum((0, 2))
        both, scores = cells.zero_(), device.zeros(2 * len(slots)).view(-1, 2)
        for number, (way, order) in enumerate(zip(ways, axes, strict=True)):
            both[..., way].permute(order)[1:] = found[:, number]
        scores[:, trained] = _fixed(logs).sum(0).T
        sums[:, LIKELIHOOD], sums[trained, LINKED] = scores.sum(0), _fixed(found[..., 1:].sum(3)).sum((0, 2))
        return both, scores, sums

    def _independent(
        self, emissions: Tensor, active: Tensor, lengths: Tensor, parameters: Parameters, ways: list[int]
    ) -> Iterator[Tensor]:
        uniform, found = parameters.kind == UNIFORM, []
        for number, way in enumerate(ways):
            null, given_lengths = float(parameters.null[way]), lengths[number]
            nulls = 1 / (given_lengths + 1) if uniform and null else emissions.new_full(given_lengths.shape, null)
            tension = 0.0 if uniform else float(parameters.tension[way])
            found.append(
                diagonal.posteriors(
                    emissions[:, number], active[:, number], given_lengths, tension, parameters.lag, nulls
                )
            )
        return (torch.stack(columns, 1) for columns in zip(*found, strict=True))

    def gather_counts(self, source: Side, target: Side, parameters: Parameters, agree: bool) -> tuple[Tensor, Tensor]:
        counts, totals = self._device.zeros(2 * len(self._keys)), self._device.zeros(2 * SUMS).view(2, SUMS)
        for _, batch in self._batches(source, target):
            if batch is None:
                continue
            both, _, sums = self._posteriors(batch, parameters)
            if agree:  # a pair of words counts the product of its two posteriors (Liang et al. 2006)
                both[:, 1:, 1:] = both[:, 1:, 1:, :1] * both[:, 1:, 1:, 1:]
            listed = self._device.nonzero(both.view(-1) >= SMALLEST_COUNT)  # the batch's one wait
            slots = 2 * batch.slots.view(-1)[listed >> 1].long() + (listed & 1)
            counts.index_add_(0, slots, _fixed(both.view(-1)[listed]))
            totals += sums
        return counts.view(-1, 2), totals

    def _links(self, both: Tensor) -> tuple[Tensor, Tensor]:
        """Each link's pair in the batch, and the link."""
        parts = (both * POSTERIOR + 0.5).int().clamp_(0, POSTERIOR)
        places = self._device.arange(both.shape[1])
        forward = parts[..., 0].argmax(1, keepdim=True) == places[:, None]
        reverse = parts[..., 1].argmax(2, keepdim=True) == places
        pairs, i, j = ((both.amax(3) >= SMALLEST_POSTERIOR) | forward | reverse)[:, 1:, 1:].nonzero().unbind(1)
        cells = (pairs, i + 1, j + 1)
        first, second = (2 * parts[cells].long()).unbind(1)
        return pairs, i << 48 | j << 32 | (first + forward[cells]) << 16 | second + reverse[cells]

    def decode_shards(self, source: Side, target: Side, parameters: Parameters) -> Iterator[tuple[Ragged, Array]]:
        device, none = self._device, self._device.zeros(0)
        found = [(none, none, none, none.view(0, 2))]
        for size, batch in self._batches(source, target):
            if batch is not None:
                both, likelihoods, _ = self._posteriors(batch, parameters)
                holders, packed = self._links(both)
                found.append((batch.pairs[holders], packed, batch.pairs, likelihoods))
                continue
            holders, packed, pairs, likelihoods = map(torch.cat, zip(*found, strict=True))
            holders, order = holders.sort(stable=True)
            in_order = device.zeros(2 * size).view(-1, 2).index_copy_(0, pairs, likelihoods)
            offsets, fixed = device.get(torch.searchsorted(holders, device.arange(size + 1)), in_order)
            yield Ragged(device.get(packed[order])[0], offsets), fixed
            del found[1:]
