"""ACF. Yazdani, Cheng, He and Branke: Adaptive Control of Sub-Populations in Evolutionary Dynamic Optimization.

Choices where the paper is silent or the box is not its own:
- Diversity is measured on the members' memories, and the chosen populations take their turns best first.
- DE is synchronous, and a trial that leaves the box stops halfway to the wall, as in the first author's mDE.
- The life cycle only moves forward. Otherwise a tracker would become an explorer whenever more trackers shrink the
  thresholds, although there is meant to be one explorer.
- The deactivation threshold is a share of the box's side, which gives the paper's 0.05 on its box. Until trackers
  have seen two environments, the shift is taken to be a hundredth of the side.
- Where changes are not announced, each population's best is re-evaluated once in each round (section S-IV).
"""

from typing import Annotated, NamedTuple

import numpy as np

from dyntest.compiler import compiled, part, remove_at, struct
from dyntest.optimizers.builtin import MAX_SIZE, Builtin, setting
from dyntest.optimizers.parts.de import synchronous_de_step
from dyntest.optimizers.parts.detection import change_announced, change_noticed
from dyntest.optimizers.parts.points import assign, below, clamped
from dyntest.optimizers.parts.population import Population, new_population, reevaluate, scatter, settle, spread
from dyntest.optimizers.parts.pso import ACCELERATION, CONSTRICTION, pso_step
from dyntest.optimizers.parts.unit_cube import outer_reaches
from dyntest.simulation import Problem
from dyntest.support.arrays import Vector
from dyntest.support.validation import BrokenRule

EXPLORER, EXPLOITER, TRACKER, REMOVED = range(4)
FIRST_SHIFT = 0.01  # of the box's side


class Settings(NamedTuple):
    uses_de: bool = False
    size: Annotated[int, setting("Members of a population.", ge=2, le=MAX_SIZE)] = 5
    max_populations: Annotated[int, setting("N_max: beyond it, the worst becomes the explorer.", ge=1, le=MAX_SIZE)] = (
        30
    )
    tracker_radius: Annotated[float, setting("r': the diversity that makes a tracker.", gt=0)] = 0.3
    exploiter_radius: Annotated[float, setting("R': the diversity that makes an exploiter.", gt=0)] = 0.8
    inner_exclusion: Annotated[float, setting("e': within it, any two populations exclude.", ge=0)] = 0.3
    outer_exclusion: Annotated[float, setting("E': within it, their roles decide.", ge=0)] = 1.0
    deactivation: Annotated[float, setting("a': the diversity at which one rests, as a share of the side.", ge=0)] = (
        5e-4
    )
    allocation: Annotated[bool, setting("Share turns by rank; without it, round robin.")] = True
    constriction: Annotated[float, setting("PSO's constriction factor.", gt=0, le=1)] = CONSTRICTION
    acceleration: Annotated[float, setting("PSO's c1 and c2.", gt=0, le=10)] = ACCELERATION
    scale: Annotated[float, setting("DE's F.", gt=0, le=2)] = 0.5
    crossover: Annotated[float, setting("DE's Cr.", ge=0, le=1)] = 0.6


@struct
class Group:
    """A population with its place in the framework."""

    members: Population
    stage: int
    active: bool
    turns: int  # left in this round
    previous_best: Vector  # at the last change
    has_previous: bool


@struct
class Framework:
    groups: list[Group]
    sides: Vector
    share: float  # 1 / max(1, trackers), which scales all thresholds (eqs. 6 to 9)
    shift: Vector
    shift_samples: int


@compiled
def acf(problem: Problem, rng: np.random.Generator, settings: Settings) -> None:
    """Algorithm 4."""
    framework = new_framework(problem, rng, settings)
    while True:
        changed = False
        for group in allocate_turns(framework, rng, settings):  # Alg. 2
            while group.turns > 0 and not changed:
                group.turns -= 1
                if settings.uses_de:
                    synchronous_de_step(group.members, settings.scale, settings.crossover, problem, rng)
                else:
                    pso_step(group.members, settings.constriction, settings.acceleration, problem, rng)
                update_stage(group, framework, settings)  # eq. 5
                exclude(group, framework, problem, rng, settings)  # Alg. 1
                changed = change_announced(problem)
        ensure_explorer(framework, problem, rng, settings)
        for group in framework.groups:
            changed = changed or change_noticed(problem, group.members.best, group.members.best_value)
        if changed:
            react(framework, problem, rng)  # Alg. 3
        problem.note("populations", len(framework.groups))


