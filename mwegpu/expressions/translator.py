"""Translating a stream of expressions."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Self

import numpy as np

from mwegpu_kernels.arrays import Array, Candidates, Ragged, slices
from mwegpu_kernels.lazy import cached_property

from ..runtime.memory import within_memory
from ..words.matching.occurrences import EncodedExpressions, ExpressionBatch, OccurrenceFinder
from . import baselines, context, edges, fitted, ncf
from .association import dice
from .focus import FocusedCorpora, LoadedDirection
from .ranking import Ranked
from .results import RankedColumns, Results, Translation, tabulate
from .settings import Scoring
from .streaming import OtherBackends, Streamer

_CELLS_PER_EXPRESSION = 150  # its candidates and their features take as much memory
_CELLS_PER_MASK = 0.5  # and so does each subsequence of an occurrence's marked words
_WORDS_PER_CELL = 8  # the look-ups for this many words of the expression take as much as a cell
_RECOUNTED = 10  # translations by Dice that are counted exactly before the best are chosen
_SPARE = 1  # translations past --top, since two may be written alike


Extra = Callable[[FocusedCorpora, Candidates], Ragged | Array]


def needs_host(settings: Scoring) -> bool:
    """The link baselines and the context are written for the host alone."""
    return settings.method.startswith("links") or settings.context is not None


class Translator(Streamer[str, Results]):
    def __init__(self, loaded: LoadedDirection, settings: Scoring, spare: int | None, others: OtherBackends) -> None:
        super().__init__(loaded, spare, others)
        self.direction, self.settings = loaded.direction, settings
        self.extras: dict[str, Extra] = {}  # more columns, by header

        self._rank: Callable[[FocusedCorpora, Scoring], Ranked] = ncf.rank
        if settings.method == "fitted":
            self._rank = fitted.Ranker(self.direction, settings.weights).rank
        elif settings.method.startswith("links"):
            baselines.check(self.direction, settings)
            self._rank = baselines.rank

    @property
    def finder(self) -> OccurrenceFinder:
        return self.loaded.finder(self.settings.exact, self.settings.max_gap)

    @cached_property
    def on_host(self) -> Translator:
        """For the tools that read focused corpora as numpy arrays."""
        return self.moved_to(self.others.on_host()) if self.loaded.xp.on_device else self

    def moved_to(self, loaded: LoadedDirection) -> Self:
        other = type(self)(loaded, self.settings, self.spare, OtherBackends(self.others.on_host))
        other.extras = self.extras
        return other

    def with_extras(self, **extras: Extra) -> Translator:
        other = self.with_settings(self.settings)
        other.extras = extras
        return other

    def with_settings(self, settings: Scoring) -> Translator:
        return Translator(self.loaded, settings, self.spare, self.others)

    def tokenised(self, block: list[str]) -> EncodedExpressions:
        return self.finder.read(block)

    def counted(self, encoded: EncodedExpressions) -> tuple[ExpressionBatch, Array]:
        """With the cells that each expression needs."""
        target, settings = self.direction.target.side, self.settings
        cells = 1.3 * len(target.tokens) / len(target.offsets)  # long sentences hold more occurrences
        masks = _CELLS_PER_MASK * 2**settings.marked_words * settings.method.startswith("ncf")
        with self.loaded.xp.turn(), within_memory():
            batch = self.finder.count(encoded)
        each = (cells * np.maximum(batch.patterns.lengths() / _WORDS_PER_CELL, 1) + masks + 1).astype(np.int64)
        return batch, np.minimum(
            batch.counts, settings.max_occurrences
        ) * each + 2 * batch.counts + _CELLS_PER_EXPRESSION

    def batches_of(self, tokenised: EncodedExpressions) -> Iterator[ExpressionBatch]:
        batch, costs = self.counted(tokenised)
        return (batch.slice(*bounds) for bounds in slices(costs, self.cells))

    def focus(self, batch: ExpressionBatch) -> FocusedCorpora:
        found = self.finder.find(batch.padded(self.loaded.xp))
        return FocusedCorpora(self.loaded, found, self.settings, self.cells)

    def best(self, focused: FocusedCorpora, top: int | None = None) -> Ranked:
        """The translations to report. Their `hits` are exact joint counts."""
        settings, ranked, top = self.settings, self._rank(focused, self.settings), top or self.settings.top
        if self.direction.target.has_lemmas and settings.method.startswith("ncf"):
            ranked = ranked.keep(~edges.broken(focused, ranked.candidates))
        if settings.context is not None:
            ranked = context.rerank(focused, ranked.top(max(top, context.CANDIDATES)), settings.context)
        by_dice = settings.method.startswith("ncf") and settings.context is None
        ranked = ranked.top(max(top, _RECOUNTED) if by_dice else top)
        ranked = ranked._replace(hits=focused.joint_counts(ranked.candidates, ranked.hits))
        if by_dice:
            joint, counts = focused.xp.cast(ranked.hits, "float64"), focused.counts[focused.rows(ranked.candidates)]
            ranked = ranked._replace(score=dice(joint, counts, ranked.target_counts)).best_first().top(top)
        return ranked.keep(ranked.score >= settings.min_score) if settings.min_score else ranked

    def _finish(self, batch: ExpressionBatch) -> tuple[RankedColumns, FocusedCorpora | None]:
        """With the focused corpora, if they are on the host."""
        size, top, pooled = len(batch.expressions), self.settings.top, self.direction.target.has_lemmas
        focused = self.focus(batch) if batch.counts.any() else None
        if focused is None or not focused.found.counts.any():
            return RankedColumns.empty(size), None
        most = top + _SPARE * (pooled and top > 1)
        columns = RankedColumns.of_ranked(focused, self.best(focused, most), most * int(focused.lengths.sum()))
        columns = columns.first(size)
        if self.settings.method == "fitted" and self.settings.context is None:
            columns = columns.weighed(np.diff(columns.offsets))
        return columns.listed(top, self.settings.min_score), None if self.loaded.xp.on_device else focused

    def on_device(self, batch: ExpressionBatch) -> Callable[[], Results]:
        return partial(self._tabulated, batch, *self._finish(batch))

    def _tabulated(self, batch: ExpressionBatch, columns: RankedColumns, focused: FocusedCorpora | None) -> Results:
        results = tabulate(batch.expressions, self.direction.target, columns, forms=True)
        for name, column in self.extras.items():
            focused = focused or self.on_host.focus(batch)
            results.add(name, column(focused, Candidates(columns.offsets, columns.words)))
        return results

    def results(self, expressions: Iterable[str]) -> Iterator[Results]:
        return self.stream(expressions, lambda results: results)

    def translations(self, expressions: Iterable[str]) -> Iterator[list[Translation]]:
        return (found for results in self.results(expressions) for found in results.translations())
