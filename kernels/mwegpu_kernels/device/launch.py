"""Fused kernels: one source for a card and for the host.

A kernel is a function `(item, arguments)` that does one work item, allocates nothing, and shares results with other
items only through integer atomics. `arguments` is a NamedTuple whose fields are annotated `Reads`, `Writes`, `int` or
`float`. The kernel becomes the torch operation `mwegpu::NAME`, which runs a thread per item on a card, and a loop over
the items on a CPU.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import chain
from types import FunctionType
from typing import Any, TypeAlias

import numba
import numpy as np
import torch
from torch import Tensor

from ..jit import inner, leaf
from ..lazy import cached_property
from ..threads import even_parts, run_all

# A tensor when the kernel is launched, and an array inside it.
Reads: TypeAlias = Any
Writes: TypeAlias = Any

_KINDS = ("Reads", "Writes", "int", "float")
_SCHEMA = "(int items, Tensor[] reads, Tensor(a!)[] writes, int[] numbers, float[] reals) -> ()"
_LIBRARY = torch.library.Library("mwegpu", "FRAGMENT")
_THREAD_ITEMS = 256  # fewer are not worth a thread
_QUICKLY: dict[str, Any] = {"_nrt": False, "_dbg_optnone": True, "no_cfunc_wrapper": True}  # to compile, not to run
_GOLDEN = 0.618  # of the items, from one to the next when they are shuffled

KERNELS: dict[str, Kernel] = {}


@dataclass
class Testing:
    """How the host runs the items. No result may depend on it."""

    shuffled: bool = False
    threads: int | None = None  # however few the items are
    checked: bool = False  # an index out of bounds raises
    watch: Callable[[Operation, int, Any], None] | None = None  # sees each launch before it runs


TESTING = Testing()


def rebuilt(function: Any, finish: Callable[[Any], Any], stand_ins: Mapping[Any, Any]) -> Any:
    """A copy of a numba function for another compiler, with copies of all that it calls.

    finish: compiles one plain function. stand_ins: for the machine operations of `jit`.
    """
    plain, replaced = getattr(function, "py_func", function), {id(old): new for old, new in stand_ins.items()}
    scope = dict(plain.__globals__)
    for name in plain.__code__.co_names:
        if id(value := scope.get(name)) in replaced:
            scope[name] = replaced[id(value)]
        elif hasattr(value, "py_func"):
            scope[name] = rebuilt(value, finish, stand_ins)
    return finish(FunctionType(plain.__code__, scope, plain.__name__))


def calling(template: Any, work: Any, name: str) -> Any:
    """A copy of the template in which `_work` is that function."""
    copy = FunctionType(template.__code__, template.__globals__ | {"_work": work}, name)
    copy.__qualname__ = name  # numba names its cache files by it
    return copy


_work: Any = None


def _loop(start: int, stop: int, step: int, items: int, arguments: Any) -> None:
    for number in range(start, stop):
        _work(number if step == 1 else number * step % items, arguments)


class Operation:
    """An item function as a torch operation, whose arguments are four lists."""

    def __init__(self, function: Callable[[int, Any], None], pack: Callable[..., Any]) -> None:
        """pack: makes the function's `arguments` from the lists, with arrays in place of the tensors."""
        self.name, self.work, self._pack = function.__name__.strip("_"), inner(function), pack
        self._loop = leaf(calling(_loop, self.work, f"loop_{self.name}"))
        _LIBRARY.define(self.name + _SCHEMA)
        _LIBRARY.impl(self.name, self._on_host, "CPU")
        _LIBRARY.impl(self.name, self._on_card, "CUDA")
        torch.library.register_fake(f"mwegpu::{self.name}", lambda *_: None, lib=_LIBRARY)
        self._operation = getattr(torch.ops.mwegpu, self.name).default

    def launch(self, items: int, *lists: list[Any]) -> None:
        if items:
            self._operation(items, *lists)

    @cached_property
    def _checked_loop(self) -> Any:
        return numba.njit(nogil=True, **_QUICKLY)(calling(_loop, rebuilt(self.work, _checking, {}), self.name))

    def _on_host(self, items: int, reads: list[Tensor], writes: list[Tensor], *scalars: list[Any]) -> None:
        arguments, step = self._pack([*map(Tensor.numpy, reads)], [*map(Tensor.numpy, writes)], *scalars), 1
        loop = self._checked_loop if TESTING.checked else self._loop
        if TESTING.watch:
            TESTING.watch(self, items, arguments)
        if TESTING.shuffled:
            step = next(step for step in range(int(items * _GOLDEN) + 1, 2 * items + 1) if math.gcd(step, items) == 1)
        threads = TESTING.threads or min(torch.get_num_threads(), 1 + items // _THREAD_ITEMS)
        parts = even_parts(items, 1 if threads == 1 else 8 * threads)
        run_all(lambda part: loop(part.start, part.stop, step, items, arguments), parts, threads)

    def _on_card(self, items: int, reads: list[Tensor], writes: list[Tensor], *scalars: list[Any]) -> None:
        from . import cards

        with cards.current_stream(writes[0].device) as stream:
            arguments = self._pack([*map(cards.as_array, reads)], [*map(cards.as_array, writes)], *scalars)
            cards.launch(self.work, items, arguments, stream)


class Kernel(Operation):
    """An operation that is called with its NamedTuple of arguments."""

    def __init__(self, function: Callable[[int, Any], None], arguments: Any) -> None:
        super().__init__(function, self._named)
        kinds = {field: kind.__forward_arg__ for field, kind in arguments.__annotations__.items()}
        self._arguments = arguments
        self._fields = [[field for field in kinds if kinds[field] == kind] for kind in _KINDS]
        KERNELS[self.name] = self

    def __call__(self, items: int, arguments: Any) -> None:
        self.launch(items, *([getattr(arguments, field) for field in fields] for fields in self._fields))

    def _named(self, reads: list[Any], writes: list[Any], numbers: list[int], reals: list[float]) -> Any:
        values = chain(reads, writes, numbers, map(np.float32, reals))
        return self._arguments(**dict(zip(chain(*self._fields), values, strict=True)))


def _checking(function: Any) -> Any:
    options: dict[str, Any] = {**_QUICKLY, "no_cpython_wrapper": True}
    return numba.njit(boundscheck=True, error_model="numpy", **options)(function)


def fused(arguments: Any) -> Callable[[Callable[[int, Any], None]], Kernel]:
    """Makes a kernel of an item's function. arguments: the NamedTuple class that it takes."""
    return lambda function: Kernel(function, arguments)


@inner
def row_of(offsets: Any, value: int) -> int:
    """The row that holds that value; see `Ragged`."""
    low, size = 0, len(offsets) - 1
    while size > 1:
        half = size >> 1
        low += half if offsets[low + half] <= value else 0
        size -= half
    return low
