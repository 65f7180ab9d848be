"""The word pairs that an alignment model can link, with their probabilities in both directions."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from mwegpu_kernels.arrays import NULL, Array, Ragged, Table, owners
from mwegpu_kernels.groups import as_sets, paired
from mwegpu_kernels.host import tables

FLOOR = 1e-7  # the probability of a pair that is not listed


class Support:
    """See `mwegpu_kernels.aligning`."""

    def __init__(self, pairs: Ragged, target_size: int) -> None:
        self.pairs, self.sizes = pairs, (pairs.rows, target_size)

    @cached_property
    def words(self) -> tuple[Array, Array]:
        """The source word and the target word of each slot."""
        return owners(self.pairs.offsets).astype(np.int32), self.pairs.values

    def given(self, side: int) -> Array:
        """Per slot, the given word in that direction; -1 where the slot would generate NULL."""
        return np.where(self.words[1 - side] == NULL, np.int32(-1), self.words[side])

    def table(self, probs: Array, side: int) -> Table:
        """One direction's entries above the floor, with a row per given word."""
        own = np.where(probs[:-1, side] > np.float32(FLOOR), probs[:-1, side], np.float32(0))
        if side:
            return tables.transpose(Table(self.pairs.offsets, self.pairs.values, own), self.sizes[1], FLOOR)
        kept = self.pairs.keep(own > 0)
        return Table(kept.offsets, kept.values, own[own > 0])


def from_model1(model1: list[Table | None], sizes: tuple[int, int], least: float) -> tuple[Support, Array]:
    """The pairs with a probability of `least` in the forward or the reverse table, every pair with NULL,
    and their probabilities.
    """
    keys = [np.arange(sizes[1]), np.arange(sizes[0]) << 32]
    for side, table in enumerate(model1):
        if table is not None:
            entries = np.flatnonzero(table.probs >= least)
            given, words = (
                np.repeat(np.arange(sizes[side]), np.diff(np.searchsorted(entries, table.offsets))),
                table.words[entries].astype(np.int64),
            )
            keys.append(paired(words, given) if side else paired(given, words))
    support = Support(as_sets(np.concatenate(keys), sizes[0]), sizes[1])
    probs = np.zeros((len(support.pairs.values) + 1, 2), np.float32)
    for side, table in enumerate(model1):
        if table is not None:
            probs[:-1, side] = tables.lookup(table, support.words[side], support.words[1 - side])
    return support, np.maximum(probs, np.float32(FLOOR))
