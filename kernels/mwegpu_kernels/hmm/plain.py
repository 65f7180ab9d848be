"""The posteriors of one pair, in plain loops."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from itertools import product

from . import BAND, HMM, UNIFORM

Probabilities = dict[tuple[int, int], float]


def _jump_class(distance: int) -> int:
    return min(max(distance, -BAND - 1), BAND + 1) + BAND + 1


def _choices(
    kind: int, null: float, tension: float, jumps: Sequence[float], n: int, place: float, last: int
) -> list[float]:
    """p(i) for NULL and the n given words. place: j/m of the generated word. last: the word that was picked last."""
    if kind == UNIFORM:
        return [1 / (n + 1) if null else (i > 0) / n for i in range(n + 1)]
    classes = [_jump_class(i - last) for i in range(1, n + 1)]
    weights = [
        jumps[jump_class] / classes.count(jump_class) if kind == HMM else math.exp(-tension * abs(i / n - place))
        for i, jump_class in enumerate(classes, 1)
    ]
    total = sum(weights)
    return [null, *((1 - null) * weight / total for weight in weights)]


def enumerate_alignments(
    kind: int, null: float, tension: float, jumps: Sequence[float], emissions: Sequence[Sequence[float]]
) -> tuple[float, Probabilities, dict[int, float]]:
    """emissions[j][i], with NULL at i = 0.

    Returns the likelihood, {(i, j from 1): posterior}, and the expected jumps.
    """
    m, n = len(emissions), len(emissions[0]) - 1
    choices = cache(lambda j, last: _choices(kind, null, tension, jumps, n, j / m, last))
    total, posteriors, moves = 0.0, defaultdict[tuple[int, int], float](float), defaultdict[int, float](float)
    for alignment in product(range(n + 1), repeat=m):
        p, last, jumped = 1.0, 0, []
        for j, i in enumerate(alignment, 1):
            p *= choices(j, last)[i] * emissions[j - 1][i]
            if i:
                jumped.append(_jump_class(i - last))
                last = i
        total += p
        for j, i in enumerate(alignment, 1):
            posteriors[i, j] += p
        for jump in jumped:
            moves[jump] += p
    return total, {key: p / total for key, p in posteriors.items()}, {key: p / total for key, p in moves.items()}


def forward_backward(
    kind: int, null: float, tension: float, jumps: Sequence[float], emissions: Sequence[Sequence[float]]
) -> tuple[float, Probabilities, dict[int, float]]:
    """`enumerate_alignments` for sentences of up to 40 words or so. A state is the word that was picked last."""
    m, n = len(emissions), len(emissions[0]) - 1
    choices = cache(lambda j, last: _choices(kind, null, tension, jumps, n, j / m, last))
    steps = [
        [
            (last, i, i or last, p * row[i])
            for last in range(n + 1)
            for i, p in enumerate(choices(*((0, last) if kind == HMM else (j, 0))))
        ]
        for j, row in enumerate(emissions, 1)
    ]
    alphas = [[1.0] + [0.0] * n]
    for step in steps:
        alphas.append([0.0] * (n + 1))
        for last, _, state, p in step:
            alphas[-1][state] += alphas[-2][last] * p
    total, betas = sum(alphas[-1]), [1.0] * (n + 1)
    posteriors, moves = defaultdict[tuple[int, int], float](float), defaultdict[int, float](float)
    for j in range(m, 0, -1):
        earlier = [0.0] * (n + 1)
        for last, i, state, p in steps[j - 1]:
            earlier[last] += p * betas[state]
            share = alphas[j - 1][last] * p * betas[state] / total
            posteriors[i, j] += share
            moves[_jump_class(i - last)] += share * (i > 0)
        betas = earlier
    return total, dict(posteriors), dict(moves)
