import math

import numpy as np
import pytest
from scipy import stats

import dyntest
from dyntest.optimizers import dynde
from dyntest.optimizers.dynde import Group, Settings
from dyntest.optimizers.parts.de import new_controls
from dyntest.optimizers.parts.member_order import new_order
from dyntest.simulation import Simulation
from tests.optimizers.populations import gauge, population_at
from tests.worlds import line, mpb, reshaping


def group_at(problem, *places, gain=0.0, penalty=0):
    size = len(places)
    return Group(population_at(problem, *places), new_controls(size, 0.5, 1, 0), new_order(size), gain, penalty, False)


def advance(group, problem, rng, has_turn=True, **settings):
    dynde.advance(group, has_turn, np.empty(4, dtype=np.int64), problem, rng, Settings(**settings))


def exclude_all(groups, problem, rng, **settings):
    dynde.exclude(groups, np.empty(1), problem, rng, Settings(**settings))
    return [group.members.best[0] for group in groups]


def test_the_de_step_leaves_out_the_weakest_and_measures_the_gain(problem, rng):
    group = group_at(problem, 90, 40, 41, 95, 42, 43, penalty=3)
    advance(group, problem, rng, deviation=0)
    assert problem.evaluations == 6 + 4 + 2
    assert list(group.members.positions[[0, 3], 0]) == [group.members.best[0]] * 2
    assert group.gain == group.members.best_value - 10 > 0
    assert group.penalty == 0


def test_a_waiting_population_makes_only_brownian_members_and_their_finds_are_gain(problem, rng):
    group = group_at(problem, 90, 40, 41, 95, 42, 43, penalty=3)
    advance(group, problem, rng, has_turn=False)
    assert problem.evaluations == 6 + 2
    assert list(group.members.positions[[1, 2, 4, 5], 0]) == [40, 41, 42, 43]
    assert group.gain == pytest.approx(2 * (40 - group.members.memories[[0, 3], 0].min()))
    assert group.gain > group.penalty == 0


def test_each_generation_without_gain_adds_to_the_penalty(problem, rng):
    group = group_at(problem, 20, 21, 22, 23, 24, 25, gain=1.0)
    for _ in range(3):
        advance(group, problem, rng)
    assert (group.gain, group.penalty) == (0, 3)


def test_brownian_members_replace_the_weakest_even_when_worse(problem, rng):
    group, steps = group_at(problem, 20.01, 20, 20, 20.02, 20, 20), []
    group.order[:] = [1, 2, 4, 5, 0, 3]
    for _ in range(200):
        dynde.replace_weakest(group, problem, rng, Settings())
        steps.extend(group.members.memories[[0, 3], 0] - 20)
    assert stats.kstest(steps, stats.norm(0, 0.2).cdf).pvalue > 0.01
    assert list(group.members.memories[[1, 2, 4, 5], 0]) == [20] * 4
    assert group.members.values == pytest.approx(50 - 2 * abs(group.members.memories[:, 0] - 20))


@pytest.mark.parametrize(
    ("gains", "penalty", "penalized", "winner"),
    [
        ((0, 0, 0), 0, True, 0),  # 21, 11 and 1
        ((0, 1, 0), 0, True, 1),  # 21 against 22
        ((0, 0.9, 0), 0, True, 0),
        ((0, 0, 21), 0, True, 2),  # even the worst can win
        ((0, 0, 0), 1, True, 0),
        ((0, 0, 0), 2, True, 1),  # 10.5 against 11
        ((0, 0, 0), 2, False, 0),
    ],
)
def test_the_turn_goes_to_the_highest_performance(problem, gains, penalty, penalized, winner):
    groups = [group_at(problem, place, gain=gain) for place, gain in zip((20, 25, 30), gains)]
    groups[0].penalty = penalty
    assert dynde.best_performer(groups, Settings(penalty=penalized)) == winner


def test_a_spawned_population_takes_the_next_turn_and_ends_the_stagnation(problem, rng):
    groups = [group_at(problem, 20), group_at(problem, 60)]
    assert dynde.all_stagnate(groups)
    groups.append(dynde.new_group(problem, rng, Settings()))
    assert not dynde.all_stagnate(groups)
    assert dynde.best_performer(groups, Settings()) == 2


@pytest.mark.parametrize(("place", "stays"), [(44.9, False), (45, True)])
def test_the_worse_population_within_the_radius_starts_again(problem, rng, place, stays):
    groups = [group_at(problem, place, penalty=4), group_at(problem, 20)]  # the radius is 100 / (2 * 2)
    before = groups[0].members.best_value
    worse, better = exclude_all(groups, problem, rng)
    assert (worse == place, better) == (stays, 20)
    assert groups[0].gain == abs(groups[0].members.best_value - before)
    assert groups[0].penalty == 4 * stays


