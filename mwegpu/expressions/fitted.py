"""The default ranker: a choice among the spans, then a calibration of that choice.

    choice(t) = softmax over the expression's spans of (weights . features + network(features))
    score(t)  = sigmoid(calibration . [functions of choice(t), and how well t is attested])

The second step is needed because several spans can be right at once, or none. Counts say little of a rare expression,
and links much, so there are further weights for those. Only raw text has references enough to fit a network.
"""

from __future__ import annotations

import json
import math
import os
from collections.abc import Mapping
from functools import cache
from importlib import resources
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mwegpu_kernels.arrays import Candidates
from mwegpu_kernels.ops import BackendArray, Ops

from ..alignment.network import Network
from ..runtime.errors import InputError
from ..runtime.store import FORMAT_VERSION
from .features import RARE, DescribedSpans, Features, describe, evidence_kind
from .focus import BLENDED, Direction, FocusedCorpora
from .ranking import Ranked
from .settings import Scoring
from .words import Stems

WEIGHTS_VERSION = 1
FOR_SPELLINGS = "ranker.json"
IF_RARE = f"{RARE}: "  # before the name of a weight that is added for a rare expression
_DIFFERENT_SHARE = 0.08  # of the occurrences that a different translation needs, to displace a near-copy
_DIFFERENT_MASS = 0.35  # and the wcc of its edge words
_SCATTERED = 0.6  # of the choice, that other translations than the likeliest have where none is dominant
_USED_AGAIN = (RARE, "dice", "share", "wcc_share", "wcc_edges")  # features that count after the choice too
_OF_THE_FORM = ("oblique", "one_word_for_several")  # and those that say whether it is cited rightly, and whole

Weights = Mapping[str, float]


def combine(weights: Weights, features: Features) -> BackendArray:
    """A feature without a weight counts for nothing, so older weight files keep working."""
    total, more = (next(iter(features.values())) * 0 for _ in range(2))
    for name, weight in weights.items():
        if name in features:
            total += weight * features[name]
        elif name.removeprefix(IF_RARE) in features:
            more += weight * features[name.removeprefix(IF_RARE)]
    return total + more * features[RARE]


class Choice(NamedTuple):
    weights: Weights
    network: Network | None = None

    def logits(self, xp: Ops, features: Features) -> BackendArray:
        """As with the weights, a feature that a model lacks counts for nothing."""
        linear = combine(self.weights, features)
        if self.network is None:
            return linear
        inputs = {name: features[name] if name in features else linear * 0 for name in self.network.names}
        return linear + self.network.logits(inputs, xp, steady=True)


class Contest(NamedTuple):
    """How each expression's choice among its spans came out."""

    best: BackendArray  # the words of the likeliest
    rivals: BackendArray  # the choice of all that are no near-copies of it

    @classmethod
    def of(cls, stems: Stems, spans: Candidates, choice: BackendArray) -> tuple[Contest, BackendArray]:
        """With 1 for each span that is such a rival, and else 0. There is at least one span."""
        xp, offsets, size = stems.xp, spans.offsets, len(choice)
        rows = xp.owners(offsets, size)
        likeliest = choice == xp.reduce("max", choice, offsets)[rows]
        best = xp.rows_of(spans.words, xp.reduce("min", xp.where(likeliest, xp.arange(size), size - 1), offsets))
        different = xp.floats(~stems.near_copies(spans.words, best, rows))
        return cls(best, xp.reduce("sum", choice * different, offsets)), different


def calibration_features(stems: Stems, spans: DescribedSpans, choice: BackendArray) -> Features:
    xp, (contest, different) = stems.xp, Contest.of(stems, spans.candidates, choice)
    rows = xp.defer(xp.owners(spans.candidates.offsets, len(choice)))
    return _calibration_features(xp, spans, choice, different, contest.rivals[rows])


def _calibration_features(
    xp: Ops, spans: DescribedSpans, choice: BackendArray, different: BackendArray, rivals: BackendArray
) -> Features:
    choice = xp.defer(choice)
    return {
        "bias": choice * 0 + 1,
        "log_choice": xp.log(choice + 1e-5),
        "log_rest": -xp.log(1.02 - choice),
        "different": different,
        "different_log_choice": different * xp.log((choice + 1e-7) / (rivals + 1e-7)),
        RARE: spans.features[RARE],
        "scattered": (rivals - _SCATTERED).clip(0),
        "few_hits": 1 / xp.floats(spans.hits),
        "dice": spans.features["dice"],
        "wcc_share": spans.features["wcc_share"],
        "incomplete": spans.features["incomplete"],
    } | {name: spans.features[name] for name in _OF_THE_FORM if name in spans.features}


def _shipped(has_lemmas: bool, trained_as: int) -> str:
    """A model keeps the weights of the release that trained it. Replaced ones are named for their last format."""
    name, folder = "ranker" + "-lemmas" * has_lemmas, resources.files("mwegpu") / "data"
    until = (f"{name}-format-{version}.json" for version in range(trained_as, FORMAT_VERSION))
    return next((file for file in until if (folder / file).is_file()), f"{name}.json")


