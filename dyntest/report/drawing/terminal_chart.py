"""A chart in a terminal: in Braille dots, or in ASCII.

A cell has one colour, so lines that run together cannot be told apart. Then each gets a panel, on the same scale.
"""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, RenderableType
from rich.padding import Padding
from rich.text import Text

from dyntest.report.drawing.axis import Axis
from dyntest.report.drawing.cell_grid import CellGrid, CellStyle
from dyntest.report.drawing.chart import Chart, Layout, Shape, SpreadChart
from dyntest.report.drawing.console import elided, is_ascii, plain
from dyntest.support.arrays import Indices, Vector

_WIDEST, _NARROWEST_PANEL, _GAP = 140, 22, 2
_MOST_SHARED = 0.3  # of a line's cells, in a chart that stays whole
_COLOURS = ("cyan", "yellow", "magenta", "green", "red", "blue", "white")
_MARKERS = ("●■▲◆▼○□△◇▽", "*o+x#@%&=~")  # so that a chart reads without colour
_GLYPHS = {"range": "─-", "box": "▒=", "median": "┃#"}  # in Unicode and in ASCII
_BRAILLE = 0x2800
_DOTS = np.array([[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]])  # of a Braille cell, by row and column


def _marker(style: int, grid: CellGrid) -> tuple[str, str]:
    """And its colour."""
    markers = _MARKERS[grid.ascii_only]
    return markers[style % len(markers)], _COLOURS[style % len(_COLOURS)]


def _joined(x: Vector, y: Vector, width: int, height: int) -> tuple[Vector, Vector]:
    """The points, and enough others on the lines between them to leave no pixel out."""
    steps = np.nan_to_num(np.ceil(np.maximum(np.abs(np.diff(x)) * width, np.abs(np.diff(y)) * height))).astype(int)
    line = np.repeat(np.arange(len(steps)), steps)
    along = (np.arange(len(line)) - np.repeat(np.cumsum(steps) - steps, steps)) / steps[line]
    x, y = (np.concatenate([each, each[line] + along * np.diff(each)[line]]) for each in (x, y))
    known = np.isfinite(x + y)
    return x[known], y[known]


def _pixels(shares: Vector | float, count: int) -> Indices:
    return (np.asarray(shares) * (count - 1e-6)).astype(int)


def _dots_of(glyph: str) -> int:
    return ord(glyph) & 0xFF if glyph and ord(glyph) & ~0xFF == _BRAILLE else 0


