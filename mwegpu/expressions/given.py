"""Pairs that somebody else has made, as batches: a source with the targets that are given for it."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from mwegpu_kernels.arrays import GAP, MAX_WORDS, UNKNOWN, WIDTH, Array, Candidates, Ragged, offsets_of, owners
from mwegpu_kernels.groups import places

from ..words.codecs.lemmas import LemmaText
from ..words.matching.occurrences import ExpressionBatch
from ..words.matching.tokens import REMEMBERED, ExpressionSplitter
from ..words.matching.variants import VariantMaker
from ..words.text import Text, Token, UnspacedRun

_MOST_TARGETS = 64  # of one source in a batch; a longer run of pairs counts as several


class Pair(NamedTuple):
    source: str
    target: str
    line: str = ""  # of a phrase table


class Targets(NamedTuple):
    """An item for each pair."""

    words: Array  # [pairs, WIDTH], as a candidate's; only NULLs where it cannot be one
    too_long: Array  # it has more words or gaps than a translation may
    uncertain: Array  # a candidate with other words may be written like it

    def slice(self, start: int, stop: int) -> Targets:
        return Targets(*(column[start:stop] for column in self))

    @property
    def searchable(self) -> Array:
        return self.words[:, 0] > 0


class PairBatch(NamedTuple):
    part: ExpressionBatch  # the sources
    offsets: Array  # of each source's pairs
    pairs: Sequence[Pair]
    targets: Targets

    @property
    def expressions(self) -> list[str]:
        return self.part.expressions

    def slice(self, start: int, stop: int) -> PairBatch:
        first, last = self.offsets[start], self.offsets[stop]
        pairs = (self.offsets[start : stop + 1] - first, self.pairs[first:last], self.targets.slice(first, last))
        return PairBatch(self.part.slice(start, stop), *pairs)

    def candidates(self) -> Candidates:
        """The searchable targets."""
        return Candidates(self.offsets, self.targets.words).keep(self.targets.searchable)


def runs_of(sources: Sequence[str]) -> Array:
    """The offsets of the runs of equal sources."""
    begins = np.array([*map(str.__ne__, sources, ["\n", *sources[:-1]])], np.bool_)
    begins[:1] = True
    offsets = np.append(np.flatnonzero(begins), len(sources))
    return np.append(np.flatnonzero(places(offsets) % _MOST_TARGETS == 0), len(sources))


class TargetReader:
    def __init__(self, corpus: Text, gaps: bool) -> None:
        """gaps: see `ExpressionSplitter`."""
        self._corpus, self._splitter, self._ids = (
            corpus,
            ExpressionSplitter(corpus, gaps),
            lru_cache(REMEMBERED)(self._ids_of),
        )
        self._pooled = VariantMaker(corpus) if isinstance(corpus, LemmaText) else None
        self._cut_anyhow = corpus.is_in_pieces and gaps

    def _ids_of(self, token: Token) -> list[int]:
        words = self._corpus.segment(token.text) if isinstance(token.text, UnspacedRun) else [token.text]
        return list(map(self._corpus.find, words))

    def read(self, targets: list[str]) -> Targets:
        tokens = self._splitter.split(targets)
        patterns = tokens.as_units(self._ids) if self._pooled is None else self._pooled.patterns(tokens)
        gaps, unknown = (_row_sums(patterns, patterns.values == mark) for mark in (GAP, UNKNOWN))
        lengths = patterns.lengths()
        too_long = (lengths - gaps > MAX_WORDS) | (gaps > 1) | ((lengths == 0) & (tokens.numbers.lengths() > WIDTH))
        kept = patterns.keep(np.repeat(~too_long & (unknown == 0), lengths))
        words = np.zeros((len(targets), WIDTH), np.int32)
        words[owners(kept.offsets), places(kept.offsets)] = kept.values
        unspaced = np.array(
            [token is not None and isinstance(token.text, UnspacedRun) for token in tokens.distinct], np.bool_
        )
        uncertain = (_row_sums(tokens.numbers, unspaced[tokens.numbers.values]) > 0) | self._cut_anyhow
        return Targets(words, too_long, uncertain | ((unknown > 0) | too_long) & self._corpus.has_lemmas)


def _row_sums(rows: Ragged, values: Array) -> Array:
    return np.diff(offsets_of(values)[rows.offsets])
