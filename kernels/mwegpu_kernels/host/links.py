"""Reading the links of `hmm`: a Ragged of int64 with a row per pair, sorted by source, then target."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Array, Ragged, owners
from ..hmm import POSTERIOR


class UnpackedLinks(NamedTuple):
    """Links unpacked. Positions count from 0."""

    source: Array
    target: Array
    forward: Array  # posteriors
    reverse: Array
    forward_best: Array  # whether this is the likeliest choice of the target word
    reverse_best: Array  # and of the source word


def unpack(links: Array) -> UnpackedLinks:
    forward, reverse = (posterior.astype(np.float32) / POSTERIOR for posterior in posteriors_of(links))
    return UnpackedLinks(*positions_of(links), forward, reverse, *flags_of(links))


def positions_of(links: Array) -> tuple[Array, Array]:
    """The source and the target positions."""
    return links >> 48, links >> 32 & 0xFFFF


def posteriors_of(links: Array) -> tuple[Array, Array]:
    """The forward and the reverse ones, as shares of POSTERIOR."""
    return links >> 17 & POSTERIOR, links >> 1 & POSTERIOR


def flags_of(links: Array) -> tuple[Array, Array]:
    """Whether each link is the likeliest choice in the forward and in the reverse direction."""
    return links >> 16 & 1 > 0, links & 1 > 0


def pack(source: Array, target: Array, forward_best: Array | int = 0, reverse_best: Array | int = 0) -> Array:
    """Links without posteriors."""
    flags = np.asarray(forward_best, np.int64) << 16 | np.asarray(reverse_best, np.int64)
    return source.astype(np.int64) << 48 | target.astype(np.int64) << 32 | flags


def merged(rows: Array, links: Array, size: int) -> Ragged:
    """Links in any order as sorted rows; the flags of equal links are united."""
    keys = rows << 32 | links >> 32
    order = np.argsort(keys, kind="stable")
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    return Ragged(
        np.bitwise_or.reduceat(links[order], starts),
        np.searchsorted(rows[order][starts], np.arange(size + 1)),
    )


def averaged(first: Ragged, second: Ragged) -> Ragged:
    """The mean of two opinions on the same pairs, without the flags."""
    rows, links = np.append(owners(first.offsets), owners(second.offsets)), np.append(first.values, second.values)
    keys = rows << 32 | links >> 32
    order = np.argsort(keys, kind="stable")
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    halves = (links >> 18 & POSTERIOR >> 1) << 17 | (links >> 2 & POSTERIOR >> 1) << 1
    keys = keys[order[starts]]
    return Ragged(
        keys << 32 | np.add.reduceat(halves[order], starts), np.searchsorted(keys >> 32, np.arange(first.rows + 1))
    )
