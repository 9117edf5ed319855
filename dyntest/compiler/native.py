"""Memory that Python and machine code share, and C functions over it.

The evaluator is written this way for two reasons. Bare pointers have no reference counts, which would cost more than
the arithmetic. And a function called by its address is compiled once, not again inside every optimizer.
"""

import ctypes
import functools
from collections.abc import Callable
from typing import Annotated, Any, ClassVar, TypeVar, get_args, get_origin, get_type_hints

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.ccallback import CFunc
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    intrinsic,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
)
from numpy.typing import NDArray

from dyntest.compiler.cache import CodeCache
from dyntest.compiler.functions import jit_enabled, renamed
from dyntest.compiler.linking import WholeCompiler
from dyntest.support.fingerprint import fingerprint

# Pointers to the first item of a contiguous array. Compiled code indexes them; they know no length.
Floats = Annotated[Any, "float64"]
Ints = Annotated[Any, "int64"]

B = TypeVar("B", bound="Block")
_WORD = ir.IntType(64)


class BlockType(types.Type):
    def __init__(self, name: str, fields: dict[str, Any]) -> None:
        self.fields = fields
        super().__init__(name)


@register_model(BlockType)
class _BlockModel(models.PrimitiveModel):
    def __init__(self, manager: Any, block_type: BlockType) -> None:
        super().__init__(manager, block_type, _WORD.as_pointer())


def _numba_type(hint: Any) -> Any:
    if get_origin(hint) is Annotated:
        return types.CPointer(getattr(types, get_args(hint)[1]))
    return {float: types.float64, int: types.int64}.get(hint) or hint.numba_type


def _c_type(hint: Any) -> Any:
    return {float: ctypes.c_double, int: ctypes.c_int64}.get(hint, ctypes.c_void_p)


class Block(ctypes.Structure):
    """A C struct of eight-byte fields: `int`, `float`, `Floats`, `Ints` or another block. Decorate with `@block`."""

    numba_type: ClassVar[BlockType]

    @property
    def address(self) -> int:
        return ctypes.addressof(self)

    def point_to(self, **targets: "NDArray[Any] | Block") -> None:
        """Aim pointer fields at contiguous arrays or blocks, and keep those alive."""
        for name, target in targets.items():
            vars(self)[f"_{name}"] = target
            setattr(self, name, target.address if isinstance(target, Block) else address_of(target))

    def target(self, name: str) -> Any:
        """What a pointer field was aimed at."""
        return vars(self)[f"_{name}"]


def address_of(array: NDArray[Any]) -> int:
    try:
        return ctypes.addressof(ctypes.c_char.from_buffer(array))  # type: ignore[arg-type]
    except (TypeError, ValueError):  # read-only or empty; this way takes four times as long
        return array.ctypes.data


def aligned_zeros(rows: int, columns: int) -> NDArray[np.float64]:
    """A matrix that starts on a cache line, where vector loads are fastest."""
    room = np.zeros(rows * columns + 8)
    start = -address_of(room) % 64 // 8
    return room[start : start + rows * columns].reshape(rows, columns)


def block(cls: type[B]) -> type[B]:
    hints = {name: hint for name, hint in get_type_hints(cls, include_extras=True).items() if name != "numba_type"}
    cls._fields_ = [(name, _c_type(hint)) for name, hint in hints.items()]
    cls.numba_type = BlockType(cls.__name__, {name: _numba_type(hint) for name, hint in hints.items()})
    return cls


@infer_getattr
class _BlockFields(AttributeTemplate):
    key = BlockType

    def generic_resolve(self, block_type: BlockType, name: str) -> Any:
        return block_type.fields.get(name)


def _field(context: Any, builder: Any, block_type: BlockType, pointer: Any, name: str) -> Any:
    word = builder.gep(pointer, [_WORD(list(block_type.fields).index(name))])
    return builder.bitcast(word, context.get_value_type(block_type.fields[name]).as_pointer())


@lower_getattr_generic(BlockType)
def _get_field(context: Any, builder: Any, block_type: BlockType, pointer: Any, name: str) -> Any:
    return builder.load(_field(context, builder, block_type, pointer, name))


@lower_setattr_generic(BlockType)
def _set_field(context: Any, builder: Any, call: Any, values: Any, name: str) -> None:
    block_type, given = call.args
    value = context.cast(builder, values[1], given, block_type.fields[name])
    builder.store(value, _field(context, builder, block_type, values[0], name))


