"""A small evolution strategy that climbs one peak, and stays with it.

It steps by the ranks of its samples, and not to the best of them, so the ripples on a rugged peak average out.
"""

import math

import numpy as np

from dyntest.compiler import part, struct
from dyntest.optimizers.parts.directions import dot, normalize
from dyntest.optimizers.parts.points import assign, clamped
from dyntest.optimizers.reference.detector import Detector, is_interrupted
from dyntest.optimizers.reference.settings import Settings
from dyntest.simulation import Problem
from dyntest.support.arrays import Matrix, Vector

STRIDE = 1.6  # of a step, in deviations of the samples along one axis
PATH_RATE = 0.4  # the weight of the latest step in the path
ADAPTATION = 1.25  # of the reach's logarithm, when a step agrees with the path
MOST_DECAY = 0.04  # of the reach's logarithm, when steps are at random; less in many dimensions, where ridges are long
FALL = 1.4  # that undoes a step, in spreads of the samples' values
OPTIMISM = 0.7  # the share of the drop around the center that is hoped for above it


@struct
class Climber:
    center: Vector
    value: float  # of the center
    reach: float  # from the center to its samples
    most_reach: float
    path: Vector  # the recent directions of its steps
    potential: float  # how much higher its summit may be
    potential_at_shift: float  # what it was at the distance that peaks move
    slope: float  # the steepest drop from the center to a surveyed point
    trial_steps: int  # left to it as a newcomer; 0 once it has settled
    last_summit: Vector  # its center at the last change
    knew_summit: bool  # by then


@struct
class Samples:
    """Room for one step, which all climbers share."""

    directions: Matrix
    values: Vector  # along each direction and against it, in turn
    point: Vector
    uphill: Vector


@part
def new_samples(dimension: int) -> Samples:
    pairs = min(dimension, int(2.0 + 1.5 * math.sqrt(dimension)))
    return Samples(np.zeros((pairs, dimension)), np.zeros(2 * pairs), np.zeros(dimension), np.zeros(dimension))


@part
def new_climber(center: Vector, value: float, reach: float) -> Climber:
    size = len(center)
    return Climber(center, value, reach, reach, np.zeros(size), 0.0, 0.0, 0.0, 30 + size, np.zeros(size), False)


@part
def climb(
    climber: Climber,
    samples: Samples,
    shift: float,
    detector: Detector,
    problem: Problem,
    rng: np.random.Generator,
    settings: Settings,
) -> None:
    """One step: sample around the center, move uphill, and adapt the reach."""
    center, values, point = climber.center, samples.values, samples.point
    draw_orthogonal(samples.directions, rng)
    for index in range(len(values)):
        if is_interrupted(detector, problem):
            return
        place_sample(point, center, climber.reach, samples.directions, index, problem)
        values[index] = problem.evaluate(point)
    place_uphill(point, climber, samples, problem)
    if is_interrupted(detector, problem):
        return
    value, growth, noise = problem.evaluate(point), follow_path(climber.path, samples), detector.noise

    best, second, least, mean = summarize(values)
    top = max(values[best], climber.value)
    if settings.fallback and top - value > FALL * (second - least) + 4.0 * noise:  # off a peak narrower than the reach
        place_sample(point, center, climber.reach if top > climber.value else 0.0, samples.directions, best, problem)
        value, growth = top, min(growth, -0.6)
    if top - least <= 2.0 * noise:  # a plateau, or a slope that the noise hides
        growth = 0.2

    climber.potential = OPTIMISM * max(0.0, top - mean - 1.5 * noise)
    if climber.reach >= 0.5 * shift:
        climber.potential_at_shift = climber.potential * shift / climber.reach
    assign(center, point)
    climber.value, climber.reach = value, min(climber.reach * math.exp(growth), climber.most_reach)


@part
def draw_orthogonal(directions: Matrix, rng: np.random.Generator) -> None:
    """Random unit rows at right angles to each other. There must be no more rows than columns."""
    rows, dimension = directions.shape
    for row in range(rows):
        for axis in range(dimension):
            directions[row, axis] = rng.standard_normal()
        for earlier in range(row):
            overlap = 0.0
            for axis in range(dimension):
                overlap += directions[row, axis] * directions[earlier, axis]
            for axis in range(dimension):
                directions[row, axis] -= overlap * directions[earlier, axis]
        normalize(directions[row])


@part
def place_sample(point: Vector, center: Vector, reach: float, directions: Matrix, index: int, problem: Problem) -> None:
    signed = reach if index % 2 == 0 else -reach
    for axis in range(len(point)):
        point[axis] = clamped(center[axis] + signed * directions[index // 2, axis], axis, problem)


@part
def place_uphill(point: Vector, climber: Climber, samples: Samples, problem: Problem) -> None:
    """Each direction counts by the difference in rank between its two samples."""
    directions, values, uphill, center = samples.directions, samples.values, samples.uphill, climber.center
    pairs, dimension = directions.shape
    for axis in range(dimension):
        uphill[axis] = 0.0
    for pair in range(pairs):
        weight = 0
        for other in range(len(values)):
            weight += int(values[2 * pair] > values[other]) - int(values[2 * pair + 1] > values[other])
        for axis in range(dimension):
            uphill[axis] += weight * directions[pair, axis]
    normalize(uphill)
    stride = STRIDE * climber.reach * math.sqrt(pairs) / dimension
    for axis in range(dimension):
        point[axis] = clamped(center[axis] + stride * uphill[axis], axis, problem)
        if point[axis] == center[axis]:  # pushing against a wall must not widen the reach
            uphill[axis] = 0.0


@part
def follow_path(path: Vector, samples: Samples) -> float:
    """The growth of the reach's logarithm: steps that agree are too short, and steps that turn back too long."""
    uphill = samples.uphill
    agreement = dot(uphill, path)
    for axis in range(len(path)):
        path[axis] += PATH_RATE * (uphill[axis] - path[axis])
    return ADAPTATION * agreement - min(MOST_DECAY, 1.0 / len(path) ** 2)


@part
def summarize(values: Vector) -> tuple[int, float, float, float]:
    """The index of the highest; the second highest, the lowest, and the mean."""
    best, second, least, total = 0, -np.inf, values[0], 0.0
    for index in range(1, len(values)):
        second, least = max(second, min(values[best], values[index])), min(least, values[index])
        total += values[index] - values[0]
        if values[index] > values[best]:
            best = index
    return best, second, least, values[0] + total / len(values)
