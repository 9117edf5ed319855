"""Who gets the next evaluations. The error is that of the best point since the last change, so order matters."""

import numpy as np

from dyntest.compiler import part, struct
from dyntest.optimizers.parts.points import below
from dyntest.optimizers.reference.climber import Climber
from dyntest.optimizers.reference.settings import Settings

SURVEY = -1  # a turn that is no climber's
UPKEEP = 0.1  # a climber is kept up until its potential is this share of its gap to the leader
EXPLORATION = 0.3  # its least share of the evaluations
LATE = 0.7  # the share of an environment after which starved exploration goes first


@struct
class Turns:
    explores: bool  # in this turn
    shares: bool  # this turn is one of those that upkeep and exploration share
    upkeep_credit: int  # in evaluations
    exploration_credit: float


@part
def leader_of(climbers: list[Climber]) -> Climber:
    leader = 0
    for index in range(len(climbers)):
        if climbers[index].value > climbers[leader].value:
            leader = index
    return climbers[leader]


@part
def next_turn(
    turns: Turns,
    climbers: list[Climber],
    best: float,
    tolerance: float,
    elapsed: float,
    rng: np.random.Generator,
    settings: Settings,
) -> int:
    """First the race: whoever may beat `best` by the most. Then upkeep and exploration, in equal shares."""
    racer = kept = newcomer = SURVEY
    lead, need = tolerance, UPKEEP
    for index, climber in enumerate(climbers):
        gap = best - climber.value
        if climber.potential - gap > lead:
            racer, lead = index, climber.potential - gap
        if climber.trial_steps > 0:
            newcomer = index
        elif climber.potential > max(tolerance, need * (gap + tolerance)):
            kept, need = index, climber.potential / (gap + tolerance)
    if not settings.racing:
        racer, kept = SURVEY, below(len(climbers), rng)
    is_starved = turns.exploration_credit > 0.0 and elapsed > LATE
    turns.shares = racer == SURVEY and kept != SURVEY
    turns.explores = is_starved or (racer == SURVEY and (kept == SURVEY or turns.upkeep_credit <= 0))
    return newcomer if turns.explores else kept if racer == SURVEY else racer


@part
def charge(turns: Turns, spent: int, period: float) -> None:
    credit = turns.exploration_credit + spent * (EXPLORATION - turns.explores)
    turns.exploration_credit = min(max(credit, -0.1 * period), EXPLORATION * period)
    if turns.shares:
        turns.upkeep_credit += spent if turns.explores else -spent
