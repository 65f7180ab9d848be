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
    bench: Bench, kind: str = "hmm", prepare: Callable[[Model], Model] = lambda model: model
) -> list[tuple[frozenset[str], fitting.Labelled]]:
    """All that the weights for lemmas are fitted on, each set with its languages but English."""
    sets = [*all_term_sets(bench), *(dictionary_set(bench, name) for name in (*VERBS, *_ALSO_FITTED))]
    return [
        (term_set.foreign, part)
        for term_set in sets
        for part in fitting.label_both_ways(
            term_set.name, prepare(term_set.model(bench, kind)), term_set.references(), term_set.reverse
        )
    ]


def held_out(bench: Bench) -> dict[frozenset[str], Path]:
    """For each set's languages, a file of weights that were fitted on the sets that have none of them."""
    sets, files = labelled(bench), {}
    for languages in dict.fromkeys(foreign for foreign, _ in sets):
        files[languages] = bench.scratch / f"without-{'-'.join(sorted(languages))}.json"
        files[languages].write_text(
            fitting.weights_file([part for foreign, part in sets if not foreign & languages], 1)
        )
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
    if not any(by_lemma(answer.target) in wanted or is_right(answer.target, reference) for answer in found):
        return MISSED
    return EDGES if any(first in phrase or phrase in first for phrase in wanted) else OTHER


def _is_made_up(phrase: str, target: Text) -> bool:
    lemmatiser = Lemmatiser(*(target.analysis["lemmatiser"][key] for key in ("name", "language")))
    words = (
        part for word in target.split(phrase) if target.key(word) not in target.exact.ids for part in word.split("-")
    )
    return any(
        not (lemmatiser.confirms(word) or any(target.key(word) in known for known in target.exact.ids))
        for word in words
    )


def first_answers(bench: Bench, glossary: Glossary, weights: Path) -> list[Answer]:
    model, references = glossary.model(bench), glossary.references()
    found = model.translate_many(
        [reference.expression for reference in references], SPANS, reverse=glossary.reverse, weights=weights
    )
    target = model.texts(glossary.reverse)[1]
    return [
        Answer(_outcome(answers, reference, target), answers[0].score, _is_made_up(answers[0].target, target))
        if answers
        else Answer(NONE)
        for answers, reference in zip(found, references, strict=True)
    ]


def _percent(answers: list[Answer]) -> float:
    return 100 * mean(answer.outcome == RIGHT for answer in answers)


@contextmanager
def _without_grammar(bench: Bench) -> Iterator[Bench]:
    """With a folder of its own for the models."""
    (scratch := bench.scratch / "without-grammar").mkdir(exist_ok=True)
    with mock.patch.object(grammar, "_tables", dict):
        grammar.grammar_of.cache_clear()
        yield Bench(bench.data, scratch)
    grammar.grammar_of.cache_clear()


def _calibration(title: str, answers: list[Answer]) -> None:
    scores, right = (
        np.array([answer.score for answer in answers]),
        np.array([answer.outcome == RIGHT for answer in answers]),
    )
    bins = [(low, high, (scores > low) & (scores <= high)) for low, high in pairwise((0, 0.3, 0.5, 0.7, 0.9, 1))]
    rows = (
        [f"{low} to {high}", int(in_bin.sum()), f"{scores[in_bin].mean():.2f}", f"{right[in_bin].mean():.2f}"]
        for low, high, in_bin in bins
    )
    table(f"Calibration of the first answers, {title}", ["score", "answers", "mean score", "match a reference"], rows)


def run(bench: Bench, peer: bool = True) -> None:
    weights, sets = held_out(bench), all_term_sets(bench)
    verbs = [dictionary_set(bench, name) for name in VERBS]
    answers = {term_set: first_answers(bench, term_set, weights[term_set.foreign]) for term_set in (*sets, *verbs)}
    theirs = {answer: eflomal_percent(bench, answer) if peer and answer in sets else 0.0 for answer in answers}
    table(
        "First answer right, %",
        ["set", "mwegpu", "eflomal"],
        ([answer.name, _percent(answers[answer]), theirs[answer] or ""] for answer in answers),
    )

    groups = {
        "core sets": [term_set for term_set in sets if not term_set.is_wider],
        "wider sets": [term_set for term_set in sets if term_set.is_wider],
        "sets of the languages set aside": [term_set for term_set in sets if term_set.foreign & _SET_ASIDE],
    }
    rows = []
    for name, group in groups.items():
        outcomes = Counter(answer.outcome for term_set in group for answer in answers[term_set])
        means = (
            mean(_percent(answers[term_set]) for term_set in group),
            mean(theirs[term_set] for term_set in group) or "",
        )
        made_up = sum(answer.made_up for term_set in group for answer in answers[term_set])
        rows.append([f"{len(group)} {name}", *means, *(outcomes[outcome] for outcome in OUTCOMES), made_up])
    table("Means, and the terms by outcome", ["sets", "mwegpu", "eflomal", *OUTCOMES, "with a made-up word"], rows)
    for name in ("core sets", "wider sets"):
        _calibration(name, [answer for term_set in groups[name] for answer in answers[term_set]])
    with _without_grammar(bench) as bare:
        percents = [
            _percent(first_answers(bare, term_set, weights[term_set.foreign])) for term_set in groups["core sets"]
        ]
    table("With grammar.toml emptied", ["sets", "mwegpu"], [["core sets", mean(percents)]])
