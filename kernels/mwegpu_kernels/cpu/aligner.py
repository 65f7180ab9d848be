"""The expectation step and decoding of the diagonal model and the HMM, both directions in one pass.

Pairs of like lengths are taken LANES at a time. Each cell's slot is looked up once, in a hash table per
source word, and serves both directions. Counts are added atomically, in fixed point.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..aligning import COUNT, HMM, LIKELIHOOD, POSTERIOR, SMALLEST_COUNT, SMALLEST_POSTERIOR, SUMS, UNIFORM, Counts, Parameters
from ..arrays import Array, Ragged, Side, concatenate, offsets_of, slices
from ..backend import Resources
from ..host import text
from ..jit import atomic_add, jit, leaf, prefetch, unsigned
from ..threads import run_all
from . import diagonal, hmm
from .lanes import LANES

_TASK_CELLS = 2**21
_INDEPENDENT, _AGREEING, _DECODING = range(3)


class Aligner:
    def __init__(self, support: Ragged, resources: Resources) -> None:
        self._resources, self._slots = resources, len(support.values)
        sizes = 2 ** np.ceil(np.log2(2.0 * np.append(support.lengths(), 0) + 1)).astype(np.int64)
        self._rows = offsets_of(sizes)  # one more row, which is empty, serves unknown words
        self._hashed = resources.empty(self._rows[-1], np.int64)
        self._hashed.fill(-1)
        _hash_rows(*support, self._rows, self._hashed)

    def _tasks(self, source: Side, target: Side) -> Iterator[Array]:
        first, second = source.lengths(), target.lengths()
        order = np.lexsort((second, first))
        order = order[(first[order] > 0) & (second[order] > 0)]
        for start, stop in slices((first[order] + 1) * (second[order] + 1), _TASK_CELLS):
            yield order[start:stop]

    def _run(
        self, source: Side, target: Side, parameters: Parameters, mode: int, pairs: Array, counts: Array
    ) -> tuple[Array, Array, Ragged]:
        sums, scores, ends = np.zeros((2, SUMS), np.int64), np.zeros((len(pairs), 2)), np.zeros(len(pairs) + 1, np.int64)
        room = 0
        if mode == _DECODING:
            first, second = (side.offsets[pairs + 1] - side.offsets[pairs] for side in (source, target))
            room = np.minimum(first * second, int(1 / SMALLEST_POSTERIOR + 2) * (first + second)).sum()
        links = np.empty(room, np.int64)
        _align(*source[:2], *target[:2], pairs, self._rows, self._hashed, *parameters, mode, counts, sums, scores, links, ends)
        return sums, scores, Ragged(links[: ends[-1]].copy(), ends)

    def expect(self, source: Side, target: Side, parameters: Parameters, agree: bool) -> Counts:
        counts = self._resources.empty(2 * self._slots + 2, np.int64)
        counts.fill(0)
        mode = _AGREEING if agree else _INDEPENDENT
        tasks = self._tasks(source, target)
        sums = run_all(lambda pairs: self._run(source, target, parameters, mode, pairs, counts)[0], tasks, self._resources.threads)
        return Counts(counts.reshape(-1, 2), sum(sums, np.zeros((2, SUMS), np.int64)))

    def decode(self, source: Side, target: Side, parameters: Parameters) -> tuple[Ragged, Array]:
        tasks, none = list(self._tasks(source, target)), np.empty(0, np.int64)
        done = run_all(lambda pairs: self._run(source, target, parameters, _DECODING, pairs, none), tasks, self._resources.threads)
        scores, rows = np.zeros((len(source.offsets) - 1, 2)), np.zeros(len(source.offsets) - 1, np.int64)
        order = np.concatenate([none, *tasks])
        rows[order] = 1 + np.arange(len(order))
        scores[order] = np.concatenate([np.empty((0, 2)), *(result[1] for result in done)])
        links = concatenate([Ragged(none, np.zeros(2, np.int64)), *(result[2] for result in done)])
        done.clear()
        return text.take(links, rows), scores


@leaf
def _home(word: int) -> int:
    return (word * 0x9E3779B1 & 0xFFFFFFFF) * 0x85EBCA6B >> 28


@leaf
def _hash_rows(words: Array, offsets: Array, rows: Array, hashed: Array) -> None:
    """An entry is its word in the high half and its slot in the low half."""
    for row in range(len(offsets) - 1):
        mask = rows[row + 1] - rows[row] - 1
        for slot in range(offsets[row], offsets[row + 1]):
            at = _home(words[slot] + 0) & mask
            while hashed[rows[row] + at] >= 0:
                at = (at + 1) & mask
            hashed[rows[row] + at] = (words[slot] + 0) << 32 | slot


@leaf
def _find_slots(
    source: Array, first: int, n: int, target: Array, second: int, m: int, rows: Array, hashed: Array,
    missing: int, homes: Array, slots: Array, base: int,
) -> None:
    for j in range(m + 1):
        homes[j] = _home(target[second + j] + 0)
    for i in range(n + 1):
        start = rows[source[first + i]]
        mask = rows[source[first + i] + 1] - start - 1
        ahead = rows[source[first + min(i + 1, n)]]
        mask_ahead = rows[source[first + min(i + 1, n)] + 1] - ahead - 1
        for j in range(m + 1):
            word, at = target[unsigned(second + j)], homes[unsigned(j)] & mask
            prefetch(hashed, ahead + (homes[unsigned(j)] & mask_ahead))
            entry = hashed[unsigned(start + at)]
            while (entry >> 32 != word) & (entry >= 0):
                at = (at + 1) & mask
                entry = hashed[unsigned(start + at)]
            slots[unsigned(base + i * (m + 1) + j)] = entry & 0xFFFFFFFF if entry >= 0 else missing


@leaf
def _emissions(
    slots: Array, base: int, n: int, m: int, height: int, width: int, lane: int, probs: Array, forward: Array, reverse: Array
) -> None:
    for i in range(height):
        at, filled = i * width * LANES + lane, m + 1 if i <= n else 0
        for j in range(filled):
            slot = unsigned(slots[unsigned(base + i * (m + 1) + j)])
            forward[unsigned(at + j * LANES)], reverse[unsigned(at + j * LANES)] = probs[slot, 0], probs[slot, 1]
        for j in range(filled, width):
            forward[unsigned(at + j * LANES)], reverse[unsigned(at + j * LANES)] = i <= n, j <= m


@leaf
def _count(
    slots: Array, base: int, n: int, m: int, width: int, lane: int, forward: Array, reverse: Array, agree: bool, counts: Array
) -> None:
    """With agreement, a pair of words counts the product of its two posteriors (Liang et al. 2006)."""
    for i in range(n + 1):
        for j in range(m + 1):
            at = unsigned((i * width + j) * LANES + lane)
            first, second = forward[at] if j else np.float32(0), reverse[at] if i else np.float32(0)
            if agree and i and j:
                first = second = first * second
            if max(first, second) >= SMALLEST_COUNT:
                slot = 2 * np.int64(slots[unsigned(base + i * (m + 1) + j)])
                if first >= SMALLEST_COUNT:
                    atomic_add(counts, slot, np.int64(first * np.float32(COUNT)))
                if second >= SMALLEST_COUNT:
                    atomic_add(counts, slot + 1, np.int64(second * np.float32(COUNT)))


@leaf
def _likeliest(cells: Array, state_stride: int, step_stride: int, states: int, steps: int, lane: int, best: Array) -> None:
    """For each step the first state of highest posterior, at the precision that links are stored in."""
    for j in range(1, steps + 1):
        highest = -1
        for i in range(states + 1):
            value = np.int64(cells[unsigned((i * state_stride + j * step_stride) * LANES + lane)] * np.float32(POSTERIOR) + 0.5)
            if value > highest:
                highest, best[j] = value, i


@leaf
def _list_links(n: int, m: int, width: int, lane: int, forward: Array, reverse: Array, best: Array, links: Array, used: int) -> int:
    for i in range(1, n + 1):
        for j in range(1, m + 1):
            at = unsigned((i * width + j) * LANES + lane)
            if max(forward[at], reverse[at]) >= SMALLEST_POSTERIOR or best[0, j] == i or best[1, i] == j:
                first = 2 * min(np.int64(forward[at] * np.float32(POSTERIOR) + 0.5), POSTERIOR) + (best[0, j] == i)
                second = 2 * min(np.int64(reverse[at] * np.float32(POSTERIOR) + 0.5), POSTERIOR) + (best[1, i] == j)
                links[used] = (i - 1) << 48 | (j - 1) << 32 | first << 16 | second
                used += 1
    return used


@jit
def _align(
    source: Array, source_offsets: Array, target: Array, target_offsets: Array, pairs: Array, rows: Array, hashed: Array,
    kind: int, directions: tuple[bool, bool], probs: Array, null: Array, tension: Array, jumps: Array,
    mode: int, counts: Array, sums: Array, scores: Array, links: Array, ends: Array,
) -> None:
    tallest = widest = 0
    for pair in pairs:
        tallest = max(tallest, source_offsets[pair + 1] - source_offsets[pair])
        widest = max(widest, target_offsets[pair + 1] - target_offsets[pair])
    area, longest = tallest * widest, max(tallest, widest)
    row = longest + 2 * hmm.MARGIN
    slots, homes = np.empty(area * LANES, np.uint32), np.empty(longest, np.int64)
    cells, scratch = np.zeros((2, area * LANES), np.float32), np.empty((2, area * LANES), np.float32)
    work, active = np.empty(hmm.WORK_ROWS * row * LANES, np.float32), np.empty(longest * LANES, np.float32)
    lengths, best = np.zeros((2, LANES), np.int64), np.zeros((2, longest), np.int64)
    lane_sums, likelihood = np.empty(SUMS * LANES, np.float32), np.empty(LANES, np.float64)
    forward, reverse = cells[0], cells[1]
    for start in range(0, len(pairs), LANES):
        lanes, height, width = min(LANES, len(pairs) - start), 0, 0
        for lane in range(LANES):
            pair = pairs[start + min(lane, lanes - 1)]
            lengths[0, lane] = source_offsets[pair + 1] - source_offsets[pair] - 1
            lengths[1, lane] = target_offsets[pair + 1] - target_offsets[pair] - 1
            height, width = max(height, lengths[0, lane] + 1), max(width, lengths[1, lane] + 1)
        for lane in range(LANES):
            pair, n, m = pairs[start + min(lane, lanes - 1)], lengths[0, lane], lengths[1, lane]
            base = min(lane, lanes - 1) * height * width
            if lane < lanes:
                first, second = source_offsets[pair], target_offsets[pair]
                _find_slots(source, first, n, target, second, m, rows, hashed, len(probs) - 1, homes, slots, base)
            _emissions(slots, base, n, m, height, width, lane, probs, forward, reverse)

        for side in range(2):
            own = cells[side]
            if not directions[side]:
                for at in range(height * width * LANES):
                    own[at] = 0.0
                continue
            states, steps = (height - 1, width - 1) if side == 0 else (width - 1, height - 1)
            strides = (width, 1) if side == 0 else (1, width)
            for at in range((steps + 1) * LANES):
                active[at] = at // LANES <= lengths[1 - side, at % LANES]
            for at in range(SUMS * LANES):
                lane_sums[at] = likelihood[at % LANES] = 0.0
            if kind == HMM:
                hmm.posteriors(
                    own, strides[0], strides[1], states, steps, lengths[side], active, jumps[side], null[side],
                    work, row, scratch[0], scratch[1], lane_sums, likelihood,
                )
            else:
                diagonal.posteriors(
                    own, strides[0], strides[1], states, steps, lengths[side], lengths[1 - side], active,
                    0.0 if kind == UNIFORM else tension[side], null[side], kind == UNIFORM, work, row, lane_sums, likelihood,
                )
            for lane in range(lanes):
                scores[start + lane, side] = likelihood[lane]
                sums[side, LIKELIHOOD] += np.int64(likelihood[lane] * COUNT)
                for column in range(SUMS):
                    sums[side, column] += np.int64(lane_sums[column * LANES + lane] * np.float32(COUNT))

        for lane in range(lanes):
            n, m = lengths[0, lane], lengths[1, lane]
            if mode != _DECODING:
                _count(slots, lane * height * width, n, m, width, lane, forward, reverse, mode == _AGREEING, counts)
                continue
            _likeliest(forward, width, np.int64(1), n, m, lane, best[0])
            _likeliest(reverse, np.int64(1), width, m, n, lane, best[1])
            ends[start + lane + 1] = _list_links(n, m, width, lane, forward, reverse, best, links, ends[start + lane])
