"""One pass over each sentence, with the candidates chained by their first words."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..arrays import GAP, NULL, WIDTH, Array, Candidates, Side
from ..channels import CHANNELS, add_to, lesser, plus, read, share
from ..host.hashing import capacity, extend, intern
from ..jit import inner, jit, leaf, signed, unsigned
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
    Occurrences,
)
from ..search.suffixes import close_gap, compare, part_end
from ..spans.cpu import Evidence

# What is known of a candidate: where its parts end in the flat words, and its matches in this occurrence.
_SPLIT, _END, _NEXT, _ROW, _COUNT, _SCORE, _START, _OPEN, _CLOSE, _STOP, _STATE = range(11)
_LEFT, _RIGHT, _FILLER = range(3)


def tally(occurrences: Occurrences, candidates: Candidates, max_gap: int, evidence: Evidence | None) -> Array:
    cells, channels = (np.zeros(CHANNELS, np.uint8), 0) if evidence is None else evidence
    out = np.zeros((CHANNELS_AT + PER_CHANNEL * channels if channels else 1, len(candidates.words)), np.int32)
    words = np.ascontiguousarray(candidates.words).reshape(-1)
    flat = Candidates(candidates.offsets, words)
    _tally(
        occurrences.expression_offsets,
        occurrences.nth,
        occurrences.target,
        flat,
        max_gap,
        Evidence(cells, channels),
        out,
    )
    return out


@inner
def _describe(state: Array, k: int, whole: Any, evidence: Array, channels: int, sums: Array) -> None:
    """whole: the channels' sums over the sentence. sums: flat [candidates, PER_CHANNEL, CHANNELS]."""
    start, opens, closes, stop = state[k, _START], state[k, _OPEN], state[k, _CLOSE], state[k, _STOP]
    inside = weakest = first = read(evidence, start * channels)
    for at in range(start + 1, stop):
        if at < opens or at >= closes:
            word = read(evidence, at * channels)
            inside, weakest = plus(inside, word), lesser(weakest, word)
    row = k * PER_CHANNEL
    add_to(sums, (row + INSIDE) * CHANNELS, inside)
    add_to(sums, (row + SHARE) * CHANNELS, share(inside, whole))
    add_to(sums, (row + FIRST) * CHANNELS, first)
    add_to(sums, (row + LAST) * CHANNELS, read(evidence, (stop - 1) * channels))
    add_to(sums, (row + BEFORE) * CHANNELS, read(evidence, (start - 1) * channels))
    add_to(sums, (row + AFTER) * CHANNELS, read(evidence, stop * channels))
    add_to(sums, (row + WEAKEST) * CHANNELS, weakest)


@leaf
def _commonest(contexts: Array, k: int, side: int, hits: int, dense: Array) -> tuple[int, int]:
    """The word and its count; NULL never counts, and a tie goes to the lower id."""
    word, most = 0, 0
    for hit in range(hits):
        dense[unsigned(contexts[k, hit, side])] += 1
    for hit in range(hits):
        other = contexts[k, hit, side]
        if other != NULL and (dense[other] > most or (dense[other] == most and other < word)):
            word, most = other, dense[other]
        dense[other] = 0
    return word, most


