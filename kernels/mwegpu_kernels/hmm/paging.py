"""An aligner for more word pairs than a device holds: each stretch of the corpus takes up only those that it needs."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import STRETCH, Array, Ragged, Side
from ..backend import Aligner
from ..jit import leaf
from ..ops import Ops
from ..resources import Resources, RowSpool
from . import SUMS, Counts, Parameters


class _Page(NamedTuple):
    pairs: slice
    sides: tuple[Side, Side]
    support: Ragged
    slots: Array  # in the whole support, of each of its own; the last is the one for pairs that are not listed


class PagedAligner:
    """Its parameters and counts are on the host."""

    on_device = False

    def __init__(
        self, support: Ragged, most_slots: int, open_page: Callable[[Ragged], Aligner], xp: Ops, resources: Resources
    ) -> None:
        self._support, self._most_slots, self._open, self._xp = support, most_slots, open_page, xp
        self._resources, self._pairs = resources, STRETCH

    def _page(self, source: Side, target: Side, pairs: slice) -> _Page | None:
        """None if several pairs need too many slots."""
        sides = source.slice(pairs.start, pairs.stop), target.slice(pairs.start, pairs.stop)
        has_source, has_target = (np.zeros(side.size + 1, np.bool_) for side in sides)
        has_source[sides[0].tokens] = has_target[sides[1].tokens] = True
        room = self._most_slots if sides[0].pairs > 1 else len(sides[0].tokens) * len(sides[1].tokens)
        slots, offsets = np.empty(room + 1, np.int64), np.zeros_like(self._support.offsets)
        if not _select(*self._support, has_source, has_target, slots[:-1], offsets):
            return None
        slots[offsets[-1]] = len(self._support.values)
        support = Ragged(self._support.values[slots[: offsets[-1]]], offsets)
        return _Page(pairs, sides, support, slots[: offsets[-1] + 1])

    def _pages(self, source: Side, target: Side) -> Iterator[_Page]:
        start = 0
        while start < source.pairs:
            pairs = slice(start, min(start + self._pairs, source.pairs))
            if page := self._page(source, target, pairs):
                yield page
                start = pairs.stop
                self._pairs = min(STRETCH, self._pairs * (2 if 3 * len(page.slots) < self._most_slots else 1))
            else:
                self._pairs = (pairs.stop - start) * 2 // 3

    def expect(self, source: Side, target: Side, parameters: Parameters, agree: bool) -> Counts:
        of_pairs = self._resources.zeros(parameters.probs.size, np.int64).reshape(-1, 2)
        sums = np.zeros((2, SUMS), np.int64)
        for page in self._pages(source, target):
            on_page = parameters._replace(probs=self._xp.put(parameters.probs[page.slots]))
            counts = self._open(page.support).expect(*page.sides, on_page, agree)
            of_pairs[page.slots] += self._xp.get(counts.pairs)[0]
            sums += counts.sums
        return Counts(of_pairs, sums)

    def decode(self, source: Side, target: Side, parameters: Parameters) -> tuple[Ragged, Array]:
        links = RowSpool(self._resources, np.int64)
        scores = self._resources.zeros(2 * source.pairs, np.float64).reshape(-1, 2)
        for page in self._pages(source, target):
            on_page = parameters._replace(probs=parameters.probs[page.slots])
            found, scores[page.pairs] = self._open(page.support).decode(*page.sides, on_page)
            links.append(found)
        return links.finish(), scores


@leaf
def _select(words: Array, rows: Array, has_source: Array, has_target: Array, slots: Array, offsets: Array) -> bool:
    """Lists the slots of which both words are there. False if `slots` is too short."""
    filled = 0
    for row in range(len(rows) - 1):
        for slot in range(rows[row], rows[row + 1] if has_source[row] else 0):
            if has_target[words[slot]]:
                if filled == len(slots):
                    return False
                slots[filled], filled = slot, filled + 1
        offsets[row + 1] = filled
    return True
