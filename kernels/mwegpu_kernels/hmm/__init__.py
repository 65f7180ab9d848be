"""The alignment HMM, and the two simpler models that share its kernels: the formulas, layouts and constants.

Both directions share one list of word pairs, the support, which has a row per source word. Its slot for
(NULL, t) holds p(t|NULL) and that for (s, NULL) holds p(s|NULL). One more slot at the end stands for every
pair that is not listed. Axis 0 of the small arrays and axis 1 of the tables is the direction: forward
generates the target from the source, and reverse the source from the target.

A word that is generated at step j of m picks one of n given words, or NULL with probability `null`:

    uniform    each of the n words and NULL alike, as in Model 1
    diagonal   word i in proportion to exp(-tension * |i/n - j/m|)                    (Dyer et al. 2013)
    hmm        word i by its distance from the last word that was picked, from 0 at the start. Each
               distance up to BAND has a weight; the words further left share one, and those further
               right another. NULL remembers the last position.                       (Och and Ney 2003)

The HMM's forward recurrence, for the generated word e_j and the given word f_i:

    alpha_j(i) = p(e_j|f_i) * sum over i' of total_j-1(i') * p(i|i')
    total_j(i) = alpha_j(i) + total_j-1(i) * null * p(e_j|NULL),       scaled to sum to 1 at every step
"""

from __future__ import annotations

from typing import NamedTuple

from ..arrays import Array

UNIFORM, DIAGONAL, HMM = range(3)
BAND = 10
JUMPS = 2 * BAND + 3  # further left, -BAND to BAND, further right

COUNT = 2**24  # fixed point of expected counts
SMALLEST_COUNT = 2**-17  # a smaller one is dropped

# Columns of `Counts.sums`; the jumps come first. DISTANCE is the expected sum of |i/n - j/m|.
LIKELIHOOD, LINKED, DISTANCE, SUMS = range(JUMPS, JUMPS + 4)

# A link is one int64: source position, target position, forward and reverse part, 16 bits each. A part is
# 2 * round(posterior * POSTERIOR), plus 1 if this is the likeliest choice of the generated word.
POSTERIOR = 2**15 - 1
SMALLEST_POSTERIOR = 0.02  # a cell is listed if it reaches this, or is the likeliest, in either direction


class Parameters(NamedTuple):
    kind: int
    directions: tuple[bool, bool]
    probs: Array  # float32 [slots + 1, 2]
    null: Array  # float32 [2]; for the uniform kind only whether it is 0 matters
    tension: Array  # float32 [2]
    jumps: Array  # float32 [2, JUMPS]
    lag: float = 0.0  # DISTANCE is measured from (j - lag)/m; fast_align's rule for the tension has 1


class Counts(NamedTuple):
    """In fixed point, so that shares add up to the same whatever their order."""

    pairs: Array  # int64 [slots + 1, 2]
    sums: Array  # int64 [2, SUMS]
