"""Reading the links of `aligning`: a Ragged of int64 with a row per pair, sorted by source, then target."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..aligning import POSTERIOR
from ..arrays import Array, Focus, Ragged, Side
from ..jit import leaf, prefetch, unsigned


class Cells(NamedTuple):
    """Links unpacked. Positions count from 0."""

    source: Array
    target: Array
    forward: Array  # posteriors
    reverse: Array
    forward_best: Array  # whether this is the likeliest choice of the target word
    reverse_best: Array  # and of the source word


def unpack(links: Array) -> Cells:
    forward, reverse = ((links >> shift & POSTERIOR).astype(np.float32) / POSTERIOR for shift in (17, 1))
    return Cells(*positions_of(links), forward, reverse, *flags_of(links))


def positions_of(links: Array) -> tuple[Array, Array]:
    """The source and the target positions."""
    return links >> 48, links >> 32 & 0xFFFF


def flags_of(links: Array) -> tuple[Array, Array]:
    """Whether each link is the likeliest choice in the forward and in the reverse direction."""
    return links >> 16 & 1 > 0, links & 1 > 0


def pack(source: Array, target: Array, forward_best: Array | int = 0, reverse_best: Array | int = 0) -> Array:
    """Links without posteriors."""
    flags = np.asarray(forward_best, np.int64) << 16 | np.asarray(reverse_best, np.int64)
    return source.astype(np.int64) << 48 | target.astype(np.int64) << 32 | flags


def link_mass(links: Ragged, reverse: bool, source: Side, focus: Focus, content: Array, cell_offsets: Array) -> Array:
    """Per cell of each occurrence's target sentence, in 255ths: [cells, 4].

    The posterior that the expression generates the word, the posterior that the word generates one of the
    expression's, the mean of both for its links to other source words, and the lesser of both for its links to
    the expression's content words. content: a flag for each of `focus.positions`. reverse: the sides are swapped.
    """
    mass = np.zeros((cell_offsets[-1] + 1, 4), np.uint8)
    inside, sums = np.zeros(2**15, np.uint8), np.zeros((2**15, 4), np.int32)
    _link_mass(
        *links,
        reverse,
        source.offsets,
        focus.pairs,
        focus.positions,
        focus.position_offsets,
        content,
        cell_offsets,
        inside,
        sums,
        mass,
    )
    return mass


@leaf
def _link_mass(
    links: Array,
    offsets: Array,
    reverse: bool,
    source_offsets: Array,
    pairs: Array,
    positions: Array,
    position_offsets: Array,
    content: Array,
    cell_offsets: Array,
    inside: Array,
    sums: Array,
    mass: Array,
) -> None:
    given_shift, word_shift, own_shift, back_shift = (32, 48, 1, 17) if reverse else (48, 32, 17, 1)
    for row in range(len(pairs)):
        prefetch(offsets, pairs[min(row + 8, len(pairs) - 1)])
        for line in range(6):
            prefetch(links, offsets[pairs[min(row + 3, len(pairs) - 1)]] + 8 * line)
        first = source_offsets[pairs[row]] + 1
        for k in range(position_offsets[row], position_offsets[row + 1]):
            inside[positions[k] - first] = 1 + content[k]
        for at in range(unsigned(offsets[pairs[row]]), unsigned(offsets[pairs[row] + 1])):
            link = links[at]
            word, own, back = (
                unsigned(link >> word_shift & 0xFFFF),
                link >> own_shift & POSTERIOR,
                link >> back_shift & POSTERIOR,
            )
            role = inside[unsigned(link >> given_shift & 0xFFFF)]
            if role:
                sums[word, 3] += min(own, back) * (role - 1)
                sums[word, 0] += own
                sums[word, 1] += back
            else:
                sums[word, 2] += (own + back) >> 1
        for j in range(cell_offsets[row + 1] - cell_offsets[row] - 1):
            for channel in range(4):
                mass[unsigned(cell_offsets[row] + 1 + j), channel] = min(sums[j, channel] >> 7, 255)
                sums[j, channel] = 0
        for k in range(position_offsets[row], position_offsets[row + 1]):
            inside[positions[k] - first] = 0


def merged(rows: Array, links: Array, size: int) -> Ragged:
    """Links in any order as sorted rows; the flags of equal links are united."""
    keys = rows << 32 | links >> 32
    order = np.argsort(keys, kind="stable")
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    return Ragged(
        np.bitwise_or.reduceat(links[order], starts),
        np.searchsorted(rows[order][starts], np.arange(size + 1)),
    )
