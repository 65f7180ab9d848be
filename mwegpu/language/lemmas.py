"""Lemmatisers. Each is asked once for a word, whatever its context."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping
from functools import cache
from typing import Any, NamedTuple

from ..formats.read.languages import english_name, primary
from ..runtime.workers import map_shared
from . import segmenters
from .affixes import STEM, learn_stems
from .folding import fold
from .general import is_in_general_use
from .stems import shared_letters

LISTS, STEMS, LEARNT, NONE = "simplemma", "PyStemmer", "learnt", "none"

WORTH_A_PROCESS = 6000  # words

_DICTIONARY_BYTES = 2**29  # of the largest, unpacked
_CODES = {"no": "nb", "hr": "hbs", "bs": "hbs", "sr": "hbs", "sh": "hbs", "fil": "tl"}  # simplemma's
_UNINFLECTED = {"zh", "yue", "vi", "th", "km", "lo", "my", "bo"}
_ALIKE, _SURELY_ALIKE = 3, 7  # last letters that an unknown word has in common with known ones

_unpacked: dict[str, Any] = {}  # simplemma's strategies, by language


class Lemmatiser(NamedTuple):
    name: str
    language: str | None

    @classmethod
    def of(cls, language: str | None, segmenter: str | None) -> Lemmatiser:
        """The best one for the language."""
        import Stemmer
        from simplemma.strategies.dictionaries.dictionary_factory import SUPPORTED_LANGUAGES

        code = primary(language or "")
        if segmenter in segmenters.LEMMATISING:
            return cls(segmenter, language)
        if code in _UNINFLECTED or code in segmenters.EXTRAS_OF:
            return cls(NONE, language)
        if _listed_code(code) in SUPPORTED_LANGUAGES:
            return cls(LISTS, language)
        return cls(STEMS if code and english_name(code).lower() in Stemmer.algorithms() else LEARNT, language)

    @property
    def gives_words(self) -> bool:
        """Whether its lemmas can be printed. A stem cannot."""
        return self.name not in (STEMS, LEARNT, NONE)

    @property
    def package(self) -> str | None:
        return self.name if self.name in (LISTS, STEMS) else segmenters.PACKAGES.get(self.name)

    def lemma(self, word: str) -> str | None:
        """None for a word that it does not know."""
        return _function(self)(word)

    def lists(self, word: str) -> bool:
        """Whether it has the word as an entry, and does not only guess."""
        return self.name == LISTS and _strategy(code := _listed_code(self.language)).is_dictionary_member(word, code)

    def confirms(self, word: str) -> bool:
        """Whether it is a word by its list, by wordfreq's, or by the analyser that made it."""
        if self.name in segmenters.LEMMATISING or any(map(self.lists, {word, word.lower(), word.capitalize()})):
            return True
        return is_in_general_use(fold(word), self.language)

    def unpack(self, memory: int | None) -> None:
        """Until `release`, its list is held as a dict, which is five times as fast. memory: the budget for it."""
        if self.name == LISTS and (memory is None or memory >= 4 * _DICTIONARY_BYTES):
            from simplemma.strategies import DefaultDictionaryFactory, DefaultStrategy

            _unpacked[_listed_code(self.language)] = DefaultStrategy(dictionary_factory=DefaultDictionaryFactory(1))
            self.lists("a")

    def release(self) -> None:
        _unpacked.pop(_listed_code(self.language), None)

    def lemmas(self, words: Collection[str], processes: int = 1) -> dict[str, str]:
        """Of those among a corpus's words that it knows, or whose ending tells."""
        wanted = [word for word in words if word[-1:].isalpha() or not word.isascii()]
        if self.name == LEARNT:
            return learn_stems(wanted)
        self.lemma("a")  # the workers then find it loaded
        found = map_shared(_function(self), wanted, processes, WORTH_A_PROCESS)
        known = {word: lemma for word, lemma in zip(wanted, found, strict=True) if lemma}
        unknown = [word for word in wanted if word not in known]
        return known | by_analogy(unknown, known, processes) if self.name == LISTS else known


@cache
def _listed_code(language: str | None) -> str:
    code = primary(language or "")
    return _CODES.get(code, code)


@cache
def _packed() -> Any:
    from simplemma.strategies import DefaultStrategy

    return DefaultStrategy(low_memory=True)


def _strategy(code: str) -> Any:
    return _unpacked.get(code) or _packed()


@cache
def _function(lemmatiser: Lemmatiser) -> Callable[[str], str | None]:
    code = _listed_code(lemmatiser.language)
    if lemmatiser.name == LISTS:
        return lambda word: _strategy(code).get_lemma(word, code)
    if lemmatiser.name == STEMS:
        import Stemmer

        algorithm = english_name(primary(lemmatiser.language or "")).lower()
        return lambda word: Stemmer.Stemmer(algorithm, 0).stemWord(word.lower())
    if lemmatiser.name in segmenters.LEMMATISING:
        return segmenters.load(lemmatiser.name).lemma
    return lambda word: None


def by_analogy(unknown: Collection[str], known: Mapping[str, str], processes: int = 1) -> dict[str, str]:
    """Changes a word's ending as most known words with the same last letters change theirs, if that gives another word
    of the corpus or if they have many letters in common, as a compound has with its head.
    """
    attested, rhymes = {word.lower() for word in (*unknown, *known)}, dict[str, tuple[list[str], list[str]]]()
    for word in unknown:
        rhymes.setdefault(word[-_ALIKE:], ([], []))[0].append(word)
    for word in known:
        if word[-_ALIKE:] in rhymes:
            rhymes[word[-_ALIKE:]][1].append(word)

    def of_rhyme(words: tuple[list[str], list[str]]) -> dict[str, str]:
        return dict(_analogues(words[0], {word: known[word] for word in words[1]}, attested))

    found = map_shared(of_rhyme, list(rhymes.values()), min(processes, len(known) // (2 * WORTH_A_PROCESS)), 1)
    return {word: lemma for lemmas in found for word, lemma in lemmas.items()}


def _analogues(unknown: list[str], known: Mapping[str, str], attested: set[str]) -> Iterator[tuple[str, str]]:
    wanted = {word[-size:] for word in unknown for size in range(_ALIKE, _SURELY_ALIKE + 1)}
    changes = defaultdict[str, dict[tuple[int, str], int]](dict)  # by ending: how many letters go, and what comes
    for word, lemma in known.items():
        shared = len(word) if word == lemma else shared_letters(word.lower(), lemma.lower())
        change = len(word) - shared, lemma[shared:]
        for size in range(max(_ALIKE, change[0] + 1), min(len(word), _SURELY_ALIKE) + 1):
            if (ending := word[-size:]) not in wanted:
                break
            changes[ending][change] = changes[ending].get(change, 0) + 1
    for word in unknown:
        for size in range(min(len(word) - 1, _SURELY_ALIKE), _ALIKE - 1, -1):
            if counts := changes.get(word[-size:], {}):
                cut, ending = max(counts, key=counts.__getitem__)
                lemma = word[: len(word) - cut] + ending
                if size == _SURELY_ALIKE or (len(lemma) >= STEM and lemma.lower() in attested):
                    yield word, lemma
                break
