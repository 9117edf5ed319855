"""A landscape as machine code sees it, and the search for the peak that gives a point its value."""

import math

from dyntest.compiler import part
from dyntest.compiler.lanes import LANES, LanesType, lane, largest, load, root, spread, where_above
from dyntest.compiler.native import Block, Floats, Native, advance, block, call_float

# How a peak's score follows from its `top`, its `slope` and the squared distance to it.
CONE, INVERSE, GAUSSIAN, NEAREST = range(4)
SCRATCH_ROWS = 17


@block
class Surface(Block):
    function: int  # the address of a Native (surface, point) -> value, which also sets `owner` and `squared`
    shape: int
    dimension: int
    count: int
    stride: int  # `count`, rounded up to whole lanes
    table: Floats  # rows of `stride` numbers: one for each axis of the centres, then the tops, then the slopes
    heights: Floats
    details: Floats  # whatever else `function` needs of each peak
    rotations: Floats
    constants: Floats  # and of the whole landscape
    scratch: Floats  # room for `stride + SCRATCH_ROWS * whole_lanes(dimension)` numbers
    owner: int  # the peak that gave the last point its value
    squared: float  # the last point's squared distance from that peak's summit


@part
def whole_lanes(count: int) -> int:
    return (count + LANES - 1) & -LANES


@part
def squared_distance(surface: Surface, point: Floats, index: int) -> float:
    """From `point` to one summit."""
    total = 0.0
    for axis in range(surface.dimension):
        total += (surface.table[axis * surface.stride + index] - point[axis]) ** 2
    return total


@part
def squared_distances(surface: Surface, point: Floats, first: int) -> LanesType:
    """From `point` to the summits `first` to `first + LANES`."""
    total = spread(0.0)
    for axis in range(surface.dimension):
        gap = load(surface.table, axis * surface.stride + first) - spread(point[axis])
        total = total + gap * gap
    return total


@part
def scores(surface: Surface, squared: LanesType, first: int) -> LanesType:
    tops = load(surface.table, surface.dimension * surface.stride + first)
    slopes = load(surface.table, (surface.dimension + 1) * surface.stride + first)
    if surface.shape == CONE:
        return tops - slopes * root(squared)
    if surface.shape == INVERSE:
        return tops / (spread(1.0) + slopes * squared)
    return tops - slopes * squared


@part
def find_owner(surface: Surface, point: Floats) -> float:
    """Set `owner` and `squared` for the peak with the highest score at `point`, and return that score."""
    best, best_squared, best_first = spread(-math.inf), spread(0.0), spread(0.0)
    for first in range(0, surface.stride, LANES):
        squared = squared_distances(surface, point, first)
        score = scores(surface, squared, first)
        best_squared = where_above(score, best, squared, best_squared)
        best_first = where_above(score, best, spread(first), best_first)
        best = where_above(score, best, score, best)
    highest, winner = largest(best)
    surface.owner = int(lane(best_first, winner)) + winner
    surface.squared = lane(best_squared, winner)
    return highest


@Native
def fill_values(surface: Surface, points: Floats, count: int, values: Floats) -> int:
    for row in range(count):
        values[row] = call_float(surface.function, (surface, advance(points, row * surface.dimension)))
    return count
