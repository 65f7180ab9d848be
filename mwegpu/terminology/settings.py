"""The settings of discovery and of glossaries."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypedDict

from ..expressions.settings import Scoring, ScoringKeywords
from ..runtime import limits
from ..runtime.errors import check_range
from ..runtime.flags import Settings, Way, flag, with_default

MEASURES = ("llr", "mi", "t-score", "logdice", "c-value")


class DiscoveryKeywords(TypedDict, total=False):
    measure: str
    min_count: int | None
    min_length: int
    max_length: int
    threshold: float | None
    max_nested: float
    idioms: bool
    filters: bool


class GlossaryKeywords(DiscoveryKeywords, ScoringKeywords, total=False):
    top: int


@dataclass(frozen=True, kw_only=True)
class Discovery(Settings):
    measure: str = flag("llr", "How strongly an expression's words belong together.", choices=MEASURES)
    min_count: int | None = flag(None, "Least occurrences. Default: 5, or fewer in a small corpus.", low=1)
    min_length: int = flag(2, "Least words.")
    max_length: int = flag(6, "Most words.", low=2, high=limits.DISCOVERED_WORDS)
    threshold: float | None = flag(None, "Keep only what scores above this.")
    max_nested: float = flag(0.7, "Drop an expression if more of it stands inside one longer one.", low=0, high=1)
    idioms: bool = flag(True, "Add Chinese words of four characters.")
    filters: bool = flag(True, "Drop fragments and boilerplate.")

    def __post_init__(self) -> None:
        super().__post_init__()
        check_range("--min-length", self.min_length, 2, self.max_length)


@dataclass(frozen=True, kw_only=True)
class Listing(Way):
    top: int | None = flag(None, "How many expressions. Default: all.", low=1)


@dataclass(frozen=True, kw_only=True)
class Extraction(Scoring):
    expressions: int | None = flag(20_000, "The most expressions in the glossary.", low=1)
    min_score: float = with_default(Scoring, "min_score", 0.3)
