"""A digest of some code and of everything it reaches, in whatever file.

It keys the cache of compiled code, and identifies code that lives in memory. It covers the live objects (byte code,
defaults, closures, the globals they name) and the source files they came from, because either can change without the
other. Installed libraries count by name and version. It sees only what is named, so it is never the only evidence that
code is unchanged: see `usercode/file_record.py`.
"""

import dis
import functools
import hashlib
import inspect
import os
import sys
import sysconfig
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from dyntest.support.loaded_files import is_toolchain, module_file

_PACKAGE = str(Path(__file__).parents[1]) + os.sep
# Windows keeps its compiled modules beside the others, not below them.
_STANDARD_LIBRARY = (sysconfig.get_path("stdlib") + os.sep, f"{Path(sys.base_exec_prefix, 'DLLs')}{os.sep}")


def fingerprint(*things: object) -> str:
    return Walk(*things).digest.hexdigest()[:32]


def file_digest(path: str | Path) -> bytes:
    """Empty for code that has no file, as in a notebook."""
    try:
        return hashlib.sha256(Path(path).read_bytes()).digest()
    except OSError:
        return b""


@functools.cache
def _is_library(filename: str) -> bool:
    installed = {"site-packages", "dist-packages"} & set(Path(filename).parts)
    return bool(installed or filename.startswith((*_STANDARD_LIBRARY, "<frozen")))


def is_users(filename: str) -> bool:
    """Whether a source file is neither dyntest's nor an installed library's."""
    return not (_is_library(filename) or filename.startswith(_PACKAGE))


def is_users_module(name: str) -> bool:
    return (filename := module_file(name)) is not None and is_users(filename)


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


@functools.lru_cache(maxsize=4096)
def _imports(code: CodeType) -> tuple[str, ...]:
    return tuple(step.argval for step in dis.get_instructions(code) if step.opname == "IMPORT_NAME")


