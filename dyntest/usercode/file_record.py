"""Identifying code by the files that it really loads, however it reaches them.

A worker records each file as it is opened, run or mapped into memory. A record maps names to digests. A file in the
working folder is named from there, and all files of an installed package count as one, `package NAME`.
"""

import contextlib
import os
import re
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from dyntest.support.errors import InputError
from dyntest.support.fingerprint import is_users
from dyntest.support.loaded_files import digest_of, folder_digest, is_toolchain
from dyntest.usercode.place import here, is_command, unmirrored

Files = dict[str, str]

_PACKAGE = "package "
_INSTALLED = re.compile(r"(.*[/\\](?:site|dist)-packages)[/\\]([^/\\]+)")
_CODE = re.compile(r"\.(py|so|pyd|dll|dylib)$|\.so\.[\d.]+$", re.IGNORECASE)
_SYSTEM = ("/usr/lib", "/lib", os.environ.get("SYSTEMROOT") or "/System/", sys.base_prefix + os.sep + "lib")
_WORD = re.compile(r""""[^"]*"|'[^']*'|[^\s"';|&<>=]+""")
_MAPPED = re.compile(rb" r-xp \S+ \S+ \d+ +(/.*)")

_code: Files = {}  # by full path
_data: Files = {}
_packages: Files = {}  # by folder; a digest is taken when it is first asked for
_seen: set[object] = set()
_is_busy = False


def start_recording() -> None:
    """Once in a process, since Python cannot remove a hook."""
    if not _seen:
        _seen.update(_mapped_libraries(), [None])
        sys.addaudithook(_hear)


def _hear(event: str, arguments: tuple[Any, ...]) -> None:
    if event == "open" or event == "sqlite3.connect":
        _note_safely(arguments[0], False)
    elif event == "import":
        _note_safely(arguments[1], True)
    elif event == "ctypes.dlopen":
        _note_safely(arguments[0], True)
    elif event == "subprocess.Popen":
        _note_safely(arguments[0], True)
        _note_command(arguments[1], arguments[2])
    elif event == "os.system":
        _note_command(arguments[0], None)


def _note_command(command: Any, folder: Any) -> None:
    """The program, and the files that it is given, such as a script. A shell, and Windows, get them in one line."""
    with contextlib.suppress(TypeError):
        parts = [*map(os.fsdecode, command if isinstance(command, list | tuple) else [command])]
        words = [word.strip("\"'") for part in parts for word in _WORD.findall(part)]
        for word in (*parts, *words):
            _note_safely(Path(os.fsdecode(folder or ""), word), word in (*parts[:1], *words[:1]))


def _note_safely(given: object, is_code: bool) -> None:
    global _is_busy
    if _is_busy or not isinstance(given, str | bytes | os.PathLike):
        return
    _is_busy = True  # taking a digest opens the file again
    try:
        with contextlib.suppress(OSError, ValueError):
            _note(os.path.abspath(os.fsdecode(given)), is_code)  # noqa: PTH100
    finally:
        _is_busy = False


def _note(path: str, is_code: bool) -> None:
    if (path, is_code) in _seen or path.startswith("/proc/"):
        return
    _seen.add((path, is_code))
    if installed := _INSTALLED.match(path):
        top = installed[2]
        if top == "__pycache__":  # of a module that is one file
            top = Path(path).name.partition(".")[0] + ".py"
        if not is_toolchain(top) and not top.endswith("-info") and Path(installed[1], top).exists():
            _packages.setdefault(str(Path(installed[1], top)), "")
    elif is_users(path) and Path(path).is_file() and not path.startswith(_SYSTEM) and not is_command(Path(path)):
        if is_code or _CODE.search(path):
            _code[path] = digest_of(path)
        elif _is_in_project(Path(path)):
            _data[path] = digest_of(path)


def _is_in_project(path: Path) -> bool:
    """Elsewhere, in hidden folders and hidden in the home folder, lie caches and settings of this machine alone."""
    if str(path.parent) != os.path.expanduser("~"):  # noqa: PTH111 (it never raises)
        path = path.parent
    return any(
        path.is_relative_to(folder) and not any(part.startswith((".", "__")) for part in path.relative_to(folder).parts)
        for folder in {here().folder, *(Path(file).parent for file in _code)}
    )


def _mapped_libraries() -> set[str]:
    """Those that C code has loaded raise no event, but Linux lists them. The list is read when it grows."""
    try:
        status = Path("/proc/self/status").read_bytes()
        if (size := status.partition(b"VmLib")[2].partition(b"\n")[0]) and size in _seen:
            return set()
        _seen.add(size)
        return set(map(os.fsdecode, _MAPPED.findall(Path("/proc/self/maps").read_bytes())))
    except OSError:
        return set()


def forget_own_files() -> None:
    """For a process that will import them again."""
    _seen.difference_update((path, is_code) for path in (*_code, *_data) for is_code in (False, True))
    _code.clear()
    _data.clear()


def forget_packages_outside(folders: Iterable[str]) -> list[str]:
    """Returns where they are."""
    kept = {*map(Path, folders)}
    packages = [package for package in _packages if Path(package).parent not in kept]
    for package in packages:
        del _packages[package]
        _seen.difference_update([each for each in _seen if isinstance(each, tuple) and each[0].startswith(package)])
    return packages


def own_files() -> list[Path]:
    """The user's files that were loaded so far, by their full paths."""
    return list(map(Path, (*_code, *_data)))


def recorded_files(since: float) -> Files:
    """A file that is not code, and was written after `since`, is taken for the optimizer's output and left out."""
    if not _seen:
        return {}
    for library in _mapped_libraries() - _seen:
        _seen.add(library)
        _note_safely(library, True)
    for folder in [folder for folder, digest in _packages.items() if not digest]:
        _packages[folder] = folder_digest(Path(folder))
    files = {_PACKAGE + Path(folder).name: digest for folder, digest in _packages.items()}
    for path, digest in _data.items():
        with contextlib.suppress(OSError):
            files |= {_name_of(path): digest} if Path(path).stat().st_mtime < since else {}
    return files | {_name_of(path): digest for path, digest in _code.items() if Path(path).exists()}


def record_of(paths: Iterable[Path]) -> Files:
    return {_name_of(str(path)): digest_of(path) for path in paths}


def _name_of(filename: str) -> str:
    path, place = Path(filename), here()
    if path.is_relative_to(place.folder):
        return path.relative_to(place.folder).as_posix()
    return unmirrored(filename, place.mirror)


def first_changed(files: Mapping[str, object]) -> str | None:
    """The name of a recorded file that is not the same on this machine today."""
    for name, digest in files.items():
        if name.startswith(_PACKAGE):
            folders = [Path(entry, name.removeprefix(_PACKAGE)) for entry in sys.path if entry.endswith("-packages")]
            today = next(map(folder_digest, filter(Path.exists, folders)), "")
        else:
            today = digest_of(name) if os.path.isfile(name) else ""  # noqa: PTH113 (it never raises)
        if today != digest:
            return name
    return None


def merge(known: Files, loaded: Files, is_remote: bool) -> None:
    """Add what a run has loaded to what its optimizer is known by. Two versions of a file must never mix."""
    changed = next((name for name, digest in loaded.items() if known.get(name, digest) != digest), None)
    if is_remote and (name := changed or first_changed({name: loaded[name] for name in loaded.keys() - known})):
        raise InputError(
            f"A worker of the cluster has another {name} than this machine, so its results could differ. "
            "Install the same on both."
        )
    if changed:
        raise InputError(f"{changed} changed while its optimizer was running. Start again, so no versions mix.")
    known.update(loaded)
