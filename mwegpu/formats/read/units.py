"""What every corpus reader takes and yields."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeVar

from ...runtime.errors import InputError, SettingError
from ...runtime.messages import log
from .languages import LanguagePair, Tags
from .opener import Stream, StreamFacts
from .text import Decoding

T = TypeVar("T")

UNTRANSLATED = "untranslated"
FUZZY = "fuzzy"
OBSOLETE = "obsolete"
UNCONFIRMED = "not confirmed"
REJECTED = "rejected"
MACHINE = "suggested by a machine"
LOCKED = "not to be translated"
OTHER_LANGUAGE = "not in both languages"
SHEET = " (sheet "  # in the name of one, after its workbook's
# Why the sentences of documents are skipped. In place of a line, they have their number.
DOUBTFUL, OMITTED, UNRELATED = "aligned with too little confidence", "without a translation", "in unrelated documents"


class NoPairs(InputError):
    """A part of a corpus that shows no source and target. Among other parts, it is passed over."""


class Unit(NamedTuple):
    """A sentence pair, or the place of one that is skipped."""

    name: str  # of the file
    line: int
    source: str = ""
    target: str = ""
    skipped: str | None = None  # the reason


def sides(units: Sequence[Unit]) -> tuple[list[str], list[str]]:
    return [unit.source for unit in units], [unit.target for unit in units]


class Passage(ABC):
    """Consecutive units, which may not be parsed yet; see `passages`."""

    @abstractmethod
    def units(self) -> list[Unit]: ...

    def sides(self) -> tuple[list[str], list[str]]:
        return sides(self.units())


def units_of(items: Iterable[Unit | Passage]) -> Iterator[Unit]:
    for item in items:
        yield from [item] if isinstance(item, Unit) else item.units()


class Share(NamedTuple):
    """Which part of a corpus a rank reads; see `shares`."""

    rank: int = 0
    ranks: int = 1


WHOLE = Share()


@dataclass(frozen=True)
class Reading:
    """The user's choices, and what the files have shown of their languages so far."""

    languages: LanguagePair
    encoding: str | None = None  # one for all files, or `SOURCE,TARGET` for two line-aligned ones
    columns: tuple[str, ...] | None = None
    sheets: tuple[str, ...] = ()  # of a workbook; none for all that fit
    clean: bool = True
    unaligned: bool = False  # plain text is a document
    presplit: bool = False  # with a sentence on each line
    parts: list[StreamFacts] = field(default_factory=list)  # the files that were read
    share: Share = WHOLE

    @classmethod
    def of(
        cls,
        src_lang: str | None = None,
        tgt_lang: str | None = None,
        encoding: str | None = None,
        columns: str | Sequence[str] | None = None,
        sheets: str | Iterable[str] = (),
        clean: bool = True,
        unaligned: bool = False,
        presplit: bool = False,
    ) -> Reading:
        names = columns.split(",") if isinstance(columns, str) else columns
        if names is not None and len({str(name).strip() for name in names}) != 2:
            raise SettingError(f"--columns {columns} must name two columns, source first, like en,fr or 2,3")
        chosen = None if names is None else tuple(str(name).strip() for name in names)
        return cls(
            LanguagePair(src_lang, tgt_lang),
            encoding,
            chosen,
            (sheets,) if isinstance(sheets, str) else tuple(sheets),
            clean,
            unaligned or presplit,
            presplit,
        )

    def note(self, stream: Stream, format: str) -> None:
        stream.facts.format = format
        self.parts.append(stream.facts)

    def decoding(self, side: int | None = None) -> Decoding:
        """For the file of one side, or for a file that holds both."""
        wanted = self.languages.wanted
        both = Decoding(self.encoding, tuple(wanted) if all(wanted) else ())
        if side is None:
            return both
        names = (self.encoding or "").split(",")
        return replace(both, encoding=names[min(side, len(names) - 1)].strip() or None, languages=(wanted[side],))

    def unit(self, name: str, line: int, tags: Tags, texts: Sequence[str], first: str | None = None) -> Unit:
        """The chosen two of a unit's texts. Its arguments are those of `LanguagePair.sides`."""
        sides = self.languages.sides(tags, first)
        if sides is None or self.languages.ambiguous:
            return Unit(name, line, skipped=OTHER_LANGUAGE if len(tags) > 1 else UNTRANSLATED)
        return Unit(name, line, texts[sides[0]], texts[sides[1]])


def read_each(parts: Iterable[Iterator[T]], found: bool = False) -> Iterator[T]:
    """A part without source and target is passed over with a warning, unless all are like it.

    found: whether the corpus is known to have pairs elsewhere.
    """
    refused = []
    for part in parts:
        try:
            for unit in part:
                found = True
                yield unit
        except NoPairs as error:
            refused.append(error)
    if refused and not found:
        raise refused[0]
    for refusal in refused:
        log.warning("passed over %s", refusal)
