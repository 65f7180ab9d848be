"""A batch's alignment matrices as one flat array, with a margin around each, and opinions on its cells."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mwegpu_kernels.arrays import Array, Ragged, Side, offsets_of
from mwegpu_kernels.hmm import POSTERIOR
from mwegpu_kernels.host.links import flags_of, positions_of
from mwegpu_kernels.ops import BackendArray, Ops

MARGIN = 2


class GridCells(NamedTuple):
    """`source` and `target` are positions among the batch's tokens, with `MARGIN` more before them."""

    at: BackendArray  # in the grid
    pair: BackendArray
    source: BackendArray
    target: BackendArray
    width: BackendArray  # a step to the next source word


def sizes(source: Side, target: Side) -> Array:
    return (source.lengths() + 2 * MARGIN) * (target.lengths() + 2 * MARGIN)


class Grid:
    def __init__(self, xp: Ops, source: Side, target: Side) -> None:
        self.xp, starts = xp, offsets_of(sizes(source, target))
        self.size, self.pairs, self._starts = int(starts[-1]), len(starts) - 1, xp.put(starts)
        self.lengths = [xp.put(side.lengths().astype(np.int64)) for side in (source, target)]
        self.firsts = [xp.put(side.offsets[:-1].astype(np.int64) + 1 + MARGIN) for side in (source, target)]
        self.unknown = (source.size, target.size)  # the id of a word that the model lacks
        self.tokens = [xp.put(np.pad(side.tokens, MARGIN).astype(np.int64)) for side in (source, target)]

    def cells(self, pair: BackendArray, i: BackendArray, j: BackendArray) -> GridCells:
        """i, j: from 0 in their sentences."""
        pair = self.xp.defer(pair)
        width = self.lengths[1][pair] + 2 * MARGIN
        at = self._starts[pair] + (i + MARGIN) * width + j + MARGIN
        return GridCells(at, pair, self.firsts[0][pair] + i, self.firsts[1][pair] + j, width)

    def places(self, cells: GridCells) -> tuple[BackendArray, BackendArray]:
        """i and j."""
        return cells.source - self.firsts[0][cells.pair], cells.target - self.firsts[1][cells.pair]

    def marked(self, mask: BackendArray) -> GridCells:
        """Those of the cells that lie in no margin, in order. It waits for a device."""
        at = self.xp.nonzero(mask)
        pair = self.xp.defer(self.xp.owners(self.xp.searchsorted(at, self._starts), len(at)))
        inside, width = at - self._starts[pair], self.lengths[1][pair] + 2 * MARGIN
        i, j = inside // width - MARGIN, inside % width - MARGIN
        kept = self.xp.nonzero((i >= 0) & (i < self.lengths[0][pair]) & (j >= 0) & (j < width - 2 * MARGIN))
        return self.cells(*self.xp.settle(pair[kept], i[kept], j[kept]))

    def spread(self, cells: GridCells, values: BackendArray, kind: str = "int16") -> BackendArray:
        dense = self.xp.zeros(self.size, kind)
        dense[cells.at] = self.xp.cast(values, kind)
        return dense


class Opinion:
    """Probabilities of some cells, in fixed point, with what they add up to for each word."""

    def __init__(self, grid: Grid, cells: GridCells, values: BackendArray) -> None:
        xp, sides, places = grid.xp, (cells.source, cells.target), grid.places(cells)
        self.cells, self.values, self.dense = cells, values, grid.spread(cells, values)
        totals = [xp.totals(side, values, len(tokens)) for side, tokens in zip(sides, grid.tokens, strict=True)]
        self.mass = [xp.floats(total) / POSTERIOR for total in totals]
        # For each word, the mean place of the words that it is linked to.
        self.centres = [
            xp.floats(xp.totals(side, values * other, len(total))) / xp.floats(total.clip(1))
            for side, other, total in zip(sides, places[::-1], totals, strict=True)
        ]


class Links(NamedTuple):
    """See `mwegpu_kernels.hmm`."""

    both: Opinion  # the mean of the two directions
    parts: list[BackendArray]  # the grid of each direction's posterior; negative where it is the likeliest choice

    @classmethod
    def of(cls, grid: Grid, links: Ragged) -> Links:
        xp = grid.xp
        packed = xp.defer(xp.put(links.values))
        cells = grid.cells(xp.owners(xp.put(links.offsets), len(packed)), *positions_of(packed))
        posteriors = [packed >> shift & POSTERIOR for shift in (17, 1)]
        signed = (
            xp.where(best, -posterior - 1, posterior)
            for posterior, best in zip(posteriors, flags_of(packed), strict=True)
        )
        return cls(
            Opinion(grid, cells, (posteriors[0] + posteriors[1]) // 2),
            [grid.spread(cells, values) for values in signed],
        )
