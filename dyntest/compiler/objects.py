"""Reading a point from a Python object in machine code, which is several times as fast as converting it to an array."""

import numpy as np
from numba import types

from dyntest.compiler.functions import part
from dyntest.compiler.native import Block, Floats, block, pointer_to

# The words of structs that are part of Python's and NumPy's C interfaces.
_HEAD = object.__basicsize__ // 8
_TYPE, _FLOAT_VALUE = _HEAD - 1, _HEAD
_ITEMS, _DIMENSIONS, _SHAPE, _STRIDES, _BASE, _DTYPE = range(_HEAD, _HEAD + 6)
_ITER_SLOT = 62  # Py_tp_iter

_OBJECT, _WORD = types.CPointer(types.int64), types.int64
new_float = types.ExternalFunction("PyFloat_FromDouble", _WORD(types.float64))
_slot = types.ExternalFunction("PyType_GetSlot", _WORD(_WORD, types.int32))
_is_subtype = types.ExternalFunction("PyType_IsSubtype", types.int32(_WORD, _WORD))
_list_size = types.ExternalFunction("PyList_Size", _WORD(_OBJECT))
_list_item = types.ExternalFunction("PyList_GetItem", _WORD(_OBJECT, _WORD))
_tuple_size = types.ExternalFunction("PyTuple_Size", _WORD(_OBJECT))
_tuple_item = types.ExternalFunction("PyTuple_GetItem", _WORD(_OBJECT, _WORD))


@block
class Kinds(Block):
    """Addresses, which differ between processes and so cannot be compiled in."""

    array: int
    float_dtype: int
    float: int
    numpy_float: int
    list: int
    tuple: int


KINDS = Kinds(*map(id, (np.ndarray, np.dtype(np.float64), float, np.float64, list, tuple)))


_floats_at, _words_at = pointer_to(types.CPointer(types.float64)), pointer_to(_OBJECT)


@part
def _acts_as(kind: int, base: int) -> bool:
    return kind == base or (_is_subtype(kind, base) != 0 and _slot(kind, _ITER_SLOT) == _slot(base, _ITER_SLOT))


@part
def copy_floats(address: int, target: Floats, length: int, kinds: Kinds) -> bool:
    """False unless the object is a plain array, a list or a tuple of `length` floats. No Python code runs meanwhile."""
    source = _words_at(address)
    if source[_TYPE] == kinds.array:
        if source[_DIMENSIONS] & 0xFFFFFFFF != 1 or source[_DTYPE] != kinds.float_dtype:
            return False
        if _words_at(source[_SHAPE])[0] != length:
            return False
        for index in range(length):
            target[index] = _floats_at(source[_ITEMS] + index * _words_at(source[_STRIDES])[0])[0]
        return True
    is_list = _acts_as(source[_TYPE], kinds.list)
    if not (is_list or _acts_as(source[_TYPE], kinds.tuple)):
        return False
    if (_list_size(source) if is_list else _tuple_size(source)) != length:
        return False
    for index in range(length):
        item = _list_item(source, index) if is_list else _tuple_item(source, index)
        kind = _words_at(item)[_TYPE]
        if kind != kinds.float and kind != kinds.numpy_float:
            return False
        target[index] = _floats_at(item)[_FLOAT_VALUE]
    return True
