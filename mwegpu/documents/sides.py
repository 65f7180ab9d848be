"""The sentences of all documents of one language, as the aligner sees them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mwegpu_kernels.arrays import Array, Ragged, offsets_of, ragged
from mwegpu_kernels.host.chunks import split_chunks

from ..corpus.encoder import expand
from ..corpus.numbering import Ids
from ..formats.read.documents.blocks import KINDS
from ..language.rough_words import FINAL_MARKS, final_mark, rough_words

RUNS_ON = len(KINDS)  # in place of its block's kind, for a sentence that does not end it
ENDINGS = (RUNS_ON + 1) * FINAL_MARKS


class Sentence(NamedTuple):
    text: str
    ends: int  # the kind of the block that it ends, or RUNS_ON
    number: int  # in its document, from 0


class Sentences(NamedTuple):
    words: Ragged
    lengths: Array  # in characters
    endings: Array  # the kind of block that each ends, with its last mark
    bounds: Array  # of each document's

    @classmethod
    def of(cls, documents: Sequence[Sequence[Sentence]], ids: Ids) -> Sentences:
        sentences = [sentence for document in documents for sentence in document]
        return cls(
            encode([sentence.text for sentence in sentences], ids),
            np.array([len(sentence.text) - sentence.text.count(" ") for sentence in sentences], np.int64),
            np.array([sentence.ends * FINAL_MARKS + final_mark(sentence.text) for sentence in sentences], np.int64),
            offsets_of(np.array([*map(len, documents)], np.int64)),
        )

    @property
    def size(self) -> int:
        return len(self.lengths)


def encode(lines: list[str], ids: Ids) -> Ragged:
    """ids: of both languages, so that a word that is spelled alike in both has one. New words are added."""
    chunks, distinct = split_chunks(lines)
    return expand(chunks, ragged([ids[word] for word in rough_words(chunk)] for chunk in distinct))


class Beads(NamedTuple):
    """A path through both sides."""

    sizes: Array  # [beads, 2]: its sentences on each side
    scores: Array
    confidence: Array

    @property
    def starts(self) -> Array:
        """[beads, 2]: the sentences before it."""
        return self.sizes.cumsum(0) - self.sizes

    @property
    def matched(self) -> Array:
        return self.sizes.min(1) > 0

    def joined(self, side: int, rows: Ragged) -> Ragged:
        """A row for each bead, of one for each of that side's sentences."""
        return Ragged(rows.values, rows.offsets[offsets_of(self.sizes[:, side])])
