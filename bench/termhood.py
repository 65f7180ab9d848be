"""The sets that termhood is fitted and scored on."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

import numpy as np

from mwegpu.alignment.network import Network
from mwegpu.evaluation.networks import Examples, fit_network
from mwegpu.evaluation.references import letters
from mwegpu.terminology.candidates import find_candidates
from mwegpu.terminology.features import Describer
from mwegpu.terminology.spellings import spell
from mwegpu.terminology.terms import read_text
from mwegpu.terminology.wording import Wording
from mwegpu.words.text import Text
from mwegpu_kernels.arrays import Array, owners
from mwegpu_kernels.resources import Resources

from .glossaries import term_sets
from .harness import Bench

_UNITS, _DECAY = 12, 0.03
_DRAWN = 12_000  # false examples of a family
_PARTIAL = 0.3  # the weight of a family that lists only some of its terms


class TermSet:
    """The sets of a family have the same source text, or one of the same kind, and are held out together."""

    def __init__(self, family: str, corpus: Text, terms: Sequence[str], complete: bool) -> None:
        self.family, self.corpus, self.terms, self.complete = family, corpus, set(map(letters, terms)), complete

    @cached_property
    def labelled(self) -> tuple[list[str], Array, Array]:
        wording, features, labels = Wording(self.corpus), [], []
        describer = Describer(wording)
        for batch in find_candidates(wording, range(1, 7), 1 if self.complete else 2):
            features.append(describer.describe(batch))
            spelled = spell(wording, batch)
            forms, cited = (
                [letters(spelling) in self.terms for spelling in found] for found in (spelled.forms, spelled.cited)
            )
            labels.append((np.bincount(owners(spelled.offsets), forms) > 0) | cited)
        return (
            list(features[0]),
            np.concatenate([np.stack([*feature.values()], 1) for feature in features]),
            np.concatenate(labels),
        )

    def examples(self, siblings: int) -> Examples:
        _, features, labels = self.labelled
        drawn = min(1, _DRAWN / siblings / len(labels))
        kept = labels | (np.random.default_rng(0).random(len(labels)) < drawn)
        weights = np.where(labels, 1, 1 / drawn) / labels.sum() / siblings * (1 if self.complete else _PARTIAL)
        return Examples(features[kept], labels[kept], weights[kept], self.complete)


def acter(bench: Bench, language: str) -> TermSet:
    folder = bench.data / "terms" / f"acter-corruption-en-{'nl' if language == 'nl' else 'fr'}"
    terms = [line.split("\t")[0] for line in Path(folder / f"labelled.{language}.tsv").read_text("utf-8").splitlines()]
    return TermSet(
        f"acter-{language}",
        read_text(folder / f"corpus.{language}.gz", language, None, Resources(1)),
        terms,
        complete=True,
    )


def all_sets(bench: Bench) -> list[TermSet]:
    partial = [
        TermSet(
            term_set.name.split("-")[0],
            term_set.core(bench).source,
            [term.expression for term in term_set.references()],
            complete=False,
        )
        for term_set in term_sets(bench)
    ]
    return [*(acter(bench, language) for language in ("en", "fr", "nl")), *partial]


def fitted(sets: Sequence[TermSet], without: str = "") -> Network:
    sizes = Counter(term_set.family for term_set in sets)
    examples = [term_set.examples(sizes[term_set.family]) for term_set in sets if term_set.family != without]
    return fit_network(sets[0].labelled[0], examples, _UNITS, _DECAY)
