"""The occurrence index of one language: by words, and for text without spaces by characters too."""

from __future__ import annotations

import numpy as np

from mwegpu_kernels.arrays import Array, ragged
from mwegpu_kernels.backend import Backend
from mwegpu_kernels.host import indexing, text
from mwegpu_kernels.resources import spooled
from mwegpu_kernels.threads import blocks, even_parts, ordered_map

from ..runtime.joining import Joiner
from ..runtime.store import prefixed
from .text import Text

_UNSPACED_SHARE = 0.005  # of the tokens, from which a language gets a character index


def index_arrays(corpus: Text, backend: Backend, joiner: Joiner | None = None) -> dict[str, Array]:
    """The arrays that searching needs, to be stored beside the text's own.

    joiner: that of ranks which all see the whole text. Each then sorts a range of the words.
    """
    joiner = joiner or Joiner(backend.resources)
    arrays = _searchable(corpus, backend, joiner)
    return arrays | prefixed(_searchable(corpus.exact, backend, joiner), "exact") if corpus.pooled else arrays


def _index(tokens: Array, size: int, backend: Backend, joiner: Joiner) -> dict[str, Array]:
    cluster = joiner.cluster
    if cluster.size == 1:
        _, order, starts = backend.index(tokens, size)
    else:
        order, starts = indexing.build_part(tokens, size, backend.resources, part=cluster.rank, parts=cluster.size)
    return {"order": joiner.join(order), "starts": starts}


def _searchable(corpus: Text, backend: Backend, joiner: Joiner) -> dict[str, Array]:
    arrays = prefixed(_index(corpus.side.tokens, corpus.side.size, backend, joiner), "index")
    if corpus.tokenizer is None or corpus.pooled:
        return arrays
    unspaced = np.array([*map(corpus.tokenizer.segments, corpus.vocabulary)])
    if np.diff(arrays["index.starts"])[unspaced].sum() < _UNSPACED_SHARE * len(corpus.side.tokens):
        return arrays
    return arrays | prefixed(_by_character(corpus, unspaced, backend, joiner), "characters")


def _by_character(corpus: Text, unspaced: Array, backend: Backend, joiner: Joiner) -> dict[str, Array]:
    """unspaced: for each word, whether it counts as its characters."""
    resources, cluster = backend.resources, joiner.cluster
    characters = sorted({character for number in np.flatnonzero(unspaced) for character in corpus.vocabulary[number]})
    ids = {character: number for number, character in enumerate(characters, corpus.side.size)}
    units = ragged([ids[c] for c in word] if unspaced[k] else [k] for k, word in enumerate(corpus.vocabulary))
    tokens = corpus.side.tokens[even_parts(len(corpus.side.tokens), cluster.size)[cluster.rank]]
    parts = ordered_map(lambda block: text.take(units, tokens[block]), blocks(len(tokens)), resources.threads)
    spread = joiner.join_rows(spooled(parts, resources, np.int32))
    return _index(spread.values, corpus.side.size + len(characters), backend, joiner) | {
        "tokens": spread.values,
        "offsets": spread.offsets,
        "codes": np.array([*map(ord, characters)], np.int32),
    }
