"""The expectation step and decoding of the diagonal model and the HMM, both directions in one pass.

Pairs of like lengths are taken LANES at a time. Each cell's slot is looked up once and serves both
directions. Keeping the slots for the next pass would be no faster. Counts are added atomically, in fixed point.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import Array, Ragged, Side, offsets_of
from ..jit import atomic_add, inner, jit, leaf, prefetch, signed, unsigned
from ..lanes import LANES, load, splat, store
from ..resources import Resources, RowSpool
from ..threads import blocks, run_all
from . import COUNT, HMM, LIKELIHOOD, POSTERIOR, SMALLEST_COUNT, SMALLEST_POSTERIOR, SUMS, Counts, Parameters
from . import cpu_diagonal as diagonal
from . import cpu_recurrence as hmm
from .cpu_trellis import LaneTotals, Scratch, Trellis
from .slots import SlotIndex, slot_of

_TASK_CELLS = (2**19, 2**23)  # fewest and most
_STRETCH_PAIRS = (2**12, 2**19)  # fewest and most; the more are sorted together, the less padding they need
_PAIR_BYTES = 2**13  # of the budget, for each pair of a stretch
_GRIDS, _GRIDS_SHARE = 5, 1 / 16  # arrays of a task with a vector per cell; of the budget, for those of all threads
_LINE = 64  # bytes, of the cache
_INDEPENDENT, _AGREEING, _DECODING = range(3)


class _Aligned(NamedTuple):
    """What a task gives."""

    sums: Array  # as in `Counts`
    scores: Array  # [pairs, 2]
    links: Ragged


class _Group(NamedTuple):
    """LANES pairs, padded to one grid. Row 0 of the arrays is of the source, row 1 of the target."""

    starts: Array  # [2, LANES], of the sentences among the tokens
    lengths: Array  # [2, LANES], without NULL
    height: int  # the longest source sentence, with NULL
    width: int


class Aligner:
    on_device = False

    def __init__(self, support: Ragged, resources: Resources) -> None:
        self._resources, self._slots = resources, len(support.values)
        self._lookup = SlotIndex.of(support, resources)

    def _stretches(self, pairs: int) -> list[slice]:
        """The links of one are in memory at once."""
        budget = self._resources.memory
        return blocks(pairs, int(np.clip((budget or 2**40) // _PAIR_BYTES, *_STRETCH_PAIRS)))

    def _tasks(self, source: Side, target: Side, stretch: slice) -> list[Array]:
        """The pairs of each, the longest first."""
        pairs, cells = _grouped(*(side.slice(stretch.start, stretch.stop).lengths() for side in (source, target)))
        groups = reversed(list(_growing(offsets_of(cells), self._resources.threads)))
        return [stretch.start + pairs[first * LANES : last * LANES] for first, last in groups]

    def _grids(self, cells: int) -> Array:
        """[_GRIDS, cells * LANES] zeros that start on a cache line. Those of very long pairs may be in a file."""
        resources, size = self._resources, _GRIDS * cells * LANES
        fits = resources.memory is None or 4 * size * resources.threads <= _GRIDS_SHARE * resources.memory
        room = np.zeros(size + LANES, np.float32) if fits else resources.zeros(size + LANES, np.float32)
        start = -room.ctypes.data % _LINE // 4
        return room[start : start + size].reshape(_GRIDS, -1)

    def _run(
        self, source: Side, target: Side, parameters: Parameters, mode: int, pairs: Array, counts: Array
    ) -> _Aligned:
        sums, scores, ends = (
            np.zeros((2, SUMS), np.int64),
            np.zeros((len(pairs), 2)),
            np.zeros(len(pairs) + 1, np.int64),
        )
        room, (first, second) = 0, (side.offsets[pairs + 1] - side.offsets[pairs] for side in (source, target))
        if mode == _DECODING:
            room = np.minimum(first * second, int(1 / SMALLEST_POSTERIOR + 2) * (first + second)).sum()
        links = np.empty(room, np.int64)
        grids, aligned = self._grids(int(first.max() * second.max())), _Aligned(sums, scores, Ragged(links, ends))
        _align(source, target, pairs, self._lookup, parameters, mode, counts, grids, aligned)
        return _Aligned(sums, scores, Ragged(links[: ends[-1]].copy(), ends))

    def expect(self, source: Side, target: Side, parameters: Parameters, agree: bool) -> Counts:
        counts, mode = self._resources.hot.zeros(2 * self._slots + 2, np.int64), _AGREEING if agree else _INDEPENDENT
        sums = np.zeros((2, SUMS), np.int64)

        def count(pairs: Array) -> Array:
            return self._run(source, target, parameters, mode, pairs, counts).sums

        for stretch in self._stretches(source.pairs):
            sums += sum(run_all(count, self._tasks(source, target, stretch), self._resources.threads))
        return Counts(counts.reshape(-1, 2), sums)

    def decode(self, source: Side, target: Side, parameters: Parameters) -> tuple[Ragged, Array]:
        links, no_counts = RowSpool(self._resources, np.int64), np.empty(0, np.int64)
        scores = self._resources.zeros(2 * source.pairs, np.float64).reshape(-1, 2)

        def decode_task(pairs: Array) -> tuple[Array, Ragged]:
            aligned = self._run(source, target, parameters, _DECODING, pairs, no_counts)
            scores[pairs] = aligned.scores
            return pairs, aligned.links

        for stretch in self._stretches(source.pairs):
            found = run_all(decode_task, self._tasks(source, target, stretch), self._resources.threads)
            self._put_in_order(found, stretch, links)
        return links.finish(), scores

    def _put_in_order(self, found: list[tuple[Array, Ragged]], stretch: slice, links: RowSpool) -> None:
        """found: some of the stretch's pairs with their links, for each task."""
        lengths = np.zeros(stretch.stop - stretch.start, np.int64)
        for pairs, rows in found:
            lengths[pairs - stretch.start] = rows.lengths()
        offsets = offsets_of(lengths)
        out = links.extend(offsets)
        run_all(
            lambda part: _place_rows(*part[1], offsets[part[0] - stretch.start], out), found, self._resources.threads
        )


