"""Layouts and constants of the kernels that score expressions, shared by the back ends.

Sums are taken in integers, so they do not depend on the order of the additions.

Evidence: each cell has up to six channels from 0 to 255. They say how far the expression accounts for
that target word, by Model 1's wcc and, if the model has links, by their posteriors.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from .arrays import Array, Candidates, Ragged, Side, Words

SMOOTHING = 1e-8  # the paper's delta
ONE = 2**30  # fixed point of ncf and wf

MEMBERSHIP, WCC, FORWARD, REVERSE, CLAIMED, FIRM = range(6)  # without links, membership is wcc and stands alone
_SHARE = np.arange(256) / 255
LOGIT = np.rint(64 * (np.log((_SHARE + 0.03) / (1.03 - _SHARE)) + 0.5)).astype(np.int64)
REACH = 2
PROPOSALS = (2 * REACH + 1) ** 2 + 2
VOTE = 4096
WEIGHT = np.rint(VOTE * np.exp(-np.arange(1024) / 96)).astype(np.int64)  # by distance to the best proposal
PRUNE = 60  # a span with this many times fewer votes than the best is dropped

# Rows of `matches`. The k-th occurrence in a pair is a hit if the candidate stands there k times.
# The others describe the hits, each at the match with the highest sum of logits: the commonest word
# to the left and to the right, with its count, and the count of the commonest filler of the gap.
HITS, LEFT_WORD, LEFT_SAME, RIGHT_WORD, RIGHT_SAME, FILLER_SAME, CHANNELS_AT = range(7)
# Then per channel: its sum over the match, that as 255ths of the sentence's, and single words' values.
INSIDE, SHARE, FIRST, LAST, BEFORE, AFTER, WEAKEST, PER_CHANNEL = range(8)


# In the plain loops:
Form = tuple[int, ...]  # a candidate's words
Weighed = Iterable[tuple[Words, Sequence[Any]]]  # target sentences, each with a value for each of its words


class Occurrences(NamedTuple):
    """What the kernels need to know of a batch of focused corpora."""

    expression_offsets: Array  # int64 [expressions + 1], into the occurrences
    nth: Array  # as in `Focus`
    words: Ragged  # the source words of each occurrence
    source_lengths: Array  # int64 [occurrences]
    target: Side  # the target sentence of each occurrence
    normalisers: Array  # float32 per cell
    link_mass: Array  # uint8 [cells, 4]: FORWARD, REVERSE, CLAIMED and FIRM; [cells, 0] without links

    word_cells: int | None = None  # the sum over the occurrences of words times cells, if the host knows it


class Corpus(NamedTuple):
    """What occurrences are gathered from, on the host."""

    source: Side
    target: Side
    normalisers: Array  # per target token
    links: Ragged | None  # see `host.links`
    reverse: bool  # whether `source` is the links' target
    content: Array  # bool per source word


class Places(NamedTuple):
    """Where candidates stand in their focused corpora: the first match in each sentence. A device lists more tries."""

    offsets: Array  # of each candidate's tries
    good: Array  # whether the try is such a match
    starts: Array  # cells
    gaps: Array  # the words in its gap
    width: int  # no candidate has more columns


class Sequences(NamedTuple):
    candidates: Candidates
    wf: Array  # of the word sequence, whatever its gaps
    support: Array  # occurrences in which it was marked in this form
