"""Where a command was given, for a process that must find the user's files."""

import contextlib
import os
import re
import sys
from pathlib import Path, PurePath
from typing import NamedTuple

START_PATH = list(sys.path)  # before any optimizer's folder, whose files could shadow a library


class Place(NamedTuple):
    """On a machine that lacks the user's files, copies stand under `mirror`, at their full paths."""

    folder: Path
    import_path: list[str]
    mirror: Path | None = None

    def enter(self) -> None:
        global _entered
        _entered = self
        with contextlib.suppress(OSError):  # another machine need not have it
            os.chdir(self.folder)
        sys.path[:] = dict.fromkeys([*self.import_path, *START_PATH])


_entered: Place | None = None


def here() -> Place:
    return _entered or Place(Path.cwd(), list(sys.path))


def mirrored(path: PurePath, root: Path) -> Path:
    return root.joinpath(path.drive and f"drive-{path.drive.encode().hex()}", *path.parts[1:])


def unmirrored(text: str, root: Path | None) -> str:
    """With the user's files named in the place of their copies."""
    if root is None:
        return text
    return re.sub(
        rf"{re.escape(str(root))}(?:\\drive-(\w+))?", lambda found: bytes.fromhex(found[1] or "").decode(), text
    )


def located(path: str | PurePath) -> Path:
    """Where a file of the user's is on this machine."""
    path, root = Path(path), _entered and _entered.mirror
    copy = mirrored(path, root) if root and path.is_absolute() else path
    return copy if os.path.exists(copy) else path  # noqa: PTH110 (Path.exists raises on a long name)


def is_command(path: Path) -> bool:
    """Whether a full path names one of this machine's commands, and not a file of the user's."""
    return path.is_absolute() and (str(path.parent) in os.get_exec_path() or path == Path(sys.executable))
