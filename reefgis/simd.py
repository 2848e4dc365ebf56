"""A number type for kernels that holds one float32 for each of 16 reefs.

`+`, `-` and `*` work on it as on a float, so kernels read like the equations for one reef.
LLVM turns it into the processor's own vector instructions, however wide those are. The
functions at the end can be called only from kernels, and check no bounds.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

Packed = NDArray[np.float32]
"""A C-ordered float32 array, as kernels need."""

TILE = 16
_LLVM_VECTOR = ir.VectorType(ir.FloatType(), TILE)
_INT32 = ir.IntType(32)


def aligned_zeros(*shape: int) -> Packed:
    """Zeros that start on a cache line, so that no tile straddles two."""
    size = math.prod(shape)
    spacious = np.zeros(size + TILE, np.float32)
    start = -spacious.ctypes.data % (4 * TILE) // 4
    return spacious[start : start + size].reshape(shape)


def aligned_copy(values: NDArray[Any]) -> Packed:
    copy = aligned_zeros(*values.shape)
    copy[...] = values
    return copy


class _Vector(types.Type):
    def __init__(self) -> None:
        super().__init__(name="reefgis_vector")


_vector = _Vector()


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _LLVM_VECTOR)


def _as_vector(context: Any, builder: Any, value: Any, numba_type: Any) -> Any:
    if numba_type == _vector:
        return value
    number = context.cast(builder, value, numba_type, types.float32)
    first = builder.insert_element(_LLVM_VECTOR(None), number, _INT32(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INT32, TILE)(None))


def _define_operator(symbol: Callable[..., Any], instruction: str) -> None:
    def result_type(left: Any, right: Any) -> Any:
        return _vector if _vector in (left, right) else None

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values, signature.args, strict=True)
        left, right = (_as_vector(context, builder, *pair) for pair in pairs)
        return getattr(builder, instruction)(left, right, flags=["contract"])

    type_callable(symbol)(lambda context: result_type)
    for operands in ((_Vector, _Vector), (_Vector, types.Number), (types.Number, _Vector)):
        lower_builtin(symbol, *operands)(generate)


for _name in ("add", "sub", "mul"):
    _define_operator(getattr(operator, _name), f"f{_name}")
    _define_operator(getattr(operator, f"i{_name}"), f"f{_name}")


def _is_packed(array: Any) -> bool:
    return isinstance(array, types.Array) and array.dtype == types.float32 and array.layout == "C"


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array_type, index_type = signature.args[:2]
    array = context.make_array(array_type)(context, builder, values[0])
    index = [
        context.cast(builder, value, value_type, types.intp)
        for value, value_type in zip(
            cgutils.unpack_tuple(builder, values[1]), index_type, strict=True
        )
    ]
    return cgutils.get_item_pointer(context, builder, array_type, array, index)


@intrinsic
def _load(typing: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = _address(context, builder, signature, values)
        return builder.load(builder.bitcast(address, _LLVM_VECTOR.as_pointer()), align=4)

    return (_vector(array, index), generate) if _is_packed(array) else None


@intrinsic
def _store(typing: Any, array: Any, index: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = _address(context, builder, signature, values)
        builder.store(values[2], builder.bitcast(address, _LLVM_VECTOR.as_pointer()), align=4)
        return context.get_dummy_value()

    return (types.none(array, index, vector), generate) if _is_packed(array) else None


@intrinsic
def _repeated(typing: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        number = builder.load(_address(context, builder, signature, values))
        return _as_vector(context, builder, number, types.float32)

    return (_vector(array, index), generate) if _is_packed(array) else None


@intrinsic
def _zeros(typing: Any) -> Any:
    return _vector(), lambda *_: _LLVM_VECTOR(None)


@intrinsic
def _zero_below(typing: Any, vector: Any, least: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        limit = _as_vector(context, builder, values[1], signature.args[1])
        too_small = builder.fcmp_ordered("<", values[0], limit)
        return builder.select(too_small, _LLVM_VECTOR(None), values[0])

    return _vector(vector, least), generate


def _reduction(combine: Callable[[Any, Any, Any], Any]) -> Any:
    def reduce(typing: Any, vector: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            folded = values[0]
            for shift in (8, 4, 2, 1):
                turn = ir.VectorType(_INT32, TILE)([(i + shift) % TILE for i in range(TILE)])
                folded = combine(builder, folded, builder.shuffle_vector(folded, folded, turn))
            return builder.extract_element(folded, _INT32(0))

        return types.float32(vector), generate

    return intrinsic(reduce)


load: Any = _load
"""load(array, index): the 16 numbers that start at `array[index]`. The index is a tuple."""
store: Any = _store
"""store(array, index, vector): the reverse of load."""
repeated: Any = _repeated
"""repeated(array, index): `array[index]`, 16 times."""
zeros: Any = _zeros
zero_below: Any = _zero_below
"""zero_below(vector, least): the vector, with 0 for each number under `least`."""
total = _reduction(lambda builder, a, b: builder.fadd(a, b))
largest = _reduction(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
