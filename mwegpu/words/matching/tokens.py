"""A block of expressions as tokens, which both the search by spelling and that by lemma start from."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from mwegpu_kernels.arrays import GAP, Array, Ragged, offsets_of, owners, ragged
from mwegpu_kernels.host.chunks import split_chunks

from ...corpus.encoder import expand
from ...runtime import limits
from ..text import GAP_MARK, Text, Token

REMEMBERED = 2**16  # chunks or tokens, by each cache


class Tokens(NamedTuple):
    numbers: Ragged  # for each expression, into `distinct`
    distinct: list[Token | None]  # None is a gap

    def as_units(self, units: Callable[[Token], Sequence[int]]) -> Ragged:
        """Each expression with its tokens replaced by their units, and a GAP for each `...` between two."""
        return _tidied(
            expand(self.numbers, ragged((GAP,) if token is None else units(token) for token in self.distinct))
        )


class Analysed(NamedTuple):
    """The same in a text with lemmas. The arrays are [expressions, WIDTH], and hold the first tokens."""

    numbers: Ragged  # into `spellings`
    spellings: list[str]
    patterns: Ragged
    used: Array
    roles: Array
    content: Array
    verbs: Array


class ExpressionSplitter:
    def __init__(self, corpus: Text, gaps: bool = True) -> None:
        """gaps: False for a decoder's phrases, which are its own tokens, and in which `...` is one of them."""
        self._corpus, self._gaps = corpus, gaps
        self._tokens_of = lru_cache(REMEMBERED)(partial(corpus.split_asked, gaps=gaps))

    def split(self, expressions: list[str]) -> Tokens:
        if self._corpus.is_in_pieces and self._gaps:
            gap = f" {GAP_MARK} "
            expressions = [gap.join(self._corpus.prepared(expression.split(gap))) for expression in expressions]
        chunks, distinct = split_chunks(expressions)
        known: dict[Token | None, int] = {}
        numbers = ragged(
            [known.setdefault(token, len(known)) for token in self._tokens_of(chunk)] for chunk in distinct
        )
        return Tokens(expand(chunks, numbers), list(known))


def _tidied(patterns: Ragged) -> Ragged:
    """Gaps at an edge go, and gaps side by side are one. An expression over the limit becomes empty."""
    too_long = patterns.lengths() > limits.EXPRESSION_TOKENS
    if too_long.any():
        patterns = patterns.keep(np.repeat(~too_long, patterns.lengths()))
    gap = patterns.values == GAP
    if not gap.any():
        return patterns
    rows, words = owners(patterns.offsets), offsets_of(~gap)
    inner = (words[:-1] > words[patterns.offsets[rows]]) & (words[:-1] < words[patterns.offsets[rows + 1]])
    return patterns.keep(~gap | (inner & ~np.append(False, gap[:-1])))
