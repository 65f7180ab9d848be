"""Finding expressions in one language of the corpus.

Text without spaces is searched character by character, so an expression is found however it and the corpus
were segmented. Occurrences that begin or end inside a token count only where there are no others, or where
the tokens are sentencepiece's, which pay no heed to word boundaries.
"""

from __future__ import annotations

import re
from functools import cached_property

import numpy as np

from mwegpu_kernels.arrays import GAP, UNKNOWN, Array, Focus, Ragged, offsets_of, owners, ragged
from mwegpu_kernels.host import suffixes
from mwegpu_kernels.host.chunks import split_chunks

from ..corpus.encoder import expand
from ..corpus.text import Text
from ..language.folding import fold
from ..runtime import limits

_GAP_MARK = re.compile(r"\.{3,}|…+")


class Searcher:
    def __init__(self, corpus: Text, max_gap: int) -> None:
        self.corpus, self._index, self._max_gap = corpus, corpus.index, max_gap
        self._by_character = "characters.order" in corpus.arrays
        if self._by_character:
            self._index = suffixes.Index(*(corpus.arrays[f"characters.{name}"] for name in suffixes.Index._fields))
            self._max_gap = 2 * max_gap

    @cached_property
    def _ids(self) -> dict[str, int]:
        if not self._by_character:
            return self.corpus.ids
        codes = self.corpus.arrays["characters.codes"].tolist()
        return self.corpus.ids | {chr(code): number for number, code in enumerate(codes, self.corpus.side.size)}

    def _units(self, chunk: str) -> list[int]:
        tokenizer = self.corpus.tokenizer
        if tokenizer is None:
            return [GAP if chunk == "..." else self._ids.get(chunk, UNKNOWN)]
        segment = (lambda run: list(fold(run))) if self._by_character else None
        units: list[int] = []
        for part in _GAP_MARK.split(chunk):
            units += [
                GAP,
                *(self._ids.get(fold(token), UNKNOWN) for token, _ in tokenizer.split(part, segment)),
            ]
        return units[1:]

    def patterns(self, expressions: list[str]) -> Ragged:
        """Gaps at an edge go, and gaps side by side are one. An expression over the limit becomes empty."""
        chunks, distinct = split_chunks(expressions)
        patterns = expand(chunks, ragged(map(self._units, distinct)))
        too_long = patterns.lengths() > limits.EXPRESSION_TOKENS
        if too_long.any():
            patterns = patterns.keep(np.repeat(~too_long, patterns.lengths()))
        gap = patterns.values == GAP
        if not gap.any():
            return patterns
        rows, words = owners(patterns.offsets), offsets_of(~gap)
        inner = (words[:-1] > words[patterns.offsets[rows]]) & (words[:-1] < words[patterns.offsets[rows + 1]])
        return patterns.keep(~gap | (inner & ~np.append(False, gap[:-1])))

    def count(self, patterns: Ragged) -> Array:
        """How many occurrences `find` will look at."""
        return suffixes.count(self._index, patterns, self._max_gap)

    def find(self, patterns: Ragged, counts: Array | None = None) -> Focus:
        counts = self.count(patterns) if counts is None else counts
        found = suffixes.locate(self._index, patterns, counts, self._max_gap)
        positions = suffixes.word_positions(self._index.tokens, patterns, found, self._max_gap)
        groups = found.offsets
        if self._by_character:
            groups, positions = self._as_tokens(groups, positions)
        pairs = self.corpus.pair_of(positions.values[positions.offsets[:-1]])
        number = np.arange(len(pairs))
        fresh = np.append(True, (np.diff(pairs) != 0) | (np.diff(owners(groups)) != 0))[: len(pairs)]
        return Focus(groups, pairs, number - np.maximum.accumulate(np.where(fresh, number, 0)), *positions)

    def _as_tokens(self, groups: Array, units: Ragged) -> tuple[Array, Ragged]:
        bounds = self.corpus.arrays["characters.offsets"]
        tokens = np.searchsorted(bounds, units.values, "right") - 1
        first, last = units.offsets[:-1], units.offsets[1:] - 1
        kept = (bounds[tokens[first]] == units.values[first]) & (bounds[tokens[last] + 1] == units.values[last] + 1)
        if "sentencepiece" in self.corpus.arrays:
            kept[:] = True
        kept |= np.repeat(np.diff(offsets_of(kept)[groups]) == 0, np.diff(groups))
        distinct = np.diff(tokens, prepend=-1) != 0
        distinct[first] = True
        return offsets_of(kept)[groups], Ragged(tokens, units.offsets).keep(distinct).take(np.flatnonzero(kept))
