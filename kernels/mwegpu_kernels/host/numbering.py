"""Numbering byte strings as they come, without a Python object for each."""

from __future__ import annotations

import numpy as np

from ..arrays import HASH_BASE, Array, Ragged
from ..jit import copy_bytes, inner, leaf, unsigned


class Numbering:
    """Each new string gets the next number, from 0."""

    def __init__(self) -> None:
        self._text, self._offsets = np.empty(0, np.uint8), np.zeros(1, np.int64)
        self._slots = np.zeros(0, np.int32)  # a hash table of 1 + the number; at most half full
        self.size = 0

    @property
    def strings(self) -> Ragged:
        return Ragged(self._text[: self._offsets[self.size]], self._offsets[: self.size + 1])

    def __call__(self, strings: Ragged) -> Array:
        self._text = grown(self._text, self._offsets[self.size] + len(strings.values))
        self._offsets = grown(self._offsets, self.size + strings.rows + 1)
        if len(self._slots) < 2 * (self.size + strings.rows):
            self._slots = np.zeros(2 ** (2 * (self.size + strings.rows)).bit_length(), np.int32)
            _rehash(*self.strings, self._slots)
        numbers = np.empty(strings.rows, np.int32)
        self.size = _number(*strings, self._text, self._offsets, self._slots, self.size, numbers)
        return numbers


def grown(array: Array, length: int) -> Array:
    """The array, with zeros added if it is shorter than that."""
    if len(array) >= length:
        return array
    longer = np.zeros((max(length, len(array) * 3 // 2), *array.shape[1:]), array.dtype)
    longer[: len(array)] = array
    return longer


@inner
def _first_slot(text: Array, start: int, stop: int, slots: Array) -> int:
    key = 0
    for at in range(unsigned(start), unsigned(stop)):
        key = (key + text[at] + 1) * HASH_BASE
    return (key >> 32) & (len(slots) - 1)


@inner
def _same(text: Array, start: int, stop: int, known: Array, known_start: int, known_stop: int) -> bool:
    if stop - start != known_stop - known_start:
        return False
    for k in range(stop - start):  # noqa: SIM110
        if text[unsigned(start + k)] != known[unsigned(known_start + k)]:
            return False
    return True


@leaf
def _rehash(text: Array, offsets: Array, slots: Array) -> None:
    for row in range(len(offsets) - 1):
        slot = _first_slot(text, offsets[row], offsets[row + 1], slots)
        while slots[slot]:
            slot = (slot + 1) & (len(slots) - 1)
        slots[slot] = row + 1


@leaf
def _number(text: Array, offsets: Array, known: Array, ends: Array, slots: Array, size: int, numbers: Array) -> int:
    for row in range(len(numbers)):
        start, stop = offsets[row], offsets[row + 1]
        slot = _first_slot(text, start, stop, slots)
        while slots[slot] and not _same(text, start, stop, known, ends[slots[slot] - 1], ends[slots[slot]]):
            slot = (slot + 1) & (len(slots) - 1)
        if not slots[slot]:
            copy_bytes(known, ends[size], text, start, stop - start)
            ends[size + 1], size = ends[size] + stop - start, size + 1
            slots[slot] = size
        numbers[row] = slots[slot] - 1
    return size