def read_weights(
    path: str | os.PathLike[str] | None, kind: str, shipped: str = FOR_SPELLINGS
) -> tuple[Choice, Weights]:
    """Those of the choice and of the calibration; without a path, from the shipped file of that name."""
    file = resources.files("mwegpu") / "data" / shipped if path is None else Path(path)
    try:
        kinds = json.loads(file.read_bytes())["kinds"]
        stored = kinds[
            kind if kind in kinds else {BLENDED: "hmm", "hmm": BLENDED}[kind]
        ]  # the two have the same features
        choice, calibration = (
            {name: float(value) for name, value in stored[part].items()} for part in ("choice", "calibration")
        )
        network = Network.of(stored["network"]) if "network" in stored else None
        trial = network.logits(dict.fromkeys(network.names, np.ones(1, np.float32))) if network else ()
        if not all(map(math.isfinite, [*choice.values(), *calibration.values(), *trial])):
            raise ValueError
    except (OSError, ValueError, KeyError, TypeError, AttributeError, IndexError):
        problem = f"it is missing, or holds no ranker weights for a model of the kind {kind}; make it with `mwegpu fit`"
        raise InputError(str(file), problem) from None
    return Choice(choice, network), calibration


@cache
def _shipped_weights(kind: str, has_lemmas: bool, trained_as: int) -> tuple[Choice, Weights]:
    return read_weights(None, kind, _shipped(has_lemmas, trained_as))


class Ranker:
    def __init__(self, direction: Direction, path: str | os.PathLike[str] | None) -> None:
        kind, model = evidence_kind(direction), (direction.target.has_lemmas, direction.trained_as)
        self._weights = _shipped_weights(kind, *model) if path is None else read_weights(path, kind)

    def judge(self, focused: FocusedCorpora) -> Judgement:
        return Judgement(focused.xp, describe(focused), focused.loaded.target.stems, *self._weights)

    def rank(self, focused: FocusedCorpora, _settings: Scoring) -> Ranked:
        return self.judge(focused).ranked()


class Judgement:
    """The `scores` of a batch's spans."""

    def __init__(self, xp: Ops, spans: DescribedSpans, stems: Stems, choice: Choice, calibration: Weights) -> None:
        self.spans = spans
        self._xp, self._stems, self._choice, self._calibration = xp, stems, choice, calibration
        offsets, features = spans.candidates.offsets, spans.features
        rows, logits = xp.owners(offsets, len(spans.hits)), self._logits(spans)
        self._highest = xp.reduce("max", logits, offsets)
        weights = xp.exp(logits - self._highest[rows])
        self._totals = xp.reduce("sum", weights, offsets)
        chosen = weights / self._totals[rows]
        self._contest: Contest | None = None
        different = rivals = chosen
        if len(rows):
            self._contest, different = Contest.of(stems, spans.candidates, chosen)
            rivals = self._contest.rivals[xp.defer(rows)]
        attested = (
            (features["share"] >= _DIFFERENT_SHARE) & (features["wcc_edges"] >= _DIFFERENT_MASS) & (spans.hits > 1)
        )
        self.scores, self._attested = xp.settle(self._calibrated(spans, chosen, different, rivals), attested)

    def _logits(self, spans: DescribedSpans) -> BackendArray:
        used_again = (spans.features[name] for name in _USED_AGAIN)
        return self._xp.settle(self._choice.logits(self._xp, spans.features), *used_again)[0]

    def _calibrated(
        self, spans: DescribedSpans, choice: BackendArray, different: BackendArray, rivals: BackendArray
    ) -> BackendArray:
        features = _calibration_features(self._xp, spans, choice, different, rivals)
        return 1 / (1 + self._xp.exp(-combine(self._calibration, features).clip(-30, 30)))

    def ranked(self) -> Ranked:
        return self.listed()[0]

    def listed(self) -> tuple[Ranked, BackendArray]:
        """The spans to list, in order; and their numbers."""
        xp, spans, offsets = self._xp, self.spans, self.spans.candidates.offsets
        order = xp.falling(offsets, self.scores)
        ordered = spans.candidates._replace(words=xp.rows_of(spans.candidates.words, order))
        listed, kept = xp.keep(ordered, _varied(self._stems, ordered, self._attested[order]))
        numbers = order[kept]
        return Ranked(listed, self.scores[numbers], spans.hits[numbers], spans.target_counts[numbers], xp), numbers

    def scores_of(self, outsiders: DescribedSpans) -> BackendArray:
        """Each as if it alone were added to its expression's spans."""
        xp = self._xp
        rows = xp.owners(outsiders.candidates.offsets, len(outsiders.hits))
        weights = xp.exp((self._logits(outsiders) - self._highest[rows]).clip(-60, 30))
        chosen = weights / (weights + self._totals[rows].clip(1))
        different = rivals = chosen * 0
        if self._contest is not None:
            different = xp.floats(~self._stems.near_copies(outsiders.candidates.words, self._contest.best, rows))
            rivals = self._contest.rivals[rows] * (1 - chosen) + chosen * different
        return xp.settle(self._calibrated(outsiders, chosen, different, xp.defer(*xp.settle(rivals))))[0]


def _varied(stems: Stems, ordered: Candidates, attested: BackendArray) -> BackendArray:
    """Where the best three are near-copies, drops those between the second and the first different translation."""
    xp, (offsets, words), size = stems.xp, ordered, len(attested)
    rows = xp.owners(offsets, size)
    first = offsets[rows]
    place, second = xp.arange(size) - first, xp.minimum(first + 1, offsets[rows + 1] - 1)
    copy, copy_of_second = (stems.near_copies(words, words, better) for better in (first, second))
    crowded = xp.reduce("sum", xp.floats(copy & (place < 3)), offsets) == 3
    wanted = attested & ~copy & ~copy_of_second & crowded[rows]
    until = xp.reduce("min", xp.where(wanted, place, size), offsets)[rows]
    return (place < 2) | (place >= until) | (until == size)
