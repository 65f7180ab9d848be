"""The posteriors of one pair in one direction. See `hmm` for the models and the recurrence.

A pair's cells and its rows of scratch are interleaved with those of the pairs beside it, so that the lanes of a warp
read neighbouring memory.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ..device.launch import Reads, Writes, fused
from ..jit import atomic_add, inner, signed, unsigned
from . import BAND, COUNT, DISTANCE, HMM, JUMPS, LIKELIHOOD, LINKED, SUMS, UNIFORM

# Of a pair's scratch in one direction: the expected count of each jump, and then these rows, with an item per position.
_SCALE, _LEFT, _RIGHT, _TOTAL, _FLOW, _FAR, WORK_ROWS = range(7)
_ZERO, _ONE, _TINY = np.float32(0), np.float32(1), np.float32(1e-30)

# The rows of a layout, which has a column per pair.
NUMBER, SOURCE_LENGTH, TARGET_LENGTH, ORIGIN, ROW_STRIDE, LANE_STRIDE, WORK_ORIGIN, LAYOUT_ROWS = range(8)


class Posteriors(NamedTuple):
    layout: Reads  # int64 [LAYOUT_ROWS, pairs]; cell (i, j) is at ORIGIN + i * ROW_STRIDE + j * LANE_STRIDE
    first_direction: int
    kind: int
    null: Reads
    tension: Reads
    jumps: Reads
    lag: float
    cells: Writes  # float32 [2, cells]: the emissions, and afterwards the posteriors
    alphas: Writes  # the same size
    flows: Writes
    work: Writes  # float32 [2, scratch]
    sums: Writes  # int64, flat [2, SUMS]
    scores: Writes  # int64 [pairs, 2], by the pairs' numbers


@inner
def _fixed(value: Any) -> int:
    return signed(value * np.float32(COUNT))


@inner
def _at(grid: tuple[int, int, int], state: int, step: int) -> int:
    """grid: a pair's first cell, and its strides from state to state and from step to step."""
    return unsigned(grid[0] + state * grid[1] + step * grid[2])


@inner
def _in_row(rows: tuple[int, int, int], row: int, position: int) -> int:
    """rows: where the scratch starts, its stride, and the positions of a row. Row -1 is the jumps'."""
    return unsigned(rows[0] + (JUMPS + row * rows[2] + position if row >= 0 else position) * rows[1])


@inner
def _transitions(work: Any, rows: Any, n: int, jumps: Any, null: float) -> None:
    for i in range(n + 1):
        left, right = i - BAND - 1, n - i - BAND
        z = (jumps[0] if left > 0 else _ZERO) + (jumps[JUMPS - 1] if right > 0 else _ZERO)
        for d in range(max(-BAND, 1 - i), min(BAND, n - i) + 1):
            z += jumps[d + BAND + 1]
        work[_in_row(rows, _SCALE, i)] = (_ONE - null) / z
        work[_in_row(rows, _LEFT, i)] = jumps[0] / np.float32(left) if left > 0 else _ZERO
        work[_in_row(rows, _RIGHT, i)] = jumps[JUMPS - 1] / np.float32(right) if right > 0 else _ZERO
        work[_in_row(rows, _TOTAL, i)] = _ZERO if i else _ONE
    for jump in range(JUMPS):
        work[_in_row(rows, -1, jump)] = _ZERO


@inner
def _forward(planes: Any, grid: Any, work: Any, rows: Any, n: int, m: int, jumps: Any, null: float) -> int:
    """Returns the log-likelihood. Each step's norm is kept in the place of NULL's alpha."""
    (cells, alphas, flows), norm, likelihood = planes, _ONE, 0
    for j in range(1, m + 1):
        from_right = _ZERO
        for i in range(n, -1, -1):
            work[_in_row(rows, _TOTAL, i)] = mass = work[_in_row(rows, _TOTAL, i)] * norm
            work[_in_row(rows, _FLOW, i)] = flows[_at(grid, i, j)] = flow = mass * work[_in_row(rows, _SCALE, i)]
            from_right += flow * work[_in_row(rows, _LEFT, i)]
            work[_in_row(rows, _FAR, i)] = from_right
        stays, from_left = cells[_at(grid, 0, j)] * null, _ZERO
        work[_in_row(rows, _TOTAL, 0)] = z = work[_in_row(rows, _TOTAL, 0)] * stays
        for i in range(1, n + 1):
            if i > BAND:
                from_left += work[_in_row(rows, _FLOW, i - BAND - 1)] * work[_in_row(rows, _RIGHT, i - BAND - 1)]
            arriving = from_left + (work[_in_row(rows, _FAR, i + BAND + 1)] if i + BAND < n else _ZERO)
            for earlier in range(max(0, i - BAND), min(n, i + BAND) + 1):
                arriving += jumps[unsigned(BAND + 1 + i - earlier)] * work[_in_row(rows, _FLOW, earlier)]
            alphas[_at(grid, i, j)] = alpha = arriving * cells[_at(grid, i, j)]
            work[_in_row(rows, _TOTAL, i)] = mass = work[_in_row(rows, _TOTAL, i)] * stays + alpha
            z += mass
        alphas[_at(grid, 0, j)] = norm = _ONE / (z + _TINY)
        likelihood += _fixed(math.log(z + _TINY))
    return likelihood


