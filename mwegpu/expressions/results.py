"""Ranked translations, as columns for writing and as objects for programs."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, fields
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from mwegpu_kernels.arrays import NULL, WIDTH, Array, Candidates, Ragged, offsets_of, owners
from mwegpu_kernels.groups import places
from mwegpu_kernels.host import text
from mwegpu_kernels.ops import BackendArray

from ..formats.write.entries import Languages
from ..formats.write.results import Answer
from ..formats.write.rows import Rows, python_rows, text_column
from ..words.text import Text
from .association import dice
from .citing import Cited, cite
from .focus import FocusedCorpora, LoadedDirection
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
    forms: str = ""  # as the translation stands beside the expression, commonest first, parted by ` | `


COLUMNS = tuple(field.name for field in fields(Translation))
WITHOUT_FORMS = COLUMNS[:-1]  # for the lists that do not come from focused corpora


@dataclass
class Results:
    """A batch of expressions, each with at least one row. One without a translation has a row of rank 0."""

    offsets: Array  # of each expression's rows
    rows: Rows
    form_chances: Array  # of each row; see `Cited`

    def add(self, name: str, column: Ragged | Array) -> None:
        """column: an item for each row that has a translation."""
        translated = np.asarray(self.rows["rank"]) > 0
        if isinstance(column, Ragged):
            self.rows[name] = Ragged(column.values, column.offsets[offsets_of(translated)])
        else:
            self.rows[name] = spread = np.zeros((len(translated), *column.shape[1:]), column.dtype)
            spread[translated] = column

    def answers(self) -> Iterator[Answer[Translation]]:
        """`translations`, with the rows of rank 0 kept for saving."""
        return (Answer(rows, []) if rows[0].rank else Answer([], rows) for rows in self._grouped())

    def translations(self) -> Iterator[list[Translation]]:
        return (rows if rows[0].rank else [] for rows in self._grouped())

    def _grouped(self) -> Iterator[list[Translation]]:
        rows = [
            Translation(*row) for row in python_rows({name: self.rows[name] for name in COLUMNS if name in self.rows})
        ]
        for start, stop in pairwise(self.offsets.tolist()):
            yield rows[start:stop]


class RankedColumns(NamedTuple):
    """What comes down from a device: each expression's count, and its translations with their numbers."""

    source_counts: Array
    offsets: Array
    words: Array  # [translations, WIDTH]
    codes: Array  # the forms in which they are written
    score: Array
    joint: Array
    target_counts: Array
    forward: Array  # lexical weights
    backward: Array
    repeated: Array | None = None  # these two: see `Cited`
    form_chances: Array | None = None
    attested: Ragged | None = None  # each translation's forms; a value is a row of codes

    @classmethod
    def of(
        cls,
        loaded: LoadedDirection,
        words: Ragged,
        counts: BackendArray,
        ranked: Ranked,
        room: int = 0,
        cited: Cited | None = None,
    ) -> RankedColumns:
        """words, counts: of each expression. ranked: with exact joint counts for `hits`. room: see `WordTable`."""
        xp, target, found = loaded.xp, loaded.direction.target, ranked.candidates
        if cited is None:
            codes = target.commonest_spellings(loaded.target_search, found.words)
        else:
            codes = xp.cast(cited.codes, "int32")
        numbers = (ranked.score, ranked.hits, ranked.target_counts, *lexical_weights(loaded, words, found, room))
        if cited is None:
            return cls._make([*xp.get(counts, *found, codes, *numbers), None, None, None])
        forms = (xp.cast(cited.attested.codes, "int32"), cited.attested.offsets)
        *columns, values, offsets = xp.get(counts, *found, codes, *numbers, cited.repeated, cited.chances, *forms)
        return cls._make([*columns, Ragged(values, offsets)])

    @classmethod
    def of_ranked(cls, focused: FocusedCorpora, ranked: Ranked, room: int) -> RankedColumns:
        """With the forms that a pooled text wants."""
        cited = cite(focused, ranked.candidates) if focused.direction.target.has_lemmas else None
        room = min(room, len(ranked.score) * int(focused.lengths.max()))
        return cls.of(focused.loaded, focused.words, focused.counts, ranked, room, cited)

    @classmethod
    def empty(cls, expressions: int) -> RankedColumns:
        counts, words, none = np.zeros(expressions, np.int64), np.zeros((0, WIDTH), np.int32), np.zeros(0)
        return cls(counts, offsets_of(counts), words, words, none, counts[:0], counts[:0], none, none)

    def _with(self, offsets: Array, rows: slice | Array) -> RankedColumns:
        attested = self.attested and self.attested.take(np.arange(len(self.score))[rows])
        columns = (column if column is None else column[rows] for column in self[2:-1])
        return RankedColumns._make([self.source_counts[: len(offsets) - 1], offsets, *columns, attested])

    def first(self, expressions: int) -> RankedColumns:
        return self._with(self.offsets[: expressions + 1], slice(self.offsets[expressions]))

    def weighed(self, answers: Array) -> RankedColumns:
        """A score is the chance of the right words in the right form, but never more than a better answer's.

        answers: how many of each expression's rows are such; the others stay.
        """
        if self.form_chances is None:
            return self
        score, firsts = self.score.copy(), self.offsets[:-1]
        for place in range(answers.max(initial=0)):
            rows = firsts[answers > place] + place
            score[rows] = np.minimum(score[rows] * self.form_chances[rows], score[rows - (place > 0)])
        return self._replace(score=score)

    def listed(self, top: int, least_score: float) -> RankedColumns:
        """At most so many for an expression, of which no two are written alike."""
        if self.repeated is None:
            return self
        wanted = ~self.repeated & (self.score >= least_score)
        before = offsets_of(wanted)
        kept = wanted & (before[:-1] - before[self.offsets[owners(self.offsets)]] < top)
        return self._with(offsets_of(kept)[self.offsets], kept)


