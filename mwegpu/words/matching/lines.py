"""Where phrases stand letter for letter in new sentences, which are cut into tokens already."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from mwegpu_kernels.arrays import Ragged, offsets_of, owners
from mwegpu_kernels.backend import Backend
from mwegpu_kernels.backends.cpu import CpuBackend
from mwegpu_kernels.resources import Resources

from ...corpus.encoder import as_side
from ...corpus.numbering import Ids, texts
from ...language.folding import fold
from ...runtime.limits import GAP_WORDS
from ..codecs.spelled import OF_TOKENIZER, SpelledText
from ..index import character_index
from ..text import Text
from .search import Searcher

_PHRASES = 100_000  # that are searched at once
_OF_CODEC = (*OF_TOKENIZER, "analysis", "subwords")  # the arrays that say how a text is cut and folded


class Find(NamedTuple):
    phrase: str
    line: int
    places: list[int]  # of its tokens in the line


def _as_text(lines: Sequence[Sequence[str]], like: Text | None, backend: Backend) -> Text:
    ids, key = Ids({"": 0}), like.key if like else fold
    tokens = Ids()
    numbers = tokens.of([token for line in lines for token in line])
    words = ids.of([key(token) or " " for token in tokens])
    side = as_side(Ragged(words[numbers], offsets_of(np.array([*map(len, lines)]))), np.ones(len(lines), np.bool_))
    arrays = {name: array for name, array in (like.arrays if like else {}).items() if name in _OF_CODEC}
    arrays |= texts("words", list(ids)) | {"tokens": side.tokens, "offsets": side.offsets}
    corpus = type(like)(arrays, like.language) if like else SpelledText(arrays, None)
    corpus.add(character_index(corpus, backend, least_share=0))
    return corpus


def find_spelled(lines: Sequence[Sequence[str]], phrases: Sequence[str], like: Text | None = None) -> Iterator[Find]:
    """like: the text whose tokeniser has cut the lines, if it was not `language.phrases.words_of`."""
    if not any(lines):
        return
    backend = CpuBackend(Resources())
    corpus = _as_text(lines, like and like.exact, backend)
    searcher = Searcher(corpus, GAP_WORDS, backend, whole_tokens=True)
    for start in range(0, len(phrases), _PHRASES):
        patterns = searcher.patterns(list(phrases[start : start + _PHRASES]))
        found, _ = searcher.find(patterns, searcher.count(patterns))
        firsts = corpus.side.offsets[found.pairs] + 1
        places, bounds = (found.positions - firsts[owners(found.position_offsets)]).tolist(), found.position_offsets
        for at, (phrase, line) in enumerate(zip(owners(found.offsets).tolist(), found.pairs.tolist(), strict=True)):
            yield Find(phrases[start + phrase], line, places[bounds[at] : bounds[at + 1]])
