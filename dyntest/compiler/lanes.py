"""Eight floats that compiled code works on at once, with + - * / and the functions here.

Each lane does exactly the arithmetic that a scalar would, so results do not depend on the processor's vector width.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 8
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_BITS = ir.VectorType(ir.IntType(64), LANES)
_INDEX = ir.IntType(32)
# Add a whole number to this, and it is the sum's last bits. Most processors convert to integers only a lane at a time.
_WHOLE = 1.5 * 2.0**52


class LanesType(types.Type):
    pass


_lanes = LanesType("lanes")


@register_model(LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes_type: LanesType) -> None:
        super().__init__(manager, lanes_type, _VECTOR)


def _define(operation: Any, instruction: str) -> None:
    type_callable(operation)(lambda context: lambda left, right: _lanes if left == right == _lanes else None)
    lower_builtin(operation, LanesType, LanesType)(
        lambda context, builder, call, values: getattr(builder, instruction)(*values)
    )


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")


def _shuffled(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(_INDEX, LANES)(order))


def _vector_at(builder: Any, pointer: Any, offset: Any) -> Any:
    return builder.bitcast(builder.gep(pointer, [offset]), _VECTOR.as_pointer())


@intrinsic
def spread(typing: Any, number: Any) -> Any:
    """The same number in every lane."""

    def generate(context: Any, builder: Any, call: Any, values: Any) -> Any:
        return _shuffled(builder, builder.insert_element(_VECTOR(None), values[0], _INDEX(0)), [0] * LANES)

    return _lanes(types.float64), generate


@intrinsic
def load(typing: Any, pointer: Any, offset: Any) -> Any:
    def generate(context: Any, builder: Any, call: Any, values: Any) -> Any:
        return builder.load(_vector_at(builder, *values), align=8)

    return _lanes(pointer, types.int64), generate


@intrinsic
def store(typing: Any, pointer: Any, offset: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, call: Any, values: Any) -> Any:
        builder.store(values[2], _vector_at(builder, values[0], values[1]), align=8)
        return context.get_dummy_value()

    return types.none(pointer, types.int64, _lanes), generate


def _in_each_lane(name: str) -> Any:
    def generate(context: Any, builder: Any, call: Any, values: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR])
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f64"), values)

    return intrinsic(lambda typing, lanes: (_lanes(_lanes), generate))


root, magnitude, rounded = map(_in_each_lane, ("sqrt", "fabs", "rint"))


@intrinsic
def binary_exponent(typing: Any, lanes: Any) -> Any:
    """In each lane, the floor of the base-2 logarithm of a positive number."""

    def generate(context: Any, builder: Any, call: Any, values: Any) -> Any:
        field = builder.lshr(builder.bitcast(values[0], _BITS), _BITS([52] * LANES))
        whole = builder.bitcast(builder.or_(field, builder.bitcast(_VECTOR([_WHOLE] * LANES), _BITS)), _VECTOR)
        return builder.fsub(whole, _VECTOR([_WHOLE + 1023] * LANES))

    return _lanes(_lanes), generate


@intrinsic
def power_of_two(typing: Any, exponents: Any) -> Any:
    """For whole exponents from -1022 to 1023."""

    def generate(context: Any, builder: Any, call: Any, values: Any) -> Any:
        field = builder.bitcast(builder.fadd(values[0], _VECTOR([_WHOLE + 1023] * LANES)), _BITS)
        return builder.bitcast(builder.shl(field, _BITS([52] * LANES)), _VECTOR)

    return _lanes(_lanes), generate


@intrinsic
def lane_sum(typing: Any, lanes: Any) -> Any:
    """Added in pairs, always in the same order."""

    def generate(context: Any, builder: Any, call: Any, values: Any) -> Any:
        total = values[0]
        for stride in (4, 2, 1):
            total = builder.fadd(total, _shuffled(builder, total, [index ^ stride for index in range(LANES)]))
        return builder.extract_element(total, _INDEX(0))

    return types.float64(_lanes), generate


@intrinsic
def where_above(typing: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    """In each lane, `then if left > right else otherwise`."""

    def generate(context: Any, builder: Any, call: Any, values: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", values[0], values[1]), values[2], values[3])

    return _lanes(_lanes, _lanes, _lanes, _lanes), generate


@intrinsic
def largest(typing: Any, lanes: Any) -> Any:
    """The largest number, and the index of the first lane that holds it. No lane may be NaN."""

    def generate(context: Any, builder: Any, call: Any, values: Any) -> Any:
        top = values[0]
        for stride in (4, 2, 1):
            other = _shuffled(builder, top, [index ^ stride for index in range(LANES)])
            top = builder.select(builder.fcmp_ordered(">", other, top), other, top)
        matches = builder.bitcast(builder.fcmp_ordered("==", values[0], top), ir.IntType(LANES))
        index = builder.zext(builder.cttz(matches, cgutils.true_bit), ir.IntType(64))
        return context.make_tuple(builder, call.return_type, [builder.extract_element(top, _INDEX(0)), index])

    return types.Tuple([types.float64, types.int64])(_lanes), generate


@intrinsic
def lane(typing: Any, lanes: Any, index: Any) -> Any:
    return types.float64(_lanes, types.int64), lambda context, builder, call, values: builder.extract_element(*values)
