"""Finding expressions in one language of the corpus.

Text without spaces is searched character by character, so an expression is found however it and the corpus
were segmented. Occurrences that begin or end inside a token count only where there are no others, or where
the tokens are sentencepiece's, which pay no heed to word boundaries.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cached_property

import numpy as np

from mwegpu_kernels.arrays import GAP, UNKNOWN, Array, Focus, Ragged, offsets_of, owners, ragged
from mwegpu_kernels.backend import Backend
from mwegpu_kernels.host import suffixes
from mwegpu_kernels.host.chunks import split_chunks
from mwegpu_kernels.ops import Column, Ops

from ..corpus.encoder import expand
from ..corpus.text import Text
from ..language.folding import fold
from ..runtime import limits

_GAP_MARK = re.compile(r"\.{3,}|…+")


def gapped(chunk: str, units: Callable[[str], list[int]]) -> list[int]:
    """The units of the chunk's parts, with a GAP for each `...`."""
    return [unit for part in _GAP_MARK.split(chunk) for unit in (GAP, *units(part))][1:]


def tidied(patterns: Ragged) -> Ragged:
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


def focus_of(xp: Ops, corpus: Text, positions: Ragged, counts: Array) -> Focus:
    """positions: a row for each occurrence. counts: of each expression's rows."""
    groups, sentences = xp.put(offsets_of(counts)), xp.resident(corpus.side.offsets)
    pairs = xp.searchsorted(sentences, positions.values[positions.offsets[:-1]], "right") - 1
    visits = xp.owners(groups, len(pairs)) << 32 | pairs
    return Focus(groups, pairs, xp.arange(len(pairs)) - xp.searchsorted(visits, visits), *positions)


class Searcher:
    def __init__(self, corpus: Text, max_gap: int, backend: Backend) -> None:
        self.corpus, self._max_gap, self._xp, index = corpus, max_gap, backend.ops, corpus.index
        self._by_character = "characters.order" in corpus.arrays
        if self._by_character:
            index = suffixes.Index(*(corpus.arrays[f"characters.{name}"] for name in suffixes.Index._fields))
            self._max_gap = 2 * max_gap
        self._finder = backend.finder(index)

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
        return gapped(
            chunk,
            lambda part: [self._ids.get(self.corpus.key(own), UNKNOWN) for own, _ in tokenizer.split(part, segment)],
        )

    def patterns(self, expressions: list[str]) -> Ragged:
        chunks, distinct = split_chunks(expressions)
        return tidied(expand(chunks, ragged(map(self._units, distinct))))

    def count(self, patterns: Ragged) -> Array:
        """How many occurrences `find` will look at."""
        return self._finder.count(patterns, self._max_gap)

    def positions(self, patterns: Ragged, counts: Array) -> tuple[Ragged, Array]:
        """A row for each occurrence, in the back end's arrays; and how many each pattern has, on the host."""
        positions = self._finder.find(patterns, counts, self._max_gap)
        if self._by_character and counts.any():
            counts, positions = self._as_tokens(self._xp.put(offsets_of(counts)), positions)
        return positions, counts

    def find(self, patterns: Ragged, counts: Array) -> tuple[Focus, Array]:
        positions, counts = self.positions(patterns, counts)
        return focus_of(self._xp, self.corpus, positions, counts), counts

    def _as_tokens(self, groups: Column, units: Ragged) -> tuple[Array, Ragged]:
        xp = self._xp
        bounds = xp.resident(self.corpus.arrays["characters.offsets"])
        tokens = xp.searchsorted(bounds, units.values, "right") - 1
        first, last = units.offsets[:-1], units.offsets[1:] - 1
        kept = (bounds[tokens[first]] == units.values[first]) & (bounds[tokens[last] + 1] == units.values[last] + 1)
        kept |= "sentencepiece" in self.corpus.arrays
        whole = xp.offsets_of(kept)[groups]
        kept |= (whole[1:] == whole[:-1])[xp.owners(groups, len(kept))]
        counts = np.diff(xp.get(xp.offsets_of(kept)[groups])[0])

        rows = xp.owners(units.offsets, len(tokens))
        begins = xp.arange(len(tokens)) == first[rows]
        wanted = kept[rows] & (begins | (tokens != xp.concatenate([tokens[:1], tokens[:-1]])))
        starts = xp.offsets_of(wanted)[units.offsets]
        chosen = xp.chosen(kept, int(counts.sum()))
        return counts, xp.spans(
            tokens[xp.chosen(wanted)], starts[chosen], starts[chosen + 1] - starts[chosen], len(tokens)
        )
