"""The expectation step and decoding of the diagonal model and the HMM, both directions in one pass.

Pairs of like lengths are taken LANES at a time. Each cell's slot is looked up once and serves both
directions. A source word has a bitmap of its frequent target words with running counts, so nearly every
look-up is one load and no branch; the rest are searched. As far as memory allows, later passes reuse the
slots, as 16-bit places in their rows. Counts are added atomically, in fixed point.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..aligning import (
    COUNT,
    HMM,
    LIKELIHOOD,
    POSTERIOR,
    SMALLEST_COUNT,
    SMALLEST_POSTERIOR,
    SUMS,
    UNIFORM,
    Counts,
    Parameters,
)
from ..arrays import Array, Ragged, Side, concatenate, offsets_of, slices
from ..backend import Resources
from ..host import text
from ..host.tables import find
from ..jit import atomic_add, count_bits, inner, jit, leaf, prefetch, signed, unsigned
from ..threads import run_all
from . import diagonal, hmm
from .lanes import LANES, load, splat, store

_TASK_CELLS = 2**21
_REMEMBERED_BYTES = 3 * 2**28  # without a budget
_TOO_FAR, _UNLISTED, _PADDING = range(2**16 - 3, 2**16)  # in place of a slot's place
_INDEPENDENT, _AGREEING, _DECODING = range(3)


@dataclass
class _Task:
    pairs: Array
    places: Array  # uint16, for each cell of each group of LANES pairs; empty if they are not remembered
    known: bool = False


class Aligner:
    def __init__(self, support: Ragged, resources: Resources) -> None:
        self._resources, self._slots = resources, len(support.values)
        # A block covers 32 target words. One more row, which is empty, serves unknown words.
        blocks = np.minimum(3 * np.append(support.lengths(), 0), support.values.max(initial=0) // 32 + 1) + 1
        rows = offsets_of(blocks)
        self._lookup = (
            support.values,
            np.append(support.offsets, self._slots),
            rows,
            resources.empty(rows[-1], np.int64),
        )
        _fill_bitmaps(*self._lookup)
        self._held: tuple[Side, Side, list[_Task]] | None = None  # the corpus of the last expectation step

    def _tasks(self, source: Side, target: Side, remember: bool) -> list[_Task]:
        if self._held is not None and self._held[0] is source and self._held[1] is target:
            return self._held[2]
        first, second = source.lengths(), target.lengths()
        order = np.lexsort((second, first))
        order = order[(first[order] > 0) & (second[order] > 0)]
        heights, widths = (
            np.pad(own[order] + 1, (0, -len(order) % LANES)).reshape(-1, LANES).max(1) for own in (first, second)
        )
        cells, tasks = heights * widths * LANES, []
        room = remember * (_REMEMBERED_BYTES if self._resources.memory is None else self._resources.memory // 8) // 2
        held, done = np.empty(min(room, cells.sum()), np.uint16), 0
        for start, stop in slices(cells, _TASK_CELLS):
            size = int(cells[start:stop].sum())
            tasks.append(
                _Task(
                    order[start * LANES : stop * LANES], held[done : done + size] if done + size <= room else held[:0]
                )
            )
            done += size
        return tasks

    def _run(
        self, source: Side, target: Side, parameters: Parameters, mode: int, task: _Task, counts: Array
    ) -> tuple[Array, Array, Ragged]:
        pairs = task.pairs
        sums, scores, ends = (
            np.zeros((2, SUMS), np.int64),
            np.zeros((len(pairs), 2)),
            np.zeros(len(pairs) + 1, np.int64),
        )
        room = 0
        if mode == _DECODING:
            first, second = (side.offsets[pairs + 1] - side.offsets[pairs] for side in (source, target))
            room = np.minimum(first * second, int(1 / SMALLEST_POSTERIOR + 2) * (first + second)).sum()
        links = np.empty(room, np.int64)
        _align(
            *source[:2],
            *target[:2],
            pairs,
            task.places,
            task.known,
            *self._lookup,
            *parameters,  # type: ignore[arg-type]
            mode,
            counts,
            sums,
            scores,
            links,
            ends,
        )
        task.known = len(task.places) > 0
        return sums, scores, Ragged(links[: ends[-1]].copy(), ends)

    def expect(self, source: Side, target: Side, parameters: Parameters, agree: bool) -> Counts:
        counts = self._resources.empty(2 * self._slots + 2, np.int64)
        counts.fill(0)
        mode = _AGREEING if agree else _INDEPENDENT
        tasks = self._tasks(source, target, True)
        self._held = (source, target, tasks)
        sums = run_all(
            lambda task: self._run(source, target, parameters, mode, task, counts)[0],
            tasks,
            self._resources.threads,
        )
        return Counts(counts.reshape(-1, 2), sum(sums, np.zeros((2, SUMS), np.int64)))

    def decode(self, source: Side, target: Side, parameters: Parameters) -> tuple[Ragged, Array]:
        tasks, none = self._tasks(source, target, False), np.empty(0, np.int64)
        done = run_all(
            lambda task: self._run(source, target, parameters, _DECODING, task, none),
            tasks,
            self._resources.threads,
        )
        scores, rows = np.zeros((len(source.offsets) - 1, 2)), np.zeros(len(source.offsets) - 1, np.int64)
        order, self._held = np.concatenate([none, *(task.pairs for task in tasks)]), None
        del tasks
        rows[order] = 1 + np.arange(len(order))
        scores[order] = np.concatenate([np.empty((0, 2)), *(result[1] for result in done)])
        links = concatenate([Ragged(none, np.zeros(2, np.int64)), *(result[2] for result in done)])
        done.clear()
        return text.take(links, rows), scores


@leaf
def _fill_bitmaps(words: Array, offsets: Array, rows: Array, bitmaps: Array) -> None:
    """A block has the slot of its first word in the high half. A row's last block has no bits: it starts the rest."""
    for row in range(len(rows) - 1):
        slot = offsets[row]
        for block in range(rows[row + 1] - rows[row]):
            entry = slot << 32
            while rows[row] + block + 1 < rows[row + 1] and slot < offsets[row + 1] and words[slot] >> 5 == block:
                entry, slot = entry | 1 << (words[slot] & 31), slot + 1
            bitmaps[rows[row] + block] = entry


