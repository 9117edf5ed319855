"""What a job needs beside itself to run on another machine: the user's files, and the same libraries."""

import ast
import os
import shutil
import sys
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from dyntest.support.errors import InputError
from dyntest.support.files import content_of
from dyntest.support.fingerprint import fingerprint, is_users
from dyntest.support.version import current_versions
from dyntest.usercode.importing import import_roots, syntax_of
from dyntest.usercode.place import START_PATH, Place, is_command, mirrored


def _versions() -> dict[str, str]:
    return current_versions() | {"python": f"{sys.version_info.major}.{sys.version_info.minor}"}


@dataclass(frozen=True)
class FileCopies:
    key: str
    files: dict[Path, bytes] = field(repr=False)
    executables: list[Path]
    folder: Path  # the working one
    import_path: list[Path]  # the entries that lead to the files
    versions: dict[str, str]

    @classmethod
    def of(cls, paths: Iterable[Path]) -> Self:
        """With all that they may import, since a run may do that late."""
        files = {path: content_of(path) for path in sorted(with_imports(paths)) if not is_command(path)}
        marks = {
            root / "pyproject.toml" for path in files for root in import_roots(path)[-1:]
        }  # where imports may start
        files |= {mark: content_of(mark) for mark in marks if mark.exists()}
        executables = [path for path in files if os.access(path, os.X_OK)]
        entries = [Path(entry).resolve() for entry in sys.path]
        import_path = [entry for entry in entries if any(path.is_relative_to(entry) for path in files)]
        return cls(fingerprint(files, Path.cwd()), files, executables, Path.cwd(), import_path, _versions())

    def check_versions(self) -> None:
        """On the other machine, before anything else is unpickled."""
        for name, version in _versions().items():
            if self.versions.get(name) != version:
                raise InputError(
                    f"A worker of the cluster has {name} {version}, and this machine {self.versions.get(name)}, "
                    "so its results could differ. Install the same on both."
                )

    def unpack(self) -> Place:
        """Where a worker of this machine finds the files. The caller removes its `mirror`."""
        # On a shared disk the originals are better: whatever lies beside them is there too.
        if all(path.is_file() and content_of(path) == content for path, content in self.files.items()):
            return Place(self.folder, [*map(str, self.import_path), *START_PATH])
        root = Path(tempfile.mkdtemp(prefix="dyntest-")).resolve()  # short, as Windows limits the length of a path
        try:
            self._write_under(root)
        except OSError as error:
            shutil.rmtree(root, ignore_errors=True)
            raise InputError(
                f"A worker of the cluster cannot copy your files to {error.filename or root} ({error.strerror}). "
                "Set its TMPDIR to a folder with room and a short path: Windows allows 260 characters in all."
            ) from None
        return Place(mirrored(self.folder, root), [str(mirrored(entry, root)) for entry in self.import_path], root)

    def _write_under(self, root: Path) -> None:
        for path, content in self.files.items():
            copy = mirrored(path, root)
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(content)
            copy.chmod(0o700 if path in self.executables else 0o600)
        mirrored(self.folder, root).mkdir(parents=True, exist_ok=True)


def with_imports(paths: Iterable[Path]) -> set[Path]:
    found: set[Path] = set()
    pending = list(paths)
    while pending:
        if (path := pending.pop()) not in found:
            found.add(path)
            pending += _imported_by(path) if path.suffix.lower() == ".py" else ()
    return found


def _imported_by(path: Path) -> Iterator[Path]:
    on_path = [Path(entry).absolute() for entry in sys.path if is_users(str(entry))]
    for name, level in _imports(content_of(path)):
        roots = path.parents[level - 1 : level] if level else [*import_roots(path), *on_path]
        files = next(filter(None, (_files_along(root, name) for root in dict.fromkeys(roots))), [])
        yield from (file.resolve() for file in files if is_users(str(file)))


def _imports(source: bytes) -> Iterator[tuple[str, int]]:
    """Each dotted name, with its number of leading dots."""
    for node in ast.walk(syntax_of(source)):
        if isinstance(node, ast.Import):
            yield from ((alias.name, 0) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from ((f"{node.module or ''}.{alias.name}", node.level) for alias in node.names)


def _files_along(folder: Path, name: str) -> list[Path]:
    """The files that importing a dotted name from `folder` would run."""
    files = []
    for part in filter(None, name.split(".")):
        files += [file for file in (folder / part / "__init__.py", folder / f"{part}.py") if file.is_file()][:1]
        folder /= part
    return files
