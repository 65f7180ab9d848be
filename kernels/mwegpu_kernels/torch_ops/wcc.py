"""Weighted correlation counts and normalized correlation frequencies (Bai et al. 2009, 2.1).

wcc(e) = (sum of p(e|f) over f in w + D |w|) / (sum of p(e|f) over the sentence + D |f|)
ncf(e) = sum of wcc(e) over the focused corpus
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from ..arrays import NULL, Table, owners
from ..scoring import ONE, SMOOTHING
from .cells import Cells
from .device import best_per_group, put, reduced


class DeviceTable(NamedTuple):
    offsets: Tensor
    keys: Tensor  # int64, rising: given word * size + word, and a last one that is larger than all
    probs: Tensor
    size: int

    @classmethod
    def of(cls, table: Table, size: int, device: torch.device) -> DeviceTable:
        keys = np.append(owners(table.offsets) * size + table.words, np.iinfo(np.int64).max)
        return cls(
            put(table.offsets, device),
            put(keys, device),
            put(np.append(table.probs, np.float32(0)), device),
            size,
        )


def weighted_correlation_counts(table: DeviceTable, cells: Cells) -> Tensor:
    """Share of each target word that the expression generates, per cell."""
    host, device = cells.host, cells.device
    words, starts, sizes = (
        put(host.words.values, device).long(),
        put(host.words.offsets, device),
        host.words.lengths(),
    )
    normalisers, lengths = put(host.normalisers, device), put(host.source_lengths, device)
    out = torch.zeros(len(cells.tokens), device=device)
    for bucket in cells.buckets(sizes):
        size, tokens = int(sizes[bucket.numbers[0]]), cells.tokens[bucket.cells]
        given = words[starts[bucket.rows, None] + torch.arange(size, device=device)]  # [rows, |w|]
        inside = torch.full(tokens.shape, SMOOTHING * size, device=device)
        for word in given.unbind(1):
            keys = word[:, None] * table.size + tokens
            entries = torch.searchsorted(table.keys, keys)
            inside += table.probs[entries] * (table.keys[entries] == keys)
        total = normalisers[bucket.cells] + SMOOTHING * lengths[bucket.rows, None]
        out[bucket.cells] = (inside / total).clamp_(max=1) * bucket.real
    return out


def distinct_words(cells: Cells) -> tuple[Tensor, Tensor]:
    """The keys expression * size + word, rising, and which of them each cell has."""
    keys, entries = (cells.groups[cells.rows] * cells.size + cells.tokens[:-1]).unique(return_inverse=True)
    return keys, entries


def word_sums(cells: Cells, wcc: Tensor) -> tuple[Tensor, Tensor]:
    """The keys of `distinct_words`, and the ncf of each in fixed point."""
    keys, inverse = distinct_words(cells)
    return keys, reduced(len(keys), inverse, (wcc[:-1] * ONE).long(), "sum")


def top_words(cells: Cells, keys: Tensor, sums: Tensor, top: int) -> tuple[Tensor, Tensor]:
    """Two of [expressions, top]. Ties go to the more frequent word, which has the lower id."""
    order, places = best_per_group(keys // cells.size, sums)
    keys, sums, places = keys[order], sums[order], places.clamp_(max=top)
    words, values = (keys.new_zeros(cells.expressions, top + 1) for _ in range(2))
    words[keys // cells.size, places] = torch.where(sums > 0, keys % cells.size, NULL)
    values[keys // cells.size, places] = sums
    return words[:, :top].int(), values[:, :top]