@inner
def _find_slots(
    source: Array,
    target: Array,
    starts: Array,
    lengths: Array,
    height: int,
    width: int,
    words: Array,
    offsets: Array,
    rows: Array,
    bitmaps: Array,
    probs: Array,
    slots: Array,
) -> None:
    """slots: [height, width, LANES], with -1 past the ends of a lane's sentences."""
    missing = len(probs) - 1
    for i in range(height):
        for lane in range(LANES):
            at, filled = i * width * LANES + lane, lengths[1, lane] + 1 if i <= lengths[0, lane] else 0
            if filled:
                row, first = source[starts[0, lane] + i], starts[1, lane]
                start, last = rows[row], rows[row + 1] - 1
                ahead = rows[source[starts[0, lane] + i + 1]]
                for line in range(4):
                    prefetch(bitmaps, ahead + 8 * line)
                for j in range(filled):
                    word = signed(target[unsigned(first + j)])
                    if start + (word >> 5) < last:
                        entry, bit = bitmaps[unsigned(start + (word >> 5))], 1 << (word & 31)
                        slot = (entry >> 32) + count_bits(entry & (bit - 1))
                        slot = missing + (slot - missing) * (entry >> (word & 31) & 1)
                    else:
                        slot = find(words, bitmaps[last] >> 32, offsets[row + 1], word)
                        slot = slot if slot >= 0 else missing
                    slots[unsigned(at + j * LANES)] = slot
                    prefetch(probs, 2 * slot)
            for j in range(filled, width):
                slots[unsigned(at + j * LANES)] = -1


@inner
def _remember(slots: Array, first: int, width: int, bases: Array, missing: int, places: Array, done: int) -> None:
    """One row of cells. bases: per lane, the first slot of its source word."""
    for at in range(width * LANES):
        slot = slots[unsigned(first + at)]
        place = min(slot - bases[unsigned(at % LANES)], _TOO_FAR)
        places[unsigned(done + at)] = _PADDING if slot < 0 else _UNLISTED if slot == missing else place


