"""Forward-backward for the alignment HMM, on LANES sentence pairs at once. See `aligning` for the model.

    alpha_j(i) = p(e_j|f_i) * sum over i' of total_j-1(i') * p(i|i')
    total_j(i) = alpha_j(i) + total_j-1(i) * null * p(e_j|NULL),       scaled to sum to 1 at every step

Jumps beyond the band share a weight, so they are running sums and a step costs n * BAND, not n * n.
"""

from __future__ import annotations

import math

import numpy as np

from ..aligning import BAND, JUMPS, LINKED
from ..arrays import Array
from ..jit import inner
from .lanes import LANES, fma, load, splat, store

# Rows of `work`, each a vector per position with BAND + 1 zeros at both ends.
_SCALE, _LEFT, _RIGHT, _TOTAL, _FLOW, _BELOW, _ABOVE, _STEPS, WORK_ROWS = range(9)
MARGIN = BAND + 1


@inner
def _transitions(lengths: Array, jumps: Array, null: float, work: Array, row: int) -> None:
    """Per position: (1 - null) / Z, and the weight of one far word to the left and to the right."""
    for lane in range(LANES):
        n = lengths[lane]
        for i in range(n + 1):
            left, right = i - BAND - 1, n - i - BAND
            z = (jumps[0] if left > 0 else 0.0) + (jumps[JUMPS - 1] if right > 0 else 0.0)
            for d in range(max(-BAND, 1 - i), min(BAND, n - i) + 1):
                z += jumps[d + BAND + 1]
            at = (MARGIN + i) * LANES + lane
            work[_SCALE * row * LANES + at] = (1.0 - null) / z if n else 0.0
            work[_LEFT * row * LANES + at] = jumps[0] / left if left > 0 else 0.0
            work[_RIGHT * row * LANES + at] = jumps[JUMPS - 1] / right if right > 0 else 0.0


@inner
def posteriors(
    cells: Array,
    state_stride: int,
    step_stride: int,
    states: int,
    steps: int,
    lengths: Array,
    active: Array,
    jumps: Array,
    null: float,
    work: Array,
    row: int,
    flows: Array,
    alphas: Array,
    sums: Array,
    likelihood: Array,
) -> None:
    """Turns the emissions in `cells` into posteriors, and adds to `sums` and `likelihood`, per lane.

    cells: vector i * state_stride + j * step_stride is p(e_j|f_i), with NULL at i = 0. Past the ends of a
    lane's sentences it is 0. active: per step, 1 in the lanes that have it.
    """
    for at in range(WORK_ROWS * row):
        store(work, at, splat(0.0))
    _transitions(lengths, jumps, null, work, row)
    scale, left, right = _SCALE * row + MARGIN, _LEFT * row + MARGIN, _RIGHT * row + MARGIN
    total, flow, below, above = (
        _TOTAL * row + MARGIN,
        _FLOW * row + MARGIN,
        _BELOW * row + MARGIN,
        _ABOVE * row + MARGIN,
    )
    zero, one = splat(0.0), splat(1.0)

    store(work, total, one)
    norm = one
    for j in range(1, steps + 1):
        rising = falling = zero
        for i in range(states + 1):
            mass = load(work, total + i) * norm
            store(work, total + i, mass)
            out = mass * load(work, scale + i)
            store(work, flow + i, out)
            store(flows, j * (states + 1) + i, out)
            rising = fma(out, load(work, right + i), rising)
            store(work, below + i, rising)
        for i in range(states, -1, -1):
            falling = fma(load(work, flow + i), load(work, left + i), falling)
            store(work, above + i, falling)
        stays = load(cells, j * step_stride) * splat(null)
        z = load(work, total) * stays
        store(work, total, z)
        for i in range(1, states + 1):
            even = load(work, below + i - MARGIN) + load(work, above + i + MARGIN)
            odd = splat(jumps[BAND + 1]) * load(work, flow + i)
            for d in range(1, BAND + 1):
                even = fma(splat(jumps[BAND + 1 + d]), load(work, flow + i - d), even)
                odd = fma(splat(jumps[BAND + 1 - d]), load(work, flow + i + d), odd)
            alpha = (even + odd) * load(cells, i * state_stride + j * step_stride)
            store(alphas, j * (states + 1) + i, alpha)
            mass = fma(load(work, total + i), stays, alpha)
            store(work, total + i, mass)
            z = z + mass
        norm = one / (z + splat(1e-30))
        store(work, _STEPS * row + j, norm)
        for lane in range(LANES):
            if active[j * LANES + lane]:
                likelihood[lane] -= math.log(np.float64(work[(_STEPS * row + j) * LANES + lane]))

    beta = total
    for i in range(states + 1):
        store(work, beta + i, one)
    store(work, flow, zero)
    for j in range(steps, 0, -1):
        norm, live = load(work, _STEPS * row + j), load(active, j)
        stays = load(cells, j * step_stride) * splat(null) * norm
        rising = falling = linked = zero
        store(work, below, zero)
        for i in range(1, states + 1):
            at, ahead = i * state_stride + j * step_stride, load(work, beta + i) * norm * live
            arriving = load(cells, at) * ahead
            store(work, flow + i, arriving)
            rising = rising + arriving
            store(work, below + i, rising)
            posterior = load(alphas, j * (states + 1) + i) * ahead
            store(cells, at, posterior)
            linked = linked + posterior
        for i in range(states, 0, -1):
            falling = falling + load(work, flow + i)
            store(work, above + i, falling)
        store(cells, j * step_stride, live - linked)
        store(sums, LINKED, load(sums, LINKED) + linked)
        for i in range(states + 1):
            out = load(flows, j * (states + 1) + i)
            even = load(work, left + i) * load(work, below + i - MARGIN)
            odd = load(work, right + i) * load(work, above + i + MARGIN)
            store(sums, 0, fma(out, even, load(sums, 0)))
            store(sums, JUMPS - 1, fma(out, odd, load(sums, JUMPS - 1)))
            for d in range(-BAND, BAND + 1):
                moved = splat(jumps[BAND + 1 + d]) * load(work, flow + i + d)
                store(sums, BAND + 1 + d, fma(out, moved, load(sums, BAND + 1 + d)))
                even, odd = odd, even + moved
            earlier = fma(even + odd, load(work, scale + i), stays * load(work, beta + i))
            store(work, beta + i, fma(earlier, live, one - live))
