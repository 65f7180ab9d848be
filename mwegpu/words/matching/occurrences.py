"""The occurrences of a batch of expressions: as they are spelled and, in a pooled text, in all their variants."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mwegpu_kernels.arrays import GAP, UNKNOWN, Array, Focus, Ragged, offsets_of, owners
from mwegpu_kernels.backend import Backend
from mwegpu_kernels.groups import per_group
from mwegpu_kernels.lazy import cached_property
from mwegpu_kernels.ops import BackendArray, Ops

from ...corpus.codes import form_of
from ...language.marks import CLAUSE_ENDS
from ...language.morphology import DERIVED
from ..codecs.lemmas import LemmaText
from ..text import Text
from .moving import ANY_WIDTH
from .search import Searcher, focus_of
from .variants import AS_USED, SINGULAR, VERB, VariantMaker, Variants

# An expression with so many occurrences in its own spelling is ranked on those: any for one that is inflected.
_ENOUGH, _ENOUGH_INFLECTED = 8, 2
_INEXACT, _REFUSED, _MERIT_BITS, _POSITION_BITS = 128, 255, 8, 35


class EncodedExpressions(NamedTuple):
    """Some expressions as patterns of ids."""

    expressions: list[str]
    patterns: Ragged  # as they are spelled
    variants: Variants | None  # in a pooled text


class ExpressionBatch(NamedTuple):
    """Some expressions, with how many places must be looked at for each pattern."""

    expressions: list[str]
    patterns: Ragged
    exact_counts: Array
    variants: Variants | None = None
    variant_counts: Array = np.zeros(0, np.int64)

    @property
    def counts(self) -> Array:
        """For each expression, at least its number of occurrences."""
        if self.variants is None:
            return self.exact_counts
        return self.exact_counts + per_group(np.add, self.variant_counts, self.variants.offsets)

    def without_needless_resorts(self) -> ExpressionBatch:
        """An expression's last resort is made to match nothing if another variant may."""
        assert self.variants is not None
        rows = np.flatnonzero(self.variants.last_resort)
        varied = self.variants.offsets[rows + 1] - 1
        needless = self.counts[rows] > self.variant_counts[varied]
        (words, offsets), counts = self.variants.patterns, self.variant_counts.copy()
        patterns = Ragged(words.copy(), offsets)
        patterns.values[offsets[varied[needless]]] = UNKNOWN
        counts[varied[needless]] = 0
        return self._replace(variants=self.variants._replace(patterns=patterns), variant_counts=counts)

    def slice(self, start: int, stop: int) -> ExpressionBatch:
        sliced = ExpressionBatch(
            self.expressions[start:stop], self.patterns.slice(start, stop), self.exact_counts[start:stop]
        )
        if self.variants is None:
            return sliced
        counts = self.variant_counts[self.variants.offsets[start] : self.variants.offsets[stop]]
        return sliced._replace(variants=self.variants.slice(start, stop), variant_counts=counts)

    def padded(self, xp: Ops) -> ExpressionBatch:
        """As long as the back end's arrays are; see `Ops.padded`."""
        patterns, variants = Ragged(self.patterns.values, xp.padded_offsets(self.patterns.offsets)), self.variants
        if variants is not None:
            variants = variants._replace(offsets=xp.padded_offsets(variants.offsets), forms=xp.padded(variants.forms))
        return self._replace(patterns=patterns, exact_counts=xp.padded(self.exact_counts), variants=variants)


class FoundOccurrences(NamedTuple):
    """`whole` and `chosen` are the back end's. The others are on the host, with an item for each expression."""

    whole: Focus
    counts: Array
    lengths: Array  # no occurrence has more words
    gapped: Array
    forms: Array  # see `variants`
    chosen: BackendArray | None  # the occurrences to rank on, if those are not all
    sizes: Array  # their number
    spelled_alike: Array  # whether they are all spelled as the expression is


