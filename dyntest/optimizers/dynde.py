"""DynDE, CDE, DynPopDE and SADynPopDE, as in du Plessis and Engelbrecht's chapter on Self-Adaptive DynPopDE.

Each adds mechanisms to the one before, so the four are presets of one algorithm. Where the chapter is unclear:
- The *highest* performance gets the turn, and two populations both stay if their midpoint is worse than both.
  Algorithms 2 and 3 print otherwise; this is what the text says.
- Competition limits only the DE step. Every population makes Brownian members in every generation (section 1.5.3), and
  what they find counts as gain, as in EDOLAB. Otherwise a new population, far below the others, never gets to climb.
- Two members of DynDE are Brownian, and one of the others. They skip the DE step. Their deviation is a share of the
  box's mean side, which gives the chapter's 0.2 on its box.
- A spawned population has no gain yet, so it takes the next turn.
- The sentinel is a copy of the best member, made after each change. A change has all members re-evaluated.
- Spawning stops at `max_populations`: on a flat landscape every generation stagnates.
"""

import math
from typing import Annotated, NamedTuple

import numpy as np

from dyntest.compiler import compiled, part, remove_at, struct
from dyntest.optimizers.builtin import MAX_SIZE, Builtin, setting
from dyntest.optimizers.parts.de import RENEWAL, Controls, adaptive_trial, new_controls, pick_others
from dyntest.optimizers.parts.detection import change_noticed, post_sentinel
from dyntest.optimizers.parts.exclusion import exclusion_radius, valley_between
from dyntest.optimizers.parts.member_order import new_order, rank_members
from dyntest.optimizers.parts.points import distance, mean_side, place_normally
from dyntest.optimizers.parts.population import Population, new_population, reevaluate, scatter, settle
from dyntest.simulation import Problem
from dyntest.support.arrays import Indices, Vector
from dyntest.support.validation import BrokenRule

SHARED_GENERATIONS = 2  # after a change, before the populations compete


class Settings(NamedTuple):
    populations: Annotated[int, setting("Number of populations at the start.", ge=1, le=MAX_SIZE)] = 10
    size: Annotated[int, setting("Members of a population.", ge=2, le=MAX_SIZE)] = 6
    brownian: Annotated[int, setting("How many of the weakest members are Brownian.", ge=0)] = 2
    deviation: Annotated[float, setting("Of a Brownian step, as a share of the box's side.", ge=0, le=1)] = 0.002
    scale: Annotated[float, setting("DE's F, or its first value.", gt=0, le=2)] = 0.5
    crossover: Annotated[float, setting("DE's Cr, or its first value.", ge=0, le=1)] = 0.6
    adaptation: Annotated[float, setting("The chance that a trial draws a new F, or Cr.", ge=0, le=1)] = 0.0
    exclusion: Annotated[bool, setting("Restart the worse of two close populations.")] = True
    competition: Annotated[bool, setting("Evolve only the population that performs best.")] = False
    midpoint_check: Annotated[bool, setting("Keep close populations that a valley separates.")] = False
    spawning: Annotated[bool, setting("Add a population when all stagnate.")] = False
    removal: Annotated[bool, setting("Remove a population that is excluded while it still gains.")] = False
    penalty: Annotated[bool, setting("Divide a performance by the turns without gain.")] = False
    waiting_brownian: Annotated[bool, setting("Populations without the turn make Brownian members too.")] = True
    share_after_restart: Annotated[bool, setting("All evolve twice after a restart; not in the chapter.")] = False
    max_populations: Annotated[int, setting("Spawning stops at this many.", ge=1, le=MAX_SIZE)] = 500


@struct
class Group:
    """A population with its record in the competition."""

    members: Population
    controls: Controls
    order: Indices  # of the members, best first
    gain: float  # of its best value, in its last generation (eq. 1.14)
    penalty: int  # generations in a row without gain (eq. 1.19)
    discarded: bool


@compiled
def dynde(problem: Problem, rng: np.random.Generator, settings: Settings) -> None:
    """Algorithm 2."""
    groups = [new_group(problem, rng, settings) for _ in range(settings.populations)]
    picks, midpoint = np.empty(4, dtype=np.int64), np.empty(problem.dimension)
    sentinel, generations = post_sentinel(groups), 0
    while True:
        shared = not settings.competition or generations < SHARED_GENERATIONS
        winner = 0 if shared else best_performer(groups, settings)
        for index, group in enumerate(groups):
            if shared or index == winner or settings.waiting_brownian:
                advance(group, shared or index == winner, picks, problem, rng, settings)
        restarted = settings.exclusion and exclude(groups, midpoint, problem, rng, settings)  # Alg. 3
        if settings.spawning and len(groups) < settings.max_populations and all_stagnate(groups):
            groups.append(new_group(problem, rng, settings))
        problem.note("populations", len(groups))
        generations = 0 if restarted and settings.share_after_restart else generations + 1
        if change_noticed(problem, sentinel.position, sentinel.value):
            for group in groups:
                reevaluate(group.members, problem)
            sentinel, generations = post_sentinel(groups), 0


