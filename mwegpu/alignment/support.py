"""The word pairs that an alignment model can link, with their probabilities in both directions."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from mwegpu_kernels.arrays import NULL, Array, Ragged, Table
from mwegpu_kernels.host import tables
from mwegpu_kernels.ops import HOST, Column, Ops

FLOOR = 1e-7  # the probability of a pair that is not listed


class Support:
    """See `mwegpu_kernels.aligning`. `pairs` is on the host; the rest is in the arrays of `xp`."""

    def __init__(self, pairs: Ragged, target_size: int, xp: Ops = HOST) -> None:
        self.pairs, self.sizes, self.xp = pairs, (pairs.rows, target_size), xp

    @cached_property
    def words(self) -> tuple[Column, Column]:
        """The source word and the target word of each slot."""
        xp = self.xp
        return xp.cast(xp.owners(xp.put(self.pairs.offsets), len(self.pairs.values)), "int32"), xp.put(
            self.pairs.values
        )

    @cached_property
    def given(self) -> list[Column]:
        """For each direction and slot, the given word; -1 where the slot would generate NULL."""
        return [self.xp.where(self.words[1 - side] == NULL, -1, self.words[side]) for side in (0, 1)]

    def table(self, probs: Array, side: int) -> Table:
        """One direction's entries above the floor, with a row per given word."""
        own = np.where(probs[:-1, side] > np.float32(FLOOR), probs[:-1, side], np.float32(0))
        if side:
            return tables.transpose(Table(self.pairs.offsets, self.pairs.values, own), self.sizes[1], FLOOR)
        kept = self.pairs.keep(own > 0)
        return Table(kept.offsets, kept.values, own[own > 0])


def from_model1(
    model1: list[Table | None], sizes: tuple[int, int], least: float, xp: Ops = HOST
) -> tuple[Support, Column]:
    """The pairs with a probability of `least` in the forward or the reverse table, every pair with NULL,
    and their probabilities.
    """
    keys = [xp.arange(sizes[1]), xp.arange(sizes[0]) << 32]
    for side, table in enumerate(model1):
        if table is not None:
            entries = xp.nonzero(xp.put(table.probs) >= least)
            given = xp.owners(xp.searchsorted(entries, xp.put(table.offsets)), len(entries))
            words = xp.cast(xp.put(table.words)[entries], "int64")
            keys.append(words << 32 | given if side else given << 32 | words)
    pairs = xp.distinct(xp.concatenate(keys))
    rows = xp.get(xp.cast(pairs & 0xFFFFFFFF, "int32"), xp.searchsorted(pairs, xp.arange(sizes[0] + 1) << 32))
    support = Support(Ragged(*rows), sizes[1], xp)
    probs = xp.zeros(2 * len(pairs) + 2, "float32").reshape(-1, 2)
    for side, table in enumerate(model1):
        if table is not None:
            probs[:-1, side] = xp.table(table).lookup(support.words[side], support.words[1 - side])
            xp.release()
    return support, probs.clip(FLOOR)
