"""Reading text as people save it, and writing it so that a failure loses nothing."""

import codecs
import os
import re
import sys
from pathlib import Path

from dyntest.support.errors import InputError

ODD_BYTES = re.compile("[\udc80-\udcff]+")  # as `read_text` gives those that are not UTF-8

# UTF-32's little-endian mark begins with UTF-16's, so it goes first.
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def encoding_of(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Our files begin with an ASCII character, so a zero byte beside it means unmarked UTF-16.
    return {0: "utf-16-be", 1: "utf-16-le"}.get(data[:2].find(0), "utf-8-sig")


def read_text(path: Path, max_bytes: int | None = None) -> str:
    """The text of a UTF-8, UTF-16 or UTF-32 file, with plain line ends. It may hold `ODD_BYTES`."""
    try:
        with path.open("rb") as file:
            data = file.read(-1 if max_bytes is None else max_bytes + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Check the path; it is read from {Path.cwd()}.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Give the path of a readable file.") from None
    except ValueError:
        raise InputError(f"{str(path)!r} is not a path: it holds a character that none may. Remove it.") from None
    if max_bytes is not None and len(data) > max_bytes:
        raise InputError(f"{path}: larger than the limit of {max_bytes // 2**20} MiB. Check that it is the right file.")
    try:
        encoding = encoding_of(data)
        text = data.decode(encoding, "surrogateescape" if encoding == "utf-8-sig" else "strict")
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(f"{path}, line {line}: not valid {encoding.upper()}. Save the file as UTF-8.") from None
    return re.sub(r"\r\n?", "\n", text)


def without_odd_bytes(text: str) -> str:
    """If there are any, its other letters beyond ASCII are UTF-8 only by chance."""
    return text.encode("ascii", "replace").decode() if ODD_BYTES.search(text) else text


def not_utf8(where: object, text: str, position: int) -> InputError:
    line = text.count("\n", 0, position) + 1
    return InputError(
        f"{where}, line {line}: its letters are not UTF-8, and nothing says which code page they are in. "
        "Save the file as UTF-8."
    )


def cannot_write(path: Path, error: OSError) -> InputError:
    return InputError(f"{path}: cannot be written ({error.strerror}). Free some space, or choose another path.")


def write_atomically(path: Path, content: str | bytes) -> None:
    """Replace `path` in one step: a reader, or a crash, finds the old content or the new and never a part."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("wb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise cannot_write(path, error) from None


def lock(descriptor: int) -> None:
    """Hold an open file against other writers until it is closed. Raises at once if another holds it."""
    if sys.platform == "win32":
        import msvcrt

        os.lseek(descriptor, 2**31 - 2, os.SEEK_SET)  # a byte that no reader wants, since locks here also block reads
        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


def content_of(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except (OSError, ValueError):
        return b""


def moved_path(path: str, old_start: Path, new_start: Path) -> str:
    """A path that starts at one folder, as seen from another."""
    whole = old_start / os.path.expanduser(path)  # noqa: PTH111 (Path.expanduser raises on an unknown user)
    try:
        return Path(os.path.relpath(whole, new_start)).as_posix()
    except ValueError:  # on another Windows drive
        return whole.as_posix()
