"""Text in the pieces of a decoder's SentencePiece model."""

from __future__ import annotations

from collections.abc import Iterable

from mwegpu_kernels.arrays import Array, Ragged
from mwegpu_kernels.host import text
from mwegpu_kernels.lazy import cached_property

from ...language.subwords import WORD_START, Subwords
from ..text import GAP_MARK
from .given import GivenText


class PieceText(GivenText):
    kind = "subwords"
    is_cut_already, is_in_pieces = False, True

    @cached_property
    def _subwords(self) -> Subwords:
        return Subwords(self.arrays["subwords"].tobytes())

    def prepared(self, lines: list[str]) -> list[str]:
        return self._subwords.split_lines(lines)

    def possible_words(self) -> Iterable[str]:
        return [*self.vocabulary, *self._subwords.pieces()]

    def _ids_of(self, chunk: str) -> list[int]:
        return [self.ids.get(chunk, self.side.size)]

    def _bytes_of_codes(self) -> Ragged:
        """A piece says itself whether a space stands before it."""
        spaced = [piece.replace(WORD_START, " ") for piece in (WORD_START + GAP_MARK, *self.vocabulary[1:])]
        return text.encode([spelling for piece in spaced for spelling in (piece.removeprefix(" "), piece)])

    def _bare_tokens(self, positions: Array) -> Ragged:
        return text.take(self.word_bytes, self.side.tokens[positions])
