"""The fitted link model: whether a cell is a link, by the HMM's posteriors and by what they do not see.

first(cell)  = sigmoid(network 1 (the posteriors around it, its words' habits and spelling, an encoder's opinion))
second(cell) = sigmoid(network 2 (the same, and `first` around it))
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from mwegpu_kernels.arrays import Array, Ragged, Side, concatenate, slices
from mwegpu_kernels.backend import Backend, DeviceFull
from mwegpu_kernels.hmm import POSTERIOR, SMALLEST_POSTERIOR
from mwegpu_kernels.ops import BackendArray
from mwegpu_kernels.threads import ordered_map

from . import link_features as f
from .grid import MARGIN, Grid, GridCells, Links, Opinion, sizes
from .habits import LinkHabits
from .network import Network, one_blas_thread

_HOST_CELLS, _DEVICE_CELLS = 2**19, 2**26  # of a batch's grid; on the host it should stay in the cache
_CELL_BYTES = 800  # at most: where nothing is surely linked, as in a line of dots, every cell is a candidate

WORKER_BYTES = 2**8 * _HOST_CELLS  # what a process needs to link a block of pairs


class LinkedPairs(NamedTuple):
    """Some pairs, and what is known of them."""

    sides: Sequence[Side]
    opinions: Sequence[Ragged]  # the HMM's links, and perhaps an encoder's
    signatures: Sequence[Array] | None = None  # per token, where there may be words that the model lacks

    def slice(self, start: int, stop: int) -> LinkedPairs:
        signatures = self.signatures and [
            signatures[side.offsets[start] : side.offsets[stop] + 1]
            for signatures, side in zip(self.signatures, self.sides, strict=True)
        ]
        return LinkedPairs(
            [side.slice(start, stop) for side in self.sides],
            [opinion.slice(start, stop) for opinion in self.opinions],
            signatures,
        )


class Described(NamedTuple):
    grid: Grid
    cells: GridCells
    features: f.Features

    def with_opinion(self, logits: BackendArray) -> f.Features:
        """The features of the second network."""
        opinion = Opinion(self.grid, self.cells, self.probabilities(logits))
        return self.features | f.of_opinion(self.grid, self.cells, opinion, "first")

    def probabilities(self, logits: BackendArray) -> BackendArray:
        """In fixed point."""
        xp = self.grid.xp
        return xp.cast(POSTERIOR / (1 + xp.exp(-xp.defer(logits).clip(-30, 30))), "int64")


class LinkModel:
    def __init__(self, backend: Backend, habits: LinkHabits, networks: Sequence[Network]) -> None:
        self._backend, self._xp, self._habits, self._networks = backend, backend.ops, habits, networks
        self._cells = min(_DEVICE_CELLS, self._xp.block // 2) if self._xp.on_device else _HOST_CELLS
        self._threads = backend.resources.threads_within(WORKER_BYTES)
        if (budget := backend.resources.memory) and not self._xp.on_device:
            self._cells = min(self._cells, budget // 4 // self._threads // _CELL_BYTES)

    def describe(self, pairs: LinkedPairs) -> Described:
        xp, grid = self._xp, Grid(self._xp, *pairs.sides)
        opinions = [Links.of(grid, opinion) for opinion in pairs.opinions]
        cells, features = f.find_cells(grid, opinions), f.Features()
        for opinion, name in zip(opinions, ("hmm", "encoder"), strict=False):
            features |= f.of_links(grid, cells, opinion, name)
        if pairs.signatures is None:
            signatures = [
                xp.rows_of(signatures, tokens)
                for signatures, tokens in zip(self._habits.signatures, grid.tokens, strict=True)
            ]
        else:
            signatures = [xp.put(np.pad(signatures, ((MARGIN, MARGIN), (0, 0)))) for signatures in pairs.signatures]
        features |= f.of_spelling(xp, cells, signatures) | f.of_words(grid, cells, self._habits, features["hmm: cell"])
        return Described(grid, cells, features)

    def _batch(self, pairs: LinkedPairs) -> Ragged:
        xp, (first, second) = self._xp, self._networks
        with xp.turn():
            described = self.describe(pairs)
            chances = described.probabilities(
                second.logits(described.with_opinion(first.logits(described.features, xp)), xp)
            )
            kept, (i, j) = xp.nonzero(chances >= SMALLEST_POSTERIOR * POSTERIOR), described.grid.places(described.cells)
            packed = i << 48 | j << 32 | chances << 17 | chances << 1
            return Ragged(
                *xp.get(packed[kept], xp.searchsorted(described.cells.pair[kept], xp.arange(described.grid.pairs + 1)))
            )

    def _fitting(self, pairs: LinkedPairs) -> Ragged:
        """If memory runs out, the batch is halved, and so are those after it."""
        count, cells = pairs.sides[0].pairs, int(sizes(*pairs.sides).sum())
        if cells <= self._cells or count == 1:
            with suppress(self._backend.out_of_memory):
                return self._batch(pairs)
            if count == 1:
                raise DeviceFull("the links of the longest sentence pair")
            self._cells = min(self._cells, cells // 2)
        return concatenate([self._fitting(pairs.slice(*half)) for half in ((0, count // 2), (count // 2, count))])

    def links(self, pairs: LinkedPairs) -> Ragged:
        """As the aligners give them, with the probability as both directions' posterior."""
        batches = (pairs.slice(*bounds) for bounds in slices(sizes(*pairs.sides), self._cells))
        with one_blas_thread():
            return concatenate(list(ordered_map(self._fitting, batches, self._threads)))
