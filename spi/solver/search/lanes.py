"""Arithmetic on 64 float32 values at once, for use inside kernels.

The rows of the dynamic programme are so short that automatic vectorisation spends most of its
time in checks and scalar remainders. These map straight to LLVM vectors, which it splits into
the widest registers that the processor has. `load` and `store` do not check bounds.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model
from numpy.typing import NDArray

LANES = 64
_VECTOR = ir.VectorType(ir.FloatType(), LANES)
_FLAGS = ("nnan", "ninf", "nsz", "contract")


def whole_lanes(count: Any) -> Any:
    """Rounds up a number, or each of an array."""
    return -(-count // LANES) * LANES


def aligned_zeros(count: int, kind: type = np.float32) -> NDArray:
    """Starts on a cache line, so that whole rows load without straddling two."""
    space: NDArray = np.zeros(count + 2 * LANES, kind)
    return space[-space.ctypes.data % 64 // space.itemsize :]


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_lanes = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    row = context.make_array(signature.args[0])(context, builder, arguments[0])
    return builder.bitcast(builder.gep(row.data, [arguments[1]]), _VECTOR.as_pointer())


@intrinsic
def load(_typing: Any, row: Any, start: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=4)

    return _lanes(row, types.intp), generate


@intrinsic
def store(_typing: Any, row: Any, start: Any, values: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=4)
        return context.get_dummy_value()

    return types.void(row, types.intp, _lanes), generate


@intrinsic
def splat(_typing: Any, value: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        index = ir.IntType(32)
        first = builder.insert_element(_VECTOR(ir.Undefined), arguments[0], index(0))
        return builder.shuffle_vector(first, first, ir.VectorType(index, LANES)(None))

    return _lanes(types.float32), generate


def _binary(operation: Callable[[Any, Any, Any], Any]) -> Any:
    def lanewise(_typing: Any, left: Any, right: Any) -> Any:
        def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
            return operation(builder, *arguments)

        return _lanes(_lanes, _lanes), generate

    return intrinsic(lanewise)


def _distance(builder: Any, left: Any, right: Any) -> Any:
    absolute = builder.module.declare_intrinsic(
        f"llvm.fabs.v{LANES}f32", fnty=ir.FunctionType(_VECTOR, [_VECTOR])
    )
    return builder.call(absolute, [builder.fsub(left, right, flags=_FLAGS)])


add = _binary(lambda builder, left, right: builder.fadd(left, right, flags=_FLAGS))
subtract = _binary(lambda builder, left, right: builder.fsub(left, right, flags=_FLAGS))
multiply = _binary(lambda builder, left, right: builder.fmul(left, right, flags=_FLAGS))
distance = _binary(_distance)
minimum = _binary(
    lambda builder, left, right: builder.select(builder.fcmp_ordered("<", left, right), left, right)
)


@intrinsic
def where_above(_typing: Any, values: Any, limit: Any, above: Any, otherwise: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", *arguments[:2]), *arguments[2:])

    return _lanes(_lanes, _lanes, _lanes, _lanes), generate


@intrinsic
def least_lane(_typing: Any, values: Any) -> Any:
    """The first lane that holds the least value, and that value."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        least, picks, reach = arguments[0], ir.VectorType(ir.IntType(32), LANES), LANES // 2
        while reach:
            other = builder.shuffle_vector(least, least, picks([i ^ reach for i in range(LANES)]))
            least = builder.select(builder.fcmp_ordered("<", least, other), least, other)
            reach //= 2
        is_least = builder.fcmp_ordered("==", arguments[0], least)
        lane = builder.cttz(builder.bitcast(is_least, ir.IntType(LANES)), ir.IntType(1)(0))
        value = builder.extract_element(least, ir.IntType(32)(0))
        return context.make_tuple(builder, signature.return_type, (lane, value))

    return types.Tuple((types.int64, types.float32))(_lanes), generate


_BLOCK = 8
_FUSED = ("contract",)


@intrinsic
def sum_up(_typing: Any, changes: Any, start: Any, total: Any, rows: Any, row: Any) -> Any:
    """Stores as float32 `total` plus the running sum of 64 float64 changes, and sets those to 0.
    Returns the last sum."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        wide, narrow = (ir.VectorType(kind, _BLOCK) for kind in (ir.DoubleType(), ir.FloatType()))
        picks = ir.VectorType(ir.IntType(32), _BLOCK)

        def block(array: int, offset: int, kind: Any) -> Any:
            data = context.make_array(signature.args[array])(
                context, builder, arguments[array]
            ).data
            index = builder.add(arguments[array + 1], arguments[array + 1].type(offset))
            return builder.bitcast(builder.gep(data, [index]), kind.as_pointer())

        carry = builder.insert_element(wide(ir.Undefined), arguments[2], ir.IntType(32)(0))
        carry = builder.shuffle_vector(carry, carry, picks(None))
        for offset in range(0, LANES, _BLOCK):
            sums = builder.load(block(0, offset, wide), align=8)
            builder.store(wide(None), block(0, offset, wide), align=8)
            for reach in (1, 2, 4):
                # A shuffle that brings in zeros would be five times slower on some processors.
                turn = picks([(lane - reach) % _BLOCK for lane in range(_BLOCK)])
                counts = wide([float(lane >= reach) for lane in range(_BLOCK)])
                earlier = builder.fmul(
                    builder.shuffle_vector(sums, sums, turn), counts, flags=_FUSED
                )
                sums = builder.fadd(sums, earlier, flags=_FUSED)
            rounded = builder.fptrunc(builder.fadd(sums, carry), narrow)
            builder.store(rounded, block(3, offset, narrow), align=4)
            last = builder.shuffle_vector(sums, sums, picks([_BLOCK - 1] * _BLOCK))
            carry = builder.fadd(carry, last)
        return builder.extract_element(carry, ir.IntType(32)(0))

    return types.float64(changes, types.intp, types.float64, rows, types.intp), generate
