"""The models in plain loops: the reference that `mwegpu doctor` and the tests hold every back end to."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import product

from .aligning import BAND, HMM, UNIFORM
from .arrays import NULL
from .scoring import SMOOTHING

Words = Sequence[int]
Probabilities = dict[tuple[int, int], float]


def model1(pairs: Sequence[tuple[Words, Words]], iterations: int) -> tuple[Probabilities, list[float]]:
    """{(f, e): p(e|f)}, and the log-likelihood before each update."""
    size = len({e for _, target in pairs for e in target})
    table: Probabilities = defaultdict(lambda: 1 / size)
    likelihoods = []
    for _ in range(iterations):
        counts, totals, likelihood = (
            defaultdict[tuple[int, int], float](float),
            defaultdict[int, float](float),
            0.0,
        )
        for source, target in pairs:
            given = [NULL, *source]
            for e in target:
                z = sum(table[f, e] for f in given)
                likelihood += math.log(z / len(given))
                for f in given:
                    counts[f, e] += table[f, e] / z
                    totals[f] += table[f, e] / z
        table = {(f, e): count / totals[f] for (f, e), count in counts.items()}
        likelihoods.append(likelihood)
    return table, likelihoods


def wcc(table: Mapping[tuple[int, int], float], source: Words, target: Words, words: Words) -> list[float]:
    return [
        (sum(table.get((f, e), 0) for f in words) + SMOOTHING * len(words))
        / (sum(table.get((f, e), 0) for f in source) + SMOOTHING * len(source))
        for e in target
    ]


def _jump_class(distance: int) -> int:
    return min(max(distance, -BAND - 1), BAND + 1) + BAND + 1


def enumerate_alignments(
    kind: int, null: float, tension: float, jumps: Sequence[float], emissions: Sequence[Sequence[float]]
) -> tuple[float, Probabilities, dict[int, float]]:
    """emissions[j][i], with NULL at i = 0.

    Returns the likelihood, {(i, j from 1): posterior}, and the expected jumps.
    """
    m, n = len(emissions), len(emissions[0]) - 1

    def choice(j: int, last: int, i: int) -> float:
        if kind == UNIFORM:
            return 1 / (n + 1) if null else (i > 0) / n
        if i == NULL:
            return null
        classes = [_jump_class(k - last) for k in range(1, n + 1)]
        weights = [
            jumps[own] / classes.count(own) if kind == HMM else math.exp(-tension * abs(k / n - j / m))
            for k, own in enumerate(classes, 1)
        ]
        return (1 - null) * weights[i - 1] / sum(weights)

    total, posteriors, moves = 0.0, defaultdict[tuple[int, int], float](float), defaultdict[int, float](float)
    for alignment in product(range(n + 1), repeat=m):
        p, last, jumped = 1.0, 0, []
        for j, i in enumerate(alignment, 1):
            p *= choice(j, last, i) * emissions[j - 1][i]
            if i:
                jumped.append(_jump_class(i - last))
                last = i
        total += p
        for j, i in enumerate(alignment, 1):
            posteriors[i, j] += p
        for own in jumped:
            moves[own] += p
    return (
        total,
        {key: p / total for key, p in posteriors.items()},
        {key: p / total for key, p in moves.items()},
    )
