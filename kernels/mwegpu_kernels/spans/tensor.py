"""Voting, by sorting the hashes of all proposals."""

from __future__ import annotations

import torch
from torch import Tensor

from ..arrays import GAP, MAX_WORDS, NULL, WIDTH, Candidates
from ..device.cells import Cells
from ..device.segments import (
    BLOCK,
    chosen,
    extended,
    offsets_of,
    reduced,
    run_ends,
    run_starts,
    run_sums,
    running_minimum,
)
from ..scoring import LOGIT, MEMBERSHIP, PROPOSALS, PRUNE, REACH, VOTE, WEIGHT

_SUMS = 2**22  # more than the range of a sentence's sums of logits
_NEVER = -(2**40)


def evidence(cells: Cells, wcc: Tensor) -> Tensor:
    """uint8 [cells, channels]."""
    share, mass = (wcc * 255 + 0.5).short()[:, None], cells.occurrences.link_mass
    if not mass.shape[1]:
        return share.byte()
    return torch.cat([((share + mass[:, :1] + mass[:, 1:2]) // 3).byte(), share.byte(), mass], 1)


def logits(cells: Cells, evidence: Tensor) -> Tensor:
    return cells.device.resident(LOGIT)[evidence[:, MEMBERSHIP].int()] * (cells.tokens != NULL)


def words_of(tokens: Tensor, shapes: Tensor) -> Tensor:
    """shapes: [..., 4], the cells where a span starts, its gap opens and closes, and it stops. Gives [..., WIDTH]."""
    start, opens, closes, stop = shapes[..., None].unbind(-2)
    cells = start + torch.arange(WIDTH, device=tokens.device)
    in_gap = (cells == opens) & (closes > opens)
    cells = torch.where(cells > opens, cells + closes - opens - 1 + (closes == opens), cells)
    return torch.where(in_gap, GAP, torch.where(cells < stop, tokens[cells.clamp(max=len(tokens) - 1)], NULL))


def best_spans(cells: Cells, sums: Tensor) -> tuple[Tensor, Tensor]:
    """Where each occurrence's span with the highest sum starts and stops: of equal ones the first, at its shortest.

    sums: the running sums of the logits. A key holds the occurrence, a sum and a place, so that one scan serves all.
    """
    rows, first = cells.rows, cells.offsets[cells.rows]
    place = cells.device.arange(len(rows)) - first
    before = sums[:-1] - sums[first]
    lowest = running_minimum((before - rows * _SUMS) * BLOCK - place)
    starts = first + -lowest % BLOCK
    merit = torch.where(cells.tokens != NULL, (sums[1:] - sums[starts]) * BLOCK - place, _NEVER)
    last = cells.offsets[:-1] + -reduced(cells.count, rows, merit, "amax", _NEVER) % BLOCK
    return starts[last], torch.minimum(last + 1, starts[last] + MAX_WORDS)


def proposals(cells: Cells, logit: Tensor, max_gap: int) -> tuple[Tensor, Tensor]:
    """Their shapes in cells, [occurrences, PROPOSALS, 4], and their votes, which are 0 for those that do not exist."""
    device, sums = cells.device, offsets_of(logit)
    begin, end = cells.offsets[:-1, None] + 1, cells.offsets[1:, None]
    start, stop = (column[:, None] for column in best_spans(cells, sums))

    side, moves = 2 * REACH + 1, device.arange(PROPOSALS - 2)
    left, right = start + moves // side - REACH, stop + moves % side - REACH
    near = torch.stack([left, right, right, right], 2)

    across = torch.cat([start - 1 - max_gap + device.arange(max_gap), stop + 1 + device.arange(max_gap)], 1)
    strength = logit[across.clamp(0, len(logit) - 1)] * ((across >= begin) & (across < end))
    strongest = (strength * BLOCK - device.arange(2 * max_gap)).argmax(1, keepdim=True)
    exists = strength.gather(1, strongest) > 0
    other = torch.where(exists, across.gather(1, strongest), start)
    left = other - ((logit[other - 1] > 0) & (other - 1 != stop)).long()
    right = other + 1 + ((logit[other + 1] > 0) & (other + 2 != start)).long()
    first, last = torch.minimum(start, left), torch.maximum(stop, right)
    gapped = torch.stack([first, torch.minimum(stop, right), torch.maximum(start, left), last], 2)
    shapes = torch.cat([near, gapped, torch.stack([first, last, last, last], 2)], 1)

    start, opens, closes, stop = shapes.unbind(2)
    valid = (start >= begin) & (stop > start) & (stop <= end) & (stop - start - closes + opens <= MAX_WORDS)
    valid[:, -2:] &= exists
    shapes = shapes * valid[:, :, None]
    marks = sums[shapes]
    scores = torch.where(valid, marks[..., 1] - marks[..., 0] + marks[..., 3] - marks[..., 2], _NEVER)
    weights = device.resident(WEIGHT)[(scores.amax(1, keepdim=True) - scores).clamp_(max=len(WEIGHT) - 1)]
    return shapes, weights * VOTE // weights.sum(1, keepdim=True)


def _hashes(tokens: Tensor, shapes: Tensor) -> Tensor:
    """Column by column, so that the words of all proposals are never held at once."""
    at, opens, closes, stop = shapes.unbind(1)
    keys = torch.zeros_like(at)
    for _ in range(WIDTH):
        gap = (at == opens) & (closes > opens)
        keys = torch.where(at < stop, extended(keys, torch.where(gap, GAP, tokens[at])), keys)
        at = torch.minimum(torch.where(gap, closes, at + 1), stop)
    return keys


def propose(cells: Cells, evidence: Tensor, keep: int, max_gap: int, gap_support: Tensor) -> tuple[Candidates, Tensor]:
    device = cells.device
    shapes, votes = (column.flatten(0, 1) for column in proposals(cells, logits(cells, evidence), max_gap))
    expression_of, keys = cells.expression_of[:, None].expand(-1, PROPOSALS).flatten(), _hashes(cells.tokens, shapes)
    order = device.lexsort([keys, expression_of])  # the hash breaks ties later; the expressions stay where they are
    runs = offsets_of(run_ends(keys[order]) | run_ends(expression_of))[:-1]
    starts, votes = run_starts(runs), votes[order]
    totals, support = run_sums(votes, starts), run_sums(votes > 0, starts)
    unbroken = (shapes[:, 1] == shapes[:, 2])[order]
    totals *= run_ends(runs) & (unbroken | (support >= gap_support[expression_of]))

    ranked = (expression_of << 32 | 2**32 - 1 - totals).argsort(stable=True)
    totals, firsts = totals[ranked], cells.occurrences.expression_offsets[expression_of] * PROPOSALS
    wanted = (device.arange(len(totals)) - firsts < keep) & (totals > 0) & (totals * PRUNE >= totals[firsts])
    kept = chosen(wanted, min(len(wanted), keep * cells.expressions))
    alive = device.arange(len(kept)) < wanted.sum()
    words = words_of(cells.tokens, shapes[order[ranked[kept]]])
    return cells.candidates(expression_of[kept], words, alive), totals[kept].double() / VOTE
