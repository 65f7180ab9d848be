"""A word table on the device. See `ops.WordTable`."""

from __future__ import annotations

from typing import Any, NamedTuple

import torch
from torch import Tensor

from ..arrays import NULL
from ..device.segments import owners, segment_reduce, spread


class DeviceTable(NamedTuple):
    offsets: Tensor
    keys: Tensor  # int64, rising: given word << 32 | word, and a last one that is larger than all
    probs: Tensor

    @classmethod
    def of(cls, offsets: Tensor, words: Tensor, probs: Tensor) -> DeviceTable:
        keys = torch.nn.functional.pad(owners(offsets, len(words)) << 32 | words, (0, 1), value=2**62)
        return cls(offsets, keys, torch.nn.functional.pad(probs, (0, 1)))

    def lookup(self, given: Tensor, words: Tensor) -> Tensor:
        keys = given.long() << 32 | words
        entries = torch.searchsorted(self.keys, keys)
        return self.probs[entries] * (self.keys[entries] == keys)

    def lexical_weights(self, expressions: Any, rows: Tensor, words: Tensor, backwards: bool, room: int) -> Tensor:
        """A row of probabilities is a word of the expression against a candidate. Only doubles hold a product."""
        lengths = expressions.offsets.diff()[rows]
        places, holders, offsets = spread(expressions.offsets[rows], lengths, room)
        first, second = (
            expressions.values[places.clamp(max=len(expressions.values) - 1)][:, None],
            words.clamp(min=NULL)[holders],
        )
        real = words > NULL
        if backwards:
            means = (self.lookup(second, first) * real[holders]).sum(1) / real.sum(1)[holders]
            return segment_reduce("prod", means.double(), offsets)
        means = segment_reduce("sum", self.lookup(first, second), offsets) / lengths[:, None]
        return torch.where(real, means, 1).double().prod(1)
