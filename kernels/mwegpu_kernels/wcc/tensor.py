"""wcc by searching the table's keys, and ncf by sorting the cells."""

from __future__ import annotations

import torch
from torch import Tensor

from ..arrays import NULL
from ..device.cells import Cells
from ..device.segments import run_ends, run_starts, run_sums, spread
from ..scoring import ONE, SMOOTHING
from ..tables.tensor import DeviceTable

_SCALE = 2.0**50  # fixed point of the probabilities' sums


def weighted_correlation_counts(table: DeviceTable, cells: Cells) -> Tensor:
    """Share of each target word that the expression generates, per cell."""
    occurrences, rows = cells.occurrences, cells.rows
    sizes = occurrences.words.offsets.diff()[rows]
    sizes[-1:].zero_()  # the NULL that ends the batch
    total = int(cells.device.get(sizes.sum())[0]) if occurrences.word_cells is None else occurrences.word_cells
    words, visited, offsets = spread(occurrences.words.offsets[rows], sizes, total)
    probs = table.lookup(occurrences.words.values[words], cells.tokens[visited])
    # The running sum wraps around, and its differences are right all the same.
    inside = torch.nn.functional.pad((probs * _SCALE).long().cumsum(0), (1, 0))[offsets].diff() / _SCALE
    share = (inside + SMOOTHING * sizes) / (occurrences.normalisers + SMOOTHING * occurrences.source_lengths[rows])
    return share.clamp_(max=1) * (cells.tokens != NULL)


def top_words(cells: Cells, wcc: Tensor, top: int) -> tuple[Tensor, Tensor]:
    """Two of [expressions, top]: words, and their ncf in fixed point. Ties go to the lower id, the commoner word."""
    keys, order = cells.keys.sort()
    sums = run_sums((wcc[order] * ONE).long(), run_starts(keys)) * run_ends(keys)
    order = cells.device.lexsort([-sums, keys // cells.size])
    bounds = cells.offsets[cells.occurrences.expression_offsets]
    places = torch.searchsorted(keys, cells.device.arange(cells.expressions) * cells.size)[
        :, None
    ] + cells.device.arange(top)
    best = order[places.clamp(max=len(order) - 1)]
    values = sums[best] * (cells.device.arange(top) < bounds.diff()[:, None])
    return (keys[best] % cells.size * (values > 0)).int(), values
