"""An item for each phrase."""

from __future__ import annotations

import torch

from ..device.launch import fused
from . import Chosen, Options, Phrases, Weights
from .cpu import Choosing, choose_row


@fused(Choosing)
def _forms_choose(row: int, job: Choosing) -> None:
    choose_row(job, row, row)


def choose(table: Options, weights: Weights, phrases: Phrases) -> Chosen:
    def zeros(shape: tuple[int, ...], kind: str) -> torch.Tensor:
        return torch.zeros(shape, dtype=getattr(torch, kind), device=phrases.words.device)

    given, size = Phrases._make(column.long().contiguous() for column in phrases), len(phrases.words)
    job = Choosing.of(table, weights, given, size, zeros)
    _forms_choose(size, job)
    return Chosen(job.chosen, job.probability)
