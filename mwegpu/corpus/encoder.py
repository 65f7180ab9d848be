"""Turning one language's sentences into the arrays of a `Text`."""

from __future__ import annotations

from collections.abc import Callable
from itertools import count, repeat

import numpy as np

from mwegpu_kernels.arrays import NULL, Array, Ragged, Side, concatenate, offsets_of, ragged
from mwegpu_kernels.host import text

from ..language.folding import fold
from ..language.tokenizers import Tokenizer
from ..language.worker import Split
from .helpers import Helpers

_CACHED_CHUNK = 40  # characters; a longer chunk is a clause without spaces, and seldom comes again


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


def by_frequency(spellings: list[str], counts: Array) -> Array:
    """The numbers of those that occur, without NULL, by falling count and then by spelling."""
    order = np.array(sorted((np.flatnonzero(counts[1:]) + 1).tolist(), key=spellings.__getitem__), np.int64)
    return order[np.argsort(-counts[order], kind="stable")]


class Encoder:
    """A token is coded as 2 * its form's number, plus 1 after a space. A form is a word as it is spelled."""

    def __init__(self, tokenizer: Tokenizer | None, empty: Callable[..., Array] = np.empty) -> None:
        """tokenizer: None for text that is tokenised already."""
        self.tokenizer, self._empty = tokenizer, empty
        self._forms: dict[str, int] = {"": NULL}
        self._chunks: dict[str, int] = {}  # each known chunk's row of `_tokens`
        self._tokens = ragged([])
        self._blocks: list[Array] = []
        self._lengths: list[Array] = []

    def encode(self, chunks: Ragged, distinct: list[str], helpers: Helpers) -> Ragged:
        """chunks, distinct: as `split_chunks` gives them."""
        if self.tokenizer is None:
            return Ragged((2 * self._numbers(distinct) + 1)[chunks.values], chunks.offsets)
        rows = np.fromiter(map(self._chunks.get, distinct, repeat(-1)), np.int64, len(distinct))
        new = [distinct[at] for at in np.flatnonzero(rows < 0).tolist()]
        rows[rows < 0] = self._tokens.rows + np.arange(len(new))
        tokens = concatenate([self._tokens, *map(self._coded, helpers.split(self.tokenizer, new))])
        kept = [
            at
            for at, chunk in enumerate(new)
            if len(chunk) <= (4 if "\u0e00" <= chunk[0] < "\uac00" else _CACHED_CHUNK)
        ]
        known = self._tokens.rows
        self._chunks.update(zip((new[at] for at in kept), count(known)))
        self._tokens = concatenate([self._tokens, text.take(tokens, known + np.array(kept, np.int64))])
        return expand(chunks, text.take(tokens, rows))

    def _numbers(self, spellings: list[str]) -> Array:
        forms = self._forms
        return np.array([forms.setdefault(spelling, len(forms)) for spelling in spellings], np.int32)

    def _coded(self, split: Split) -> Ragged:
        codes = np.array(split.codes, np.int32)
        return Ragged(
            2 * self._numbers(split.forms)[codes >> 1] + (codes & 1), offsets_of(np.array(split.lengths, np.int64))
        )

    def append(self, sentences: Ragged, kept: Array) -> None:
        side = as_side(sentences, kept)
        self._blocks.append(side.tokens[:-1])
        self._lengths.append(side.lengths())

    def finish(self) -> dict[str, Array]:
        """Words are numbered from 1 by falling frequency, then by spelling, so the order of reading is of no
        account.
        """
        spellings = list(self._forms)
        counts = np.sum([np.bincount(block, minlength=2 * len(spellings)) for block in self._blocks], 0)
        counts = counts[::2] + counts[1::2]
        used = by_frequency(spellings, counts)
        forms = [spellings[form] for form in used.tolist()]
        words, word_of = ["", *forms], np.zeros(2 * len(spellings), np.int32)
        if self.tokenizer is None:
            ids = np.arange(1, len(words))
        else:
            keys = {"": NULL}
            numbers = np.array([keys.setdefault(fold(form), len(keys)) for form in forms], np.int64)
            order = np.append(NULL, by_frequency(list(keys), np.bincount(numbers, counts[used], len(keys))))
            words, ids = list(map(list(keys).__getitem__, order.tolist())), np.argsort(order)[numbers]
        word_of.reshape(-1, 2)[used] = ids[:, None]

        arrays = {"offsets": offsets_of(np.concatenate(self._lengths) + 1), "tokens": self._recode(word_of)}
        arrays["words.text"], arrays["words.offsets"] = text.encode(words)
        if self.tokenizer is not None:
            code_of = np.zeros((len(spellings), 2), np.int32)
            code_of[used] = np.arange(2, 2 * len(used) + 2).reshape(-1, 2)
            arrays["forms"] = self._recode(code_of.reshape(-1))
            first = np.unique(word_of[::2][used], return_index=True)[1]
            arrays["best_form"] = np.concatenate([[0], 2 * first + 2]).astype(np.int32)
            arrays["spellings.text"], arrays["spellings.offsets"] = text.encode(["", *forms])
            arrays["segmenter"] = text.encode([self.tokenizer.segmenter or ""]).values
            if self.tokenizer.pieces:
                arrays["sentencepiece"] = np.frombuffer(self.tokenizer.pieces, np.uint8)
        self._blocks.clear()
        return arrays

    def _recode(self, codes: Array) -> Array:
        out, at = self._empty(sum(map(len, self._blocks)) + 1, np.int32), 0
        for block in self._blocks:
            out[at : at + len(block)] = codes[block]
            at += len(block)
        out[-1] = NULL
        return out
