"""SPSO-AP-AD. Delaram Yazdani et al. (2023), in ACM Transactions on Evolutionary Learning and Optimization: a
species-based PSO with adaptive population size and adaptive deactivation.

The rules and constants are those of the program in the authors' EDOLAB platform. Departures:
- Lengths are measured in the box scaled to the unit cube, which gives the authors' on their box of side 100.
- The first radius of exclusion comes from the number of species. The authors' program reads the number of peaks.
- A measured shift of 0 is not taken over, because no species could ever be a tracker again.
- The best tracker, which never rests, is chosen after exclusion.
- A tracker without a tag adds nothing to the shift. The authors' program uses its seed's last measurement again.
- Where changes are not announced, the best point is re-evaluated once in each iteration.
"""

import math
from typing import Annotated, NamedTuple

import numpy as np

from dyntest.compiler import compiled, part, struct
from dyntest.optimizers.builtin import Builtin, setting
from dyntest.optimizers.parts.detection import change_announced, change_noticed, sentinel_at_best
from dyntest.optimizers.parts.directions import draw_direction
from dyntest.optimizers.parts.fixed_sentinel import refresh
from dyntest.optimizers.parts.member_order import new_order
from dyntest.optimizers.parts.points import assign, place_anywhere
from dyntest.optimizers.parts.population import Population, blank_population, remember, settle, try_position
from dyntest.optimizers.parts.pso import ACCELERATION, CONSTRICTION, fly
from dyntest.optimizers.parts.species import sort_into_species
from dyntest.optimizers.parts.unit_cube import move_to, outer_reaches, side, unit_cell, unit_distance
from dyntest.simulation import Problem
from dyntest.support.arrays import Indices, Matrix, Vector

FIRST_SHIFT = 0.01  # of the box's side
EXCLUSION, CONVERGENCE = 0.5, 0.3  # of the side of a species' cell
TIGHTENING = 0.1  # gamma


class Settings(NamedTuple):
    size: Annotated[int, setting("Particles of a species.", ge=2, le=100)] = 5
    initial_species: Annotated[int, setting("Species at the start.", ge=1, le=100)] = 10
    max_species: Annotated[int, setting("N_max: with so many, the worst starts again.", ge=2, le=100)] = 30
    deactivation: Annotated[float, setting("Rho: the spread at which trackers first rest, in shifts.", ge=0, le=1)] = (
        0.7
    )
    least_deactivation: Annotated[
        float, setting("Mu: what that spread shrinks to, as a share of the diagonal.", ge=0, le=1)
    ] = 0.002
    constriction: Annotated[float, setting("PSO's constriction factor.", gt=0, le=1)] = CONSTRICTION
    acceleration: Annotated[float, setting("PSO's c1 and c2.", gt=0, le=10)] = ACCELERATION


@struct
class Swarm:
    pool: Population  # with room for the most particles that there can be
    species: Indices  # the pool's members, a species after another and the unused ones last
    size: int  # of a species
    count: int  # of species
    spreads: Vector  # from each species' seed to its farthest member
    tags: Matrix  # where each particle was when it was last a tracker's seed at a change
    tagged: Indices  # 1 while its tag has not been used
    shift: float
    trackers: int  # in the last iteration
    rest_spread: float  # a tracker with no more than this rests
    slack: float  # beta


@compiled
def spso_ap_ad(problem: Problem, rng: np.random.Generator, settings: Settings) -> None:
    swarm = new_swarm(problem, rng, settings)
    sentinel, cell = sentinel_at_best(swarm.pool), unit_cell(swarm.count, problem)
    while True:
        regroup(swarm, problem)
        exclude(swarm, EXCLUSION * cell, problem)
        problem.note("populations", swarm.count)
        rest_spread = adapt_deactivation(swarm, problem, settings)
        cell = unit_cell(swarm.count, problem)
        converged = has_converged(swarm, CONVERGENCE * cell)
        if converged and swarm.count >= settings.max_species:
            restart(swarm, swarm.count - 1, problem, rng)
        changed = take_turns(swarm, rest_spread, problem, rng, settings)
        if converged and swarm.count < settings.max_species and not changed:
            add_species(swarm, problem, rng)
        if changed or change_noticed(problem, sentinel.position, sentinel.value):
            refresh(sentinel, problem)
            react(swarm, problem, rng, settings)
        else:
            sentinel = sentinel_at_best(swarm.pool)


@part
def new_swarm(problem: Problem, rng: np.random.Generator, settings: Settings) -> Swarm:
    most = max(settings.initial_species, settings.max_species)
    room = most * settings.size
    swarm = Swarm(
        pool=blank_population(room, problem.dimension),
        species=new_order(room),
        size=settings.size,
        count=0,
        spreads=np.zeros(most),
        tags=np.zeros((room, problem.dimension)),
        tagged=np.empty(room, dtype=np.int64),
        shift=FIRST_SHIFT,
        trackers=0,
        rest_spread=settings.deactivation * FIRST_SHIFT,
        slack=1.0,
    )
    for _ in range(settings.initial_species):
        add_species(swarm, problem, rng)
    return swarm


@part
def members(swarm: Swarm, species: int) -> Indices:
    """The seed is the first."""
    return swarm.species[species * swarm.size : (species + 1) * swarm.size]


@part
def seed_of(swarm: Swarm, species: int) -> Vector:
    """The seed's best position."""
    return swarm.pool.memories[swarm.species[species * swarm.size]]


@part
def is_tracker(swarm: Swarm, species: int) -> bool:
    return bool(swarm.spreads[species] < swarm.shift)


