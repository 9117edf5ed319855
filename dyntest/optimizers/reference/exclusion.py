"""Removing the climbers that have no peak of their own."""

from dyntest.compiler import part, remove_at
from dyntest.optimizers.parts.points import distance
from dyntest.optimizers.reference.climber import Climber
from dyntest.optimizers.reference.settings import Settings
from dyntest.optimizers.reference.survey import EXPLAINED
from dyntest.simulation import Problem
from dyntest.support.arrays import Vector

OVERLAP = 0.6  # of the reach and the shift together, within which two climbers are on one peak
SETTLED = 0.25  # of a newcomer's first reach
VALLEY = 0.4  # of the way to the nearest higher climber


@part
def exclude(
    climbers: list[Climber], moved: int, shift: float, noise: float, room: Vector, problem: Problem, settings: Settings
) -> None:
    """After a step of `climbers[moved]`. The last climber is never removed."""
    climber, nearest, least = climbers[moved], moved, 0.0
    center, is_newcomer = climber.center, climber.trial_steps > 0
    for index, other in enumerate(climbers):
        if index == moved:
            continue
        gap, lead = distance(center, other.center), other.value - climber.value
        if gap < OVERLAP * (climber.reach + shift):
            remove_at(climbers, moved if lead >= 0.0 else index)
            return
        if is_newcomer and other.slope > 0.0 and lead + 3.0 * noise >= EXPLAINED * other.slope * gap:
            remove_at(climbers, moved)
            return
        if lead > 0.0 and (nearest == moved or gap < least):
            nearest, least = index, gap
    if is_newcomer:
        climber.trial_steps = 0 if climber.reach < SETTLED * climber.most_reach else climber.trial_steps - 1
        if climber.trial_steps == 0 and nearest != moved and settings.valley_test:
            higher = climbers[nearest].center
            for axis in range(len(room)):
                room[axis] = center[axis] + VALLEY * (higher[axis] - center[axis])
            if problem.evaluate(room) > climber.value:
                remove_at(climbers, moved)


@part
def forget_lowest(climbers: list[Climber]) -> None:
    """Not the last, which has only just started."""
    lowest = 0
    for index in range(len(climbers) - 1):
        if climbers[index].value < climbers[lowest].value:
            lowest = index
    remove_at(climbers, lowest)
