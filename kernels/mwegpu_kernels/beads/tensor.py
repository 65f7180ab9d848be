"""The evidence for beads as tensor operations. The search for the best path goes node by node, so it is the host's."""

from __future__ import annotations

from typing import Any

import numpy as np
import torch

from ..arrays import Array, Ragged, owners, ranges, slices
from . import MOST, Lexicon, Windows

_ONE = 2.0**32  # of the fixed point in which sums are taken
_ITEMS = 2**24  # of a batch's largest array


def _sums(size: int, places: Any, values: Any) -> Any:
    fixed = torch.zeros(size, dtype=torch.int64, device=values.device)
    return fixed.index_add_(0, places, (values.double() * _ONE).round().long()).double() / _ONE


def evidence(
    given: Ragged, generated: Ragged, lexicon: Lexicon, windows: Windows, rows: Array, out: Array, device: str
) -> None:
    """As `cpu.evidence`."""

    def put(array: Array) -> Any:
        return torch.as_tensor(array, device=device)

    size, widths, table = len(lexicon.unknown), np.diff(windows.offsets)[rows], lexicon.table
    entry_words, entry_probs, known = put(table.words), put(table.probs), put(1 - lexicon.unknown)
    tokens = generated.offsets[windows.firsts[rows] + widths] - generated.offsets[windows.firsts[rows]]
    for start, stop in slices(size + tokens, _ITEMS):
        block_rows, cells = rows[start:stop], ranges(windows.offsets[rows[start:stop]], widths[start:stop])
        sentences = generated.take(ranges(windows.firsts[block_rows], widths[start:stop]))
        cell_of, words = put(owners(sentences.offsets)), put(sentences.values).long()
        row_of = put(np.repeat(np.arange(len(block_rows)), widths[start:stop]))[cell_of]
        sums, counts, left_open = 0, np.zeros(len(block_rows)), np.zeros(len(block_rows))
        for more in range(MOST):
            added = given.take((block_rows - more).clip(0))
            holders, entries = owners(added.offsets), np.diff(table.offsets)[added.values]
            counts += added.lengths()
            left_open += np.bincount(holders, lexicon.left_open[added.values], len(block_rows))
            at = put(ranges(table.offsets[added.values], entries))
            dense = _sums(
                len(block_rows) * size, put(np.repeat(holders, entries)) * size + entry_words[at], entry_probs[at]
            )
            sums = sums + dense[row_of * size + words]
            scale, explained = put(
                np.stack([np.ones(len(block_rows)), lexicon.weight * (counts - left_open)]) / counts.clip(1)
            )
            ratios = sums * scale[row_of] + 1 - explained[row_of] * known[words]
            out[cells, more] = _sums(len(cells), cell_of, ratios.log()).cpu().numpy()
