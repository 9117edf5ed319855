"""Where output goes: consoles on which users' text stays text, exports, and warnings."""

import json
import os
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from rich.cells import cell_len, set_cell_size
from rich.console import Console, ConsoleOptions, ConsoleRenderable, RenderHook
from rich.segment import Segment
from rich.text import Text

from dyntest.report.drawing.escaping import printable
from dyntest.support.files import write_atomically

_NARROWEST, _WIDEST = 20, 1_000  # that COLUMNS may ask for


@dataclass
class _Trimmed:
    """Without the blanks that tables and padding leave at the ends of lines."""

    content: ConsoleRenderable

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> Iterator[Segment]:
        segments = list(console.render(self.content, options))
        ends = "".join(segment.text for segment in segments).count("\n")
        for index, line in enumerate(Segment.split_lines(segments)):
            while (
                index < ends and line and line[-1].text[-1:] in " " and not (line[-1].style and line[-1].style.bgcolor)
            ):
                text, style, control = line.pop()
                line += [Segment(text.rstrip(" "), style, control)] if text.strip(" ") else []
            yield from [*line, Segment.line()] if index < ends else line


class _TidyConsole(Console, RenderHook):
    def process_renderables(self, renderables: list[ConsoleRenderable]) -> list[ConsoleRenderable]:
        return [_Trimmed(each) for each in renderables]

    def print(self, *objects: Any, crop: bool = False, **options: Any) -> None:
        """Nothing is cut off at the edge, so a path or a command stays whole."""
        super().print(*objects, crop=crop, **options)


def _environment() -> dict[str, str]:
    """Rich obeys any size: it prints nothing in 0 columns, and a rule across a billion. No text needs LINES."""
    environment = {name: value for name, value in os.environ.items() if name not in ("COLUMNS", "LINES")}
    if re.fullmatch("[0-9]{1,18}", columns := os.environ.get("COLUMNS", "")) and int(columns) >= _NARROWEST:
        environment["COLUMNS"] = str(min(int(columns), _WIDEST))
    return environment


def make_console(file: IO[str], width: int | None = None, **options: Any) -> Console:
    """Strings are never read as markup or emoji codes; style comes from `Text` alone."""
    options.setdefault("_environ", _environment())
    if not (file and file.isatty()):  # on Windows, Rich takes a pipe or a file for an old console, and narrows it
        options.setdefault("legacy_windows", False)
    console = _TidyConsole(file=file, width=width, markup=False, emoji=False, highlight=False, **options)
    console.push_render_hook(console)
    return console


def stdout_console() -> Console:
    return make_console(sys.stdout)


def stderr_console() -> Console:
    return make_console(sys.stderr)


def export(content: str | dict[str, Any], out: Path | None = None) -> None:
    """Text, or data as JSON, to `out` or else to stdout. It is UTF-8, whatever the terminal's encoding is."""
    text = content if isinstance(content, str) else json.dumps(content, allow_nan=False) + "\n"
    if out:
        write_atomically(out, text.encode(errors="replace"))
    elif hasattr(sys.stdout, "buffer"):
        sys.stdout.flush()
        sys.stdout.buffer.write(text.encode(errors="replace"))
        sys.stdout.buffer.flush()
    else:
        sys.stdout.write(text)


def warn(*sentences: str) -> None:
    for sentence in sentences:
        print(f"Warning: {printable(sentence)}", file=sys.stderr)


def plain(text: str, style: str = "") -> Text:
    """A user's text, without the control characters that a terminal would obey."""
    return Text(printable(text), style)


def elided(text: str, width: int) -> str:
    """At most `width` cells. The middle goes, since long names often differ at either end."""
    if cell_len(text) <= width:
        return text
    tail = max(0, width - 2) // 2
    ending = set_cell_size(text[::-1], tail)[::-1].lstrip()
    return f"{set_cell_size(text, max(0, width - 2 - tail)).rstrip()}..{ending}"[: max(0, width)]


def clipped(text: str, width: int) -> str:
    """At most `width` cells of a sentence."""
    return text if cell_len(text) <= width else f"{set_cell_size(text, max(0, width - 2))}.."


def is_ascii(console: Console) -> bool:
    return not console.encoding.startswith("utf")