@part
def add_species(swarm: Swarm, problem: Problem, rng: np.random.Generator) -> None:
    swarm.count += 1
    restart(swarm, swarm.count - 1, problem, rng)


@part
def restart(swarm: Swarm, species: int, problem: Problem, rng: np.random.Generator) -> None:
    swarm.spreads[species] = math.inf
    for member in members(swarm, species):
        place_anywhere(swarm.pool.positions[member], problem, rng)
        settle(swarm.pool, member, problem)
        swarm.tagged[member] = 0


@part
def regroup(swarm: Swarm, problem: Problem) -> None:
    """Afterwards the best species is first."""
    spreads = sort_into_species(swarm.species[: swarm.count * swarm.size], swarm.pool, swarm.size, problem)
    assign(swarm.spreads[: swarm.count], spreads)


@part
def exclude(swarm: Swarm, radius: float, problem: Problem) -> None:
    """Remove each species whose seed has a better seed within `radius`, even one that is removed itself."""
    order, size, memories = swarm.species, swarm.size, swarm.pool.memories
    along_first, along_last = outer_reaches(radius, problem)
    for species in range(swarm.count - 1, 0, -1):
        seed = seed_of(swarm, species)
        first, last = seed[0], seed[-1]
        for better in order[: species * size : size]:
            surplus = max(abs(memories[better, 0] - first) - along_first, abs(memories[better, -1] - last) - along_last)
            if surplus <= 0 and unit_distance(seed, memories[better], problem) < radius:
                remove(swarm, species)
                break


@part
def remove(swarm: Swarm, species: int) -> None:
    order, size = swarm.species, swarm.size
    swarm.count -= 1
    for later in range(species, swarm.count):
        swarm.spreads[later] = swarm.spreads[later + 1]
    for place in range(species * size, swarm.count * size):
        order[place], order[place + size] = order[place + size], order[place]


@part
def adapt_deactivation(swarm: Swarm, problem: Problem, settings: Settings) -> float:
    """Return the spread at which trackers rest in this iteration. Once all do, it shrinks for the next."""
    most, least = settings.deactivation * swarm.shift, settings.least_deactivation * math.sqrt(problem.dimension)
    trackers, widest = 0, 0.0
    for species in range(swarm.count):
        if is_tracker(swarm, species):
            trackers, widest = trackers + 1, max(widest, swarm.spreads[species])
    if trackers > swarm.trackers:
        swarm.rest_spread = most
    swarm.trackers, rest_spread = trackers, swarm.rest_spread
    if trackers > 0 and widest <= rest_spread and rest_spread > least:
        swarm.slack *= TIGHTENING
        swarm.rest_spread = least + (most - least) * swarm.slack
    return rest_spread


@part
def has_converged(swarm: Swarm, spread: float) -> bool:
    widest = 0.0
    for species in range(swarm.count):
        widest = max(widest, swarm.spreads[species])
    return widest <= spread


@part
def take_turns(
    swarm: Swarm, rest_spread: float, problem: Problem, rng: np.random.Generator, settings: Settings
) -> bool:
    """A PSO step of each species that does not rest. Returns whether an announced change cut it short."""
    pool, pull, has_best_tracker = swarm.pool, settings.constriction * settings.acceleration, False
    for species in range(swarm.count):
        if is_tracker(swarm, species):
            if has_best_tracker and swarm.spreads[species] <= rest_spread:
                continue
            has_best_tracker = True
        for member in members(swarm, species):
            fly(pool, member, seed_of(swarm, species), settings.constriction, pull, problem, rng)
            try_position(pool, member, problem)
            if change_announced(problem):
                return True
    return False


@part
def react(swarm: Swarm, problem: Problem, rng: np.random.Generator, settings: Settings) -> None:
    """Trackers spread out by the shift, and every particle forgets all but where it is."""
    regroup(swarm, problem)
    pool, shift = swarm.pool, measure_shift(swarm, problem)
    pool.best_value = -math.inf
    for species in range(swarm.count):
        if is_tracker(swarm, species):
            spread_out(swarm, species, shift, problem, rng)
        for member in members(swarm, species):
            remember(pool, member, problem.evaluate(pool.positions[member]))
    swarm.shift, swarm.rest_spread, swarm.slack = shift, settings.deactivation * shift, 1.0


@part
def measure_shift(swarm: Swarm, problem: Problem) -> float:
    """The mean distance of the trackers' seeds from their tags, which are then used up; else the old estimate.

    Older tags count too. With frequent changes, the moves since the last one alone would give a worse estimate.
    """
    total, witnesses = 0.0, 0
    for species in range(swarm.count):
        for member in members(swarm, species):
            if is_tracker(swarm, species) and swarm.tagged[member]:
                swarm.tagged[member] = 0
                total += unit_distance(swarm.tags[member], seed_of(swarm, species), problem)
                witnesses += 1
                break
    return total / witnesses if total > 0.0 else swarm.shift


@part
def spread_out(swarm: Swarm, species: int, shift: float, problem: Problem, rng: np.random.Generator) -> None:
    """The seed returns to its best position and is tagged with it. The others go `shift` away from there."""
    seed, center, direction = members(swarm, species)[0], seed_of(swarm, species), np.zeros(problem.dimension)
    assign(swarm.pool.positions[seed], center)
    assign(swarm.tags[seed], center)
    swarm.tagged[seed] = 1
    for member in members(swarm, species)[1:]:
        draw_direction(direction, rng)
        for axis in range(len(center)):
            move_to(swarm.pool, member, axis, center[axis] + shift * direction[axis] * side(axis, problem), problem)


SPSO_AP_AD = Builtin(
    spso_ap_ad, Settings(), "Species that regroup, and rest once they track a peak (Yazdani et al. 2023)."
)
