"""Sizes as people write them, and large arrays that go to disk."""

from __future__ import annotations

import math
import os
import re
import tempfile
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
