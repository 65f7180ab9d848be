"""Turning a text of spellings into one of words, in which a word's inflections and variants have one id.

Beside the arrays of any text, a pooled one has:

    exact.*     the same text with an id for each exact key; see `language.spelling`
    form.*      per spelling: its exact id, roles, gender and stand-ins; and per code, its word
    word.*      per word: how much of a verb it is, its infinitive, the particle of a separable verb, and `edges`
    aliases.*   the bare keys that are not a word's own, each with its word
    splits.*    see `separable`

Its spellings go on past those of the corpus, with the dictionary forms that the corpus lacks.
"""

from __future__ import annotations

import json
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from mwegpu_kernels.arrays import NULL, Array, Ragged
from mwegpu_kernels.groups import paired, unpaired
from mwegpu_kernels.host import text

from ..language import morphology as m
from ..language import segmenters
from ..language.lemmas import NONE, Lemmatiser
from ..language.marks import BRACKETS, WORD_JOINERS
from ..language.morphology import LEANING, Morphology
from ..language.spelling import Spelling
from ..runtime.store import prefixed
from .encoder import by_frequency
from .separable import find_splits
from .text import Text

NOT_FIRST, NOT_LAST, LEANS = 1, 2, 4  # bits of `word.edges`

_BLOCK = 2**22  # tokens


class _Numbering(dict[str, int]):
    """Gives each new key the next number."""

    def __missing__(self, key: str) -> int:
        self[key] = len(self)
        return self[key]

    def of(self, keys: Sequence[str]) -> Array:
        return np.array([self[key] for key in keys], np.int32)


def _by_count(keys: Sequence[str], counts: Array) -> _Numbering:
    """Of those that occur."""
    distinct = _Numbering({"": NULL})
    totals = np.bincount(distinct.of(keys), counts, len(distinct))
    names = list(distinct)
    return _Numbering({"": NULL} | {names[at]: number for number, at in enumerate(by_frequency(names, totals), 1)})


def _texts(name: str, strings: Sequence[str]) -> dict[str, Array]:
    return dict(zip((f"{name}.text", f"{name}.offsets"), text.encode(strings), strict=True))


def _commonest_forms(words: Array, counts: Array, size: int) -> Array:
    """Each word's commonest code, without its space. words, counts: per code."""
    best, order = (
        np.zeros(size, np.int32),
        np.lexsort((-np.arange(len(words)), counts + counts[np.arange(len(counts)) ^ 1])),
    )
    order = order[counts[order] > 0]
    best[words[order]] = order & ~1
    return best


def _edges(word: str) -> int:
    if word.startswith(LEANING) and len(word) > 1:
        return NOT_FIRST | NOT_LAST | LEANS
    if word in WORD_JOINERS:
        return NOT_FIRST | NOT_LAST
    return NOT_FIRST * (BRACKETS.get(word, 0) < 0) | NOT_LAST * (BRACKETS.get(word, 0) > 0)


