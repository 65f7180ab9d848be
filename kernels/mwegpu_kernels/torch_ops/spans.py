"""Candidate spans for the fitted ranker, voted by the occurrences. `scoring` describes the rule."""

from __future__ import annotations

import torch
from torch import Tensor

from ..arrays import GAP, HASH_BASE, MAX_WORDS, NULL, WIDTH, Array, Candidates
from ..scoring import LOGIT, MEMBERSHIP, PRUNE, REACH, VOTE, WEIGHT
from .cells import Bucket, Cells
from .device import best_per_group, get, put, reduced

_PLACES = 2**16  # more than a sentence has words: a score times this, less the position, has no ties
_NEVER = -(2**40)


def evidence(cells: Cells, wcc: Tensor) -> Tensor:
    """uint8 [cells, channels]."""
    share, mass = (wcc * 255 + 0.5).int()[:, None], put(cells.host.link_mass, cells.device)
    if mass.shape[1]:
        share = torch.cat([(share + mass[:, :2].sum(1, keepdim=True)) // 3, share, mass], 1)
    return share.to(torch.uint8)


def logits(evidence: Tensor) -> Tensor:
    return put(LOGIT, evidence.device)[evidence[:, MEMBERSHIP].long()]


def words_of(tokens: Tensor, shapes: Tensor) -> Tensor:
    """shapes: [..., 4], the cells where a span starts, its gap opens and closes, and it stops. Gives [..., WIDTH]."""
    start, opens, closes, stop = shapes[..., None].unbind(-2)
    cells = start + torch.arange(WIDTH, device=tokens.device)
    in_gap = (cells == opens) & (closes > opens)
    cells = torch.where(cells > opens, cells + closes - opens - 1 + (closes == opens), cells)
    return torch.where(in_gap, GAP, torch.where(cells < stop, tokens[cells.clamp(max=len(tokens) - 1)], NULL))


def proposals(bucket: Bucket, logit: Tensor, max_gap: int, weight: Tensor) -> tuple[Tensor, Tensor]:
    """Their shapes in cells, [rows, PROPOSALS, 4], and their votes, which are 0 for those that do not exist."""
    own, length = logit[bucket.cells] * bucket.real, bucket.real.sum(1, keepdim=True)
    at = torch.arange(own.shape[1], device=own.device)
    sums = torch.nn.functional.pad(own.cumsum(1), (1, 0))
    lowest = (sums[:, :-1] * _PLACES - at).cummin(1).values
    starts = -lowest % _PLACES
    ends = torch.where(bucket.real, (sums[:, 1:] - sums.gather(1, starts)) * _PLACES - at, _NEVER * _PLACES).argmax(
        1, keepdim=True
    )
    start = starts.gather(1, ends)
    stop = torch.minimum(ends + 1, start + MAX_WORDS)
    moves = torch.arange(-REACH, REACH + 1, device=own.device)
    left, right = start + moves.repeat_interleave(len(moves)), stop + moves.repeat(len(moves))
    near = torch.stack([left, right, right, right], 2)

    across = bucket.real & (((at < start - 1) & (at >= start - 1 - max_gap)) | ((at > stop) & (at <= stop + max_gap)))
    other = torch.where(across, own * _PLACES - at, _NEVER).argmax(1, keepdim=True)
    exists = across.gather(1, other) & (own.gather(1, other) > 0)
    positive = torch.nn.functional.pad(own > 0, (1, 1))
    left = other - (positive.gather(1, other) & (other - 1 != stop)).long()
    right = other + 1 + (positive.gather(1, other + 2) & (other + 2 != start)).long()
    first, last = torch.minimum(start, left), torch.maximum(stop, right)
    gapped = torch.stack([first, torch.minimum(stop, right), torch.maximum(start, left), last], 2)
    shapes = torch.cat([near, gapped, torch.stack([first, last, last, last], 2)], 1)

    start, opens, closes, stop = shapes.unbind(2)
    valid = (start >= 0) & (stop > start) & (stop <= length) & (stop - start - closes + opens <= MAX_WORDS)
    valid[:, -2:] &= exists
    shapes = shapes * valid[:, :, None]
    marks = sums.gather(1, shapes.flatten(1)).view(shapes.shape)
    scores = torch.where(valid, marks[..., 1] - marks[..., 0] + marks[..., 3] - marks[..., 2], _NEVER)
    weights = weight[(scores.amax(1, keepdim=True) - scores).clamp_(max=len(weight) - 1)]
    return shapes + bucket.cells[:, :1, None], weights * VOTE // weights.sum(1, keepdim=True)


def propose(cells: Cells, evidence: Tensor, keep: int, max_gap: int, gap_support: Tensor) -> tuple[Candidates, Array]:
    logit, weight = logits(evidence), put(WEIGHT, cells.device)
    found = [(cells.groups.new_empty(0, 4), cells.groups[:0], cells.groups[:0])]
    for bucket in cells.buckets():
        shapes, votes = proposals(bucket, logit, max_gap, weight)
        voted = (votes > 0).nonzero().unbind(1)
        found.append((shapes[voted], votes[voted], cells.groups[bucket.rows[voted[0]]]))
    shapes, votes, groups = (torch.cat(parts) for parts in zip(*found, strict=True))
    words, keys = words_of(cells.tokens, shapes), torch.zeros_like(votes)
    for word in words.unbind(1):
        keys = torch.where(word != NULL, (keys + word + 3) * HASH_BASE, keys)

    numbers = keys.unique(return_inverse=True)[1]  # they rise with the hash, which breaks ties
    distinct, entries, support = (groups * len(keys) + numbers).unique(return_inverse=True, return_counts=True)
    votes = reduced(len(distinct), entries, votes, "sum")
    example = reduced(len(distinct), entries, torch.arange(len(keys), device=cells.device), "amax")
    kept = (shapes[example, 1] == shapes[example, 2]) | (support >= gap_support[groups[example]])
    example, votes = example[kept], votes[kept]
    order, places = best_per_group(groups[example], votes)
    example, votes = example[order], votes[order]
    kept = (places < keep) & (votes * PRUNE >= votes[torch.arange(len(votes), device=cells.device) - places])
    return cells.candidates(groups[example[kept]], words[example[kept]]), get(votes[kept]) / VOTE
