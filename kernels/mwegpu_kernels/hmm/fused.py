"""The expectation step and decoding of the diagonal model and the HMM, a few launches for each shard of the corpus.

A warp's pairs have like lengths, and their cells are interleaved. Looking cells up and counting them have several
items for a pair, each with some of its rows.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import torch
from torch import Tensor

from ..arrays import Array, Ragged, Side, offsets_of, slices
from ..device.launch import Reads, Writes, fused
from ..device.ops import Device
from ..jit import atomic_add, inner, signed, unsigned
from ..resources import Resources
from . import COUNT, JUMPS, POSTERIOR, SMALLEST_COUNT, SMALLEST_POSTERIOR, SUMS, Parameters
from . import fused_posteriors as p
from .on_device import DeviceAligner
from .slots import SlotIndex, slot_of

_WARP = 32
_ROW_ITEMS = 4  # that share a pair's rows
_ALONE = 2**15  # cells, from which a pair is not interleaved with others, since they would be padded to its size
_BYTES_PER_CELL = 48  # with its share of padding and of scratch
_CACHED_CELLS = 2**23
_SHARD_PAIRS = 2**20


class _Lookup(NamedTuple):
    layout: Reads
    source: Reads
    source_offsets: Reads
    target: Reads
    target_offsets: Reads
    words: Reads  # these four are a `SlotIndex`
    offsets: Reads
    rows: Reads
    bitmaps: Reads
    probs: Reads
    first_direction: int
    last_direction: int
    slots: Writes
    cells: Writes


class _Counting(NamedTuple):
    layout: Reads
    slots: Reads
    cells: Reads
    agree: int
    counts: Writes  # int64, flat [slots + 1, 2]


class _Listing(NamedTuple):
    layout: Reads
    cells: Reads
    best: Writes  # float32 [2, scratch]: the likeliest choice of each generated word
    lengths: Writes  # by the pairs' numbers
    offsets: Reads
    links: Writes  # empty while they are only counted


@inner
def _cell(layout: Any, pair: int, i: int, j: int) -> int:
    return unsigned(layout[p.ORIGIN, pair] + i * layout[p.ROW_STRIDE, pair] + j * layout[p.LANE_STRIDE, pair])


@fused(_Lookup)
def _aligner_look_up(item: int, batch: _Lookup) -> None:
    layout = batch.layout
    pair, first_row = item % layout.shape[1], item // layout.shape[1]
    source, target = batch.source_offsets[layout[p.NUMBER, pair]], batch.target_offsets[layout[p.NUMBER, pair]]
    for i in range(first_row, layout[p.SOURCE_LENGTH, pair] + 1, _ROW_ITEMS):
        word = signed(batch.source[source + i])
        first_block, last_block, stop = batch.rows[word], batch.rows[word + 1] - 1, batch.offsets[word + 1]
        for j in range(layout[p.TARGET_LENGTH, pair] + 1):
            cell, other = _cell(layout, pair, i, j), signed(batch.target[unsigned(target + j)])
            batch.slots[cell] = slot = slot_of(batch.words, batch.bitmaps, first_block, last_block, stop, other)
            batch.cells[0, cell] = batch.probs[slot, 0] if batch.first_direction == 0 and j else np.float32(0)
            batch.cells[1, cell] = batch.probs[slot, 1] if batch.last_direction == 1 and i else np.float32(0)


@fused(_Counting)
def _aligner_count(item: int, batch: _Counting) -> None:
    """With agreement, a pair of words counts the product of its two posteriors (Liang et al. 2006)."""
    layout = batch.layout
    pair, first_row = item % layout.shape[1], item // layout.shape[1]
    for i in range(first_row, layout[p.SOURCE_LENGTH, pair] + 1, _ROW_ITEMS):
        for j in range(layout[p.TARGET_LENGTH, pair] + 1):
            cell = _cell(layout, pair, i, j)
            forward, reverse = batch.cells[0, cell], batch.cells[1, cell]
            if batch.agree and i and j:
                forward = reverse = forward * reverse
            if forward >= np.float32(SMALLEST_COUNT):
                atomic_add(batch.counts, 2 * signed(batch.slots[cell]), signed(forward * np.float32(COUNT)))
            if reverse >= np.float32(SMALLEST_COUNT):
                atomic_add(batch.counts, 2 * signed(batch.slots[cell]) + 1, signed(reverse * np.float32(COUNT)))


@inner
def _stored(posterior: float) -> int:
    return min(signed(posterior * np.float32(POSTERIOR) + np.float32(0.5)), POSTERIOR)


@inner
def _best_at(layout: Any, pair: int, step: int) -> int:
    return unsigned(layout[p.WORK_ORIGIN, pair] + step * layout[p.LANE_STRIDE, pair])


@inner
def _find_likeliest(batch: _Listing, pair: int, way: int) -> None:
    """For each step the first state of highest posterior, at the precision that links are stored in."""
    layout = batch.layout
    for step in range(1, layout[p.TARGET_LENGTH - way, pair] + 1):
        highest, best = -1, 0
        for state in range(layout[p.SOURCE_LENGTH + way, pair] + 1):
            value = _stored(
                batch.cells[way, _cell(layout, pair, step, state) if way else _cell(layout, pair, state, step)]
            )
            if value > highest:
                highest, best = value, state
        batch.best[way, _best_at(layout, pair, step)] = best


@fused(_Listing)
def _aligner_list(pair: int, batch: _Listing) -> None:
    layout, number, found = batch.layout, batch.layout[p.NUMBER, pair], 0
    for way in range(0 if len(batch.links) else 2):
        _find_likeliest(batch, pair, way)
    for i in range(1, layout[p.SOURCE_LENGTH, pair] + 1):
        for j in range(1, layout[p.TARGET_LENGTH, pair] + 1):
            forward, reverse = batch.cells[0, _cell(layout, pair, i, j)], batch.cells[1, _cell(layout, pair, i, j)]
            forward_best = signed(batch.best[0, _best_at(layout, pair, j)]) == i
            reverse_best = signed(batch.best[1, _best_at(layout, pair, i)]) == j
            if max(forward, reverse) >= np.float32(SMALLEST_POSTERIOR) or forward_best or reverse_best:
                if len(batch.links):
                    parts = (2 * _stored(forward) + forward_best) << 16 | (2 * _stored(reverse) + reverse_best)
                    batch.links[batch.offsets[number] + found] = (i - 1) << 48 | (j - 1) << 32 | parts
                found += 1
    batch.lengths[number] = found


def lay_out(source_lengths: Array, target_lengths: Array) -> tuple[Array, int, int]:
    """The layout of the pairs that are not empty; their padded cells; and their scratch in one direction."""
    numbers = np.flatnonzero((source_lengths > 0) & (target_lengths > 0))
    n, m = source_lengths[numbers], target_lengths[numbers]
    alone = (n + 1) * (m + 1) > _ALONE
    order = np.argsort(alone.astype(np.int64) << 40 | n << 20 | m)
    numbers, n, m, together = numbers[order], n[order], m[order], len(order) - np.count_nonzero(alone)
    firsts = np.append(np.arange(0, together, _WARP), np.arange(together, len(order)))  # of each group
    lanes = np.diff(firsts, append=len(order))
    heights, widths = (np.maximum.reduceat(lengths, firsts) + 1 for lengths in (n, m))
    cells = offsets_of(heights * widths * lanes)
    work = offsets_of((JUMPS + p.WORK_ROWS * np.maximum(heights, widths)) * lanes)
    group = np.repeat(np.arange(len(firsts)), lanes)
    lane = np.arange(len(order)) - firsts[group]
    layout = np.stack([numbers, n, m, cells[group] + lane, (widths * lanes)[group], lanes[group], work[group] + lane])
    return layout, int(cells[-1]), int(work[-1])


class _Shard(NamedTuple):
    """Its size, on the host."""

    pairs: int
    cells: int
    work: int


class Aligner(DeviceAligner):
    """It holds its scratch, which every shard uses in turn."""

    def __init__(self, device: Device, resources: Resources, support: Ragged) -> None:
        super().__init__(device, resources, support)
        self._slot_index = list(map(device.put, SlotIndex.of(support, resources)))

    def _planes(self, cells: int) -> tuple[Tensor, Tensor]:
        """Each cell's slot, and three floats for it in each direction: [cells] and [3, 2, cells]."""
        if self._held is None or len(self._held) < 7 * cells:
            self._held = None  # first, so that the two never stand side by side
            self._held = torch.empty(7 * cells, dtype=torch.float32, device=self._device.device)
        return self._held[:cells].view(torch.int32), self._held[cells : 7 * cells].view(3, 2, cells)

    def _shards(self, source: Side, target: Side) -> Iterator[tuple[_Shard, list[Array]]]:
        most_cells = _CACHED_CELLS if self._device.cached else self._room // 2 // _BYTES_PER_CELL
        for sources, targets in zip(source.stretches(_SHARD_PAIRS), target.stretches(_SHARD_PAIRS), strict=True):
            for start, stop in slices(np.diff(sources.offsets) * np.diff(targets.offsets), most_cells):
                first, second = sources.slice(start, stop), targets.slice(start, stop)
                layout, cells, work = lay_out(first.lengths(), second.lengths())
                yield _Shard(stop - start, cells, work), [layout, *first[:2], *second[:2]]

    def _posteriors(
        self, shard: _Shard, arrays: list[Tensor], parameters: Parameters, sums: Tensor
    ) -> tuple[Tensor, p.Posteriors]:
        """With each cell's slot."""
        device, layout, ways = self._device, arrays[0], np.flatnonzero(parameters.directions).tolist()
        slots, (cells, alphas, flows) = self._planes(shard.cells)
        lookup = (*arrays, *self._slot_index, device.put(parameters.probs), ways[0], ways[-1], slots, cells)
        _aligner_look_up(_ROW_ITEMS * layout.shape[1], _Lookup._make(lookup))
        model = (
            parameters.kind,
            *map(device.put, (parameters.null, parameters.tension, parameters.jumps)),
            parameters.lag,
        )
        work, scores = cells.new_empty(2, shard.work), sums.new_zeros(shard.pairs, 2)
        batch = p.Posteriors._make((layout, ways[0], *model, cells, alphas, flows, work, sums, scores))
        p.find_posteriors(batch, len(ways))
        return slots, batch

    def gather_counts(self, source: Side, target: Side, parameters: Parameters, agree: bool) -> tuple[Tensor, Tensor]:
        counts, sums = self._device.zeros(2 * len(parameters.probs)), self._device.zeros(2 * SUMS)
        for shard, arrays in self._device.stream(self._shards(source, target)):
            slots, batch = self._posteriors(shard, arrays, parameters, sums)
            _aligner_count(
                _ROW_ITEMS * batch.layout.shape[1], _Counting(batch.layout, slots, batch.cells, agree, counts)
            )
            del slots, batch
        return counts.view(-1, 2), sums.view(2, -1)

    def decode_shards(self, source: Side, target: Side, parameters: Parameters) -> Iterator[tuple[Ragged, Array]]:
        device = self._device
        for shard, arrays in device.stream(self._shards(source, target)):
            batch, none = self._posteriors(shard, arrays, parameters, device.zeros(2 * SUMS))[1], device.zeros(0)
            listing = _Listing(batch.layout, batch.cells, batch.work, device.zeros(shard.pairs), none, none)
            _aligner_list(batch.layout.shape[1], listing)
            bounds = device.offsets_of(listing.lengths)
            offsets, likelihoods = device.get(bounds, batch.scores)
            listing = listing._replace(offsets=bounds, links=device.zeros(int(offsets[-1])))
            _aligner_list(batch.layout.shape[1], listing)
            yield Ragged(device.get(listing.links)[0], offsets), likelihoods
            del batch, listing
        self._held = None  # training is over
