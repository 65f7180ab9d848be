"""Searching an index, with the functions of `search.suffixes`.

A pattern's item finds the range of its rarest part. Where that range is not the answer, each of its places is an item,
so a frequent pattern is spread over many threads.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from torch import Tensor

from ..arrays import GAP, NULL, WIDTH, Array, Ragged, offsets_of
from ..device.launch import Reads, Writes, fused, row_of
from ..device.ops import Device
from ..jit import atomic_add, inner, signed
from . import tensor
from .suffixes import DEPTH, Index, is_possible, list_positions, part_end, place_of, rarest_part

_LOW, _SIZE, _ANCHOR, _REACH, _PLAN_ROWS = range(5)
_POSITION_BITS = 40


class _Planning(NamedTuple):
    tokens: Reads
    order: Reads
    starts: Reads
    words: Reads
    offsets: Reads  # of the patterns, which may end early at a NULL
    max_gap: int
    listing: int  # the occurrences are wanted, not only their number
    plan: Writes  # int64 [_PLAN_ROWS, patterns]; the size is 0 where `counts` has the answer
    counts: Writes


class _Trying(NamedTuple):
    tokens: Reads
    order: Reads
    words: Reads
    offsets: Reads
    max_gap: int
    plan: Reads
    tries: Reads  # offsets of each pattern's
    counts: Writes
    bounds: Reads  # of each pattern's occurrences in `found`
    found: Writes  # pattern and position, in any order within a pattern; empty if they are only counted


class _Placing(NamedTuple):
    tokens: Reads
    words: Reads
    offsets: Reads
    max_gap: int
    found: Reads
    rows: Reads  # of `positions`
    positions: Writes


@inner
def _bounds(words: Any, offsets: Any, pattern: int) -> tuple[int, int]:
    begin = end = offsets[pattern]
    while end < offsets[pattern + 1] and words[end] != NULL:
        end += 1
    return begin, end


@fused(_Planning)
def _search_plan(pattern: int, search: _Planning) -> None:
    begin, end = _bounds(search.words, search.offsets, pattern)
    if not is_possible(search.words, begin, end):
        return
    low, high, anchor, gaps = rarest_part(search.tokens, search.order, search.starts, search.words, begin, end)
    if part_end(search.words, begin, end) == end <= begin + DEPTH and not search.listing:
        search.counts[pattern] = high - low
    else:
        search.plan[_LOW, pattern], search.plan[_SIZE, pattern] = low, high - low
        search.plan[_ANCHOR, pattern], search.plan[_REACH, pattern] = anchor, gaps * (search.max_gap - 1)


@fused(_Trying)
def _search_try(item: int, search: _Trying) -> None:
    pattern = row_of(search.tries, item)
    (begin, end), anchor = _bounds(search.words, search.offsets, pattern), search.plan[_ANCHOR, pattern]
    anchored = signed(search.order[search.plan[_LOW, pattern] + item - search.tries[pattern]])
    nearest = anchored - (anchor - begin)
    for at in range(max(nearest - search.plan[_REACH, pattern], 0), nearest + 1):
        if place_of(search.tokens, at, search.words, begin, end, search.max_gap, anchor) == anchored:
            nth = atomic_add(search.counts, pattern, 1)
            if len(search.found):
                search.found[search.bounds[pattern] + nth] = pattern << _POSITION_BITS | at


@fused(_Placing)
def _search_place(item: int, search: _Placing) -> None:
    pattern, at = search.found[item] >> _POSITION_BITS, search.found[item] & (2**_POSITION_BITS - 1)
    begin, end = search.offsets[pattern], search.offsets[pattern + 1]
    list_positions(search.tokens, at, search.words, begin, end, search.max_gap, search.positions, search.rows[item])


class _Search:
    """Of some patterns. Making it starts the work, and `finish` may wait for the device."""

    def __init__(
        self, device: Device, index: Index, words: Tensor, offsets: Tensor, max_gap: int, listing: bool
    ) -> None:
        self._device, patterns = device, len(offsets) - 1
        tokens, order, starts = map(device.resident, index)
        plan, self.counts = device.zeros(_PLAN_ROWS * patterns).view(_PLAN_ROWS, patterns), device.zeros(patterns)
        _search_plan(patterns, _Planning(tokens, order, starts, words, offsets, max_gap, listing, plan, self.counts))
        tries, none = device.offsets_of(plan[_SIZE]), device.zeros(0)
        self.trying = _Trying(tokens, order, words, offsets, max_gap, plan, tries, self.counts, none, none)
        self._tries = device.later(tries[-1:])

    def finish(self) -> Tensor:
        """The counts."""
        _search_try(int(self._tries()[0][0]), self.trying)
        return self.counts


class IndexSearch(tensor.IndexSearch):
    """Spelling stays torch's."""

    def __init__(self, device: Device, index: Index) -> None:
        super().__init__(device, index)
        self._arrays = index

    def _search(self, patterns: Ragged, max_gap: int, listing: bool) -> _Search:
        words, offsets = map(self._device.put, patterns)
        return _Search(self._device, self._arrays, words, offsets, max_gap, listing)

    def count(self, patterns: Ragged, max_gap: int) -> Array:
        if not patterns.rows:
            return np.zeros(0, np.int64)
        return self._device.get(self._search(patterns, max_gap, listing=False).finish())[0]

    def find(self, patterns: Ragged, counts: Array, max_gap: int) -> Ragged:
        device, search, total = self._device, self._search(patterns, max_gap, listing=True), int(counts.sum())
        search.trying = search.trying._replace(bounds=device.put(offsets_of(counts)), found=device.zeros(total))
        search.finish()
        trying, lengths = search.trying, np.diff(offsets_of(patterns.values != GAP)[patterns.offsets])
        found = trying.found.sort().values
        rows = device.offsets_of(device.put(lengths)[found >> _POSITION_BITS])
        positions = device.zeros(int(counts @ lengths))
        _search_place(total, _Placing(trying.tokens, trying.words, trying.offsets, max_gap, found, rows, positions))
        placed: Any = positions, rows
        return Ragged(*placed)

    def counting(self, words: Tensor, max_gap: int, wanted: Tensor | None = None) -> Callable[[Tensor], Tensor]:
        rows = words if wanted is None else words * wanted[:, None]
        offsets = self._device.arange(len(words) + 1) * WIDTH
        search = _Search(self._device, self._arrays, rows.reshape(-1), offsets, max_gap, listing=False)
        return lambda numbers: search.finish()[numbers]
