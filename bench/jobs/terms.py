"""Terms and verbs in dictionary form, each language with weights that never saw it, beside eflomal."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mwegpu import Translation
from mwegpu.evaluation.references import Reference, letters
from mwegpu.expressions.features import SPANS
from mwegpu.expressions.settings import Scoring
from mwegpu.model import ModelCore
from mwegpu.words.text import Text

from .. import calibration
from ..glossaries import CORE, GROUPS, SOFTWARE, WIDER, Glossary, eflomal_right, is_right, is_right_but_for_form
from ..harness import Bench
from ..results import Filled, Table
from ..term_weights import ALSO_WITHOUT_GRAMMAR, FormSet, HeldOut, held_out, without_grammar

OUTCOMES = RIGHT, FORM, EDGES, OTHER, MISSED, NONE = (
    "right", "wrong_form", "wrong_edges", "another_translation", "not_a_candidate", "no_answer",
)  # fmt: skip
_COUNTS = f"terms {' '.join(OUTCOMES)} made_up but_for_form sure sure_but_for_form eflomal without_grammar"  # of terms
SETS = Table("sets", f"set group set_aside {_COUNTS}")
CALIBRATION = Table("calibration", f"group {calibration.COLUMNS}")

_SURE = 0.9  # a score
# The software sets that chose no feature and no constant.
_SET_ASIDE = {"ca", "de", "eo", "fr", "hi", "is", "kk", "lt", "nb", "oc", "pt", "sk", "sv", "tr"}


class Answer(NamedTuple):
    """A term's first."""

    outcome: str
    score: float = 0.0
    made_up: bool = False  # it has a word that neither the corpus nor a dictionary has
    but_for_form: bool = False  # by its spelling, where `outcome` goes by its lemmas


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


def first_answers(glossary: Glossary, model: ModelCore, weights: Path) -> list[Answer]:
    translator = model.translator(Scoring(top=SPANS, reverse=glossary.reverse, weights=weights))
    references, target = glossary.references(), translator.direction.target

    def answer(found: list[Translation], reference: Reference) -> Answer:
        first = found[0].target
        faults = _is_made_up(first, target), is_right_but_for_form(first, reference)
        return Answer(_outcome(found, reference, target), found[0].score, *faults)

    both = zip(translator.translations(reference.expression for reference in references), references, strict=True)
    return [answer(found, reference) if found else Answer(NONE) for found, reference in both]


def _calibration(group: str, answers: list[Answer]) -> Iterator[list[object]]:
    scores = np.array([answer.score for answer in answers])
    right = np.array([answer.outcome == RIGHT for answer in answers])
    return ([group, *row] for row in calibration.bins(scores, right, (0, 0.3, 0.5, 0.7, 0.9, 1)))


def _right_without_grammar(bare: Bench, glossary: Glossary, weights: HeldOut) -> int:
    model = FormSet(glossary, glossary.core(bare)).weighed_by(weights.forms)
    return sum(answer.outcome == RIGHT for answer in first_answers(glossary, model, weights.ranker))


def run(bench: Bench) -> Iterator[Filled]:
    sets = {glossary: held for glossary, held in held_out(bench).items() if glossary.group in (*GROUPS, "verbs")}
    answers = {glossary: first_answers(glossary, held.model, held.ranker) for glossary, held in sets.items()}
    with without_grammar(bench) as bare:
        tried = (glossary for glossary in sets if glossary.group in ALSO_WITHOUT_GRAMMAR)
        right_without = {glossary: _right_without_grammar(bare, glossary, sets[glossary]) for glossary in tried}

    def row(glossary: Glossary) -> list[object]:
        found, group = answers[glossary], glossary.group
        outcomes, sure = Counter(answer.outcome for answer in found), [one for one in found if one.score >= _SURE]
        counts = [len(found), *(outcomes[outcome] for outcome in OUTCOMES), sum(answer.made_up for answer in found)]
        counts += [sum(one.but_for_form for one in found), len(sure), sum(one.but_for_form for one in sure)]
        peer = eflomal_right(bench, glossary) if group in (CORE, WIDER) else None
        set_aside = group == SOFTWARE and glossary.foreign <= _SET_ASIDE
        return [glossary.name, group, set_aside, *counts, peer, right_without.get(glossary)]

    def answers_of(group: str) -> list[Answer]:
        return [answer for glossary in sets if glossary.group == group for answer in answers[glossary]]

    yield SETS.of(map(row, sets))
    yield CALIBRATION.of(row for group in GROUPS for row in _calibration(group, answers_of(group)))
