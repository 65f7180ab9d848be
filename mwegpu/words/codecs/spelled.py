"""Raw text whose words are spellings, whatever their case."""

from __future__ import annotations

import re
from collections.abc import Mapping

from mwegpu_kernels.arrays import Array, Ragged
from mwegpu_kernels.backend import IndexSearch
from mwegpu_kernels.host import text
from mwegpu_kernels.lazy import cached_property
from mwegpu_kernels.ops import BackendArray
from mwegpu_kernels.search import spelling

from ...language.folding import fold
from ...language.grammar import Grammar, grammar_of
from ...language.spelling import Spelling
from ...language.tokenizers import HYPHENS, Tokenizer
from ..text import CHUNK, Text, Token, UnspacedRun, with_and_without_spaces

OF_TOKENIZER = ("sentencepiece", "segmenter", "word_rules")  # the names of its arrays

_GAP_MARK = re.compile(r"\.{3,}|…+")


class SpelledText(Text):
    def __init__(self, arrays: Mapping[str, Array], language: str | None, counts: Array | None = None) -> None:
        super().__init__(arrays, language, counts)
        pieces, segmenter, rules = (arrays[name].tobytes() if name in arrays else b"" for name in OF_TOKENIZER)
        self._tokenizer = Tokenizer(pieces or None, segmenter.decode() or None, rules.decode() or HYPHENS)
        self.kind, self.cuts_anywhere = "sentencepiece" if pieces else "words", bool(pieces)

    @cached_property
    def grammar(self) -> Grammar:  # type: ignore[override]
        return grammar_of(self.lemmatiser.language)

    @cached_property
    def spelling(self) -> Spelling:
        return Spelling(self.grammar)

    def split_spaced(self, line: str) -> list[Token]:
        return [Token(*token) for chunk in CHUNK.findall(line) for token in self._tokenizer.split(chunk)]

    def split(self, line: str) -> list[str]:
        return [token for chunk in CHUNK.findall(line) for token, _ in self._tokenizer.split(chunk)]

    def split_asked(self, chunk: str, gaps: bool) -> list[Token | None]:
        parts = _GAP_MARK.split(chunk) if gaps else [chunk]
        of_parts = (self._tokenizer.split(part, lambda run: [UnspacedRun(run)]) for part in parts)
        return [token for tokens in of_parts for token in (None, *map(Token._make, tokens))][1:]

    def segment(self, run: UnspacedRun) -> list[str]:
        return self._tokenizer.segment(run)

    def is_unspaced(self, word: str) -> bool:
        return self._tokenizer.segments(word)

    def key(self, token: str) -> str:
        """Where I is the capital of ı, a foreign word's may still be that of i."""
        if self.analysis is None:  # as in format 1
            return fold(token)
        key = self.spelling.exact(token)
        if not self.grammar.dotless_i or key in self.ids:
            return key
        return next((form for form in (fold(token), self.spelling.exact(token.upper())) if form in self.ids), key)

    def _codes_at(self, positions: Array) -> Array:
        return self.spellings.codes[positions]

    def _codes_of(self, written: Array) -> Array:
        return written

    def _bytes_of_codes(self) -> Ragged:
        return with_and_without_spaces(self.spellings.bytes)

    def spell(self, patterns: Ragged) -> Ragged:
        codes = spelling.commonest_forms(self.index, self.spellings.codes, self.spellings.commonest, patterns)
        return self.written(Ragged(codes, patterns.offsets))

    def commonest_spellings(self, search: IndexSearch, rows: BackendArray) -> BackendArray:
        return search.spell(self.spellings.codes, self.spellings.commonest, rows)

    def _headwords(self) -> Array:
        """Each word's code."""
        return self.spellings.commonest

    def spell_words(self) -> list[str]:
        """In lower case as it is most often spelled: `straße`, where its key is `strasse`."""
        return ["", *(word.lower() for word in text.decode(text.take(self._code_bytes, self._headwords()[1:])))]
