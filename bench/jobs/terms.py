"""Terms and verbs in dictionary form, each language with weights that never saw it, beside eflomal."""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise
from pathlib import Path
from statistics import mean
from typing import Any

import numpy as np

from mwegpu import Model
from mwegpu.evaluation import fitting

from ..glossaries import Glossary, dictionary_set, eflomal_percent, is_right, percent_right, term_sets
from ..harness import Bench, table

VERBS = ("news.de-en.verbs", "news.en-de.verbs")
RARE = ("mixed.zh-en.rare", "news.de-en.rare")
_ALSO_FITTED = ("mixed.zh-en", "mixed.zh-en.words", *RARE)


def labelled(
    bench: Bench, kind: str = "hmm", prepare: Callable[[Model], Model] = lambda own: own
) -> list[tuple[str, fitting.Labelled]]:
    """All that the weights for lemmas are fitted on, each set with its language."""
    sets = [*term_sets(bench), *(dictionary_set(bench, name) for name in (*VERBS, *_ALSO_FITTED))]
    return [
        (own.language, part)
        for own in sets
        for part in fitting.label_both_ways(own.name, prepare(own.model(bench, kind)), own.references(), own.reverse)
    ]


def held_out(bench: Bench) -> dict[str, Path]:
    """For each language, a file of weights that were fitted on the others."""
    sets, files = labelled(bench), {}
    for language in sorted({own for own, _ in sets}):
        files[language] = bench.scratch / f"without-{language}.json"
        files[language].write_text(fitting.weights_file([part for own, part in sets if own != language], 1))
    return files


def first_answers(bench: Bench, glossary: Glossary, weights: Path | None) -> list[tuple[str, float]]:
    expressions = [own.expression for own in glossary.references()]
    found = glossary.model(bench).translate_many(expressions, reverse=glossary.reverse, weights=weights)
    return [(own[0].target, own[0].score) if own else ("", 0.0) for own in found]


def run(bench: Bench, peer: bool = True) -> None:
    weights, rows, scores, right = held_out(bench), list[Any](), list[float](), list[bool]()
    terms = term_sets(bench)
    for own in (*terms, *(dictionary_set(bench, name) for name in VERBS)):
        answers, own_scores = map(list, zip(*first_answers(bench, own, weights[own.language]), strict=True))
        references, theirs = own.references(), eflomal_percent(bench, own) if peer and own in terms else 0.0
        rows.append((own.name, percent_right(answers, references), theirs, 100 * answers.count("") / len(answers)))
        if own in terms:
            scores += own_scores
            right += map(is_right, answers, references)
    means = ("mean of the term sets", *(mean(row[column] for row in rows[: len(terms)]) for column in (1, 2, 3)))
    shown = [[name, ours, theirs or "", unanswered] for name, ours, theirs, unanswered in (*rows, means)]
    table("First answer right, %", ["set", "mwegpu", "eflomal", "unanswered"], shown)

    bins = [
        (low, high, (np.array(scores) > low) & (np.array(scores) <= high))
        for low, high in pairwise((0, 0.3, 0.5, 0.7, 0.9, 1))
    ]
    table(
        "Calibration of the terms' first answers",
        ["score", "answers", "mean score", "match a reference"],
        (
            [f"{low} to {high}", int(own.sum()), *(f"{np.array(values)[own].mean():.2f}" for values in (scores, right))]
            for low, high, own in bins
        ),
    )
