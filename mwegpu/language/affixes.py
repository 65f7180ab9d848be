"""What the spellings of a corpus show of its affixes, in any language."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection
from typing import NamedTuple

from .stems import shared_letters

STEM = 4  # letters that an ending leaves at least

_ENDING, _PREFIX, _PREFIXED_STEM = 5, 4, 5  # letters: at most, at most, at least
_PRODUCTIVE, _PRODUCTIVE_SHARE = 10, 0.004  # the words, and their share of all, that must show an affix
_PREFIXING = 2  # times as many words with a prefix as with an ending, in a language that inflects at the front


class Affixes(NamedTuple):
    prefix: str
    ending: str

    @classmethod
    def of(cls, form: str, stem: str) -> Affixes:
        """Both in lower case. A lemma that is no part of the form counts as far as the two begin alike."""
        letters = form.replace("-", "")  # as the stem has them
        prefix, found, ending = letters.partition(stem or letters)
        if not found:
            return cls("", letters[shared_letters(letters, stem) :])
        return cls(f"{prefix}-" if prefix and form.startswith(f"{prefix}-") else prefix, ending)


def _without_endings(known: set[str], least: float) -> dict[str, slice]:
    """A word is a form of a shorter one if many words differ by the same ending."""

    def cuts(word: str) -> list[int]:
        return [at for at in range(max(STEM, len(word) - _ENDING), len(word)) if word[:at] in known]

    endings = Counter(word[at:] for word in known for at in cuts(word))
    found = {word: [at for at in cuts(word) if endings[word[at:]] >= least] for word in known}
    return {word: slice(matches[0]) for word, matches in found.items() if matches}


def _without_prefixes(known: set[str], least: float) -> dict[str, slice]:
    """Words are forms of one stem if many words exchange the same two prefixes. The stem need not stand alone."""
    prefixes = defaultdict[str, list[str]](list)
    for word in known:
        for at in range(min(_PREFIX + 1, len(word) - _PREFIXED_STEM + 1)):
            prefixes[word[at:]].append(word[:at])
    exchanged = {
        stem: [(first, second) for first in of_stem for second in of_stem if first[-1:] != second[-1:]]
        for stem, of_stem in prefixes.items()
        if len(of_stem) > 1
    }
    counts = Counter(pair for pairs in exchanged.values() for pair in pairs)
    found: dict[str, slice] = {}
    for stem in sorted(exchanged, key=len, reverse=True):  # the shortest stem is the last to be set
        found |= {pair[0] + stem: slice(len(pair[0]), None) for pair in exchanged[stem] if counts[pair] >= least}
    return found


def _without_hyphenated_prefixes(known: set[str]) -> dict[str, slice]:
    """As such a language puts them before names and loans."""
    cuts = {word: word.find("-") + 1 for word in known if 0 < word.find("-") <= min(_PREFIX + 1, len(word) - 3)}
    counts = Counter(word[:at] for word, at in cuts.items())
    return {word: slice(at, None) for word, at in cuts.items() if counts[word[:at]] >= 3 and word[: at - 1].isalpha()}


def learn_stems(words: Collection[str]) -> dict[str, str]:
    """Each word without its endings or, in a language that mostly changes the other end, without its prefixes."""
    known = {word.lower() for word in words}
    least = max(_PRODUCTIVE, _PRODUCTIVE_SHARE * len(known))
    stems, unprefixed = _without_endings(known, least), _without_prefixes(known, least)
    if len(unprefixed) > _PREFIXING * len(stems):
        stems = unprefixed | _without_hyphenated_prefixes(known)
    return {word: word[stems.get(word.lower(), slice(None))] for word in words}
