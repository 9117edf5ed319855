"""The main loop, and what it does to all populations together."""

import numpy as np

from dyntest.compiler import compiled, empty_list, part, remove_at, struct
from dyntest.optimizers.amp.exclusion import exclude
from dyntest.optimizers.amp.hibernation import Hibernating, add_hibernating, wake
from dyntest.optimizers.amp.hiding import HIDDEN, Hiding, derate, hide, is_hidden, new_hiding, reveal_all
from dyntest.optimizers.amp.niche import Niche, cluster, may_enter_hidden, new_niche, regroup, search
from dyntest.optimizers.amp.settings import Settings
from dyntest.optimizers.amp.size_history import end_phase, new_size_history
from dyntest.optimizers.parts.clustering import MAX_CLUSTERED, draw_velocities, members_of
from dyntest.optimizers.parts.detection import change_announced, change_noticed
from dyntest.optimizers.parts.member_order import new_order, rank_members
from dyntest.optimizers.parts.point_tree import new_tree
from dyntest.optimizers.parts.points import assign, mean_side, place_anywhere
from dyntest.optimizers.parts.population import Population, blank_population, reevaluate, settle
from dyntest.optimizers.parts.selection import take_best
from dyntest.simulation import Problem
from dyntest.support.arrays import Matrix

LEAST_SWARM, LEAST_DE_POPULATION = 2, 5
PROBE_STEP, REGROUPING_REACH = 0.2, 0.5  # of the resolution


@struct
class Framework:
    awake: list[Niche]
    hibernating: Hibernating
    spares: Matrix  # the places of individuals whose clusters were too small
    hiding: Hiding
    side: float
    is_dynamic: bool  # whether a change has ever been noticed
    watched: int  # the population that was last re-evaluated


@compiled
def amp(problem: Problem, rng: np.random.Generator, settings: Settings) -> None:
    """Algorithm 1."""
    framework, sizes = new_framework(problem, settings), new_size_history()
    newcomers = settings.initial_size
    while True:
        populate(framework, newcomers, problem, rng, settings)  # Alg. 2
        converging = False
        while not converging:
            take_turns(framework, problem, rng, settings)  # Alg. 4 or 5
            hibernate(framework, problem, settings)
            exclude(framework.awake, framework.hibernating, framework.is_dynamic, problem, settings)
            mark_stagnating(framework, settings)
            if settings.regrouping > 0 and not framework.is_dynamic:
                regroup_stagnating(framework, problem, rng, settings)
            converging = is_converging(framework, settings)
            problem.note("populations", populations(framework))
        if framework.is_dynamic:
            wake(framework.hibernating, framework.awake)
        newcomers = end_phase(sizes, populations(framework), survivors(framework), settings.probabilistic_range, rng)


@part
def new_framework(problem: Problem, settings: Settings) -> Framework:
    side, dimension = mean_side(problem), problem.dimension
    sample = new_niche(blank_population(LEAST_SWARM, dimension))
    hibernating = Hibernating(empty_list(sample), new_tree(dimension), 0)
    hiding = new_hiding(PROBE_STEP * settings.resolution * side, dimension)
    return Framework(empty_list(sample), hibernating, np.zeros((0, dimension)), hiding, side, False, 0)


@part
def populate(
    framework: Framework, newcomers: int, problem: Problem, rng: np.random.Generator, settings: Settings
) -> None:
    """Cluster the spare individuals and `newcomers` random ones into new populations."""
    pool = blank_population(min(len(framework.spares) + newcomers, MAX_CLUSTERED), problem.dimension)
    size = len(pool.values)
    for member in range(size):
        if member < size - newcomers:
            assign(pool.positions[member], framework.spares[member])
        else:
            place_anywhere(pool.positions[member], problem, rng)
        settle(pool, member, problem)
    derate(pool, framework.hiding, problem)
    clusters, least = cluster(pool.positions), LEAST_DE_POPULATION if settings.uses_de else LEAST_SWARM
    spares = 0
    for member in range(size):
        if clusters.sizes[member] >= least:
            members = members_of(clusters, member, pool)
            if framework.is_dynamic and len(members.values) > settings.max_size:
                members = take_best(members, settings.max_size)
            niche = new_niche(members)
            if not framework.is_dynamic:
                draw_velocities(members, niche.radius, rng)
            framework.awake.append(niche)
        elif clusters.sizes[clusters.labels[member]] < least:
            assign(pool.positions[spares], pool.positions[member])
            spares += 1
    framework.spares = pool.positions[:spares]


