"""Raw text in which a word's inflections and variants have one id; see `pooling`."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mwegpu_kernels.arrays import NULL, UNKNOWN, Array, Ragged
from mwegpu_kernels.groups import paired
from mwegpu_kernels.lazy import cached_property
from mwegpu_kernels.threads import blocks

from ...corpus.codes import code_of, form_of
from ...corpus.encoder import as_side
from ...corpus.numbering import numbered
from ...language.grammar import Grammar
from ...language.morphology import LEANING, LINK, roles_of
from ...language.spelling import contradict
from ...runtime.store import section
from ..forms import Separable, strings
from ..separable import Clauses, among, find_splits
from ..text import Text
from .spelled import OF_TOKENIZER, SpelledText

_SHARED_WITH_EXACT = ("offsets", "forms", "spellings.text", "spellings.offsets", *OF_TOKENIZER, "analysis")


class FoundWord(NamedTuple):
    word: int
    roles: int  # of the form that was given; see `language.morphology`


class LemmaText(SpelledText):
    has_lemmas = True

    def add(self, arrays: Mapping[str, Array]) -> None:
        super().add(arrays)
        self.exact.add(section(arrays, "exact"))

    @cached_property
    def exact(self) -> Text:
        shared = {name: self.arrays[name] for name in _SHARED_WITH_EXACT if name in self.arrays}
        return SpelledText(shared | section(self.arrays, "exact"), self.language)

    @cached_property
    def grammar(self) -> Grammar:  # type: ignore[override]
        """With what `training.inflection` has learnt."""
        learnt = json.loads(self.arrays["learnt"].tobytes()) if "learnt" in self.arrays else {}
        return replace(self.exact.grammar, **learnt)

    def key(self, token: str) -> str:
        return self.exact.key(token)

    def bare_key(self, token: str) -> str:
        return self.spelling.bare(self.key(token))

    @cached_property
    def ids(self) -> dict[str, int]:
        """By the bare keys of their lemmas and of their forms."""
        aliases = zip(strings(self.arrays, "aliases"), self.arrays["aliases.words"].tolist(), strict=True)
        return dict(aliases) | numbered(self.vocabulary)

    @cached_property
    def _form_numbers(self) -> dict[str, int]:
        return numbered(self.spellings.strings[: len(self.forms)])

    def _known_form(self, token: str, key: str) -> int:
        """NULL if the corpus lacks the spelling."""
        as_spelled = self._form_numbers.get(token) or self._form_numbers.get(token.lower(), NULL) * token.isupper()
        return as_spelled or int(form_of(self.exact.spellings.commonest[self.exact.ids.get(key, NULL)]))

    def analyse(self, token: str, spaced: bool = True) -> FoundWord:
        """A spelling that the corpus has is found in the model's own tables. Only others go to the lemmatiser, so a
        model finds its words whatever version of that is installed.
        """
        key = self.key(token)
        if not spaced and LEANING + key in self.ids:
            return FoundWord(self.ids[LEANING + key], LINK)
        if form := self._known_form(token, key):
            return FoundWord(int(self.forms.word[form]), int(self.forms.roles[form]))
        bare, lemma = self.spelling.bare(key), token
        if bare not in self.ids:
            lemma = self.lemmatiser.lemma(token) or token
        word = self.ids.get(self.spelling.bare(self.spelling.exact(lemma)), UNKNOWN)
        if word > NULL and bare != key and lemma == token and contradict(key, self.spelling.exact(self.usual(word))):
            word = self.ids.get(key, UNKNOWN)
        return FoundWord(word, roles_of(self.grammar, lemma, key, lemma.lower() == token.lower()))

    def find(self, token: str, spaced: bool = True) -> int:
        return self.analyse(token, spaced).word

    def keys(self, line: str) -> list[str]:
        found = ((self.find(*token), token.text) for token in self.split_spaced(line))
        return [self.vocabulary[word] if word > NULL else self.key(token) for word, token in found]

    def usual(self, word: int) -> str:
        """As it is most often spelled."""
        return self.spellings.bytes.row(form_of(self.spellings.commonest[word])).tobytes().decode()

    def _headwords(self) -> Array:
        infinitives, cited = self.words.infinitive, self.forms.cited(form_of(self.spellings.commonest))
        return code_of(np.where(infinitives > NULL, infinitives, cited), spaced=False)

    def encode(self, lines: list[str]) -> Ragged:
        sentences = super().encode(lines)
        return self._rejoined(sentences) if len(self.separable.keys) else sentences

    @cached_property
    def separable(self) -> Separable:
        if Separable.is_in(self.arrays):
            return Separable.of(self.arrays)
        keys, words = np.zeros(0, np.int64), np.zeros((2, 0), np.int32)
        for block in blocks(len(self.splits)):
            places = np.stack([self.splits.verbs[block], self.splits.particles[block]])
            more = paired(*self.forms.word_of_code[self.spellings.codes[places]])
            keys, first = np.unique(np.append(keys, more), return_index=True)
            words = np.append(words, self.side.tokens[places], 1)[:, first]
        return Separable(keys, words)

    @cached_property
    def _clauses(self) -> Clauses:
        return Clauses.of(numbered(self.vocabulary), self.ids, self.grammar)

    def _rejoined(self, sentences: Ragged) -> Ragged:
        keys, joined = self.separable.keys, self.separable.words
        tokens = as_side(sentences, np.ones(sentences.rows, np.bool_)).tokens
        at = np.stack(find_splits(tokens, tokens > 0, self._clauses, among(keys)))
        tokens[at] = joined[:, np.searchsorted(keys, paired(*tokens[at]))]
        return Ragged(tokens[tokens > 0], sentences.offsets)