def dot_cells(grid: CellGrid, across: Vector, up: Vector, ascii_glyph: str) -> Iterator[tuple[int, int, str]]:
    """The column, row and glyph of each cell with dots in it. Places are shares of the grid's width and height."""
    if not (grid.width and grid.height):
        return
    x, y = _pixels(across, grid.width * 2), _pixels(1 - up, grid.height * 4)
    cells = np.zeros((grid.height, grid.width), dtype=int)
    np.bitwise_or.at(cells, (y // 4, x // 2), _DOTS[y % 4, x % 2])
    rows, columns = cells.nonzero()
    for row, column, dots in zip(rows.tolist(), columns.tolist(), cells[rows, columns].tolist()):
        dots |= _dots_of(grid.get(column, row))  # where lines cross, both stay whole
        yield column, row, grid.either(chr(_BRAILLE | dots), ascii_glyph)


def _line_cells(grid: CellGrid, across: Vector, up: Vector, ascii_glyph: str = "") -> Iterator[tuple[int, int, str]]:
    return dot_cells(grid, *_joined(across, up, grid.width * 2, grid.height * 4), ascii_glyph)


def draw_line(grid: CellGrid, across: Vector, up: Vector, style: CellStyle, ascii_glyph: str = "*") -> None:
    for x, y, glyph in _line_cells(grid, across, up, ascii_glyph):
        grid.put(x, y, glyph, style)


def draw_y_axis(grid: CellGrid, axis: Axis, gutter: int) -> CellGrid:
    """A rule after `gutter` columns, and labels before it if they have room. Returns the rest."""
    for row in range(grid.height):
        grid.put(gutter - 1, row, grid.either("│", "|"), "dim")
    ticks = axis.ticks(max(2, grid.height // 2 + 1))
    for row, label in {int(_pixels(1 - share, grid.height)): label for share, label in ticks}.items():
        grid.put(gutter - 1, row, grid.either("┤", "+"), "dim")
        if (start := gutter - 2 - cell_len(label)) >= 0:
            grid.write(start, row, label, "" if axis.names else "dim")
    return grid.window(gutter, 0)


def draw_x_axis(grid: CellGrid, axis: Axis, gutter: int) -> None:
    """A rule in the first row, and labels in the second."""
    width, free = grid.width - gutter, 0
    grid.write(gutter - 1, 0, grid.either("└", "+") + grid.either("─", "-") * width, "dim")
    for share, label in axis.ticks(max(3, width // 8)):
        column = gutter + int(_pixels(share, width))
        start = min(column - cell_len(label) // 2, grid.width - cell_len(label))
        if start >= free:
            grid.put(column, 0, grid.either("┬", "+"), "dim")
            free = grid.write(start, 1, label, "dim") + 1


def _draw_panel(grid: CellGrid, layout: Layout, shapes: list[Shape], gutter: int) -> None:
    draw_x_axis(grid.window(0, grid.height - 2), layout.x, gutter)
    grid = draw_y_axis(grid.window(0, 0, height=grid.height - 2), layout.y, gutter)
    lines, marked = ({shape.style: shape for shape in shapes if shape.kind == kind} for kind in ("line", "markers"))
    for kind, style, across, up, _ in shapes:
        marker, colour = _marker(style, grid)
        if kind == "line":
            draw_line(grid, across, up, colour, "." if style in marked else marker)
        for x, y, _ in _line_cells(grid, across, up) if kind in _GLYPHS else ():
            grid.put(x, y, _GLYPHS[kind][grid.ascii_only], colour)
    for place, (_, style, across, up, _) in enumerate(lines.values()):
        points = np.flatnonzero(np.isfinite(across + up))
        if style not in marked:  # a few, and elsewhere on each line
            spots = (np.arange(4 if len(lines) > 1 and len(points) else 0) + (place + 0.5) / len(lines)) / 4
            points = points[(spots * len(points)).astype(int)]
        for x, y, _ in dot_cells(grid, across[points], up[points], ""):
            grid.put(x, y, *_marker(style, grid))


def _lines_overlap(layout: Layout, grid: CellGrid) -> bool:
    lines = [[cell[:2] for cell in _line_cells(grid, *each[2:4])] for each in layout.shapes if each.kind == "line"]
    counts = Counter(cell for line in lines for cell in line)
    return any(sum(counts[cell] > 1 for cell in line) > _MOST_SHARED * len(line) for line in lines)


@dataclass(frozen=True)
class TerminalChart:
    """As wide as the console allows. A line chart has `height` rows inside its axes."""

    chart: Chart
    height: int = 9

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> Iterator[RenderableType]:
        chart, layout = self.chart, self.chart.layout(coarse=True)
        height, remarks = (len(chart.series), chart.remarks) if isinstance(chart, SpreadChart) else (self.height, ())
        gutter = 2 + max(4, *(cell_len(label) + 2 * bool(remarks) for _, label in layout.y.ticks(height // 2 + 1)))
        grid = CellGrid.blank(max(gutter + 2, min(options.max_width, _WIDEST)), height + 2, is_ascii(console))
        if heading := [*filter(None, [plain(chart.title, "bold"), plain(layout.caption, "dim")])]:
            yield Text("  ").join(heading)
        legend, x_label = Text(), plain(chart.x_label, "dim")
        if len(layout.legend) > 1 and _lines_overlap(layout, grid.window(gutter, 2)):
            yield from self._panels(layout, grid, gutter)
        else:
            end = grid.width - max((cell_len(remark) + _GAP for remark in remarks), default=0)
            end = end if end - gutter >= _NARROWEST_PANEL else grid.width
            _draw_panel(grid.window(0, 0, end), layout, layout.shapes, gutter)
            for y, remark in enumerate(remarks):
                grid.write(end + _GAP, y, remark, "dim")
            yield grid
            names = [Text.assemble(_marker(style, grid), plain(f" {name}")) for style, name in layout.legend.items()]
            legend = Text("   ").join(names)
        gap = 0 if remarks else max(3, grid.width - gutter - legend.cell_len - x_label.cell_len)
        if legend or x_label:
            yield Padding(legend + Text(" " * gap) + x_label, (0, 0, 0, min(gutter, grid.width // 3)))

    def _panels(self, layout: Layout, whole: CellGrid, gutter: int) -> Iterator[CellGrid]:
        """A row of them at a time."""
        named, room = list(layout.legend.items()), whole.width - gutter + _GAP
        rows = math.ceil(len(named) / max(1, room // (_NARROWEST_PANEL + _GAP)))
        columns = math.ceil(len(named) / rows)
        width, height = room // columns - _GAP, self.height if rows == 1 else min(self.height, 7)
        for first in range(0, len(named), columns):
            grid = CellGrid.blank(whole.width, height + 3, whole.ascii_only)
            for column, (style, name) in enumerate(named[first : first + columns]):
                left, margin = gutter + column * (width + _GAP), 1 if column else gutter
                grid.write(left, 0, elided(name, width), _marker(style, grid)[1])
                shapes = [shape for shape in layout.shapes if shape.style == style]
                _draw_panel(grid.window(left - margin, 1, margin + width), layout, shapes, margin)
            yield grid
