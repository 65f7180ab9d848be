"""Identifying bilingual multiword expressions in sentence pairs (Lambert and Banchs 2006, 3.3)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import NULL, Array, Ragged, Side
from ..jit import jit, leaf, signed
from .hashing import extend

PAIR, SOURCE, SOURCE_LENGTH, TARGET, TARGET_LENGTH, ENTRY = range(6)  # columns of a match; positions count from 0


class Dictionary(NamedTuple):
    """Entries sorted by `source`. Phrases are known by `ngrams.span_hashes`."""

    source: Array
    target: Array
    target_lengths: Array
    numbers: Array  # 0 for the best entry


def detect(source: Side, target: Side, links: Ragged, dictionary: Dictionary, longest: int) -> Array:
    """Every place where both sides of an entry stand with a link between them."""
    room = len(source.offsets)
    while True:
        out = np.empty((room, 6), np.int64)
        filled = _detect(source, target, links, dictionary, longest, out)
        if filled >= 0:
            return out[:filled]
        room *= 4


def select(matches: Array, links: Ragged) -> Array:
    """Greedily, best entry first.

    One whose words are all linked to exactly one word covers them, but is not grouped.
    """
    matches = matches[np.lexsort((matches[:, ENTRY], matches[:, PAIR]))]
    chosen = np.zeros(len(matches), np.bool_)
    _select(matches, *links, np.full((2, 2**15), -1, np.int64), np.zeros((2, 2**15), np.int64), chosen)
    return matches[chosen]


@jit
def _detect(
    source_side: Side, target_side: Side, pair_links: Ragged, dictionary: Dictionary, longest: int, out: Array
) -> int:
    """The rows of `out` that were filled; -1 if it is too short."""
    (source, source_offsets, _), (target, target_offsets, _) = source_side, target_side
    links, link_offsets = pair_links
    keys, partners, lengths, numbers = dictionary
    filled = 0
    for pair in range(len(source_offsets) - 1):
        first, other = source_offsets[pair] + 1, target_offsets[pair] + 1
        for start in range(first, source_offsets[pair + 1]):
            key = signed(0)
            for stop in range(start + 1, min(start + longest, source_offsets[pair + 1]) + 1):
                key = extend(key, source[stop - 1] + 0)
                entry = np.searchsorted(keys, key)
                if entry == len(keys) or keys[entry] != key:
                    continue
                end, low, high = (
                    np.searchsorted(keys, key, "right"),
                    link_offsets[pair],
                    link_offsets[pair + 1],
                )
                while low < high and links[low] >> 48 < start - first:
                    low += 1
                while low < high and links[high - 1] >> 48 >= stop - first:
                    high -= 1
                for at in range(other, target_offsets[pair + 1]):
                    partner, linked = signed(0), False
                    for length in range(1, longest + 1):
                        if target[at + length - 1] == NULL:
                            break
                        partner = extend(partner, target[at + length - 1] + 0)
                        for link in range(low, high):
                            linked |= links[link] >> 32 & 0xFFFF == at + length - 1 - other
                        for k in range(entry, end if linked else 0):
                            if partners[k] == partner and lengths[k] == length:
                                if filled == len(out):
                                    return -1
                                out[filled, PAIR], out[filled, SOURCE], out[filled, SOURCE_LENGTH] = (
                                    pair,
                                    start - first,
                                    stop - start,
                                )
                                out[filled, TARGET], out[filled, TARGET_LENGTH], out[filled, ENTRY] = (
                                    at - other,
                                    length,
                                    numbers[k],
                                )
                                filled += 1
    return filled


@leaf
def _select(matches: Array, links: Array, offsets: Array, covered: Array, degrees: Array, chosen: Array) -> None:
    for k in range(len(matches)):
        pair, free, one_to_one = matches[k, PAIR], True, True
        for link in range(offsets[pair], offsets[pair + 1]):
            degrees[0, links[link] >> 48] += 1
            degrees[1, links[link] >> 32 & 0xFFFF] += 1
        for side in range(2):
            for word in range(matches[k, 1 + 2 * side], matches[k, 1 + 2 * side] + matches[k, 2 + 2 * side]):
                free &= covered[side, word] != pair
                one_to_one &= degrees[side, word] == 1
        for side in range(2 if free else 0):
            for word in range(matches[k, 1 + 2 * side], matches[k, 1 + 2 * side] + matches[k, 2 + 2 * side]):
                covered[side, word] = pair
        chosen[k] = free and not one_to_one
        for link in range(offsets[pair], offsets[pair + 1]):
            degrees[0, links[link] >> 48] = degrees[1, links[link] >> 32 & 0xFFFF] = 0
