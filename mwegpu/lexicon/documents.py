"""Comparable documents as a corpus, and how alike their two languages' words are."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from mwegpu_kernels.arrays import NULL, Array, Ragged, Table, owners, ragged
from mwegpu_kernels.backend import Backend
from mwegpu_kernels.groups import as_sets, paired, per_group, unpaired
from mwegpu_kernels.lazy import cached_property
from mwegpu_kernels.tables import cpu as tables

from ..alignment import model1
from ..alignment.aligner import model1_tables
from ..corpus.encoder import as_side
from ..formats.read.passages import passages
from ..formats.read.units import Reading, Unit
from ..language import function_words
from ..runtime.journal import Journal
from ..words.assembly import read_texts
from ..words.index import index_arrays
from ..words.text import Text
from ..words.vocabulary import FOLDED

_ITERATIONS = 5
_LEAST_SPELLING = 0.35  # below it, two words are not alike at all


def translation_tables(lists: list[Ragged], sizes: list[int], backend: Backend) -> list[Table]:
    """Model 1 in both directions, over each document's list of items, which count from 1."""
    filled, journal = (lists[0].lengths() > 0) & (lists[1].lengths() > 0), Journal()
    sides = [as_side(terms, filled, max(size, 2)) for terms, size in zip(lists, sizes, strict=True)]
    for direction, (given, generated) in (("forward", sides), ("reverse", sides[::-1])):
        model1.train(direction, given, generated, _ITERATIONS, backend, journal)
    return [table for table in model1_tables(journal.arrays) if table is not None]


def both_ways(pair: list[Table], first: Array, second: Array) -> Array:
    """The geometric mean of the two directions' probabilities."""
    return np.sqrt(tables.lookup(pair[0], first, second) * tables.lookup(pair[1], second, first))


class Documents:
    def __init__(
        self, name: str, units: Iterable[Unit], reading: Reading, backend: Backend, reverse: bool = False
    ) -> None:
        texts, self.report = read_texts(
            name, passages(units), None, FOLDED, backend.resources, replace(reading, clean=False), documents=True
        )
        self.backend, self.texts, self.size = backend, texts[:: -1 if reverse else 1], texts[0].side.pairs
        for corpus in self.texts:
            corpus.add(index_arrays(corpus, backend))
        self.word_tables = translation_tables(
            [self._lists(text, np.arange(text.side.size)) for text in self.texts],
            [text.side.size for text in self.texts],
            backend,
        )
        if self.report.kept >= 100:  # fewer say too little about which listed words are content
            refined = [
                function_words.refine(text.vocabulary, text.classes, table, other.classes)
                for text, table, other in zip(self.texts, self.word_tables, self.texts[::-1], strict=True)
            ]
            for corpus, classes in zip(self.texts, refined, strict=True):
                corpus.add({"classes": classes})

    def _lists(self, corpus: Text, items: Array) -> Ragged:
        """Each document's distinct items; a word whose item is NULL is left out."""
        found = items[corpus.side.tokens[:-1]]
        return as_sets(paired(owners(corpus.side.offsets), found)[found != NULL], self.size)

    @cached_property
    def _stem_tables(self) -> list[Table]:
        lists = [self._lists(text, text.stems * (text.classes != function_words.PUNCTUATION)) for text in self.texts]
        return translation_tables(lists, [text.side.size for text in self.texts], self.backend)

    @cached_property
    def _letters(self) -> list[Ragged]:
        """Each word's pairs of letters, without accents."""
        numbers: dict[str, int] = {}

        def pairs(word: str) -> list[int]:
            bare = "".join(c for c in unicodedata.normalize("NFKD", f" {word[:30]} ") if not unicodedata.combining(c))
            return sorted({numbers.setdefault(bare[at : at + 2], len(numbers)) for at in range(len(bare) - 1)})

        return [ragged(map(pairs, text.vocabulary)) for text in self.texts]

    def spelling(self, first: Array, second: Array) -> Array:
        """Dice over pairs of letters, stretched to run from 0 to 1."""
        ours, theirs = self._letters
        patterns = ours.take(first)
        table = Table(theirs.offsets, theirs.values, np.ones(len(theirs.values), np.float32))
        shared = per_group(
            np.add, tables.lookup(table, second[owners(patterns.offsets)], patterns.values), patterns.offsets
        )
        return (
            (2 * shared / (patterns.lengths() + theirs.lengths()[second]) - _LEAST_SPELLING) / (1 - _LEAST_SPELLING)
        ).clip(0)

    def similarity(self, first: Array, second: Array) -> Array:
        """Of source and target words, from 0 to 1: they are spelled alike, or their stems translate each other."""
        keys, places = np.unique(paired(first, second), return_inverse=True)
        first, second = unpaired(keys)
        learned = np.minimum(
            2 * both_ways(self._stem_tables, self.texts[0].stems[first], self.texts[1].stems[second]), 1
        )
        return (1 - (1 - learned) * (1 - self.spelling(first, second)))[places]
