"""Scoring given pairs. A source is translated as ever, and its given targets then meet its answers.

A target that is one of the ranker's spans has that span's score. Any other that stands beside the source is scored as
if it alone were added to the spans. `verdicts` makes the rows.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Self

import numpy as np

from mwegpu_kernels.arrays import WIDTH, Array, Candidates, slices
from mwegpu_kernels.lazy import cached_property
from mwegpu_kernels.ops import BackendArray, Ops
from mwegpu_kernels.words import HOLDS_OTHER, IN_OTHER

from ..words.matching.occurrences import EncodedExpressions, OccurrenceFinder
from . import ncf
from .features import SPANS, describe_outsiders
from .fitted import Judgement, Ranker
from .focus import FocusedCorpora, LoadedDirection
from .given import Pair, PairBatch, TargetReader, Targets, runs_of
from .ranking import Ranked
from .results import RankedColumns
from .streaming import Streamer
from .translator import Translator
from .verdicts import PairEvidence, ScoredRows, tabulate_pairs

_CELLS_PER_PAIR, _CELLS_PER_TRY = 20, 2  # a try is a pair's target in one of its source's occurrences

Tokenised = tuple[EncodedExpressions, Array, list[Pair], Targets]


def _restored(xp: Ops, mask: BackendArray, values: BackendArray) -> BackendArray:
    """values: of those that the mask has kept. The others get 0."""
    padded = xp.concatenate([values, xp.cast(xp.zeros(1), str(values.dtype).removeprefix("torch."))])
    return padded[xp.where(mask, xp.offsets_of(mask)[:-1], len(values))]


def _first_columns(xp: Ops, offsets: BackendArray, rows: BackendArray) -> tuple[BackendArray, BackendArray]:
    """For each of the expressions `rows`, the numbers of its spans, and which of those exist: two of [rows, SPANS]."""
    numbers = offsets[rows][:, None] + xp.arange(SPANS)
    exists = numbers < offsets[rows + 1][:, None]
    return numbers * exists, exists


def _twins(xp: Ops, spans: Candidates, given: Candidates, rows: BackendArray) -> tuple[BackendArray, BackendArray]:
    """The span that has the same words as each given target, and whether there is one."""
    numbers, same = _first_columns(xp, spans.offsets, rows)
    for column in range(WIDTH):
        same &= spans.words[:, column][numbers] == given.words[:, column, None]
    return (numbers * same).sum(1), same.any(1)


class Scorer(Streamer[Pair, ScoredRows]):
    def __init__(self, translator: Translator, gaps: bool = True) -> None:
        """gaps: False for a phrase table, whose `...` is a token."""
        super().__init__(translator.loaded, translator.spare, translator.others)
        self.translator, self._gaps, self._settings = translator, gaps, translator.settings
        self._ranker = Ranker(translator.direction, self._settings.weights)

    def moved_to(self, loaded: LoadedDirection) -> Self:
        return type(self)(self.translator.moved_to(loaded), self._gaps)

    @cached_property
    def _sources(self) -> OccurrenceFinder:
        settings = self._settings
        return OccurrenceFinder(
            self.loaded.direction.source, settings.exact, settings.max_gap, self.loaded.backend, self._gaps
        )

    @cached_property
    def _targets(self) -> TargetReader:
        return TargetReader(self.loaded.direction.target, self._gaps)

    def tokenised(self, block: list[Pair]) -> Tokenised:
        sources = [pair.source for pair in block]
        offsets = runs_of(sources)
        asked = self._sources.read([sources[at] for at in offsets[:-1].tolist()])
        return asked, offsets, block, self._targets.read([pair.target for pair in block])

    def batches_of(self, tokenised: Tokenised) -> Iterator[PairBatch]:
        asked, offsets, pairs, targets = tokenised
        part, costs = self.translator.counted(asked)
        tries = np.minimum(part.counts, self._settings.max_occurrences)
        costs = costs + np.diff(offsets) * (_CELLS_PER_PAIR + _CELLS_PER_TRY * tries)
        whole = PairBatch(part, offsets, pairs, targets)
        return (whole.slice(*bounds) for bounds in slices(costs, self.cells))

    def on_device(self, batch: PairBatch) -> Callable[[], ScoredRows]:
        xp, on_host = self.loaded.xp, batch.candidates()
        given = Candidates(xp.put(xp.padded_offsets(on_host.offsets)), xp.put(on_host.words))
        counts = self.loaded.target_search.counting(given.words, self._settings.max_gap)(xp.arange(len(given.words)))
        focused = self.translator.focus(batch.part) if batch.part.counts.any() else None
        if focused is None or not focused.found.counts.any():
            evidence = PairEvidence.of_unseen(on_host, xp.get(counts)[0])
        else:
            evidence = self._evidence(focused, batch, given, counts)
        return partial(tabulate_pairs, batch, self.loaded.direction, evidence)

    def _scored(self, focused: FocusedCorpora, judgement: Judgement, given: Candidates, counts: BackendArray) -> Ranked:
        xp, spans = focused.xp, judgement.spans
        scores, hits, is_span = xp.zeros(len(counts), "float32"), xp.zeros(len(counts)), xp.zeros(len(counts), "bool")
        if len(spans.hits) and len(counts):
            twins, is_span = _twins(xp, spans.candidates, given, focused.rows(given))
            scores, hits = judgement.scores[twins] * is_span, xp.cast(spans.hits[twins], "int64") * is_span
        outside = ~is_span & (counts > 0)
        candidates, numbers = xp.keep(given, outside)
        if len(numbers):
            outsiders, stands = describe_outsiders(focused, candidates, counts[numbers], spans)
            more = (judgement.scores_of(outsiders), xp.cast(outsiders.hits, "int64"))
            more_scores, more_hits = (_restored(xp, outside, _restored(xp, stands, column)) for column in more)
            scores, hits = scores + more_scores, hits + more_hits
        return Ranked(given, scores, hits, counts, xp)

    def _answers(self, focused: FocusedCorpora, judgement: Judgement, batch: PairBatch, scored: Ranked) -> Ranked:
        """From the first down to the last that may be written like one of the given targets."""
        xp, given, ranked = focused.xp, scored.candidates, judgement.ranked()
        if not len(ranked.score):
            return ranked
        offsets, uncertain = ranked.candidates.offsets, np.add.reduceat(batch.targets.uncertain, batch.offsets[:-1]) > 0
        needed = xp.put(xp.padded(np.where(uncertain, SPANS, 1)))
        if len(given.words):
            places, alike = _first_columns(xp, offsets, focused.rows(given))
            tried = xp.rows_of(ranked.candidates.words, places.reshape(-1))
            found = xp.inclusions(focused.loaded.target.stems.table, tried, given.words, xp.arange(len(tried)) // SPANS)
            alike &= found.reshape(-1, SPANS) == IN_OTHER | HOLDS_OTHER
            last = ((alike.cumsum(1) < alike.sum(1)[:, None]).sum(1) + 1) * alike.any(1)
            if focused.direction.target.has_lemmas:  # a separated verb, say, is written with other words than it has
                last = xp.where(scored.target_counts == 0, SPANS, last)
            needed = xp.maximum(needed, xp.reduce("max", last, given.offsets))
        rows = focused.rows(ranked.candidates)
        return ranked.keep(xp.arange(len(rows)) - offsets[rows] < needed[rows])

    def _evidence(
        self, focused: FocusedCorpora, batch: PairBatch, given: Candidates, counts: BackendArray
    ) -> PairEvidence:
        xp, judgement = focused.xp, self._ranker.judge(focused)
        scored = self._scored(focused, judgement, given, counts)
        both = self._answers(focused, judgement, batch, scored).followed_by(scored)
        by_spelling = focused.direction.target.has_lemmas or bool(batch.targets.uncertain.any())
        weighed = both if by_spelling else scored  # an answer is then one of the targets, or of no interest
        in_sample = [weighed.score] * 2
        if len(weighed.score):
            in_sample = [*ncf.frequencies(focused, weighed.candidates, self._settings)]
        frequencies = xp.later(*in_sample, weighed.hits)
        both = both._replace(hits=focused.joint_counts(both.candidates, both.hits))
        room = int(focused.lengths[: len(batch.expressions)] @ (SPANS + np.diff(batch.offsets)))
        finished = RankedColumns.of_ranked(focused, both, room).first(len(batch.expressions))
        finished = finished.weighed(np.diff(finished.offsets) - np.diff(batch.candidates().offsets))
        return PairEvidence.of(finished, batch.candidates().offsets, np.stack(frequencies()), by_spelling)
