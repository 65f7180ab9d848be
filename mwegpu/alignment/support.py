"""The word pairs that an alignment model can link, with their probabilities in both directions."""

from __future__ import annotations

import numpy as np

from mwegpu_kernels.arrays import NULL, Array, Ragged, Table, offsets_of, slices
from mwegpu_kernels.lazy import cached_property
from mwegpu_kernels.ops import HOST, BackendArray, Ops
from mwegpu_kernels.resources import Resources, RowSpool, Spool
from mwegpu_kernels.tables import cpu as tables

from ..runtime.errors import SettingError

FLOOR = 1e-7  # the probability of a pair that is not listed

_MOST_SLOTS = 2**31 - 2


class Support:
    """See `mwegpu_kernels.hmm`. `pairs` is on the host; the rest is in the arrays of `xp`."""

    def __init__(self, pairs: Ragged, target_size: int, xp: Ops = HOST) -> None:
        self.pairs, self.sizes, self.xp, self.slots = pairs, (pairs.rows, target_size), xp, len(pairs.values)

    @cached_property
    def words(self) -> tuple[BackendArray, BackendArray]:
        """The source word and the target word of each slot."""
        xp, offsets = self.xp, self.xp.put(self.pairs.offsets)

        def rows(slots: slice) -> BackendArray:
            return xp.owners(offsets.clip(slots.start, slots.stop) - slots.start, slots.stop - slots.start)

        return xp.computed(self.slots, "int32", rows), xp.put(self.pairs.values)

    def _given(self, side: int) -> BackendArray:
        given, generated = self.words[side], self.words[1 - side]
        return self.xp.computed(self.slots, "int32", lambda at: self.xp.where(generated[at] == NULL, -1, given[at]))

    @cached_property
    def given(self) -> list[BackendArray]:
        """For each direction and slot, the given word; -1 where the slot would generate NULL."""
        return [self._given(0), self._given(1)]

    def table(self, probs: Array, side: int) -> Table:
        """One direction's entries above the floor, with a row per given word."""
        above_floor = np.where(probs[:-1, side] > np.float32(FLOOR), probs[:-1, side], np.float32(0))
        if side:
            return tables.transpose(Table(self.pairs.offsets, self.pairs.values, above_floor), self.sizes[1], FLOOR)
        kept = self.pairs.keep(above_floor > 0)
        return Table(kept.offsets, kept.values, above_floor[above_floor > 0])


def _entries(table: Table, first: int, last: int, xp: Ops) -> tuple[BackendArray, BackendArray]:
    """Of those rows: rising keys of row, counted from the first, and word; and the probabilities."""
    offsets = table.offsets[first : last + 1]
    entries = slice(offsets[0], offsets[-1])
    rows = xp.owners(xp.put(offsets - offsets[0]), int(offsets[-1] - offsets[0]))
    return rows << 32 | xp.put(table.words[entries]), xp.put(table.probs[entries])


def from_model1(
    model1: list[Table | None], sizes: tuple[int, int], least: float, xp: Ops, resources: Resources
) -> tuple[Ragged, Array]:
    """The pairs with a probability of `least` in the forward or the reverse table, every pair with NULL,
    and their probabilities. Both are on the host.
    """
    forward, reverse = model1
    by_source = dict(enumerate([forward, reverse and tables.transpose(reverse, sizes[0], 0, resources)]))
    trained = {side: table for side, table in by_source.items() if table is not None}

    def of_rows(rows: tuple[int, int]) -> tuple[Ragged, Array]:
        count, entries = rows[1] - rows[0], {side: _entries(table, *rows, xp) for side, table in trained.items()}
        with_null = [xp.arange(count) << 32, xp.arange(sizes[1] if rows[0] == NULL else 0)]
        likely = [keys[xp.nonzero(probs >= least)] for keys, probs in entries.values()]
        listed = xp.distinct(xp.concatenate(with_null + likely))
        both = xp.zeros(2 * len(listed), "float32").reshape(-1, 2)
        for side, (keys, probs) in entries.items():
            if len(keys):
                at = xp.searchsorted(keys, listed).clip(None, len(keys) - 1)
                both[:, side] = probs[at] * (keys[at] == listed)
        bounds = xp.searchsorted(listed, xp.arange(count + 1) << 32)
        words, offsets, found = xp.get(xp.cast(listed & 0xFFFFFFFF, "int32"), bounds, both.clip(FLOOR))
        return Ragged(words, offsets), found

    pairs, probs = RowSpool(resources, np.int32), Spool(resources.hot, np.float32)
    costs = np.sum([np.diff(table.offsets) for table in trained.values()], 0) + 1
    for listed, both in xp.map(of_rows, slices(costs, xp.block)):
        pairs.append(listed)
        probs.append(both.reshape(-1))
    if probs.length > 2 * _MOST_SLOTS:
        raise SettingError(f"the aligner takes at most {_MOST_SLOTS:,} word pairs; use --model ibm1, or fewer pairs")
    probs.append(np.full(2, FLOOR, np.float32))
    return pairs.finish(), probs.finish().reshape(-1, 2)


def stem_pair_numbers(support: Support, source_stems: Array, target_stems: BackendArray) -> BackendArray:
    """For each slot, a number below the slots' own, which is the same for those whose words have the same two stems."""
    xp, offsets, lengths = support.xp, support.pairs.offsets, support.pairs.lengths()
    by_stem, stem_starts = np.argsort(source_stems, kind="stable"), offsets_of(np.bincount(source_stems))
    slots_before = offsets_of(lengths[by_stem])[stem_starts]
    numbers = xp.long_zeros(support.slots, "int32")

    def number(stems: tuple[int, int]) -> None:
        words = by_stem[stem_starts[stems[0]] : stem_starts[stems[1]]]
        bounds = offsets_of(lengths[words])
        rows = xp.owners(xp.put(bounds), int(bounds[-1]))
        slots = xp.arange(len(rows)) + xp.put(offsets[words] - bounds[:-1])[rows]
        keys = xp.put(source_stems[words].astype(np.int64) << 32)[rows] | target_stems[support.words[1][slots]]
        numbers[slots] = xp.cast(xp.numbered(keys) + int(slots_before[stems[0]]), "int32")

    list(xp.map(number, slices(np.diff(slots_before), xp.block // 4)))
    return numbers
