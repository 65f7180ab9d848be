"""Choosing a form for each word of a phrase: the best path through their options, by Viterbi's algorithm.

    merit(option)       = out . relu(its stored sums + local . evidence of this phrase)
    fit(left, right)    = joint_out . relu(joint . evidence of the two side by side)
    score(path)         = the merits of its options + the fits of those that stand side by side
    probability(path)   = softmax of the scores of all paths

A word is *open* if its options hold both the proposed form and that of the commonest attested phrase. Another word
stays as it is proposed, and parts the path.
"""

from __future__ import annotations

from typing import Any, NamedTuple

OPTIONS = 16  # of a word, at most
ATTESTED = 6  # forms of a phrase that count
LETTERS = 16  # classes of last letters
SCALE = 12.0  # a stored byte is a value times this
STAYS = -1  # in place of an option

# The occurrences that an attested form is counted in, and the ways in which options are classed.
COUNTS = ("all", "that open a sentence", "whose source opens one", "whose source has the asked number")
CLASSES = ("letter", "ending", "affix", "affix at the opening")

# The rows of `Weights.local`. The bits of `Phrases.situations` follow them.
OF_OPTION = ("is proposed", "is attested", "is commonest", *(f"share of {name}" for name in COUNTS))
OF_PLACE = ("varies", "another varies", "proposal is new")
# The rows of `Weights.joint`.
OF_JOINT = (
    "bias", "left's habit", "right's habit", "attested together", "both proposed", "both commonest",
    "only left commonest", "only right commonest",
    *(f"{whose}{name}" for whose in ("", "commonest's ") for name in (*CLASSES, "same letter")),
)  # fmt: skip


class Options(NamedTuple):
    """A lift is the logarithm of a count over what chance would give."""

    offsets: Any  # of each word's options
    exact: Any  # [options]: what tells a form from the others, whatever its case
    sums: Any  # [options, units], bytes: what is known of it before any phrase is
    classes: Any  # [options, CLASSES]. The first is below LETTERS, and 0 for a rare letter
    before: Any  # [options, LETTERS], bytes: the lift of each last letter before it
    after: Any  # and after it
    lifts: Any  # [CLASSES, left class, right class], of two words side by side


class Weights(NamedTuple):
    local: Any
    out: Any
    joint: Any
    joint_out: Any


class Phrases(NamedTuple):
    words: Any  # [phrases, columns]; NULL where a word is to stay
    proposed: Any  # the same shape: a form's `exact` number
    situations: Any  # the same shape: bits
    offsets: Any  # of each phrase's attested forms, the commonest first
    attested: Any  # [forms, columns]: `exact` numbers
    counts: Any  # [forms, COUNTS]


class Chosen(NamedTuple):
    options: Any  # [phrases, columns], or STAYS
    probability: Any  # of that path
