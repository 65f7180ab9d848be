"""One language of a corpus: its words, its sentences, and the way back from ids to spelling."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from mwegpu_kernels.arrays import GAP, UNKNOWN, Array, Ragged, Side, offsets_of, ragged, ranges
from mwegpu_kernels.host import spelling, suffixes, text
from mwegpu_kernels.host.chunks import split_chunks

from .encoder import expand
from .tokenizers import Tokenizer, fold

STEM_LETTERS = 5


class Text:
    def __init__(self, arrays: Mapping[str, Array], language: str | None) -> None:
        self.arrays, self.language = arrays, language
        self.words = Ragged(arrays["words.text"], arrays["words.offsets"])
        self.side = Side(arrays["tokens"], arrays["offsets"], self.words.rows)
        self.tokenizer = None
        if "forms" in arrays:
            self.tokenizer = Tokenizer(arrays["sentencepiece"].tobytes() if "sentencepiece" in arrays else None)

    @cached_property
    def vocabulary(self) -> list[str]:
        """Case-folded, unless the corpus was tokenised already. NULL is the empty string."""
        return text.decode(self.words)

    @cached_property
    def ids(self) -> dict[str, int]:
        return {word: number for number, word in enumerate(self.vocabulary)}

    @cached_property
    def index(self) -> suffixes.Index:
        if "index.order" not in self.arrays:
            return suffixes.build(self.side.tokens, self.side.size)
        return suffixes.Index(self.side.tokens, self.arrays["index.order"], self.arrays["index.starts"])

    @cached_property
    def counts(self) -> Array:
        starts = self.arrays.get("index.starts")
        return np.diff(suffixes.word_starts(self.side.tokens, self.side.size) if starts is None else starts)

    @property
    def classes(self) -> Array:
        """See `function_words`."""
        return self.arrays["classes"]

    @cached_property
    def stems(self) -> Array:
        """For each word, the most frequent word that starts with the same five letters."""
        if "stems" in self.arrays:
            return self.arrays["stems"]
        first: dict[str, int] = {}
        return np.array([first.setdefault(stem(word), number) for number, word in enumerate(self.vocabulary)], np.int32)

    def keys(self, chunk: str) -> list[str]:
        return [chunk] if self.tokenizer is None else [fold(token) for token, _ in self.tokenizer.split(chunk)]

    def encode(self, lines: list[str]) -> Ragged:
        """Sentences as word ids; a word that the corpus lacks is UNKNOWN."""
        chunks, distinct = split_chunks(lines)
        return expand(chunks, ragged([self.ids.get(key, UNKNOWN) for key in self.keys(chunk)] for chunk in distinct))

    @cached_property
    def _pieces(self) -> Ragged:
        """The text of each code (see `Encoder`). NULL's codes stand for a gap."""
        forms = self.words
        if self.tokenizer is not None:
            forms = Ragged(self.arrays["spellings.text"], self.arrays["spellings.offsets"])
        forms = Ragged(np.concatenate([np.frombuffer(b"...", np.uint8), forms.values]), np.append(0, forms.offsets[1:] + 3))
        spaces = Ragged(np.full(forms.rows, ord(" "), np.uint8), np.arange(2 * forms.rows + 1) // 2)
        return text.paste([spaces, text.take(forms, np.arange(2 * forms.rows) // 2)], ["", ""])

    def _render(self, codes: Array, offsets: Array) -> Ragged:
        codes[offsets[:-1][np.diff(offsets) > 0]] &= ~1
        return text.join(text.take(self._pieces, codes), offsets)

    def spell(self, patterns: Ragged) -> Ragged:
        """Word sequences in UTF-8, as the corpus most often spells them."""
        if self.tokenizer is None:
            codes = 2 * patterns.values + 1
        else:
            codes = spelling.commonest_forms(self.index, self.arrays["forms"], self.arrays["best_form"], patterns)
        return self._render(np.where(patterns.values == GAP, np.int32(1), codes), patterns.offsets)

    def spell_words(self) -> list[str]:
        """Each word in lower case as it is most often spelled, for tables: `straße`, where its key is `strasse`."""
        if self.tokenizer is None:
            return list(self.vocabulary)
        return ["", *(word.lower() for word in text.decode(text.take(self._pieces, self.arrays["best_form"][1:])))]

    def _codes(self, positions: Array) -> Array:
        return 2 * self.side.tokens[positions] + 1 if self.tokenizer is None else self.arrays["forms"][positions]

    def sentences(self, pairs: Array) -> list[str]:
        lengths = self.side.offsets[pairs + 1] - self.side.offsets[pairs] - 1
        codes = self._codes(ranges(self.side.offsets[pairs] + 1, lengths))
        return text.decode(self._render(codes, offsets_of(lengths)))

    def pieces(self, pair: int) -> list[str]:
        """The tokens of a sentence, each with the space that stands before it."""
        positions = np.arange(self.side.offsets[pair] + 1, self.side.offsets[pair + 1])
        return text.decode(text.take(self._pieces, self._codes(positions)))

    def pair_of(self, positions: Array) -> Array:
        return np.searchsorted(self.side.offsets, positions, "right") - 1


def stem(word: str) -> str:
    return word[:STEM_LETTERS].lower() if word[:1].isalpha() else word


def section(arrays: Mapping[str, Array], prefix: str) -> dict[str, Array]:
    return {name.removeprefix(f"{prefix}."): array for name, array in arrays.items() if name.startswith(f"{prefix}.")}


def prefixed(arrays: Mapping[str, Array], prefix: str) -> dict[str, Array]:
    return {f"{prefix}.{name}": array for name, array in arrays.items()}
