"""Compilation with numba, and the machine operations that it lacks."""

from __future__ import annotations

import logging
import os
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba.core import cgutils, event, types
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import intrinsic

from .caching import is_install_read_only, keep_on_disk

F = TypeVar("F", bound=Callable[..., Any])

_WHEN_READ_ONLY = "this install is read-only, so run `mwegpu doctor --compile` where it is built"

_njit: Any = numba.njit  # its stubs lack the options that are used here
# An unsigned index spares a hot loop numba's test for negative indexes.
unsigned: Any = numba.uint64
# Widens a narrow value, and keeps numba from compiling a function once more for each constant argument.
signed: Any = numba.int64


class _Announcer(event.Listener):
    """Says once that kernels are being compiled. A program that has set up no logging hears of it too."""

    said = False
    then: Callable[[], None] | None = None

    def on_start(self, started: Any) -> None:
        if not self.said and started.data["dispatcher"].py_func.__module__.startswith(__package__):
            self.said, log = True, logging.getLogger("mwegpu")
            level = logging.INFO if log.hasHandlers() else logging.WARNING
            outlook = _WHEN_READ_ONLY if is_install_read_only() else "later runs will not need to"
            log.log(level, "compiling kernels for this machine; %s", outlook, extra={"aside": True})
            if self.then:
                self.then()

    def on_end(self, _ended: Any) -> None:
        pass


_ANNOUNCER = _Announcer()
event.register("numba:compile", _ANNOUNCER)


def _after_fork() -> None:
    """A worker leaves the announcing to its parent."""
    _ANNOUNCER.said = True
    global_compiler_lock.release()


if hasattr(os, "register_at_fork"):  # no fork while another thread compiles: the worker would wait for it for ever
    os.register_at_fork(
        before=global_compiler_lock.acquire, after_in_parent=global_compiler_lock.release, after_in_child=_after_fork
    )


def when_compiling(call: Callable[[], None] | None) -> None:
    """What to do when this process first has to compile a kernel."""
    _ANNOUNCER.then = call


def _compile(function: F, **options: Any) -> F:
    # `nogil` with a thread pool, never `parallel`: that resets torch's thread count and breaks after fork.
    kernel = _njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    keep_on_disk(kernel)
    return cast(F, kernel)


def jit(function: F) -> F:
    return _compile(function)


def leaf(function: F) -> F:
    """For a function that allocates no array: it runs without reference counting."""
    return _compile(function, _nrt=False, fastmath={"contract"})


def inner(function: F) -> F:
    """A `leaf` that only kernels call. Having no entry from Python, it compiles in half the time."""
    options = {"_nrt": False, "fastmath": {"contract"}, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(F, _njit(error_model="numpy", **options)(function))


def _address(context: Any, builder: Any, kind: Any, array: Any, index: Any) -> Any:
    return builder.gep(context.make_array(kind)(context, builder, array).data, [index])


def _atomic(apply: Callable[[Any, Any, Any], Any]) -> Any:
    """An operation on one item of an integer array, which gives that item's earlier value."""

    def typed(_context: Any, array: Any, index: Any, value: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return apply(builder, _address(context, builder, signature.args[0], args[0], args[1]), args[2])

        return array.dtype(array, types.int64, array.dtype), generate

    return intrinsic(typed)


def _claim(builder: Any, pointer: Any, value: Any) -> Any:
    return builder.extract_value(builder.cmpxchg(pointer, value.type(0), value, "monotonic"), 0)


def _prefetch(_context: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        pointer = _address(context, builder, signature.args[0], args[0], args[1])
        number = ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, number, number, number])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [builder.bitcast(pointer, cgutils.voidptr_t), number(0), number(3), number(1)])

    return types.void(array, types.int64), generate


def _copy_bytes(_context: Any, out: Any, at: Any, values: Any, start: Any, size: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        target, source = (_address(context, builder, signature.args[k], *args[k : k + 2]) for k in (0, 2))
        cgutils.raw_memcpy(builder, target, source, args[4], 1)

    return types.void(out, types.int64, values, types.int64, types.int64), generate


def _count_bits(_context: Any, value: Any) -> Any:
    return types.int64(types.int64), lambda _context, builder, _signature, args: builder.ctpop(args[0])


copy_bytes: Any = intrinsic(_copy_bytes)  # (bytes, where in them, other bytes, from where, how many)
count_bits: Any = intrinsic(_count_bits)
# These take (array, flat index, value). `claim` stores the value only where there is a 0.
atomic_add = _atomic(lambda builder, pointer, value: builder.atomic_rmw("add", pointer, value, "monotonic"))
atomic_max = _atomic(lambda builder, pointer, value: builder.atomic_rmw("max", pointer, value, "monotonic"))
claim = _atomic(_claim)
prefetch: Any = intrinsic(_prefetch)  # (array, flat index); an index past the end is harmless
