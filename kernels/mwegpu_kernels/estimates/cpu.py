"""The updates, a block of slots at a time."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..hmm import COUNT
from ..jit import atomic_add, leaf, unsigned
from ..resources import Resources
from ..threads import blocks, run_with

_SLOTS = 2**16  # of a block


class Backoff(NamedTuple):
    """How slots and words belong to stems."""

    slots: Array  # per slot, a number for its pair of stems
    alike: Array  # per slot, the count that it gets for nothing: its two words are spelled alike
    given_stems: Array  # per given word
    shares: Array  # per generated word, its share of its stem's tokens

    def block(self, slots: slice) -> Backoff:
        return self._replace(slots=self.slots[slots], alike=self.alike[slots])


class _Totals(NamedTuple):
    """The counts of each given word, of its stem, and of each pair of stems."""

    words: Array
    stems: Array
    stem_pairs: Array


class Estimates:
    """counts, given, generated and out have an item per slot. `given` is -1 for a slot of the other direction."""

    def __init__(self, resources: Resources) -> None:
        self._resources = resources

    def variational(self, counts: Array, given: Array, size: int, alpha: float, floor: float, out: Array) -> None:
        each_thread = run_with(
            lambda: np.zeros((size, 2), np.int64),
            lambda at, sums: _add_counts(counts[at], given[at], sums),
            blocks(len(given), _SLOTS),
            self._resources.threads_within(32 * size),
        )
        sums, slots = np.sum(each_thread, 0).T
        factors = sums / COUNT + alpha * slots
        _invert(factors, alpha)
        self._resources.each_block(
            len(given), lambda at: _variational(counts[at], given[at], factors, alpha, floor, out[at]), _SLOTS
        )

    def backed_off(
        self,
        counts: Array,
        given: Array,
        generated: Array,
        stems: Backoff,
        trust: float,
        spare: float,
        floor: float,
        out: Array,
    ) -> None:
        size, stem_pairs = len(stems.given_stems), self._resources.hot.zeros(len(given), np.int64)
        each_thread = run_with(
            lambda: np.zeros(size, np.int64),
            lambda at, sums: _add_with_stems(counts[at], given[at], stems.block(at), sums, stem_pairs),
            blocks(len(given), _SLOTS),
            self._resources.threads_within(16 * size),
        )
        of_words = np.sum(each_thread, 0) / COUNT
        totals = _Totals(of_words, np.bincount(stems.given_stems, of_words, size)[stems.given_stems], stem_pairs)

        def update(at: slice) -> None:
            _backed_off(counts[at], given[at], generated[at], stems.block(at), totals, trust, spare, floor, out[at])

        self._resources.each_block(len(given), update, _SLOTS)


@leaf
def digamma(x: float) -> float:
    """By the recurrence up to 6, then the asymptotic series."""
    shift = 0.0
    while x < 6:
        shift, x = shift - 1 / x, x + 1
    square = 1 / (x * x)
    return shift + math.log(x) - 0.5 / x - square * (1 / 12 - square * (1 / 120 - square * (1 / 252 - square / 240)))


@leaf
def _add_counts(counts: Array, given: Array, sums: Array) -> None:
    """sums: per given word, its counts and its slots."""
    for slot in range(len(given)):
        if given[slot] >= 0:
            sums[unsigned(given[slot]), 0] += counts[slot]
            sums[unsigned(given[slot]), 1] += 1


@leaf
def _invert(totals: Array, alpha: float) -> None:
    for word in range(len(totals)):
        if totals[word]:
            totals[word] = math.exp(-digamma(totals[word])) if alpha else 1 / totals[word]


@leaf
def _variational(counts: Array, given: Array, factors: Array, alpha: float, floor: float, out: Array) -> None:
    unseen = math.exp(digamma(alpha)) if alpha else 0.0
    for slot in range(len(given)):
        count = counts[slot] / COUNT
        if alpha:
            count = math.exp(digamma(count + alpha)) if count else unseen
        out[slot] = max(count * factors[unsigned(given[slot])], floor) if given[slot] >= 0 else floor


@leaf
def _add_with_stems(counts: Array, given: Array, stems: Backoff, of_words: Array, of_stem_pairs: Array) -> None:
    for slot in range(len(given)):
        count = counts[slot] + int(stems.alike[slot] * COUNT)
        if given[slot] >= 0 and count:
            of_words[unsigned(given[slot])] += count
            atomic_add(of_stem_pairs, stems.slots[slot], count)


@leaf
def _backed_off(
    counts: Array,
    given: Array,
    generated: Array,
    stems: Backoff,
    totals: _Totals,
    trust: float,
    spare: float,
    floor: float,
    out: Array,
) -> None:
    for slot in range(len(given)):
        out[slot] = floor
        if given[slot] >= 0:
            word = unsigned(given[slot])
            total = totals.words[word]
            by_word = (counts[slot] / COUNT + stems.alike[slot]) / (total + spare)
            stem_pair = totals.stem_pairs[unsigned(stems.slots[slot])] / COUNT
            by_stem = stem_pair / (totals.stems[word] + spare) * stems.shares[generated[slot]]
            out[slot] = max((total * by_word + trust * by_stem) / (total + trust), floor)
