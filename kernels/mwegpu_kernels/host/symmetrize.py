"""Growing the intersection of two directions' links towards their union (Koehn et al. 2005), as atools does."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, Ragged
from ..jit import inner, leaf

NO_FINAL, FINAL, FINAL_AND = range(3)


def grow_diagonally(links: Ragged, final: int) -> Array:
    """Which of the links (see `links`) to keep."""
    kept = np.zeros(len(links.values), np.bool_)
    _grow(*links, final, np.zeros((2, 2**16), np.bool_), kept)
    return kept


def asymmetries(links: Ragged) -> Array:
    """The boxes around each connected group of links in which the directions differ: rows of pair, i, i', j, j'.

    links: the union of both directions. A box includes its ends.
    """
    out, parents = (
        np.empty((len(links.values), 5), np.int32),
        np.empty(int(links.lengths().max(initial=0)), np.int64),
    )
    return out[
        : _asymmetries(*links, parents, np.empty((len(parents), 5), np.int64), np.full((2, 2**16), -1, np.int64), out)
    ].copy()


@inner
def _has_neighbour(links: Array, kept: Array, first: int, end: int, at: int) -> bool:
    i, j = links[at] >> 48, links[at] >> 32 & 0xFFFF
    for step in (-1, 1):
        other = at + step
        while first <= other < end and abs((links[other] >> 48) - i) <= 1:
            if kept[other] and abs((links[other] >> 32 & 0xFFFF) - j) <= 1:
                return True
            other += step
    return False


@leaf
def _grow(links: Array, offsets: Array, final: int, linked: Array, kept: Array) -> None:
    for pair in range(len(offsets) - 1):
        first, end = offsets[pair], offsets[pair + 1]
        stage = 0  # 0 the intersection; 1 growing, until nothing is added; 2 and 3 what is left of each direction
        while stage < (4 if final else 2):
            grown = False
            for at in range(first, end):
                i, j, forward, reverse = (
                    links[at] >> 48,
                    links[at] >> 32 & 0xFFFF,
                    links[at] >> 16 & 1,
                    links[at] & 1,
                )
                if kept[at] or not (forward or reverse):
                    continue
                free = 2 - linked[0, i] - linked[1, j]
                if stage == 0:
                    wanted = forward + reverse == 2
                elif stage == 1:
                    wanted = free > 0 and _has_neighbour(links, kept, first, end, at)
                else:
                    wanted = (forward if stage == 2 else reverse) == 1 and free >= final
                if wanted:
                    kept[at] = linked[0, i] = linked[1, j] = grown = True
            stage += not (stage == 1 and grown)
        for at in range(first, end):
            linked[0, links[at] >> 48] = linked[1, links[at] >> 32 & 0xFFFF] = False


@inner
def _root(parents: Array, link: int) -> int:
    while parents[link] != link:
        link = parents[link]
    return link


@leaf
def _asymmetries(links: Array, offsets: Array, parents: Array, boxes: Array, latest: Array, out: Array) -> int:
    filled = 0
    for pair in range(len(offsets) - 1):
        first, size = offsets[pair], offsets[pair + 1] - offsets[pair]
        for k in range(size):
            link, parents[k] = links[first + k], k
            boxes[k, 0] = (link >> 16 & 1) != (link & 1)
            for side in range(2):
                word = link >> (48 - 16 * side) & 0xFFFF
                boxes[k, 1 + 2 * side] = boxes[k, 2 + 2 * side] = word
                if latest[side, word] >= first:
                    ours, theirs = _root(parents, k), _root(parents, latest[side, word] - first)
                    parents[max(ours, theirs)] = min(ours, theirs)
                latest[side, word] = first + k
        for k in range(size - 1, -1, -1):
            root = _root(parents, k)
            for column in range(5):
                mine, other = boxes[k, column], boxes[root, column]
                boxes[root, column] = min(mine, other) if column % 2 else max(mine, other)
            if root == k and boxes[k, 0]:
                for column in range(5):
                    out[filled, column] = boxes[k, column] if column else pair
                filled += 1
    return filled
