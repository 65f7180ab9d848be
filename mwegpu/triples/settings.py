"""The settings of the triple model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ..runtime.flags import Settings, Way, flag, with_default

METHODS = ("frequency", "lm", "similarity", "em")  # the paper's models A to D


@dataclass(frozen=True, kw_only=True)
class Parsing(Settings):
    particles: bool = flag(False, "A phrasal verb keeps its particle.")
    relations: Sequence[str] = flag(
        (), "One more relation, like SV=nsubj/VERB/NOUN.", "--relation", metavar="NAME=LABELS/TAGS/TAGS", repeated=True
    )
    spacy: str | None = flag(None, "Parse raw text with this spaCy pipeline.", metavar="PIPELINE")


@dataclass(frozen=True, kw_only=True)
class Estimating(Settings):
    iterations: int = flag(5, "Of EM.", low=0)
    smoothing: float = flag(3.0, "The count that the starting values are worth; 0 is the paper's EM.", low=0, high=1e9)
    particles: bool = with_default(Parsing, "particles", Parsing.particles)
    relations: Sequence[str] = with_default(Parsing, "relations", Parsing.relations)


@dataclass(frozen=True, kw_only=True)
class Ranking(Way):
    top: int = flag(3, "Translations per triple.", low=1, high=100_000)
    method: str = flag("em", "The paper's models A to D.", choices=METHODS)


@dataclass(frozen=True, kw_only=True)
class Collocating(Way):
    top: int | None = flag(None, "How many collocations. Default: all.", low=1)
    min_llr: float = flag(6.63, "The log-likelihood ratio that makes a collocation.")
    min_count: int = flag(2, "Its least occurrences.")
    both: bool = flag(False, "Only those whose translation is a collocation too.")
    method: str = with_default(Ranking, "method", Ranking.method)
