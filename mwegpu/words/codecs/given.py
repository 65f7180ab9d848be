"""Text that came in tokens. It is split at spaces, and nothing is changed."""

from __future__ import annotations

from mwegpu_kernels.arrays import Array, Ragged
from mwegpu_kernels.backend import IndexSearch
from mwegpu_kernels.ops import BackendArray

from ...corpus.codes import code_of
from ...corpus.reader import PRETOKENIZED
from ..text import CHUNK, GAP_MARK, Text, Token, with_and_without_spaces


class GivenText(Text):
    kind = PRETOKENIZED
    is_verbatim = is_cut_already = True

    def split(self, line: str) -> list[str]:
        return CHUNK.findall(self.prepared([line])[0])

    def split_spaced(self, line: str) -> list[Token]:
        return [Token(token, spaced=True) for token in self.split(line)]

    def split_asked(self, chunk: str, gaps: bool) -> list[Token | None]:
        return [None if gaps and chunk == GAP_MARK else Token(chunk, spaced=True)]

    def _codes_at(self, positions: Array) -> Array:
        return code_of(self.side.tokens[positions])

    def _codes_of(self, written: Array) -> Array:
        return code_of(written)

    def _bytes_of_codes(self) -> Ragged:
        return with_and_without_spaces(self.word_bytes)

    def spell(self, patterns: Ragged) -> Ragged:
        return self.written(patterns)

    def commonest_spellings(self, search: IndexSearch, rows: BackendArray) -> BackendArray:
        return rows

    def spell_words(self) -> list[str]:
        return list(self.vocabulary)
