"""A small fitted model over named features, with one hidden layer beside its linear part.

    logit(x) = bias + direct . x + out . tanh(offsets + hidden x)

Its file has a line for each feature: the direct weight, then one for each hidden unit.
"""

from __future__ import annotations

import json
import operator
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from functools import cache
from importlib import resources
from typing import Any, NamedTuple

import numpy as np

from mwegpu_kernels.arrays import Array
from mwegpu_kernels.ops import HOST, BackendArray, Ops


class Network(NamedTuple):
    names: Sequence[str]
    weights: Array  # [features, 1 + units]
    offsets: Array  # [1 + units]; the first is the bias
    out: Array

    @classmethod
    def parse(cls, text: str) -> Network:
        return cls.of(json.loads(text))

    @classmethod
    def of(cls, stored: Mapping[str, Any]) -> Network:
        columns = (list(stored["features"].values()), stored["offsets"], stored["out"])
        return cls(list(stored["features"]), *(np.array(values, np.float32) for values in columns))

    def text(self) -> str:
        def row(values: Array) -> str:
            return json.dumps([round(value, 4) for value in values.tolist()])

        lines = ",\n".join(
            f"  {json.dumps(name)}: {row(weight)}" for name, weight in zip(self.names, self.weights, strict=True)
        )
        return f'{{\n "offsets": {row(self.offsets)},\n "out": {row(self.out)},\n "features": {{\n{lines}\n }}\n}}\n'

    def logits(self, features: Mapping[str, BackendArray], xp: Ops = HOST, steady: bool = False) -> BackendArray:
        """features: at single precision. steady: an example's logit must not depend on its batch."""
        (weights, offsets, out), product = map(xp.resident, self[1:]), xp.product if steady else operator.matmul
        sums = product(weights.T, xp.stack([features[name] for name in self.names])) + offsets[:, None]
        return sums[0] + product(out[None], xp.tanh(sums[1:]))[0]


@cache
def shipped(name: str) -> Network:
    return Network.parse((resources.files("mwegpu") / "data" / f"{name}.json").read_text("utf-8"))


@cache
def _blas() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


def one_blas_thread() -> AbstractContextManager[object]:
    """For work whose batches fill the cores already."""
    limit: AbstractContextManager[object] = _blas().limit(limits=1)
    return limit
