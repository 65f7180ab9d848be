"""The expectation step of `triples.tensor`. An item is a source triple with its seen candidates."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from torch import Tensor

from ..device.launch import Reads, Writes, fused
from ..jit import atomic_add, inner, signed
from . import tensor
from .tensor import LEAST_Z, LIKELIHOOD_SCALE, SCALE, WORD_SCALE

_SCALE_OF_TWO = np.float32(WORD_SCALE**2)


class _Counting(NamedTuple):
    """The first seven are those of a `Chunk`, with offsets for its lengths."""

    head_rows: Reads
    dependent_rows: Reads
    frequencies: Reads
    offsets: Reads
    head_entries: Reads
    dependent_entries: Reads
    corrections: Reads
    tables: Reads
    word_sums: Reads
    unseen: Writes  # flat
    sums: Writes


@inner
def _seen(chunk: _Counting, at: int) -> Any:
    head, dependent = chunk.tables[0, chunk.head_entries[at]], chunk.tables[1, chunk.dependent_entries[at]]
    return chunk.corrections[at] * _SCALE_OF_TWO * head * dependent


@fused(_Counting)
def _triples_count(triple: int, chunk: _Counting) -> None:
    head, dependent, frequency = chunk.head_rows[triple], chunk.dependent_rows[triple], chunk.frequencies[triple]
    z = base = chunk.word_sums[0, head] * chunk.word_sums[1, dependent]
    for at in range(chunk.offsets[triple], chunk.offsets[triple + 1]):
        z += _seen(chunk, at)
    if z <= np.float32(LEAST_Z):
        return
    share, entries = frequency * np.float32(SCALE) / z, chunk.tables.shape[1]
    for at in range(chunk.offsets[triple], chunk.offsets[triple + 1]):
        count = signed(_seen(chunk, at) * share)
        atomic_add(chunk.sums, signed(chunk.head_entries[at]), count)
        atomic_add(chunk.sums, entries + chunk.dependent_entries[at], count)
    atomic_add(chunk.unseen, head, signed(base * share))
    atomic_add(chunk.unseen, chunk.word_sums.shape[1] + dependent, signed(base * share))
    log_z = np.float32(math.log(max(z / _SCALE_OF_TWO, np.float32(1e-37))))
    atomic_add(chunk.sums, 2 * entries, signed(log_z * frequency * np.float32(LIKELIHOOD_SCALE)))


class TripleEm(tensor.TripleEm):
    def count_piece(self, piece: list[Tensor], word_sums: Tensor, unseen: Tensor, sums: Tensor) -> None:
        chunk = (*piece[:3], self._device.offsets_of(piece[3]), *piece[4:])
        model = (self.tables.contiguous(), word_sums.contiguous())
        _triples_count(len(piece[0]), _Counting._make((*chunk, *model, unseen.view(-1), sums)))
