"""Arithmetic within groups of consecutive values, and sets of integers as sorted arrays."""

from __future__ import annotations

import numpy as np

from .arrays import Array, Ragged, owners


def paired(high: Array, low: Array) -> Array:
    """One int64 key for two numbers below 2**32, which sorts by the first and then by the second."""
    return high.astype(np.int64) << 32 | low


def unpaired(keys: Array) -> tuple[Array, Array]:
    return keys >> 32, keys & 0xFFFFFFFF


def numbered(keys: Array) -> Array:
    """Equal keys get equal numbers, from 0 in rising order."""
    return np.unique(keys, return_inverse=True)[1]


def distinct(keys: Array) -> Array:
    """Rising. No key may be negative."""
    keys = np.sort(keys)
    return keys[np.diff(keys, prepend=-1) > 0]


def as_sets(keys: Array, size: int) -> Ragged:
    """For each of `size` rows, its distinct items, rising. A key is `paired(row, item)`."""
    keys = distinct(keys)
    return Ragged(keys.astype(np.int32), np.searchsorted(keys, np.arange(size + 1) << 32))


def falling(offsets: Array, *keys: Array) -> Array:
    """The stable order that sorts each group by falling keys, which are not negative, at single precision."""
    order, groups = np.arange(offsets[-1]), owners(offsets) << 32
    for key in reversed(keys):
        order = order[np.argsort(groups - key[order].astype(np.float32).view(np.int32), kind="stable")]
    return order


def places(offsets: Array) -> Array:
    """Each item's place in its group, from 0."""
    return np.arange(offsets[-1]) - np.repeat(offsets[:-1], np.diff(offsets))


def per_group(operation: np.ufunc, values: Array, offsets: Array, empty: float = 0.0) -> Array:
    filled = offsets[1:] > offsets[:-1]
    out = np.full((len(filled), *values.shape[1:]), empty, values.dtype)
    if len(values):
        out[filled] = operation.reduceat(values, offsets[:-1][filled])
    return out


def softmax(scores: Array, offsets: Array) -> Array:
    sizes = np.diff(offsets)
    weights = np.exp(scores - np.repeat(per_group(np.maximum, scores, offsets), sizes))
    return weights / np.repeat(per_group(np.add, weights, offsets), sizes)
