"""The default ranker: a log-linear choice among the spans, then a calibration of that choice.

    choice(t) = softmax over the expression's spans of (weights . features)
    score(t)  = sigmoid(calibration . [functions of choice(t), and how well t is attested])

The second step is needed because several spans can be right at once, or none.
"""

from __future__ import annotations

import json
import math
import os
from collections.abc import Mapping
from importlib import resources
from pathlib import Path

import numpy as np

from mwegpu_kernels.arrays import NULL, Array, Candidates, offsets_of, owners
from mwegpu_kernels.groups import falling, per_group, places, softmax

from ..corpus.text import Text
from ..language.function_words import CONTENT, NUMBER, PUNCTUATION
from ..runtime.errors import InputError
from .features import Describer, Features, Spans, evidence_kind
from .focus import Direction, Focused
from .ranking import Ranked
from .settings import Scoring

WEIGHTS_VERSION = 1
_DIFFERENT_SHARE = 0.08  # of the occurrences that a different translation needs, to displace a near-copy
_DIFFERENT_MASS = 0.35  # and the wcc of its edge words

Weights = Mapping[str, float]


def combine(weights: Weights, features: Features) -> Array:
    """A feature without a weight counts for nothing, so older weight files keep working."""
    total = np.zeros(len(next(iter(features.values()))), np.float32)
    for name, weight in weights.items():
        if name in features:
            total += np.float32(weight) * features[name]
    return total


def signatures(candidates: Candidates, text: Text) -> Array:
    """The stems of each candidate's content words as a set of bits; without any, those of its other words."""
    patterns = candidates.patterns()
    words, kinds = patterns.values.clip(NULL), text.classes[patterns.values]
    bits = np.where(words > NULL, np.int64(1) << (text.stems[words].astype(np.int64) * 40503 >> 4) % 63, 0)
    content = per_group(np.bitwise_or, np.where((kinds == CONTENT) | (kinds == NUMBER), bits, 0), patterns.offsets)
    plain = per_group(np.bitwise_or, np.where(kinds != PUNCTUATION, bits, 0), patterns.offsets)
    return np.stack([content, plain], 1)


def near_copies(first: Array, second: Array) -> Array:
    """Whether the words of one candidate are all in the other, but for function words and endings."""
    column = np.where((first[:, 0] == 0) | (second[:, 0] == 0), 1, 0)[:, None]
    first, second = np.take_along_axis(first, column, 1)[:, 0], np.take_along_axis(second, column, 1)[:, 0]
    return ((first & second) == first) | ((first & second) == second)


def calibration_features(spans: Spans, choice: Array, marks: Array) -> Features:
    offsets = spans.candidates.offsets
    rows = owners(offsets)
    best = per_group(
        np.minimum,
        np.where(choice == per_group(np.maximum, choice, offsets)[rows], np.arange(len(rows)), len(rows)),
        offsets,
    )
    different = ~near_copies(marks, marks[best[rows]])
    rivals = per_group(np.add, choice * different, offsets)[rows]
    return {
        "bias": np.ones(len(choice), np.float32),
        "log_choice": np.log(choice + 1e-5),
        "log_rest": -np.log(1.02 - choice),
        "different": different.astype(np.float32),
        "different_log_choice": different * np.log((choice + 1e-7) / (rivals + 1e-7)),
        "few_hits": 1 / spans.hits.astype(np.float32),
        "dice": spans.features["dice"],
        "wcc_share": spans.features["wcc_share"],
    }


def read_weights(path: str | os.PathLike[str] | None, kind: str) -> tuple[Weights, Weights]:
    """Those of the choice and of the calibration; without a path, the shipped ones."""
    file = resources.files("mwegpu") / "data" / "ranker.json" if path is None else Path(path)
    try:
        own = json.loads(file.read_bytes())["kinds"][kind]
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
        self._describer, self._target = Describer(direction), direction.target
        self._choice, self._calibration = read_weights(path, evidence_kind(direction))

    def rank(self, focused: Focused, _settings: Scoring) -> Ranked:
        spans = self._describer.spans(focused)
        order, score = rank_spans(spans, self._target, self._choice, self._calibration)
        return Ranked(spans.candidates, score, spans.hits, spans.target_counts).take(order)


def rank_spans(spans: Spans, target: Text, choice: Weights, calibration: Weights) -> tuple[Array, Array]:
    """The numbers of the spans to list, in order, and the score of every span."""
    offsets, marks = spans.candidates.offsets, signatures(spans.candidates, target)
    chosen = softmax(combine(choice, spans.features), offsets)
    score = 1 / (1 + np.exp(-combine(calibration, calibration_features(spans, chosen, marks)).clip(-30, 30)))
    attested = (
        (spans.features["share"] >= _DIFFERENT_SHARE)
        & (spans.features["wcc_edges"] >= _DIFFERENT_MASS)
        & (spans.hits > 1)
    )
    order = falling(offsets, score)
    return order[_varied(offsets, marks[order], attested[order])], score


def _varied(offsets: Array, marks: Array, attested: Array) -> Array:
    """Where the best three are near-copies, drops those between the second and the first different translation."""
    rows, place = owners(offsets), places(offsets)
    first, second = offsets[rows], np.minimum(offsets[rows] + 1, offsets[rows + 1] - 1)
    copy = near_copies(marks, marks[first])
    crowded = np.diff(offsets_of(copy & (place < 3))[offsets]) == 3
    wanted = attested & ~copy & ~near_copies(marks, marks[second]) & crowded[rows]
    until = per_group(np.minimum, np.where(wanted, place, len(rows)), offsets)[rows]
    return (place < 2) | (place >= until) | (until == len(rows))
