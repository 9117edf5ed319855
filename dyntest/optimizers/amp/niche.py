"""One population: how it is formed (section III-A), and how it searches (III-F and III-G)."""

import math

import numpy as np

from dyntest.compiler import part, struct
from dyntest.optimizers.amp.hiding import HIDDEN, Hiding, derate, is_hidden, visible_value
from dyntest.optimizers.amp.settings import Settings
from dyntest.optimizers.parts.clustering import Clusters, measure_ball, merge, singletons
from dyntest.optimizers.parts.de import breed, pick_others
from dyntest.optimizers.parts.leader import replace_best
from dyntest.optimizers.parts.points import assign, clamped, distance, mean_side, place_in_ball, place_normally
from dyntest.optimizers.parts.population import Population, best_member, remember, settle
from dyntest.optimizers.parts.pso import fly
from dyntest.simulation import Problem
from dyntest.support.arrays import Indices, Matrix, Vector

_SHRUNK = 0.9
_PAPERS_SIDE = 100.0  # of its moving peaks


@struct
class Niche:
    members: Population
    center: Vector
    radius: float
    first_radius: float  # or less, once a valley has been found nearer
    stalls: int  # turns in a row in which the radius has not shrunk
    improved: bool  # in its last turn
    stagnating: bool
    excluded: bool
    trial: Vector  # room to work in
    picks: Indices


@part
def cluster(points: Matrix) -> Clusters:
    """Algorithm 2: merge until the distances within clusters add up to those between them."""
    clusters, count = singletons(points), len(points)
    labels, sizes, gaps = clusters.labels, clusters.sizes, clusters.gaps
    within = between = 0.0
    nearest = np.empty(count, dtype=np.int64)  # in single linkage, a merge leaves the others' least gaps as they are
    for one in range(count):
        nearest[one] = nearest_cluster(clusters, one)
        for other in range(one):
            between += gaps[one, other]
    for _ in range(count - 1):
        if within >= between:
            break
        first, second = closest_of(clusters, nearest)
        for one in range(count):
            if sizes[one] > 0 and one != first:
                between -= max(gaps[first, one], gaps[second, one] * (one != second))
            for other in range(count if labels[one] == second else 0):
                if labels[other] == first:
                    within += distance(points[one], points[other])
        merge(clusters, first, second)
        nearest[first] = nearest_cluster(clusters, first)
    return clusters


@part
def nearest_cluster(clusters: Clusters, label: int) -> int:
    sizes, gaps, nearest = clusters.sizes, clusters.gaps, label
    for other in range(len(sizes)):
        if sizes[other] > 0 and other != label and (nearest == label or gaps[label, other] < gaps[label, nearest]):
            nearest = other
    return nearest


@part
def closest_of(clusters: Clusters, nearest: Indices) -> tuple[int, int]:
    """The closest two clusters, given a point of each one's nearest."""
    labels, gaps, least, pair = clusters.labels, clusters.gaps, math.inf, (0, 0)
    for one in range(len(labels)):
        other = labels[nearest[one]]
        if labels[one] == one and gaps[one, other] < least:
            least, pair = gaps[one, other], (min(one, other), max(one, other))
    return pair


@part
def new_niche(members: Population) -> Niche:
    center, trial, picks = np.zeros(len(members.best)), np.zeros(len(members.best)), np.empty(4, dtype=np.int64)
    radius = measure_ball(members.memories, center)
    return Niche(members, center, radius, radius, 0, False, False, False, trial, picks)


@part
def search(
    niche: Niche, hiding: Hiding, is_dynamic: bool, problem: Problem, rng: np.random.Generator, settings: Settings
) -> None:
    """One turn: Algorithm 4 or 5, and then the best member's own move."""
    members = niche.members
    before, minds_hiding = members.best_value, may_enter_hidden(niche, hiding)
    for member in range(len(members.values)):
        if settings.uses_de:
            pick_others(niche.picks, member, len(members.values), rng)
            breed(members, member, members.best, niche.picks, settings.scale, settings.crossover, problem, rng)
        else:
            fly_limited(niche, member, problem, rng, settings)
        position, to_beat = members.positions[member], members.values[member]
        value = visible_value(hiding, position, to_beat, problem) if minds_hiding else problem.evaluate(position)
        if value > to_beat:
            remember(members, member, value)
    move_best(niche, hiding, is_dynamic and settings.root_steps, problem, rng)
    radius = measure_ball(members.memories, niche.center)
    niche.stalls = 0 if radius < _SHRUNK * niche.radius else niche.stalls + 1
    niche.radius, niche.improved = radius, members.best_value > before


@part
def may_enter_hidden(niche: Niche, hiding: Hiding) -> bool:
    """Basins are known only to within a probe's step, so a narrower population outside them need not keep looking."""
    return niche.radius >= hiding.step or niche.members.best_value == HIDDEN


@part
def fly_limited(niche: Niche, member: int, problem: Problem, rng: np.random.Generator, settings: Settings) -> None:
    """Eqs. 4 and 5, no faster along any axis than the swarm's first radius."""
    members, start, limit = niche.members, niche.trial, niche.first_radius
    position = members.positions[member]
    assign(start, position)
    fly(members, member, members.best, settings.inertia, settings.acceleration, problem, rng)
    for axis in range(len(start)):
        if abs(position[axis] - start[axis]) > limit:
            members.velocities[member, axis] = math.copysign(limit, position[axis] - start[axis])
            position[axis] = clamped(start[axis] + members.velocities[member, axis], axis, problem)


@part
def move_best(niche: Niche, hiding: Hiding, takes_root: bool, problem: Problem, rng: np.random.Generator) -> None:
    """A Brownian step (eq. 2), or a Cauchy jump out of stagnation (eq. 3).

    It is evaluated even if it is hidden, so the clock runs on when the whole box is.
    """
    members, trial = niche.members, niche.trial
    if niche.stagnating:
        for axis in range(len(trial)):
            side = problem.upper[axis] - problem.lower[axis]
            jump = step_scale(side / 2.0, side, takes_root) * math.tan(math.pi * (rng.random() - 0.5))
            trial[axis] = clamped(members.best[axis] + jump, axis, problem)
    else:
        place_normally(trial, members.best, step_scale(niche.radius, mean_side(problem), takes_root), problem, rng)
    value = problem.evaluate(trial)
    if value > members.best_value and not (may_enter_hidden(niche, hiding) and is_hidden(hiding, trial, problem)):
        replace_best(members, trial, value)


@part
def step_scale(length: float, side: float, takes_root: bool) -> float:
    """The authors' program takes the root of the paper's `length`, on a side of 100. This does the same in any box."""
    return math.sqrt(length * side / _PAPERS_SIDE) if takes_root else length


@part
def regroup(niche: Niche, reach: float, hiding: Hiding, problem: Problem, rng: np.random.Generator) -> None:
    """Move the other members to within `reach` of the best. Spread over equal peaks, they would never gather."""
    members = niche.members
    best = best_member(members)
    assign(niche.center, members.best)
    assign(members.positions[best], members.best)
    for member in range(len(members.values)):
        if member != best:
            place_in_ball(members.positions[member], niche.center, reach, problem, rng)
            settle(members, member, problem)
    derate(members, hiding, problem)
    niche.radius, niche.stalls, niche.stagnating = measure_ball(members.memories, niche.center), 0, False
