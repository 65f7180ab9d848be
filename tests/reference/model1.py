"""IBM Model 1 as the textbook has it."""

import math
from collections import defaultdict

NULL = 0


def train(pairs, iterations):
    """{(f, e): p(e|f)}, and the log-likelihood before each update."""
    size = len({e for _, target in pairs for e in target})
    table, likelihoods = defaultdict(lambda: 1 / size), []
    for _ in range(iterations):
        counts, totals, likelihood = defaultdict(float), defaultdict(float), 0.0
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
