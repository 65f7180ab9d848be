"""The index of `search.suffixes`: building it by sorting, and searching it.

A search goes backwards through the pattern, as in an FM-index. The suffixes that start with word w and go on inside a
range of the index are themselves a range, which one `searchsorted` finds among the keys (first word, place of the next
suffix). A pattern with gaps, or one longer than the index is deep, is checked wherever its rarest part stands.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from ..arrays import GAP, NULL, UNKNOWN, Array, slices
from ..device.ops import Device
from ..device.segments import spread
from ..lazy import cached_property
from .suffixes import DEPTH, Index

BUILDING_BYTES = 64  # per token


def build(device: Device, tokens: Array, size: int) -> Index:
    """Stable sorts from the last words to the first, each by as many as fit one key. Ties fall as on the host."""
    words, bits = device.put(tokens).long(), max(size - 1, 1).bit_length()
    order = (device.arange(len(tokens)) - DEPTH) % len(tokens)
    for stop in range(DEPTH, 0, -(63 // bits)):
        keys = torch.zeros_like(words)
        for depth in range(max(stop - 63 // bits, 0), stop):
            keys = keys << bits | words.roll(-depth)
        order = order[keys[order].argsort(stable=True)]
    starts = torch.searchsorted(words[order], device.arange(size + 1))
    return Index(tokens, device.get(order.int())[0], device.get(starts)[0])


def holds(tokens: Tensor, at: Tensor, words: Tensor, numbers: Tensor, width: int) -> Tensor:
    """Whether the row `numbers` of `words` stands at each place. width: of the longest row."""
    same, last = torch.ones_like(at, dtype=torch.bool), len(tokens) - 1
    for column, wanted in enumerate(words.unbind(1)[:width]):
        wanted = wanted.index_select(0, numbers.flatten()).view(numbers.shape)
        same &= (wanted == NULL) | (
            wanted == tokens.index_select(0, (at + column).clamp_(0, last).flatten()).view(at.shape)
        )
    return same


def close_gap(
    tokens: Tensor, opens: Tensor, words: Tensor, numbers: Tensor, width: int, max_gap: int
) -> tuple[Tensor, Tensor]:
    """The nearest place after a gap where the words stand, and whether there is one."""
    at = opens[:, None] + 1 + torch.arange(max_gap, device=opens.device)
    unbroken = (tokens[(at - 1).clamp_(0, len(tokens) - 1)] == NULL).cumsum(1, dtype=torch.int16) == 0
    fits = holds(tokens, at, words, numbers[:, None], width) & unbroken
    return opens + 1 + fits.byte().argmax(1), fits.any(1)


class Parts(NamedTuple):
    """Patterns cut at their gaps."""

    words: Tensor  # [patterns, parts, width], padded with NULL
    lengths: Tensor  # [patterns, parts]

    @classmethod
    def of(cls, rows: Tensor, parts: int) -> Parts:
        """rows: [patterns, width], padded with NULL. parts: the most that one has."""
        width, gaps = rows.shape[1], rows == GAP
        columns = torch.arange(width, device=rows.device)
        places = columns - ((columns + 1) * gaps).cummax(1).values
        slots = torch.where(gaps | (rows == NULL), parts * width, gaps.cumsum(1) * width + places)
        words = rows.new_zeros(len(rows), parts * width + 1).scatter_(1, slots, rows)
        words = words[:, :-1].reshape(-1, parts, width)
        return cls(words, (words != NULL).sum(2))


class SearchPlan(NamedTuple):
    """How each pattern is found."""

    parts: Parts
    low: Tensor  # where its rarest part's range begins
    sizes: Tensor  # and its length
    anchors: Tensor  # which part that is
    tries: Tensor  # places to check; 0 where the range is the answer

    def counts(self) -> Tensor:
        """Those that need no checking."""
        return self.sizes * (self.tries == 0)


class DeviceIndex:
    def __init__(self, device: Device, index: Index) -> None:
        self.device, self.tokens, self.order = device, device.resident(index.tokens), device.resident(index.order)

    @cached_property
    def _keys(self) -> Tensor:
        size, order = len(self.order), self.order.long()
        places = torch.empty_like(order).scatter_(0, order, self.device.arange(size))
        return self.tokens[order].long() * size + places.roll(-1)[order]

    def ranges(self, words: Tensor) -> Tensor:
        """Of the first DEPTH of each row of words: [..., 2]. A row without words, or with an unknown one, has none."""
        size = len(self.order)
        bounds = (self.device.arange(2) * size).expand(*words.shape[:-1], 2)
        for word in reversed(words[..., :DEPTH, None].long().unbind(-2)):
            bounds = torch.where(word > NULL, torch.searchsorted(self._keys, word * size + bounds), bounds)
        return bounds * ((words[..., :1] > NULL) & (words != UNKNOWN).all(-1, keepdim=True))

    def plan(self, parts: Parts, max_gap: int, always: bool = False) -> SearchPlan:
        """always: every occurrence is wanted, so even a plain range is tried place by place."""
        low, high = self.ranges(parts.words).unbind(2)
        sizes = high - low
        anchors = torch.where(parts.lengths > 0, sizes, len(self.order) + 1).argmin(1, keepdim=True)
        low, sizes, anchors = low.gather(1, anchors)[:, 0], sizes.gather(1, anchors)[:, 0], anchors[:, 0]
        tries = sizes * (anchors * (max_gap - 1) + 1)
        if not always:
            tries *= (parts.lengths[:, 0] > DEPTH) | (parts.lengths[:, 1:] > 0).any(1)
        return SearchPlan(parts, low, sizes, anchors, tries)

    def matches(
        self, plan: SearchPlan, tries: Array, widths: Array, max_gap: int, room: int
    ) -> Iterator[tuple[Tensor, ...]]:
        """For `room` tries at a time: each one's pattern, whether it matches, and where its parts stand.

        tries, widths: on the host, those of the plan and the longest of each part.
        """
        lengths = plan.parts.lengths
        before = (lengths + 1).cumsum(1) - lengths - 1  # words in front of each part, with the shortest gaps
        nearest = before.gather(1, plan.anchors[:, None])[:, 0]
        for start, stop in slices(tries, room) if tries.any() else ():
            batch_tries = plan.tries[start:stop]
            nth, numbers, _ = spread(torch.zeros_like(batch_tries), batch_tries, int(tries[start:stop].sum()))
            numbers += start
            choices = plan.anchors[numbers] * (max_gap - 1) + 1
            anchor = self.order[plan.low[numbers] + nth // choices]
            at = anchor - nearest[numbers] - nth % choices
            good, places = holds(self.tokens, at, plan.parts.words[:, 0], numbers, widths[0]) & (at >= 0), [at]
            for part in np.flatnonzero(widths)[1:].tolist():
                opens = places[-1] + lengths[:, part - 1][numbers]
                closes, found = close_gap(self.tokens, opens, plan.parts.words[:, part], numbers, widths[part], max_gap)
                good &= found | (lengths[:, part][numbers] == 0)
                places.append(closes)
            stacked = torch.stack(places, 1)
            yield numbers, good & (stacked.gather(1, plan.anchors[numbers, None])[:, 0] == anchor), stacked
