"""Looking for peaks that have no climber.

Around each climber, the steepest drop to a surveyed point defines a cone. A point that lies on such a cone is
explained: a climb from it would end on a known peak. The one to climb from stands highest above all the cones.
"""

import math

import numpy as np

from dyntest.compiler import part, struct
from dyntest.optimizers.parts.points import place_anywhere
from dyntest.optimizers.reference.climber import Climber, new_climber
from dyntest.optimizers.reference.detector import Detector, is_interrupted
from dyntest.optimizers.reference.settings import Settings
from dyntest.simulation import Problem
from dyntest.support.arrays import Matrix, Vector

EXPLAINED = 0.95  # the share of a cone's drop that puts a point on it


@struct
class Survey:
    points: Matrix  # a column for each, so that the loops over them use the vector lanes
    values: Vector
    distances: Vector  # to one climber
    nearest: Vector  # the least distance to any
    explained: Vector  # the largest share of a cone's drop
    mean: float  # of the values


@part
def new_survey(dimension: int, value: float) -> Survey:
    size = int(22.0 * math.sqrt(dimension))
    return Survey(np.zeros((dimension, size)), np.zeros(size), np.zeros(size), np.zeros(size), np.zeros(size), value)


@part
def look_for_peak(
    survey: Survey,
    climbers: list[Climber],
    diagonal: float,
    detector: Detector,
    problem: Problem,
    rng: np.random.Generator,
    settings: Settings,
) -> None:
    """Evaluate random points, and add a climber at the least explained, unless all are."""
    points, values, explained = survey.points, survey.values, survey.explained
    point, total = np.zeros(problem.dimension), 0.0
    for index in range(len(values)):
        if is_interrupted(detector, problem):
            return
        place_anywhere(point, problem, rng)
        for axis in range(len(point)):
            points[axis, index] = point[axis]
        values[index], survey.nearest[index], explained[index] = problem.evaluate(point), 0.4 * diagonal, -np.inf
        total += values[index]
    survey.mean = total / len(values)
    for climber in climbers:
        measure_distances(survey, climber.center)
        if settings.slopes:
            explain(survey, climber, 3.0 * detector.noise)

    chosen, unexplained = 0, 0
    for index in range(len(values)):
        unexplained += int(explained[index] < EXPLAINED)
        if (explained[index], -values[index]) < (explained[chosen], -values[chosen]):
            chosen = index
    if unexplained > 0:
        for axis in range(len(point)):
            point[axis] = points[axis, chosen]
        # Where cones explain little the landscape is rugged, and a climb must start wide.
        reach = (0.1 + 0.45 * unexplained / len(values)) * survey.nearest[chosen]
        climbers.append(new_climber(point, values[chosen], reach))


@part
def measure_distances(survey: Survey, center: Vector) -> None:
    points, distances, nearest = survey.points, survey.distances, survey.nearest
    for index in range(len(distances)):
        distances[index] = 0.0
    for axis in range(len(center)):
        coordinate = center[axis]
        for index in range(len(distances)):
            distances[index] += (points[axis, index] - coordinate) ** 2
    for index in range(len(distances)):
        distances[index] = math.sqrt(distances[index])
        nearest[index] = min(nearest[index], distances[index])


@part
def explain(survey: Survey, climber: Climber, margin: float) -> None:
    """Learn the climber's slope, from points far enough that its own distance to the summit does not matter."""
    values, distances, explained = survey.values, survey.distances, survey.explained
    top, slope, far = climber.value, climber.slope, 3.0 * climber.reach
    for index in range(len(values)):
        if distances[index] > far and top - values[index] - margin > slope * distances[index]:
            slope = (top - values[index] - margin) / distances[index]
    climber.slope = slope
    if slope > 0.0:
        for index in range(len(values)):
            explained[index] = max(explained[index], (top - values[index] + margin) / (slope * distances[index]))
