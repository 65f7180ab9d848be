"""Language codes and names, and choosing the two languages of a file that names its own."""

from __future__ import annotations

import re
import unicodedata
from functools import cache

from ...runtime.errors import InputError, SettingError

_TAG = re.compile(r"[a-z]{2,3}(-[a-z]{4})?(-([a-z]{2}|\d{3}))?(-[a-z0-9]{1,8})*")
# Headers are looked up in these languages' names for all languages.
_NAMING = "en fr de es zh zh_Hant ja pt it nl ru ko pl tr ar sv cs da fi nb el he hu ro uk th vi id hi ca bg"
_TRADITIONAL = {"hant", "tw", "hk", "mo"}

Tags = tuple[str | None, ...]


def tag(code: str) -> str:
    return code.strip().lower().replace("_", "-")


def primary(code: str) -> str:
    """`en` for EN-US, en_GB and eng."""
    first = re.split("[-@.]", tag(code))[0]
    if len(first) == 3:
        from babel.core import get_global

        return str(get_global("language_aliases").get(first, first)).split("_")[0]
    return first


@cache
def _names(locale: str) -> dict[str, str]:
    from babel import Locale

    return {name.casefold(): tag(code) for code, name in Locale.parse(locale).languages.items()}


@cache
def _codes() -> frozenset[str]:
    """Three-letter codes without a two-letter twin are left out: too many are words."""
    return frozenset(code for code in _names("en").values() if len(code) == 2) | {"yue", "fil", "ckb", "ceb"}


def as_code(text: str) -> str | None:
    code = tag(text)
    if not _TAG.fullmatch(code) or not re.fullmatch(r"\w+(-(hans|hant|latn|cyrl|arab))?(-(\w\w|\d{3}))?", code):
        return None
    return code if primary(code) in _codes() else None


def identify(label: str) -> str | None:
    """The language of a column's header: `EN-US`, `French`, `Deutsch (Schweiz)`, `text_en`, `Source (en)`."""
    label = unicodedata.normalize("NFKC", label).casefold().strip(" \t:\ufeff\u200b")
    if not 2 <= len(label) <= 40:
        return None
    bare = re.sub(r"(?<![^\W_])(source|target|src|tgt|trg|text|sentence|segment|term|translation)(?![^\W_])", "", label)
    bare = bare.strip(" _-.:()[]")
    if code := as_code(bare):
        return code
    name, _, detail = (part.strip(" )") for part in bare.partition("("))
    for locale in _NAMING.split():
        names = _names(locale)
        if code := names.get(bare) or names.get(f"{detail} {name}") or names.get(name):
            variant = as_code(detail) if "-" in tag(detail) else as_code(f"{code}-{detail}")
            return variant or code
    return None


def from_flag(flag: str, value: str | None) -> str | None:
    """A flag's language as a tag; it may be given by name."""
    if value is None or _TAG.fullmatch(tag(value)):
        return value and tag(value)
    if code := identify(value):
        return code
    raise SettingError(f"{flag} {value} is not a language; write a code like en, fr-CA or zh")


def _fit(wanted: str, found: str, any_region: bool) -> int:
    """3 for the same tag, 2 if one narrows the other, 1 for another region of the language, else 0."""
    if wanted == found:
        return 3
    if primary(wanted) != primary(found):
        return 0
    first, second = set(wanted.split("-")[1:]), set(found.split("-")[1:])
    if first <= second or second <= first:
        return 2
    if primary(wanted) == "zh":
        return int(bool(first & _TRADITIONAL) == bool(second & _TRADITIONAL))
    return int(any_region)


class LanguagePair:
    """The source and target language of a corpus: as the flags say, or as its first units show."""

    def __init__(self, source: str | None, target: str | None) -> None:
        self.wanted = [from_flag("--src-lang", source), from_flag("--tgt-lang", target)]
        self._given = [code is not None for code in self.wanted]
        self._seen: dict[str, str] = {}
        self._known: dict[Tags, tuple[int, int] | None] = {}
        self._matched = self.ambiguous = False

    def sides(self, tags: Tags, first: str | None = None) -> tuple[int, int] | None:
        """Which of a unit's `tags` are the source and the target; None if one is missing.

        A tag of None is a language that the file does not name. first: the file's own source language.
        """
        if tags not in self._known:
            self._seen |= {tag(code): code for code in tags if code}
            self._known[tags] = self._choose([code and tag(code) for code in tags], first and tag(first))
            self._matched |= self._known[tags] is not None
        return self._known[tags]

    def _choose(self, tags: list[str | None], first: str | None) -> tuple[int, int] | None:
        fits = [
            (-_fit(wanted, code, not self._given[side]), side, at)
            for side, wanted in enumerate(self.wanted)
            for at, code in enumerate(tags)
            if wanted and code
        ]
        places: dict[int, int] = {}
        for fit, side, at in sorted(fits):
            if fit and side not in places and tags[at] not in [tags[other] for other in places.values()]:
                places[side] = at
        taken = [tags[at] for at in places.values()]
        free = [at for at, code in enumerate(tags) if code is None or (code not in taken and code not in tags[:at])]
        free.sort(key=lambda at: -_fit(first, tags[at] or "", True) if first else 0)
        if len(places) + len(free) == 2:
            if not places and any(self.wanted[side] and tags[free[side]] for side in (0, 1)):
                free.clear()
            for side in (0, 1):
                if side not in places and free and not (self.wanted[side] and tags[free[0]]):
                    places[side] = free.pop(0)
                    self.wanted[side] = self.wanted[side] or tags[places[side]]
        strangers = [code for at, code in enumerate(tags) if code and code not in [tags[k] for k in places.values()]]
        if strangers and not all(self._given) and (len(set(tags)) > 2 or all(self.wanted)):
            self.ambiguous = True
        return (places[0], places[1]) if len(places) == 2 else None

    def check(self, name: str) -> None:
        """Raises if the units so far leave the choice open, or none had both languages."""
        held = ", ".join(sorted(self._seen.values(), key=str.lower))
        if self.ambiguous:
            raise InputError(name, f"it holds these languages: {held}; choose two with --src-lang and --tgt-lang")
        if self._seen and not self._matched:
            asked = " and ".join(code for code, given in zip(self.wanted, self._given, strict=True) if code and given)
            raise InputError(
                name,
                f"no unit has {asked or 'two languages'}{' and a second language' * (sum(self._given) == 1)}; "
                f"it holds: {held}. Choose two of those with --src-lang and --tgt-lang, or use a translated file",
            )


def english_name(code: str) -> str:
    """`French` for fr-CA; the code itself if it has no name."""
    from babel import Locale

    return str(Locale("en").languages.get(primary(code), code))
