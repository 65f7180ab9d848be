"""Fitting the ranker's weights to reference translations."""

from __future__ import annotations

import json
import re
import unicodedata
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from mwegpu_kernels.arrays import Array, Candidates, offsets_of, owners
from mwegpu_kernels.groups import per_group, places, softmax
from mwegpu_kernels.ops import HOST

from ..alignment.network import Network
from ..expressions.features import RARE, SPANS, DescribedSpans, Features, describe, evidence_kind
from ..expressions.fitted import (
    IF_RARE,
    WEIGHTS_VERSION,
    Choice,
    Judgement,
    Weights,
    calibration_features,
    combine,
)
from ..expressions.results import spelled_with_chances
from ..expressions.settings import Scoring
from ..expressions.translator import Translator
from ..expressions.words import Stems
from ..model import ModelCore
from ..runtime.errors import SettingError
from ..runtime.messages import log
from ..words.text import Text
from .networks import Choices, fit_chooser
from .references import Reference, comparable, letters

_PRIOR = 0.3  # precision of the Gaussian prior on each weight
_RARE_PRIOR = 1.0  # and on what a rare expression adds to it
_FEWEST_RARE = 100  # expressions, for such weights
_BACKWARD_SHARE, _BACKWARD_HITS = 0.3, 3
# References are entries with one dominant translation, so they cannot teach what to do without one: there, a
# fragment that many translations share ("account") must not beat the whole of any ("take into account").
# Nor do they hold enough verbal expressions to teach that a verb's translation has a verb.
_SET = {"incomplete": -14.0, "verb_missing": -3.0, "light_verb_missing": -2.0, "only_a_light_verb": -2.0}
# Such a fragment's counts would lift it again. And among many equal translations, none is sure.
_SET_CALIBRATION = {"incomplete": -3.0, "scattered": -4.0}
# Alone it favours a common fragment, and a phrase for a single word. A network weighs it against the others.
_NOT_LINEAR = "reverse_share_of_several"
_UNDOUBTED = 0.9  # the chance of a form; one with less lowers the score by itself
_SETTLED = 1e-6  # of the loss
_NUMBERS = re.compile(r"\[[-+\d.e,\s]+\]")  # a list of them, which is to stand on one line
_FEWEST = 20  # expressions with a right span


class Labelled(NamedTuple):
    """The spans of some references, and which of them are right."""

    spans: DescribedSpans
    right: Array  # in any form
    written_right: Array  # and in the form in which it is given, unless that is doubted already
    stems: Stems  # of the target
    kind: str
    name: str
    families: Array  # per expression, a number that it shares with its own reference read backwards
    weight: float = 1.0  # of each expression, where a network is fitted

    def select(self, expressions: Array) -> Labelled:
        """expressions: a mask. The others stay, without spans."""
        spans, kept = self.spans, expressions[owners(self.spans.candidates.offsets)]
        features = {name: values[kept] for name, values in spans.features.items()}
        chosen = DescribedSpans(spans.candidates.keep(kept), spans.hits[kept], spans.target_counts[kept], features)
        return self._replace(spans=chosen, right=self.right[kept], written_right=self.written_right[kept])


class Judged(NamedTuple):
    """Ranked spans, expression after expression."""

    ranks: Array
    scores: Array
    right: Array

    def accuracy(self, top: int, expressions: int) -> float:
        return 100 * len(np.unique(np.cumsum(self.ranks == 1)[self.right & (self.ranks <= top)])) / expressions


def _joined(parts: Sequence[DescribedSpans]) -> DescribedSpans:
    sizes = np.concatenate([np.diff(part.candidates.offsets) for part in parts])
    words, hits, counts = (
        np.concatenate(arrays)
        for arrays in zip(*((p.candidates.words, p.hits, p.target_counts) for p in parts), strict=True)
    )
    return DescribedSpans(
        Candidates(offsets_of(sizes), words), hits, counts, _stacked([part.features for part in parts])
    )


def _stacked(parts: Sequence[Features]) -> Features:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def _keys(phrase: str, target: Text) -> list[object]:
    """In a pooled text a span is right in any form, since the form is chosen after the ranking."""
    if not target.has_lemmas:
        return [comparable(phrase, target)]
    return [letters(phrase), letters(" ".join(target.keys(phrase.replace("...", " "))))]


def _has_edge_mark(phrase: str) -> bool:
    return any(unicodedata.category(edge)[0] in "PS" for edge in phrase[:1] + phrase[-1:])


