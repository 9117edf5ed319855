"""Functions of Python or NumPy that a user's file replaces on import, as in `json.dumps = faster`.

The replacements hold while the user's code runs. dyntest's own work before and after it gets the originals.
"""

import contextlib
import os
import sys
import traceback
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from dyntest.support.errors import InputError
from dyntest.support.fingerprint import is_users

_WATCHED = {"numpy", "cloudpickle", *sys.stdlib_module_names} - {"sys"}
_REMOVED = object()


class Patch(NamedTuple):
    names: dict[str, Any]  # a module's
    name: str
    value: Any


@contextlib.contextmanager
def patches_set_aside() -> Iterator[list[Patch]]:
    """On leaving, what was replaced is put back, and the list holds the replacements."""
    modules = [getattr(sys.modules[name], "__dict__", {}) for name in sys.modules.keys() & _WATCHED]
    before, patches = [(names, names.copy()) for names in modules], list[Patch]()
    try:
        yield patches
    finally:
        patches += _swapped(
            [
                Patch(names, name, original)
                for names, originals in before
                for name, original in originals.items()
                if names.get(name, _REMOVED) is not original and callable(original)
            ]
        )


@contextlib.contextmanager
def patches_applied(patches: Sequence[Patch]) -> Iterator[None]:
    originals = _swapped(patches)
    try:
        yield
    finally:
        _swapped(originals)


def blamed_on_users_code(error: Exception) -> Exception:
    """For an error outside a run. If it came from the user's code, as from a replaced method, it is no bug of ours."""
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        if not isinstance(error, InputError) and is_users(frame.filename) and os.path.isfile(frame.filename):  # noqa: PTH113
            return InputError(
                f"{frame.filename}, line {frame.lineno}, raised {type(error).__name__}: {error} while dyntest was "
                "doing its own work. If that file replaces a part of Python or of a library, take that out."
            )
    return error


def _swapped(patches: Sequence[Patch]) -> list[Patch]:
    """Sets them, and returns what they have displaced."""
    displaced = [Patch(names, name, names.pop(name, _REMOVED)) for names, name, _ in patches]
    for names, name, value in patches:
        if value is not _REMOVED:
            names[name] = value
    return displaced
