"""Which target tokens a shortlist allows: in each pair, the union of the lists that its source calls for."""

from __future__ import annotations

import numpy as np

from ..arrays import NULL, Array, Ragged, Side
from ..jit import leaf, unsigned


def allowed(lists: Ragged, called: Ragged, always: Array, target: Side) -> tuple[Array, Array]:
    """Whether each target token is allowed, and the number of words that each pair allows.

    lists: rows of target words. called: for each pair, numbers of such rows. always: a flag for each word.
    """
    is_allowed, sizes = np.ones(len(target.tokens), np.bool_), np.full(target.pairs, np.count_nonzero(always))
    last_pair = np.where(always, target.pairs, -1)
    _allowed(*lists, *called, target.tokens, target.offsets, last_pair, is_allowed, sizes)
    return is_allowed, sizes


@leaf
def _allowed(
    words: Array,
    word_offsets: Array,
    called: Array,
    called_offsets: Array,
    tokens: Array,
    offsets: Array,
    last_pair: Array,
    is_allowed: Array,
    sizes: Array,
) -> None:
    """last_pair: per word, the last pair so far that allows it."""
    for pair in range(len(sizes)):
        for row in called[called_offsets[pair] : called_offsets[pair + 1]]:
            for word in words[word_offsets[row] : word_offsets[row + 1]]:
                sizes[pair] += last_pair[unsigned(word)] < pair
                last_pair[unsigned(word)] = max(last_pair[unsigned(word)], pair)
        for at in range(offsets[pair], offsets[pair + 1]):
            is_allowed[at] = tokens[at] == NULL or last_pair[unsigned(tokens[at])] >= pair
