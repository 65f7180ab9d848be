"""Voting, with an item for each occurrence.

Each occurrence brings _SLOTS places to its expression's hash table, and adds its votes there. Where a span lands
depends on the order of the items, but its votes and its hash do not, and those alone rank it.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import torch
from torch import Tensor

from ..arrays import GAP, WIDTH, Candidates
from ..device.cells import Cells
from ..device.launch import Reads, Writes, fused
from ..jit import atomic_add, atomic_max, claim, inner, signed, unsigned
from ..scoring import PROPOSALS, PRUNE, VOTE
from .cpu import CLOSE, OPEN, SCORE, START, STOP, key_of, proposals_of, share_vote

_SLOTS = 32  # more than an occurrence has proposals
_VOTE_BITS = 32  # of a tally; the rest counts the occurrences that voted


class _Voting(NamedTuple):
    expression_offsets: Reads  # offsets of each expression's occurrences
    expressions: Reads  # of each occurrence
    tokens: Reads
    offsets: Reads
    evidence: Reads
    max_gap: int
    gap_support: Reads
    keep: int
    sums: Writes  # int32 per cell
    proposals: Writes  # int32 [occurrences, PROPOSALS + 1, 5]
    keys: Writes  # per slot; 0 if it is free
    tallies: Writes
    owners: Writes  # per slot, the proposal that claimed it
    most: Writes  # per expression, the votes of its best span
    sizes: Writes  # per expression, the spans that are not pruned
    listed: Writes  # their slots, from the start of its table on


class _Listing(NamedTuple):
    expression_offsets: Reads
    tokens: Reads
    keep: int
    proposals: Reads
    tallies: Reads
    owners: Reads
    listed: Reads
    bounds: Reads  # of each expression's candidates
    words: Writes
    votes: Writes


@fused(_Voting)
def _spans_vote(row: int, batch: _Voting) -> None:
    first, end, proposals = batch.offsets[row] + 1, batch.offsets[row + 1], batch.proposals[row]
    count = proposals_of(batch.evidence, first, end, batch.max_gap, batch.sums[first - 1 : end], proposals)
    share_vote(proposals, count)
    expression = batch.expressions[row]
    start, stop = _SLOTS * batch.expression_offsets[expression], _SLOTS * batch.expression_offsets[expression + 1]
    for k in range(count):
        if proposals[k, SCORE]:
            key = key_of(batch.tokens, proposals, k) or 1
            slot = start + ((key >> 33 & 0x7FFFFFFF) * (stop - start) >> 31)
            holder = claim(batch.keys, slot, key)
            while holder and holder != key:
                slot = slot + 1 if slot + 1 < stop else start
                holder = claim(batch.keys, slot, key)
            if not holder:
                batch.owners[slot] = row * _SLOTS + k
            atomic_add(batch.tallies, slot, 1 << _VOTE_BITS | proposals[k, SCORE])


@fused(_Voting)
def _spans_settle(slot: int, batch: _Voting) -> None:
    """Leaves the votes alone in the tally, and none to a gapped span that too few occurrences voted for."""
    if batch.keys[slot]:
        expression, tally, owner = batch.expressions[slot // _SLOTS], batch.tallies[slot], batch.owners[slot]
        shape = batch.proposals[owner // _SLOTS, owner % _SLOTS]
        weak = shape[CLOSE] > shape[OPEN] and tally >> _VOTE_BITS < batch.gap_support[expression]
        batch.tallies[slot] = votes = 0 if weak else tally & (2**_VOTE_BITS - 1)
        if votes > batch.most[expression]:
            atomic_max(batch.most, expression, votes)


@fused(_Voting)
def _spans_prune(slot: int, batch: _Voting) -> None:
    expression, votes = batch.expressions[slot // _SLOTS], batch.tallies[slot]
    if votes and votes * PRUNE >= batch.most[expression]:
        batch.listed[_SLOTS * batch.expression_offsets[expression] + atomic_add(batch.sizes, expression, 1)] = slot


@inner
def _is_better(batch: _Voting, slot: int, other: int) -> bool:
    votes, other_votes = batch.tallies[unsigned(slot)], batch.tallies[unsigned(other)]
    return votes > other_votes or (votes == other_votes and batch.keys[unsigned(slot)] < batch.keys[unsigned(other)])


@fused(_Voting)
def _spans_choose(expression: int, batch: _Voting) -> None:
    """Brings the best `keep` to the front of its list, in order."""
    start, size, listed = _SLOTS * batch.expression_offsets[expression], batch.sizes[expression], batch.listed
    for k in range(1, size):
        slot, place = signed(listed[start + k]), min(k, batch.keep)
        while place and _is_better(batch, slot, signed(listed[start + place - 1])):
            listed[start + place] = listed[start + place - 1]
            place -= 1
        listed[start + place] = slot
    batch.sizes[expression] = min(size, batch.keep)


@fused(_Listing)
def _spans_list(item: int, batch: _Listing) -> None:
    expression, place = item // batch.keep, item % batch.keep
    candidate = batch.bounds[expression] + place
    if candidate < batch.bounds[expression + 1]:
        slot, column = batch.listed[_SLOTS * batch.expression_offsets[expression] + place], 0
        shape = batch.proposals[batch.owners[slot] // _SLOTS, batch.owners[slot] % _SLOTS]
        for at in range(shape[START], shape[STOP]):
            if not shape[OPEN] < at < shape[CLOSE]:
                batch.words[candidate, column] = GAP if at == shape[OPEN] else batch.tokens[at]
                column += 1
        batch.votes[candidate] = batch.tallies[slot]


def propose(cells: Cells, evidence: Tensor, keep: int, max_gap: int, gap_support: Tensor) -> tuple[Candidates, Tensor]:
    device, expression_offsets, slots = cells.device, cells.occurrences.expression_offsets, _SLOTS * cells.count
    proposals = cells.tokens.new_empty(cells.count, PROPOSALS + 1, 5)
    owners, listed = cells.tokens.new_empty(2, slots)
    (keys, tallies), (most, sizes) = (
        expression_offsets.new_zeros(2, slots),
        expression_offsets.new_zeros(2, cells.expressions),
    )
    given = (
        expression_offsets,
        cells.expression_of,
        cells.tokens,
        cells.offsets,
        evidence,
        max_gap,
        gap_support.long(),
        keep,
    )
    voting = _Voting(*given, torch.empty_like(cells.tokens), proposals, keys, tallies, owners, most, sizes, listed)
    _spans_vote(cells.count, voting)
    _spans_settle(slots, voting)
    _spans_prune(slots, voting)
    _spans_choose(cells.expressions, voting)

    room, bounds = min(keep * cells.expressions, PROPOSALS * cells.count), device.offsets_of(sizes)
    words, votes = cells.tokens.new_zeros(room, WIDTH), device.zeros(room)
    listing = _Listing(expression_offsets, cells.tokens, keep, proposals, tallies, owners, listed, bounds, words, votes)
    _spans_list(keep * cells.expressions, listing)
    bounds[-1:].fill_(room)  # the last expression has the dead rows
    found: Any = bounds, words
    return Candidates(*found), votes.double() / VOTE
