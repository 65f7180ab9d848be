"""Columns that are not computed yet, so that a long chain of steps that go value by value becomes one fused kernel.

The ranker's and the link model's features are written once, over arrays. Given a `Formula` in place of a tensor, that
same code builds an expression for one item, and `writing` turns the expression into an item function. Anything else
that is asked of a formula computes it first. Types follow torch's rules, but all integers are worked on at 64 bits.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import torch
from torch import Tensor
from torch.utils._pytree import tree_map_only

from .writing import Item, Scalar, run

_RISING = (torch.bool, torch.int64, torch.float32, torch.float64)
_VALUE_BY_VALUE = {"minimum": "min({}, {})", "maximum": "max({}, {})"}
_OF_FLOATS = ("log", "exp", "tanh")
# Tensor's operators leave a formula to its own reflected ones.
_OPERATORS = {"add", "sub", "mul", "div", "floordiv", "remainder", "and", "or", "xor", "lshift", "rshift"}
_OPERATORS |= {"iand", "ior", "eq", "ne", "lt", "le", "gt", "ge"}


def _wide(dtype: torch.dtype) -> torch.dtype:
    return dtype if dtype in _RISING else torch.int64


def _common_type(operands: Sequence[Any]) -> torch.dtype:
    """A Python number has the narrowest type of its kind."""
    of_numbers = {bool: torch.bool, int: torch.int64, float: torch.float32}
    return max((of_numbers.get(type(operand)) or _wide(operand.dtype) for operand in operands), key=_RISING.index)


def _operator(symbol: str, reflected: bool = False, least: torch.dtype = torch.bool, compares: bool = False) -> Any:
    """least: the narrowest type in which it works."""

    def apply(self: Formula, other: Any) -> Formula:
        operands = (other, self) if reflected else (self, other)
        dtype = max(_common_type(operands), least, key=_RISING.index)
        return self.applied(f"{{}} {symbol} {{}}", operands, dtype, torch.bool if compares else dtype)

    return apply


def _both_ways(symbol: str, least: torch.dtype = torch.bool) -> tuple[Any, Any]:
    return _operator(symbol, reflected=False, least=least), _operator(symbol, reflected=True, least=least)


class Formula:
    def __init__(self, term: Scalar, size: int, device: torch.device) -> None:
        self.term, self._size, self.device = term, size, device
        self._tensor: Tensor | None = None

    @classmethod
    def of(cls, tensor: Tensor, *rows: int) -> Formula:
        """The values of a flat tensor, or of that row of a matrix."""
        formula = cls(Scalar.load(tensor, *rows, Item), tensor.shape[-1], tensor.device)
        formula._tensor = None if rows else tensor
        return formula

    @property
    def dtype(self) -> torch.dtype:
        return self.term.dtype

    def __len__(self) -> int:
        return self._size

    def like(self, term: Scalar) -> Formula:
        return Formula(term, self._size, self.device)

    def operand(self, value: Any, dtype: torch.dtype) -> Scalar:
        """value: a number, or a column of this one's length."""
        if not isinstance(value, Formula | Tensor):
            return Scalar.number(value, dtype)
        if len(value) != self._size:
            raise ValueError(f"a column of {len(value)} values meets one of {self._size}")
        return (value if isinstance(value, Formula) else Formula.of(value)).term.converted(dtype)

    def applied(self, template: str, operands: Sequence[Any], dtype: torch.dtype, result: torch.dtype) -> Formula:
        return self.like(Scalar(template, tuple(self.operand(operand, dtype) for operand in operands), result))

    __add__, __radd__ = _both_ways("+", torch.int64)
    __sub__, __rsub__ = _both_ways("-", torch.int64)
    __mul__, __rmul__ = _both_ways("*", torch.int64)
    __truediv__, __rtruediv__ = _both_ways("/", torch.float32)
    __floordiv__, __rfloordiv__ = _both_ways("//", torch.int64)
    __mod__, __rmod__ = _both_ways("%", torch.int64)
    __lshift__, __rlshift__ = _both_ways("<<", torch.int64)
    __rshift__, __rrshift__ = _both_ways(">>", torch.int64)
    __and__, __rand__ = _both_ways("&")
    __or__, __ror__ = _both_ways("|")
    __xor__, __rxor__ = _both_ways("^")
    __lt__, __le__, __gt__, __ge__, __eq__, __ne__ = (
        _operator(symbol, compares=True) for symbol in ("<", "<=", ">", ">=", "==", "!=")
    )

    def _unary(self, template: str, least: torch.dtype = torch.bool) -> Formula:
        dtype = max(_wide(self.dtype), least, key=_RISING.index)
        return self.applied(template, [self], dtype, dtype)

    def __neg__(self) -> Formula:
        return self._unary("-{}")

    def __abs__(self) -> Formula:
        return self._unary("abs({})")

    def __invert__(self) -> Formula:
        return self._unary("not {}" if self.dtype == torch.bool else "~{}")

    def _binary(self, name: str, other: Any) -> Formula:
        dtype = _common_type((self, other))
        return self.applied(_VALUE_BY_VALUE[name], (self, other), dtype, dtype)

    def clip(self, low: float | None = None, high: float | None = None) -> Formula:
        raised = self if low is None else self._binary("maximum", low)
        return raised if high is None else raised._binary("minimum", high)

    def to(self, dtype: torch.dtype) -> Formula:
        return self.like(self.term.converted(dtype))

    def __getitem__(self, index: Any) -> Any:
        """A column of places is put into the formula; any other index needs its values."""
        if isinstance(index, int):  # or torch would take a short formula for a tuple of indexes
            raise TypeError("a formula has no single values; settle it first")
        if not isinstance(index, Formula | Tensor) or index.dtype == torch.bool:
            return self.tensor()[index]
        places = index if isinstance(index, Formula) else Formula.of(index)
        return places.like(self.term.at(places.operand(places, torch.int64)))

    def tensor(self) -> Tensor:
        return settle([self])[0]

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self.tensor(), name)

    @classmethod
    def __torch_function__(cls, function: Callable[..., Any], _types: Any, args: Any = (), kwargs: Any = None) -> Any:
        name = function.__name__.strip("_")
        if name in _OPERATORS:
            return NotImplemented
        if (written := _written(name, args)) is not NotImplemented:
            return written
        args, kwargs = tree_map_only(Formula, Formula.tensor, (args, kwargs or {}))
        return function(*args, **kwargs)