@inner
def _recall(slots: Array, first: int, width: int, bases: Array, missing: int, places: Array, done: int) -> bool:
    """Whether some slot was too far into its row to be remembered."""
    far = 0
    for j in range(width):
        for lane in range(LANES):
            place = np.int32(places[unsigned(done + j * LANES + lane)])
            other = np.int32(missing) if place == _UNLISTED else np.int32(-1)
            slots[unsigned(first + j * LANES + lane)] = bases[lane] + place if place < _TOO_FAR else other
            far |= place == _TOO_FAR
    return far > 0


@inner
def _search_far(
    source: Array,
    target: Array,
    starts: Array,
    i: int,
    width: int,
    words: Array,
    offsets: Array,
    places: Array,
    done: int,
    slots: Array,
) -> None:
    for at in range(width * LANES):
        if places[done + at] == _TOO_FAR:
            row, word = source[starts[0, at % LANES] + i], signed(target[starts[1, at % LANES] + at // LANES])
            slots[i * width * LANES + at] = find(words, offsets[row], offsets[row + 1], word)


@inner
def _emissions(slots: Array, size: int, probs: Array, forward: Array, reverse: Array) -> None:
    for at in range(size):
        prefetch(probs, 2 * signed(slots[unsigned(min(at + 96, size - 1))]))
        slot, real = unsigned(max(slots[at], 0)), np.float32(slots[at] >= 0)
        forward[at], reverse[at] = probs[slot, 0] * real, probs[slot, 1] * real


@inner
def _count(
    slots: Array,
    height: int,
    width: int,
    forward: Array,
    reverse: Array,
    agree: bool,
    listed: Array,
    counts: Array,
) -> None:
    """With agreement, a pair of words counts the product of its two posteriors (Liang et al. 2006)."""
    for j in range(width):
        store(reverse, j, splat(0.0))
    for i in range(height):
        store(forward, i * width, splat(0.0))
        for at in range(i * width + 1, (i + 1) * width if agree and i else 0):
            both = load(forward, at) * load(reverse, at)
            store(forward, at, both)
            store(reverse, at, both)
    used = 0
    for at in range(height * width * LANES):
        listed[unsigned(used)] = at
        used += max(forward[at], reverse[at]) >= SMALLEST_COUNT
    for k in range(used):
        prefetch(counts, 2 * signed(slots[unsigned(listed[min(k + 12, used - 1)])]))
        cell = unsigned(listed[k])
        slot = 2 * signed(slots[cell])
        if forward[cell] >= SMALLEST_COUNT:
            atomic_add(counts, slot, signed(forward[cell] * np.float32(COUNT)))
        if reverse[cell] >= SMALLEST_COUNT:
            atomic_add(counts, slot + 1, signed(reverse[cell] * np.float32(COUNT)))


@inner
def _likeliest(
    cells: Array, state_stride: int, step_stride: int, states: int, steps: int, lane: int, best: Array
) -> None:
    """For each step the first state of highest posterior, at the precision that links are stored in."""
    for j in range(1, steps + 1):
        highest = -1
        for i in range(states + 1):
            value = signed(
                cells[unsigned((i * state_stride + j * step_stride) * LANES + lane)] * np.float32(POSTERIOR) + 0.5
            )
            if value > highest:
                highest, best[j] = value, i


@inner
def _list_links(
    n: int,
    m: int,
    width: int,
    lane: int,
    forward: Array,
    reverse: Array,
    best: Array,
    links: Array,
    used: int,
) -> int:
    for i in range(1, n + 1):
        for j in range(1, m + 1):
            at = unsigned((i * width + j) * LANES + lane)
            if max(forward[at], reverse[at]) >= SMALLEST_POSTERIOR or best[0, j] == i or best[1, i] == j:
                first = 2 * min(signed(forward[at] * np.float32(POSTERIOR) + 0.5), POSTERIOR) + (best[0, j] == i)
                second = 2 * min(signed(reverse[at] * np.float32(POSTERIOR) + 0.5), POSTERIOR) + (best[1, i] == j)
                links[used] = (i - 1) << 48 | (j - 1) << 32 | first << 16 | second
                used += 1
    return used


@jit
def _vectors(count: int) -> Array:
    """Zeros that start on a cache line, so that no vector straddles two."""
    room = np.zeros((count + 1) * LANES, np.float32)
    start = signed(-room.ctypes.data % unsigned(64)) // 4
    return room[start : start + count * LANES]


@jit
def _align(
    source: Array,
    source_offsets: Array,
    target: Array,
    target_offsets: Array,
    pairs: Array,
    places: Array,
    known: bool,
    words: Array,
    offsets: Array,
    rows: Array,
    bitmaps: Array,
    kind: int,
    directions: tuple[bool, bool],
    probs: Array,
    null: Array,
    tension: Array,
    jumps: Array,
    lag: float,
    mode: int,
    counts: Array,
    sums: Array,
    scores: Array,
    links: Array,
    ends: Array,
) -> None:
    tallest = widest = signed(0)
    for pair in pairs:
        tallest = max(tallest, source_offsets[pair + 1] - source_offsets[pair])
        widest = max(widest, target_offsets[pair + 1] - target_offsets[pair])
    area, longest = tallest * widest, max(tallest, widest)
    row = longest + 2 * hmm.MARGIN
    slots, starts = np.empty(area * LANES, np.int32), np.zeros((2, LANES), np.int64)
    cells, scratch = (_vectors(area), _vectors(area)), (_vectors(area), _vectors(area))
    work, active = _vectors(hmm.WORK_ROWS * row), _vectors(longest)
    lengths, best = np.zeros((2, LANES), np.int64), np.zeros((2, longest), np.int64)
    lane_sums, likelihood = _vectors(signed(SUMS)), np.empty(LANES, np.float64)
    forward, reverse, bases, done = cells[0], cells[1], np.zeros(LANES, np.int32), signed(0)
    for start in range(0, len(pairs), LANES):
        lanes, height, width = min(LANES, len(pairs) - start), signed(0), signed(0)
        for lane in range(LANES):
            lengths[0, lane] = lengths[1, lane] = 0
        for lane in range(lanes):
            pair = pairs[start + lane]
            starts[0, lane], starts[1, lane] = source_offsets[pair], target_offsets[pair]
            lengths[0, lane] = source_offsets[pair + 1] - source_offsets[pair] - 1
            lengths[1, lane] = target_offsets[pair + 1] - target_offsets[pair] - 1
            height, width = max(height, lengths[0, lane] + 1), max(width, lengths[1, lane] + 1)
        if not known:
            _find_slots(source, target, starts, lengths, height, width, words, offsets, rows, bitmaps, probs, slots)
        for i in range(height if len(places) else 0):
            for lane in range(LANES):
                bases[lane] = offsets[source[starts[0, lane] + i]] if i <= lengths[0, lane] else 0
            if not known:
                _remember(slots, i * width * LANES, width, bases, len(probs) - 1, places, done)
            elif _recall(slots, i * width * LANES, width, bases, len(probs) - 1, places, done):
                _search_far(source, target, starts, i, width, words, offsets, places, done, slots)
            done += width * LANES
        _emissions(slots, height * width * LANES, probs, forward, reverse)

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
                    own,
                    strides[0],
                    strides[1],
                    states,
                    steps,
                    lengths[side],
                    active,
                    jumps[side],
                    null[side],
                    work,
                    row,
                    scratch[0],
                    scratch[1],
                    lane_sums,
                    likelihood,
                )
            else:
                diagonal.posteriors(
                    own,
                    strides[0],
                    strides[1],
                    states,
                    steps,
                    lengths[side],
                    lengths[1 - side],
                    active,
                    0.0 if kind == UNIFORM else tension[side],
                    lag,
                    null[side],
                    kind == UNIFORM,
                    work,
                    row,
                    lane_sums,
                    likelihood,
                )
            for lane in range(lanes):
                scores[start + lane, side] = likelihood[lane]
                sums[side, LIKELIHOOD] += signed(likelihood[lane] * COUNT)
                for column in range(SUMS):
                    sums[side, column] += signed(lane_sums[column * LANES + lane] * np.float32(COUNT))

        if mode != _DECODING:
            _count(slots, height, width, forward, reverse, mode == _AGREEING, scratch[0].view(np.int32), counts)
            continue
        for lane in range(signed(0), lanes):
            n, m = lengths[0, lane], lengths[1, lane]
            _likeliest(forward, width, signed(1), n, m, lane, best[0])
            _likeliest(reverse, signed(1), width, m, n, lane, best[1])
            ends[start + lane + 1] = _list_links(n, m, width, lane, forward, reverse, best, links, ends[start + lane])
