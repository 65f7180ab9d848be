"""What every corpus reader takes and yields."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from ...runtime.errors import SettingError
from .languages import LanguagePair, Tags
from .text import Decoding

UNTRANSLATED = "untranslated"
FUZZY = "fuzzy"
OBSOLETE = "obsolete"
OTHER_LANGUAGE = "not in both languages"


class Unit(NamedTuple):
    """A sentence pair, or the place of one that is skipped."""

    name: str  # of the file
    line: int
    source: str = ""
    target: str = ""
    skipped: str | None = None  # the reason


@dataclass(frozen=True)
class Reading:
    """The user's choices, and what the files have shown of their languages so far."""

    languages: LanguagePair
    encoding: str | None = None  # one for all files, or `SOURCE,TARGET` for two line-aligned ones
    columns: tuple[str, ...] | None = None

    @classmethod
    def of(
        cls,
        src_lang: str | None = None,
        tgt_lang: str | None = None,
        encoding: str | None = None,
        columns: str | Sequence[str] | None = None,
    ) -> Reading:
        names = columns.split(",") if isinstance(columns, str) else columns
        if names is not None and len({str(name).strip() for name in names}) != 2:
            raise SettingError(f"--columns {columns} must name two columns, source first, like en,fr or 2,3")
        chosen = None if names is None else tuple(str(name).strip() for name in names)
        return cls(LanguagePair(src_lang, tgt_lang), encoding, chosen)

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
