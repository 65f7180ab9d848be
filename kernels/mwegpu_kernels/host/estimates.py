"""From expected counts to one direction's word probabilities."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..aligning import COUNT
from ..arrays import Array
from ..jit import leaf, unsigned


class Backoff(NamedTuple):
    """How slots and words belong to stems."""

    slots: Array  # per slot, a number for its pair of stems
    alike: Array  # per slot, the count that it gets for nothing: its two words are spelled alike
    given_stems: Array  # per given word
    shares: Array  # per generated word, its share of its stem's tokens


def variational(counts: Array, given: Array, size: int, alpha: float, floor: float, out: Array) -> None:
    """Mean-field update under a Dirichlet prior: exp(digamma(c + alpha) - digamma(sum of those)).

    With alpha = 0 it is the plain relative frequency. given: per slot; -1 for a slot of the other direction.
    """
    _variational(counts, given, np.zeros(size), alpha, floor, out)


def backed_off(
    counts: Array,
    given: Array,
    generated: Array,
    stems: Backoff,
    trust: float,
    spare: float,
    floor: float,
    out: Array,
) -> None:
    """p(e|f) = L c(e, f) / (c(f) + spare) + (1 - L) p(stem e | stem f) p(e | stem e),   L = c(f) / (c(f) + trust)

    `spare` leaves a rare word less than a full distribution, so that it cannot collect its neighbours' links.
    """
    size = len(stems.given_stems)
    _backed_off(
        counts,
        given,
        generated,
        *stems,
        np.zeros(size),
        np.zeros(size),
        np.zeros(len(counts)),
        trust,
        spare,
        floor,
        out,
    )


@leaf
def digamma(x: float) -> float:
    """By the recurrence up to 6, then the asymptotic series."""
    shift = 0.0
    while x < 6:
        shift, x = shift - 1 / x, x + 1
    square = 1 / (x * x)
    return shift + math.log(x) - 0.5 / x - square * (1 / 12 - square * (1 / 120 - square * (1 / 252 - square / 240)))


@leaf
def _variational(counts: Array, given: Array, totals: Array, alpha: float, floor: float, out: Array) -> None:
    for slot in range(len(given)):
        if given[slot] >= 0:
            totals[unsigned(given[slot])] += counts[slot] / COUNT + alpha
    for word in range(len(totals)):
        if totals[word]:
            totals[word] = math.exp(-digamma(totals[word])) if alpha else 1 / totals[word]
    unseen = math.exp(digamma(alpha)) if alpha else 0.0
    for slot in range(len(given)):
        count = counts[slot] / COUNT
        if alpha:
            count = math.exp(digamma(count + alpha)) if count else unseen
        out[slot] = max(count * totals[unsigned(given[slot])], floor) if given[slot] >= 0 else floor


@leaf
def _backed_off(
    counts: Array,
    given: Array,
    generated: Array,
    stem_slots: Array,
    alike: Array,
    given_stems: Array,
    shares: Array,
    totals: Array,
    stem_totals: Array,
    stem_counts: Array,
    trust: float,
    spare: float,
    floor: float,
    out: Array,
) -> None:
    for slot in range(len(given)):
        if given[slot] >= 0:
            count = counts[slot] / COUNT + alike[slot]
            totals[unsigned(given[slot])] += count
            stem_counts[unsigned(stem_slots[slot])] += count
    for word in range(len(totals)):
        stem_totals[given_stems[word]] += totals[word]
    for slot in range(len(given)):
        out[slot] = floor
        if given[slot] >= 0:
            total = totals[unsigned(given[slot])]
            own = (counts[slot] / COUNT + alike[slot]) / (total + spare)
            stem = (
                stem_counts[unsigned(stem_slots[slot])]
                / (stem_totals[given_stems[given[slot]]] + spare)
                * shares[generated[slot]]
            )
            out[slot] = max((total * own + trust * stem) / (total + trust), floor)
