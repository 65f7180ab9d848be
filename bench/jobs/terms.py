"""Terms and verbs in dictionary form, each language with weights that never saw it, beside eflomal."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path
from statistics import mean
from typing import NamedTuple
from unittest import mock

import numpy as np

from mwegpu import Model, Translation
from mwegpu.corpus.text import Text
from mwegpu.evaluation import fitting
from mwegpu.evaluation.references import Reference, letters
from mwegpu.expressions.features import SPANS
from mwegpu.language import grammar
from mwegpu.language.lemmas import Lemmatiser

from ..glossaries import Glossary, all_term_sets, dictionary_set, eflomal_percent, is_right
from ..harness import Bench, table

VERBS = ("news.de-en.verbs", "news.en-de.verbs")
RARE = ("mixed.zh-en.rare", "news.de-en.rare")
_ALSO_FITTED = ("mixed.zh-en", "mixed.zh-en.words", *RARE)
_SET_ASIDE = {"ar", "bn", "ha", "hu", "tr", "ur"}  # their answers were not looked at when the features were chosen
OUTCOMES = RIGHT, NONE, FORM, EDGES, OTHER, MISSED = (
    "right", "no answer", "wrong form", "wrong edges", "another translation", "not among the candidates",
)  # fmt: skip


def labelled(
    bench: Bench, kind: str = "hmm", prepare: Callable[[Model], Model] = lambda own: own
) -> list[tuple[frozenset[str], fitting.Labelled]]:
    """All that the weights for lemmas are fitted on, each set with its languages but English."""
    sets = [*all_term_sets(bench), *(dictionary_set(bench, name) for name in (*VERBS, *_ALSO_FITTED))]
    return [
        (own.foreign, part)
        for own in sets
        for part in fitting.label_both_ways(own.name, prepare(own.model(bench, kind)), own.references(), own.reverse)
    ]


def held_out(bench: Bench) -> dict[frozenset[str], Path]:
    """For each set's languages, a file of weights that were fitted on the sets that have none of them."""
    sets, files = labelled(bench), {}
    for languages in dict.fromkeys(own for own, _ in sets):
        files[languages] = bench.scratch / f"without-{'-'.join(sorted(languages))}.json"
        files[languages].write_text(fitting.weights_file([part for own, part in sets if not own & languages], 1))
    return files


class Answer(NamedTuple):
    """A term's first."""

    outcome: str
    score: float = 0.0
    made_up: bool = False  # it has a word that neither the corpus nor a dictionary has


def _outcome(found: list[Translation], reference: Reference, target: Text) -> str:
    def by_lemma(phrase: str) -> str:
        return letters("".join(target.keys(phrase.replace("...", " "))))

    if is_right(found[0].target, reference):
        return RIGHT
    wanted, first = set(map(by_lemma, reference.targets)), by_lemma(found[0].target)
    if first in wanted:
        return FORM
    if not any(by_lemma(own.target) in wanted or is_right(own.target, reference) for own in found):
        return MISSED
    return EDGES if any(first in own or own in first for own in wanted) else OTHER


def _is_made_up(phrase: str, target: Text) -> bool:
    lemmatiser = Lemmatiser(*(target.analysis["lemmatiser"][key] for key in ("name", "language")))
    words = (
        part for word in target.split(phrase) if target.key(word) not in target.exact.ids for part in word.split("-")
    )
    return any(
        not (lemmatiser.confirms(own) or any(target.key(own) in known for known in target.exact.ids)) for own in words
    )


def first_answers(bench: Bench, glossary: Glossary, weights: Path) -> list[Answer]:
    model, references = glossary.model(bench), glossary.references()
    found = model.translate_many(
        [own.expression for own in references], SPANS, reverse=glossary.reverse, weights=weights
    )
    target = model.texts(glossary.reverse)[1]
    return [
        Answer(_outcome(own, reference, target), own[0].score, _is_made_up(own[0].target, target))
        if own
        else Answer(NONE)
        for own, reference in zip(found, references, strict=True)
    ]


def _percent(answers: list[Answer]) -> float:
    return 100 * mean(own.outcome == RIGHT for own in answers)


@contextmanager
def _without_grammar(bench: Bench) -> Iterator[Bench]:
    """With a folder of its own for the models."""
    (scratch := bench.scratch / "without-grammar").mkdir(exist_ok=True)
    with mock.patch.object(grammar, "_tables", dict):
        grammar.grammar_of.cache_clear()
        yield Bench(bench.data, scratch)
    grammar.grammar_of.cache_clear()


def _calibration(title: str, answers: list[Answer]) -> None:
    scores, right = np.array([own.score for own in answers]), np.array([own.outcome == RIGHT for own in answers])
    bins = [(low, high, (scores > low) & (scores <= high)) for low, high in pairwise((0, 0.3, 0.5, 0.7, 0.9, 1))]
    rows = (
        [f"{low} to {high}", int(own.sum()), f"{scores[own].mean():.2f}", f"{right[own].mean():.2f}"]
        for low, high, own in bins
    )
    table(f"Calibration of the first answers, {title}", ["score", "answers", "mean score", "match a reference"], rows)


def run(bench: Bench, peer: bool = True) -> None:
    weights, sets = held_out(bench), all_term_sets(bench)
    verbs = [dictionary_set(bench, name) for name in VERBS]
    answers = {own: first_answers(bench, own, weights[own.foreign]) for own in (*sets, *verbs)}
    theirs = {own: eflomal_percent(bench, own) if peer and own in sets else 0.0 for own in answers}
    table(
        "First answer right, %",
        ["set", "mwegpu", "eflomal"],
        ([own.name, _percent(answers[own]), theirs[own] or ""] for own in answers),
    )

    groups = {
        "core sets": [own for own in sets if not own.is_wider],
        "wider sets": [own for own in sets if own.is_wider],
        "sets of the languages set aside": [own for own in sets if own.foreign & _SET_ASIDE],
    }
    rows = []
    for name, group in groups.items():
        outcomes = Counter(answer.outcome for own in group for answer in answers[own])
        means = mean(_percent(answers[own]) for own in group), mean(theirs[own] for own in group) or ""
        made_up = sum(answer.made_up for own in group for answer in answers[own])
        rows.append([f"{len(group)} {name}", *means, *(outcomes[own] for own in OUTCOMES), made_up])
    table("Means, and the terms by outcome", ["sets", "mwegpu", "eflomal", *OUTCOMES, "with a made-up word"], rows)
    for name in ("core sets", "wider sets"):
        _calibration(name, [answer for own in groups[name] for answer in answers[own]])
    with _without_grammar(bench) as bare:
        percents = [_percent(first_answers(bare, own, weights[own.foreign])) for own in groups["core sets"]]
    table("With grammar.toml emptied", ["sets", "mwegpu"], [["core sets", mean(percents)]])