@part
def new_group(problem: Problem, rng: np.random.Generator, settings: Settings) -> Group:
    return Group(new_population(settings.size, problem, rng), EXPLORER, True, 0, np.zeros(problem.dimension), False)


@part
def new_framework(problem: Problem, rng: np.random.Generator, settings: Settings) -> Framework:
    sides, shift = np.zeros(problem.dimension), np.zeros(problem.dimension)
    for axis in range(problem.dimension):
        sides[axis] = problem.upper[axis] - problem.lower[axis]
        shift[axis] = FIRST_SHIFT * sides[axis]
    return Framework([new_group(problem, rng, settings)], sides, 1.0, shift, 0)


@part
def restart(group: Group, problem: Problem, rng: np.random.Generator) -> None:
    scatter(group.members, problem, rng)
    group.stage, group.active, group.has_previous = EXPLORER, True, False


@part
def rank(groups: list[Group]) -> None:
    """Best first. An insertion sort, since the order hardly changes between rounds."""
    for index in range(1, len(groups)):
        while index > 0 and groups[index].members.best_value > groups[index - 1].members.best_value:
            groups[index], groups[index - 1] = groups[index - 1], groups[index]
            index -= 1


@part
def allocate_turns(framework: Framework, rng: np.random.Generator, settings: Settings) -> list[Group]:
    """Set each group's `turns`, and return the groups best first."""
    groups = framework.groups
    rank(groups)
    eligible = 0
    for group in groups:
        eligible += group.active and group.stage != EXPLORER
    # Eqs. 12 to 14, by selection sampling: each token is drawn with the chance that leaves `eligible` in all.
    tokens, wanted, left = eligible, eligible, eligible * (eligible + 1) // 2
    for group in groups:
        group.turns = 1 if group.stage == EXPLORER or not settings.allocation else 0
        if settings.allocation and group.active and group.stage != EXPLORER:
            for _ in range(tokens):
                if wanted > 0 and below(left, rng) < wanted:
                    group.turns += 1
                    wanted -= 1
                left -= 1
            tokens -= 1
    groups[0].turns += settings.allocation
    return groups


@part
def update_stage(group: Group, framework: Framework, settings: Settings) -> None:
    memories, sides = group.members.memories, framework.sides
    diversity = 0.0  # eq. 3, on the widest axis, as a share of its side
    promotion = max(settings.tracker_radius, settings.exploiter_radius) * framework.share
    enough = max(settings.deactivation, 0.0 if group.stage == TRACKER else promotion)
    for axis in range(len(sides)):
        diversity = max(diversity, spread(memories, axis) / sides[axis])
        if diversity > enough:  # nothing can change
            return
    if diversity <= settings.tracker_radius * framework.share:
        group.stage = TRACKER
    elif diversity <= settings.exploiter_radius * framework.share:
        group.stage = max(group.stage, EXPLOITER)
    if settings.allocation and group.active and group.stage != EXPLORER and diversity < settings.deactivation:
        group.active, group.turns = False, 0


@part
def is_within(reach: float, group: Group, other: Group, framework: Framework) -> bool:
    """Whether their best points are no farther apart along any axis, as a share of its side."""
    first, second, sides, axis = group.members.best, other.members.best, framework.sides, 0
    while axis < len(sides) and abs(first[axis] - second[axis]) / sides[axis] <= reach:
        axis += 1
    return axis == len(sides)


@part
def is_excluded_by(group: Group, other: Group, inner: bool) -> bool:
    """Algorithm 1, for two groups inside each other's inner or outer layer."""
    is_worse = group.members.best_value <= other.members.best_value
    if group.stage == other.stage:
        return is_worse and (inner or group.stage != TRACKER)
    if inner:
        return group.stage == EXPLORER or (is_worse and other.stage != EXPLORER)
    return is_worse if other.stage == TRACKER else group.stage == EXPLORER


