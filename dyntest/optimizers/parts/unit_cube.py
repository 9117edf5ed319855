"""Lengths as shares of the box's side along each axis, as if the box were the unit cube. Points stay in the box."""

import math

import numpy as np

from dyntest.compiler import part
from dyntest.optimizers.parts.points import clamped
from dyntest.optimizers.parts.population import Population
from dyntest.simulation import Problem
from dyntest.support.arrays import Matrix, Vector


@part
def side(axis: int, problem: Problem) -> float:
    return problem.upper[axis] - problem.lower[axis]


@part
def unit_distance(first: Vector, second: Vector, problem: Problem) -> float:
    lower, upper, squared = problem.lower, problem.upper, 0.0
    for axis in range(len(first)):
        squared += ((first[axis] - second[axis]) / (upper[axis] - lower[axis])) ** 2
    return math.sqrt(squared)


@part
def outer_reaches(reach: float, problem: Problem) -> tuple[float, float]:
    """The gaps along the first axis and the last, either of which puts a point beyond `reach` whatever the rounding."""
    reach = reach * (1 + 1e-9) + 1e-150
    return reach * side(0, problem), reach * side(problem.dimension - 1, problem)


@part
def unit_radius(points: Matrix, center: Vector, problem: Problem) -> float:
    """Set `center` to the mean of `points`, and return their mean distance from it."""
    for axis in range(len(center)):
        offset = 0.0  # from the first point, so that a box far from the origin loses no digits
        for row in range(len(points)):
            offset += points[row, axis] - points[0, axis]
        center[axis] = points[0, axis] + offset / len(points)
    total = 0.0
    for row in range(len(points)):
        total += unit_distance(points[row], center, problem)
    return total / len(points)


@part
def unit_cell(count: int, problem: Problem) -> float:
    """The side of the cell that each of `count` evenly spread peaks would have."""
    return float(count ** (-1.0 / problem.dimension))


@part
def in_unit_cube(points: Matrix, problem: Problem) -> Matrix:
    scaled = np.zeros((len(points), problem.dimension))
    for row in range(len(points)):
        for axis in range(problem.dimension):
            scaled[row, axis] = (points[row, axis] - problem.lower[axis]) / side(axis, problem)
    return scaled


@part
def move_to(swarm: Population, member: int, axis: int, coordinate: float, problem: Problem) -> None:
    """Set one coordinate of a particle. At a wall it stops, as in a PSO step."""
    swarm.positions[member, axis] = inside = clamped(coordinate, axis, problem)
    if inside != coordinate:
        swarm.velocities[member, axis] = 0.0


@part
def perturb_velocities(swarm: Population, reach: float, problem: Problem, rng: np.random.Generator) -> None:
    """Add uniform noise of up to `reach` to every coordinate."""
    velocities = swarm.velocities
    for member in range(len(velocities)):
        for axis in range(problem.dimension):
            velocities[member, axis] += reach * side(axis, problem) * (2.0 * rng.random() - 1.0)
