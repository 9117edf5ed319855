"""Differential evolution moves (Storn and Price 1997), also with self-adaptive F and Cr (Brest et al. 2006, 2009)."""

import numpy as np

from dyntest.compiler import part, struct
from dyntest.optimizers.parts.points import below, clamped
from dyntest.optimizers.parts.population import Population, try_position
from dyntest.simulation import Problem
from dyntest.support.arrays import Indices, Vector

LEAST_SCALE, SCALE_RANGE = 0.36, 0.9  # a new F is uniform from 0.36 to 1.26, as in jDE for dynamic problems
RENEWAL = 0.1  # the usual chance of a new F, and of a new Cr


@struct
class Controls:
    """Each member's own F and Cr."""

    scales: Vector
    crossovers: Vector
    renewal: float  # the chance that a trial draws a new F, and apart from that a new Cr; at 0 they are fixed


@part
def pick_others(picks: Indices, member: int, size: int, rng: np.random.Generator) -> None:
    """Fill `picks` with members other than `member`, all different for as long as there are enough of them."""
    for count in range(len(picks)):
        taken = True
        while taken:
            picks[count] = below(size, rng)
            taken = picks[count] == member and size > 1
            for earlier in range(count if count < size - 1 else 0):
                taken |= picks[earlier] == picks[count]


@part
def breed(
    population: Population,
    member: int,
    base: Vector,
    picks: Indices,
    scale: float,
    crossover: float,
    problem: Problem,
    rng: np.random.Generator,
) -> None:
    """Put a trial in the member's position: `base` plus a scaled difference for each pair of `picks`, crossed over."""
    positions, memories = population.positions, population.memories
    forced = below(len(base), rng)
    for axis in range(len(base)):
        if axis == forced or rng.random() < crossover:
            difference = 0.0
            for pair in range(len(picks) // 2):
                difference += memories[picks[2 * pair], axis] - memories[picks[2 * pair + 1], axis]
            positions[member, axis] = clamped(base[axis] + scale * difference, axis, problem)
        else:
            positions[member, axis] = memories[member, axis]


@part
def de_step(population: Population, scale: float, crossover: float, problem: Problem, rng: np.random.Generator) -> None:
    """One generation of DE/best/2/bin."""
    size, picks = len(population.values), np.empty(4, dtype=np.int64)
    for member in range(size):
        pick_others(picks, member, size, rng)
        breed(population, member, population.best, picks, scale, crossover, problem, rng)
        try_position(population, member, problem)


@part
def synchronous_de_step(
    population: Population, scale: float, crossover: float, problem: Problem, rng: np.random.Generator
) -> None:
    """As `de_step`, but all trials are bred before any is evaluated, and they stop short of the walls."""
    size, picks = len(population.values), np.empty(4, dtype=np.int64)
    for member in range(size):
        pick_others(picks, member, size, rng)
        breed(population, member, population.best, picks, scale, crossover, problem, rng)
        retreat_from_walls(population.positions[member], population.memories[member], problem)
    for member in range(size):
        try_position(population, member, problem)


@part
def retreat_from_walls(trial: Vector, parent: Vector, problem: Problem) -> None:
    """Put each coordinate that a wall has stopped halfway between that wall and the parent."""
    for axis in range(len(trial)):
        if not problem.lower[axis] < trial[axis] < problem.upper[axis]:
            trial[axis] += (parent[axis] - trial[axis]) / 2.0


@part
def new_controls(size: int, scale: float, crossover: float, renewal: float) -> Controls:
    controls = Controls(np.zeros(size), np.zeros(size), renewal)
    for member in range(size):
        controls.scales[member], controls.crossovers[member] = scale, crossover
    return controls


@part
def adaptive_trial(
    population: Population,
    member: int,
    base: Vector,
    picks: Indices,
    controls: Controls,
    problem: Problem,
    rng: np.random.Generator,
) -> None:
    """Breed and evaluate a trial. A new F or Cr survives only with the trial that it made."""
    scale, crossover = controls.scales[member], controls.crossovers[member]
    if rng.random() < controls.renewal:
        scale = LEAST_SCALE + SCALE_RANGE * rng.random()
    if rng.random() < controls.renewal:
        crossover = rng.random()
    breed(population, member, base, picks, scale, crossover, problem, rng)
    if try_position(population, member, problem):
        controls.scales[member], controls.crossovers[member] = scale, crossover


@part
def jde_step(population: Population, controls: Controls, problem: Problem, rng: np.random.Generator) -> None:
    """One generation of self-adaptive DE/rand/1/bin."""
    size, picks = len(population.values), np.empty(3, dtype=np.int64)  # a pair for the difference, and the base
    for member in range(size):
        pick_others(picks, member, size, rng)
        adaptive_trial(population, member, population.memories[picks[2]], picks, controls, problem, rng)
