"""Typed records of what a model stores about forms and words. Each field has the name that it is stored under."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple, Self

import numpy as np

from mwegpu_kernels.arrays import NULL, Array, Ragged
from mwegpu_kernels.host import text
from mwegpu_kernels.lazy import cached_property

from ..corpus.codes import by_form
from ..language.lemmas import Lemmatiser
from ..language.morphology import AS_CITED

NOT_FIRST, NOT_LAST, LEANS = 1, 2, 4  # bits of `Words.edges`


def stored(name: str) -> Any:
    return field(metadata={"stored": name})


@dataclass(frozen=True)
class Record:
    @classmethod
    def is_in(cls, arrays: Mapping[str, Array]) -> bool:
        return all(member.metadata["stored"] in arrays for member in fields(cls))

    @classmethod
    def of(cls, arrays: Mapping[str, Array], absent: Array | None = None) -> Self:
        """absent: stands for each array that is not stored."""
        names = (member.metadata["stored"] for member in fields(cls))
        return cls(*(arrays[name] if absent is None else arrays.get(name, absent) for name in names))

    def arrays(self) -> dict[str, Array]:
        return {member.metadata["stored"]: getattr(self, member.name) for member in fields(self)}


def strings(arrays: Mapping[str, Array], name: str) -> list[str]:
    return text.decode(Ragged(arrays[f"{name}.text"], arrays[f"{name}.offsets"]))


@dataclass(frozen=True)
class Spellings(Record):
    """How raw text is written. With lemmas, the forms go on past the corpus's, with dictionary forms that it lacks."""

    letters: Array = stored("spellings.text")
    offsets: Array = stored("spellings.offsets")  # of each form's letters
    codes: Array = stored("forms")  # of each token; see `corpus.codes`
    commonest: Array = stored("best_form")  # of each word, that code without a space

    @property
    def bytes(self) -> Ragged:
        return Ragged(self.letters, self.offsets)

    @cached_property
    def strings(self) -> list[str]:
        return text.decode(self.bytes)


def word_of_forms(word_of_code: Array) -> Array:
    """What each is after a space, if it ever stands so."""
    unspaced, spaced = by_form(word_of_code).T
    return np.where(spaced > NULL, spaced, unspaced)


@dataclass(frozen=True)
class Forms(Record):
    """Of a text with lemmas: an item for each form that the corpus has."""

    exact: Array = stored("form.exact")  # its word in `Text.exact`; of the added forms too
    word_of_code: Array = stored("form.word")  # a particle is another word than the same letters after a space
    roles: Array = stored("form.roles")  # these three: see `language.morphology`
    gender: Array = stored("form.gender")
    stand_ins: Array = stored("form.stand_ins")

    def __len__(self) -> int:
        return len(self.roles)

    @cached_property
    def word(self) -> Array:
        return word_of_forms(self.word_of_code)

    def cited(self, forms: Array) -> Array:
        """As a dictionary has them. An added form is so already."""
        return np.where(forms < len(self), self.stand_ins[forms.clip(max=len(self) - 1), AS_CITED], forms)


@dataclass(frozen=True)
class Words(Record):
    """An item for each word. In a text without lemmas all are 0; so are the last two before format 3."""

    verb: Array = stored("word.verb")  # how much of one it is; see `language.morphology`
    infinitive: Array = stored("word.infinitive")  # a form, as the next
    particle: Array = stored("word.particle")  # of a separable verb
    edges: Array = stored("word.edges")
    glued: Array = stored("word.glued")  # these two: see `training.inflection`
    oblique: Array = stored("word.oblique")

    @cached_property
    def leans(self) -> Array:
        """On the word before it, as a particle or a clitic does."""
        return self.edges & LEANS > 0

    @cached_property
    def never_first(self) -> Array:
        return self.edges & NOT_FIRST > 0

    @cached_property
    def never_last(self) -> Array:
        return self.edges & NOT_LAST > 0


@dataclass(frozen=True)
class Splits(Record):
    """Where the verbs stand that are parted from their particles; see `separable`."""

    verbs: Array = stored("splits.verbs")  # positions, rising
    particles: Array = stored("splits.particles")

    def __len__(self) -> int:
        return len(self.verbs)


@dataclass(frozen=True)
class Separable(Record):
    """The verbs and particles that a corpus has apart. Only a model without its corpus stores them."""

    keys: Array = stored("separable.keys")  # the two words, `paired`; rising
    words: Array = stored("separable.words")  # [2, keys]: those that they are then


@dataclass(frozen=True)
class Characters(Record):
    """A text without spaces once more, with an id for each character, and its index."""

    tokens: Array = stored("characters.tokens")
    order: Array = stored("characters.order")
    starts: Array = stored("characters.starts")
    offsets: Array = stored("characters.offsets")  # of each token's characters
    code_points: Array = stored("characters.codes")  # of the ids that follow the words'


class Analysis(NamedTuple):
    """What made a text's words."""

    lemmatiser: Lemmatiser
    segmenter: str | None
    described: dict[str, Any]  # the two with their versions, for the manifest

    @classmethod
    def of(cls, arrays: Mapping[str, Array]) -> Analysis | None:
        if "analysis" not in arrays:
            return None
        described = json.loads(arrays["analysis"].tobytes())
        lemmatiser = Lemmatiser(described["lemmatiser"]["name"], described["lemmatiser"]["language"])
        return cls(lemmatiser, described["segmenter"]["name"], described)
