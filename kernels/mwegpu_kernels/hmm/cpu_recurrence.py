"""Forward-backward for the alignment HMM, on LANES sentence pairs at once. See `hmm` for the model.

Jumps beyond the band share a weight, so they are running sums and a step costs n * BAND, not n * n.
"""

from __future__ import annotations

import math

from ..arrays import Array
from ..jit import inner, signed, unsigned
from ..lanes import LANES, fma, load, splat, store
from . import BAND, JUMPS, LINKED
from .cpu_trellis import LaneTotals, Scratch, Trellis

# Rows of `work`, each a vector per position with BAND + 1 zeros at both ends.
_SCALE, _LEFT, _RIGHT, _TOTAL, _FLOW, _BELOW, _ABOVE, _MOVED, _STEPS, WORK_ROWS = range(10)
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
def _within_band(work: Array, flow: int, moved: int, first: int, last: int, jumps: Array, way: int) -> None:
    """moved[i] = sum over d of jumps[way * d] * flow[i + d]. Four positions share each load, so it runs past `last`."""
    for i in range(first, last + 1, 4):
        sum0 = sum1 = sum2 = sum3 = splat(0.0)
        at0, at1, at2 = load(work, flow + i - BAND), load(work, flow + i + 1 - BAND), load(work, flow + i + 2 - BAND)
        for d in range(-BAND, BAND + 1):
            weight, at3 = splat(jumps[unsigned(BAND + 1 + way * d)]), load(work, flow + i + d + 3)
            sum0, sum1 = fma(weight, at0, sum0), fma(weight, at1, sum1)
            sum2, sum3 = fma(weight, at2, sum2), fma(weight, at3, sum3)
            at0, at1, at2 = at1, at2, at3
        store(work, moved + i, sum0)
        store(work, moved + i + 1, sum1)
        store(work, moved + i + 2, sum2)
        store(work, moved + i + 3, sum3)


@inner
def _count_jumps(flows: Array, leaving: int, work: Array, arriving: int, states: int, sums: Array) -> None:
    """sums[d] += sum over i of flows[leaving + i] * work[arriving + i + d], three distances at a time."""
    for d in range(-BAND, BAND + 1, 3):
        sum0 = sum1 = sum2 = splat(0.0)
        first = max(0, -d - 2)
        at0, at1 = load(work, arriving + first + d), load(work, arriving + first + d + 1)
        for i in range(first, min(states, states - d) + 1):
            out, at2 = load(flows, leaving + i), load(work, arriving + i + d + 2)
            sum0, sum1, sum2, at0, at1 = fma(out, at0, sum0), fma(out, at1, sum1), fma(out, at2, sum2), at1, at2
        store(sums, BAND + 1 + d, load(sums, BAND + 1 + d) + sum0)
        store(sums, BAND + 2 + d, load(sums, BAND + 2 + d) + sum1)
        store(sums, BAND + 3 + d, load(sums, BAND + 3 + d) + sum2)


@inner
def _add_likelihood(work: Array, norms: int, active: Array, steps: int, likelihood: Array) -> None:
    """One logarithm serves several steps. A norm is below 1e30, so their product fits double precision."""
    for lane in range(LANES):
        for first in range(1, steps + 1, 8):
            product = 1.0
            for j in range(first, min(first + 8, steps + 1)):
                product *= work[unsigned((norms + j) * LANES + lane)] if active[unsigned(j * LANES + lane)] else 1.0
            likelihood[lane] -= math.log(product)


@inner
def posteriors(trellis: Trellis, jumps: Array, null: float, scratch: Scratch, totals: LaneTotals) -> None:
    """Turns the emissions in the trellis's cells into posteriors, and adds to the totals."""
    cells, state_stride, step_stride, states, steps, lengths, _, active = trellis
    work, row, flows, alphas = scratch
    sums, likelihood = totals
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
    moved, zero, one = _MOVED * row + MARGIN, splat(0.0), splat(1.0)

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
        _within_band(work, flow, moved, signed(1), states, jumps, signed(-1))
        for i in range(1, states + 1):
            from_afar = load(work, below + i - MARGIN) + load(work, above + i + MARGIN)
            alpha = (from_afar + load(work, moved + i)) * load(cells, i * state_stride + j * step_stride)
            store(alphas, j * (states + 1) + i, alpha)
            mass = fma(load(work, total + i), stays, alpha)
            store(work, total + i, mass)
            z = z + mass
        norm = one / (z + splat(1e-30))
        store(work, _STEPS * row + j, norm)
    _add_likelihood(work, _STEPS * row, active, steps, likelihood)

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
        _within_band(work, flow, moved, signed(0), states, jumps, signed(1))
        _count_jumps(flows, j * (states + 1), work, flow, states, sums)
        far_left = far_right = zero
        for i in range(states + 1):
            to_left = load(work, left + i) * load(work, below + i - MARGIN)
            to_right = load(work, right + i) * load(work, above + i + MARGIN)
            out = load(flows, j * (states + 1) + i)
            far_left, far_right = fma(out, to_left, far_left), fma(out, to_right, far_right)
            earlier = fma(
                to_left + to_right + load(work, moved + i), load(work, scale + i), stays * load(work, beta + i)
            )
            store(work, beta + i, fma(earlier, live, one - live))
        store(sums, 0, load(sums, 0) + far_left)
        store(sums, JUMPS - 1, load(sums, JUMPS - 1) + far_right)
    for jump in range(1, JUMPS - 1):
        store(sums, jump, load(sums, jump) * splat(jumps[jump]))
