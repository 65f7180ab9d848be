"""A vector of LANES floats as a numba value, so that one loop body aligns LANES sentence pairs at once.

LLVM maps it to whatever SIMD registers the processor has. Lanes never mix, so a pair's result does not
depend on its neighbours.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, models, overload, register_model

LANES = 16
_VECTOR = ir.VectorType(ir.FloatType(), LANES)


def vector_type(name: str, vector: Any) -> Any:
    """A numba type for an LLVM vector. Its class is a global, so that kernels that use it can be cached."""
    _VECTORS[name] = vector
    return _Vector(name)


class _Vector(types.Type):
    pass


class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTORS[kind.name])


register_model(_Vector)(_Model)
_VECTORS: dict[str, Any] = {}
_LANES = vector_type("lanes", _VECTOR)


def _pointer(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [args[1]])


def _load(_context: Any, array: Any, index: Any) -> Any:
    return _LANES(array, types.int64), lambda c, builder, s, args: builder.load(_pointer(c, builder, s, args), align=4)


def _store(_context: Any, array: Any, index: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _pointer(context, builder, signature, args), align=4)

    return types.void(array, types.int64, _LANES), generate


def _splat(_context: Any, value: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        first = builder.insert_element(ir.Constant(_VECTOR, None), args[0], ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(ir.IntType(32), LANES), None))

    return _LANES(types.float32), generate


def _fma(_context: Any, first: Any, second: Any, third: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR] * 3)
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.fmuladd.v{LANES}f32"), args)

    return _LANES(_LANES, _LANES, _LANES), generate


def binary(kind: Any, build: Callable[[Any, Any, Any], Any]) -> Any:
    def typed(_context: Any, first: Any, second: Any) -> Any:
        return kind(kind, kind), lambda _context, builder, _signature, args: build(builder, *args)

    return intrinsic(typed)


def _define(operation: Any, instruction: str) -> None:
    apply = binary(_LANES, lambda builder, first, second: getattr(builder, instruction)(first, second))
    overload(operation)(lambda a, b: (lambda a, b: apply(a, b)) if a == b == _LANES else None)


for _operation, _instruction in (("add", "fadd"), ("sub", "fsub"), ("mul", "fmul"), ("truediv", "fdiv")):
    _define(getattr(operator, _operation), _instruction)

load: Any = intrinsic(_load)  # (float32 array, number of the vector)
store: Any = intrinsic(_store)  # (float32 array, number of the vector, value)
splat: Any = intrinsic(_splat)  # the same number in every lane
fma: Any = intrinsic(_fma)  # first * second + third
least: Any = binary(_LANES, lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
