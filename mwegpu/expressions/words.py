"""What the rankers know of one language's words, in the back end's arrays."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mwegpu_kernels.lazy import cached_property
from mwegpu_kernels.ops import BackendArray, Ops

from ..corpus.codes import form_of
from ..language.function_words import CONTENT, FUNCTION, NUMBER, PUNCTUATION
from ..language.marks import BRACKETS, PHRASE_JOINERS
from ..words.heads import is_content
from ..words.text import Text

_LIGHT_SHARE = 0.005  # of all tokens


class Stems(NamedTuple):
    xp: Ops
    table: BackendArray  # see `Ops.inclusions`

    def near_copies(self, rows: BackendArray, others: BackendArray, numbers: BackendArray) -> BackendArray:
        """Whether the words of each row are all in the other with that number, or the other way round, but for function
        words and endings. Function words count where one of them has no others.
        """
        return self.xp.inclusions(self.table, rows, others, numbers) > 0


class WordProperties:
    """Each property has a value for each word."""

    def __init__(self, text: Text, xp: Ops) -> None:
        self.text, self._xp = text, xp

    @cached_property
    def classes(self) -> BackendArray:
        return self._xp.put(self.text.classes)

    @cached_property
    def commonness(self) -> BackendArray:
        """0 up to one token in 10,000, and 1 at one in 20."""
        share = (self.text.counts - 3).clip(0) / len(self.text.side.tokens)
        return self._xp.put(np.clip(np.log(np.maximum(share, 1e-9) / 1e-4) / np.log(500), 0, 1).astype(np.float32))

    @cached_property
    def sizes(self) -> BackendArray:
        """The word's bytes as a share of the corpus's, so that a translation is about as large as its source."""
        sizes = self.text.word_bytes.lengths()
        return self._xp.put((sizes / float(sizes @ self.text.counts)).astype(np.float32))

    @cached_property
    def ones(self) -> BackendArray:
        return self._xp.zeros(self.text.side.size, "float32") + 1

    @cached_property
    def inflected(self) -> BackendArray:
        """1 or 0, as the next two."""
        return self._xp.put(self.text.inflected.astype(np.float32))

    @cached_property
    def punctuation(self) -> BackendArray:
        return self._xp.floats(self.classes == PUNCTUATION)

    @cached_property
    def content(self) -> BackendArray:
        return self._xp.floats(self.classes == CONTENT)

    @cached_property
    def light(self) -> BackendArray:
        """Whether it is a function word or a mark so frequent that it is no part of a gapped translation on its own."""
        frequent = self.text.counts >= _LIGHT_SHARE * len(self.text.side.tokens)
        return self._xp.put((frequent | self.text.words.leans) & (self.text.classes != CONTENT))

    @cached_property
    def brackets(self) -> BackendArray:
        """Of a pooled text; see `marks.BRACKETS`."""
        marks = np.flatnonzero(self.text.words.edges)
        table = np.zeros(self.text.side.size, np.float32)
        table[marks] = [BRACKETS.get(self.text.word_bytes.row(mark).tobytes().decode(), 0) for mark in marks.tolist()]
        return self._xp.put(table)

    @cached_property
    def verbs(self) -> BackendArray:
        """How much of a verb it is; see `language.morphology`."""
        return self._xp.put(self.text.words.verb.astype(np.float32))

    @cached_property
    def standing(self) -> BackendArray:
        """Of a pooled text: whether a phrase may begin or end with it without wanting more."""
        text = self.text
        roles = text.forms.roles[form_of(text.spellings.commonest).clip(max=len(text.forms) - 1)]
        return self._xp.put(is_content(roles, text.classes) & (text.words.edges == 0))

    @cached_property
    def glued(self) -> BackendArray:
        return self._xp.put(self.text.words.glued.astype(np.float32))

    @cached_property
    def oblique(self) -> BackendArray:
        return self._xp.put(self.text.words.oblique.astype(np.float32))

    @cached_property
    def continuing(self) -> BackendArray:
        """Of a text in subwords: whether it is a later piece of a word, in a script with spaces."""
        return self._xp.put(np.array([piece[:1].islower() for piece in self.text.vocabulary], np.bool_))

    @cached_property
    def elided(self) -> BackendArray:
        """Whether it ends in an apostrophe."""
        values, offsets = self.text.word_bytes
        return self._xp.put((values[offsets[1:] - 1] == ord("'")) & (np.diff(offsets) > 0))

    @cached_property
    def stems(self) -> Stems:
        """Of content words and numbers only, and of all but punctuation."""
        stems, kinds = self.text.stems.astype(np.int32), self.text.classes
        counted = np.stack([(kinds == CONTENT) | (kinds == NUMBER), kinds != PUNCTUATION], 1)
        return Stems(self._xp, self._xp.put(stems[:, None] * counted))

    @cached_property
    def neighbours_needed(self) -> BackendArray:
        """The candidate words that must stand beside it for ncf to recover it; 3 is never."""
        text, joiners = self.text, {mark.encode() for mark in PHRASE_JOINERS}
        needs = np.where(text.classes == FUNCTION, np.int32(1), np.int32(3))
        marks = np.flatnonzero(text.classes == PUNCTUATION).tolist()
        needs[[word for word in marks if text.word_bytes.row(word).tobytes() in joiners]] = 2
        return self._xp.put(needs)
