"""Focused corpora: the pairs that hold an expression, made ready for the kernels."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mwegpu_kernels.arrays import (
    HASH_BASE,
    Array,
    Candidates,
    Focus,
    Ragged,
    Side,
    Table,
    offsets_of,
    owners,
    slices,
)
from mwegpu_kernels.backend import Batch, Scorer
from mwegpu_kernels.host import links as link_kernels
from mwegpu_kernels.host import suffixes, text
from mwegpu_kernels.scoring import HITS, Occurrences

from ..corpus.text import Text
from ..language.function_words import CONTENT


@dataclass(frozen=True)
class Direction:
    """A model as seen from the language of the expressions."""

    source: Text
    target: Text
    table: Table  # Model 1's p(target word | source word)
    normalisers: Array  # per target token
    back_table: Table | None  # p(source word | target word)
    links: Ragged | None  # see `mwegpu_kernels.host.links`
    reverse: bool  # whether `source` is the model's target
    model: str  # the one that made the links


def take(focus: Focus, chosen: Array) -> Focus:
    """chosen: rising numbers of occurrences."""
    positions = text.take(Ragged(focus.positions, focus.position_offsets), chosen)
    return Focus(np.searchsorted(chosen, focus.offsets), focus.pairs[chosen], focus.nth[chosen], *positions)


def sample(focus: Focus, cap: int, seed: int) -> Focus:
    """At most `cap` occurrences of each expression: one from each of `cap` equal stretches of the corpus order."""
    counts = np.diff(focus.offsets)
    if counts.max(initial=0) <= cap:
        return focus
    kept = offsets_of(np.minimum(counts, cap))
    rows = owners(kept)
    nth, total, size = np.arange(kept[-1]) - kept[rows], counts[rows], np.minimum(counts, cap)[rows]
    low, high = nth * total // size, (nth + 1) * total // size
    noise = (nth + (seed << 20) + 1) * HASH_BASE
    noise = ((noise ^ (noise >> 29)) * HASH_BASE >> 33) & (2**30 - 1)
    return take(focus, focus.offsets[rows] + low + noise % (high - low))


def gather(direction: Direction, focus: Focus, scored: bool = True) -> Occurrences:
    """scored: False if the sentences are only to be matched."""
    source, target = direction.source.side, direction.target.side
    sentences = text.take(Ragged(target.tokens, target.offsets), focus.pairs)
    side = Side(np.append(sentences.values, np.int32(0)), sentences.offsets, target.size)
    words = Ragged(source.tokens[focus.positions], focus.position_offsets)
    normalisers, mass = np.empty(0, np.float32), np.empty((len(side.tokens), 0), np.uint8)
    if scored:
        normalisers = np.append(
            text.take(Ragged(direction.normalisers, target.offsets), focus.pairs).values, np.float32(0)
        )
        if direction.links is not None:
            content = direction.source.classes[words.values] == CONTENT
            mass = link_kernels.link_mass(direction.links, direction.reverse, source, focus, content, side.offsets)
    lengths = source.offsets[focus.pairs + 1] - source.offsets[focus.pairs] - 1
    return Occurrences(focus.offsets, focus.nth, words, lengths, side, normalisers, mass)


@dataclass
class Focused:
    """A batch of expressions with their focused corpora. The kernels see `seen`, a sample of `whole`."""

    direction: Direction
    scorer: Scorer
    whole: Focus
    seen: Focus
    gapped: Array  # per expression
    max_gap: int
    cells: int  # that fit in memory at once

    @cached_property
    def occurrences(self) -> Occurrences:
        return gather(self.direction, self.seen)

    @cached_property
    def batch(self) -> Batch:
        return self.scorer.open(self.occurrences)

    @cached_property
    def counts(self) -> Array:
        return np.diff(self.whole.offsets)

    @cached_property
    def sizes(self) -> Array:
        return np.diff(self.seen.offsets)

    @cached_property
    def words(self) -> Ragged:
        """The source words of each expression, as its first occurrence has them."""
        words, found = self.occurrences.words, self.sizes > 0
        first = text.take(words, self.seen.offsets[:-1][found])
        return Ragged(first.values, first.offsets[offsets_of(found)])

    def target_counts(self, candidates: Candidates) -> Array:
        return suffixes.count(self.direction.target.index, candidates.patterns(), self.max_gap)

    def estimate(self, candidates: Candidates, hits: Array, target_counts: Array) -> Array:
        """Joint counts from the hits in the sample."""
        return np.minimum(hits * (self.counts / np.maximum(self.sizes, 1))[owners(candidates.offsets)], target_counts)

    def joint_counts(self, candidates: Candidates, hits: Array) -> Array:
        """Exact joint counts: `hits`, counted again over all occurrences where those were sampled."""
        sampled = self.counts > self.sizes
        again = sampled[owners(candidates.offsets)]
        joint = np.where(again, 0, hits).astype(np.int64)
        if again.any():
            recounted = candidates.keep(again)
            for part in self._parts(np.flatnonzero(np.repeat(sampled, self.counts))):
                batch = self.scorer.open(gather(self.direction, part, scored=False))
                joint[again] += batch.matches(recounted, self.max_gap, False)[:, HITS]
        return joint

    def _parts(self, chosen: Array) -> Iterator[Focus]:
        offsets, pairs = self.direction.target.side.offsets, self.whole.pairs[chosen]
        for start, stop in slices(offsets[pairs + 1] - offsets[pairs], self.cells):
            yield take(self.whole, chosen[start:stop])
