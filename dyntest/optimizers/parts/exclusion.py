"""Keeping populations on different peaks (Blackwell and Branke 2006)."""

import numpy as np

from dyntest.compiler import part
from dyntest.optimizers.parts.points import distance, mean_side
from dyntest.optimizers.parts.population import Population, scatter
from dyntest.simulation import Problem
from dyntest.support.arrays import Vector


@part
def exclusion_radius(problem: Problem, peaks: int) -> float:
    """Half the side of the cell that each of `peaks` evenly spread peaks would have."""
    return mean_side(problem) / (2.0 * peaks ** (1.0 / problem.dimension))


@part
def exclude(populations: list[Population], radius: float, problem: Problem, rng: np.random.Generator) -> None:
    """Of any two populations whose best positions are within `radius`, scatter the worse."""
    for index, first in enumerate(populations):
        for other in range(index + 1, len(populations)):
            second = populations[other]
            if distance(first.best, second.best) < radius:
                scatter(first if first.best_value < second.best_value else second, problem, rng)


@part
def valley_between(first: Population, second: Population, midpoint: Vector, problem: Problem) -> bool:
    """Whether the point halfway between their bests is worse than both. It costs an evaluation."""
    for axis in range(len(midpoint)):
        midpoint[axis] = (first.best[axis] + second.best[axis]) / 2.0
    return problem.evaluate(midpoint) < min(first.best_value, second.best_value)


@part
def worst_of(populations: list[Population]) -> Population:
    worst = populations[0]
    for population in populations:
        if population.best_value < worst.best_value:
            worst = population
    return worst
