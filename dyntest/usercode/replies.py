"""Pickling what a worker sends to the command, so that unpickling it imports none of the user's code."""

import io
import pickle
import sys
from typing import Any, Self

_SAFE_PACKAGES = {"dyntest", "numpy", "pydantic", "pydantic_core", *sys.stdlib_module_names}
_PLAIN: dict[type, Any] = {str: str.__str__, int: int.__int__, float: float.__float__}
_PLAIN |= {kind: kind for kind in (tuple, list, dict)}


class Sealed:
    """An object of the user's, which the command can show and pass on. In a worker it becomes itself again."""

    def __init__(self, shown: str, content: bytes) -> None:
        self._shown, self._content = shown, content

    def __repr__(self) -> str:
        return self._shown

    def __call__(self, *arguments: object) -> None:  # so that it still counts as code
        raise TypeError(f"{self} can be called only in a worker")

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return pickle.loads, (self._content,)


def _is_safe(thing: object) -> bool:
    return (getattr(thing, "__module__", None) or "builtins").partition(".")[0] in _SAFE_PACKAGES


class _Pickler(pickle.Pickler):
    def reducer_override(self, thing: Any) -> Any:
        if _is_safe(type(thing)) and (not callable(thing) or _is_safe(thing)):
            return NotImplemented
        if isinstance(thing, BaseException):
            return next(filter(_is_safe, type(thing).__mro__)), (str(thing),)
        for kind, plain in _PLAIN.items():
            if isinstance(thing, kind):  # a member of an enumeration, say
                return kind, (plain(thing),)
        from dyntest.usercode.pickling import pack_whole

        return Sealed, (repr(thing), pack_whole(thing))


def pickled_reply(thing: object) -> bytes:
    _Pickler(file := io.BytesIO(), pickle.HIGHEST_PROTOCOL).dump(thing)
    return file.getvalue()
