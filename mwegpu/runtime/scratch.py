"""Long arrays that go to disk when they do not fit in memory."""

from __future__ import annotations

import errno
import mmap
import os
import shutil
import tempfile
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

import numpy as np
from numpy.typing import DTypeLike

from mwegpu_kernels.arrays import Array

from .errors import MwegpuError
from .mapping import mapped_bytes
from .memory import show_size

# Of the budget: how much long arrays may take in memory, how much with the hot ones, and how much one of the others.
_HELD_SHARE, _HOT_SHARE, _LARGEST_SHARE = 1 / 8, 3 / 8, 1 / 16
_SHORT = 2**16  # bytes; such an array is not worth a file


def held_bytes(budget: int | None) -> int | None:
    """How much of the long arrays stays in memory."""
    return budget and int(budget * _HELD_SHARE)


class Allocator:
    """Gives zeros in memory while those take a small share of the budget, and after that in memory-mapped files.

    The files have no names, so they are gone when their arrays are, however the process ends.
    """

    def __init__(self, budget: int | None, folder: Path | None) -> None:
        self._budget, self._folder = budget, folder
        self._held: dict[int, int] = {}  # the bytes of each live array in memory

    def fits(self, size: int, hot: bool) -> bool:
        if self._budget is None or size <= _SHORT:
            return True
        share = (size + sum(self._held.copy().values())) / self._budget
        return share <= _HOT_SHARE if hot else share <= _HELD_SHARE and size <= _LARGEST_SHARE * self._budget

    def __call__(self, length: int, dtype: DTypeLike, hot: bool = False) -> Array:
        """hot: every iteration writes all over it, so the system would keep writing it to the disk."""
        size = int(length) * np.dtype(dtype).itemsize
        if self.fits(size, hot):
            array = np.zeros(length, dtype)
            if size > _SHORT:
                self._held[id(array)] = size
                weakref.finalize(array, self._held.pop, id(array), None)
            return array
        with writing_to(self._folder), tempfile.TemporaryFile(dir=self._folder) as file:
            reserve(file, size)
            return mapped_bytes(file, mmap.ACCESS_WRITE).view(dtype)


def reserve(file: IO[bytes], size: int) -> None:
    """A full disk is then an error here, and not a signal when the mapped file is written."""
    try:
        os.posix_fallocate(file.fileno(), 0, size)
    except (AttributeError, OSError) as error:
        if isinstance(error, OSError) and error.errno not in (errno.EOPNOTSUPP, errno.EINVAL):
            raise
        file.truncate(size)


def _remedy(folder: Path | None) -> str:
    return "make room, or name a folder on another disk with " + ("TMPDIR" if folder is None else "-o")


@contextmanager
def writing_to(folder: Path | None) -> Iterator[None]:
    """folder: None for the system's."""
    try:
        yield
    except OSError as error:
        place = folder or tempfile.gettempdir()
        raise MwegpuError(
            f"{place}: scratch files cannot be written ({error.strerror or error}); {_remedy(folder)}"
        ) from None


def require_room(folder: Path | None, needed: int, purpose: str) -> None:
    """Refuses before the long work what would fill the disk."""
    place = folder or tempfile.gettempdir()
    if needed > (free := shutil.disk_usage(place).free):
        raise MwegpuError(
            f"{place}: {purpose} needs about {show_size(needed)} of disk, and {show_size(free)} is free; "
            f"{_remedy(folder)}"
        )
