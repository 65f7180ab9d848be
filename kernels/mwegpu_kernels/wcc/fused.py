"""wcc, and each cell's channels of evidence with it."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import torch
from torch import Tensor

from ..device.launch import Reads, Writes, fused
from ..gathering.fused import LANES
from ..jit import signed, unsigned
from ..scoring import FIRM, SMOOTHING
from ..spans.cpu import fill_evidence
from ..tables.fused import FusedTable, probability


class _Weighing(NamedTuple):
    table_rows: Reads
    table_words: Reads
    table_probs: Reads
    words: Reads  # of each occurrence's expression
    word_offsets: Reads
    source_lengths: Reads
    tokens: Reads
    offsets: Reads
    normalisers: Reads
    link_mass: Reads
    wcc: Writes
    evidence: Writes  # uint8 [cells, channels]


@fused(_Weighing)
def _wcc(item: int, batch: _Weighing) -> None:
    row, lane, table = item // LANES, item % LANES, (batch.table_rows, batch.table_words, batch.table_probs)
    first, last = batch.word_offsets[row], batch.word_offsets[row + 1]
    for cell in range(batch.offsets[row] + 1 + lane, batch.offsets[row + 1], LANES):
        inside = np.float32(0)
        for word in range(first, last):
            inside += probability(table, signed(batch.words[unsigned(word)]), signed(batch.tokens[unsigned(cell)]))
        inside += np.float32(SMOOTHING) * np.float32(last - first)
        total = batch.normalisers[unsigned(cell)] + np.float32(SMOOTHING) * np.float32(batch.source_lengths[row])
        batch.wcc[unsigned(cell)] = share = min(inside / total, np.float32(1))
        fill_evidence(share, batch.link_mass, cell, batch.evidence)


def weigh_cells(table: FusedTable, occurrences: Any) -> tuple[Tensor, Tensor]:
    """Each cell's wcc and its evidence."""
    target, mass = occurrences.target, occurrences.link_mass
    wcc = torch.zeros_like(occurrences.normalisers)
    evidence = mass.new_zeros(len(mass), FIRM + 1 if mass.shape[1] else 1)
    sentences = (occurrences.source_lengths, target.tokens, target.offsets, occurrences.normalisers, mass)
    _wcc(LANES * (len(target.offsets) - 1), _Weighing._make((*table, *occurrences.words, *sentences, wcc, evidence)))
    return wcc, evidence
