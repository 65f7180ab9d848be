"""Turning one language's sentences into the arrays of a `Text`."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from mwegpu_kernels.arrays import NULL, Array, Ragged, Side, offsets_of, ragged
from mwegpu_kernels.host import text
from mwegpu_kernels.host.chunks import split_chunks

from ..language.folding import fold
from ..language.tokenizers import Tokenizer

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


class Encoder:
    """A token is coded as 2 * its form's number, plus 1 after a space. A form is a word as it is spelled."""

    def __init__(self, tokenizer: Tokenizer | None, empty: Callable[..., Array] = np.empty) -> None:
        """tokenizer: None for text that is tokenised already."""
        self.tokenizer, self._empty = tokenizer, empty
        self._forms: dict[str, int] = {"": NULL}
        self._chunks: dict[str, list[int]] = {}
        self._blocks: list[Array] = []
        self._lengths: list[Array] = []

    def encode(self, lines: list[str]) -> Ragged:
        chunks, distinct = split_chunks(lines)
        if self.tokenizer is None:
            forms = self._forms
            numbers = np.array([forms.setdefault(chunk, len(forms)) for chunk in distinct], np.int32)
            return Ragged((2 * numbers + 1)[chunks.values], chunks.offsets)
        return expand(
            chunks,
            ragged(self._chunks.get(chunk) or self._split(chunk, self.tokenizer) for chunk in distinct),
        )

    def _split(self, chunk: str, tokenizer: Tokenizer) -> list[int]:
        forms = self._forms
        codes = [2 * forms.setdefault(token, len(forms)) + spaced for token, spaced in tokenizer.split(chunk)]
        if len(chunk) <= (_CACHED_CHUNK if chunk[0] < "\u0e00" else 4):
            self._chunks[chunk] = codes
        return codes

    def append(self, sentences: Ragged, kept: Array) -> None:
        side = as_side(sentences, kept)
        self._blocks.append(side.tokens[:-1])
        self._lengths.append(side.lengths())

    def finish(self) -> dict[str, Array]:
        """Words are numbered from 1 by falling frequency, then by spelling, so the order of reading is of no
        account.
        """
        spellings = list(self._forms)
        counts = sum(np.bincount(block >> 1, minlength=len(spellings)) for block in self._blocks)
        frequency: list[int] = np.asarray(counts).tolist()
        used = [form for form in range(1, len(spellings)) if frequency[form]]
        used.sort(key=spellings.__getitem__)
        used.sort(key=frequency.__getitem__, reverse=True)
        keys = [spellings[form] if self.tokenizer is None else fold(spellings[form]) for form in used]
        totals: dict[str, int] = {}
        for key, form in zip(keys, used, strict=True):
            totals[key] = totals.get(key, 0) + frequency[form]
        words = ["", *sorted(sorted(totals), key=totals.__getitem__, reverse=True)]
        ids = {word: number for number, word in enumerate(words)}
        word_of = np.zeros(2 * len(spellings), np.int32)
        word_of.reshape(-1, 2)[used] = np.array([ids[key] for key in keys], np.int32)[:, None]

        arrays = {"offsets": offsets_of(np.concatenate(self._lengths) + 1), "tokens": self._recode(word_of)}
        arrays["words.text"], arrays["words.offsets"] = text.encode(words)
        if self.tokenizer is not None:
            code_of = np.zeros((len(spellings), 2), np.int32)
            code_of[used] = np.arange(2, 2 * len(used) + 2).reshape(-1, 2)
            arrays["forms"] = self._recode(code_of.reshape(-1))
            first = np.unique(word_of[::2][used], return_index=True)[1]
            arrays["best_form"] = np.concatenate([[0], 2 * first + 2]).astype(np.int32)
            arrays["spellings.text"], arrays["spellings.offsets"] = text.encode(
                ["", *(spellings[form] for form in used)]
            )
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
