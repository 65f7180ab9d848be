"""Files as arrays. Python's `mmap` keeps each one's file open, and a model has a hundred; the system's needs none."""

from __future__ import annotations

import ctypes
import mmap
import os
import sys
import weakref
from functools import cache
from typing import IO, Any

import numpy as np

from mwegpu_kernels.arrays import Array

_FAILED = ctypes.c_void_p(-1).value


@cache
def _libc() -> Any:
    libc, address, size, number = ctypes.CDLL(None, use_errno=True), ctypes.c_void_p, ctypes.c_size_t, ctypes.c_int
    libc.mmap.restype, libc.mmap.argtypes = address, [address, size, number, number, number, ctypes.c_long]
    libc.munmap.argtypes = [address, size]
    return libc


class _Mapping:
    """It lasts as long as any array that views it."""

    def __init__(self, file: IO[bytes], size: int, access: int) -> None:
        is_read_only = access == mmap.ACCESS_READ
        protection = mmap.PROT_READ | (0 if is_read_only else mmap.PROT_WRITE)
        sharing = mmap.MAP_PRIVATE if access == mmap.ACCESS_COPY else mmap.MAP_SHARED
        address = _libc().mmap(None, size, protection, sharing, file.fileno(), 0)
        if address == _FAILED:
            raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))
        weakref.finalize(self, _libc().munmap, address, size).atexit = False  # a thread may still read it then
        self.__array_interface__ = {"version": 3, "shape": (size,), "typestr": "|u1", "data": (address, is_read_only)}


def mapped_bytes(file: IO[bytes], access: int) -> Array:
    """All of a file that is not empty, and may be closed afterwards. access: one of `mmap`'s."""
    size = os.fstat(file.fileno()).st_size
    if sys.platform == "win32":  # which has handles to spare
        return np.frombuffer(mmap.mmap(file.fileno(), size, access=access), np.uint8)
    return np.asarray(_Mapping(file, size, access))