class OccurrenceFinder:
    def __init__(self, corpus: Text, exact: bool, max_gap: int, backend: Backend, gaps: bool = True) -> None:
        """gaps: see `ExpressionSplitter`."""
        self._corpus, self._xp, self.searcher = corpus, backend.ops, Searcher(corpus.exact, max_gap, backend, gaps)
        self._variant_maker = VariantMaker(corpus) if isinstance(corpus, LemmaText) and not exact else None
        self._pooled_searcher = Searcher(corpus, max_gap, backend) if self._variant_maker else None

    def read(self, expressions: list[str]) -> EncodedExpressions:
        """The host's share of the search."""
        tokens = self.searcher.splitter.split(expressions)
        variants = self._variant_maker.read(tokens) if self._variant_maker else None
        return EncodedExpressions(expressions, self.searcher.patterns_of(tokens), variants)

    def count(self, encoded: EncodedExpressions) -> ExpressionBatch:
        batch = ExpressionBatch(encoded.expressions, encoded.patterns, self.searcher.count(encoded.patterns))
        if encoded.variants is None or self._pooled_searcher is None:
            return batch
        counts = self._pooled_searcher.count(encoded.variants.patterns, encoded.variants.widest)
        return batch._replace(variants=encoded.variants, variant_counts=counts).without_needless_resorts()

    def find(self, batch: ExpressionBatch) -> FoundOccurrences:
        positions, counts = self.searcher.positions(batch.patterns, batch.exact_counts)
        lengths, gapped = (
            batch.patterns.lengths(),
            np.diff(offsets_of(batch.patterns.values == GAP)[batch.patterns.offsets]) > 0,
        )
        if batch.variants is None or self._pooled_searcher is None or not batch.counts.any():
            focus = focus_of(self._xp, self._corpus, positions, counts)
            return FoundOccurrences(
                focus, counts, lengths, gapped, np.full(len(counts), AS_USED), None, counts, counts > 0
            )
        xp, variants = self._xp, batch.variants
        varied = self._pooled_searcher.positions(variants.patterns, batch.variant_counts, variants.widest)[0]
        positions, exact, counts, exact_counts = self._merged(positions, counts, varied, batch.variant_counts, variants)
        lengths = np.maximum(lengths, per_group(np.maximum, variants.patterns.lengths(), variants.offsets))
        if len(self._corpus.splits) and counts.any():
            positions, lengths = self._with_particles(positions), lengths + 1
        cited = (variants.forms == SINGULAR) | (variants.forms & VERB > 0)
        alike = (exact_counts >= np.where(cited, _ENOUGH, _ENOUGH_INFLECTED)) | (exact_counts == counts)
        sizes, whole = np.where(alike, exact_counts, counts), focus_of(xp, self._corpus, positions, counts)
        chosen = None
        if (sizes < counts).any():
            chosen = xp.chosen(exact | xp.put(~alike)[xp.owners(whole.offsets, len(exact))], int(sizes.sum()))
        return FoundOccurrences(whole, counts, lengths, gapped, variants.forms, chosen, sizes, alike)

    @cached_property
    def _ends_clause(self) -> BackendArray:
        """1 or 0 for each word."""
        corpus, marks = self._corpus, np.zeros(self._corpus.side.size, np.int32)
        marks[[corpus.ids[mark] for mark in CLAUSE_ENDS if mark in corpus.ids]] = 1
        return self._xp.put(marks)

    def _parted(self, first: BackendArray, widths: BackendArray, widest: int) -> BackendArray:
        """Whether a clause ends among so many tokens from each first one on."""
        xp = self._xp
        between = xp.spans(xp.resident(self._corpus.side.tokens), first, widths, widest * len(first))
        return xp.reduce("max", self._ends_clause[between.values], between.offsets) > 0

    def _lack_derived(self, positions: BackendArray, offsets: BackendArray) -> BackendArray:
        xp, corpus = self._xp, self._corpus
        roles = xp.resident(corpus.forms.roles)[form_of(xp.resident(corpus.spellings.codes)[positions])]
        return xp.reduce("max", xp.cast(roles & DERIVED, "int64"), offsets) == 0

    def _merged(
        self, spelled: Ragged, counts: Array, varied: Ragged, variant_counts: Array, variants: Variants
    ) -> tuple[Ragged, BackendArray, Array, Array]:
        """Of the finds at one anchor, the exact one or else the narrowest stays.

        Returns their positions, and which are exact; and for each expression, how many there are of the two kinds.
        """
        xp, size = self._xp, len(counts)
        given = np.append(variants.anchors, 0)[variants.offsets[:-1]]
        tables = [
            np.append(np.arange(size), owners(variants.offsets)),
            np.append(given, variants.anchors),
            np.append(np.full(size, ANY_WIDTH), variants.reaches),
        ]
        kinds = xp.owners(xp.put(offsets_of(np.append(counts, variant_counts))), spelled.rows + varied.rows)
        expressions, anchors, reaches = xp.put(np.stack(tables))[:, kinds]
        values = xp.concatenate([spelled.values, varied.values])
        starts = xp.concatenate([spelled.offsets[:-1], varied.offsets[:-1] + len(spelled.values)])
        lengths = xp.concatenate([patterns.offsets[1:] - patterns.offsets[:-1] for patterns in (spelled, varied)])

        first, last = values[starts], values[starts + lengths - 1]
        inside = last + 1 - first - lengths
        merit = xp.where(kinds < size, 0, _INEXACT + inside.clip(None, _REFUSED - _INEXACT - 1))
        if (variants.reaches != ANY_WIDTH).any():
            bound, widest = reaches != ANY_WIDTH, int((variants.patterns.lengths() + variants.reaches).max())
            parted = self._parted(first, (last - first) * (bound & (inside > 0) & (inside <= reaches)), widest)
            merit = xp.where(bound & ((inside > reaches) | parted), _REFUSED, merit)
        if variants.is_derived.any():
            lacking = xp.concatenate([xp.zeros(spelled.rows, "bool"), self._lack_derived(*varied)])
            merit = xp.where(lacking & xp.put(variants.is_derived)[expressions], _REFUSED, merit)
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
        verbs, particles = xp.resident(self._corpus.splits.verbs), xp.resident(self._corpus.splits.particles)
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
