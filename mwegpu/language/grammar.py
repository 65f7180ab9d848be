"""The facts of `grammar.toml`: how a language inflects, and how it cites its words."""

from __future__ import annotations

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib import resources
from typing import Any

import regex

from mwegpu_kernels.lazy import cached_property

from ..formats.read.languages import primary

Rules = Sequence[Sequence[str]]  # each a pattern, then its replacements


_compiled = cache(regex.compile)


@dataclass(frozen=True)
class Grammar:
    """A pattern is searched in `LEMMA FORM`, where the form is in lower case. An empty one never matches. A list of
    words is one string.
    """

    head: str = ""  # of a noun phrase: the `first` or `last` word before any link, or its `end`; empty if not known
    links: str = ""  # prepositions and the like; by default the short function words
    closed: str = ""  # words that stand in no term
    stop_list: bool = True  # whether the words of stopwords-iso that are no nouns are such too
    phrasal: str = ""  # the particles with which a verb makes a term
    respelled: Rules = ()  # pattern and replacement in a lemma, that give another country's spelling
    capital_nouns: bool = False  # whether a capital makes another word
    declined: str = ""  # there, the endings of an adjective, which has a capital in a name
    open_compounds: bool = False  # they have spaces or hyphens, so a short word is no part of a longer one
    dotless_i: bool = False
    letters: Sequence[str] = ("", "")  # those that are typed for others, and the others
    distinct: str = ""  # words whose hyphen or mark is not optional
    alike: Sequence[str] = ()  # lists of function words that are one word
    articles: str = ""
    particles: str = ""  # the whole of a token that leans on the word before it
    unpooled: str = ""  # pattern: a form that is a word of its own, whatever the lemmatiser says
    derived: str = ""  # pattern: a form that may head a term
    dictionary: Rules = ()  # the dictionary's form, where that is not the lemma
    joined: Rules = ()  # the same for the head of several words
    plural: str = ""  # pattern: the plural that a dictionary would give
    plurals: Rules = ()  # how one is made, to ask the lemmatiser about
    plural_is_plain: bool = False  # whether that is never a case of the singular
    genders: Sequence[str] = ()  # patterns: masculine, feminine, neuter, and always plural
    articles_of_genders: Sequence[str] = ()  # where an adjective after an article does not show the gender
    modifiers: Rules = ()  # an adjective's form beside a singular; or beside each gender, and beside a plural
    modifiers_follow: bool = False
    infinitive: str = ""  # pattern: a lemma that may be a verb
    verb_form: str = ""  # pattern: a form that shows it to be one
    conjugated: Rules = ()  # a form that only a verb would have, to ask the lemmatiser about
    light_verbs: str = ""  # auxiliaries and other short verbs
    verbs_look_like_nouns: bool = False
    verb_last: bool = False  # in a dictionary's entry
    free_order: bool = False
    marker: str = ""  # of the infinitive
    reflexives: str = ""  # that stand before it
    subjects: str = ""  # pronouns that an entry leaves out
    separable: str = ""  # the particles of separable verbs
    conjunctions: str = ""  # before which such a particle may stand
    reach: Sequence[int] = (3, 0, 2)  # words between a verb and: its noun; its particle; an adjective's noun
    plural_is_learnt: bool = False  # from the other side of a corpus, where there is no pattern

    @property
    def has_plural(self) -> bool:
        return bool(self.plural) or self.plural_is_learnt

    @cached_property
    def words(self) -> dict[str, frozenset[str]]:
        """The lists as sets."""
        return {name: frozenset(value.split()) for name, value in vars(self).items() if isinstance(value, str)}

    def is_particle(self, key: str) -> bool:
        return bool(self.particles and _compiled(self.particles).fullmatch(key))

    def gender(self, lemma: str, form: str) -> int | None:
        """Its number in `genders`."""
        if not self.genders:
            return 0
        return next((number for number, gender in enumerate(self.genders) if fits(gender, lemma, form)), None)


def fits(pattern: str, lemma: str, form: str) -> bool:
    return bool(pattern and _compiled(pattern).search(f"{lemma} {form}"))


def rewritten(rules: Rules, lemma: str, form: str) -> list[str]:
    """By the first rule that fits; none if none does."""
    for pattern, *replacements in rules:
        if match := _compiled(pattern).search(f"{lemma} {form}"):
            return [match.expand(replacement) for replacement in replacements]
    return []


@cache
def _tables() -> dict[str, Any]:
    return tomllib.loads((resources.files(__package__) / "grammar.toml").read_text("utf-8"))


@cache
def grammar_of(language: str | None) -> Grammar:
    return Grammar(**_tables().get(primary(language or ""), {}))