class _MethodDefinition(ctypes.Structure):
    _fields_ = (("name", ctypes.c_char_p), ("code", ctypes.c_void_p), ("form", ctypes.c_int), ("doc", ctypes.c_char_p))


_FASTCALL = 0x80  # METH_FASTCALL
_new_builtin = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.c_void_p, ctypes.py_object, ctypes.c_void_p)(
    ("PyCFunction_NewEx", ctypes.pythonapi)
)


class Native:
    """A C function, typed by its annotations and compiled when first needed. It must not raise or allocate."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.__wrapped__ = function
        *self._parameters, self._result = get_type_hints(function, include_extras=True).values()

    @functools.cached_property
    def _function(self) -> CFunc:
        key = fingerprint(self.__wrapped__, [hint for hint in self._parameters if isinstance(hint, type)])
        call = tuple(map(_numba_type, self._parameters)), _numba_type(self._result)
        options = {"error_model": "numpy", "boundscheck": False}
        function = CFunc(renamed(self.__wrapped__, key), call, {}, options, WholeCompiler)
        function._cache = CodeCache(self.__wrapped__, key)
        return function

    def is_ready(self) -> bool:
        return "address" in vars(self) or self._function._cache.has_entries()

    @functools.cached_property
    def address(self) -> int:
        with jit_enabled():
            self._function.compile()
        return self._function.address

    @functools.cached_property
    def call(self) -> Callable[..., Any]:
        """The function for Python to call, if it takes at most four integers or addresses, and returns an integer."""
        return _call_with_integers.as_builtin(self.address)

    def as_builtin(self, first: int) -> Callable[..., Any]:
        """For a function of (`first`, the arguments, their count) as objects. A call costs far less than by ctypes."""
        return _new_builtin(ctypes.byref(self._definition), first, None)

    @functools.cached_property
    def _definition(self) -> _MethodDefinition:
        definition = _MethodDefinition(self.__wrapped__.__name__.encode(), self.address, _FASTCALL)
        ctypes.pythonapi.Py_IncRef(ctypes.py_object(definition))  # never freed: a builtin reads it even as Python exits
        return definition


def _caller(result: Any) -> Any:
    @intrinsic
    def call(typing: Any, address: Any, arguments: Any) -> Any:
        def generate(context: Any, builder: Any, call: Any, values: Any) -> Any:
            unpacked = [builder.extract_value(values[1], index) for index in range(len(arguments))]
            kind = ir.FunctionType(context.get_value_type(result), [value.type for value in unpacked])
            return builder.call(builder.inttoptr(values[0], kind.as_pointer()), unpacked)

        return result(address, arguments), generate

    return call


# call_float(address, (arguments...)) calls a `Native` function from compiled code.
call_float = _caller(types.float64)
call_int = _caller(types.int64)


to_integer = types.ExternalFunction("PyLong_AsLongLong", types.int64(types.int64))  # from the address of an object
_new_integer = types.ExternalFunction("PyLong_FromLongLong", types.int64(types.int64))


@Native
def _call_with_integers(function: int, given: Ints, count: int) -> int:
    """A C function that takes fewer arguments ignores the rest."""
    first, second = to_integer(given[0]), to_integer(given[min(1, count - 1)])
    third, fourth = to_integer(given[min(2, count - 1)]), to_integer(given[count - 1])
    return _new_integer(call_int(to_integer(function), (first, second, third, fourth)))


def pointer_to(kind: Any) -> Any:
    """A compiled function from an address to a pointer of this Numba type."""

    def generate(context: Any, builder: Any, call: Any, values: Any) -> Any:
        return builder.inttoptr(values[0], context.get_value_type(kind))

    return intrinsic(lambda typing, address: (kind(types.int64), generate))


@intrinsic
def advance(typing: Any, pointer: Any, items: Any) -> Any:
    """The pointer `items` further on."""
    return pointer(pointer, types.int64), lambda context, builder, call, values: builder.gep(values[0], [values[1]])


@intrinsic
def first_item(typing: Any, array: Any) -> Any:
    """A pointer into a contiguous array, valid for as long as the array lives."""

    def generate(context: Any, builder: Any, call: Any, values: Any) -> Any:
        return context.make_array(array)(context, builder, values[0]).data

    return types.CPointer(array.dtype)(array), generate
