"""What shares the time axis: the error, marks for changes and reports, the peaks' strips, and the gauge."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from dyntest.report.dashboard.state import ViewState
from dyntest.report.dashboard.strips import Strips
from dyntest.report.dashboard.symbols import EVENTS, GUTTER, MARKED, Symbol, draw_legend, main_gauge, titled
from dyntest.report.drawing.axis import Axis, fit_axis, short_number
from dyntest.report.drawing.cell_grid import CellGrid
from dyntest.report.drawing.numbers import number, quantity
from dyntest.report.drawing.terminal_chart import dot_cells, draw_line, draw_x_axis, draw_y_axis
from dyntest.support.arrays import Vector
from dyntest.watching.history import History
from dyntest.watching.snapshot import LogKind, TickSample
from dyntest.watching.snapshot_sender import mean_environment


@dataclass(frozen=True)
class VisibleRun:
    """One run inside the stretch of time that is shown."""

    history: History
    edges: Vector  # of the columns
    columns: list[TickSample]  # the moment that stands for each column so far
    ticks: Vector
    levels: Vector
    is_mean: bool  # `levels` are means, since there are too many changes to draw each

    @property
    def time(self) -> Axis:
        return Axis(self.edges[0], self.edges[-1])

    @property
    def knows_optimum(self) -> bool:
        return not self.history.latest or self.history.latest.knows_optimum


def visible_run(view: ViewState, history: History, width: int) -> VisibleRun:
    """For a timeline `width` wide. Time moves on by whole columns, so that the picture scrolls and does not shimmer."""
    count, budget, environment = max(1, width - GUTTER), view.scenario.budget, mean_environment(view.scenario)
    step = max(1.0, environment / min(max(count // 12, 4), 8))
    step = budget / count if view.whole_run or step * count >= budget else step
    scrolled = max(0, math.ceil(view.tick / step - 1e-9) - count)
    edges: Vector = np.arange(scrolled, scrolled + count + 1, dtype=np.float64) * step
    samples = history.samples(edges[0], edges[-1] + 1e-6)
    ticks = np.array([sample.tick for sample in samples], dtype=float)
    ends = np.searchsorted(ticks, edges + 1e-6, side="right").tolist()
    columns = [
        next((each for each in reversed(samples[first:last]) if each.ends_environment), samples[max(0, last - 1)])
        for first, last in pairwise(ends)
        if first < len(samples)
    ]
    if environment >= 2 * step or step <= 1 or len(columns) < 3:
        return VisibleRun(history, edges, columns, ticks, np.array([sample.level for sample in samples]), False)
    ticks, first = np.unique([0, *(sample.tick for sample in columns)], return_index=True)
    sums = np.array([0.0, *(sample.level_sum for sample in columns)])[first]
    skip = int(edges[0] > 0)  # the first mean would reach back to the start of the run
    return VisibleRun(history, edges, columns, ticks[1 + skip :], (np.diff(sums) / np.diff(ticks))[skip:], True)


def level_axis(runs: list[VisibleRun]) -> Axis:
    """One for all, so that runs side by side can be compared."""
    is_error = all(run.knows_optimum for run in runs)
    return fit_axis([run.levels for run in runs], log=is_error, loose=True, decades=4)


def draw_timeline(grid: CellGrid, view: ViewState, run: VisibleRun, axis: Axis, error_only: bool = False) -> None:
    if not (run.history.latest and run.columns) or grid.height < 5:
        return
    now, strips = run.history.latest.now, Strips(run.columns, grid.width - GUTTER)
    axis_rows = 2 * (grid.height >= 18)
    has_gauge = any(each.latest and each.latest.now.gauges for each in view.histories)  # so that panes line up
    mark_rows = 2 * bool(view.scenario.events or any(each.reports_changes for each in view.histories))
    gauge_rows = 0 if error_only or not has_gauge else 1 if grid.height < 20 else 2 + grid.height // 12
    shared = grid.height - mark_rows - axis_rows - gauge_rows
    can_pair = view.many_colours and not grid.ascii_only
    strip_rows = 0 if error_only else strips.rows_within(shared * 6 // 10, can_pair)
    y = shared - strip_rows
    _draw_levels(grid.window(0, 0, height=y), run, axis, with_span=not axis_rows, has_marks=mark_rows > 0)
    _draw_marks(grid.window(0, y, height=mark_rows), run)
    if strip_rows:
        view.scroll = strips.draw(grid.window(0, y + mark_rows, height=strip_rows), view.scroll, can_pair)
    if gauge_rows:
        _draw_gauge(grid.window(0, y + mark_rows + strip_rows, height=gauge_rows), run, now)
    if axis_rows:
        draw_x_axis(grid.window(0, grid.height - 2), run.time, GUTTER)


def _draw_levels(grid: CellGrid, run: VisibleRun, axis: Axis, with_span: bool, has_marks: bool) -> None:
    title = "Error" if run.knows_optimum else "Best value"
    now = f"now {number(run.history.latest.now.level)}{', drawn as means' * run.is_mean}" if run.history.latest else ""
    start, end = run.time.low, run.time.high
    digits = 3 + int(math.log10(end / (end - start)))
    span = " to ".join(short_number(float(f"{round(edge):.{digits}g}"), digits) for edge in (start, end))
    if with_span and grid.width > len(title + now + span) + 2:
        grid.write(grid.width - len(span), 0, span, "dim")
    legend = None if with_span or not has_marks else [EVENTS[kind] for kind in MARKED[:4]]
    plot = draw_y_axis(titled(grid, title, now, legend), axis, GUTTER)
    draw_line(plot, run.time.share(run.ticks), axis.share(run.levels), "bright_cyan")


def _draw_marks(grid: CellGrid, run: VisibleRun) -> None:
    history, edges = run.history, (run.edges - 1e-6).tolist()
    grid.write(0, 0, "change", "dim")
    grid.write(0, 1, "report", "dim")
    if not history.reports_changes:
        grid.write(GUTTER, 1, "none so far", "dim")
    seen = [{kind for kind in MARKED if history.happened(kind, *span)} for span in pairwise(edges)]
    seen += [set(), set()]
    # Within a row, what matters most is drawn last.
    for row, kinds in enumerate(
        [(LogKind.ANNOUNCED, LogKind.SILENT), (LogKind.DETECTION, LogKind.FALSE_ALARM, LogKind.MISS)]
    ):
        for x, here in enumerate(seen):
            for kind in (kind for kind in kinds if kind in here):
                grid.put(GUTTER + x, row, EVENTS[kind].on(grid), EVENTS[kind].style)
    for x, here in enumerate(seen):
        # Births and deaths stand beside their change where there is room, and otherwise in its place.
        for kind in (kind for kind in (LogKind.DEATH, LogKind.BIRTH) if kind in here):
            x += seen[x + 1].isdisjoint((LogKind.ANNOUNCED, LogKind.SILENT))
            grid.put(GUTTER + x, 0, EVENTS[kind].on(grid), EVENTS[kind].style)


def _draw_gauge(grid: CellGrid, run: VisibleRun, now: TickSample) -> None:
    """The number of populations, or else the first gauge, against the number of peaks."""
    if not now.gauges:
        titled(grid, "Gauge", "none noted")
        return
    name = main_gauge(now.gauges)
    legend = [Symbol("⠤⠤", "*", "yellow", f"{name} {quantity(now.gauges[name], 'count')}")]
    legend += [Symbol("⠄⠄", "-", "", f"peaks {len(now.cover):,}")] * bool(len(now.cover))
    x = grid.write(0, 0, "Gauge", "bold") + 1
    if grid.height == 1:
        grid.write(x, 0, ", ".join(symbol.label for symbol in legend))
        return
    draw_legend(grid.window(x, 0, height=1), legend)
    readings = [each.gauges.get(name) for each in run.columns]
    peaks = [len(each.cover) for each in run.columns if len(each.cover)]
    axis = fit_axis([[0], readings, peaks], loose=True)
    plot = draw_y_axis(grid.window(0, 1), axis, GUTTER)
    across = (np.arange(len(readings)) + 0.25) / plot.width
    for x, y, glyph in dot_cells(plot, across[: len(peaks)], axis.share(peaks), "-"):
        plot.put(x, y, glyph)
    draw_line(plot, across, axis.share(readings), "yellow")
