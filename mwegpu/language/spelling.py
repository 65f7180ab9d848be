"""One word, however it is typed.

A token has two keys. Its exact key leaves out only what a reader does not see or take for spelling: case, joiners,
tatweel, and a neighbouring language's letters. Its bare key also leaves out what a writer may: hyphens and optional
marks.
"""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import regex

from .folding import fold
from .grammar import Grammar

_UNSEEN: dict[int, str | None] = dict.fromkeys(map(ord, "\u0640\u061c\u200d\u034f\u180e"))
_UNSEEN |= dict.fromkeys(range(0xFE00, 0xFE10))  # variation selectors
_UNSEEN |= str.maketrans({"״": '"', "׳": "'", "־": "-", "ʻ": "'"})
_CHILLUS = {f"{letter}\u0d4d\u200d": chillu for letter, chillu in zip("ണനരലളക", "ൺൻർൽൾൿ", strict=True)}
_CHILLU = regex.compile("|".join(_CHILLUS))
_PLAIN_LATIN = re.compile("[-'0-9A-Za-zÀ-ÖØ-Þà-öø-ÿ]+")  # whose folding is its lower case
_DOTTED = str.maketrans("Iİ", "ıi")
# In decomposed text: Arabic and Hebrew vowels, hamza on alef, nukta, Greek accents, Cyrillic stress and the dots of ё.
_OPTIONAL = regex.compile(
    r"(?V1)[[\u064b-\u0652\u0670\u0591-\u05c7]&&\p{M}]|[\u093c\u09bc\u0a3c](?<![डढডঢয].)|(?<=ا\p{M}*)[\u0653-\u0655]"
    r"|(?<=[\p{Greek}\p{Cyrillic}]\p{M}*)(?<![гк])\u0301|(?<=е)\u0308"
)
_JOINT = regex.compile(r"(?<=[\p{L}\p{M}])-(?=\w)|(?<=\d)-(?=\p{L})|\u200c|(?<=[\p{Katakana}ー]{3})ー$")
_SAME = str.maketrans("ँٱ٠١٢٣٤٥٦٧٨٩۰۱۲۳۴۵۶۷۸۹", "ंا01234567890123456789")
_ENDINGS = "\u064b\u064c\u064d\u064e\u064f\u0650\u0652"  # on the last letter, they give only the case

Marks = dict[int, set[str]]  # by the letter that bears them


def _is_latin(key: str) -> bool:
    """Such a key has no optional mark."""
    return key.isascii() or max(key) < "\u0250"


def is_acronym(phrase: str) -> bool:
    capitals = sum(map(str.isupper, phrase))
    return (
        " " not in phrase
        and "_" not in phrase
        and len(phrase) <= 12
        and capitals > max(sum(map(str.islower, phrase)), 1)
    )


class Spelling:
    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar
        self._letters = _UNSEEN | str.maketrans(*grammar.letters)

    def exact(self, token: str) -> str:
        if self._grammar.dotless_i:
            token = token.translate(_DOTTED)
        if token.isascii() or (not self._grammar.letters[0] and _PLAIN_LATIN.fullmatch(token)):
            return token.lower()
        whole = _CHILLU.sub(lambda match: _CHILLUS[match[0]], token) if "\u200d" in token else token
        return fold(whole).translate(self._letters) or token

    def bare(self, key: str) -> str:
        """key: an exact one."""
        if ("-" not in key and _is_latin(key)) or key in self._grammar.words["distinct"]:
            return key
        stripped = _OPTIONAL.sub("", unicodedata.normalize("NFD", _JOINT.sub("", key)))
        return unicodedata.normalize("NFC", stripped).translate(_SAME) or key

    def told_apart(self, keys: Iterable[str]) -> dict[str, str]:
        """The exact keys whose marks contradict another's with the same bare key, each with the first of `keys` that it
        agrees with.
        """
        marked = defaultdict[str, list[str]](list)
        for key in keys:
            if not _is_latin(key) and _marks(key):
                marked[self.bare(key)].append(key)
        apart: dict[str, str] = {}
        for group in marked.values():
            firsts = {key: next(other for other in group if not contradict(key, other)) for key in group}
            if len(set(firsts.values())) > 1:
                apart |= firsts
        return apart


def _marks(key: str) -> Marks:
    marks, letters = defaultdict[int, set[str]](set), unicodedata.normalize("NFD", key).rstrip(_ENDINGS)
    for count, match in enumerate(_OPTIONAL.finditer(letters)):
        marks[match.start() - count].add(match[0])
    return marks


def contradict(first: str, second: str) -> bool:
    """Of two spellings with one bare key: whether a letter has different marks, or the stress a different place."""
    one, other = _marks(first), _marks(second)
    stresses = [{at for at, accents in marks.items() if "\u0301" in accents} for marks in (one, other)]
    sets: list[list[Any]] = [stresses, *([one[at], other[at]] for at in one.keys() & other.keys())]
    return any(not (a <= b or b <= a) for a, b in sets)
