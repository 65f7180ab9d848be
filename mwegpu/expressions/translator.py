"""Translating a stream of expressions in batches that fit the memory budget."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, count, islice
from typing import NamedTuple, TypeVar

import numpy as np

from mwegpu_kernels.arrays import Array, Candidates, Ragged, slices
from mwegpu_kernels.lazy import cached_property
from mwegpu_kernels.threads import even_parts, ordered_map

from ..runtime import workers
from ..runtime.choice import LARGE, TRANSLATE
from ..runtime.cluster import ALONE, Cluster
from ..runtime.errors import SettingError
from ..runtime.memory import too_small, within_memory
from ..runtime.messages import log
from . import baselines, citing, context, edges, fitted, ncf
from .association import dice
from .focus import Focused, Stage
from .occurrences import Asked, Finder, Part
from .ranking import Ranked
from .results import Finished, Results, Translation, tabulate
from .settings import Scoring

_BLOCK = 2**18  # the most expressions that are tokenised and counted at once
_FIRST_BLOCK, _DOUBLINGS = 2**8, 4  # of the blocks that workers share
_WORKER_BYTES = 2**26  # beside its batch
_TOKENISERS = 8  # processes; more would outrun a card
_CELLS_PER_EXPRESSION = 150  # its candidates and their features take as much memory
_CELLS_PER_MASK = 0.5  # and so does each subsequence of an occurrence's marked words
_WORDS_PER_CELL = 8  # the look-ups for this many words of the expression take as much as a cell
_RECOUNTED = 10  # translations by Dice that are counted exactly before the best are chosen
_SPARE = 1  # translations past --top, since two may be written alike

R = TypeVar("R")

Extra = Callable[[Focused, Candidates], Ragged | Array]


def needs_host(settings: Scoring) -> bool:
    """The link baselines and the context are written for the host alone."""
    return settings.method.startswith("links") or settings.context is not None


class OtherStages(NamedTuple):
    """The same direction on other back ends. Each is opened when it is first needed."""

    on_host: Callable[[], Stage]
    for_long_lists: Callable[[], Stage] | None = None  # where `auto` may find a faster one


class Translator:
    def __init__(self, stage: Stage, settings: Scoring, spare: int | None, others: OtherStages) -> None:
        """spare: the host's bytes that batches may take, under a budget."""
        self.stage, self.direction, self.settings = stage, stage.direction, settings
        self._spare, self._others = spare, others
        self._cells = stage.backend.scoring_cells(stage.held(), spare)
        self._threads = max(1, min(stage.backend.resources.threads, (spare or 2**62) // 2**24))
        self.extras: dict[str, Extra] = {}  # more columns, by header

        self._rank: Callable[[Focused, Scoring], Ranked] = ncf.rank
        if settings.method == "fitted":
            self._rank = fitted.Ranker(self.direction, settings.weights).rank
        elif settings.method.startswith("links"):
            baselines.check(self.direction, settings)
            self._rank = baselines.rank

    @cached_property
    def finder(self) -> Finder:
        return Finder(self.direction.source, self.settings.exact, self.settings.max_gap, self.stage.backend)

    @cached_property
    def on_host(self) -> Translator:
        """For the tools that read focused corpora as numpy arrays."""
        return self._on(self._others.on_host()) if self.stage.xp.on_device else self

    def _on(self, stage: Stage) -> Translator:
        """One that stays there."""
        other = Translator(stage, self.settings, self._spare, OtherStages(self._others.on_host))
        other.extras = self.extras
        return other

    def _suiting(self, expressions: Iterable[str], cluster: Cluster) -> tuple[Translator, Iterable[str]]:
        """The translator for a list of that length, and the list again."""
        if self._others.for_long_lists is None:
            return self, expressions
        stream = iter(expressions if cluster.leads else ())
        start = list(islice(stream, LARGE[TRANSLATE]))
        if cluster.broadcast(len(start) == LARGE[TRANSLATE]):
            try:
                with within_memory():
                    return self._on(self._others.for_long_lists()), chain(start, stream)
            except SettingError as error:
                log.warning("auto stays with %s: %s", self.stage.backend.name, error)
        return self, chain(start, stream)

    def with_extras(self, **extras: Extra) -> Translator:
        other = self.with_settings(self.settings)
        other.extras = extras
        return other

    def with_settings(self, settings: Scoring) -> Translator:
        return Translator(self.stage, settings, self._spare, self._others)

    def _blocks(self, expressions: Iterable[str], sharers: int = 1) -> Iterator[list[str]]:
        """For several workers they start small and grow, so that a short list is shared too."""
        stream, most = iter(expressions), max(100, min(_BLOCK, self._cells // 40))
        for number in count():
            size = most if sharers == 1 else min(most, _FIRST_BLOCK << min(number // sharers, _DOUBLINGS))
            if not (block := list(islice(stream, size))):
                return
            yield block

    def _parts_of(self, asked: Asked) -> Iterator[Part]:
        target, settings = self.direction.target.side, self.settings
        cells = 1.3 * len(target.tokens) / len(target.offsets)  # long sentences hold more occurrences
        masks = _CELLS_PER_MASK * 2**settings.marked_words * settings.method.startswith("ncf")
        with self.stage.xp.turn(), within_memory():
            part = self.finder.count(asked)
        each = (cells * np.maximum(part.patterns.lengths() / _WORDS_PER_CELL, 1) + masks + 1).astype(np.int64)
        costs = np.minimum(part.counts, settings.max_occurrences) * each + 2 * part.counts + _CELLS_PER_EXPRESSION
        return (part.slice(*bounds) for bounds in slices(costs, self._cells))

    def parts(self, expressions: Iterable[str], processes: int = 1) -> Iterator[Part]:
        """processes: that tokenise."""
        with within_memory():
            read = self.finder.read
        for asked in workers.process_map(read, self._blocks(expressions), processes):
            yield from self._parts_of(asked)

    def focus(self, part: Part) -> Focused:
        found = self.finder.find(part.as_batch(self.stage.xp))
        return Focused(self.stage, found, self.settings, self._cells)

    def best(self, focused: Focused, top: int | None = None) -> Ranked:
        """The translations to report. Their `hits` are exact joint counts."""
        settings, ranked, top = self.settings, self._rank(focused, self.settings), top or self.settings.top
        if self.direction.target.pooled and settings.method.startswith("ncf"):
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

    def _finish(self, part: Part) -> tuple[Finished, Focused | None]:
        """With the focused corpora, if they are on the host."""
        size, top, pooled = len(part.expressions), self.settings.top, self.direction.target.pooled
        focused = self.focus(part) if part.counts.any() else None
        if focused is None or not focused.found.counts.any():
            return Finished.empty(size), None
        most = top + _SPARE * (pooled and top > 1)
        ranked = self.best(focused, most)
        cited = citing.cite(focused, ranked.candidates) if pooled else None
        room = min(most * int(focused.lengths.sum()), len(ranked.score) * int(focused.lengths.max()))
        finished = Finished.of(self.stage, focused.words, focused.counts, ranked, room, cited).first(size)
        return finished.listed(top), None if self.stage.xp.on_device else focused

    def translate(self, part: Part) -> list[Results]:
        """If memory runs out, the batch is halved, and so are those after it."""
        size = len(part.expressions)
        try:
            with self.stage.xp.turn():
                finished, focused = self._finish(part)
        except self.stage.backend.out_of_memory:
            finished = None
        if finished is None:
            if size == 1:
                raise too_small(f"the occurrences of {part.expressions[0]!r:.40}", "lower --max-occurrences")
            self._cells = max(1, self._cells // 2)
            return [*self.translate(part.slice(0, size // 2)), *self.translate(part.slice(size // 2, size))]
        results = tabulate(part.expressions, self.direction.target, finished, forms=True)
        for name, column in self.extras.items():
            focused = focused or self.on_host.focus(part)
            results.add(name, column(focused, Candidates(finished.offsets, finished.words)))
        return [results]

    def translations(self, expressions: Iterable[str]) -> Iterator[list[Translation]]:
        return (found for results in self.results(expressions) for found in results.translations())

    def _on_device(self, expressions: Iterable[str], then: Callable[[Results], R]) -> Iterator[list[R]]:
        """One batch is on the device at a time, while processes prepare the next and threads write out the last."""
        resources = self.stage.backend.resources
        parts = self.parts(expressions, min(workers.affordable(resources, _WORKER_BYTES), _TOKENISERS))
        return ordered_map(lambda part: [*map(then, self.translate(part))], parts, self._threads)

    def _on_cores(self, expressions: Iterable[str], then: Callable[[Results], R]) -> Iterator[list[R]]:
        """A worker takes a block from its text to its rows."""

        def work(block: list[str]) -> list[R]:
            parts = self._parts_of(self.finder.read(block))
            return [then(results) for part in parts for results in self.translate(part)]

        blocks = self._blocks(expressions, self._threads)
        yield from map(work, islice(blocks, 1))  # the workers then find the kernels and the vocabulary loaded
        each = _WORKER_BYTES + self._cells * self.stage.backend.bytes_per_cell
        processes = min(workers.affordable(self.stage.backend.resources, each), self._threads)
        yield from workers.process_map(work, blocks, processes, self._threads)

    def results(self, expressions: Iterable[str]) -> Iterator[Results]:
        return self.stream(expressions, lambda results: results)

    def stream(self, expressions: Iterable[str], then: Callable[[Results], R], cluster: Cluster = ALONE) -> Iterator[R]:
        """In input order. Among several ranks, the leader alone reads `expressions` and yields.

        then: more work on each batch, which is shared among the workers and the ranks as well.
        """
        translator, expressions = self._suiting(expressions, cluster)
        yield from translator._stream(expressions, then, cluster)

    def _stream(self, expressions: Iterable[str], then: Callable[[Results], R], cluster: Cluster) -> Iterator[R]:
        translated = self._on_device if self.stage.xp.on_device else self._on_cores
        if cluster.size == 1:
            yield from chain.from_iterable(translated(expressions, then))
            return
        stream, dealt_at_once = (
            iter(expressions),
            cluster.size * min(_BLOCK // 2, self._cells // 10 * self._threads + 100),
        )
        while True:
            dealt = list(islice(stream, dealt_at_once)) if cluster.leads else []
            if not cluster.broadcast(bool(dealt)):
                return
            share = cluster.scatter([dealt[part] for part in even_parts(len(dealt), cluster.size)])
            yield from chain.from_iterable(cluster.gather([*chain.from_iterable(translated(share, then))]))