@part
def new_group(problem: Problem, rng: np.random.Generator, settings: Settings) -> Group:
    controls = new_controls(settings.size, settings.scale, settings.crossover, settings.adaptation)
    return Group(new_population(settings.size, problem, rng), controls, new_order(settings.size), math.inf, 0, False)


@part
def best_performer(groups: list[Group], settings: Settings) -> int:
    """The index of the group with the highest performance (eqs. 1.13, 1.15 and 1.20)."""
    lowest = math.inf
    for group in groups:
        lowest = min(lowest, group.members.best_value)
    winner, highest = 0, 0.0
    for index, group in enumerate(groups):
        performance = (group.gain + 1.0) * (group.members.best_value - lowest + 1.0)
        if settings.penalty and group.penalty > 0:
            performance /= group.penalty
        if performance > highest:
            winner, highest = index, performance
    return winner


@part
def advance(
    group: Group, has_turn: bool, picks: Indices, problem: Problem, rng: np.random.Generator, settings: Settings
) -> None:
    """One generation of one group."""
    before = group.members.best_value
    rank_members(group.order, group.members.values)
    if has_turn:
        evolve(group, picks, problem, rng, settings)
    replace_weakest(group, problem, rng, settings)
    group.gain = group.members.best_value - before
    group.penalty = group.penalty + 1 if group.gain == 0.0 else 0


@part
def evolve(group: Group, picks: Indices, problem: Problem, rng: np.random.Generator, settings: Settings) -> None:
    """A step of DE/best/2/bin (eq. 1.12) for all but the weakest members."""
    members, order = group.members, group.order
    for place in range(settings.size - settings.brownian):
        pick_others(picks, order[place], settings.size, rng)
        adaptive_trial(members, order[place], members.best, picks, group.controls, problem, rng)


@part
def replace_weakest(group: Group, problem: Problem, rng: np.random.Generator, settings: Settings) -> None:
    """Brownian members (eq. 1.11) take the last places in `group.order`, whether or not they are better."""
    members, deviation = group.members, settings.deviation * mean_side(problem)
    for place in range(settings.size - settings.brownian, settings.size):
        place_normally(members.positions[group.order[place]], members.best, deviation, problem, rng)
        settle(members, group.order[place], problem)


@part
def exclude(
    groups: list[Group], midpoint: Vector, problem: Problem, rng: np.random.Generator, settings: Settings
) -> bool:
    """Restart or remove the worse of each two close groups. Returns whether any was restarted."""
    radius, restarted = exclusion_radius(problem, len(groups)), False  # eq. 1.10
    for index, group in enumerate(groups):
        best = group.members.best
        for later in range(index + 1, len(groups)):
            other = groups[later]
            if distance(best, other.members.best) >= radius or group.discarded or other.discarded:
                continue
            if settings.midpoint_check and valley_between(group.members, other.members, midpoint, problem):
                continue
            loser = group if group.members.best_value <= other.members.best_value else other
            if settings.removal and loser.gain != 0.0:  # eq. 1.18
                loser.discarded = True
            else:
                before = loser.members.best_value
                scatter(loser.members, problem, rng)
                loser.gain, loser.penalty, restarted = abs(loser.members.best_value - before), 0, True
    drop_discarded(groups)
    return restarted


@part
def drop_discarded(groups: list[Group]) -> None:
    for index in range(len(groups) - 1, -1, -1):
        if groups[index].discarded:
            remove_at(groups, index)


@part
def all_stagnate(groups: list[Group]) -> bool:
    """Eq. 1.17."""
    stagnant = True
    for group in groups:
        stagnant = stagnant and group.gain == 0.0
    return stagnant


def _check(settings: Settings) -> None:
    if settings.brownian >= settings.size:
        raise BrokenRule("brownian", f"must be below size = {settings.size}, so that the best member stays. Lower it.")


_CDE = Settings(brownian=1, competition=True, midpoint_check=True)
_DYNPOPDE = _CDE._replace(populations=1, spawning=True, removal=True, penalty=True)

DYNDE = Builtin(dynde, Settings(), "Ten DE populations with Brownian members (Mendes and Mohais 2005).", check=_check)
CDE = Builtin(dynde, _CDE, "DynDE whose populations compete for turns (du Plessis and Engelbrecht).", check=_check)
DYNPOPDE = Builtin(
    dynde, _DYNPOPDE, "CDE that spawns and removes populations (du Plessis and Engelbrecht).", check=_check
)
SADYNPOPDE = Builtin(
    dynde,
    _DYNPOPDE._replace(adaptation=RENEWAL, crossover=0.9),
    "DynPopDE with self-adaptive F and Cr (du Plessis and Engelbrecht).",
    check=_check,
)
