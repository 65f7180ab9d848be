"""A small matrix times a wide one; see `Ops.product`."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..jit import inner, leaf

_COLUMNS = 256  # whose sums stay in the nearest cache


def product(weights: Array, matrix: Array) -> Array:
    out = np.zeros((len(weights), matrix.shape[1]), np.float32)
    _multiply(np.array(weights, np.float32, order="C"), np.ascontiguousarray(matrix, np.float32), out)
    return out


@inner
def _add_times(sums: Array, weight: float, values: Array) -> None:
    for at in range(len(sums)):
        sums[at] += weight * values[at]


@leaf
def _multiply(weights: Array, matrix: Array, out: Array) -> None:
    for start in range(0, matrix.shape[1], _COLUMNS):
        for row in range(len(matrix)):
            values = matrix[row, start : start + _COLUMNS]
            for unit in range(len(weights)):
                _add_times(out[unit, start : start + _COLUMNS], weights[unit, row], values)
