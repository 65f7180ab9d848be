"""Finding the slot of a pair of words in the support.

A source word has a bitmap of its frequent target words with running counts, so nearly every look-up is one load and no
branch. The rest are searched.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Array, Ragged, offsets_of, slices
from ..jit import count_bits, inner, leaf, unsigned
from ..resources import Resources
from ..tables.cpu import find
from ..threads import BLOCK, run_all


class SlotIndex(NamedTuple):
    """It has one more row than the support, which is empty and serves unknown words."""

    words: Array  # the target word of each slot
    offsets: Array  # of each source word's slots
    rows: Array  # offsets of its blocks in `bitmaps`
    bitmaps: Array  # a block has a bit for each of 32 target words, and above them the slot of its first word

    @classmethod
    def of(cls, support: Ragged, resources: Resources) -> SlotIndex:
        sizes = np.minimum(3 * np.append(support.lengths(), 0), support.values.max(initial=0) // 32 + 1) + 1
        offsets, rows = np.append(support.offsets, len(support.values)), offsets_of(sizes)
        bitmaps = resources.hot.zeros(rows[-1], np.int64)

        def fill(words: tuple[int, int]) -> None:
            _fill_bitmaps(support.values, offsets[words[0] :], rows[words[0] : words[1] + 1], bitmaps)

        run_all(fill, slices(sizes, BLOCK), resources.threads)
        return cls(support.values, offsets, rows, bitmaps)


@leaf
def _fill_bitmaps(words: Array, offsets: Array, rows: Array, bitmaps: Array) -> None:
    """A row's last block has no bits: it starts the rest."""
    for row in range(len(rows) - 1):
        slot = offsets[row]
        for block in range(rows[row + 1] - rows[row]):
            entry = slot << 32
            while rows[row] + block + 1 < rows[row + 1] and slot < offsets[row + 1] and words[slot] >> 5 == block:
                entry, slot = entry | 1 << (words[slot] & 31), slot + 1
            bitmaps[rows[row] + block] = entry


@inner
def slot_of(words: Array, bitmaps: Array, first_block: int, last_block: int, stop: int, word: int) -> int:
    """In the row that has those blocks, and whose slots end at `stop`. An unlisted word gets the slot after all."""
    unlisted = len(words)
    if first_block + (word >> 5) < last_block:
        block, bit = bitmaps[unsigned(first_block + (word >> 5))], 1 << (word & 31)
        slot = (block >> 32) + count_bits(block & (bit - 1))
        return unlisted + (slot - unlisted) * (block >> (word & 31) & 1)
    slot = find(words, bitmaps[last_block] >> 32, stop, word)
    return slot if slot >= 0 else unlisted
