"""Sets of integers, as sorted arrays."""

from __future__ import annotations

import numpy as np

from mwegpu_kernels.arrays import Array, Ragged


def distinct(keys: Array) -> Array:
    """Rising. No key may be negative."""
    keys = np.sort(keys)
    return keys[np.diff(keys, prepend=-1) > 0]


def as_sets(keys: Array, size: int) -> Ragged:
    """For each of `size` rows, its distinct items, rising. A key is `row << 32 | item`."""
    keys = distinct(keys)
    return Ragged(keys.astype(np.int32), np.searchsorted(keys, np.arange(size + 1) << 32))
