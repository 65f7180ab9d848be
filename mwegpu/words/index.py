"""The occurrence index of one language: by words, and for text without spaces by characters too."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from mwegpu_kernels.arrays import Array, ragged
from mwegpu_kernels.backend import Backend
from mwegpu_kernels.host import text
from mwegpu_kernels.resources import spooled
from mwegpu_kernels.search import indexing
from mwegpu_kernels.threads import blocks, even_parts, ordered_map

from ..runtime.joining import Joiner
from ..runtime.store import prefixed
from .text import Text

_UNSPACED_SHARE = 0.005  # of the tokens, from which a language gets a character index


def index_arrays(corpus: Text, backend: Backend) -> dict[str, Array]:
    """The arrays that searching needs, to be stored beside the text's own."""
    joiner, sizes = Joiner(backend.resources), {"tokens": corpus.side.size, "exact.tokens": corpus.exact.side.size}
    return word_indexes(corpus.arrays, sizes, backend, joiner) | character_index(corpus, backend, joiner)


def word_indexes(
    arrays: Mapping[str, Array], sizes: Mapping[str, int], backend: Backend, joiner: Joiner
) -> dict[str, Array]:
    """Of `tokens`, and of `exact.tokens` in a pooled text. sizes: of their vocabularies.

    joiner: that of ranks which all see the whole text. Each then sorts a range of the words.
    """
    indexes: dict[str, Array] = {}
    for name in (name for name in ("tokens", "exact.tokens") if name in arrays):
        indexes |= prefixed(_index(arrays[name], sizes[name], backend, joiner), name.replace("tokens", "index"))
    return indexes


def character_index(
    corpus: Text, backend: Backend, joiner: Joiner | None = None, least_share: float = _UNSPACED_SHARE
) -> dict[str, Array]:
    """Nothing for a text with spaces."""
    spelled, joiner = corpus.exact, joiner or Joiner(backend.resources)
    if corpus.is_verbatim:
        return {}
    unspaced = np.array([*map(corpus.is_unspaced, spelled.vocabulary)])
    if not unspaced.any() or spelled.counts[unspaced].sum() < least_share * len(spelled.side.tokens):
        return {}
    return prefixed(_by_character(spelled, unspaced, backend, joiner), "exact." * corpus.has_lemmas + "characters")


def _index(tokens: Array, size: int, backend: Backend, joiner: Joiner) -> dict[str, Array]:
    cluster = joiner.cluster
    if cluster.size == 1:
        _, order, starts = backend.index(tokens, size)
    else:
        order, starts = indexing.build_part(tokens, size, backend.resources, part=cluster.rank, parts=cluster.size)
    return {"order": joiner.join(order), "starts": starts}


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