def label(name: str, translator: Translator, references: Sequence[Reference]) -> Labelled:
    translator, direction = translator.on_host, translator.direction
    described, found, chances, target = [], [], [], direction.target
    for focused in map(translator.focus, translator.parts(reference.expression for reference in references)):
        described.append(describe(focused))
        phrases, form_chances = spelled_with_chances(focused, described[-1].candidates)
        found += phrases
        chances += form_chances.tolist()
    spans = _joined(described)
    wanted = [{key for phrase in reference.targets for key in _keys(phrase, target)} for reference in references]
    rows = list(zip(found, owners(spans.candidates.offsets), strict=True))
    right = np.array([not wanted[row].isdisjoint(_keys(phrase, target)) for phrase, row in rows], np.bool_)
    if target.has_lemmas:  # its keys have no punctuation, but `true.` is no translation of `wahr`
        marked = np.array([any(map(_has_edge_mark, reference.targets)) for reference in references])
        right &= (spans.features["edge_punctuation"] == 0) | marked[owners(spans.candidates.offsets)]
    as_written = [{_keys(phrase, target)[0] for phrase in reference.targets} for reference in references]
    written = [_keys(phrase, target)[0] in as_written[row] for phrase, row in rows]
    written_right = right & (np.array(written, np.bool_) | (np.array(chances) < _UNDOUBTED))
    return Labelled(
        spans,
        right,
        written_right,
        translator.loaded.target.stems,
        evidence_kind(direction),
        name,
        np.arange(len(references)),
    )


def label_backwards(translator: Translator, references: Sequence[Reference]) -> Labelled:
    """Each reference translation as an expression, for a translator of the other direction.

    This shows the ranker long expressions with short translations as well as the opposite. A dictionary is
    not made to be read so, hence only entries that the corpus bears out are kept.
    """
    sources: dict[str, list[int]] = {}
    for number, reference in enumerate(references):
        for target in reference.targets:
            sources.setdefault(target, []).append(number)
    labelled = label(
        "",
        translator,
        [Reference(target, [references[k].expression for k in numbers]) for target, numbers in sources.items()],
    )
    spans = labelled.spans
    attested = (spans.hits >= _BACKWARD_HITS) | (spans.features[RARE] > 0)
    borne_out = labelled.right & (spans.features["share"] >= _BACKWARD_SHARE) & attested
    families = np.array([numbers[0] for numbers in sources.values()])
    return labelled._replace(families=families).select(per_group(np.logical_or, borne_out, spans.candidates.offsets))


Step = tuple[float, Array, Callable[[], Array]]  # the loss, its gradient by score, and a stand-in for its Hessian


def _newton(features: Features, step: Callable[[Array, Array], Step], prior: float) -> dict[str, float]:
    """step: of the features and the scores. Its Hessian is positive definite."""
    x = np.stack(list(features.values()), 1).astype(np.float64)
    weights = np.zeros(x.shape[1])

    def loss(at: Array) -> float:
        return step(x, x @ at)[0] + prior * float(at @ at) / 2

    before = loss(weights)
    for _ in range(100):
        _, gradient, hessian = step(x, x @ weights)
        move = np.linalg.solve(hessian() + prior * np.eye(len(weights)), x.T @ gradient + prior * weights)
        while (after := loss(weights - move)) > before and np.abs(move).max() > 1e-6:
            move /= 2
        weights -= move
        if before - after < _SETTLED * before:
            break
        before = after
    return {name: round(float(weight), 3) for name, weight in zip(features, weights, strict=True)}


def _fit_choice(spans: DescribedSpans, right: Array, used: Array, base: Weights, prior: float) -> dict[str, float]:
    """What is to be added to `base`. used: the spans that count."""
    offsets, wanted = np.unique(offsets_of(used)[spans.candidates.offsets]), right[used]
    scored = combine(base, spans.features)[used]

    def choose(x: Array, scores: Array) -> Step:
        p = softmax(scores + scored, offsets)
        mass = per_group(np.add, p * wanted, offsets) + 1e-300

        def hessian() -> Array:
            means = np.add.reduceat(p[:, None] * x, offsets[:-1])
            return (x.T * p) @ x - means.T @ means

        return -np.log(mass).sum(), p - p * wanted / mass[owners(offsets)], hessian

    free = {name: values[used] for name, values in spans.features.items() if name not in (*_SET, _NOT_LINEAR, RARE)}
    return _newton(free, choose, prior)


def _fit_calibration(features: Features, right: Array, used: Array, base: Weights, prior: float) -> dict[str, float]:
    scored, wanted = combine(base, features)[used], right[used]

    def calibrate(x: Array, scores: Array) -> Step:
        scores = scores + scored
        p = np.exp(-np.logaddexp(0, -scores))
        return (np.logaddexp(0, scores) - scores * wanted).sum(), p - wanted, lambda: (x.T * (p * (1 - p))) @ x

    free = {name: values[used] for name, values in features.items() if name not in (*_SET_CALIBRATION, RARE)}
    return _newton(free, calibrate, prior)


def _in_two_steps(
    fit_on: Callable[[Array, Weights, float], Weights], used: Array, rare: Array, base: Weights
) -> Weights:
    """On the common expressions, and then what the rare ones add."""
    weights = {**fit_on(used & ~rare, base, _PRIOR), **base}
    added = fit_on(used & rare, weights, _RARE_PRIOR) if rare.any() else {}
    return weights | {IF_RARE + name: weight for name, weight in added.items()}


