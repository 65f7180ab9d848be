"""One language of a corpus: its words, its sentences, and the way back from ids to spelling."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from mwegpu_kernels.arrays import GAP, Array, Ragged, Side, offsets_of, ragged, ranges
from mwegpu_kernels.groups import paired
from mwegpu_kernels.host import text
from mwegpu_kernels.host.chunks import split_chunks
from mwegpu_kernels.host.postings import tally
from mwegpu_kernels.lazy import cached_property
from mwegpu_kernels.resources import Resources
from mwegpu_kernels.search import indexing, spelling, suffixes
from mwegpu_kernels.threads import blocks

from ..language.folding import fold
from ..language.morphology import AS_CITED
from ..language.stems import first_of_stems, stem
from ..language.subwords import WORD_START, Subwords
from ..language.tokenizers import HYPHENS, Tokenizer
from ..runtime.store import section
from .encoder import as_side, expand
from .lookup import Lookup
from .numbering import numbered
from .separable import Clauses, among, find_splits

_REMEMBERED = 2**17  # chunks of new text
_OF_TOKENIZER = ("sentencepiece", "segmenter", "word_rules")
_CHUNK = re.compile("[^ \t\r\n]+")


class Text:
    def __init__(self, arrays: Mapping[str, Array], language: str | None, counts: Array | None = None) -> None:
        """counts: of each word, if they are known and there is no index yet."""
        self.arrays, self.language, self._counts = arrays, language, counts
        self.words = Ragged(arrays["words.text"], arrays["words.offsets"])
        self.side = Side(arrays["tokens"], arrays["offsets"], self.words.rows)
        self.tokenizer, self.pooled = None, "form.roles" in arrays  # see `pooling`
        if "forms" in arrays:
            pieces, segmenter, rules = (self._bytes(name) for name in _OF_TOKENIZER)
            self.tokenizer = Tokenizer(pieces or None, segmenter.decode() or None, rules.decode() or HYPHENS)
        self.subwords = Subwords(self._bytes("subwords")) if "subwords" in arrays else None  # then it has no tokenizer
        self.analysis: dict[str, Any] = json.loads(self._bytes("analysis") or "{}")  # its lemmatiser and segmenter

    def add(self, arrays: Mapping[str, Array]) -> None:
        self.arrays = {**self.arrays, **arrays}
        if "exact" in vars(self) and self.pooled:
            self.exact.add(section(arrays, "exact"))

    def _bytes(self, name: str) -> bytes:
        return self.arrays[name].tobytes() if name in self.arrays else b""

    @cached_property
    def lookup(self) -> Lookup:
        """Of a text with an analysis."""
        return Lookup(self.arrays, self.analysis)

    @cached_property
    def exact(self) -> Text:
        """The same text, in which every spelling is a word of its own, whatever its case."""
        if not self.pooled:
            return self
        shared = ("offsets", "forms", "spellings.text", "spellings.offsets", *_OF_TOKENIZER, "analysis")
        arrays = {name: self.arrays[name] for name in shared if name in self.arrays}
        exact = Text(arrays | section(self.arrays, "exact"), self.language)
        exact.lookup = self.lookup
        return exact

    @cached_property
    def vocabulary(self) -> list[str]:
        """Case-folded, and lemmas if it is pooled; but as they are if it was tokenised. NULL is the empty string."""
        return text.decode(self.words)

    @cached_property
    def ids(self) -> dict[str, int]:
        """Of the vocabulary, and of the other forms of its words."""
        if not self.pooled:
            return self.lookup.exact_ids if self.analysis else numbered(self.vocabulary)
        codes = self.arrays["exact.best_form"]
        words = np.where(
            self.arrays["form.word"][codes + 1] > 0, *(self.arrays["form.word"][codes + bit] for bit in (1, 0))
        )
        return (
            dict(zip(self.lookup.exact_ids, words.tolist(), strict=True)) | self.lookup.ids | numbered(self.vocabulary)
        )

    def key(self, token: str) -> str:
        """Under which its spelling is known."""
        return self.lookup.key(token) if self.analysis else token if self.tokenizer is None else fold(token)

    @cached_property
    def index(self) -> suffixes.Index:
        if "index.order" not in self.arrays:
            return indexing.build(self.side.tokens, self.side.size)
        return suffixes.Index(self.side.tokens, self.arrays["index.order"], self.arrays["index.starts"])

    @cached_property
    def counts(self) -> Array:
        if self._counts is not None:
            return self._counts
        starts, tokens = self.arrays.get("index.starts"), self.side.tokens
        return (
            tally(self.side.size, tokens.__getitem__, len(tokens), Resources()) if starts is None else np.diff(starts)
        )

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

    def split(self, line: str) -> list[str]:
        """New text as tokens, spelled as they are there."""
        chunks: list[str] = _CHUNK.findall(line if self.subwords is None else self.subwords.split_lines([line])[0])
        return (
            chunks
            if self.tokenizer is None
            else [token for chunk in chunks for token, _ in self.tokenizer.split(chunk)]
        )

    def keys(self, line: str) -> list[str]:
        """New text as entries of `vocabulary`, where it has them."""
        if not (self.pooled and self.tokenizer):
            return list(map(self.key, self.split(line)))
        tokens = [token for chunk in _CHUNK.findall(line) for token in self.tokenizer.split(chunk)]
        words = (self.lookup.find(*token).word for token in tokens)
        return [
            self.vocabulary[word] if word > 0 else self.key(token[0]) for word, token in zip(words, tokens, strict=True)
        ]

    @cached_property
    def _by_stem(self) -> dict[str, int]:
        return {stem(self.vocabulary[number]): number for number in np.unique(self.stems).tolist()}

    def _ids_of(self, chunk: str) -> list[int]:
        if self.subwords is not None:
            return [self.ids.get(chunk, self.side.size)]
        return [self.ids.get(key) or self._by_stem.get(stem(key), self.side.size) for key in self.keys(chunk)]

    @cached_property
    def _remembered_ids(self) -> Callable[[str], list[int]]:
        return lru_cache(_REMEMBERED)(self._ids_of)

    def encode(self, lines: list[str]) -> Ragged:
        """New sentences as word ids. An unknown word stands as the commonest with its stem, or else as `side.size`."""
        chunks, distinct = split_chunks(lines if self.subwords is None else self.subwords.split_lines(lines))
        sentences = expand(chunks, ragged(map(self._remembered_ids, distinct)))
        return self._rejoined(sentences) if len(self.arrays.get("splits.verbs", ())) else sentences

    @cached_property
    def _separable(self) -> tuple[Array, Array]:
        """The `paired` verbs and particles that the corpus has apart, and the words that they are then."""
        keys, words = np.zeros(0, np.int64), np.zeros((2, 0), np.int32)
        for block in blocks(len(self.arrays["splits.verbs"])):
            places = np.stack([self.arrays["splits.verbs"][block], self.arrays["splits.particles"][block]])
            more = paired(*self.arrays["form.word"][self.arrays["forms"][places]])
            keys, first = np.unique(np.append(keys, more), return_index=True)
            words = np.append(words, self.side.tokens[places], 1)[:, first]
        return keys, words

    @cached_property
    def _clauses(self) -> Clauses:
        return Clauses.of(numbered(self.vocabulary), self.ids, self.lookup.grammar)

    def _rejoined(self, sentences: Ragged) -> Ragged:
        (keys, joined), tokens = self._separable, as_side(sentences, np.ones(sentences.rows, np.bool_)).tokens
        at = np.stack(find_splits(tokens, tokens > 0, self._clauses, among(keys)))
        tokens[at] = joined[:, np.searchsorted(keys, paired(*tokens[at]))]
        return Ragged(tokens[tokens > 0], sentences.offsets)

    @cached_property
    def _pieces(self) -> Ragged:
        """The text of each code (see `corpus.encoder`). NULL's codes stand for a gap."""
        if self.subwords is not None:  # a piece says itself whether a space stands before it
            spaced = [piece.replace(WORD_START, " ") for piece in (f"{WORD_START}...", *self.vocabulary[1:])]
            return text.encode([spelling for piece in spaced for spelling in (piece.removeprefix(" "), piece)])
        forms = self.words
        if self.tokenizer is not None:
            forms = Ragged(self.arrays["spellings.text"], self.arrays["spellings.offsets"])
        forms = Ragged(
            np.concatenate([np.frombuffer(b"...", np.uint8), forms.values]),
            np.append(0, forms.offsets[1:] + 3),
        )
        spaces = Ragged(np.full(forms.rows, ord(" "), np.uint8), np.arange(2 * forms.rows + 1) // 2)
        return text.paste([spaces, text.take(forms, np.arange(2 * forms.rows) // 2)], ["", ""])

    def _tokens(self, codes: Array, offsets: Array) -> Ragged:
        codes[offsets[:-1][np.diff(offsets) > 0]] &= ~1
        return text.take(self._pieces, codes)

    def spell(self, patterns: Ragged) -> Ragged:
        """Word sequences in UTF-8, as the corpus most often spells them."""
        if self.tokenizer is None:
            return self.written(patterns)
        codes = spelling.commonest_forms(self.index, self.arrays["forms"], self.arrays["best_form"], patterns)
        return self.written(Ragged(codes, patterns.offsets))

    def written(self, codes: Ragged) -> Ragged:
        """Rows of forms in UTF-8; of words, where the text was tokenised already."""
        forms = 2 * codes.values + 1 if self.tokenizer is None else codes.values
        return text.join(self._tokens(np.where(codes.values == GAP, np.int32(1), forms), codes.offsets), codes.offsets)

    def spell_words(self) -> list[str]:
        """Each word in lower case as it is most often spelled, for tables: `straße`, where its key is `strasse`."""
        if self.tokenizer is None:
            return list(self.vocabulary)
        codes = self.arrays["best_form"][1:]
        if self.pooled:  # as a dictionary has it
            cited = self.arrays["form.stand_ins"][:, AS_CITED]
            spellings = np.where(codes >> 1 < len(cited), cited[(codes >> 1).clip(max=len(cited) - 1)], codes >> 1)
            codes = 2 * np.where(self.arrays["word.infinitive"][1:] > 0, self.arrays["word.infinitive"][1:], spellings)
        return ["", *(word.lower() for word in text.decode(text.take(self._pieces, codes)))]

    def spelled(self, positions: Array, offsets: Array) -> Ragged:
        """The tokens at `positions` as they stand there, each with its space unless it starts a row of `offsets`."""
        return self._tokens(
            2 * self.side.tokens[positions] + 1 if self.tokenizer is None else self.arrays["forms"][positions],
            offsets,
        )

    def tokenized(self, start: int, stop: int) -> Ragged:
        """A range of sentences, with one space between tokens."""
        side = self.side.slice(start, stop)
        positions = self.side.offsets[start] + np.flatnonzero(side.tokens)
        return text.join(
            self.spelled(positions, np.arange(len(positions) + 1))
            if self.subwords is None
            else text.take(self.words, self.side.tokens[positions]),
            side.offsets - np.arange(len(side.offsets)),
            " ",
        )

    def sentences(self, pairs: Array) -> list[str]:
        """As they are spelled. A negative number gives an empty one."""
        offsets = self.side.offsets
        lengths = (offsets[pairs + 1] - offsets[pairs] - 1) * (pairs >= 0)
        rows = offsets_of(lengths)
        return text.decode(text.join(self.spelled(ranges(offsets[pairs] + 1, lengths), rows), rows))

    def tokens(self, pair: int) -> list[str]:
        return _CHUNK.findall(text.decode(self.tokenized(pair, pair + 1))[0])

    def spans(self, starts: Array, lengths: Array) -> Ragged:
        """The word ids of the sequences that stand there."""
        return Ragged(self.side.tokens[ranges(starts, lengths)], offsets_of(lengths))

    def pair_of(self, positions: Array) -> Array:
        return np.searchsorted(self.side.offsets, positions, "right") - 1
