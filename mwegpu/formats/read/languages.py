"""Language codes and names, and choosing the two languages of a file that names its own."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from functools import cache

from ...runtime.errors import InputError, SettingError
from ...runtime.messages import log
from ...runtime.tags import bcp47

_TAG = re.compile(r"[a-z]{2,3}(-[a-z]{4})?(-([a-z]{2}|\d{3}))?(-[a-z0-9]{1,8})*")
# Headers are looked up in these languages' names for all languages.
_NAMING = "en fr de es zh zh_Hant ja pt it nl ru ko pl tr ar sv cs da fi nb el he hu ro uk th vi id hi ca bg"
_FLAGS = ("--src-lang", "--tgt-lang")
_TRADITIONAL = {"hant", "tw", "hk", "mo"}

_OTHER_VARIANTS = {"prc": "cn", "uk": "gb", "usa": "us", "hong kong": "hk", "brazilian": "br", "european": "pt"}
_NAME_AND_DETAIL = re.compile(r"(.*?)(?:(?:\s*[(,_]\s*|\s+[-–]\s+|\s+)(?=[^(]*$)(.*?)\)?)?", re.S)
_NEVER_MIXED = ("pt",)  # whose countries' variants are refused together, as are any language's scripts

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
def _variants(locale: str) -> dict[str, str]:
    """The names of countries and scripts, in that language and in English."""
    from babel import Locale

    locales = (Locale("en"), Locale.parse(locale))
    named = (item for locale in locales for table in (locale.territories, locale.scripts) for item in table.items())
    return {name.casefold(): code.lower() for code, name in named} | _OTHER_VARIANTS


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
    if code := as_code(bare.replace("@latin", "-latn")):
        return code
    name, detail = _NAME_AND_DETAIL.fullmatch(bare).groups("")  # type: ignore[union-attr]
    detail = detail if as_code(detail) else detail.replace("_", " ")
    for locale in _NAMING.split():
        names = _names(locale)
        if code := names.get(bare) or names.get(f"{detail} {name}"):
            return code
        if code := names.get(name):
            variant = (
                as_code(detail) if "-" in tag(detail) else as_code(f"{code}-{_variants(locale).get(detail, detail)}")
            )
            if variant or "(" in bare:
                return variant or code
    return None


def from_flag(flag: str, value: str | None) -> str | None:
    """A flag's language as a tag; it may be given by name."""
    if value is None or _TAG.fullmatch(tag(value)):
        return value and tag(value)
    if code := identify(value):
        return code
    raise SettingError(f"{flag} {value} is not a language; write a code like en, fr-CA or zh")


def _script(code: str) -> str:
    """As far as the tag tells it."""
    subtags = code.split("-")[1:]
    if primary(code) == "zh" and subtags:
        return "hant" if set(subtags) & _TRADITIONAL and "hans" not in subtags else "hans"
    return next((subtag for subtag in subtags if len(subtag) == 4), "")


def _fit(wanted: str, found: str, any_region: bool) -> int:
    """4 for the same tag, 3 for a narrower one, 2 for a wider one, 1 for another region of the language, else 0."""
    if wanted == found:
        return 4
    if primary(wanted) != primary(found) or len({_script(wanted), _script(found)} - {""}) > 1:
        return 0
    first, second = ({*tag.split("-")[1:], _script(tag)} - {""} for tag in (wanted, found))
    if first <= second:
        return 3
    if second <= first:
        return 3 if second and primary(wanted) == "zh" else 2
    return int(any_region or primary(wanted) == "zh")


def which_variant(name: str, side: int, variants: Iterable[str]) -> InputError:
    held = " and ".join(sorted(set(variants)))
    return InputError(name, f"it holds {held}, which are not the same; choose one with {_FLAGS[side]}")


def best_variant(name: str, side: int, wanted: str, codes: Iterable[str]) -> str | None:
    """The one of `codes` that fits best; None if none fits. Raises if several fit alike."""
    fits = {code: _fit(wanted, code, any_region=False) for code in codes}
    best = [code for code, fit in fits.items() if fit == max(fits.values()) > 0]
    if len(best) > 1:
        raise which_variant(name, side, map(bcp47, best))
    return best[0] if best else None


class LanguagePair:
    """The source and target language of a corpus: as the flags say, or as its first units show."""

    def __init__(self, source: str | None, target: str | None) -> None:
        self.wanted = [from_flag("--src-lang", source), from_flag("--tgt-lang", target)]
        self._given = [code is not None for code in self.wanted]
        self._seen: dict[str, str] = {}
        self._known: dict[Tags, tuple[int, int] | None] = {}
        self._used: tuple[set[str], set[str]] = (set(), set())
        self._rivals: tuple[set[str], set[str]] = (set(), set())  # variants that stand in one unit, and fit alike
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
        for side, chosen in places.items():
            best = next(fit for fit, of_side, at in fits if (of_side, at) == (side, chosen))
            rivals = {
                tags[at] or "" for fit, of_side, at in fits if (fit, of_side) == (best, side) and tags[at] not in taken
            }
            self._rivals[side].update(rivals and {*rivals, tags[chosen] or ""})
        free = [at for at, code in enumerate(tags) if code is None or (code not in taken and code not in tags[:at])]
        free.sort(key=lambda at: -_fit(first, tags[at] or "", any_region=True) if first else 0)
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
        if len(places) < 2:
            return None
        for side, at in places.items():
            self._used[side].add(tags[at] or "")
        return places[0], places[1]

    def assume(self, source: str | None, target: str | None) -> None:
        """What the files' names say, where nothing else has."""
        self.wanted[:] = [code or other for code, other in zip(self.wanted, (source, target), strict=True)]

    def _check_variants(self, name: str) -> None:
        for side, used in enumerate(self._used):
            mixed = {
                code for code in used for other in used if code and other and not _fit(code, other, any_region=False)
            }
            scripts = {_script(code) for code in mixed} - {""}
            if self._rivals[side] or len(scripts) > 1 or any(primary(code) in _NEVER_MIXED for code in mixed):
                raise which_variant(name, side, map(bcp47, self._rivals[side] or mixed))
            if mixed:
                held = " and ".join(sorted(map(bcp47, mixed)))
                log.warning("%s: %s are read as one language; to keep one, name it with %s", name, held, _FLAGS[side])

    def check(self, name: str) -> None:
        """Raises if the units so far leave the choice open, or none had both languages."""
        held = ", ".join(sorted(self._seen.values(), key=str.lower))
        if self.ambiguous:
            raise InputError(name, f"it holds these languages: {held}; choose two with --src-lang and --tgt-lang")
        self._check_variants(name)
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
