"""The cores and the memory that a job may use, and long arrays that are made within them."""

from __future__ import annotations

import ctypes
import platform
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import DTypeLike

from .arrays import Array, Ragged
from .threads import BLOCK, blocks, run_all

_SMALLEST_SEGMENT = 2**16  # items


def keep_freed_memory(most: int) -> None:
    """Makes the C library reuse what arrays free, as torch does by itself on a card. Otherwise each large array is
    fetched from the system page by page and handed back, which can take longer than the work on it.
    """
    if platform.libc_ver()[0] == "glibc":
        trim_threshold, most_mappings = -1, -4  # of malloc.h
        ctypes.CDLL(None).mallopt(trim_threshold, most if most < 2**31 else -1)  # -1: never
        ctypes.CDLL(None).mallopt(most_mappings, 0)


@dataclass(frozen=True)
class Resources:
    """An array with an item per token, per pair or per entry of a table comes from here, and is used in blocks."""

    threads: int = 1
    memory: int | None = None  # bytes that the working set must stay within
    zeros: Callable[[int, DTypeLike], Array] = np.zeros  # a long host array; it may be backed by a file
    hot_zeros: Callable[[int, DTypeLike], Array] = np.zeros  # the same for one that every iteration writes all over

    @property
    def hot(self) -> Resources:
        return replace(self, zeros=self.hot_zeros)

    def each_block(self, length: int, work: Callable[[slice], object], size: int = BLOCK) -> None:
        run_all(work, blocks(length, size), self.threads)

    def computed(self, length: int, dtype: DTypeLike, values: Callable[[slice], Array | float]) -> Array:
        """A new array, in which each block is `values(block)`."""
        out = self.zeros(length, dtype)
        self.each_block(length, lambda block: out.__setitem__(block, values(block)))
        return out

    def keep(self, array: Array) -> Array:
        """A copy that is held for long."""
        return self.computed(len(array), array.dtype, array.__getitem__)

    def joined(self, parts: Sequence[Array]) -> Array:
        return np.concatenate(parts, out=self.zeros(sum(map(len, parts)), parts[0].dtype))

    def looked_up(self, table: Array, keys: Array) -> Array:
        """`table[keys]`."""
        return self.computed(len(keys), table.dtype, lambda block: table.take(keys[block]))

    def running_sums(self, length: int, dtype: DTypeLike, values: Callable[[slice], Array]) -> Array:
        """0, and then the sum up to each of the values that the blocks give."""
        sums = self.zeros(length + 1, dtype)
        self.each_block(length, lambda block: np.cumsum(values(block), dtype=sums.dtype, out=sums[1:][block]))
        before = np.cumsum(sums[:length:BLOCK], dtype=sums.dtype)
        self.each_block(
            length, lambda block: np.add(sums[1:][block], before[block.start // BLOCK], out=sums[1:][block])
        )
        return sums

    def threads_within(self, bytes_each: int) -> int:
        """As many as a quarter of the memory has scratch for."""
        return self.threads if self.memory is None else max(1, min(self.threads, self.memory // 4 // (bytes_each + 1)))


class Spool:
    """An array that grows at its end, where the final length is not known."""

    def __init__(self, resources: Resources, dtype: DTypeLike) -> None:
        self._resources, self._dtype = resources, dtype
        self._segments: list[Array] = []
        self._free = np.empty(0, dtype)  # the end of the last segment
        self.length = 0

    def extend(self, length: int) -> Array:
        """So many more zeros, to be filled in."""
        if length > len(self._free):
            self._trim()
            size = max(length, self.length // 4, _SMALLEST_SEGMENT if self.length else 0)
            self._free = self._resources.zeros(size, self._dtype)
            self._segments.append(self._free)
        added, self._free, self.length = self._free[:length], self._free[length:], self.length + length
        return added

    def append(self, values: Array) -> None:
        self.extend(len(values))[:] = values

    def _trim(self) -> None:
        if len(self._free):
            self._segments[-1], self._free = self._segments[-1][: -len(self._free)], self._free[:0]

    def finish(self, recode: Array | None = None) -> Array:
        """The spool is empty afterwards. recode: a table of the same type, in which each value is looked up."""
        self._trim()
        self._free = np.empty(0, self._dtype)
        if len(self._segments) == 1 and recode is None:
            self.length = 0
            return self._segments.pop()
        out = self._resources.zeros(self.length, self._dtype)
        while self._segments:
            segment = self._segments.pop()
            self.length -= len(segment)
            self._copy(segment, recode, out[self.length :])
        return out

    def _copy(self, values: Array, recode: Array | None, out: Array) -> None:
        def copy(block: slice) -> None:
            out[block] = values[block] if recode is None else recode.take(values[block])

        self._resources.each_block(len(values), copy)


class RowSpool:
    """A `Ragged` that grows by rows."""

    def __init__(self, resources: Resources, dtype: DTypeLike) -> None:
        self._values, self._offsets = Spool(resources, dtype), Spool(resources, np.int64)
        self._offsets.append(np.zeros(1, np.int64))

    def extend(self, offsets: Array) -> Array:
        """More rows. Returns their values, to be filled in."""
        self._offsets.append(offsets[1:] + self._values.length)
        return self._values.extend(int(offsets[-1]))

    def append(self, rows: Ragged) -> None:
        self.extend(rows.offsets)[:] = rows.values

    def finish(self) -> Ragged:
        return Ragged(self._values.finish(), self._offsets.finish())


def spooled(parts: Iterable[Ragged], resources: Resources, dtype: DTypeLike) -> Ragged:
    """The rows of all parts, which need not fit in memory together."""
    spool = RowSpool(resources, dtype)
    for part in parts:
        spool.append(part)
    return spool.finish()
