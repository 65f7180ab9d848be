"""Model 1, in plain loops."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence

from ..arrays import NULL, Words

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