@inner
def _backward(planes: Any, grid: Any, work: Any, rows: Any, n: int, m: int, jumps: Any, null: float) -> int:
    """Returns the expected number of linked words. beta takes the row of the totals."""
    (cells, alphas, flows), all_linked = planes, 0
    for i in range(n + 1):
        work[_in_row(rows, _TOTAL, i)] = _ONE
    for j in range(m, 0, -1):
        norm, linked, to_right = alphas[_at(grid, 0, j)], _ZERO, _ZERO
        stays = cells[_at(grid, 0, j)] * null * norm
        for i in range(n, 0, -1):
            ahead = work[_in_row(rows, _TOTAL, i)] * norm
            work[_in_row(rows, _FLOW, i)] = arriving = cells[_at(grid, i, j)] * ahead
            cells[_at(grid, i, j)] = posterior = alphas[_at(grid, i, j)] * ahead
            linked, to_right = linked + posterior, to_right + arriving
            work[_in_row(rows, _FAR, i)] = to_right
        cells[_at(grid, 0, j)], to_left = _ONE - linked, _ZERO
        all_linked += _fixed(linked)
        for i in range(n + 1):
            to_left += work[_in_row(rows, _FLOW, i - BAND - 1)] if i > BAND + 1 else _ZERO
            left, leaving = work[_in_row(rows, _LEFT, i)] * to_left, flows[_at(grid, i, j)]
            right = work[_in_row(rows, _RIGHT, i)] * work[_in_row(rows, _FAR, i + BAND + 1)] if i + BAND < n else _ZERO
            work[_in_row(rows, -1, 0)] += leaving * left
            work[_in_row(rows, -1, JUMPS - 1)] += leaving * right
            onward = left + right
            for later in range(max(1, i - BAND), min(n, i + BAND) + 1):
                moved = jumps[unsigned(BAND + 1 + later - i)] * work[_in_row(rows, _FLOW, later)]
                work[_in_row(rows, -1, BAND + 1 + later - i)] += leaving * moved
                onward += moved
            beta = _in_row(rows, _TOTAL, i)
            work[beta] = onward * work[_in_row(rows, _SCALE, i)] + stays * work[beta]
    return all_linked


@inner
def _independent(cells: Any, grid: Any, n: int, m: int, null: float, tension: float, lag: float) -> Any:
    """Where every word chooses on its own. Returns the log-likelihood, the linked words and their distances."""
    likelihood = linked = distances = 0
    for j in range(1, m + 1):
        here, z, words, distance = np.float32(j) / np.float32(m), _ZERO, _ZERO, _ZERO
        for i in range(1, n + 1):
            prior = np.float32(math.exp(-tension * abs(np.float32(i) / np.float32(n) - here)))
            cells[_at(grid, i, j)] = joint = prior * cells[_at(grid, i, j)]
            z, words = z + prior, words + joint
        weight, unlinked = (_ONE - null) / z, null * cells[_at(grid, 0, j)]
        total = words * weight + unlinked + _TINY
        cells[_at(grid, 0, j)], weight = unlinked / total, weight / total
        for i in range(1, n + 1):
            cells[_at(grid, i, j)] = posterior = cells[_at(grid, i, j)] * weight
            distance += posterior * abs(np.float32(i) / np.float32(n) - here + lag / np.float32(m))
        likelihood += _fixed(math.log(total))
        linked, distances = linked + _fixed(words * weight), distances + _fixed(distance)
    return likelihood, linked, distances


@inner
def _view(layout: Any, pair: int, way: int) -> Any:
    """A pair in one direction: its given and its generated words, and its grid."""
    origin, by_source, by_target = layout[ORIGIN, pair], layout[ROW_STRIDE, pair], layout[LANE_STRIDE, pair]
    if way:
        return layout[TARGET_LENGTH, pair], layout[SOURCE_LENGTH, pair], (origin, by_target, by_source)
    return layout[SOURCE_LENGTH, pair], layout[TARGET_LENGTH, pair], (origin, by_source, by_target)


@inner
def _report(batch: Posteriors, pair: int, way: int, likelihood: int, linked: int) -> None:
    batch.scores[batch.layout[NUMBER, pair], way] = likelihood
    atomic_add(batch.sums, way * SUMS + LIKELIHOOD, likelihood)
    atomic_add(batch.sums, way * SUMS + LINKED, linked)


@fused(Posteriors)
def _hmm_posteriors(item: int, batch: Posteriors) -> None:
    pair, way = item % batch.layout.shape[1], batch.first_direction + item // batch.layout.shape[1]
    n, m, grid = _view(batch.layout, pair, way)
    planes, work = (batch.cells[way], batch.alphas[way], batch.flows[way]), batch.work[way]
    rows, jumps, null = (
        (batch.layout[WORK_ORIGIN, pair], batch.layout[LANE_STRIDE, pair], n + 1),
        batch.jumps[way],
        batch.null[way],
    )
    _transitions(work, rows, n, jumps, null)
    likelihood = _forward(planes, grid, work, rows, n, m, jumps, null)
    _report(batch, pair, way, likelihood, _backward(planes, grid, work, rows, n, m, jumps, null))
    for jump in range(JUMPS):
        atomic_add(batch.sums, way * SUMS + jump, _fixed(work[_in_row(rows, -1, jump)]))


@fused(Posteriors)
def _diagonal_posteriors(item: int, batch: Posteriors) -> None:
    pair, way = item % batch.layout.shape[1], batch.first_direction + item // batch.layout.shape[1]
    n, m, grid = _view(batch.layout, pair, way)
    null, tension = batch.null[way], batch.tension[way]
    if batch.kind == UNIFORM:
        null, tension = _ONE / np.float32(n + 1) if null else _ZERO, _ZERO
    likelihood, linked, distances = _independent(batch.cells[way], grid, n, m, null, tension, batch.lag)
    _report(batch, pair, way, likelihood, linked)
    atomic_add(batch.sums, way * SUMS + DISTANCE, distances)


def find_posteriors(batch: Posteriors, directions: int) -> None:
    """directions: how many, from the first on."""
    (_hmm_posteriors if batch.kind == HMM else _diagonal_posteriors)(directions * batch.layout.shape[1], batch)
