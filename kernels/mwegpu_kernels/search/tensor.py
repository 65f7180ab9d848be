"""Searching an index. See `backend.IndexSearch`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import torch
from torch import Tensor

from ..arrays import GAP, NULL, WIDTH, Array, Ragged, offsets_of
from ..device import segments
from ..device.ops import Device
from ..groups import per_group
from .spelling import VOTES
from .suffixes import DEPTH, Index
from .tensor_index import DeviceIndex, Parts, SearchPlan, holds

_TRY_BYTES, _GAP_BYTES = 100, 40  # of a place that is checked, and more for each word that a gap may hold


class IndexSearch:
    def __init__(self, device: Device, index: Index) -> None:
        self._device, self._index = device, DeviceIndex(device, index)

    def _room(self, max_gap: int) -> int:
        return max(1, self._device.room // 4 // (_TRY_BYTES + _GAP_BYTES * max_gap))

    def _parts(self, patterns: Ragged) -> Parts:
        lengths, gaps = patterns.lengths(), np.diff(offsets_of(patterns.values == GAP)[patterns.offsets])
        values, offsets = map(self._device.put, patterns)
        width = int(lengths.max(initial=1))
        rows = segments.windows(values, offsets[:-1], width) * (self._device.arange(width) < offsets.diff()[:, None])
        return Parts.of(rows, int(gaps.max(initial=0)) + 1)

    def _checked(self, plan: SearchPlan, tries: Array, widths: Array, max_gap: int) -> Tensor:
        counts = plan.counts()
        for numbers, good, _ in self._index.matches(plan, tries, widths, max_gap, self._room(max_gap)):
            bounds = torch.searchsorted(numbers, self._device.arange(len(counts) + 1))
            counts += segments.segment_sums(good, bounds)
        return counts

    def _begin(self, parts: Parts, max_gap: int, always: bool = False) -> tuple[SearchPlan, Callable[[], list[Array]]]:
        plan = self._index.plan(parts, max_gap, always)
        return plan, self._device.later(plan.tries, (parts.lengths * (plan.tries > 0)[:, None]).amax(0))

    def count(self, patterns: Ragged, max_gap: int) -> Array:
        if not patterns.rows:
            return np.zeros(0, np.int64)
        if _plain(patterns):
            return self._device.get(self._index.plan(self._parts(patterns), max_gap).sizes)[0]
        plan, sizes = self._begin(self._parts(patterns), max_gap)
        tries, widths = sizes()
        return self._device.get(self._checked(plan, tries, widths, max_gap))[0]

    def find(self, patterns: Ragged, counts: Array, max_gap: int) -> Ragged:
        device, total = self._device, int(counts.sum())
        parts, words = (
            self._parts(patterns),
            per_group(np.add, (patterns.values != GAP).astype(np.int64), patterns.offsets),
        )
        if _plain(patterns) or not total:
            plan = self._index.plan(parts, max_gap)
            at, numbers, _ = segments.spread(plan.low, device.put(counts), total)
            places = self._index.order[at].long()[:, None]
        else:
            plan, sizes = self._begin(parts, max_gap, always=True)
            tries, widths = sizes()
            found = zip(*self._index.matches(plan, tries, widths, max_gap, self._room(max_gap)), strict=True)
            numbers, good, places = map(torch.cat, found)
            kept = segments.chosen(good, total)
            numbers, places = numbers[kept], places[kept]
        places = places[(numbers << 32 | places[:, 0]).argsort()]
        lengths = parts.lengths[numbers, : places.shape[1]]
        positions = segments.spread(places.flatten(), lengths.flatten(), int(counts @ words))[0]
        rows: Any = (positions, segments.offsets_of(lengths.sum(1)))
        return Ragged(*rows)

    def counting(self, words: Tensor, max_gap: int, wanted: Tensor | None = None) -> Callable[[Tensor], Tensor]:
        if not len(words):
            return lambda numbers: numbers
        plan, sizes = self._begin(Parts.of(words if wanted is None else words * wanted[:, None], 2), max_gap)

        def counts(numbers: Tensor) -> Tensor:
            tries, widths = sizes()
            return self._checked(plan, tries, widths, max_gap)[numbers]

        return counts

    def spell(self, forms: Array, best_form: Array, words: Tensor) -> Tensor:
        """Of the spellings with most votes, the one that got there first wins."""
        device, parts = self._device, Parts.of(words, 2)
        rows, lengths, spelled = parts.words.flatten(0, 1), parts.lengths.flatten(), device.resident(forms)
        low, high = self._index.ranges(rows).unbind(1)
        voters = (high - low).clamp_(max=VOTES) * (lengths > 1)
        total, width = map(int, device.get(voters.sum(), torch.nn.functional.pad(lengths, (0, 1)).amax()))
        nth, numbers, _ = segments.spread(torch.zeros_like(low), voters, total)
        at = self._index.order[low[numbers] + nth * (high - low)[numbers] // voters[numbers]].long()
        keys = segments.extended(segments.extended(numbers, numbers >> 7), spelled[at] | 1)
        for column in range(1, width):
            form = spelled[(at + column).clamp_(max=len(spelled) - 1)]
            keys = segments.extended(keys, form * (lengths[numbers] > column))
        keys, order = keys.sort(stable=True)
        counted = holds(self._index.tokens, at, rows, numbers, width * (width > DEPTH))[order]
        votes = segments.run_sums(counted, segments.run_starts(keys))
        merit = ((votes << 8 | VOTES - nth[order]) << 40 | at[order]) * counted
        best = segments.reduced(len(rows), numbers[order], merit, "amax") & 2**40 - 1

        columns, split = device.arange(WIDTH), parts.lengths[:, :1]
        second = (columns > split).long()
        starts, inside = best.view(-1, 2).gather(1, second), columns - second * (split + 1)
        voted = spelled[(starts + inside).clamp_(max=len(spelled) - 1)] | (inside == 0)
        codes = torch.where(starts > NULL, voted, device.resident(best_form)[words] | 1)
        return torch.where(words > NULL, codes, words)


def _plain(patterns: Ragged) -> bool:
    """Whether the index alone answers for all."""
    return bool(patterns.lengths().max(initial=0) <= DEPTH and not (patterns.values == GAP).any())
