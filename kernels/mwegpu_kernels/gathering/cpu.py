"""Gathering with a loop over each occurrence's links."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Array, Focus, Ragged, Side
from ..hmm import POSTERIOR
from ..host import text
from ..jit import leaf, prefetch, unsigned
from ..scoring import Corpus, Occurrences


def gather(corpus: Corpus, focus: Focus, scored: bool) -> Occurrences:
    source, target = corpus.source, corpus.target
    # The NULL that ends the corpus serves as one more sentence, and ends the batch.
    starts = np.append(target.offsets[focus.pairs], target.offsets[-1])
    lengths = np.append(target.offsets[focus.pairs + 1], target.offsets[-1] + 1) - starts
    tokens, offsets = text.spans(target.tokens, starts, lengths)
    words = Ragged(source.tokens[focus.positions], focus.position_offsets)
    normalisers, mass = np.empty(0, np.float32), np.empty((len(tokens), 0), np.uint8)
    if scored:
        normalisers = text.spans(corpus.normalisers, starts, lengths).values
    if scored and corpus.links is not None:
        mass = link_mass(corpus.links, corpus.reverse, source, focus, corpus.content[words.values], offsets[:-1])
    source_lengths = source.offsets[focus.pairs + 1] - source.offsets[focus.pairs] - 1
    side = Side(tokens, offsets[:-1], target.size)
    return Occurrences(focus.offsets, focus.nth, words, source_lengths, side, normalisers, mass)


def link_mass(links: Ragged, reverse: bool, source: Side, focus: Focus, content: Array, cell_offsets: Array) -> Array:
    """Per cell of each occurrence's target sentence, in 255ths: [cells, 4].

    The posterior that the expression generates the word, the posterior that the word generates one of the
    expression's, the mean of both for its links to other source words, and the lesser of both for its links to
    the expression's content words. content: a flag for each of `focus.positions`. reverse: the sides are swapped.
    """
    mass = np.zeros((cell_offsets[-1] + 1, 4), np.uint8)
    out = _Masses(cell_offsets, mass.reshape(-1), np.zeros(2**15, np.uint8), np.zeros(4 * 2**15, np.int32))
    _link_mass(links, reverse, source.offsets, focus, content, out)
    return mass


class _Masses(NamedTuple):
    cell_offsets: Array  # of each occurrence's target sentence
    mass: Array  # flat [cells, 4]
    inside: Array  # scratch, per source position: 1 for a word of the expression, 2 for a content word of it
    sums: Array  # scratch, flat [target positions, 4]


@leaf
def _link_mass(
    pair_links: Ragged, reverse: bool, source_offsets: Array, focus: Focus, content: Array, out: _Masses
) -> None:
    links, offsets = pair_links
    pairs, positions, position_offsets = focus.pairs, focus.positions, focus.position_offsets
    cell_offsets, mass, inside, sums = out
    given_shift, word_shift, forth_shift, back_shift = (32, 48, 1, 17) if reverse else (48, 32, 17, 1)
    for row in range(len(pairs)):
        prefetch(offsets, pairs[min(row + 8, len(pairs) - 1)])
        for line in range(6):
            prefetch(links, offsets[pairs[min(row + 3, len(pairs) - 1)]] + 8 * line)
        first = source_offsets[pairs[row]] + 1
        for k in range(position_offsets[row], position_offsets[row + 1]):
            inside[positions[k] - first] = 1 + content[k]
        for at in range(unsigned(offsets[pairs[row]]), unsigned(offsets[pairs[row] + 1])):
            link = links[at]
            word, forth, back = (
                4 * (link >> word_shift & 0xFFFF),
                link >> forth_shift & POSTERIOR,
                link >> back_shift & POSTERIOR,
            )
            role = inside[unsigned(link >> given_shift & 0xFFFF)]
            if role:
                sums[unsigned(word + 3)] += min(forth, back) * (role - 1)
                sums[unsigned(word)] += forth
                sums[unsigned(word + 1)] += back
            else:
                sums[unsigned(word + 2)] += (forth + back) >> 1
        start = 4 * (cell_offsets[row] + 1)
        for at in range(unsigned(4 * (cell_offsets[row + 1] - cell_offsets[row] - 1))):
            mass[unsigned(start) + at], sums[at] = min(sums[at] >> 7, 255), 0
        for k in range(position_offsets[row], position_offsets[row + 1]):
            inside[positions[k] - first] = 0