@pytest.mark.parametrize(("place", "checked", "stays"), [(40, True, True), (40, False, False), (28, True, False)])
def test_a_valley_at_the_midpoint_keeps_both_populations(rng, place, checked, stays):
    problem = Simulation(line((20, 50, 2), (40, 45, 2), budget=100), 0).problem
    groups = [group_at(problem, 20), group_at(problem, place)]
    assert (exclude_all(groups, problem, rng, midpoint_check=checked) == [20, place]) == stays
    assert problem.evaluations == 2 + checked + (not stays)


@pytest.mark.parametrize(("gain", "removal", "left"), [(0.1, True, 1), (0.0, True, 2), (0.1, False, 2)])
def test_a_population_that_is_excluded_while_it_gains_is_removed(problem, rng, gain, removal, left):
    places = exclude_all([group_at(problem, 25, gain=gain), group_at(problem, 20)], problem, rng, removal=removal)
    assert (len(places), places[-1]) == (left, 20)
    assert 25 not in places


def test_a_removed_population_excludes_no_other(problem, rng):
    groups = [group_at(problem, place, gain=1.0) for place in (30, 20, 40)]  # the radius is 16.7
    assert exclude_all(groups, problem, rng, removal=True) == [20, 40]


def test_the_sentinel_stands_on_the_best_member_of_all(problem):
    sentinel = dynde.post_sentinel([group_at(problem, 50, 40), group_at(problem, 90, 22), group_at(problem, 30)])
    assert (sentinel.position[0], sentinel.value) == (22, 46)


@pytest.mark.parametrize(
    ("name", "after_a_change"),
    [
        ("dynde", [3] * 5),
        ("cde", [3, 3, 1, 1, 1]),
        ("cde,share_after_restart=true", [3] * 5),
    ],  # on one peak, some always restart
)
def test_all_populations_get_two_generations_after_a_change_and_then_compete(monkeypatch, name, after_a_change):
    log, evolve, noticed = [], dynde.evolve, dynde.change_noticed

    def logged_look(*arguments):
        changed = noticed(*arguments)
        log.append("!" if changed else " ")
        return changed

    monkeypatch.setattr(dynde, "evolve", lambda *arguments: (log.append("e"), evolve(*arguments)))
    monkeypatch.setattr(dynde, "change_noticed", logged_look)
    scenario = line((20, 50, 2), budget=600, events={"sink": reshaping([300], heights=[40])})
    dyntest.simulate(f"{name},populations=3", scenario, compiled=False)
    for environment in "".join(log).split("!", 1):
        assert [len(generation) for generation in environment.split()[:5]] == after_a_change


@pytest.mark.parametrize("name", ["dynde", "cde", "dynpopde", "sadynpopde"])
def test_the_sentinel_reports_every_change_and_nothing_else(name):
    metrics = dyntest.simulate(name, mpb(budget=100_000)).metrics
    assert (metrics["detection_recall"], metrics["false_alarms"]) == (1, 0)


def test_the_number_of_populations_follows_the_peaks():
    def populations(name, peaks):
        return np.mean([gauge(dyntest.simulate(name, mpb(landscape__count=peaks), seed)) for seed in range(2)])

    assert populations("dynpopde", 30) > 2 * populations("dynpopde", 2)
    assert populations("dynpopde,removal=false", 2) > 2 * populations("dynpopde", 2)
    assert populations("dynpopde,spawning=false", 30) == 1


def test_spawning_stops_at_its_limit_on_a_flat_landscape():
    flat = mpb(budget=5000, bounds=[-1e12, 1e12], landscape__shape="gaussian")
    assert gauge(dyntest.simulate("dynpopde,max_populations=7", flat)) == [7]


def error(name, measure):
    return math.fsum(dyntest.simulate(name, mpb(budget=150_000), seed).metrics[measure] for seed in range(4))


@pytest.mark.parametrize(
    ("better", "worse", "measure"),
    [
        ("dynde", "dynde,brownian=0", "error_climbing"),
        ("dynde", "dynde,exclusion=false", "error_undiscovered"),
        ("cde", "dynde", "error_climbing"),
        ("cde", "cde,waiting_brownian=false", "error_undiscovered"),
        ("dynpopde", "dynpopde,penalty=false", "error_undiscovered"),
        ("dynde,brownian=0,adaptation=0.1", "dynde,brownian=0", "error_climbing"),
    ],
)
def test_each_mechanism_lowers_the_error_that_it_is_meant_to(better, worse, measure):
    assert error(better, measure) < 0.8 * error(worse, measure)


def test_the_best_member_cannot_be_brownian():
    with pytest.raises(dyntest.InputError, match="must be below size = 6"):
        dyntest.simulate("dynde,brownian=6", "mpb")
