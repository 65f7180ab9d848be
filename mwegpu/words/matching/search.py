"""Finding expressions in one language of the corpus.

Text without spaces is searched character by character, so an expression is found however it and the corpus
were segmented. Occurrences that begin or end inside a token count only where there are no others, or where
the tokens are sentencepiece's, which pay no heed to word boundaries.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from mwegpu_kernels.arrays import UNKNOWN, Array, Focus, Ragged, offsets_of
from mwegpu_kernels.backend import Backend
from mwegpu_kernels.lazy import cached_property
from mwegpu_kernels.ops import BackendArray, Ops
from mwegpu_kernels.search import suffixes

from ...language.folding import fold
from ..forms import Characters
from ..text import Text, Token, UnspacedRun
from .moving import ANY_WIDTH
from .tokens import REMEMBERED, ExpressionSplitter, Tokens


def focus_of(xp: Ops, corpus: Text, positions: Ragged, counts: Array) -> Focus:
    """positions: a row for each occurrence. counts: of each expression's rows."""
    groups, sentences = xp.put(offsets_of(counts)), xp.resident(corpus.side.offsets)
    pairs = xp.searchsorted(sentences, positions.values[positions.offsets[:-1]], "right") - 1
    visits = xp.owners(groups, len(pairs)) << 32 | pairs
    return Focus(groups, pairs, xp.arange(len(pairs)) - xp.searchsorted(visits, visits), *positions)


class Searcher:
    def __init__(
        self, corpus: Text, max_gap: int, backend: Backend, gaps: bool = True, whole_tokens: bool = False
    ) -> None:
        """whole_tokens: no occurrence may begin or end inside one."""
        self._whole_tokens = whole_tokens
        self.corpus, self._max_gap, self._xp, index = corpus, max_gap, backend.ops, corpus.index
        self._characters = characters = corpus.characters
        if characters:
            index, self._max_gap = suffixes.Index(characters.tokens, characters.order, characters.starts), 2 * max_gap
        self._search, self.splitter = backend.index_search(index), ExpressionSplitter(corpus, gaps)
        self._units = lru_cache(REMEMBERED)(self._units_of)

    @cached_property
    def _ids(self) -> dict[str, int]:
        code_points = self._characters.code_points.tolist() if self._characters else []
        letters = {chr(code): number for number, code in enumerate(code_points, self.corpus.side.size)}
        return self.corpus.ids | letters if letters else self.corpus.ids

    def _units_of(self, token: Token) -> list[int]:
        corpus, parts = self.corpus, [token.text]
        if isinstance(token.text, UnspacedRun):
            parts = list(fold(token.text)) if self._characters else corpus.segment(token.text)
        return [self._ids.get(corpus.key(part), UNKNOWN) for part in parts]

    def patterns_of(self, tokens: Tokens) -> Ragged:
        return tokens.as_units(self._units)

    def patterns(self, expressions: list[str]) -> Ragged:
        return self.patterns_of(self.splitter.split(expressions))

    def _gap_within(self, reach: int) -> int:
        return self._max_gap if reach == ANY_WIDTH else min(reach, self._max_gap)

    def count(self, patterns: Ragged, reach: int = ANY_WIDTH) -> Array:
        """How many occurrences `find` will look at. reach: the most words that any of their gaps needs to hold."""
        return self._search.count(patterns, self._gap_within(reach))

    def positions(self, patterns: Ragged, counts: Array, reach: int = ANY_WIDTH) -> tuple[Ragged, Array]:
        """A row for each occurrence, in the back end's arrays; and how many each pattern has, on the host."""
        positions = self._search.find(patterns, counts, self._gap_within(reach))
        if self._characters and counts.any():
            counts, positions = self._as_tokens(self._characters, self._xp.put(offsets_of(counts)), positions)
        return positions, counts

    def find(self, patterns: Ragged, counts: Array) -> tuple[Focus, Array]:
        positions, counts = self.positions(patterns, counts)
        return focus_of(self._xp, self.corpus, positions, counts), counts

    def _as_tokens(self, characters: Characters, groups: BackendArray, units: Ragged) -> tuple[Array, Ragged]:
        xp = self._xp
        bounds = xp.resident(characters.offsets)
        tokens = xp.searchsorted(bounds, units.values, "right") - 1
        first, last = units.offsets[:-1], units.offsets[1:] - 1
        kept = (bounds[tokens[first]] == units.values[first]) & (bounds[tokens[last] + 1] == units.values[last] + 1)
        if not self._whole_tokens:
            whole = xp.offsets_of(kept)[groups]
            kept |= (whole[1:] == whole[:-1])[xp.owners(groups, len(kept))] | self.corpus.cuts_anywhere
        counts = np.diff(xp.get(xp.offsets_of(kept)[groups])[0])

        rows = xp.owners(units.offsets, len(tokens))
        begins = xp.arange(len(tokens)) == first[rows]
        wanted = kept[rows] & (begins | (tokens != xp.concatenate([tokens[:1], tokens[:-1]])))
        starts = xp.offsets_of(wanted)[units.offsets]
        chosen = xp.chosen(kept, int(counts.sum()))
        return counts, xp.spans(
            tokens[xp.chosen(wanted)], starts[chosen], starts[chosen + 1] - starts[chosen], len(tokens)
        )
