"""The occurrence index of one language: by words, and for text without spaces by characters too."""

from __future__ import annotations

import numpy as np

from mwegpu_kernels.arrays import Array, ragged
from mwegpu_kernels.backend import Backend
from mwegpu_kernels.host import text

from ..runtime.store import prefixed
from .text import Text

_UNSPACED_SHARE = 0.005  # of the tokens, from which a language gets a character index


def index_arrays(corpus: Text, backend: Backend) -> dict[str, Array]:
    """The arrays that searching needs, to be stored beside the text's own."""
    arrays = {"stems": corpus.stems, "inflected": corpus.inflected}
    if not corpus.pooled:
        return arrays | _searchable(corpus, backend)
    return arrays | _searchable(corpus, backend) | prefixed(_searchable(corpus.exact, backend), "exact")


def _searchable(corpus: Text, backend: Backend) -> dict[str, Array]:
    index = backend.index(corpus.side.tokens, corpus.side.size)
    arrays = {"index.order": index.order, "index.starts": index.starts}
    if corpus.tokenizer is None or corpus.pooled:
        return arrays
    unspaced = np.array([corpus.tokenizer.segments(word) for word in corpus.vocabulary])
    if np.diff(index.starts)[unspaced].sum() < _UNSPACED_SHARE * len(index.tokens):
        return arrays
    characters = sorted({character for number in np.flatnonzero(unspaced) for character in corpus.vocabulary[number]})
    ids = {character: number for number, character in enumerate(characters, corpus.side.size)}
    units = ragged([ids[c] for c in word] if unspaced[k] else [k] for k, word in enumerate(corpus.vocabulary))
    spread = text.take(units, corpus.side.tokens)
    index = backend.index(spread.values, corpus.side.size + len(characters))
    arrays |= {f"characters.{name}": array for name, array in index._asdict().items()}
    return arrays | {
        "characters.offsets": spread.offsets,
        "characters.codes": np.array([*map(ord, characters)], np.int32),
    }