def _growing(starts: Array, threads: int) -> Iterator[tuple[int, int]]:
    """Ranges of groups, each a thread's share of those before it. Done from the last to the first, they end together.

    starts: the cells before each group.
    """
    first = 0
    while first < len(starts) - 1:
        cells = int(np.clip(2 * starts[first] // (3 * threads), *_TASK_CELLS))
        last = max(first + 1, int(np.searchsorted(starts, starts[first] + cells, "right")) - 1)
        yield first, last
        first = last


def _grouped(source_lengths: Array, target_lengths: Array) -> tuple[Array, Array]:
    """The pairs that are not empty, by their lengths; and the padded cells of each LANES of them."""
    numbers = np.flatnonzero((source_lengths > 0) & (target_lengths > 0))
    order = np.sort(source_lengths[numbers] << 44 | target_lengths[numbers] << 24 | numbers) & 2**24 - 1
    heights, widths = (
        np.pad(lengths[order] + 1, (0, -len(order) % LANES)).reshape(-1, LANES).max(1)
        for lengths in (source_lengths, target_lengths)
    )
    return order, heights * widths * LANES


@leaf
def _place_rows(values: Array, offsets: Array, starts: Array, out: Array) -> None:
    for row in range(len(starts)):
        for k in range(offsets[row + 1] - offsets[row]):
            out[unsigned(starts[row] + k)] = values[unsigned(offsets[row] + k)]


@inner
def _find_slots(source: Array, target: Array, group: _Group, lookup: SlotIndex, probs: Array, slots: Array) -> None:
    """slots: [height, width, LANES], with -1 past the ends of a lane's sentences."""
    starts, lengths, height, width = group
    words, offsets, rows, bitmaps = lookup
    for i in range(height):
        for lane in range(LANES):
            at, filled = i * width * LANES + lane, lengths[1, lane] + 1 if i <= lengths[0, lane] else 0
            if filled:
                row, first = source[starts[0, lane] + i], starts[1, lane]
                start, last, stop = rows[row], rows[row + 1] - 1, offsets[row + 1]
                ahead = rows[source[starts[0, lane] + i + 1]]
                for line in range(4):
                    prefetch(bitmaps, ahead + 8 * line)
                for j in range(filled):
                    slot = slot_of(words, bitmaps, start, last, stop, signed(target[unsigned(first + j)]))
                    slots[unsigned(at + j * LANES)] = slot
                    prefetch(probs, 2 * slot)
            for j in range(filled, width):
                slots[unsigned(at + j * LANES)] = -1


@inner
def _emissions(slots: Array, size: int, probs: Array, forward: Array, reverse: Array) -> None:
    for at in range(size):
        prefetch(probs, 2 * signed(slots[unsigned(min(at + 96, size - 1))]))
        slot, real = unsigned(max(slots[at], 0)), np.float32(slots[at] >= 0)
        forward[at], reverse[at] = probs[slot, 0] * real, probs[slot, 1] * real


@inner
def _count(slots: Array, group: _Group, cells: tuple[Array, Array], agree: bool, listed: Array, counts: Array) -> None:
    """With agreement, a pair of words counts the product of its two posteriors (Liang et al. 2006)."""
    (forward, reverse), height, width = cells, group.height, group.width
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
def _list_links(group: _Group, lane: int, cells: tuple[Array, Array], best: Array, links: Array, used: int) -> int:
    """Appends a lane's links to the `used` ones, and returns their new number. best: [2, steps], by `_likeliest`."""
    (forward, reverse), width = cells, group.width
    n, m = group.lengths[0, lane], group.lengths[1, lane]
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
    start = signed(-room.ctypes.data % unsigned(_LINE)) // 4
    return room[start : start + count * LANES]


@jit
def _align(
    source: Side,
    target: Side,
    pairs: Array,
    lookup: SlotIndex,
    parameters: Parameters,
    mode: int,
    counts: Array,
    grids: Array,
    out: _Aligned,
) -> None:
    source_offsets, target_offsets, probs = source.offsets, target.offsets, parameters.probs
    sums, scores, (links, ends) = out
    tallest = widest = signed(0)
    for pair in pairs:
        tallest = max(tallest, source_offsets[pair + 1] - source_offsets[pair])
        widest = max(widest, target_offsets[pair + 1] - target_offsets[pair])
    longest = max(tallest, widest)
    row = longest + 2 * hmm.MARGIN
    slots, starts = grids[0].view(np.int32), np.zeros((2, LANES), np.int64)
    cells, active = (grids[1], grids[2]), _vectors(longest)
    scratch = Scratch(_vectors(hmm.WORK_ROWS * row), row, grids[3], grids[4])
    lengths, best = np.zeros((2, LANES), np.int64), np.zeros((2, longest), np.int64)
    lane_sums, likelihood = _vectors(signed(SUMS)), np.empty(LANES, np.float64)
    (forward, reverse), totals = cells, LaneTotals(lane_sums, likelihood)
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
        group = _Group(starts, lengths, height, width)
        _find_slots(source.tokens, target.tokens, group, lookup, probs, slots)
        _emissions(slots, height * width * LANES, probs, forward, reverse)

        for side in range(2):
            side_cells = cells[side]
            if not parameters.directions[side]:
                for at in range(height * width * LANES):
                    side_cells[at] = 0.0
                continue
            states, steps = (height - 1, width - 1) if side == 0 else (width - 1, height - 1)
            strides = (width, 1) if side == 0 else (1, width)
            for at in range((steps + 1) * LANES):
                active[at] = at // LANES <= lengths[1 - side, at % LANES]
            for at in range(SUMS * LANES):
                lane_sums[at] = likelihood[at % LANES] = 0.0
            trellis = Trellis(
                side_cells, strides[0], strides[1], states, steps, lengths[side], lengths[1 - side], active
            )
            if parameters.kind == HMM:
                hmm.posteriors(trellis, parameters.jumps[side], parameters.null[side], scratch, totals)
            else:
                diagonal.posteriors(trellis, parameters, signed(side), scratch, totals)
            for lane in range(lanes):
                scores[start + lane, side] = likelihood[lane]
                sums[side, LIKELIHOOD] += signed(likelihood[lane] * COUNT)
                for column in range(SUMS):
                    sums[side, column] += signed(lane_sums[column * LANES + lane] * np.float32(COUNT))

        if mode != _DECODING:
            _count(slots, group, cells, mode == _AGREEING, scratch.flows.view(np.int32), counts)
            continue
        for lane in range(signed(0), lanes):
            n, m = lengths[0, lane], lengths[1, lane]
            _likeliest(forward, width, signed(1), n, m, lane, best[0])
            _likeliest(reverse, signed(1), width, m, n, lane, best[1])
            ends[start + lane + 1] = _list_links(group, lane, cells, best, links, ends[start + lane])