class _Pooler:
    def __init__(self, corpus: Text, lemmatiser: Lemmatiser, pooled: bool, empty: Callable[..., Array]) -> None:
        self._codes, self._lemmatiser, self._empty = corpus.arrays["forms"], lemmatiser, empty
        self._spellings = text.decode(Ragged(corpus.arrays["spellings.text"], corpus.arrays["spellings.offsets"]))
        self._counts = np.zeros(2 * len(self._spellings), np.int64)  # per code
        for start in range(0, len(self._codes), _BLOCK):
            self._counts += np.bincount(self._codes[start : start + _BLOCK], minlength=len(self._counts))
        self._totals = self._counts[::2] + self._counts[1::2]
        self._morphology = Morphology(self._spellings, self._totals.tolist(), lemmatiser, pooled)
        self._grammar, self._exact = self._morphology.grammar, _by_count(self._morphology.exact, self._totals)

    def _tokens(self, words: Array) -> Array:
        tokens = self._empty(len(self._codes), np.int32)
        for start in range(0, len(tokens), _BLOCK):
            tokens[start : start + _BLOCK] = words[self._codes[start : start + _BLOCK]]
        return tokens

    def exact(self) -> dict[str, Array]:
        words = np.repeat(self._exact.of(self._morphology.exact), 2)
        best = _commonest_forms(words, self._counts, len(self._exact))
        return {"tokens": self._tokens(words), "best_form": best, **_texts("words", list(self._exact))}

    def _keys(self) -> list[str]:
        """Per code."""
        own = self._morphology
        attached = [
            LEANING + key if count and self._grammar.is_particle(key) else word
            for key, word, count in zip(own.exact, own.words, self._counts[::2].tolist(), strict=True)
        ]
        return [key for pair in zip(attached, own.words, strict=True) for key in pair]

    def _separate(
        self, tokens: Array, ids: _Numbering, roles: Array, verbs: dict[str, tuple[int, str]]
    ) -> tuple[dict[str, Array], dict[str, str]]:
        """Changes `tokens`, and adds to `ids` and `verbs`. Returns the splits, and each such verb's particle."""
        names, particles = list(ids), dict[str, str]()

        @cache
        def joins(verb: int, particle: int) -> bool:
            joined = names[particle] + verbs.get(names[verb], (0, names[verb]))[1]
            return joined in verbs or self._lemmatiser.lists(joined)

        def joining(keys: Array) -> Array:
            return np.array([*map(joins, *(own.tolist() for own in unpaired(keys)))], np.bool_)

        verbal = np.repeat(roles & (m.INFLECTED_VERB | m.INFINITIVE) > 0, 2)[self._codes]
        firsts = np.flatnonzero(tokens[:-1] == NULL) + 1  # where a capital does not make a noun
        verbal[firsts] |= np.array([name in verbs for name in names])[tokens[firsts]]
        splits = find_splits(tokens, verbal, names, ids, self._grammar, joining)
        keys, kinds = np.unique(paired(tokens[splits.verbs], tokens[splits.particles]), return_inverse=True)
        pairs = [(names[verb], names[particle]) for verb, particle in zip(*unpaired(keys), strict=True)]
        for verb, particle in pairs:
            verbs[particle + verb] = (m.MOSTLY_VERB, particle + verbs.get(verb, (0, verb))[1])
            particles[particle + verb] = particle
        tokens[splits.verbs] = ids.of([particle + verb for verb, particle in pairs])[kinds]
        tokens[splits.particles] = ids.of([particle + LEANING for _, particle in pairs])[kinds]
        return prefixed(splits._asdict(), "splits"), particles

    def pooled(self) -> dict[str, Array]:
        own, keys = self._morphology, self._keys()
        ids, forms = _by_count(keys, self._counts), own.forms()
        words = np.array([ids.get(key, NULL) for key in keys], np.int32)
        tokens, verbs = self._tokens(words), own.verbs(forms)
        roles = np.array([form.roles for form in forms], np.int16)
        arrays, particles = self._separate(tokens, ids, roles, verbs) if self._grammar.separable else ({}, {})

        spellings = _Numbering({spelling: number for number, spelling in enumerate(self._spellings)})
        stand_ins = spellings.of([other for form in forms for other in form.stand_ins]).reshape(-1, m.STAND_INS)
        infinitives = spellings.of([verbs.get(word, (0, ""))[1] for word in ids])
        loose = spellings.of([particles.get(word, "") for word in ids])
        bare = spellings.of([word[:-1] if len(word) > 1 and word.endswith(LEANING) else "" for word in ids])
        best = _commonest_forms(words, self._counts, len(ids))
        exact_key = Spelling(self._grammar).exact
        added = [exact_key(spelling) for spelling in list(spellings)[len(forms) :]]

        aliases: dict[str, int] = {}
        for number, (spelling, lemma) in enumerate(zip(self._spellings, own.lemmas, strict=True)):
            if word := int(words[2 * number + 1]):
                for key in (own.key_of(spelling), own.key_of(lemma)):
                    if key not in ids:
                        aliases.setdefault(key, word)
        return arrays | {
            "tokens": tokens,
            "best_form": np.where(best > NULL, best, 2 * (infinitives + bare)),
            **_texts("words", list(ids)),
            **_texts("spellings", list(spellings)),
            **_texts("aliases", list(aliases)),
            "aliases.words": np.array(list(aliases.values()), np.int32),
            "form.exact": _Numbering(self._exact).of([*own.exact, *added]),
            "form.word": words,
            "form.roles": roles,
            "form.gender": np.array([form.gender for form in forms], np.uint8),
            "form.stand_ins": stand_ins,
            "word.verb": np.array([verbs.get(word, (m.NO_VERB,))[0] for word in ids], np.uint8),
            "word.infinitive": infinitives,
            "word.particle": loose,
            "word.edges": np.array([*map(_edges, ids)], np.uint8) | (bare > 0) * np.uint8(NOT_FIRST | LEANS),
        }


def analyse(corpus: Text, pooled: bool, empty: Callable[..., Array] = np.empty) -> Text:
    """corpus: one that was not tokenised already. pooled: False to go by the exact keys."""
    assert corpus.tokenizer is not None
    segmenter = corpus.tokenizer.segmenter
    lemmatiser = Lemmatiser.of(corpus.language, segmenter) if pooled else Lemmatiser(NONE, corpus.language)
    pooler = _Pooler(corpus, lemmatiser, pooled, empty)
    arrays = {**corpus.arrays, **(prefixed(pooler.exact(), "exact") | pooler.pooled() if pooled else pooler.exact())}
    record = {
        "lemmatiser": {**lemmatiser._asdict(), "version": segmenters.version(lemmatiser.package)},
        "segmenter": {"name": segmenter, "version": segmenters.version(segmenters.PACKAGES.get(segmenter or ""))},
    }
    return Text(arrays | {"analysis": text.encode([json.dumps(record)]).values}, corpus.language)