def _written(name: str, args: Sequence[Any]) -> Any:
    """The result of torch's function of that name, if an item function can do it."""
    if name == "stack" and args[1] == 0:
        return _stacked(args[0])
    first = next((argument for argument in args if isinstance(argument, Formula)), None)
    if first is None:
        return NotImplemented
    if name in _OF_FLOATS:
        return first._unary(f"math.{name}({{}})", torch.float32)
    if name in _VALUE_BY_VALUE:
        return first._binary(name, args[first is args[0]])
    if name == "where":
        dtype = _common_type(args[1:])
        operands = (first.operand(args[0], torch.bool), *(first.operand(argument, dtype) for argument in args[1:]))
        return first.like(Scalar("pick({}, {}, {})", operands, dtype))
    if name in ("getitem", "setitem", "index_add") and args[0].dim() == 1:
        places = args[1 + (name == "index_add")]
        if isinstance(places, Formula | Tensor) and places.dtype != torch.bool:
            return _indexed(name, first, args[0], first.operand(places, torch.int64), args[-1])
    return NotImplemented


def _indexed(name: str, column: Formula, table: Tensor, places: Scalar, values: Any) -> Any:
    if name == "getitem":
        return column.like(Scalar.load(table, places))
    template = "atomic_add({}, {}, {})" if name == "index_add" else "{}[{}] = {}"
    run(len(column), [(template, table, places, column.operand(values, table.dtype))])
    return table


def _stacked(columns: Sequence[Any]) -> Tensor:
    """From then on each formula reads its row."""
    first, dtype = next(column for column in columns if isinstance(column, Formula)), _common_type(columns)
    matrix = torch.empty(len(columns), len(first), dtype=dtype, device=first.device)
    terms = [first.operand(column, dtype) for column in columns]
    run(len(first), [(f"{{}}[{row}, {{}}] = {{}}", matrix, Item, term) for row, term in enumerate(terms)])
    for row, column in enumerate(columns):
        if isinstance(column, Formula):
            column.term = Scalar.load(matrix, row, Item).converted(column.dtype)
    return matrix


def settle(columns: Sequence[Any]) -> list[Any]:
    """As tensors. One kernel computes the formulas, which are equally long; from then on each reads its tensor."""
    due = list(
        {id(column): column for column in columns if isinstance(column, Formula) and column._tensor is None}.values()
    )
    tensors = [torch.empty(len(formula), dtype=formula.dtype, device=formula.device) for formula in due]
    if due:
        terms = [due[0].operand(formula, formula.dtype) for formula in due]
        run(len(due[0]), [("{}[{}] = {}", tensor, Item, term) for tensor, term in zip(tensors, terms, strict=True)])
    for formula, tensor in zip(due, tensors, strict=True):
        formula.term, formula._tensor = Scalar.load(tensor, Item), tensor
    return [column._tensor if isinstance(column, Formula) else column for column in columns]


class Rows:
    """Some rows of a matrix, of which only whole columns are taken: `rows[:, 2]`."""

    def __init__(self, matrix: Tensor, numbers: Formula) -> None:
        self._matrix, self._numbers = matrix, numbers

    def __getitem__(self, index: tuple[slice, int]) -> Formula:
        return self._numbers.like(Scalar.load(self._matrix, self._numbers.term, index[1]))
