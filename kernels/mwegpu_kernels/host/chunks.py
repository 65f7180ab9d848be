"""Splitting text at spaces and numbering the distinct pieces, without a Python object per piece."""

from __future__ import annotations

import numpy as np

from ..arrays import HASH_BASE, Array, Ragged
from ..jit import inner, jit, unsigned


def split_chunks(lines: list[str]) -> tuple[Ragged, list[str]]:
    """Each line's chunks as numbers, and the distinct chunks in order of first appearance.

    A chunk ends at a space, a tab or a line break.
    """
    chunks, distinct = _split_lines(lines)
    return chunks, distinct.tobytes().decode().split("\n")[:-1]


def split_bytes(lines: list[str]) -> tuple[Ragged, Ragged]:
    """The same, with the distinct chunks in UTF-8."""
    chunks, distinct = _split_lines(lines)
    ends = np.flatnonzero(distinct == ord("\n"))
    return chunks, Ragged(distinct[distinct != ord("\n")], np.append(0, ends - np.arange(len(ends))))


def _split_lines(lines: list[str]) -> tuple[Ragged, Array]:
    """Each distinct chunk ends in LF."""
    text = "\n".join(lines)
    if text.count("\n") >= len(lines):
        text = "\n".join(line.replace("\n", " ") for line in lines)
    data = np.frombuffer(bytearray((text + "\n").encode("utf-8", "replace")), np.uint8)
    slots = 1 << 17
    while True:
        numbers, offsets, distinct, complete = _split(data, max(len(lines), 1), slots)
        if complete:
            break
        slots *= 4
    return Ragged(numbers, offsets[: len(lines) + 1]), distinct


@inner
def _same(data: Array, start: int, length: int, distinct: Array, at: int) -> bool:
    for k in range(length):
        if data[unsigned(start + k)] != distinct[unsigned(at + k)]:
            return False
    return distinct[unsigned(at + length)] == 10


@jit
def _split(data: Array, lines: int, size: int) -> tuple[Array, Array, Array, bool]:
    numbers = np.empty(len(data) // 2 + 1, np.int32)
    offsets = np.zeros(lines + 1, np.int64)
    distinct = np.empty(len(data) + 1, np.uint8)
    begins = np.zeros(size // 2 + 2, np.int64)
    slots = np.zeros(size, np.int32)
    count = known = line = start = key = 0
    for at in range(len(data)):
        byte = data[unsigned(at)]
        if byte > 32 or not (byte == 32 or byte == 10 or byte == 9 or byte == 13):
            key = (key + byte + 1) * HASH_BASE
            continue
        length = at - start
        if length:
            slot = (key >> 32) & (size - 1)
            while slots[slot] and not _same(data, start, length, distinct, begins[slots[slot] - 1]):
                slot = (slot + 1) & (size - 1)
            if not slots[slot]:
                if 2 * known >= size:
                    return numbers, offsets, distinct, False
                for k in range(length):
                    distinct[begins[known] + k] = data[start + k]
                distinct[begins[known] + length] = 10
                begins[known + 1] = begins[known] + length + 1
                known += 1
                slots[slot] = known
            numbers[count] = slots[slot] - 1
            count += 1
        start, key = at + 1, 0
        if byte == 10:
            line += 1
            offsets[line] = count
    return numbers[:count], offsets, distinct[: begins[known]], True
