"""IBM Model 1 in the blocks of `torch_ops.model1`, a launch for each.

An item is a row: one generated word in one pair. Rows are sorted by width and then by word, so the lanes of a warp run
equally long, and mostly read one column of the dense matrix.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from torch import Tensor

from ..jit import atomic_add, inner, signed, unsigned
from ..torch_ops import model1
from ..torch_ops.model1 import BlockRows, Rows
from .launch import Reads, Writes, fused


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
    seen: Writes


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
        block.seen[_place(block, row, column)] = True


class Model1(model1.Model1):
    def _launch(self, rows: Rows, batches: BlockRows, sums: Tensor, scale: float) -> None:
        first, last = batches[0][0], batches[-1][1]
        _model1_expect(last - first, _Block(*rows[:4], first, self._dense, sums, rows.repeats, scale, self._sums))

    def expect_block(self, rows: Rows, batches: BlockRows, sums: Tensor) -> None:
        self._launch(rows, batches, sums, self._scale)

    def sum_block(self, rows: Rows, batches: BlockRows, sums: Tensor) -> None:
        self._launch(rows, batches, sums, 0.0)

    def mark_block(self, rows: Rows, batches: BlockRows, seen: Tensor) -> None:
        first, last = batches[0][0], batches[-1][1]
        _model1_meet(last - first, _Meeting(*rows[:4], first, seen))
