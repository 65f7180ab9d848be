"""One language of a corpus as numbers: its sentences of word ids, their index, and what is stored for each word."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from mwegpu_kernels.arrays import Array, Ragged, Side, offsets_of, ranges
from mwegpu_kernels.host import text
from mwegpu_kernels.host.postings import tally
from mwegpu_kernels.lazy import cached_property
from mwegpu_kernels.resources import Resources
from mwegpu_kernels.search import indexing, suffixes

from ..language.stems import first_of_stems


class IndexedText:
    def __init__(self, arrays: Mapping[str, Array], language: str | None, counts: Array | None = None) -> None:
        """counts: of each word, if they are known and there is no index yet."""
        self.arrays, self.language, self._counts = arrays, language, counts
        self.word_bytes = Ragged(arrays["words.text"], arrays["words.offsets"])  # `vocabulary` in UTF-8
        self.side = Side(arrays["tokens"], arrays["offsets"], self.word_bytes.rows)

    def add(self, arrays: Mapping[str, Array]) -> None:
        self.arrays = {**self.arrays, **arrays}

    @cached_property
    def vocabulary(self) -> list[str]:
        """Each word's key. NULL's is the empty string."""
        return text.decode(self.word_bytes)

    @cached_property
    def index(self) -> suffixes.Index:
        if "index.order" not in self.arrays:
            return indexing.build(self.side.tokens, self.side.size)
        return suffixes.Index(self.side.tokens, self.arrays["index.order"], self.arrays["index.starts"])

    @cached_property
    def counts(self) -> Array:
        if self._counts is not None:
            return self._counts
        if "index.starts" in self.arrays:
            return np.diff(self.arrays["index.starts"])
        return tally(self.side.size, self.side.tokens.__getitem__, len(self.side.tokens), Resources())

    @property
    def classes(self) -> Array:
        """See `function_words`."""
        return self.arrays["classes"]

    @cached_property
    def stems(self) -> Array:
        """For each word, the most frequent word with the same stem."""
        return self.arrays["stems"] if "stems" in self.arrays else np.array(first_of_stems(self.vocabulary), np.int32)

    @property
    def inflected(self) -> Array:
        """Whether a word looks like a form of another."""
        return self.arrays["inflected"]

    def spans(self, starts: Array, lengths: Array) -> Ragged:
        """The word ids of the sequences that stand there."""
        return Ragged(self.side.tokens[ranges(starts, lengths)], offsets_of(lengths))

    def pair_of(self, positions: Array) -> Array:
        return np.searchsorted(self.side.offsets, positions, "right") - 1
