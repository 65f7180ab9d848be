"""The names of days and months, which no glossary needs."""

from __future__ import annotations

from ..formats.read.languages import primary


def calendar_words(language: str | None) -> set[str]:
    """Case-folded, with their abbreviations."""
    from babel import Locale, UnknownLocaleError

    try:
        locale = Locale.parse(primary(language or "und"))
    except (UnknownLocaleError, ValueError):
        return set()
    lists = (names["format"][width] for names in (locale.days, locale.months) for width in ("wide", "abbreviated"))
    return {name.casefold().rstrip(".") for names in lists for name in names.values()}
