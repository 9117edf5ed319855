"""The whole optimizer, and its answer to a change."""

import math

import numpy as np

from dyntest.compiler import compiled, part, struct
from dyntest.optimizers.parts.points import assign, below, distance, place_anywhere
from dyntest.optimizers.reference.climber import Climber, climb, new_climber, new_samples
from dyntest.optimizers.reference.detector import (
    Detector,
    check_elsewhere,
    is_interrupted,
    measure,
    move_sentinel,
    new_detector,
)
from dyntest.optimizers.reference.exclusion import exclude, forget_lowest
from dyntest.optimizers.reference.settings import Settings
from dyntest.optimizers.reference.survey import look_for_peak, new_survey
from dyntest.optimizers.reference.turns import SURVEY, Turns, charge, leader_of, next_turn
from dyntest.simulation import Problem

# As shares of the box's diagonal.
FIRST_REACH, MOST_REACH = 0.2, 0.1
FIRST_SHIFT, LEAST_SHIFT = 0.007, 1e-5

TOLERANCE = 0.05  # a gain is worth a step above this share of the values' range, times dimension over period
TRUST = 15  # times as few checks, while every change has been announced


@struct
class History:
    """What the changes so far have been like."""

    diagonal: float
    shift: float  # how far a peak moves
    changes: int
    last_change: int


@compiled
def reference(problem: Problem, rng: np.random.Generator, settings: Settings) -> None:
    dimension, diagonal = problem.dimension, distance(problem.lower, problem.upper)
    start = np.zeros(dimension)
    place_anywhere(start, problem, rng)
    detector, history = new_detector(start, problem), History(diagonal, FIRST_SHIFT * diagonal, 0, 0)
    climbers = [new_climber(start, detector.value, FIRST_REACH * diagonal)]
    samples, survey, turns = new_samples(dimension), new_survey(dimension, detector.value), Turns(True, False, 0, 0.0)
    while True:
        if is_interrupted(detector, problem):
            react(climbers, history, len(survey.values), detector, problem, settings)
        now, leader = problem.evaluations, leader_of(climbers)
        period = max(now - history.last_change, history.last_change / max(1, history.changes), 100.0 * dimension)
        detector.interval = check_interval(period, detector, problem, settings)
        if leader.value > detector.value + 5.0 * leader.potential + 4.0 * detector.noise:
            leader.value = move_sentinel(leader.center, leader.value, detector, problem)

        tolerance = TOLERANCE * abs(leader.value - survey.mean) * dimension / period
        turn = next_turn(turns, climbers, leader.value, tolerance, (now - history.last_change) / period, rng, settings)
        if turn == SURVEY:
            other = climbers[below(len(climbers), rng)]
            if settings.checks_announced or not problem.announced:
                check_elsewhere(other.center, other.value, detector, problem)
            look_for_peak(survey, climbers, diagonal, detector, problem, rng, settings)
            if len(climbers) > settings.max_climbers:
                forget_lowest(climbers)
            problem.note("populations", len(climbers))
        else:
            climb(climbers[turn], samples, history.shift, detector, problem, rng, settings)
            exclude(climbers, turn, history.shift, detector.noise, samples.point, problem, settings)
        charge(turns, problem.evaluations - now, period)


@part
def check_interval(period: float, detector: Detector, problem: Problem, settings: Settings) -> int:
    """A check costs an evaluation, and a late one costs its delay at each change. A square root balances the two."""
    if problem.announced and not settings.checks_announced:
        return problem.budget
    return 2 + int(0.085 * math.sqrt(period) * (TRUST if detector.trusts else 1))


@part
def react(
    climbers: list[Climber], history: History, least_work: int, detector: Detector, problem: Problem, settings: Settings
) -> None:
    """Evaluate every climber again, the highest first. One whose peak has gone waits there for its return."""
    started, detector.has_changed = problem.evaluations, False
    history.changes, history.last_change = history.changes + 1, started
    rank(climbers)
    if settings.learns_shift and climbers[0].knew_summit:
        ratio = distance(climbers[0].center, climbers[0].last_summit) / history.shift
        history.shift = max(history.shift * min(max(ratio, 0.5), 2.0) ** 0.4, LEAST_SHIFT * history.diagonal)
    for climber in climbers:
        climber.value = problem.evaluate(climber.center)
        widen(climber, history.shift, MOST_REACH * history.diagonal)
    leader = leader_of(climbers)
    assign(detector.sentinel, leader.center)
    detector.value = measure(leader.center, detector, problem) if detector.noise > 0.0 else leader.value
    # However fast the changes come, most evaluations go to the search.
    detector.calm_until = problem.evaluations + 2 * (problem.evaluations - started + least_work)


@part
def widen(climber: Climber, shift: float, most_reach: float) -> None:
    """Shifts in random directions add up by their squares, also for a climber that has rested through several."""
    climber.knew_summit = climber.trial_steps == 0 and climber.reach < shift
    assign(climber.last_summit, climber.center)
    if climber.trial_steps == 0:
        climber.most_reach = most_reach
    climber.reach = min(math.hypot(climber.reach, 1.1 * shift), climber.most_reach)
    climber.potential, climber.slope = math.hypot(climber.potential, 1.1 * climber.potential_at_shift), 0.0
    for axis in range(len(climber.path)):
        climber.path[axis] = 0.0


@part
def rank(climbers: list[Climber]) -> None:
    """Highest first."""
    for index in range(1, len(climbers)):
        while index > 0 and climbers[index].value > climbers[index - 1].value:
            climbers[index], climbers[index - 1] = climbers[index - 1], climbers[index]
            index -= 1
