"""IBM Model 1 in the blocks of `model1.tensor`, a launch for each.

An item is a row: one generated word in one pair. Rows are sorted by width and then by word, so the lanes of a warp run
equally long, and mostly read one column of the dense matrix.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from ..arrays import NULL
from ..device.launch import Reads, Writes, fused
from ..jit import atomic_add, claim, inner, signed, unsigned
from . import tensor
from .tensor import BlockRows, Rows


class _Block(NamedTuple):
    """The first four are those of `Rows`."""

    tokens: Reads
    starts: Reads
    widths: Reads
    bases: Reads
    first: int  # row
    dense: Reads
    sums: Writes  # per row, Z
    repeats: Reads
    scale: float  # of the fixed point; 0 if no counts are wanted
    counts: Writes


class _Meeting(NamedTuple):
    tokens: Reads
    starts: Reads
    widths: Reads
    bases: Reads
    first: int
    padding: int  # the word that fills a sentence up to its width
    seen: Writes  # per place of the dense matrix
    met: Writes  # the places, as they are first seen
    count: Writes  # [1]


class _Entries(NamedTuple):
    places: Reads  # of a block's entries in the dense matrix
    stride: int
    floor: float
    values: Writes  # per entry
    dense: Writes
    totals: Writes  # per given word


@inner
def _place(block: _Block | _Meeting, row: int, column: int) -> int:
    """In the dense matrix."""
    return unsigned(block.bases[row] + block.tokens[unsigned(block.starts[row] + column)])


@fused(_Block)
def _model1_expect(item: int, block: _Block) -> None:
    row, z = block.first + item, np.float32(0)
    for column in range(block.widths[row]):
        z += block.dense[_place(block, row, column)]
    block.sums[row] = z = max(z, np.float32(1e-18)) if block.scale else z
    weight = block.repeats[row] * block.scale / z
    for column in range(block.widths[row] if block.scale else 0):
        place = _place(block, row, column)
        count = signed(block.dense[place] * weight)
        if count:
            atomic_add(block.counts, place, count)


@fused(_Meeting)
def _model1_meet(item: int, block: _Meeting) -> None:
    row = block.first + item
    for column in range(block.widths[row]):
        place, word = _place(block, row, column), block.tokens[unsigned(block.starts[row] + column)]
        if word != block.padding and not block.seen[place] and not claim(block.seen, signed(place), 1):
            block.met[atomic_add(block.count, 0, 1)] = place


@fused(_Entries)
def _model1_spread(entry: int, block: _Entries) -> None:
    place, prob = block.places[entry], block.values[entry]
    dropped = block.floor > 0 and (prob < block.floor or place % block.stride == NULL)
    block.dense[unsigned(place)] = np.float32(0) if dropped else prob


@fused(_Entries)
def _model1_collect(entry: int, block: _Entries) -> None:
    place = block.places[entry]
    count, block.dense[unsigned(place)] = block.dense[unsigned(place)], 0
    block.values[entry] += count
    atomic_add(block.totals, place % block.stride, count)


class Model1(tensor.Model1):
    most_places = 2**27  # a block is only three launches

    def _launch(self, rows: Rows, batches: BlockRows, sums: Tensor, scale: float) -> None:
        first, last = batches[0][0], batches[-1][1]
        _model1_expect(last - first, _Block(*rows[:4], first, self._dense, sums, rows.repeats, scale, self._sums))

    def expect_block(self, rows: Rows, batches: BlockRows, sums: Tensor) -> None:
        self._launch(rows, batches, sums, self._scale)

    def sum_block(self, rows: Rows, batches: BlockRows, sums: Tensor) -> None:
        self._launch(rows, batches, sums, 0.0)

    def spread_block(self, places: Tensor, probs: Tensor, floor: float) -> None:
        _model1_spread(len(places), _Entries(places, self._stride, floor, probs, self._dense, self._sums))

    def collect_block(self, places: Tensor, counts: Tensor, totals: Tensor) -> None:
        _model1_collect(len(places), _Entries(places, self._stride, 0.0, counts, self._sums, totals))

    def meeting(self, rows: Rows, batches: BlockRows, known: Tensor) -> Tensor:
        """The two dense matrices serve as scratch, and are left all 0."""
        (first, last), count = (batches[0][0], batches[-1][1]), self._device.zeros(1)
        seen, met = self._sums, self._dense.view(torch.int32)
        seen[self._device.defer(known)] = 1
        _model1_meet(last - first, _Meeting(*rows[:4], first, self._given.size, seen, met, count))
        met = met[: int(self._device.get(count)[0][0])]
        places = torch.cat([known, met]).sort().values
        seen[self._device.defer(places)] = 0
        met.zero_()
        return places
