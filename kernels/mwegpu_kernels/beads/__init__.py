"""Sentence alignment. A bead is a run of source sentences with the run of target sentences that translates it.

    evidence(span, sentence) = sum over the sentence's words f of ln(w * p(f | span) / u(f) + 1 - w)
    p(f | span)              = the mean over the span's words e of t(f | e), and u(f) for what t leaves open

u is the unigram probability, so words that say nothing of each other give 0. A bead's score adds the evidence in both
directions, its shape's log probability, a Student's t term for its lengths, and what is known of its two spans and of
how they end. An omitted sentence scores only for opening or extending a run of omissions.

Node (i, j) of the lattice stands after i source and j target sentences. Only those in a band are visited.
"""

from __future__ import annotations

from typing import NamedTuple

from ..arrays import Array, Table

MOST = 4  # sentences on a side of a bead
MATCHED, SOURCE_ONLY, TARGET_ONLY = range(3)  # how a path has come to a node
TAILS = 5.0  # the degrees of freedom of the length term


class Windows(NamedTuple):
    """A run of columns for each row. Row i has the columns from `firsts[i]` on, and the cells `offsets[i : i + 2]`."""

    firsts: Array  # int64 [rows]
    offsets: Array  # int64 [rows + 1]


class Lexicon(NamedTuple):
    """One direction. Both languages share their word ids."""

    table: Table  # w * t(f | e) / u(f)
    left_open: Array  # float32 [words]: 1 less the sum of t(f | e) over f
    unknown: Array  # float32 [words]: how far t knows nothing of f
    weight: float  # w


class SentenceSpans(NamedTuple):
    """One side. Item [i, a] is of the a + 1 sentences that end with sentence i."""

    log_lengths: Array  # float32 [sentences, MOST]
    variances: Array  # float32 [sentences, MOST]: what it adds to that of the difference of two `log_lengths`
    scores: Array  # float32 [sentences, MOST]; -inf where there is no such span
    endings: Array  # int64 [sentences]
    documents: Array  # int64 [sentences]
    windows: Windows  # of the other side's sentences, for the spans that end with each sentence
    evidence: Array  # float32 [cells of the windows, MOST]


class Lattice(NamedTuple):
    source: SentenceSpans
    target: SentenceSpans
    band: Windows  # a row for each i from 0 to the number of source sentences
    shapes: Array  # float64 [MOST, MOST]; -inf for those that are not tried
    transitions: Array  # float64 [3, 3]: from one way of coming to a node to the next
    endings: Array  # float64 [source endings, target endings]
    likeness: Array  # float32 [nodes, MOST, MOST]: an encoder's opinion of the beads that end there; or no nodes
