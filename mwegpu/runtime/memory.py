"""Sizes as people write them, and large arrays that go to disk."""

from __future__ import annotations

import math
import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .errors import SettingError

if TYPE_CHECKING:
    from mwegpu_kernels.arrays import Array


@dataclass(frozen=True)
class Allocator:
    """Puts an array that takes more than a sixteenth of the budget into an unnamed, memory-mapped file."""

    budget: int | None
    folder: Path | None

    def __call__(self, length: int, dtype: Any) -> Array:
        import numpy as np

        size = int(length) * np.dtype(dtype).itemsize
        if self.budget is None or size <= self.budget // 16:
            return np.empty(length, dtype)
        with tempfile.TemporaryFile(dir=self.folder) as file:
            if hasattr(os, "posix_fallocate"):  # a full disk is then an error here, not a signal later
                os.posix_fallocate(file.fileno(), 0, size)
            return np.asarray(np.memmap(file, dtype, "w+", shape=(int(length),)))


def parse_size(size: int | str) -> int:
    match = re.fullmatch(r"\s*(\d+(?:\.\d+)?)\s*([kmgt]?)(?:i?b)?\s*", str(size).lower())
    if not match:
        raise SettingError(f"--memory {size} is not a size; write it like 500M or 6G")
    return int(float(match[1]) * 1024 ** " kmgt".index(match[2] or " "))


def show_size(size: int) -> str:
    """Rounded up, in a form that --memory takes."""
    return f"{math.ceil(size / 2**30 * 10) / 10:g}G" if size >= 2**30 else f"{math.ceil(size / 2**20)}M"


def too_small(what: str, remedy: str = "", needed: int | None = None, free: int | None = None) -> SettingError:
    sizes = f": it needs {show_size(needed)}, and {show_size(free)} is free" if needed and free is not None else ""
    others = "free the card, take a larger one with --device, or use --backend cpu"
    return SettingError(f"the device has too little memory for {what}{sizes}; {remedy}{', ' * bool(remedy)}{others}")


@contextmanager
def within_memory() -> Iterator[None]:
    """A device that runs out of memory is the user's to mend."""
    from mwegpu_kernels.backend import DeviceFull

    try:
        yield
    except DeviceFull as full:
        raise too_small(full.what, "", full.needed, full.free) from None
    except RuntimeError as error:
        if not is_device_full(error):
            raise
        raise too_small("this job", "set a lower --memory") from None


def is_device_full(error: BaseException) -> bool:
    """CUDA's libraries report it in words of their own."""
    said = str(error).lower()
    return type(error).__name__ == "OutOfMemoryError" or "out of memory" in said or "alloc_failed" in said
