"""The forms that each word might be cited in: its own, those that rules give, and its kin.

A lemmatiser misses forms, and a corpus lacks some. So a word's kin are also the forms of a word that begins alike
and is translated alike, and what the corpus's own changes of ending make of it, where a dictionary has that.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import permutations
from typing import NamedTuple

import numpy as np

from mwegpu_kernels.arrays import NULL, Array
from mwegpu_kernels.forms import OPTIONS
from mwegpu_kernels.resources import Resources

from ...language import morphology as m
from ...language.function_words import CONTENT, FUNCTION
from ...language.general import general_frequency
from ...language.stems import shared_letters
from ...runtime.workers import affordable, map_shared
from ..heads import is_content
from ..text import Text

# Where an option comes from, as bits.
ORIGINS = (
    "own", "cited", "joined", "plural", "agreeing", "translated alike", "changed", "same lemma", "a lemma",
    "another word",
)  # fmt: skip
OWN, CITED, JOINED, PLURAL, AGREEING, TRANSLATED_ALIKE, CHANGED, SAME_LEMMA, A_LEMMA, ANOTHER_WORD = (
    1 << at for at in range(len(ORIGINS))
)
_OF_STAND_INS = (CITED, JOINED, PLURAL, *[AGREEING] * 4)

_MOST_OWN, _MOST_BORROWED = 10, 5  # forms
_STEM, _ENDING, _LONGEST = 3, 4, 40  # letters: of a stem at least; of an ending and of a word at most
_PAIRED, _CHANGED = 6, 2  # of a word's commonest forms: those that show changes, and those that undergo them
_FEWEST_WORDS, _TRIED = 3, 12  # that must show a change; changes that are tried on a form
_MOST_CHANGED = 12_000  # words, from the commonest. A corpus with more shows more forms by itself
_WORTH_A_PROCESS, _WORTH_UNPACKING = 3000, 10_000  # words; the latter of the lemmatiser's list
_WORKER_BYTES = 2**27  # of a process that lists options


class Option(NamedTuple):
    spelling: str
    key: str  # the exact one
    origins: int


class Family(NamedTuple):
    word: int
    options: list[Option]
    plain: str  # how the word is spelled without a capital, if it ever is
    capital: str  # and with one


def _are_akin(first: str, second: str) -> bool:
    longer = max(len(first), len(second))
    return shared_letters(first, second) >= max(_STEM, longer - _ENDING, longer / 2)


class Kin:
    def __init__(self, corpus: Text, partners: Array) -> None:
        """partners: for each word, the one of the other side that it is most often linked to, or NULL."""
        self._corpus, self._spellings, self._partners = corpus, corpus.spellings.strings, partners.tolist()
        self._frequency, self._stand_ins = general_frequency(corpus.language), corpus.forms.stand_ins
        self._keys = [corpus.exact.vocabulary[exact] for exact in corpus.forms.exact[: len(corpus.forms)].tolist()]
        self._forms_of, self._key = self._forms_by_word(), cache(corpus.key)
        self._word_of = dict(zip(self._keys[::-1], corpus.forms.word[::-1].tolist(), strict=True))
        self._own = {word: self._best_spellings(forms) for word, forms in self._forms_of.items()}
        self._changes = self._learnt_changes()
        self._alike = defaultdict[tuple[int, str], list[int]](list)
        for word in self._own:
            self._alike[self._likeness(word)].append(word)

    def _forms_by_word(self) -> dict[int, list[int]]:
        """Of the words that inflect, the commonest first."""
        corpus, forms_of = self._corpus, defaultdict[int, list[int]](list)
        words, classes = corpus.forms.word, corpus.classes[corpus.forms.word]
        inflects = is_content(corpus.forms.roles, classes) & np.isin(classes, (CONTENT, FUNCTION))
        for form in np.flatnonzero(inflects & (words > NULL) & ~corpus.words.leans[words]).tolist():
            if len(self._keys[form]) <= _LONGEST:
                forms_of[int(words[form])].append(form)
        return dict(sorted(forms_of.items()))

    def _best_spellings(self, forms: list[int]) -> dict[str, str]:
        """By key: the commonest, but in capitals only if there is no other."""
        best: dict[str, str] = {}
        for form in forms:
            key, spelling = self._keys[form], self._spellings[form]
            if key not in best or (best[key].isupper() and not spelling.isupper()):
                best[key] = spelling
        return best

    def _likeness(self, word: int) -> tuple[int, str]:
        return self._partners[word] or -word, next(iter(self._own[word]))[:_STEM]

    def _learnt_changes(self) -> dict[str, list[tuple[float, str]]]:
        """By an ending with the letter before it: what may stand in its place, and for what share of the forms."""
        changes, endings = Counter[tuple[str, str]](), Counter[str]()
        for own in self._own.values():
            forms = [spelling.lower() for spelling in own.values()][:_PAIRED]
            endings.update(form[-size:] for form in forms for size in range(1, _ENDING + 2) if len(forms) > 1)
            for first, second in permutations(forms, 2):
                if _are_akin(first, second):
                    last_shared = shared_letters(first, second) - 1
                    changes[first[last_shared:], second[last_shared:]] += 1
        by_ending = defaultdict[str, list[tuple[float, str]]](list)
        for (old, new), count in changes.items():
            if count >= _FEWEST_WORDS:
                by_ending[old].append((count / (endings[old] + _FEWEST_WORDS), new))
        return by_ending

    def _changed(self, spelling: str) -> Iterator[str]:
        """The likeliest changes of its ending that give a word."""
        lower, lemmatiser = spelling.lower(), self._corpus.lemmatiser
        tried = [
            (share, spelling[:-size] + new)
            for size in range(1, min(_ENDING + 1, len(lower) - _STEM + 1) + 1)
            for share, new in self._changes.get(lower[-size:], ())
        ]
        for _, form in sorted(tried, reverse=True)[:_TRIED]:
            key = self._key(form)
            if key in self._word_of or (self._frequency and self._frequency(key)) or lemmatiser.lists(form):
                yield form

    def _borrowed(self, word: int) -> Iterator[str]:
        commonest = next(iter(self._own[word]))
        for other in self._alike[self._likeness(word)][:_MOST_BORROWED]:
            if other != word:
                yield from (spelling for key, spelling in self._own[other].items() if _are_akin(commonest, key))

    def _found(self, word: int) -> Iterator[tuple[str, int]]:
        """Spellings with their origins, the most wanted first."""
        own = list(self._own[word].values())
        yield from ((spelling, OWN) for spelling in own[:_MOST_OWN])
        for stand_ins in self._stand_ins[self._forms_of[word]].tolist():
            yield from (
                (self._spellings[form], origin) for form, origin in zip(stand_ins, _OF_STAND_INS, strict=True) if form
            )
        yield from ((spelling, TRANSLATED_ALIKE) for spelling in list(self._borrowed(word))[:_MOST_BORROWED])
        if word < _MOST_CHANGED:
            yield from ((changed, CHANGED) for spelling in own[:_CHANGED] for changed in self._changed(spelling))
        yield from ((spelling, OWN) for spelling in own[_MOST_OWN:])

    def _relation(self, word: int, option: Option, lemma: str | None) -> int:
        """The last three ORIGINS of an option that is neither a form of the word nor the rules'."""
        own, other = self._corpus.lemmatiser.lemma(option.spelling), self._word_of.get(option.key, word)
        of_lemma = SAME_LEMMA * (own == lemma) | A_LEMMA * (self._key(own) == option.key) if own else 0
        return of_lemma | ANOTHER_WORD * (self._partners[other] != self._partners[word])

    def _family(self, word: int) -> Family:
        spelled, origins = dict[str, str](), defaultdict[str, int](int)
        for spelling, origin in self._found(word):
            spelled.setdefault(key := self._key(spelling), spelling)
            origins[key] |= origin
        kept = [Option(spelling, key, origins[key]) for key, spelling in spelled.items()][:OPTIONS]
        strangers = [at for at, option in enumerate(kept) if not option.origins & ~(TRANSLATED_ALIKE | CHANGED)]
        lemma = self._corpus.lemmatiser.lemma(kept[0].spelling) if strangers else None
        for at in strangers:
            kept[at] = kept[at]._replace(origins=kept[at].origins | self._relation(word, kept[at], lemma))
        spellings = sorted((self._spellings[form] for form in self._forms_of[word]), key=str.isupper)
        plain, capital = (next((one for one in spellings if one[:1].isupper() == upper), "") for upper in (False, True))
        return Family(word, kept, plain, capital)

    def families(self, resources: Resources) -> list[Family]:
        """By rising word."""
        lemmatiser = self._corpus.lemmatiser
        if len(self._own) >= _WORTH_UNPACKING:
            lemmatiser.unpack(resources.memory)
        try:
            lemmatiser.lemma("a")  # the workers then find it loaded
            return map_shared(self._family, list(self._own), affordable(resources, _WORKER_BYTES), _WORTH_A_PROCESS)
        finally:
            lemmatiser.release()


def spelled_like(model: str, option: Option) -> str:
    return m.cased_like(model, option.spelling) if model else option.spelling
