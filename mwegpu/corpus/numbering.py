"""Numbering strings by how often they occur."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from mwegpu_kernels.arrays import NULL, Array
from mwegpu_kernels.host import text


class Ids(dict[str, int]):
    """Gives each new key the next number."""

    def __missing__(self, key: str) -> int:
        self[key] = len(self)
        return self[key]

    def of(self, keys: Sequence[str]) -> Array:
        return np.fromiter(map(self.__getitem__, keys), np.int32, len(keys))


def numbered(words: Sequence[str]) -> dict[str, int]:
    return dict(zip(words, range(len(words)), strict=True))


def by_frequency(spellings: list[str], counts: Array) -> Array:
    """The numbers of those that occur, without NULL, by falling count and then by spelling."""
    order = np.array(sorted((np.flatnonzero(counts[1:]) + 1).tolist(), key=spellings.__getitem__), np.int64)
    return order[np.argsort(-counts[order], kind="stable")]


def by_count(keys: Sequence[str], counts: Array) -> Ids:
    """Of those that occur. The empty string is NULL."""
    names = list(dict.fromkeys(["", *keys]))
    totals = np.bincount(Ids(numbered(names)).of(keys), counts, len(names))
    return Ids(numbered([names[at] for at in [NULL, *by_frequency(names, totals).tolist()]]))


def texts(name: str, strings: Sequence[str]) -> dict[str, Array]:
    """As the arrays of a model."""
    return dict(zip((f"{name}.text", f"{name}.offsets"), text.encode(strings), strict=True))
