"""The settings of discovery and of glossaries."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..expressions.settings import Scoring
from ..runtime import limits
from ..runtime.errors import InputError, SettingError, check_range
from ..runtime.flags import Settings, Way, flag, several, with_default
from ..runtime.paths import StrPath

MEASURES = ("llr", "mi", "t-score", "logdice", "c-value")
OF_PHRASES = ("measure", "threshold", "max_nested", "idioms", "filters")

Prose = StrPath | Iterable[str]  # a file, a folder or lines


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
class Termhood(Settings):
    min_count: int | None = flag(None, "Least occurrences. Default: 1 to 5, by the size of the text.", low=1)
    min_length: int | None = flag(None, "Least words. Default: 1, or 2 for --phrases.")
    max_length: int = flag(Discovery.max_length, "Most words.", low=1, high=limits.DISCOVERED_WORDS)
    reference: Prose | None = flag(None, "General language to compare with. Default: wordfreq's lists.", metavar="TEXT")
    exclude: StrPath | Iterable[StrPath] = flag(
        (), "Leave out the terms of a TBX file, a table or a list.", metavar="FILE", repeated=True
    )
    for_text: Prose | None = flag(None, "Keep only the terms that stand in this document.", "--for", metavar="TEXT")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.min_length is not None:
            check_range("--min-length", self.min_length, 1, self.max_length)

    @property
    def termbases(self) -> list[StrPath]:
        return list(several(self.exclude))

    def check_files(self) -> None:
        """Before the long work."""
        for path in (self.reference, self.for_text, *self.termbases):
            if isinstance(path, str | os.PathLike) and path != "-" and not os.path.exists(path):
                raise InputError(os.fspath(path), "it does not exist; check the name")

    @property
    def lengths(self) -> range:
        return range(self.min_length or 1, self.max_length + 1)


@dataclass(frozen=True, kw_only=True)
class Grouped(Settings):
    group: bool = flag(True, "One row for all forms of a term; --no-group gives each spelling its own.")


@dataclass(frozen=True, kw_only=True)
class Listing(Way):
    top: int | None = flag(None, "How many expressions. Default: all.", low=1)


@dataclass(frozen=True, kw_only=True)
class Extraction(Scoring):
    expressions: int | None = flag(20_000, "The most expressions in the glossary.", low=1)
    min_score: float = with_default(Scoring, "min_score", 0.3)
    phrases: bool = flag(False, "List the phrases that `discover` finds, in place of terms.")
    decisions: StrPath | None = flag(
        None, "From the review page: keep the accepted, hide the rejected, mark the new.", metavar="FILE"
    )


class Choosing(NamedTuple):
    """What a glossary lists. A flag that only `discover` has asks for its phrases."""

    termhood: Termhood
    phrases: Discovery | None

    @classmethod
    def of(cls, keywords: Mapping[str, Any]) -> Choosing:
        termhood, defaults = Termhood.of(keywords), Discovery()
        changed = any(keywords.get(name) not in (None, getattr(defaults, name)) for name in OF_PHRASES)
        if not (changed or keywords.get("phrases")):
            return cls(termhood, None)
        if termhood.reference or termhood.exclude or termhood.for_text:
            raise SettingError("--reference, --exclude and --for choose terms; leave out --phrases and its flags")
        return cls(termhood, Discovery.of(keywords))