@part
def take_turns(framework: Framework, problem: Problem, rng: np.random.Generator, settings: Settings) -> None:
    best = best_awake(framework)
    for index, niche in enumerate(framework.awake):
        for _ in range(settings.best_turns if index == best and framework.is_dynamic else 1):
            if has_changed(framework, problem):
                react(framework, problem)
                best = best_awake(framework)
                for _ in range(settings.best_turns):  # at once, or the error stays high for the rest of the round
                    search(framework.awake[best], framework.hiding, framework.is_dynamic, problem, rng, settings)
            search(niche, framework.hiding, framework.is_dynamic, problem, rng, settings)


@part
def populations(framework: Framework) -> int:
    return len(framework.awake) + len(framework.hibernating.niches)


@part
def population_at(framework: Framework, index: int) -> Population:
    """The awake ones come first."""
    awake = framework.awake
    return (awake[index] if index < len(awake) else framework.hibernating.niches[index - len(awake)]).members


@part
def survivors(framework: Framework) -> int:
    count = len(framework.spares) + framework.hibernating.individuals
    for niche in framework.awake:
        count += len(niche.members.values)
    return count


@part
def best_awake(framework: Framework) -> int:
    best, highest = 0, HIDDEN
    for index, niche in enumerate(framework.awake):
        if niche.members.best_value > highest:
            best, highest = index, niche.members.best_value
    return best


@part
def has_changed(framework: Framework, problem: Problem) -> bool:
    """Each call re-evaluates the next population's best, whether it is awake or not."""
    framework.watched = (framework.watched + 1) % populations(framework)
    members = population_at(framework, framework.watched)
    if members.best_value == HIDDEN:
        return change_announced(problem)
    return change_noticed(problem, members.best, members.best_value)


@part
def react(framework: Framework, problem: Problem) -> None:
    """Re-evaluate all memories, the best populations first: the highest peak is most likely one of theirs."""
    framework.is_dynamic = True
    reveal_all(framework.hiding)
    order, values = new_order(populations(framework)), np.empty(populations(framework))
    for index in range(len(values)):
        values[index] = population_at(framework, index).best_value
    rank_members(order, values)
    for index in order:
        reevaluate(population_at(framework, index), problem)


@part
def hibernate(framework: Framework, problem: Problem, settings: Settings) -> None:
    """Lines 6 and 7: a population that has come to rest has explored a peak, which is then hidden from the others."""
    awake, hiding, explored = framework.awake, framework.hiding, len(framework.hiding.basins)
    for index in range(len(awake) - 1, -1, -1):
        niche = awake[index]
        if not niche.improved and niche.radius < settings.peak_radius * framework.side:
            remove_at(awake, index)
            if niche.members.best_value != HIDDEN:
                add_hibernating(framework.hibernating, niche)
                if settings.peak_hiding and not framework.is_dynamic:
                    hide(hiding, niche.members.best, niche.members.best_value)
    if len(hiding.basins) > explored:
        for niche in awake:
            if may_enter_hidden(niche, hiding) or is_hidden(hiding, niche.members.best, problem):
                derate(niche.members, hiding, problem)


@part
def mark_stagnating(framework: Framework, settings: Settings) -> None:
    total = 0.0
    for niche in framework.awake:
        total += niche.radius
    mean, threshold = total / max(populations(framework), 1), settings.convergence * framework.side
    for niche in framework.awake:
        # A lone population equals the mean, and must be able to stagnate too.
        is_wide = niche.radius >= mean and niche.radius > threshold
        niche.stagnating = is_wide and niche.stalls >= len(niche.members.values)


@part
def regroup_stagnating(framework: Framework, problem: Problem, rng: np.random.Generator, settings: Settings) -> None:
    reach = REGROUPING_REACH * settings.resolution * framework.side
    for niche in framework.awake:
        if niche.stagnating and niche.stalls >= settings.regrouping * len(niche.members.values):
            regroup(niche, reach, framework.hiding, problem, rng)


@part
def is_converging(framework: Framework, settings: Settings) -> bool:
    """Line 9. It is also true when every population stagnates or hibernates."""
    total, count = 0.0, 0
    for niche in framework.awake:
        if not niche.stagnating:
            total += niche.radius
            count += 1
    return count == 0 or total / count < settings.convergence * framework.side
