"""Peak hiding (section III-D): a point in the basin of an explored peak is as bad as a point can be.

A basin is known along rays from its summit. A ray is probed only when a point would otherwise be kept, since a point
that is no improvement is dropped either way.
"""

import math

import numpy as np

from dyntest.compiler import empty_list, part, struct
from dyntest.optimizers.parts.point_tree import NO_POINT, PointTree, add_point, clear_tree, nearest_point, new_tree
from dyntest.optimizers.parts.points import assign, clamped, distance
from dyntest.optimizers.parts.population import Population, elect_best
from dyntest.simulation import Problem
from dyntest.support.arrays import Vector

HIDDEN = -math.inf  # the value of a hidden point
UNPROBED = -1.0
_SAME_RAY = 2 * math.sin(math.radians(3) / 2)  # between unit vectors that are three degrees apart


@struct
class Basin:
    summit: Vector
    height: float
    rays: PointTree  # as unit vectors
    extents: list[float]  # numbered as `rays`


@struct
class Hiding:
    basins: list[Basin]
    summits: PointTree  # numbered as `basins`
    step: float  # between probes
    probe: Vector  # room to work in
    direction: Vector


@part
def new_hiding(step: float, dimension: int) -> Hiding:
    basins = empty_list(new_basin(np.zeros(dimension), 0.0))
    return Hiding(basins, new_tree(dimension), step, np.zeros(dimension), np.zeros(dimension))


@part
def new_basin(summit: Vector, height: float) -> Basin:
    basin = Basin(np.zeros(len(summit)), height, new_tree(len(summit)), empty_list(height))
    assign(basin.summit, summit)
    return basin


@part
def hide(hiding: Hiding, summit: Vector, height: float) -> None:
    hiding.basins.append(new_basin(summit, height))
    add_point(hiding.summits, summit)


@part
def reveal_all(hiding: Hiding) -> None:
    while len(hiding.basins) > 0:
        hiding.basins.pop()
    clear_tree(hiding.summits)


@part
def nearest_basin(hiding: Hiding, point: Vector) -> tuple[Basin, float]:
    """Also how far `point` is from its summit. The way there is left in `hiding.direction`."""
    basin = hiding.basins[nearest_point(hiding.summits, point, math.inf)]
    summit, direction = basin.summit, hiding.direction
    gap = distance(summit, point)
    for axis in range(len(point)):
        direction[axis] = (point[axis] - summit[axis]) / gap if gap > 0.0 else 0.0
    return basin, gap


@part
def known_extent(basin: Basin, direction: Vector) -> float:
    """The length of the nearest ray within three degrees."""
    ray = nearest_point(basin.rays, direction, _SAME_RAY)
    return UNPROBED if ray == NO_POINT else basin.extents[ray]


@part
def probe_extent(hiding: Hiding, basin: Basin, problem: Problem) -> float:
    """Walk from the summit in `hiding.direction`, to a turning point or past a wall. Keep the ray."""
    summit, probe, direction = basin.summit, hiding.probe, hiding.direction
    length, previous = 0.0, basin.height
    while True:
        length += hiding.step
        inside = True
        for axis in range(len(probe)):
            probe[axis] = summit[axis] + direction[axis] * length
            inside &= probe[axis] == clamped(probe[axis], axis, problem)
        if not inside:
            break
        value = problem.evaluate(probe)
        if value > previous:
            length -= hiding.step
            break
        previous = value
    add_point(basin.rays, direction)
    basin.extents.append(length)
    return length


@part
def visible_value(hiding: Hiding, point: Vector, to_beat: float, problem: Problem) -> float:
    """A point that a known ray hides costs no evaluation. A new ray is probed only for a value above `to_beat`."""
    if len(hiding.basins) == 0:
        return problem.evaluate(point)
    basin, gap = nearest_basin(hiding, point)
    extent = known_extent(basin, hiding.direction)
    if gap < extent:
        return HIDDEN
    value = problem.evaluate(point)
    if value > to_beat and extent == UNPROBED and (gap == 0.0 or gap < probe_extent(hiding, basin, problem)):
        return HIDDEN
    return value


@part
def is_hidden(hiding: Hiding, point: Vector, problem: Problem) -> bool:
    if len(hiding.basins) == 0:
        return False
    basin, gap = nearest_basin(hiding, point)
    if gap == 0.0:
        return True
    extent = known_extent(basin, hiding.direction)
    return gap < (probe_extent(hiding, basin, problem) if extent == UNPROBED else extent)


@part
def derate(members: Population, hiding: Hiding, problem: Problem) -> None:
    for member in range(len(members.values)):
        if members.values[member] != HIDDEN and is_hidden(hiding, members.memories[member], problem):
            members.values[member] = HIDDEN
    elect_best(members)
