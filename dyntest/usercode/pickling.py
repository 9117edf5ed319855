"""Pickling the user's code for a worker, so that it behaves there as it does here."""

import contextlib
import io
import linecache
import marshal
import random
import sys
from collections.abc import Callable, Iterable
from importlib.machinery import PathFinder
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle
import numpy as np

from dyntest.scenario import Scenario
from dyntest.support.fingerprint import Walk, is_users, is_users_module


def global_generators() -> list[object]:
    """Those behind `random.uniform` and `np.random.rand`. Each run seeds them, so they must never be copied."""
    return [vars(random)["_inst"], vars(np.random.mtrand)["_rand"]]


def _global_generator(index: int) -> object:
    return global_generators()[index]


def _code(marshalled: bytes, cell: Any) -> CodeType:
    code: CodeType = marshal.loads(marshalled)
    if cell:
        linecache.cache[code.co_filename] = cell
    return code


class _Pickler(cloudpickle.Pickler):
    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self._generators = {id(generator): index for index, generator in enumerate(global_generators())}

    def reducer_override(self, thing: Any) -> Any:
        if id(thing) in self._generators:
            return _global_generator, (self._generators[id(thing)],)
        if isinstance(thing, CodeType):  # cloudpickle would drop its file's name, which tracebacks need
            source = linecache.cache.get(thing.co_filename, ())
            is_cell = len(source) == 4 and source[1] is None  # a notebook's, whose text is in no file
            return _code, (marshal.dumps(thing), source if is_cell else None)
        return super().reducer_override(thing)


def pack(thing: object, whole: Iterable[ModuleType] = ()) -> bytes:
    """What comes from the modules `whole` is sent as it is in memory, and not as a name to import."""
    with contextlib.ExitStack() as stack:
        for module in whole:
            cloudpickle.register_pickle_by_value(module)
            stack.callback(cloudpickle.unregister_pickle_by_value, module)
        _Pickler(file := io.BytesIO()).dump(thing)
    return file.getvalue()


def pack_whole(thing: object) -> bytes:
    """For a worker that could not import the user's modules that it comes from."""
    return pack(thing, make_portable(MemoryWalk(thing)))


def packed_call(function: Callable[..., Any], *arguments: Any) -> bytes:
    return pack((function, arguments))


class MemoryWalk(Walk):
    """All that the user's code holds in memory, as far as a pickle would see it. Files do not count."""

    def _add_file(self, filename: str) -> None:
        self.files.add(filename)

    def _visit_function(self, function: FunctionType) -> None:
        if is_users(function.__code__.co_filename):
            self._pending.append(vars(function))
            super()._visit_function(function)
        else:  # it has no state of the user's, unless it wraps some
            self._add_library(function.__module__, function.__qualname__)
            self._pending += [cell.cell_contents for cell in function.__closure__ or () if "empty" not in repr(cell)]

    def _visit_module(self, module: ModuleType) -> None:
        """Whole, since its members may be picked by name as it runs."""
        super()._visit_module(module)
        if module.__name__ != "__main__" and is_users_module(module.__name__):
            self._pending += [item for item in vars(module).items() if not item[0].startswith(("__", "@"))]

    def _visit_class(self, kind: type) -> None:
        super()._visit_class(kind)
        if self._is_followed(kind.__module__):
            self._pending += [item for item in sorted(vars(kind).items()) if not item[0].startswith(("__", "_abc"))]

    def _visit_instance(self, thing: Any) -> None:
        super()._visit_instance(thing)
        if not self._is_followed(type(thing).__module__) and all(thing is not each for each in global_generators()):
            with contextlib.suppress(Exception):  # what cannot be pickled cannot be sent either
                recipe = thing.__reduce_ex__(4)
                self._pending += (
                    [recipe] if isinstance(recipe, str) else [*recipe[1:3], *map(list, filter(None, recipe[3:5]))]
                )


def code_in(scenario: Scenario) -> list[object]:
    """Its own landscape and events."""
    tables = (scenario.landscape, *scenario.events.values())
    return [value for table in tables for value in vars(table).values() if callable(value)]


def make_portable(walk: Walk) -> list[ModuleType]:
    """From now on, send whole each module that `walk` met and a worker could not import. Returns the user's others."""
    things = walk.visited.values()
    names = {thing.__module__ for thing in things if isinstance(thing, FunctionType | type)}
    names |= {thing.__name__ for thing in things if isinstance(thing, ModuleType)}
    importable = []
    for name in names - {"__main__"}:
        filename = getattr(module := sys.modules.get(name), "__file__", None)
        if module and filename and is_users(filename):
            if _is_importable(module, Path(filename)):
                importable.append(module)
            else:
                cloudpickle.register_pickle_by_value(module)
    return [module for module in importable if module.__name__ not in cloudpickle.list_registry_pickle_by_value()]


def _is_importable(module: ModuleType, file: Path) -> bool:
    if getattr(module.__spec__, "_initializing", False):  # importing it would start the experiment again
        return False
    if spec := PathFinder.find_spec(module.__name__.partition(".")[0]):
        places = spec.submodule_search_locations or [spec.origin or ""]
        return any(file.resolve().is_relative_to(Path(place).resolve()) for place in places)
    return False
