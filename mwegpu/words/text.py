"""One language of a corpus, with the ways from text to ids and back. `codecs` has a subclass for each kind of text."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from mwegpu_kernels.arrays import GAP, UNKNOWN, Array, Ragged, offsets_of, ragged, ranges
from mwegpu_kernels.backend import IndexSearch
from mwegpu_kernels.host import text
from mwegpu_kernels.host.chunks import split_chunks
from mwegpu_kernels.lazy import cached_property
from mwegpu_kernels.ops import BackendArray

from ..corpus.codes import code_of, form_of, is_spaced, without_space
from ..corpus.encoder import expand
from ..corpus.indexed import IndexedText
from ..corpus.numbering import numbered
from ..language.grammar import Grammar
from ..language.lemmas import NONE, Lemmatiser
from ..language.stems import stem
from .forms import Analysis, Characters, Forms, Spellings, Splits, Words

CHUNK = re.compile("[^ \t\r\n]+")
GAP_MARK = "..."

_REMEMBERED = 2**17  # chunks of new text


class UnspacedRun(str):
    """Letters of a script without spaces. Each search cuts them in its own way."""


class Token(NamedTuple):
    text: str
    spaced: bool


class Text(IndexedText, ABC):
    kind: str  # as the manifest names it
    is_verbatim = False  # its words are the user's or a decoder's tokens, neither cleaned nor folded
    is_cut_already = False  # new text comes with spaces between its tokens
    is_in_pieces = False  # a token may be any part of a word
    cuts_anywhere = False  # it was cut by a model of its own, which pays no heed to the ends of words
    has_lemmas = False
    grammar = Grammar()

    # What is stored

    @cached_property
    def analysis(self) -> Analysis | None:
        return Analysis.of(self.arrays)

    @property
    def lemmatiser(self) -> Lemmatiser:
        return self.analysis.lemmatiser if self.analysis else Lemmatiser(NONE, None)

    @cached_property
    def spellings(self) -> Spellings:
        """Of raw text."""
        return Spellings.of(self.arrays)

    @cached_property
    def forms(self) -> Forms:
        """Of a text with lemmas."""
        return Forms.of(self.arrays)

    @cached_property
    def words(self) -> Words:
        return Words.of(self.arrays, absent=np.zeros(self.side.size, np.uint8))

    @cached_property
    def splits(self) -> Splits:
        return Splits.of(self.arrays, absent=np.zeros(0, np.int64))

    @property
    def characters(self) -> Characters | None:
        return Characters.of(self.arrays) if Characters.is_in(self.arrays) else None

    @property
    def exact(self) -> Text:
        """The same text, in which every spelling is a word of its own, whatever its case."""
        return self

    # From text to ids

    @abstractmethod
    def split_spaced(self, line: str) -> list[Token]:
        """New text as tokens, spelled as they are there."""

    def split(self, line: str) -> list[str]:
        return [token.text for token in self.split_spaced(line)]

    def prepared(self, lines: list[str]) -> list[str]:
        """So that no token reaches across a space."""
        return lines

    @abstractmethod
    def split_asked(self, chunk: str, gaps: bool) -> list[Token | None]:
        """What stands between two spaces of a `prepared` expression. None is a gap, if there are to be any."""

    def segment(self, run: UnspacedRun) -> list[str]:
        """As the corpus was cut."""
        return [run]

    def is_unspaced(self, word: str) -> bool:
        """Whether it was cut out of a run of letters."""
        return False

    def key(self, token: str) -> str:
        """Under which its spelling is known."""
        return token

    @cached_property
    def ids(self) -> dict[str, int]:
        """Each word by its key."""
        return numbered(self.vocabulary)

    def find(self, token: str, spaced: bool = True) -> int:
        """The word that a token of new text is a form of, or UNKNOWN."""
        return self.ids.get(self.key(token), UNKNOWN)

    def keys(self, line: str) -> list[str]:
        """New text as entries of `vocabulary`, where it has them."""
        return list(map(self.key, self.split(line)))

    def possible_words(self) -> Iterable[str]:
        """The keys that new text may have, as far as they are known."""
        return self.vocabulary

    @cached_property
    def _by_stem(self) -> dict[str, int]:
        return {stem(self.vocabulary[number]): number for number in np.unique(self.stems).tolist()}

    def _ids_of(self, chunk: str) -> list[int]:
        return [self.ids.get(key) or self._by_stem.get(stem(key), self.side.size) for key in self.keys(chunk)]

    @cached_property
    def _remembered_ids(self) -> Callable[[str], list[int]]:
        return lru_cache(_REMEMBERED)(self._ids_of)

    def encode(self, lines: list[str]) -> Ragged:
        """New sentences as word ids. An unknown word stands as the commonest with its stem, or else as `side.size`."""
        chunks, distinct = split_chunks(self.prepared(lines))
        return expand(chunks, ragged(map(self._remembered_ids, distinct)))

    # From ids to text. A row of *written* numbers has codes of raw text, and words of any other

    @abstractmethod
    def _codes_at(self, positions: Array) -> Array: ...

    @abstractmethod
    def _codes_of(self, written: Array) -> Array: ...

    @abstractmethod
    def _bytes_of_codes(self) -> Ragged:
        """NULL's codes stand for a gap."""

    @abstractmethod
    def spell(self, patterns: Ragged) -> Ragged:
        """Word sequences in UTF-8, as the corpus most often spells them."""

    @abstractmethod
    def commonest_spellings(self, search: IndexSearch, rows: BackendArray) -> BackendArray:
        """`spell` on a back end: rows of candidate words as written numbers."""

    @abstractmethod
    def spell_words(self) -> list[str]:
        """Each word as a table gives it."""

    @cached_property
    def _code_bytes(self) -> Ragged:
        return self._bytes_of_codes()

    def _tokens(self, codes: Array, offsets: Array) -> Ragged:
        firsts = offsets[:-1][np.diff(offsets) > 0]
        codes[firsts] = without_space(codes[firsts])
        return text.take(self._code_bytes, codes)

    def written(self, rows: Ragged) -> Ragged:
        """Rows of written numbers in UTF-8."""
        codes = np.where(rows.values == GAP, np.int32(code_of(0)), self._codes_of(rows.values))
        return text.join(self._tokens(codes, rows.offsets), rows.offsets)

    def spelled(self, positions: Array, offsets: Array) -> Ragged:
        """The tokens at `positions` as they stand there, each with its space unless it starts a row of `offsets`."""
        return self._tokens(self._codes_at(positions), offsets)

    def _bare_tokens(self, positions: Array) -> Ragged:
        return self.spelled(positions, np.arange(len(positions) + 1))

    def tokenized(self, start: int, stop: int) -> Ragged:
        """A range of sentences, with one space between tokens."""
        side = self.side.slice(start, stop)
        positions = self.side.offsets[start] + np.flatnonzero(side.tokens)
        return text.join(self._bare_tokens(positions), side.offsets - np.arange(len(side.offsets)), " ")

    def sentences(self, pairs: Array) -> list[str]:
        """As they are spelled. A negative number gives an empty one."""
        offsets = self.side.offsets
        lengths = (offsets[pairs + 1] - offsets[pairs] - 1) * (pairs >= 0)
        rows = offsets_of(lengths)
        return text.decode(text.join(self.spelled(ranges(offsets[pairs] + 1, lengths), rows), rows))

    def tokens(self, pair: int) -> list[str]:
        return CHUNK.findall(text.decode(self.tokenized(pair, pair + 1))[0])


def with_and_without_spaces(forms: Ragged) -> Ragged:
    """The bytes of each code, from those of each form."""
    gap = np.frombuffer(GAP_MARK.encode(), np.uint8)
    forms = Ragged(np.concatenate([gap, forms.values]), np.append(0, forms.offsets[1:] + len(gap)))
    codes = np.arange(2 * forms.rows)
    spaces = Ragged(np.full(forms.rows, ord(" "), np.uint8), offsets_of(is_spaced(codes)))
    return text.paste([spaces, text.take(forms, form_of(codes))], ["", ""])
