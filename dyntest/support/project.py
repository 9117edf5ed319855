"""Finding the `[tool.dyntest]` table of a user's project."""

import contextlib
import difflib
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from dyntest.support.errors import InputError
from dyntest.support.files import moved_path, read_text
from dyntest.support.toml_text import MAX_BYTES, read_toml


class ProjectTable(NamedTuple):
    root: Path
    table: Any  # not yet validated
    where: str  # for messages


def project_table(start: Path) -> ProjectTable | None:
    """That of the nearest `pyproject.toml` in or above `start`."""
    for folder in (start, *start.parents):
        if (path := folder / "pyproject.toml").is_file():
            table, where = read_toml(path, "tool", "dyntest"), f"{moved_path(str(path), start, start)}, [tool.dyntest]"
            return None if table is None else ProjectTable(folder, table, where)
    return None


def tables_passed_over(start: Path, has_table: bool) -> Iterator[str]:
    """Those that look meant for dyntest, but are misspelt or lie beyond a `pyproject.toml` that has none."""
    paths = [path for folder in (start, *start.parents) if (path := folder / "pyproject.toml").is_file()]
    for path in paths[:1] if has_table else paths:
        with contextlib.suppress(InputError):
            shown = moved_path(str(path), start, start)
            for heading in re.findall(r"(?m)^[ \t]*\[([\w. -]{1,80})\]", read_text(path, MAX_BYTES)):
                if path != paths[0] and heading == "tool.dyntest":
                    yield f"[tool.dyntest] in {shown} is not read, since another pyproject.toml is nearer."
                elif path == paths[0] and _is_misspelt(heading):
                    yield f"[{heading}] in {shown} is not read. Did you mean [tool.dyntest]?"


def _is_misspelt(heading: str) -> bool:
    """Deeper down, as in [tool.uv.sources.dyntest], the name belongs to another tool."""
    keys = heading.lower().replace(" ", "").split(".")[:2]
    return keys != ["tool", "dyntest"] and bool(difflib.get_close_matches("dyntest", keys, cutoff=0.85))
