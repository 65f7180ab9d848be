"""Ranked translations, as columns for writing and as objects for programs."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, fields
from itertools import pairwise
from typing import Any

import numpy as np

from mwegpu_kernels.arrays import Array, Ragged, offsets_of, owners
from mwegpu_kernels.groups import per_group, places
from mwegpu_kernels.host import tables, text

from ..corpus.text import Text
from ..formats.write.entries import Languages
from ..formats.write.results import Answer
from ..formats.write.rows import Rows, python_rows, text_column
from .association import dice
from .focus import Direction
from .ranking import Ranked


@dataclass(frozen=True)
class Translation:
    """Counts are occurrences in the corpus. A lexical weight is NaN if its direction was not trained."""

    source: str
    rank: int
    target: str
    score: float
    source_count: int
    target_count: int
    joint_count: int
    dice: float
    p_target_given_source: float
    p_source_given_target: float
    lex_target_given_source: float
    lex_source_given_target: float


COLUMNS = tuple(field.name for field in fields(Translation))


@dataclass
class Results:
    """A batch of expressions, each with at least one row. One without a translation has a row of rank 0."""

    offsets: Array  # of each expression's rows
    rows: Rows

    def add(self, name: str, column: Ragged) -> None:
        """column: a text for each row that has a translation."""
        self.rows[name] = Ragged(column.values, column.offsets[offsets_of(np.asarray(self.rows["rank"]) > 0)])

    def answers(self) -> Iterator[Answer[Translation]]:
        """`translations`, with the rows of rank 0 kept for saving."""
        return (Answer(own, []) if own[0].rank else Answer([], own) for own in self._grouped())

    def translations(self) -> Iterator[list[Translation]]:
        return (own if own[0].rank else [] for own in self._grouped())

    def _grouped(self) -> Iterator[list[Translation]]:
        rows = [Translation(*row) for row in python_rows({name: self.rows[name] for name in COLUMNS})]
        for start, stop in pairwise(self.offsets.tolist()):
            yield rows[start:stop]


def lexical_weights(direction: Direction, words: Ragged, patterns: Ragged, rows: Array) -> tuple[Array, Array]:
    """Both simplified lexical weights (Bai et al. 2009, 4.3): every word is linked to every other."""
    own = np.arange(len(rows))

    def product(means: Ragged) -> Array:
        return per_group(np.multiply, means.values.astype(np.float64), means.offsets)

    forward = product(tables.mean_probabilities(direction.table, words, rows, patterns, own))
    if direction.back_table is None:
        return forward, np.full(len(rows), np.nan)
    return forward, product(tables.mean_probabilities(direction.back_table, patterns, own, words, rows))


def tabulate(
    expressions: list[str], direction: Direction, words: Ragged, source_counts: Array, ranked: Ranked
) -> Results:
    """words, source_counts: of each expression. ranked: with exact joint counts for `hits`."""
    found, patterns = ranked.candidates.offsets, ranked.candidates.patterns()
    rows, offsets = owners(found), offsets_of(np.maximum(np.diff(found), 1))
    at = offsets[rows] + places(found)

    def spread(values: Array) -> Array:
        column = np.zeros(offsets[-1], values.dtype)
        column[at] = values
        return column

    joint, counts, targets = ranked.hits, source_counts[rows], direction.target.spell(patterns)
    sources = text_column(expressions)
    columns: list[Any] = [
        text.take(sources, owners(offsets)),
        spread(places(found) + 1),
        Ragged(targets.values, offsets_of(spread(targets.lengths()))),
        spread(ranked.score.astype(np.float64)),
        source_counts[owners(offsets)],
        spread(ranked.target_counts),
        spread(joint),
        spread(dice(joint, counts, ranked.target_counts)),
        spread(joint / counts),
        spread(joint / ranked.target_counts),
        *map(spread, lexical_weights(direction, words, patterns, rows)),
    ]
    return Results(offsets, dict(zip(COLUMNS, columns, strict=True)))


def languages_of(source: Text, target: Text) -> Languages:
    return Languages(
        (source.language, target.language), None if source.tokenizer is None else (source.split, target.split)
    )
