"""Turning one language's sentences into codes, a passage at a time, and collecting the passages."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mwegpu_kernels.arrays import NULL, Array, Ragged, Side, concatenate, offsets_of, ragged
from mwegpu_kernels.host import text
from mwegpu_kernels.host.chunks import split_bytes
from mwegpu_kernels.host.numbering import Numbering, grown
from mwegpu_kernels.resources import Resources, Spool

from ..language.subwords import Subwords
from ..language.tokenizers import Tokenizer
from .codes import both_codes

_CACHED_BYTES = 2**23  # of chunks; text without spaces has few that come again


def expand(chunks: Ragged, tokens: Ragged) -> Ragged:
    """Each line's chunks replaced by their tokens."""
    if len(tokens.values) == tokens.rows and tokens.lengths().all():
        return Ragged(tokens.values[chunks.values], chunks.offsets)
    return text.join(text.take(tokens, chunks.values), chunks.offsets)


def as_side(sentences: Ragged, kept: Array, size: int = 0) -> Side:
    """The sentences that are not `kept` become empty."""
    if not kept.all():
        sentences = sentences.keep(np.repeat(kept, sentences.lengths()))
    return Side(
        np.insert(sentences.values, sentences.offsets, NULL),
        sentences.offsets + np.arange(len(kept) + 1),
        size,
    )


def _numbering_with_null() -> Numbering:
    forms = Numbering()
    forms(text.encode([""]))
    return forms


class Encoded(NamedTuple):
    """One side of a passage, with forms of its own."""

    forms: Ragged  # UTF-8
    counts: Array  # [forms, 2]: of each code
    codes: Array  # each sentence starts with NULL
    offsets: Array


class ChunkEncoder(threading.local):
    """It tokenises a chunk, the text between two spaces, when it first sees it. Each thread has its own memory."""

    def __init__(self, tokenizer: Tokenizer | None, subwords: Subwords | None = None) -> None:
        """tokenizer: None for text that is tokenised already, or by `subwords`."""
        self._tokenizer, self._subwords = tokenizer, subwords
        self._forget()

    def _forget(self) -> None:
        self._chunks, self._forms, self._chunk_codes = Numbering(), _numbering_with_null(), ragged([])

    def encode(self, lines: list[str]) -> Ragged:
        if len(self._chunks.strings.values) + len(self._forms.strings.values) > _CACHED_BYTES:
            self._forget()
        chunks, distinct = split_bytes(lines if self._subwords is None else self._subwords.split_lines(lines))
        if self._tokenizer is None:
            return Ragged((2 * self._forms(distinct) + 1)[chunks.values], chunks.offsets)
        known, numbers = self._chunks.size, self._chunks(distinct)
        new = text.decode(self._chunks.strings.slice(known, self._chunks.size))
        self._chunk_codes = concatenate([self._chunk_codes, self._tokenized(self._tokenizer, new)])
        return expand(chunks, text.take(self._chunk_codes, numbers))

    def _tokenized(self, tokenizer: Tokenizer, chunks: list[str]) -> Ragged:
        split = list(map(tokenizer.split, chunks))
        forms = self._forms(text.encode([form for tokens in split for form, _ in tokens]))
        spaced = np.array([spaced for tokens in split for _, spaced in tokens], np.int32)
        return Ragged(2 * forms + spaced, offsets_of(np.fromiter(map(len, split), np.int64, len(split))))

    def pack(self, sentences: Ragged, kept: Array) -> Encoded:
        """sentences: the last result of `encode`."""
        side = as_side(sentences, kept)
        counts = np.bincount(side.tokens[:-1], minlength=2 * self._forms.size).reshape(-1, 2)
        used = np.flatnonzero(counts[:, 0] + counts[:, 1])
        codes = np.zeros(counts.shape, np.int32)
        codes[used] = np.arange(2 * len(used)).reshape(-1, 2)
        return Encoded(text.take(self._forms.strings, used), counts[used], codes.take(side.tokens[:-1]), side.offsets)


class FormCounts:
    """The forms of a text as they come, each with the counts of its two codes."""

    def __init__(self) -> None:
        self._numbering, self._counts = _numbering_with_null(), np.zeros((1, 2), np.int64)

    @property
    def forms(self) -> Ragged:
        return self._numbering.strings

    @property
    def counts(self) -> Array:
        return self._counts[: self._numbering.size]

    def add(self, forms: Ragged, counts: Array) -> Array:
        """Those of a part of the text. Returns each of the part's codes as one of the whole's."""
        codes = both_codes(self._numbering(forms))
        self._counts = grown(self._counts, self._numbering.size)
        np.add.at(self._counts.reshape(-1), codes, counts.reshape(-1))
        return codes


class Collector(FormCounts):
    """One side of a corpus, or of a rank's share, with its forms numbered in the order of reading."""

    def __init__(self, resources: Resources) -> None:
        super().__init__()
        self.codes, self.starts = Spool(resources, np.int32), Spool(resources, np.int64)  # of the sentences

    def append(self, encoded: Encoded) -> Callable[[], object]:
        """Returns the copying of its codes, which any thread may do."""
        self.starts.append(encoded.offsets[:-1] + self.codes.length)
        recode, out = self.add(encoded.forms, encoded.counts), self.codes.extend(len(encoded.codes))
        return lambda: recode.take(encoded.codes, out=out, mode="clip")
