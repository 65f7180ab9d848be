"""The loads and stores of the fused kernels, counted by running some warps of their launches in plain Python.

The lanes of a warp go in step: their n-th accesses to one array are served together, and cost a 32-byte sector for each
different one that they touch. A lane that stays in the sector of its last access to that array pays nothing. No other
cache is assumed, so a kernel's scratch counts as if it were all in the card's main memory.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mwegpu_kernels import jit
from mwegpu_kernels.device.launch import Operation, rebuilt

WARP, SECTOR = 32, 32  # lanes; bytes
_MOST_WARPS = 64  # of a launch
_GOLDEN = 0.6180339887  # spreads any number of samples evenly
_SHARE = 1000  # one warp in so many is run
_ACCESSES = 6_000_000  # after so many, a launch gets no further warp


@dataclass
class Warp:
    """What its lanes have touched. What they write is kept here, and the real arrays stay as they are."""

    counts: Counter[str] = field(default_factory=Counter)
    written: dict[int, Any] = field(default_factory=dict)  # by address
    sectors: set[tuple[Any, ...]] = field(default_factory=set)  # array, kind of access, step, sector
    lane: dict[tuple[int, str], tuple[int, int]] = field(default_factory=dict)  # its steps so far, and its last sector

    def touch(self, array: int, kind: str, address: int) -> None:
        step, last = self.lane.get((array, kind), (0, -1))
        self.counts[kind] += 1
        if address // SECTOR != last:
            self.sectors.add((array, kind, step, address // SECTOR))
        self.lane[array, kind] = step + 1, address // SECTOR


class Counted:
    """Stands in for an array inside an item function."""

    def __init__(self, array: Any, warp: Warp, whole: int | None = None) -> None:
        self._array, self._warp, self.shape = array, warp, array.shape
        self._start = array.__array_interface__["data"][0]
        self._whole = whole or self._start

    def __len__(self) -> int:
        return len(self._array)

    def __iter__(self) -> Iterator[Any]:
        return (self[at] for at in range(len(self)))

    def _address(self, index: Any) -> int:
        places = index if isinstance(index, tuple) else (index,)
        return self._start + sum(int(at) * step for at, step in zip(places, self._array.strides, strict=True))

    def __getitem__(self, index: Any) -> Any:
        value = self._array[index]
        if isinstance(value, np.ndarray):
            return Counted(value, self._warp, self._whole)
        self._warp.touch(self._whole, "loads", address := self._address(index))
        value = self._warp.written.get(address, value)
        return np.int64(value) if self._array.dtype.kind in "iu" else value  # as numba widens it

    def __setitem__(self, index: Any, value: Any) -> None:
        self._warp.touch(self._whole, "stores", address := self._address(index))
        self._warp.written[address] = np.asarray(value).astype(self._array.dtype)[()]


def _atomic(combine: Any) -> Any:
    def apply(array: Counted, index: int, value: int) -> Any:
        array[index] = combine(earlier := array[index], value)
        return earlier

    return apply


_STAND_INS = {
    jit.atomic_add: _atomic(lambda earlier, value: earlier + value),
    jit.atomic_max: _atomic(max),
    jit.claim: _atomic(lambda earlier, value: earlier or value),
    jit.count_bits: lambda value: int(value).bit_count(),
    jit.prefetch: lambda *_: None,
    jit.signed: np.int64,
    jit.unsigned: np.int64,
}


def _counting(value: Any, warp: Warp) -> Any:
    if isinstance(value, tuple):
        return getattr(value, "_make", tuple)(_counting(member, warp) for member in value)
    return Counted(value, warp) if isinstance(value, np.ndarray) else value


def of_launch(operation: Operation, items: int, arguments: Any) -> dict[str, float]:
    """The loads, stores and bytes of all its items, estimated from some of its warps."""
    work, warps = rebuilt(operation.work, lambda function: function, _STAND_INS), -(-items // WARP)
    total, sampled = Counter[str](), 0
    for sample in range(min(1 + warps // _SHARE, _MOST_WARPS)):
        number = int((0.5 + sample * _GOLDEN) % 1 * warps)
        warp = Warp()
        stand_ins, lanes = _counting(arguments, warp), range(number * WARP, min((number + 1) * WARP, items))
        with np.errstate(all="ignore"):
            for item in lanes:
                warp.lane.clear()
                work(item, stand_ins)
        total.update(warp.counts, bytes=SECTOR * len(warp.sectors))
        sampled += len(lanes)
        if total["loads"] + total["stores"] > _ACCESSES:
            break
    return {name: total[name] * items / sampled for name in ("loads", "stores", "bytes")}


class Traffic:
    """For `launch.TESTING.watch`. All formulas count as one kernel."""

    def __init__(self) -> None:
        self.by_kernel = defaultdict[str, Counter[str]](Counter)

    def __call__(self, operation: Operation, items: int, arguments: Any) -> None:
        name = "formulas" if operation.name.startswith("formula_") else operation.name
        self.by_kernel[name].update(of_launch(operation, items, arguments), launches=1, items=items)
