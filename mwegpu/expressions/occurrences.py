"""The occurrences of a batch of expressions: as they are spelled and, in a pooled text, in all their variants."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mwegpu_kernels.arrays import GAP, UNKNOWN, Array, Focus, Ragged, offsets_of, owners
from mwegpu_kernels.backend import Backend
from mwegpu_kernels.groups import per_group
from mwegpu_kernels.lazy import cached_property
from mwegpu_kernels.ops import Column, Ops

from ..corpus.text import Text
from ..language.marks import CLAUSE_ENDS
from .queries import AS_USED, SINGULAR, VERB, Queries, Reader
from .search import Searcher, focus_of
from .variants import ANY_WIDTH

# An expression with so many occurrences in its own spelling is ranked on those: any for one that is inflected.
_ENOUGH, _ENOUGH_INFLECTED = 8, 2
_INEXACT, _REFUSED, _MERIT_BITS, _POSITION_BITS = 128, 255, 8, 35


class Asked(NamedTuple):
    """Some expressions as patterns of ids."""

    expressions: list[str]
    patterns: Ragged  # as they are spelled
    queries: Queries | None  # in a pooled text


class Part(NamedTuple):
    """Some expressions, with how many places must be looked at for each pattern."""

    expressions: list[str]
    patterns: Ragged
    exact_counts: Array
    queries: Queries | None = None
    variant_counts: Array = np.zeros(0, np.int64)

    @property
    def counts(self) -> Array:
        """For each expression, at least its number of occurrences."""
        if self.queries is None:
            return self.exact_counts
        return self.exact_counts + per_group(np.add, self.variant_counts, self.queries.offsets)

    @property
    def surplus(self) -> Array:
        """See `Queries`. Empty for a text without lemmas."""
        return np.zeros(0, object) if self.queries is None else self.queries.surplus

    def without_needless_resorts(self) -> Part:
        """An expression's last resort is made to match nothing if another variant may."""
        assert self.queries is not None
        rows = np.flatnonzero(self.queries.last_resort)
        variants = self.queries.offsets[rows + 1] - 1
        needless = self.counts[rows] > self.variant_counts[variants]
        (words, offsets), counts, surplus = self.queries.patterns, self.variant_counts.copy(), self.surplus.copy()
        patterns = Ragged(words.copy(), offsets)
        patterns.values[offsets[variants[needless]]] = UNKNOWN
        counts[variants[needless]], surplus[rows[needless]] = 0, ""
        return self._replace(queries=self.queries._replace(patterns=patterns, surplus=surplus), variant_counts=counts)

    def slice(self, start: int, stop: int) -> Part:
        sliced = Part(self.expressions[start:stop], self.patterns.slice(start, stop), self.exact_counts[start:stop])
        if self.queries is None:
            return sliced
        counts = self.variant_counts[self.queries.offsets[start] : self.queries.offsets[stop]]
        return sliced._replace(queries=self.queries.slice(start, stop), variant_counts=counts)

    def as_batch(self, xp: Ops) -> Part:
        """As long as the back end's arrays are; see `Ops.padded`."""
        patterns, queries = Ragged(self.patterns.values, xp.padded_offsets(self.patterns.offsets)), self.queries
        if queries is not None:
            queries = queries._replace(offsets=xp.padded_offsets(queries.offsets), forms=xp.padded(queries.forms))
        return self._replace(patterns=patterns, exact_counts=xp.padded(self.exact_counts), queries=queries)


class Found(NamedTuple):
    """`whole` and `chosen` are the back end's. The others are on the host, with an item for each expression."""

    whole: Focus
    counts: Array
    lengths: Array  # no occurrence has more words
    gapped: Array
    forms: Array  # see `queries`
    chosen: Column | None  # the occurrences to rank on, if those are not all
    sizes: Array  # their number
    spelled_alike: Array  # whether they are all spelled as the expression is