def written(target: Text, codes: Array) -> Ragged:
    used = codes != NULL
    return target.written(Ragged(codes[used], offsets_of(np.count_nonzero(used, axis=1))))


def spelled_with_chances(focused: FocusedCorpora, candidates: Candidates) -> tuple[list[str], Array]:
    """As `translate` would write them, and how likely each is in the wanted form. On the host."""
    target = focused.direction.target
    if not target.has_lemmas:
        return text.decode(target.spell(candidates.patterns())), np.ones(len(candidates.words))
    cited = cite(focused, candidates)
    return text.decode(written(target, cited.codes)), cited.chances


def spelled(focused: FocusedCorpora, candidates: Candidates) -> list[str]:
    return spelled_with_chances(focused, candidates)[0]


def lexical_weights(
    loaded: LoadedDirection, words: Ragged, candidates: Candidates, room: int = 0
) -> tuple[BackendArray, BackendArray]:
    """Both simplified lexical weights (Bai et al. 2009, 4.3): every word is linked to every other."""
    xp, direction = loaded.xp, loaded.direction
    rows = xp.owners(candidates.offsets, len(candidates.words))
    forward = xp.table(direction.table).lexical_weights(words, rows, candidates.words, backwards=False, room=room)
    if direction.back_table is None:
        return forward, forward * np.nan
    return forward, xp.table(direction.back_table).lexical_weights(
        words, rows, candidates.words, backwards=True, room=room
    )


def tabulate(expressions: list[str], target: Text, finished: RankedColumns, forms: bool = False) -> Results:
    found = finished.offsets
    rows, offsets = owners(found), offsets_of(np.maximum(np.diff(found), 1))
    at = offsets[rows] + places(found)

    def spread(values: Array) -> Array:
        column = np.zeros(offsets[-1], values.dtype)
        column[at] = values
        return column

    joint, counts, target_counts = finished.joint, finished.source_counts[rows], finished.target_counts
    targets = written(target, finished.codes)
    columns: list[Any] = [
        text.take(text_column(expressions), owners(offsets)),
        spread(places(found) + 1),
        Ragged(targets.values, offsets_of(spread(targets.lengths()))),
        spread(finished.score.astype(np.float64)),
        finished.source_counts[owners(offsets)],
        spread(target_counts),
        spread(joint),
        spread(dice(joint, counts, target_counts)),
        spread(joint / counts.clip(1)),
        spread(joint / target_counts.clip(1)),
        spread(finished.forward),
        spread(finished.backward),
    ]
    chances = np.ones(len(joint)) if finished.form_chances is None else finished.form_chances
    results = Results(offsets, dict(zip(WITHOUT_FORMS, columns, strict=True)), spread(chances))
    if forms:
        attested = finished.attested
        results.add(
            "forms", text.join(written(target, attested.values), attested.offsets, " | ") if attested else targets
        )
    return results


def languages_of(source: Text, target: Text) -> Languages:
    return Languages(
        (source.language, target.language), None if source.is_cut_already else (source.split, target.split)
    )