class Walk:
    """Visits all that `things` reach. `visited` holds the objects met, and `files` their source files."""

    def __init__(self, *things: object, enters_libraries: bool = False) -> None:
        self._enters_libraries = enters_libraries  # as a compiler does
        self.digest = hashlib.sha256()
        self.visited: dict[int, object] = {}
        self.files: set[str] = set()
        self._pending = list(things)
        while self._pending:
            self._visit(self._pending.pop())

    def own_files(self) -> set[Path]:
        """The user's files whose objects were met."""
        return {Path(name).resolve() for name in self.files if is_users(name) and Path(name).is_file()}

    def _add(self, *facts: object) -> None:
        self.digest.update(repr(facts).encode(errors="replace"))

    def _add_file(self, filename: str) -> None:
        if filename not in self.files:
            self.files.add(filename)
            self.digest.update(file_digest(filename))

    def _visit(self, thing: Any) -> None:
        if thing is None or isinstance(thing, bool | int | float | complex | str | bytes | np.generic | Path):
            self._add(thing)
        elif isinstance(thing, tuple):
            self._add("tuple", len(thing), getattr(thing, "_fields", None))
            self._pending += thing
        elif id(thing) not in self.visited:
            self.visited[id(thing)] = thing
            self._visit_object(thing)

    def _visit_object(self, thing: Any) -> None:
        if isinstance(thing, np.ndarray):
            self._add(thing.dtype, thing.shape, thing.tolist() if thing.dtype.hasobject else thing.tobytes())
        elif isinstance(thing, list):
            self._pending.append(tuple(thing))
        elif isinstance(thing, set | frozenset):
            self._pending.append(tuple(sorted(thing, key=repr)))
        elif isinstance(thing, dict):
            self._pending.append(tuple(thing.items()))
        elif isinstance(thing, FunctionType):
            self._visit_function(thing)
        elif isinstance(thing, MethodType):
            self._pending += [thing.__func__, thing.__self__]
        elif isinstance(thing, functools.partial):
            self._pending += [thing.func, thing.args, thing.keywords]
        elif isinstance(thing, property):
            self._pending.append(thing.fget)
        elif isinstance(thing, ModuleType):
            self._visit_module(thing)
        elif isinstance(thing, type):
            self._visit_class(thing)
        elif (wrapped := inspect.getattr_static(thing, "__wrapped__", None)) is not None:
            self._pending.append(getattr(thing, "__wrapped__", wrapped))
        else:
            self._visit_instance(thing)

    def _visit_instance(self, thing: Any) -> None:
        self._pending.append(type(thing))
        if self._is_followed(type(thing).__module__) or type(thing).__name__ == "SimpleNamespace":
            slots = [getattr(thing, name, None) for name in getattr(thing, "__slots__", ())]
            self._pending += [getattr(thing, "__dict__", None), slots]

    def _is_followed(self, module_name: str | None) -> bool:
        filename = getattr(sys.modules.get(module_name or ""), "__file__", None)
        if filename is None:
            return module_name not in sys.builtin_module_names
        return filename.startswith(_PACKAGE) or not _is_library(filename) or self._is_entered(module_name)

    def _is_entered(self, module_name: str | None) -> bool:
        is_pythons = (module_name or "").partition(".")[0] in sys.stdlib_module_names
        return self._enters_libraries and not is_pythons and not is_toolchain(module_name)

    def _add_library(self, module_name: str | None, name: str) -> None:
        package = sys.modules.get((module_name or "").partition(".")[0])
        self._add(module_name, name, vars(package).get("__version__") if package else None)

    def _visit_module(self, module: ModuleType) -> None:
        filename = getattr(module, "__file__", None)
        if filename and self._is_followed(module.__name__):
            self._add_file(filename)
        else:
            self._add_library(module.__name__, "")

    def _visit_class(self, kind: type) -> None:
        if not self._is_followed(kind.__module__):
            self._add_library(kind.__module__, kind.__qualname__)
            return
        self._add(kind.__name__, [(name, str(hint)) for name, hint in inspect.get_annotations(kind).items()])
        members = sorted(vars(kind).items())
        self._pending += [kind.__bases__, *[item for item in members if callable(item[1]) or item[0][0] != "_"]]

    def _visit_function(self, function: FunctionType) -> None:
        filename = function.__code__.co_filename
        self._pending += [function.__defaults__, function.__kwdefaults__]
        self._pending += [cell.cell_contents for cell in function.__closure__ or () if "empty" not in repr(cell)]
        if _is_library(filename) and not filename.startswith(_PACKAGE):
            self._add_library(function.__module__, function.__qualname__)
            self._add_file(filename)
            if not self._is_entered(function.__module__):
                return
        self._add_file(filename)
        names: dict[str, None] = {}
        for code in _nested(function.__code__):
            self._add(code.co_code, code.co_names)
            self._pending.append(tuple(value for value in code.co_consts if not isinstance(value, CodeType)))
            names |= dict.fromkeys(code.co_names)
            for module_name in _imports(code):
                self._add_sibling(Path(filename).parent.joinpath(*module_name.split(".")))
        self._visit_names(function.__globals__, list(names), ())

    def _add_sibling(self, stem: Path) -> None:
        """An import inside a function binds no global, so its file is looked for beside the importer's."""
        for path in (stem.with_name(stem.name + ".py"), stem / "__init__.py") if stem.name else ():
            if path.is_file():
                self._add_file(str(path))

    def _visit_names(self, namespace: dict[str, Any], names: list[str], inside: tuple[ModuleType, ...]) -> None:
        for name in names:
            if name in namespace and not name.startswith("__"):
                value = namespace[name]
                self._pending.append(value)
                if isinstance(value, ModuleType) and value not in inside and self._is_opened(value):
                    self._visit_names(vars(value), names, (*inside, value))

    def _is_opened(self, module: ModuleType) -> bool:
        # The public package fills its namespace lazily, so what is in it depends on what has run.
        return module.__name__ != "dyntest" and self._is_followed(module.__name__)
