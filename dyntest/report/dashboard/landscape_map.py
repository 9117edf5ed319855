"""The landscape with its peaks and the latest evaluations: a map, or in one dimension a profile."""

import functools

import numpy as np
from rich.color import Color
from rich.style import Style

from dyntest.report.dashboard.state import ViewState
from dyntest.report.dashboard.symbols import EVALUATIONS, HIGHEST, PEAKS
from dyntest.report.drawing.axis import fit_axis
from dyntest.report.drawing.cell_grid import CellGrid, CellStyle
from dyntest.report.drawing.terminal_chart import dot_cells, draw_line
from dyntest.support.arrays import Indices, Matrix, Vector
from dyntest.watching.history import History
from dyntest.watching.snapshot import Coverage, TickSample

LEGEND = [*PEAKS.values(), HIGHEST, EVALUATIONS]

_LEVELS = 32
# From the depths to the summits. They stay cool and fairly dark, so that warm and bright markers stand out.
_GRADIENT = np.array([(8, 8, 24), (26, 22, 72), (44, 48, 128), (42, 90, 168), (46, 140, 190), (120, 196, 216)])
_COLOURS = [
    Color.from_rgb(*(np.interp(level, np.linspace(0, _LEVELS - 1, len(_GRADIENT)), channel) for channel in _GRADIENT.T))
    for level in range(_LEVELS)
]
_SHADES = ("   ░░▒▓", "   ..:%")
_NUMBERED = 40  # cells of the map for each peak, from which peaks are shown with their numbers


def projection_of(view: ViewState, history: History, width: int) -> str:
    """What the map shows of a landscape in more than two dimensions."""
    if (dimension := view.scenario.dimension) <= 2:
        return ""
    has_peaks = not history.latest or len(history.latest.now.cover)
    which, how = f"dims 1,2 of {dimension}", "from above" if has_peaks else "through the best"
    return f"{which}, {how}" if len(which + how) + 2 <= width else which


def draw_landscape(grid: CellGrid, view: ViewState, history: History) -> None:
    if not (history.latest and grid.width and grid.height):
        return
    lower, upper, now = view.scenario.lower[:2], view.scenario.upper[:2], history.latest.now
    points, summits = ((each - lower) / (upper - lower) for each in (history.latest.points, now.peaks.places))
    points = points[((points >= 0) & (points <= 1)).all(axis=1)]
    if view.scenario.dimension == 1:
        _draw_profile(grid, history.map_values, points[:, 0], summits[:, 0], now)
        return
    levels = _levels(history.map_values, grid.width, 2 * grid.height)
    background = (levels[::2] + levels[1::2]) // 2
    for y in range(grid.height):
        if view.many_colours:
            styles = list(map(_two_colours, levels[2 * y].tolist(), levels[2 * y + 1].tolist()))
            grid.put_row(y, [grid.either("▀", " ")] * grid.width, styles)
        else:
            shades = _SHADES[grid.ascii_only]
            glyphs = [shades[level * len(shades) // _LEVELS] for level in background[y].tolist()]
            grid.put_row(y, glyphs, ["blue"] * grid.width)
    for x, y, glyph in dot_cells(grid, points[:, 0], points[:, 1], EVALUATIONS.ascii):
        grid.put(x, y, glyph, _on_background("bold #ffffff", int(background[y, x])) if view.many_colours else "bold")
    _draw_peaks(grid, summits[:, 0], summits[:, 1], now, background if view.many_colours else None)


def _levels(map_values: Matrix, width: int, height: int) -> Indices:
    """A colour for each pixel, top row first. Half by value and half by rank, so that any landscape shows its form."""
    if not map_values.size:
        return np.zeros((height, width), dtype=np.int64)
    rows, columns = (
        ((np.arange(new) + 0.5) * old / new).astype(int) for old, new in zip(map_values.shape, (height, width))
    )
    values = map_values[rows[::-1]][:, columns]
    ordered = np.sort(values, axis=None)
    low, high = ordered[len(ordered) // 20], ordered[-1]
    by_value = np.clip((values - low) / (high - low or 1.0), 0, 1)
    shares = (by_value + np.searchsorted(ordered, values) / len(ordered)) / 2
    return (shares**2 * (_LEVELS - 0.01)).astype(np.int64)


@functools.cache
def _two_colours(top: int, bottom: int) -> CellStyle:
    return Style(color=_COLOURS[top], bgcolor=_COLOURS[bottom])


@functools.cache
def _on_background(style: str, level: int) -> CellStyle:
    return Style.parse(style) + Style(bgcolor=_COLOURS[level])


def _draw_profile(grid: CellGrid, map_values: Matrix, points: Vector, summits: Vector, now: TickSample) -> None:
    """The evaluations are a row of dots below the curve."""
    curve, values = grid.window(0, 0, height=grid.height - 1), map_values.ravel()
    axis = fit_axis([values, now.peaks.heights])
    draw_line(curve, (np.arange(len(values)) + 0.5) / max(1, len(values)), axis.share(values), "blue", ".")
    _draw_peaks(curve, summits, axis.share(now.peaks.heights), now, None)
    below = grid.window(0, curve.height)
    for x, y, glyph in dot_cells(below, points, np.arange(len(points)) % 4 / 3, EVALUATIONS.ascii):
        below.put(x, y, glyph, "bold")


def _draw_peaks(grid: CellGrid, across: Vector, up: Vector, now: TickSample, background: Indices | None) -> None:
    """Lowest first, so that where they crowd the highest are seen."""
    if not (len(now.cover) and grid.height):
        return

    def put(x: int, y: int, glyph: str, style: str) -> None:
        if 0 <= x < grid.width:
            grid.put(x, y, glyph, style if background is None else _on_background(style, int(background[y, x]) // 2))

    columns = np.clip(across * grid.width, 0, grid.width - 1).astype(int).tolist()
    rows = np.clip((1 - up) * grid.height, 0, grid.height - 1).astype(int).tolist()
    order, covers = now.peaks.heights.argsort(kind="stable").tolist(), now.cover.tolist()
    highest = order[-1]
    x, y = columns[highest], rows[highest]
    taken = {*zip(columns, rows), (x - 1, y), (x + 1, y)}
    if len(order) * _NUMBERED <= grid.width * grid.height:
        for peak in reversed(order):
            label, room = str(now.peaks.numbers[peak]), 1 + (peak == highest)
            for start in (columns[peak] + room, columns[peak] - room - len(label) + 1):
                cells = [(start + offset, rows[peak]) for offset in range(len(label))]
                if taken.isdisjoint(cells) and 0 <= start <= grid.width - len(label):
                    taken.update(cells)
                    for cell, digit in zip(cells, label):
                        put(*cell, digit, "white")
                    break
    for peak in order:
        symbol = PEAKS[Coverage(covers[peak])]
        put(columns[peak], rows[peak], symbol.on(grid), symbol.style)
    put(x - 1, y, "[", "bold bright_white")
    put(x + 1, y, "]", "bold bright_white")