class Finder:
    def __init__(self, corpus: Text, exact: bool, max_gap: int, backend: Backend, gaps: bool = True) -> None:
        """gaps: see `Splitter`."""
        self._corpus, self._xp, self.searcher = corpus, backend.ops, Searcher(corpus.exact, max_gap, backend, gaps)
        self._variants = Searcher(corpus, max_gap, backend) if corpus.pooled and not exact else None

    @cached_property
    def _reader(self) -> Reader:
        return Reader(self._corpus)

    def read(self, expressions: list[str]) -> Asked:
        """The host's share of the search."""
        tokens = self.searcher.splitter.split(expressions)
        queries = None if self._variants is None else self._reader.read(tokens)
        return Asked(expressions, self.searcher.patterns_of(tokens), queries)

    def count(self, asked: Asked) -> Part:
        part = Part(asked.expressions, asked.patterns, self.searcher.count(asked.patterns))
        if asked.queries is None or self._variants is None:
            return part
        counts = self._variants.count(asked.queries.patterns)
        return part._replace(queries=asked.queries, variant_counts=counts).without_needless_resorts()

    def find(self, part: Part) -> Found:
        positions, counts = self.searcher.positions(part.patterns, part.exact_counts)
        lengths, gapped = (
            part.patterns.lengths(),
            np.diff(offsets_of(part.patterns.values == GAP)[part.patterns.offsets]) > 0,
        )
        if part.queries is None or self._variants is None or not part.counts.any():
            focus = focus_of(self._xp, self._corpus, positions, counts)
            return Found(focus, counts, lengths, gapped, np.full(len(counts), AS_USED), None, counts, counts > 0)
        xp, queries = self._xp, part.queries
        variants = self._variants.positions(queries.patterns, part.variant_counts)[0]
        positions, exact, counts, exact_counts = self._merged(positions, counts, variants, part.variant_counts, queries)
        lengths = np.maximum(lengths, per_group(np.maximum, queries.patterns.lengths(), queries.offsets))
        if len(self._corpus.arrays.get("splits.verbs", ())) and counts.any():
            positions, lengths = self._with_particles(positions), lengths + 1
        cited = (queries.forms == SINGULAR) | (queries.forms & VERB > 0)
        alike = (exact_counts >= np.where(cited, _ENOUGH, _ENOUGH_INFLECTED)) | (exact_counts == counts)
        sizes, whole = np.where(alike, exact_counts, counts), focus_of(xp, self._corpus, positions, counts)
        chosen = None
        if (sizes < counts).any():
            chosen = xp.chosen(exact | xp.put(~alike)[xp.owners(whole.offsets, len(exact))], int(sizes.sum()))
        return Found(whole, counts, lengths, gapped, queries.forms, chosen, sizes, alike)

    @cached_property
    def _ends_clause(self) -> Column:
        """1 or 0 for each word."""
        corpus, marks = self._corpus, np.zeros(self._corpus.side.size, np.int32)
        marks[[corpus.lookup.ids[mark] for mark in CLAUSE_ENDS if mark in corpus.lookup.ids]] = 1
        return self._xp.put(marks)

    def _parted(self, first: Column, widths: Column, widest: int) -> Column:
        """Whether a clause ends among so many tokens from each first one on."""
        xp = self._xp
        between = xp.spans(xp.resident(self._corpus.side.tokens), first, widths, widest * len(first))
        return xp.reduce("max", self._ends_clause[between.values], between.offsets) > 0

    def _merged(
        self, spelled: Ragged, counts: Array, variants: Ragged, variant_counts: Array, queries: Queries
    ) -> tuple[Ragged, Column, Array, Array]:
        """Of the finds at one anchor, the exact one or else the narrowest stays.

        Returns their positions, and which are exact; and for each expression, how many there are of the two kinds.
        """
        xp, size = self._xp, len(counts)
        given = np.append(queries.anchors, 0)[queries.offsets[:-1]]
        tables = [
            np.append(np.arange(size), owners(queries.offsets)),
            np.append(given, queries.anchors),
            np.append(np.full(size, ANY_WIDTH), queries.reaches),
        ]
        kinds = xp.owners(xp.put(offsets_of(np.append(counts, variant_counts))), spelled.rows + variants.rows)
        expressions, anchors, reaches = xp.put(np.stack(tables))[:, kinds]
        values = xp.concatenate([spelled.values, variants.values])
        starts = xp.concatenate([spelled.offsets[:-1], variants.offsets[:-1] + len(spelled.values)])
        lengths = xp.concatenate([patterns.offsets[1:] - patterns.offsets[:-1] for patterns in (spelled, variants)])

        first, last = values[starts], values[starts + lengths - 1]
        inside = last + 1 - first - lengths
        merit = xp.where(kinds < size, 0, _INEXACT + inside.clip(None, _REFUSED - _INEXACT - 1))
        if (queries.reaches != ANY_WIDTH).any():
            bound, widest = reaches != ANY_WIDTH, int((queries.patterns.lengths() + queries.reaches).max())
            parted = self._parted(first, (last - first) * (bound & (inside > 0) & (inside <= reaches)), widest)
            merit = xp.where(bound & ((inside > reaches) | parted), _REFUSED, merit)
        anchored = values[starts + xp.where(anchors < 0, anchors + lengths, anchors).clip(0)]
        keys = expressions << _POSITION_BITS | anchored
        order = xp.lexsort([keys << _MERIT_BITS | merit])
        keys, merit = keys[order], merit[order]
        kept = (keys != xp.concatenate([keys[:1] - 1, keys[:-1]])) & (merit != _REFUSED)

        bounds = xp.searchsorted(keys, xp.arange(size + 1) << _POSITION_BITS)
        *sums, words = xp.get(
            *(xp.offsets_of(counts)[bounds] for counts in (kept, kept & (merit == 0), kept * lengths[order]))
        )
        counts, exact_counts = map(np.diff, sums)
        chosen = xp.chosen(kept, int(counts.sum()))
        positions = xp.spans(values, starts[order[chosen]], lengths[order[chosen]], int(words[-1]))
        return positions, merit[chosen] == 0, counts, exact_counts

    def _with_particles(self, found: Ragged) -> Ragged:
        """An occurrence with a separated verb takes in its particle."""
        xp = self._xp
        verbs, particles = (xp.resident(self._corpus.arrays[f"splits.{name}"]) for name in ("verbs", "particles"))
        at, rows = (
            xp.searchsorted(verbs, found.values).clip(None, len(verbs) - 1),
            xp.owners(found.offsets, len(found.values)),
        )
        particle = xp.reduce("max", particles[at] * (verbs[at] == found.values), found.offsets)
        added = (particle > 0) & (
            xp.reduce("max", xp.cast(found.values == particle[rows], "int64"), found.offsets) == 0
        )
        # Rows without one give a key that sorts behind all others.
        more = xp.where(added, xp.arange(found.rows), found.rows) << _POSITION_BITS | xp.where(
            added, particle, found.values[:1]
        )
        keys = xp.concatenate([rows << _POSITION_BITS | found.values, more])
        offsets = found.offsets + xp.offsets_of(added)
        values = keys[xp.lexsort([keys])] & 2**_POSITION_BITS - 1
        return xp.spans(values, offsets[:-1], offsets[1:] - offsets[:-1], len(values))
