"""Posteriors of the models in which every word chooses on its own, on LANES pairs at once. See `hmm`."""

from __future__ import annotations

import math

import numpy as np

from ..jit import inner
from ..lanes import LANES, fma, least, load, splat, store
from . import DISTANCE, LINKED, UNIFORM, Parameters
from .cpu_trellis import LaneTotals, Scratch, Trellis

# Rows of `work`: i/n, exp(tension * i/n) and its inverse; the prior; and three single vectors.
_PLACE, _GROWN, _SHRUNK, _PRIOR, _OTHERS = range(5)


@inner
def posteriors(trellis: Trellis, parameters: Parameters, side: int, scratch: Scratch, totals: LaneTotals) -> None:
    """Turns the emissions in the trellis's cells into posteriors, and adds to the totals. side: the direction."""
    cells, state_stride, step_stride, states, steps, lengths, step_counts, active = trellis
    work, row = scratch.work, scratch.row
    sums, likelihood = totals
    uniform, null, lag = parameters.kind == UNIFORM, parameters.null[side], parameters.lag
    tension = 0.0 if uniform else parameters.tension[side]
    nulls, place, grown = _OTHERS * row, _OTHERS * row + 1, _OTHERS * row + 2
    for lane in range(LANES):
        n = lengths[lane]
        work[nulls * LANES + lane] = 1 / (n + 1) if uniform and null else null
        for i in range(1, states + 1):
            share = i / max(n, 1)
            factor = math.exp(tension * share) if i <= n else 0.0
            work[(_PLACE * row + i) * LANES + lane], work[(_GROWN * row + i) * LANES + lane] = share, factor
            work[(_SHRUNK * row + i) * LANES + lane] = 1 / factor if i <= n else 0.0
    zero, one, tiny, empty = splat(0.0), splat(1.0), splat(1e-30), load(work, nulls)
    for j in range(1, steps + 1):
        for lane in range(LANES):
            share = min(j / max(step_counts[lane], 1), 1.0)
            work[place * LANES + lane], work[grown * LANES + lane] = (
                share - lag / max(step_counts[lane], 1),
                math.exp(tension * share),
            )
        here, up = load(work, place), load(work, grown)
        down, z, words = one / up, zero, zero
        for i in range(1, states + 1):
            prior = least(load(work, _GROWN * row + i) * down, load(work, _SHRUNK * row + i) * up)
            z = z + prior
            prior = prior * load(cells, i * state_stride + j * step_stride)
            store(work, _PRIOR * row + i, prior)
            words = words + prior
        weight, unlinked = (one - empty) / (z + tiny), empty * load(cells, j * step_stride)
        total = fma(words, weight, unlinked) + tiny
        norm = load(active, j) / total
        weight, distance = weight * norm, zero
        store(cells, j * step_stride, unlinked * norm)
        for i in range(1, states + 1):
            posterior = load(work, _PRIOR * row + i) * weight
            store(cells, i * state_stride + j * step_stride, posterior)
            apart = load(work, _PLACE * row + i) - here
            distance = fma(posterior, least(apart, zero - apart), distance)
        store(sums, DISTANCE, load(sums, DISTANCE) - distance)
        store(sums, LINKED, fma(words, weight, load(sums, LINKED)))
        store(work, place, total)
        for lane in range(LANES):
            if active[j * LANES + lane]:
                likelihood[lane] += math.log(np.float64(work[place * LANES + lane]))
