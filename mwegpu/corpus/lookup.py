"""From a token of new text to a word of the corpus."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from mwegpu_kernels.arrays import NULL, UNKNOWN, Array, Ragged
from mwegpu_kernels.host import text
from mwegpu_kernels.lazy import cached_property

from ..language.folding import fold
from ..language.grammar import grammar_of
from ..language.lemmas import Lemmatiser
from ..language.morphology import LEANING, LINK, roles_of
from ..language.spelling import Spelling, contradict
from .numbering import numbered


class FoundWord(NamedTuple):
    word: int
    roles: int  # of the form that was given; see `language.morphology`


def strings(arrays: Mapping[str, Array], name: str) -> list[str]:
    return text.decode(Ragged(arrays[f"{name}.text"], arrays[f"{name}.offsets"]))


class Lookup:
    """A spelling that the corpus has is found in the model's own tables. Only others go to the lemmatiser, so a model
    finds its words whatever version of that is installed.
    """

    def __init__(self, arrays: Mapping[str, Array], analysis: Mapping[str, Any]) -> None:
        self._arrays = arrays
        self._lemmatiser = Lemmatiser(analysis["lemmatiser"]["name"], analysis["lemmatiser"]["language"])
        self.grammar = grammar_of(self._lemmatiser.language)
        if "learnt" in arrays:  # see `training.inflection`
            self.grammar = replace(self.grammar, **json.loads(arrays["learnt"].tobytes()))
        self.spelling = Spelling(self.grammar)

    @cached_property
    def exact_ids(self) -> dict[str, int]:
        return numbered(strings(self._arrays, "exact.words" if "exact.tokens" in self._arrays else "words"))

    @cached_property
    def ids(self) -> dict[str, int]:
        """Of the words, by the bare keys of their lemmas and of their forms."""
        aliases = zip(strings(self._arrays, "aliases"), self._arrays["aliases.words"].tolist(), strict=True)
        return dict(aliases) | numbered(strings(self._arrays, "words"))

    @cached_property
    def _forms(self) -> dict[str, int]:
        return numbered(strings(self._arrays, "spellings")[: len(self._arrays["form.roles"])])

    def key(self, token: str) -> str:
        """The exact one. Where I is the capital of ı, a foreign word's may still be that of i."""
        key = self.spelling.exact(token)
        if not self.grammar.dotless_i or key in self.exact_ids:
            return key
        return next((form for form in (fold(token), self.spelling.exact(token.upper())) if form in self.exact_ids), key)

    def spelled(self, word: int) -> str:
        """As it most often is."""
        forms = Ragged(self._arrays["spellings.text"], self._arrays["spellings.offsets"])
        return forms.row(self._arrays["best_form"][word] >> 1).tobytes().decode()

    def find(self, token: str, spaced: bool = True) -> FoundWord:
        key, arrays = self.key(token), self._arrays
        if not spaced and LEANING + key in self.ids:
            return FoundWord(self.ids[LEANING + key], LINK)
        form = self._forms.get(token, NULL) if self.grammar.capital_nouns else NULL
        if form := form or int(arrays["exact.best_form"][self.exact_ids.get(key, NULL)]) >> 1:
            word = arrays["form.word"][2 * form + 1] or arrays["form.word"][2 * form]
            return FoundWord(int(word), int(arrays["form.roles"][form]))
        bare, lemma = self.spelling.bare(key), token
        if bare not in self.ids:
            lemma = self._lemmatiser.lemma(token) or token
        word = self.ids.get(self.spelling.bare(self.spelling.exact(lemma)), UNKNOWN)
        if word > NULL and bare != key and lemma == token and contradict(key, self.spelling.exact(self.spelled(word))):
            word = self.ids.get(key, UNKNOWN)
        return FoundWord(word, roles_of(self.grammar, lemma, key, lemma.lower() == token.lower()))