def _fit_network(sets: Sequence[Labelled], spans: DescribedSpans, used: Array, base: Weights, units: int) -> Network:
    """spans: of all the sets. used: those that count."""
    names, offsets = [name for name in spans.features if name not in base], spans.candidates.offsets
    expressions, rows = np.unique(owners(offsets)[used], return_inverse=True)

    def table(values: Array, empty: float) -> Array:
        filled = np.full((len(expressions), SPANS, *values.shape[1:]), empty, values.dtype)
        filled[rows, places(offsets)[used]] = values[used]
        return filled

    weights = np.repeat([part.weight for part in sets], [len(part.spans.candidates.offsets) - 1 for part in sets])
    choices = Choices(
        table(np.stack([spans.features[name] for name in names], 1), 0),
        table(combine(base, spans.features), -np.inf),
        table(np.concatenate([part.right for part in sets]), empty=False),
        weights[expressions].astype(np.float32),
    )
    return fit_chooser(names, choices, units)


def _after_choice(labelled: Labelled, choice: Choice) -> Features:
    spans = labelled.spans
    chances = softmax(choice.logits(HOST, spans.features), spans.candidates.offsets)
    return calibration_features(labelled.stems, spans, chances)


def fit(sets: Sequence[Labelled], units: int = 0) -> tuple[Choice, Weights]:
    """The choice, and the weights of the calibration. units: of a network, which needs thousands of references.

    Dictionaries seldom list a gapped translation, so a gapped span counts only if it is listed. Otherwise
    the ranker would learn that they are all wrong.
    """
    spans, right = _joined([part.spans for part in sets]), np.concatenate([part.right for part in sets])
    offsets, judged = spans.candidates.offsets, right | ~HOST.gapped(spans.candidates.words)
    solvable = per_group(np.logical_or, right, offsets)
    if solvable.sum() < _FEWEST:
        raise SettingError(
            f"only {solvable.sum()} references have a right translation among their spans, and fitting needs "
            f"{_FEWEST}; give more, and check their direction and tokenisation"
        )
    rare = spans.features[RARE] > 0
    rare_ones = int((solvable & per_group(np.logical_or, rare, offsets)).sum())
    rare &= min(rare_ones, solvable.sum() - rare_ones) >= _FEWEST_RARE
    known = {name: weight for name, weight in _SET.items() if name in spans.features}
    used = judged & solvable[owners(offsets)]
    if units:
        choice = Choice(known, _fit_network(sets, spans, used, known, units))
    else:
        choice = Choice(_in_two_steps(partial(_fit_choice, spans, right), used, rare, known))

    features = _stacked([_after_choice(part, choice) for part in sets if len(part.right)])
    written_right = np.concatenate([part.written_right for part in sets])
    return choice, _in_two_steps(partial(_fit_calibration, features, written_right), judged, rare, _SET_CALIBRATION)


def judge(labelled: Labelled, choice: Choice, calibration: Weights) -> Judged:
    ranked, numbers = Judgement(HOST, labelled.spans, labelled.stems, choice, calibration).listed()
    return Judged(1 + places(ranked.candidates.offsets), ranked.score, labelled.right[numbers])


def cross_validate(sets: Sequence[Labelled], folds: int) -> list[Judged]:
    """Each set as ranked by weights that saw the other folds of all sets.

    Reference k is in fold k % folds, forwards and backwards.
    """
    numbers = [part.families % folds for part in sets]
    results: list[list[Judged]] = [[] for _ in sets]
    for fold in range(folds):
        weights = fit([part.select(folds_of != fold) for part, folds_of in zip(sets, numbers, strict=True)])
        for part, folds_of, result in zip(sets, numbers, results, strict=True):
            result.append(judge(part.select(folds_of == fold), *weights))
    return [Judged(*map(np.concatenate, zip(*result, strict=True))) for result in results]


def label_both_ways(
    name: str, model: ModelCore, references: Sequence[Reference], reverse: bool = False
) -> list[Labelled]:
    """Backwards too, if the model has that direction. The backward set has no name."""
    sets = [label(name, model.translator(Scoring(method="ncf", reverse=reverse)), references)]
    if all(model.settings.flags):
        sets.append(label_backwards(model.translator(Scoring(method="ncf", reverse=not reverse)), references))
    return sets


def weights_file(sets: Sequence[Labelled], folds: int, units: int = 0) -> str:
    """JSON with one set of weights for each kind of model among `sets`."""
    kinds = {}
    for kind in sorted({part.kind for part in sets}):
        of_kind = [part for part in sets if part.kind == kind]
        choice, calibration = fit(of_kind, units)
        kinds[kind] = {
            "references": sorted({part.name for part in of_kind} - {""}),
            "choice": choice.weights,
            **({"network": json.loads(choice.network.text())} if choice.network else {}),
            "calibration": calibration,
        }
        for part, judged in zip(of_kind, cross_validate(of_kind, folds) if folds > 1 else (), strict=False):
            if size := len(part.families) * bool(part.name):
                log.info(
                    "%s, %s: %.1f%% right at rank 1 and %.1f%% in the top 3, cross-validated",
                    kind,
                    part.name,
                    judged.accuracy(1, size),
                    judged.accuracy(3, size),
                )
    indented = json.dumps({"version": WEIGHTS_VERSION, "kinds": kinds}, indent=1)
    return _NUMBERS.sub(lambda row: json.dumps(json.loads(row[0])), indented) + "\n"
