"""The default ranker: a log-linear choice among the spans, then a calibration of that choice.

    choice(t) = softmax over the expression's spans of (weights . features)
    score(t)  = sigmoid(calibration . [functions of choice(t), and how well t is attested])

The second step is needed because several spans can be right at once, or none. Counts say little of a rare expression,
and links much, so both steps have further weights for those.
"""

from __future__ import annotations

import json
import math
import os
from collections.abc import Mapping
from importlib import resources
from pathlib import Path

from mwegpu_kernels.arrays import Candidates
from mwegpu_kernels.ops import Column, Ops

from ..runtime.errors import InputError
from .features import RARE, Features, Spans, describe, evidence_kind
from .focus import BLENDED, Direction, Focused
from .ranking import Ranked
from .settings import Scoring
from .words import Words

WEIGHTS_VERSION = 1
FOR_SPELLINGS = "ranker.json"
IF_RARE = f"{RARE}: "  # before the name of a weight that is added for a rare expression
_DIFFERENT_SHARE = 0.08  # of the occurrences that a different translation needs, to displace a near-copy
_DIFFERENT_MASS = 0.35  # and the wcc of its edge words
_USED_AGAIN = (RARE, "dice", "share", "wcc_share", "wcc_edges")  # features that count after the choice too

Weights = Mapping[str, float]


def combine(weights: Weights, features: Features) -> Column:
    """A feature without a weight counts for nothing, so older weight files keep working."""
    total, more = (next(iter(features.values())) * 0 for _ in range(2))
    for name, weight in weights.items():
        if name in features:
            total += weight * features[name]
        elif name.removeprefix(IF_RARE) in features:
            more += weight * features[name.removeprefix(IF_RARE)]
    return total + more * features[RARE]


def signatures(xp: Ops, candidates: Candidates, words: Words) -> Column:
    """The stems of each candidate as a set of bits: of its content words, and of all its words. [2, candidates]."""
    return xp.stack([xp.over_words("or", bits, candidates.words) for bits in words.stem_bits])


def near_copies(xp: Ops, marks: Column, others: Column) -> Column:
    """Whether the words of a candidate are all in the one numbered `others`, or the other way round, but for function
    words and endings. Function words count where one of them has no others.
    """
    marks = xp.defer(marks)
    content, other_content = marks[0], marks[0][others]
    bare = (content == 0) | (other_content == 0)
    first, second = xp.where(bare, marks[1], content), xp.where(bare, marks[1][others], other_content)
    return ((first & second) == first) | ((first & second) == second)


def calibration_features(xp: Ops, spans: Spans, choice: Column, marks: Column) -> Features:
    offsets, size = spans.candidates.offsets, len(choice)
    rows = xp.owners(offsets, size)
    best = xp.reduce(
        "min", xp.where(choice == xp.reduce("max", choice, offsets)[rows], xp.arange(size), size - 1), offsets
    )
    different = xp.floats(~xp.settle(near_copies(xp, marks, best[rows]))[0])
    rivals = xp.reduce("sum", choice * different, offsets)[xp.defer(rows)]
    choice = xp.defer(choice)
    return {
        "bias": choice * 0 + 1,
        "log_choice": xp.log(choice + 1e-5),
        "log_rest": -xp.log(1.02 - choice),
        "different": different,
        "different_log_choice": different * xp.log((choice + 1e-7) / (rivals + 1e-7)),
        RARE: spans.features[RARE],
        "few_hits": 1 / xp.floats(spans.hits),
        "dice": spans.features["dice"],
        "wcc_share": spans.features["wcc_share"],
        "incomplete": spans.features["incomplete"],
    }


def _shipped(direction: Direction) -> str:
    if direction.format_1:
        return "ranker-format-1.json"
    return "ranker-lemmas.json" if direction.target.pooled else FOR_SPELLINGS


def read_weights(
    path: str | os.PathLike[str] | None, kind: str, shipped: str = FOR_SPELLINGS
) -> tuple[Weights, Weights]:
    """Those of the choice and of the calibration; without a path, from the shipped file of that name."""
    file = resources.files("mwegpu") / "data" / shipped if path is None else Path(path)
    try:
        kinds = json.loads(file.read_bytes())["kinds"]
        own = kinds[kind if kind in kinds else {BLENDED: "hmm", "hmm": BLENDED}[kind]]  # the two have the same features
        choice, calibration = (
            {name: float(value) for name, value in own[part].items()} for part in ("choice", "calibration")
        )
        if not all(map(math.isfinite, [*choice.values(), *calibration.values()])):
            raise ValueError
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        problem = f"it is missing, or holds no ranker weights for a model of the kind {kind}; make it with `mwegpu fit`"
        raise InputError(str(file), problem) from None
    return choice, calibration


class Ranker:
    def __init__(self, direction: Direction, path: str | os.PathLike[str] | None) -> None:
        self._choice, self._calibration = read_weights(path, evidence_kind(direction), _shipped(direction))

    def rank(self, focused: Focused, _settings: Scoring) -> Ranked:
        return rank_spans(focused.xp, describe(focused), focused.stage.target, self._choice, self._calibration)[0]


def rank_spans(xp: Ops, spans: Spans, target: Words, choice: Weights, calibration: Weights) -> tuple[Ranked, Column]:
    """The spans to list, in order; and their numbers."""
    offsets, marks = spans.candidates.offsets, signatures(xp, spans.candidates, target)
    rows = xp.owners(offsets, len(spans.hits))
    logits = xp.settle(combine(choice, spans.features), *(spans.features[name] for name in _USED_AGAIN))[0]
    chosen = xp.softmax(logits, offsets, rows)
    score = 1 / (1 + xp.exp(-combine(calibration, calibration_features(xp, spans, chosen, marks)).clip(-30, 30)))
    attested = (
        (spans.features["share"] >= _DIFFERENT_SHARE)
        & (spans.features["wcc_edges"] >= _DIFFERENT_MASS)
        & (spans.hits > 1)
    )
    score, attested = xp.settle(score, attested)
    order = xp.falling(offsets, score)
    ordered = spans.candidates._replace(words=xp.rows_of(spans.candidates.words, order))
    listed, kept = xp.keep(ordered, _varied(xp, offsets, xp.stack([own[order] for own in marks]), attested[order]))
    numbers = order[kept]
    return Ranked(listed, score[numbers], spans.hits[numbers], spans.target_counts[numbers], xp), numbers


def _varied(xp: Ops, offsets: Column, marks: Column, attested: Column) -> Column:
    """Where the best three are near-copies, drops those between the second and the first different translation."""
    size = len(attested)
    rows = xp.owners(offsets, size)
    first = offsets[rows]
    place, second = xp.arange(size) - first, xp.minimum(first + 1, offsets[rows + 1] - 1)
    copy, copy_of_second = (xp.settle(near_copies(xp, marks, better))[0] for better in (first, second))
    crowded = xp.reduce("sum", xp.floats(copy & (place < 3)), offsets) == 3
    wanted = attested & ~copy & ~copy_of_second & crowded[rows]
    until = xp.reduce("min", xp.where(wanted, place, size), offsets)[rows]
    return (place < 2) | (place >= until) | (until == size)
