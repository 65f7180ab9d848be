"""A batch of focused corpora on the device."""

from __future__ import annotations

from typing import Any

import torch
from torch import Tensor

from ..arrays import GAP, WIDTH, Candidates
from ..lazy import cached_property
from .ops import Device
from .segments import owners


class Cells:
    def __init__(self, device: Device, occurrences: Any) -> None:
        self.device, self.occurrences = device, occurrences
        self.expressions, self.size = len(occurrences.expression_offsets) - 1, occurrences.target.size
        self.tokens: Tensor = occurrences.target.tokens
        self.offsets: Tensor = occurrences.target.offsets
        self.count = len(self.offsets) - 1
        self.expression_of = owners(occurrences.expression_offsets, self.count)  # per occurrence, its expression

    @cached_property
    def rows(self) -> Tensor:
        """Per cell, its occurrence; the last NULL gets the last."""
        return owners(self.offsets, len(self.tokens))

    @cached_property
    def keys(self) -> Tensor:
        """Per cell, its expression and its word."""
        return self.expression_of[self.rows] * self.size + self.tokens

    def candidates(self, expression_of: Tensor, words: Tensor, alive: Tensor) -> Candidates:
        """expression_of: each row's expression, rising. The dead rows come last, and go to the last expression."""
        expression_of = torch.where(alive, expression_of, self.expressions - 1)
        found: Any = (
            torch.searchsorted(expression_of, self.device.arange(self.expressions + 1)),
            words.int() * alive[:, None],
        )
        return Candidates(*found)


def with_gap(words: Tensor, gaps: Tensor) -> Tensor:
    """Rows of words, [rows, WIDTH], with a GAP put before column `gaps` where that is not 0."""
    columns, gaps = torch.arange(WIDTH, device=words.device), gaps[:, None]
    moved = words.gather(1, columns - ((gaps > 0) & (columns > gaps)).long())
    return torch.where((gaps > 0) & (columns == gaps), GAP, moved)
