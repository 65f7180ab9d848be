"""Translating a stream of expressions in batches that fit the memory budget."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from mwegpu_kernels.arrays import GAP, Array, Candidates, Ragged, offsets_of, owners, slices
from mwegpu_kernels.backend import Backend, Scorer
from mwegpu_kernels.groups import falling
from mwegpu_kernels.threads import ordered_map

from ..runtime.cluster import ALONE, Cluster
from . import baselines, context, fitted, ncf
from .association import dice
from .focus import Direction, Focused, sample
from .ranking import Ranked
from .results import Results, Translation, tabulate
from .search import Searcher
from .settings import Scoring

_BLOCK = 50_000  # expressions that are tokenised at once
_BEST_CELLS = {"cpu": 2**21, "cuda": 2**25}  # a larger batch is no faster
_CELLS_PER_EXPRESSION = 150  # its candidates and their features take as much memory
_CELLS_PER_MASK = 0.5  # and so does each subsequence of an occurrence's marked words
_RECOUNTED = 10  # translations by Dice that are counted exactly before the best are chosen


class Part(NamedTuple):
    expressions: list[str]
    patterns: Ragged
    counts: Array


class Translator:
    def __init__(self, direction: Direction, settings: Scoring, backend: Backend, scorer: Scorer, spare: int) -> None:
        """spare: the bytes that batches may take."""
        self.direction, self.settings, self._scorer = direction, settings, scorer
        self._backend, self._spare = backend, spare
        self.searcher = Searcher(direction.source, settings.max_gap)
        self.extras: dict[str, Callable[[Focused, Candidates], Ragged]] = {}  # more text columns, by header
        self._workers = max(1, min(backend.workers, spare // 2**24))
        best = _BEST_CELLS[backend.device.partition(":")[0]]
        self._cells = max(1, min(best, spare // ((self._workers + 1) * scorer.bytes_per_cell)))
        self._rank: Callable[[Focused, Scoring], Ranked] = ncf.rank
        if settings.method == "fitted":
            self._rank = fitted.Ranker(direction, settings.weights).rank
        elif settings.method.startswith("links"):
            baselines.check(direction, settings)
            self._rank = baselines.rank

    def with_extras(self, **extras: Callable[[Focused, Candidates], Ragged]) -> Translator:
        other = self.with_settings(self.settings)
        other.extras = extras
        return other

    def with_settings(self, settings: Scoring) -> Translator:
        return Translator(self.direction, settings, self._backend, self._scorer, self._spare)

    def parts(self, expressions: Iterable[str]) -> Iterator[Part]:
        target, settings = self.direction.target.side, self.settings
        cells = 1.3 * len(target.tokens) / len(target.offsets)  # long sentences hold more occurrences
        if settings.method.startswith("ncf"):
            cells += _CELLS_PER_MASK * 2**settings.marked_words
        stream = iter(expressions)
        while block := list(islice(stream, max(100, min(_BLOCK, self._cells // 20)))):
            patterns = self.searcher.patterns(block)
            counts = self.searcher.count(patterns)
            costs = np.minimum(counts, settings.max_occurrences) * int(cells + 1) + 2 * counts + _CELLS_PER_EXPRESSION
            for start, stop in slices(costs, self._cells):
                yield Part(block[start:stop], patterns.slice(start, stop), counts[start:stop])

    def focus(self, part: Part) -> Focused:
        whole, settings = self.searcher.find(part.patterns, part.counts), self.settings
        seen = sample(whole, settings.max_occurrences, settings.seed)
        gapped = np.diff(offsets_of(part.patterns.values == GAP)[part.patterns.offsets]) > 0
        return Focused(self.direction, self._scorer, whole, seen, gapped, settings.max_gap, self._cells)

    def best(self, focused: Focused) -> Ranked:
        """The translations to report. Their `hits` are exact joint counts."""
        settings, ranked = self.settings, self._rank(focused, self.settings)
        if settings.context is not None:
            ranked = context.rerank(focused, ranked.top(max(settings.top, context.CANDIDATES)), settings.context)
        by_dice = settings.method.startswith("ncf") and settings.context is None
        ranked = ranked.top(max(settings.top, _RECOUNTED) if by_dice else settings.top)
        ranked = ranked._replace(hits=focused.joint_counts(ranked.candidates, ranked.hits))
        if by_dice:
            score = dice(ranked.hits, focused.counts[owners(ranked.candidates.offsets)], ranked.target_counts)
            ranked = ranked._replace(score=score).take(falling(ranked.candidates.offsets, score)).top(settings.top)
        return ranked.take(np.flatnonzero(ranked.score >= settings.min_score))

    def translate(self, part: Part) -> list[Results]:
        """If the device runs out of memory, the batch is halved, and so are those after it."""
        try:
            focused = self.focus(part)
            ranked = self.best(focused)
            results = tabulate(part.expressions, self.direction, focused.words, focused.counts, ranked)
            for name, column in self.extras.items():
                results.add(name, column(focused, ranked.candidates))
            return [results]
        except self._scorer.out_of_memory:
            if len(part.expressions) == 1:
                raise
        self._cells, size = max(1, self._cells // 2), len(part.expressions)
        halves = [
            Part(part.expressions[a:b], part.patterns.slice(a, b), part.counts[a:b])
            for a, b in ((0, size // 2), (size // 2, size))
        ]
        return [results for half in halves for results in self.translate(half)]

    def translations(self, expressions: Iterable[str]) -> Iterator[list[Translation]]:
        return (found for results in self.stream(expressions) for found in results.translations())

    def stream(self, expressions: Iterable[str], cluster: Cluster = ALONE) -> Iterator[Results]:
        """In input order. Among several ranks, the leader alone reads `expressions` and yields."""
        if cluster.size == 1:
            for batches in ordered_map(self.translate, self.parts(expressions), self._workers):
                yield from batches
            return
        parts = self.parts(expressions)
        while True:
            dealt = list(islice(parts, 2 * cluster.size * self._workers)) if cluster.leads else []
            if not cluster.broadcast(bool(dealt)):
                return
            own = cluster.scatter([dealt[rank :: cluster.size] for rank in range(cluster.size)])
            shares = cluster.gather(list(ordered_map(self.translate, own, self._workers)))
            for number in range(len(dealt)):
                yield from shares[number % cluster.size][number // cluster.size]
