"""The evidence channels of a cell as one numba value, a vector of CHANNELS integers. See `lanes` for the like."""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba.core import types
from numba.extending import intrinsic

from .lanes import binary, vector_type

CHANNELS = 8  # a cell's own come first; the rest hold what follows it, and are not used

_INTEGERS, _FLOATS, _BYTES = (ir.VectorType(kind, CHANNELS) for kind in (ir.IntType(32), ir.FloatType(), ir.IntType(8)))
_CHANNELS = vector_type("channels", _INTEGERS)


def _pointer(context: Any, builder: Any, signature: Any, args: Any, vector: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    return builder.bitcast(builder.gep(data, [args[1]]), vector.as_pointer())


def _read(_context: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.zext(builder.load(_pointer(context, builder, signature, args, _BYTES), align=1), _INTEGERS)

    return _CHANNELS(array, types.int64), generate


def _add_to(_context: Any, array: Any, index: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        pointer = _pointer(context, builder, signature, args, _INTEGERS)
        builder.store(builder.add(builder.load(pointer, align=4), args[2]), pointer, align=4)

    return types.void(array, types.int64, _CHANNELS), generate


def _lesser(builder: Any, first: Any, second: Any) -> Any:
    return builder.select(builder.icmp_signed("<", first, second), first, second)


def _share(builder: Any, part: Any, whole: Any) -> Any:
    """255 * part // max(whole, 1). Single precision gives that exactly, since 255 * part is far below 2**24."""
    one = ir.Constant(_INTEGERS, [1] * CHANNELS)
    whole = builder.select(builder.icmp_signed("<", whole, one), one, whole)
    part = builder.mul(part, ir.Constant(_INTEGERS, [255] * CHANNELS))
    return builder.fptosi(builder.fdiv(builder.sitofp(part, _FLOATS), builder.sitofp(whole, _FLOATS)), _INTEGERS)


read: Any = intrinsic(_read)  # (uint8 array, flat index)
add_to: Any = intrinsic(_add_to)  # (int32 array, flat index, value)
plus: Any = binary(_CHANNELS, lambda builder, first, second: builder.add(first, second))
lesser: Any = binary(_CHANNELS, _lesser)
share: Any = binary(_CHANNELS, _share)
