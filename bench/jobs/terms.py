"""Terms and verbs in dictionary form, each language with weights that never saw it, beside eflomal."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import numpy as np

from mwegpu import Translation
from mwegpu.evaluation import fitting
from mwegpu.evaluation.references import Reference, letters
from mwegpu.expressions.features import SPANS
from mwegpu.language import grammar
from mwegpu.model import ModelCore, core_of
from mwegpu.words.text import Text

from .. import calibration
from ..glossaries import Glossary, all_term_sets, dictionary_set, eflomal_right, is_right
from ..harness import Bench
from ..results import Filled, Table

OUTCOMES = RIGHT, FORM, EDGES, OTHER, MISSED, NONE = (
    "right", "wrong_form", "wrong_edges", "another_translation", "not_a_candidate", "no_answer",
)  # fmt: skip
SETS = Table("sets", f"set group set_aside terms {' '.join(OUTCOMES)} made_up eflomal without_grammar")  # of terms
CALIBRATION = Table("calibration", f"group {calibration.COLUMNS}")

VERBS = ("news.de-en.verbs", "news.en-de.verbs")
RARE = ("mixed.zh-en.rare", "news.de-en.rare")
_ALSO_FITTED = ("mixed.zh-en", "mixed.zh-en.words", *RARE)
_SET_ASIDE = {"ar", "bn", "ha", "hu", "tr", "ur"}  # their answers were not looked at when the features were chosen


def labelled(
    bench: Bench, kind: str = "hmm", prepare: Callable[[ModelCore], ModelCore] = lambda model: model
) -> list[tuple[frozenset[str], fitting.Labelled]]:
    """All that the weights for lemmas are fitted on, each set with its languages but English."""
    sets = [*all_term_sets(bench), *(dictionary_set(bench, name) for name in (*VERBS, *_ALSO_FITTED))]
    return [
        (term_set.foreign, part)
        for term_set in sets
        for part in fitting.label_both_ways(
            term_set.name, prepare(term_set.core(bench, kind)), term_set.references(), term_set.reverse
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
    words = (
        part for word in target.split(phrase) if target.key(word) not in target.exact.ids for part in word.split("-")
    )
    return any(
        not (target.lemmatiser.confirms(word) or any(target.key(word) in known for known in target.exact.ids))
        for word in words
    )


def first_answers(bench: Bench, glossary: Glossary, weights: Path) -> list[Answer]:
    model, references = glossary.model(bench), glossary.references()
    found = model.translate_many(
        [reference.expression for reference in references], SPANS, reverse=glossary.reverse, weights=weights
    )
    target = core_of(model).texts(glossary.reverse)[1]
    return [
        Answer(_outcome(answers, reference, target), answers[0].score, _is_made_up(answers[0].target, target))
        if answers
        else Answer(NONE)
        for answers, reference in zip(found, references, strict=True)
    ]


@contextmanager
def _without_grammar(bench: Bench) -> Iterator[Bench]:
    """With a folder of its own for the models."""
    (scratch := bench.scratch / "without-grammar").mkdir(exist_ok=True)
    with mock.patch.object(grammar, "_tables", dict):
        grammar.grammar_of.cache_clear()
        yield Bench(bench.data, scratch)
    grammar.grammar_of.cache_clear()


def _calibration(group: str, answers: list[Answer]) -> Iterator[list[object]]:
    scores = np.array([answer.score for answer in answers])
    right = np.array([answer.outcome == RIGHT for answer in answers])
    return ([group, *row] for row in calibration.bins(scores, right, (0, 0.3, 0.5, 0.7, 0.9, 1)))


def run(bench: Bench) -> Iterator[Filled]:
    weights = held_out(bench)
    groups = {term_set: "wider" if term_set.is_wider else "core" for term_set in all_term_sets(bench)}
    groups |= {dictionary_set(bench, name): "verbs" for name in VERBS}
    answers = {term_set: first_answers(bench, term_set, weights[term_set.foreign]) for term_set in groups}
    with _without_grammar(bench) as bare:
        without_grammar = {
            term_set: sum(
                answer.outcome == RIGHT for answer in first_answers(bare, term_set, weights[term_set.foreign])
            )
            for term_set in groups
            if groups[term_set] == "core"
        }

    def row(term_set: Glossary) -> list[object]:
        found, group = answers[term_set], groups[term_set]
        outcomes = Counter(answer.outcome for answer in found)
        counts = [len(found), *(outcomes[outcome] for outcome in OUTCOMES), sum(answer.made_up for answer in found)]
        peer = None if group == "verbs" else eflomal_right(bench, term_set)
        return [term_set.name, group, bool(term_set.foreign & _SET_ASIDE), *counts, peer, without_grammar.get(term_set)]

    def answers_of(group: str) -> list[Answer]:
        return [answer for term_set in groups if groups[term_set] == group for answer in answers[term_set]]

    yield SETS.of(map(row, groups))
    yield CALIBRATION.of(row for group in ("core", "wider") for row in _calibration(group, answers_of(group)))
