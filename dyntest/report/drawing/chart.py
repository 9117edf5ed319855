"""Charts as data. Each lays itself out as axes and shapes, which is all that a back end has to draw.

chart = LineChart("Recovery", [Series("mqso", ticks, errors)], "evaluations", "error", log_y=True)
console.print(TerminalChart(chart))
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from dyntest.report.drawing.axis import Axis, Numbers, fit_axis
from dyntest.support.arrays import Vector

# Lines in SVG and matplotlib differ by Okabe and Ito's colours, which suit colour-blind readers, and by dashes.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#777777")
_DASHES: tuple[tuple[float, ...], ...] = ((), (4, 1.5), (1, 1.5), (5, 1.5, 1, 1.5), (8, 2))
_FEW_POINTS = 16  # up to this many, a line has markers and error bars in place of a band
_MOST_DOTS = 500  # in a row; more would not show
_GOLDEN = 0.618


class Series(NamedTuple):
    """`None` and NaN leave a gap."""

    name: str
    x: Numbers
    y: Numbers
    interval: tuple[Numbers, Numbers] | None = None  # the low and the high end at each point
    style: int | None = None  # which colour and marker; by default, its place in the chart


class Shape(NamedTuple):
    """A path, an area or points, in shares of the chart's width and height. NaN breaks a path."""

    kind: Literal["band", "bars", "line", "markers", "range", "box", "median", "dots"]
    style: int
    across: Vector
    up: Vector
    labels: Sequence[str] = ()  # of each dot


class Layout(NamedTuple):
    x: Axis
    y: Axis
    caption: str  # what the height, or a row, shows
    shapes: list[Shape]
    legend: dict[int, str]  # names by style


def pen_of(style: int) -> tuple[str, tuple[float, ...]]:
    """A colour, and dashes in line widths."""
    return _COLOURS[style % len(_COLOURS)], _DASHES[style % len(_DASHES)]


def _styled(series: Sequence[Series]) -> list[tuple[int, Series]]:
    return [(place if each.style is None else each.style, each) for place, each in enumerate(series)]


def _without_dips(y: Numbers) -> Vector:
    """The last value stays, since a line may be falling still."""
    values = np.asarray(y, dtype=float)
    values = values[np.isfinite(values)]
    return np.r_[np.sort(values)[len(values) // (_FEW_POINTS + 1) :], values[-1:]]


def _uprights(across: Vector, low: Vector, high: Vector) -> tuple[Vector, Vector]:
    return np.repeat(across, 3), np.column_stack([low, high, across * np.nan]).ravel()


@dataclass(frozen=True)
class LineChart:
    title: str
    series: Sequence[Series]
    x_label: str = ""
    y_label: str = ""
    log_y: bool = False
    x_axis: Axis | None = None  # by default, fitted to the series
    y_axis: Axis | None = None

    def layout(self, coarse: bool = False) -> Layout:
        """A `coarse` one is for a few rows of text: it has no intervals, and no room for brief dips on a log scale."""
        heights = [_without_dips(each.y) if coarse and self.log_y else each.y for each in self.series]
        # The low end of an interval is often 0, which a log scale cannot hold.
        heights += [end for each in self.series if not coarse for end in (each.interval or ())[self.log_y :]]
        x = self.x_axis or fit_axis([each.x for each in self.series])
        y = self.y_axis or fit_axis(heights, self.log_y, loose=True)
        shapes = []
        for style, each in _styled(self.series):
            across, up, is_few = x.share(each.x), y.share(each.y), len(each.x) <= _FEW_POINTS
            if not coarse and each.interval:
                low, high = map(y.share, each.interval)
                band = Shape("band", style, np.r_[across, across[::-1]], np.r_[low, high[::-1]])
                shapes.append(Shape("bars", style, *_uprights(across, low, high)) if is_few else band)
            shapes += [Shape("line", style, across, up), *[Shape("markers", style, across, up)] * is_few]
        legend = {style: each.name for style, each in _styled(self.series) if each.name}
        return Layout(x, y, self.y_label + ", log scale" * y.log, shapes, legend)


@dataclass(frozen=True)
class SpreadChart:
    """A row for each series, with the range, quartiles and median of its `y`. Its `x` are the seeds."""

    title: str
    series: Sequence[Series]
    x_label: str
    x_axis: Axis
    remarks: Sequence[str] = ()  # beside each row, in a terminal

    def layout(self, coarse: bool = False) -> Layout:
        y = Axis(0.5 - len(self.series), 0.5, names=[(-row, each.name) for row, each in enumerate(self.series)])
        shapes = [shape for row, each in enumerate(_styled(self.series)) for shape in self._row(*each, y, -row)]
        return Layout(self.x_axis, y, "range, quartiles and median" + ", log scale" * self.x_axis.log, shapes, {})

    def _row(self, style: int, series: Series, y: Axis, row: int) -> Iterator[Shape]:
        values = np.asarray(series.y, dtype=float)
        ends = self.x_axis.share(np.quantile(values, [0, 0.25, 0.5, 0.75, 1]))
        sides = y.share([row - 0.28, row + 0.28])
        yield Shape("range", style, ends[[0, 4]], y.share([row, row]))
        yield Shape("box", style, ends[[1, 3, 3, 1]], sides.repeat(2))
        yield Shape("median", style, ends[[2, 2]], sides)
        values = values[:_MOST_DOTS]
        offsets = (values.argsort().argsort() * _GOLDEN + 0.5) % 1 - 0.5  # so that close values stay apart
        labels = [f"seed {seed}: {value:.4g}" for seed, value in zip(series.x, values)]
        yield Shape("dots", style, self.x_axis.share(values), y.share(row + 0.44 * offsets), labels)


Chart = LineChart | SpreadChart
