"""Compilation with numba, and the machine operations that it lacks."""

from __future__ import annotations

import hashlib
import logging
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.extending import intrinsic

F = TypeVar("F", bound=Callable[..., Any])

# An unsigned index spares a hot loop numba's test for negative indexes.
unsigned: Any = numba.uint64
# Widens a narrow value, and keeps numba from compiling a function once more for each constant argument.
signed: Any = numba.int64


@cache
def _package_stamp() -> str:
    digest = hashlib.sha256()
    for pattern in ("*.py", "cpu/*.py", "host/*.py"):
        for file in sorted(Path(__file__).parent.glob(pattern)):
            digest.update(file.read_bytes())
    return digest.hexdigest()


@cache
def _announce() -> None:
    logging.getLogger("mwegpu").info("compiling kernels for this machine; later runs will not need to")


class _Cache(FunctionCache):
    """numba's disk cache, with two changes.

    A kernel is stale when any kernel file changes, since it holds copies of their functions and constants.
    Loading one does not import numba's whole compiler, which would take most of a second.
    """

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        return super()._index_key(signature, codegen), _package_stamp()

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            rtsys.initialize(context)
            found = self._load_overload(signature, context)
        except Exception:  # a damaged cache file, or a numba whose insides differ
            found = None
        if found is None:
            _announce()
        return found

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):  # a full disk only costs the next run its time
            super().save_overload(signature, compiled)


def _compile(function: F, **options: Any) -> F:
    # `nogil` with a thread pool, never `parallel`: that resets torch's thread count and breaks after fork.
    kernel = numba.njit(nogil=True, error_model="numpy", **options)(function)
    with suppress(RuntimeError):  # no folder is writable
        kernel._cache = _Cache(function)
    return cast(F, kernel)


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
