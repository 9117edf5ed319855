"""Importing the user's code, by path or by module name."""

import ast
import contextlib
import importlib
import os
import sys
import traceback
import warnings
import zlib
from collections.abc import Collection, Iterator
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType
from typing import NamedTuple

from dyntest.support.errors import InputError
from dyntest.support.fingerprint import is_users
from dyntest.support.loaded_files import digest_of, module_file
from dyntest.support.prints import prints_diverted
from dyntest.usercode.place import here, located

_PROJECT_MARKS = ("pyproject.toml", "setup.py", ".git")
_GUARD = 'Fix that, and keep code that should not run on import under `if __name__ == "__main__":`.'
_INSTALL = "If that is a package, install it with pip where dyntest is installed. If it is your own, check its name."
_cached_code = SourceFileLoader.get_code


class _Imports(NamedTuple):
    """What was imported for one file. One file's stand at a time, as two folders may use the same module names."""

    path: Path
    folders: list[str]  # added to the import path
    earlier: set[str]  # the modules that were there before
    digests: dict[str, str]  # by file


_latest: _Imports | None = None
_under_way: set[Path] = set()


def syntax_of(source: bytes) -> ast.Module:
    """Empty if it is not valid Python, which importing it will explain."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(source)
    except (SyntaxError, ValueError, RecursionError):
        return ast.Module([], [])


def package_root(path: Path) -> Path:
    """The nearest folder above a file that is not a package."""
    return next((folder for folder in path.parents if not (folder / "__init__.py").is_file()), path.parent)


def import_roots(path: Path) -> list[Path]:
    """Where a file's imports may start, the nearest first."""
    marked = (folder for folder in path.parents if any((folder / mark).exists() for mark in _PROJECT_MARKS))
    roots = [path.parent, package_root(path), *_edolab_roots(path), here().folder]
    return list(dict.fromkeys([*roots, next(marked, path.parent)]))


def _edolab_roots(path: Path) -> list[Path]:
    """EDOLAB's imports start in `PythonVersion`, and those of a competition entry also in the folder above it."""
    for folder in dict.fromkeys([*path.parents, here().folder, *here().folder.parents]):
        for platform in (folder, folder / "PythonVersion"):
            if os.path.isfile(platform / "core/algorithm/base.py"):  # noqa: PTH113 (it never raises)
                return [platform, platform.parent] if platform.name == "PythonVersion" else [platform]
    return []


def import_module(name: str) -> ModuleType:
    """As `python -m` would, this also looks in the current folder."""
    if name in sys.modules:
        return sys.modules[name]
    _add_to_path([here().folder])
    with _explained(name):
        return importlib.import_module(name)


def import_file(path: Path) -> ModuleType:
    """The file as a module. It is read again once it, or a file that it imported, has changed."""
    path = located(path).resolve()
    if path in _under_way:
        raise InputError("it runs itself while it is being imported")
    # Named for its path, so that two files called optimizer.py, or one called random.py, clash with nothing.
    name = _unique_name(path)
    if _latest and _latest.path == path and name in sys.modules and _latest.digests == _digests(_latest):
        return sys.modules[name]
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    imports = begin_imports(path)
    module = sys.modules[name] = ModuleType(name)
    module.__file__, module.__package__ = str(path), _package_of(path)
    arguments, sys.argv = sys.argv, [str(path)]  # a script that reads its arguments must not get ours
    _under_way.add(path)
    try:
        with _explained(path):
            exec(compile(source, path, "exec", dont_inherit=True), vars(module))
    finally:
        sys.argv = arguments
        _under_way.remove(path)
    imports.digests.update(_digests(imports))
    return module


def begin_imports(path: Path) -> _Imports:
    """Forget what was imported for the last file, and have imports find what lies around this one."""
    global _latest
    if _latest:
        forget(_imported_for(_latest))
        sys.path[:] = [entry for entry in sys.path if entry not in _latest.folders]
    importlib.invalidate_caches()
    _latest = _Imports(path, _add_to_path(import_roots(path)), set(sys.modules), {})
    return _latest


def forget(names: Collection[str]) -> None:
    """Have the next import run these modules again."""
    for name in names:
        del sys.modules[name]
        parent, _, child = name.rpartition(".")
        if parent in sys.modules:
            vars(sys.modules[parent]).pop(child, None)


def code_from_source(loader: SourceFileLoader, name: str) -> CodeType | None:
    """In place of the loader's `get_code`. Python trusts a .pyc of the same size and second, which hides an edit."""
    if is_users(path := loader.get_filename(name)):
        return compile(loader.get_data(path), path, "exec", dont_inherit=True)
    return _cached_code(loader, name)


@contextlib.contextmanager
def _explained(place: object) -> Iterator[None]:
    get_code, SourceFileLoader.get_code = SourceFileLoader.get_code, code_from_source  # type: ignore[method-assign, assignment]
    try:
        with prints_diverted():
            yield
    except (Exception, SystemExit) as error:
        frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.name == "<module>"]
        is_missing = isinstance(error, ModuleNotFoundError)
        frames = frames[-1:] if is_missing else frames
        line = f" ({frames[0].filename}, line {frames[0].lineno})" if frames else ""
        fix = _INSTALL if is_missing else _GUARD
        raise cannot_import(place, f"{type(error).__name__}: {error}{line}.", fix) from None
    finally:
        SourceFileLoader.get_code = get_code  # type: ignore[method-assign]


def cannot_import(place: object, cause: str, fix: str = _GUARD) -> InputError:
    return InputError(f"{place} cannot be imported: {cause} {fix}")


def _add_to_path(folders: list[Path]) -> list[str]:
    """Before installed packages, but after Python's own modules, which dyntest may yet import."""
    added = [str(folder) for folder in folders if str(folder) not in sys.path]
    first = next((index for index, entry in enumerate(sys.path) if entry.endswith("-packages")), len(sys.path))
    sys.path[first:first] = added
    return added


def _imported_for(imports: _Imports) -> list[str]:
    roots = import_roots(imports.path)
    return [
        name
        for name in sys.modules.keys() - imports.earlier
        for place in [module_file(name) or next(iter(_folders_of(name)), "")]
        if place and is_users(place) and any(map(Path(place).resolve().is_relative_to, roots))
    ]


def _folders_of(name: str) -> list[str]:
    """Of a package that has no file."""
    with contextlib.suppress(Exception):
        return list(vars(sys.modules[name])["__path__"])
    return []


def _digests(imports: _Imports) -> dict[str, str]:
    return {file: digest_of(file) for file in map(module_file, _imported_for(imports)) if file}


def _unique_name(path: Path) -> str:
    return f"{path.stem.replace('.', '_')}_{zlib.crc32(bytes(path)):08x}"


def _package_of(path: Path) -> str:
    """What the file's relative imports start from. A folder that cannot be imported by its name is given another."""
    root = package_root(path)
    names = path.parent.relative_to(root).parts
    top = root.joinpath(*names[:1])
    is_taken = names and (names[0] in sys.stdlib_module_names or _folders_of(names[0]) not in ([], [str(top)]))
    if "." in "".join(names[1:]):
        top, names = path.parent, ()
    if names and "." not in names[0] and not is_taken:
        return ".".join(names)
    package = sys.modules.setdefault(_unique_name(top), ModuleType(_unique_name(top)))
    package.__path__ = [str(top)]
    return ".".join([package.__name__, *names[1:]])
