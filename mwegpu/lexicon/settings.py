"""The settings of the lexicon tools."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from ..expressions.settings import Scoring
from ..runtime.flags import Settings, Way, flag, with_default
from ..runtime.paths import StrPath

METHODS = ("combined", "wintian", "dice")


@dataclass(frozen=True, kw_only=True)
class Units(Way):
    level: int | None = flag(
        None, "The paper's list, unconfirmed: what 1, 2, 3 or 4 of its measures chose, or with 0 all.", low=0, high=4
    )
    min_score: float = flag(0.5, "Without --level: what `score` must give an entry.", low=0, high=1)
    min_count: int = flag(1, "Least pairs of a source word.")
    not_first: StrPath | Iterable[str] | None = flag(
        None, "Words that start no unit. Default: the function words.", metavar="FILE"
    )
    not_last: StrPath | Iterable[str] | None = flag(
        None, "Words that end no unit. Default: the function words.", metavar="FILE"
    )


@dataclass(frozen=True, kw_only=True)
class Comparing(Way):
    top: int = with_default(Scoring, "top", Scoring.top)
    method: str = flag("combined", "The ranker.", choices=METHODS)
    max_length: int = flag(5, "The most words of a term.", low=1, high=8)
    min_documents: int = flag(3, "Least documents of a keyterm.")
    min_score: float = with_default(Scoring, "min_score", Scoring.min_score)


@dataclass(frozen=True, kw_only=True)
class Pairing(Settings):
    min_score: float = flag(0.4, "The least coverage of two parallel sentences.", low=0, high=1)


@dataclass(frozen=True, kw_only=True)
class Filtering(Settings):
    min_score: float = flag(0.5, "Keep the entries that are this likely to be accepted.")
    parse: StrPath | None = flag(None, "CoNLL-U of the corpus's target side, for the parser feature.", metavar="FILE")


@dataclass(frozen=True, kw_only=True)
class Merging(Settings):
    mode: str = flag("union", "Which entries to keep.", choices=("union", "intersection"))
    priority: bool = flag(False, "A term keeps only the translations of the first lexicon that has it.")


@dataclass(frozen=True, kw_only=True)
class Covering(Settings):
    top: int = flag(20, "How many gaps to list.", low=0)
    reverse: bool = flag(False, "The text is in the lexicon's target language.")


@dataclass(frozen=True, kw_only=True)
class Voting(Settings):
    language: str | None = flag(None, "nl, fr and de have presets.", "--src-lang", "--language", metavar="L")
    classes: Mapping[str, Iterable[str]] | Sequence[str] | None = flag(
        None, "Like f=la,une; once for each class.", "--class", metavar="NAME=DETERMINERS", repeated=True
    )
    capitalised: bool | None = flag(None, "The language capitalises its nouns.")
    min_count: int = flag(1, "Least contexts of a noun.")
