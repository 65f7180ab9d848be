"""Compilation with numba, and the machine operations that it lacks."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic

F = TypeVar("F", bound=Callable[..., Any])

# An unsigned index spares a hot loop numba's test for negative indexes.
unsigned: Any = numba.uint64


def _compile(function: F, **options: Any) -> F:
    # `nogil` with a thread pool, never `parallel`: that resets torch's thread count and breaks after fork.
    options |= {"nogil": True, "error_model": "numpy"}
    try:
        return cast(F, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # no folder is writable
        return cast(F, numba.njit(**options)(function))


def jit(function: F) -> F:
    return _compile(function)


def leaf(function: F) -> F:
    """For a function that allocates no array: it runs without reference counting."""
    return _compile(function, _nrt=False, fastmath={"contract"})


def _address(context: Any, builder: Any, kind: Any, array: Any, index: Any) -> Any:
    return builder.gep(context.make_array(kind)(context, builder, array).data, [index])


def _atomic_add(_context: Any, array: Any, index: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        pointer = _address(context, builder, signature.args[0], args[0], args[1])
        builder.atomic_rmw("add", pointer, args[2], "monotonic")

    return types.void(array, types.int64, types.int64), generate


def _prefetch(_context: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        pointer = _address(context, builder, signature.args[0], args[0], args[1])
        number = ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, number, number, number])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [builder.bitcast(pointer, cgutils.voidptr_t), number(0), number(3), number(1)])

    return types.void(array, types.int64), generate


def _count_bits(_context: Any, value: Any) -> Any:
    return types.int64(types.int64), lambda _context, builder, _signature, args: builder.ctpop(args[0])


count_bits: Any = intrinsic(_count_bits)
atomic_add: Any = intrinsic(_atomic_add)  # (int64 array, flat index, value)
prefetch: Any = intrinsic(_prefetch)  # (array, flat index); an index past the end is harmless
