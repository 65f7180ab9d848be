"""A batch of focused corpora on the device."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from ..arrays import GAP, WIDTH, Array, Candidates, offsets_of, owners
from ..scoring import Occurrences
from .device import bucket_widths, buckets, get, padded, put


class Bucket(NamedTuple):
    """Occurrences whose target sentences have like lengths."""

    numbers: Array  # on the host
    rows: Tensor  # the same on the device
    cells: Tensor  # [rows, width], without NULL; past a sentence's end, cell 0, which is a NULL
    real: Tensor  # [rows, width]


class Cells:
    def __init__(self, occurrences: Occurrences, device: torch.device) -> None:
        self.host, self.device = occurrences, device
        self.expressions, self.size = len(occurrences.groups) - 1, occurrences.target.size
        self.tokens = put(occurrences.target.tokens, device).long()
        self.offsets = put(occurrences.target.offsets, device)
        self.groups = put(owners(occurrences.groups), device)  # per occurrence, its expression
        # Per cell, its occurrence. The last NULL belongs to none.
        self.rows = torch.repeat_interleave(self.offsets.diff(), output_size=len(self.tokens) - 1)

    def buckets(self, also: Array | None = None) -> Iterator[Bucket]:
        """also: a small number per occurrence that must be the same throughout a bucket."""
        widths = bucket_widths(self.host.target.lengths())
        for numbers in buckets(widths if also is None else widths << 16 | also):
            rows = put(numbers, self.device)
            starts = self.offsets[rows] + 1
            yield Bucket(numbers, rows, *padded(starts, self.offsets[rows + 1] - starts, int(widths[numbers[0]])))

    def candidates(self, groups: Tensor, words: Tensor) -> Candidates:
        """groups: each row's expression, rising."""
        return Candidates(offsets_of(np.bincount(get(groups), minlength=self.expressions)), get(words.int()))


def with_gap(words: Tensor, gaps: Tensor) -> Tensor:
    """Rows of words, [rows, WIDTH], with a GAP put before column `gaps` where that is not 0."""
    columns, gaps = torch.arange(WIDTH, device=words.device), gaps[:, None]
    moved = words.gather(1, columns - ((gaps > 0) & (columns > gaps)).long())
    return torch.where((gaps > 0) & (columns == gaps), GAP, moved)