@part
def exclude(group: Group, framework: Framework, problem: Problem, rng: np.random.Generator, settings: Settings) -> None:
    reach = settings.outer_exclusion * framework.share
    best, (along_first, along_last) = group.members.best, outer_reaches(reach, problem)
    for other in framework.groups:
        first, last = other.members.best[0], other.members.best[-1]
        if max(abs(best[0] - first) - along_first, abs(best[-1] - last) - along_last) > 0:
            continue
        if other is group or not is_within(reach, group, other, framework) or REMOVED in (group.stage, other.stage):
            continue
        inner = is_within(settings.inner_exclusion * framework.share, group, other, framework)
        for loser, winner in ((group, other), (other, group)):
            if is_excluded_by(loser, winner, inner):
                if loser.stage == EXPLORER:
                    restart(loser, problem, rng)
                else:
                    loser.stage, loser.turns = REMOVED, 0
                break


@part
def ensure_explorer(framework: Framework, problem: Problem, rng: np.random.Generator, settings: Settings) -> None:
    """Lines 14 to 20. Afterwards the removed groups are gone, and the best is first."""
    groups, has_explorer = framework.groups, False
    for index in range(len(groups) - 1, -1, -1):
        has_explorer |= groups[index].stage == EXPLORER
        if groups[index].stage == REMOVED:
            remove_at(groups, index)
    rank(groups)
    if not has_explorer and len(groups) >= settings.max_populations:
        restart(groups[-1], problem, rng)
    elif not has_explorer:
        groups.append(new_group(problem, rng, settings))
    trackers = 0
    for group in groups:
        trackers += group.stage == TRACKER
    framework.share = 1.0 / max(1, trackers)


@part
def estimate_shift(framework: Framework) -> None:
    """Eq. 15: along each axis, the mean over changes of how far the trackers' best positions moved."""
    moved, measured = np.zeros(len(framework.shift)), 0
    for group in framework.groups:
        if group.stage == TRACKER:
            if group.has_previous:
                measured += 1
                for axis in range(len(moved)):
                    moved[axis] += abs(group.members.best[axis] - group.previous_best[axis])
            assign(group.previous_best, group.members.best)
            group.has_previous = True
    if measured > 0:
        framework.shift_samples += 1
        for axis in range(len(moved)):
            framework.shift[axis] += (moved[axis] / measured - framework.shift[axis]) / framework.shift_samples


@part
def react(framework: Framework, problem: Problem, rng: np.random.Generator) -> None:
    estimate_shift(framework)
    for group in framework.groups:
        group.active = True
        if group.stage == TRACKER:
            rediversify(group.members, group.previous_best, framework.shift, problem, rng)
        else:
            reevaluate(group.members, problem)


@part
def rediversify(members: Population, center: Vector, shift: Vector, problem: Problem, rng: np.random.Generator) -> None:
    """Eq. 16: one member stays at `center`, and the rest go to random corners of the box of `shift` around it."""
    members.best_value = -np.inf
    for member in range(len(members.values)):
        for axis in range(len(center)):
            sign = 0.0 if member == 0 else 1.0 if rng.random() < 0.5 else -1.0
            members.positions[member, axis] = clamped(center[axis] + sign * shift[axis], axis, problem)
        settle(members, member, problem)


def _check(settings: Settings) -> None:
    if settings.tracker_radius >= settings.exploiter_radius:
        raise BrokenRule("tracker_radius", f"must be below exploiter_radius = {settings.exploiter_radius}. Lower it.")
    if settings.inner_exclusion > settings.outer_exclusion:
        raise BrokenRule("inner_exclusion", f"must be at most outer_exclusion = {settings.outer_exclusion}. Lower it.")


ACF_PSO = Builtin(
    acf,
    Settings(),
    "Explorer, exploiter and tracker swarms that share turns by rank (Yazdani et al.).",
    fixed=("uses_de", "scale", "crossover"),
    check=_check,
)
ACF_DE = Builtin(
    acf,
    Settings(uses_de=True, size=6),
    "ACF over differential evolution (Yazdani et al.).",
    fixed=("uses_de", "constriction", "acceleration"),
    check=_check,
)
