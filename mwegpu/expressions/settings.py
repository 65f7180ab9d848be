"""The settings of translation."""

from __future__ import annotations

from dataclasses import dataclass

from ..language.settings import Matching
from ..runtime.flags import Settings, Way, flag
from ..runtime.limits import GAP_WORDS
from ..runtime.paths import StrPath

METHODS = ("fitted", "ncf", "ncf-unfiltered", "links-forward", "links-symmetric")


@dataclass(frozen=True, kw_only=True)
class Scoring(Matching, Way):
    top: int = flag(3, "Translations per expression.", low=1)
    method: str = flag("fitted", "The ranker.", choices=METHODS)
    min_score: float = flag(0.0, "Leave out translations that score less.", low=0, high=1)
    max_gap: int = flag(GAP_WORDS, "Words that ... may stand for.", low=1, high=100)
    max_occurrences: int = flag(
        1000, "A more frequent expression is ranked on a sample of this size.", low=1, high=100_000
    )
    seed: int = flag(0, "Of that sample.", low=0, high=2**32 - 1)
    weights: StrPath | None = flag(None, "Ranker weights from `mwegpu fit`.", metavar="FILE")
    candidate_words: int = flag(10, "ncf: how many candidate words.", low=1, high=100)
    min_ncf: float = flag(0.04, "ncf: a candidate word's least ncf, as a share of the focused corpus.", low=0, high=1)
    marked_words: int = flag(8, "ncf: the most words marked in a sentence.", low=1, high=12)
    context: str | None = flag(None, "Prefer the translations that suit this source sentence.", metavar="SENTENCE")


# The fields of `Scoring` that count for given pairs.
OF_PAIRS = ("reverse", "exact", "max_gap", "max_occurrences", "seed", "weights")


@dataclass(frozen=True, kw_only=True)
class Explaining(Settings):
    examples: int = flag(3, "Sentence pairs to show.", low=0)