@jit
def _tally(
    expression_offsets: Array,
    nth: Array,
    target: Side,
    candidates: Candidates,
    max_gap: int,
    of_cells: Evidence,
    out: Array,
) -> None:
    """The first three are those of `Occurrences`. The candidates' words are flat. out: as `matches` gives."""
    (tokens, offsets, size), (bounds, words), (evidence, channels) = target, candidates, of_cells
    widest = longest = 1
    for expression in range(len(expression_offsets) - 1):
        widest = max(widest, bounds[expression + 1] - bounds[expression])
        longest = max(longest, expression_offsets[expression + 1] - expression_offsets[expression] if channels else 0)
    heads = np.zeros(size, np.int32)  # per first word: 1 + the first candidate of a chain
    dense = np.zeros(max(size, longest + 1), np.int32)
    state, touched = np.empty((widest, _STATE), np.int64), np.empty(widest, np.int64)
    contexts, sums = np.empty((widest, longest, 3), np.int64), np.zeros(widest * PER_CHANNEL * CHANNELS, np.int32)
    slots, keys = np.empty(capacity(longest), np.int32), np.empty(longest, np.int64)
    for expression in range(len(expression_offsets) - 1):
        first, count = bounds[expression], bounds[expression + 1] - bounds[expression]
        for k in range(count):
            begin = (first + k) * WIDTH
            split = part_end(words, begin, begin + WIDTH)
            gapped = split < begin + WIDTH and words[split] == GAP
            state[k, _SPLIT], state[k, _END] = (
                split,
                part_end(words, split + 1, begin + WIDTH) if gapped else split,
            )
            state[k, _NEXT], state[k, _ROW], heads[words[begin]] = heads[words[begin]], -1, k + 1
        for row in range(expression_offsets[expression], expression_offsets[expression + 1] if count else 0):
            found = 0
            for start in range(offsets[row] + 1, offsets[row + 1]):
                link = signed(heads[unsigned(tokens[unsigned(start)])])
                while link:
                    k = link - 1
                    link, begin, split, end = (
                        state[k, _NEXT],
                        (first + k) * WIDTH,
                        state[k, _SPLIT],
                        state[k, _END],
                    )
                    if compare(tokens, start + 1, words, begin + 1, split):
                        continue
                    opens = closes = stop = start + split - begin
                    if end > split:
                        closes = close_gap(tokens, opens, words, split + 1, end, max_gap)
                        if closes < 0:
                            continue
                        stop = closes + end - split - 1
                    if state[k, _ROW] != row:
                        state[k, _ROW], state[k, _COUNT], state[k, _SCORE] = row, 0, -(1 << 40)
                        touched[found], found = k, found + 1
                    state[k, _COUNT] += 1
                    if channels:
                        score = 0
                        for at in range(start, stop):
                            if at < opens or at >= closes:
                                score += LOGIT[evidence[unsigned(at * channels + MEMBERSHIP)]]
                        if score > state[k, _SCORE]:
                            state[k, _SCORE], state[k, _START], state[k, _STOP] = score, start, stop
                            state[k, _OPEN], state[k, _CLOSE] = opens, closes
            whole = read(evidence, offsets[row] * channels)
            for cell in range(offsets[row] + 1, offsets[row + 1] if channels else 0):
                whole = plus(whole, read(evidence, cell * channels))
            for visit in range(found):
                k = touched[visit]
                if state[k, _COUNT] <= nth[row]:
                    continue
                hit = out[HITS, first + k]
                out[HITS, first + k] += 1
                if channels:
                    _describe(state, k, whole, evidence, channels, sums)
                    filler = signed(0)
                    for at in range(state[k, _OPEN], state[k, _CLOSE]):
                        filler = extend(filler, tokens[at] + 0)
                    contexts[k, hit, _LEFT], contexts[k, hit, _RIGHT] = (
                        tokens[state[k, _START] - 1],
                        tokens[state[k, _STOP]],
                    )
                    contexts[k, hit, _FILLER] = filler
        for channel in range(channels):
            for value in range(PER_CHANNEL):
                for k in range(count):
                    held = sums[unsigned((k * PER_CHANNEL + value) * CHANNELS + channel)]
                    out[unsigned(CHANNELS_AT + channel * PER_CHANNEL + value), unsigned(first + k)] = held
        for at in range(count * PER_CHANNEL * CHANNELS if channels else 0):
            sums[at] = 0
        for k in range(count):
            heads[words[(first + k) * WIDTH]] = 0
            if not channels:
                continue
            row, hits = first + k, out[HITS, first + k] + 0
            out[LEFT_WORD, row], out[LEFT_SAME, row] = _commonest(contexts, k, signed(_LEFT), hits, dense)
            out[RIGHT_WORD, row], out[RIGHT_SAME, row] = _commonest(contexts, k, signed(_RIGHT), hits, dense)
            if state[k, _END] > state[k, _SPLIT]:
                room, used = capacity(hits), 0
                for slot in range(room):
                    slots[slot] = -1
                for hit in range(hits):
                    contexts[k, hit, _FILLER] = 1 + intern(slots, room, keys, used, contexts[k, hit, _FILLER])
                    used = max(used, contexts[k, hit, _FILLER])
                out[FILLER_SAME, row] = _commonest(contexts, k, signed(_FILLER), hits, dense)[1]
