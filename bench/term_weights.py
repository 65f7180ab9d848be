"""The weights for raw text, which choose an answer's words and its form: fitted on all languages, or without some."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple
from unittest import mock

from mwegpu.evaluation import fitting
from mwegpu.evaluation.form_fitting import LabelledForms, fit_forms, label_forms
from mwegpu.expressions.settings import Scoring
from mwegpu.language import grammar
from mwegpu.model import ModelCore
from mwegpu.runtime.store import prefixed, section
from mwegpu.training.options import Evidence, find_evidence
from mwegpu.training.pipeline import SIDES
from mwegpu.words.citing.network import FormNetwork
from mwegpu_kernels.arrays import Ragged
from mwegpu_kernels.ops import HOST
from mwegpu_kernels.resources import Resources

from .glossaries import CORE, SOFTWARE, Glossary, all_term_sets, dictionary_set
from .harness import Bench

VERBS = ("news.de-en.verbs", "news.en-de.verbs")
RARE = ("mixed.zh-en.rare", "news.de-en.rare")
ALSO_WITHOUT_GRAMMAR = (CORE, SOFTWARE)
_ALSO_FITTED = ("mixed.zh-en", "mixed.zh-en.words", *RARE)

_UNITS = 15  # of the ranker's network
_SOFTWARE_WEIGHT = 0.4  # of a term of those sets, which have five terms in six and much the same ones
_FOLDS = 5


@dataclass
class FormSet:
    """A model with the evidence for its answers' forms, so that it can take other weights without a new training."""

    glossary: Glossary
    model: ModelCore

    @cached_property
    def _evidence(self) -> Evidence | None:
        links = section(self.model.arrays, "links")
        return (
            find_evidence(HOST, self.model.texts(), Ragged(**links), int(not self.glossary.reverse), Resources())
            if links
            else None
        )

    @cached_property
    def labelled(self) -> list[LabelledForms]:
        """Empty where the answers have no options."""
        translator = self.model.translator(Scoring(reverse=self.glossary.reverse))
        return [label_forms(translator, self._evidence, self.glossary.references())] if self._evidence else []

    def weighed_by(self, network: FormNetwork) -> ModelCore:
        options = prefixed(self._evidence.arrays(network), SIDES[not self.glossary.reverse]) if self._evidence else {}
        return ModelCore(self.model.meta, {**self.model.arrays, **options})


def fitted_sets(bench: Bench) -> list[Glossary]:
    return [*all_term_sets(bench), *(dictionary_set(bench, name) for name in (*VERBS, *_ALSO_FITTED))]


@contextmanager
def without_grammar(bench: Bench) -> Iterator[Bench]:
    """With a folder of its own for the models."""
    (scratch := bench.scratch / "without-grammar").mkdir(exist_ok=True)
    with mock.patch.object(grammar, "_tables", dict):
        grammar.grammar_of.cache_clear()
        yield Bench(bench.data, scratch)
    grammar.grammar_of.cache_clear()


def labelled_forms(bench: Bench, sets: Collection[FormSet]) -> dict[Glossary, list[LabelledForms]]:
    """Most sets count twice: also with no grammar on either side, as two languages are that have no rules."""
    examples = {form_set.glossary: form_set.labelled for form_set in sets}
    with without_grammar(bench) as bare:
        for glossary in (glossary for glossary in examples if glossary.group in ALSO_WITHOUT_GRAMMAR):
            examples[glossary] = examples[glossary] + FormSet(glossary, glossary.core(bare)).labelled
    return examples


def forms_of(examples: Iterable[list[LabelledForms]]) -> FormNetwork:
    return fit_forms([labelled for of_set in examples for labelled in of_set])


def labelled(glossary: Glossary, model: ModelCore) -> list[fitting.Labelled]:
    parts = fitting.label_both_ways(glossary.name, model, glossary.references(), glossary.reverse)
    return [part._replace(weight=_SOFTWARE_WEIGHT) if glossary.group == SOFTWARE else part for part in parts]


def ranker_of(sets: Sequence[fitting.Labelled]) -> str:
    return fitting.weights_file(sets, 1, _UNITS)


def _folds(sets: Sequence[Glossary]) -> Callable[[Glossary], int]:
    """The languages take turns, but those that a set joins stay together."""
    groups: list[frozenset[str]] = []
    for languages in (glossary.foreign for glossary in sets):
        joined = languages.union(*(group for group in groups if group & languages))
        groups = [joined, *(group for group in groups if not group & languages)]
    fold_of = {language: at % _FOLDS for at, group in enumerate(sorted(groups, key=min)) for language in group}
    return lambda glossary: fold_of[min(glossary.foreign)]


class HeldOut(NamedTuple):
    """For one set: all that was fitted without its languages."""

    model: ModelCore  # with such `forms`
    forms: FormNetwork
    ranker: Path


def held_out(bench: Bench) -> dict[Glossary, HeldOut]:
    sets = {glossary: FormSet(glossary, glossary.core(bench)) for glossary in fitted_sets(bench)}
    fold_of, examples = _folds(list(sets)), labelled_forms(bench, sets.values())
    forms = [forms_of(examples[glossary] for glossary in sets if fold_of(glossary) != fold) for fold in range(_FOLDS)]
    models = {glossary: sets.pop(glossary).weighed_by(forms[fold_of(glossary)]) for glossary in list(sets)}
    parts = [(fold_of(glossary), part) for glossary, model in models.items() for part in labelled(glossary, model)]
    rankers = [bench.scratch / f"ranker-{fold}.json" for fold in range(_FOLDS)]
    for fold, path in enumerate(rankers):
        path.write_text(ranker_of([part for own, part in parts if own != fold]))
    folds = {glossary: fold_of(glossary) for glossary in models}
    return {glossary: HeldOut(models[glossary], forms[fold], rankers[fold]) for glossary, fold in folds.items()}
