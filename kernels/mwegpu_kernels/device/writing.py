"""Writing an item function for the expressions of `formulas`, and launching it.

Tensors and numbers are the function's arguments, so its text depends on the expressions' shape alone. It is compiled
once, whatever the corpus or the weights, and kept on disk under its hash.
"""

from __future__ import annotations

import hashlib
import math
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import torch
from torch import Tensor

from ..jit import atomic_add, inner
from .launch import Operation

_ARGUMENTS = ("reads", "writes", "integers", "singles", "doubles")
_NUMBERS = {torch.float32: "singles", torch.float64: "doubles"}

OPERATIONS: dict[str, Operation] = {}  # by their text
_lock = threading.Lock()


@dataclass(frozen=True, eq=False)
class Scalar:
    """One item's value. The operands that fill the template are terms, tensors or numbers."""

    template: str
    operands: tuple[Any, ...]
    dtype: torch.dtype

    @classmethod
    def number(cls, value: float, dtype: torch.dtype) -> Scalar:
        return cls("{} != 0" if dtype == torch.bool else "{}", (value,), dtype)

    @classmethod
    def load(cls, tensor: Tensor, *indexes: Scalar | int) -> Scalar:
        places = (index if isinstance(index, Scalar) else cls.number(index, torch.int64) for index in indexes)
        return cls(f"{{}}[{', '.join(['{}'] * len(indexes))}]", (tensor, *places), tensor.dtype)

    def converted(self, dtype: torch.dtype) -> Scalar:
        if dtype == self.dtype:
            return self
        return Scalar(
            "{} != 0" if dtype == torch.bool else f"np.{str(dtype).removeprefix('torch.')}({{}})", (self,), dtype
        )

    def at(self, place: Scalar) -> Scalar:
        """The value of another item."""
        moved = {Item: place}

        def move(term: Scalar) -> Scalar:
            if term not in moved:
                operands = tuple(move(operand) if isinstance(operand, Scalar) else operand for operand in term.operands)
                moved[term] = Scalar(term.template, operands, term.dtype)
            return moved[term]

        return move(self)


Item = Scalar("item", (), torch.int64)

Statement = tuple[str, Tensor, Scalar, Scalar]  # a template, the tensor that it writes, the place and the value


@inner
def pick(condition: bool, first: Any, second: Any) -> Any:
    return first if condition else second


class _Writer:
    def __init__(self) -> None:
        self.lines: list[str] = []
        self.arguments: dict[str, list[Any]] = {name: [] for name in _ARGUMENTS}
        self._of_terms: dict[Scalar, str] = {Item: "item"}
        self._of_texts: dict[str, str] = {}
        self._of_tensors: dict[tuple[str, int], str] = {}

    def _variable(self, text: str) -> str:
        if text not in self._of_texts:
            self._of_texts[text] = f"v{len(self._of_texts)}"
            self.lines.append(f"{self._of_texts[text]} = {text}")
        return self._of_texts[text]

    def _argument(self, kind: str, value: Any) -> str:
        self.arguments[kind].append(value)
        return f"{kind}[{len(self.arguments[kind]) - 1}]"

    def tensor(self, kind: str, tensor: Tensor) -> str:
        if (key := (kind, id(tensor))) not in self._of_tensors:
            self._of_tensors[key] = self._variable(self._argument(kind, tensor))
        return self._of_tensors[key]

    def _operand(self, value: Any, dtype: torch.dtype) -> str:
        if isinstance(value, Scalar):
            return self.term(value)
        if isinstance(value, Tensor):
            return self.tensor("reads", value)
        return self._argument(_NUMBERS.get(dtype, "integers"), float(value) if dtype in _NUMBERS else int(value))

    def term(self, term: Scalar) -> str:
        if term not in self._of_terms:
            operands = [self._operand(operand, term.dtype) for operand in term.operands]
            self._of_terms[term] = self._variable(term.template.format(*operands))
        return self._of_terms[term]


def _packed(singles: int, reads: list[Any], writes: list[Any], integers: list[int], reals: list[float]) -> Any:
    return tuple(reads), tuple(writes), tuple(integers), tuple(map(np.float32, reals[:singles])), tuple(reals[singles:])


def _operation(lines: Sequence[str], singles: int) -> Operation:
    body = "".join(f"    {line}\n" for line in (f"{', '.join(_ARGUMENTS)} = arguments", *lines))
    with _lock:
        if body not in OPERATIONS:
            name = f"formula_{hashlib.sha256(body.encode()).hexdigest()[:12]}"
            scope: dict[str, Any] = {
                "__name__": __name__,
                "math": math,
                "np": np,
                "pick": pick,
                "atomic_add": atomic_add,
            }
            exec(f"def {name}(item, arguments):\n{body}", scope)
            OPERATIONS[body] = Operation(scope[name], partial(_packed, singles))
        return OPERATIONS[body]


def run(items: int, statements: Sequence[Statement]) -> None:
    writer = _Writer()
    for template, tensor, place, value in statements:
        writer.lines.append(template.format(writer.tensor("writes", tensor), writer.term(place), writer.term(value)))
    reads, writes, integers, singles, doubles = writer.arguments.values()
    _operation(writer.lines, len(singles)).launch(items, reads, writes, integers, singles + doubles)
