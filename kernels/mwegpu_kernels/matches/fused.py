"""Matching with items that each try some candidates in one sentence.

An occurrence has _LANES items, which share its expression's candidates. So a warp reads one sentence, and adds to the
sums of neighbouring candidates. A candidate counts the words beside it in a hash table of its own.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import torch
from torch import Tensor

from ..arrays import NULL, WIDTH
from ..device.cells import Cells
from ..device.launch import Reads, Writes, fused
from ..host.hashing import extend
from ..jit import atomic_add, atomic_max, claim, inner, signed, unsigned
from ..scoring import (
    AFTER,
    BEFORE,
    CHANNELS_AT,
    FILLER_SAME,
    FIRST,
    HITS,
    INSIDE,
    LAST,
    LEFT_SAME,
    LEFT_WORD,
    LOGIT,
    MEMBERSHIP,
    PER_CHANNEL,
    RIGHT_SAME,
    RIGHT_WORD,
    SHARE,
    WEAKEST,
    Places,
)
from .cpu_places import next_match

_LANES = 32
_LEFT, _RIGHT, _FILLER, _CONTEXTS = range(4)
_SLOTS = _CONTEXTS + 1  # of a candidate's table, for each occurrence
_COUNT_BITS = 20  # of a slot; the rest is the context
_LAST_WORD = 2**31 - 1


class _Summing(NamedTuple):
    offsets: Reads
    evidence: Reads
    wholes: Writes  # int32 [occurrences, channels]: the sums over the sentence


class _Tallying(NamedTuple):
    expressions: Reads  # of each occurrence
    nth: Reads
    tokens: Reads
    offsets: Reads
    bounds: Reads  # of each expression's candidates
    words: Reads  # flat [candidates, WIDTH]
    max_gap: int
    evidence: Reads  # without channels if only the hits are wanted
    wholes: Reads
    tries: Reads  # offsets: for each candidate, one for each occurrence of its expression
    contexts: Writes  # the hash tables
    commonest: Writes  # flat [_CONTEXTS, candidates]: a count, and then the word, so that the lower word is the larger
    sums: Writes  # int32, flat [rows of `scoring`, candidates]


class _Placing(NamedTuple):
    expressions: Reads
    expression_offsets: Reads
    tokens: Reads
    offsets: Reads
    bounds: Reads
    words: Reads
    max_gap: int
    tries: Reads
    good: Writes
    starts: Writes
    gaps: Writes


@inner
def _count_context(batch: _Tallying, candidate: int, kind: int, word: int) -> None:
    start, stop, key = _SLOTS * batch.tries[candidate], _SLOTS * batch.tries[candidate + 1], word << 2 | kind
    slot = start + ((extend(signed(0), key) >> 33 & 0x7FFFFFFF) * (stop - start) >> 31)
    holder = claim(batch.contexts, slot, key << _COUNT_BITS)
    while holder and holder >> _COUNT_BITS != key:
        slot = slot + 1 if slot + 1 < stop else start
        holder = claim(batch.contexts, slot, key << _COUNT_BITS)
    count = (atomic_add(batch.contexts, slot, 1) & (2**_COUNT_BITS - 1)) + 1
    place, merit = kind * (len(batch.tries) - 1) + candidate, count << 32 | (_LAST_WORD - word) & _LAST_WORD
    if merit > batch.commonest[place]:  # counts only rise, so the largest that any item sees is the last
        atomic_max(batch.commonest, place, merit)


@inner
def _describe(batch: _Tallying, row: int, candidate: int, match: Any) -> None:
    (start, opens, closes, stop), evidence, size = match, batch.evidence, len(batch.tries) - 1
    for channel in range(evidence.shape[1]):
        inside, weakest = 0, 255
        for at in range(start, stop):
            if at < opens or at >= closes:
                value = signed(evidence[unsigned(at), channel])
                inside, weakest = inside + value, min(weakest, value)
        first = (CHANNELS_AT + PER_CHANNEL * channel) * size + candidate
        atomic_add(batch.sums, first + INSIDE * size, inside)
        atomic_add(batch.sums, first + SHARE * size, 255 * inside // max(batch.wholes[row, channel], 1))
        atomic_add(batch.sums, first + FIRST * size, signed(evidence[unsigned(start), channel]))
        atomic_add(batch.sums, first + LAST * size, signed(evidence[unsigned(stop - 1), channel]))
        atomic_add(batch.sums, first + BEFORE * size, signed(evidence[unsigned(start - 1), channel]))
        atomic_add(batch.sums, first + AFTER * size, signed(evidence[unsigned(stop), channel]))
        atomic_add(batch.sums, first + WEAKEST * size, weakest)
    filler = signed(0)
    for at in range(opens, closes):
        filler = extend(filler, signed(batch.tokens[at]))
    for kind in range(_CONTEXTS):
        word = (
            filler >> 23 & (2**40 - 1)
            if kind == _FILLER
            else signed(batch.tokens[stop if kind == _RIGHT else start - 1])
        )
        if word != NULL:
            _count_context(batch, candidate, kind, word)


@fused(_Summing)
def _matches_wholes(item: int, batch: _Summing) -> None:
    row, channel, total = item // batch.evidence.shape[1], item % batch.evidence.shape[1], 0
    for cell in range(batch.offsets[row], batch.offsets[row + 1]):
        total += signed(batch.evidence[unsigned(cell), channel])
    batch.wholes[row, channel] = total


@fused(_Tallying)
def _matches_tally(item: int, batch: _Tallying) -> None:
    row, lane, described = item // _LANES, item % _LANES, batch.evidence.shape[1] > 0
    expression, end = batch.expressions[row], batch.offsets[row + 1]
    for candidate in range(batch.bounds[expression] + lane, batch.bounds[expression + 1], _LANES):
        best = match = next_match(batch.tokens, batch.offsets[row] + 1, end, batch.words, candidate, batch.max_gap)
        count, highest = 0, -(1 << 40)
        while match[0] >= 0:
            score, count = 0, count + 1
            for at in range(match[0], match[3] if described else 0):
                score += LOGIT[batch.evidence[unsigned(at), MEMBERSHIP]] if at < match[1] or at >= match[2] else 0
            if score > highest:
                highest, best = score, match
            match = next_match(batch.tokens, match[0] + 1, end, batch.words, candidate, batch.max_gap)
        if count > batch.nth[row]:
            atomic_add(batch.sums, HITS * (len(batch.words) // WIDTH) + candidate, 1)
            if described:
                _describe(batch, row, candidate, best)


@fused(_Placing)
def _matches_place(item: int, batch: _Placing) -> None:
    row, lane = item // _LANES, item % _LANES
    expression, first, end = batch.expressions[row], batch.offsets[row] + 1, batch.offsets[row + 1]
    for candidate in range(batch.bounds[expression] + lane, batch.bounds[expression + 1], _LANES):
        start, opens, closes, _ = next_match(batch.tokens, first, end, batch.words, candidate, batch.max_gap)
        at = batch.tries[candidate] + row - batch.expression_offsets[expression]
        batch.good[at], batch.starts[at], batch.gaps[at] = start >= 0, max(start, first), closes - opens


def _tries(cells: Cells, candidates: Any) -> Tensor:
    owners = cells.device.owners(candidates.offsets, len(candidates.words))
    return cells.device.offsets_of(cells.occurrences.expression_offsets.diff()[owners])


def tally(cells: Cells, candidates: Any, max_gap: int, evidence: Tensor | None) -> Tensor:
    device, size, tries, slots = cells.device, len(candidates.words), cells.device.zeros(1), 0
    if evidence is None:
        evidence = torch.zeros(0, 0, dtype=torch.uint8, device=device.device)
    else:
        tries = _tries(cells, candidates)
        slots = _SLOTS * int(device.get(tries[-1:])[0][0])
    channels = evidence.shape[1]
    wholes, commonest = cells.tokens.new_empty(cells.count, channels), tries.new_zeros(_CONTEXTS, size)
    sums = cells.tokens.new_zeros(CHANNELS_AT + PER_CHANNEL * channels if channels else 1, size)
    _matches_wholes(wholes.numel(), _Summing(cells.offsets, evidence, wholes))
    sentences = (cells.expression_of, cells.occurrences.nth, cells.tokens, cells.offsets)
    asked = (candidates.offsets, candidates.words.reshape(-1), max_gap, evidence, wholes, tries)
    tallying = _Tallying(*sentences, *asked, device.zeros(slots), commonest.view(-1), sums.view(-1))
    _matches_tally(_LANES * cells.count, tallying)
    if channels:
        counts, words = commonest >> 32, (_LAST_WORD - (commonest & _LAST_WORD)) * (commonest > 0)
        sums[LEFT_WORD], sums[LEFT_SAME], sums[FILLER_SAME] = words[_LEFT], counts[_LEFT], counts[_FILLER]
        sums[RIGHT_WORD], sums[RIGHT_SAME] = words[_RIGHT], counts[_RIGHT]
    return sums


def first_places(cells: Cells, candidates: Any, max_gap: int) -> Places:
    device, tries = cells.device, _tries(cells, candidates)
    total, used = device.get(tries[-1:], (candidates.words != NULL).any(0))
    good, (starts, gaps) = device.zeros(int(total[0]), "bool"), tries.new_empty(2, int(total[0]))
    sentences = (cells.expression_of, cells.occurrences.expression_offsets, cells.tokens, cells.offsets)
    placing = _Placing(*sentences, candidates.offsets, candidates.words.reshape(-1), max_gap, tries, good, starts, gaps)
    _matches_place(_LANES * cells.count, placing)
    found: Any = tries, good, starts, gaps, int(used.sum())
    return Places(*found)
