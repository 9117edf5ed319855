import numpy as np
import pytest
from scipy import stats

from dyntest.optimizers.parts.de import (
    adaptive_trial,
    breed,
    de_step,
    jde_step,
    new_controls,
    pick_others,
    synchronous_de_step,
)
from dyntest.optimizers.parts.population import new_population
from dyntest.simulation import Simulation
from tests.optimizers.populations import population_at
from tests.worlds import mpb


@pytest.fixture
def space():
    """One cone in five dimensions."""
    return Simulation(mpb(landscape__count=1, budget=4999), 0).problem


def test_picks_are_other_members_all_different_and_equally_likely(rng):
    picks, counts = np.empty(4, dtype=np.int64), np.zeros(6)
    for _ in range(500):
        pick_others(picks, 2, 6, rng)
        assert len(set(picks)) == 4
        counts[picks[3]] += 1
    assert counts[2] == 0
    assert stats.chisquare(np.delete(counts, 2)).pvalue > 0.01


@pytest.mark.parametrize(("size", "picked"), [(1, {0}), (2, {1}), (3, {1, 2})])
def test_a_small_population_repeats_picks(rng, size, picked):
    picks = np.empty(4, dtype=np.int64)
    pick_others(picks, 0, size, rng)
    assert set(picks) == picked


@pytest.mark.parametrize(("base", "trial"), [(50, 50 + 0.5 * (40 - 10 + 7 - 3)), (95, 100)])
def test_a_trial_adds_scaled_differences_to_the_base_inside_the_box(problem, rng, base, trial):
    population = population_at(problem, 0, 40, 10, 7, 3)
    breed(population, 0, np.array([base]), np.array([1, 2, 3, 4]), 0.5, 0.0, problem, rng)
    assert (population.positions[0, 0], population.memories[0, 0]) == (trial, 0)


@pytest.mark.parametrize("crossover", [0, 0.6, 1])
def test_crossover_takes_one_axis_and_each_other_by_chance(space, rng, crossover):
    population, taken = population_at(space, [0] * 5, [1] * 5, [1] * 5), []
    for _ in range(400):
        breed(population, 0, np.ones(5), np.array([1, 2]), 0.5, crossover, space, rng)
        taken.append(population.positions[0].sum())
    assert min(taken) >= 1
    assert np.mean(taken) == pytest.approx(1 + 4 * crossover, abs=0.15)


def test_a_synchronous_generation_breeds_from_the_old_members_and_stops_halfway_to_a_wall(problem, rng):
    """The peak is at 20. From the best, at 40, every trial moves by at least 20 * 5, past a wall."""
    trials = set()
    for _ in range(50):
        population = population_at(problem, 40, 45, 50, 50, 50)
        synchronous_de_step(population, 20.0, 1.0, problem, rng)
        trials.update(zip((40, 45, 50, 50, 50), population.positions[:, 0]))
        assert population.best[0] == min([40, *population.positions[:, 0]])
    assert {trial for parent, trial in trials if parent == 50} == {50 / 2, (50 + 100) / 2}
    assert {trial for parent, trial in trials if parent == 40} == {40 / 2, (40 + 100) / 2}


def adapted(problem, rng, base, renewal):
    """The F and Cr of a member at 90, after one trial at `base`."""
    population, controls = population_at(problem, 90, 50, 50), new_controls(3, 0.5, 0.9, renewal)
    adaptive_trial(population, 0, np.array([base]), np.array([1, 2]), controls, problem, rng)
    assert (list(controls.scales[1:]), list(controls.crossovers[1:])) == ([0.5] * 2, [0.9] * 2)
    return controls.scales[0], controls.crossovers[0]


def test_new_controls_are_uniform_and_drawn_apart_at_the_rate_of_renewal(problem, rng):
    scales, crossovers = np.transpose([adapted(problem, rng, 20, 0.3) for _ in range(1000)])
    new_scale, new_crossover = scales != 0.5, crossovers != 0.9
    shares = [new_scale.mean(), new_crossover.mean(), (new_scale & new_crossover).mean()]
    assert shares == pytest.approx([0.3, 0.3, 0.09], abs=0.04)
    assert stats.kstest(scales[new_scale], "uniform", (0.36, 0.9)).pvalue > 0.01
    assert stats.kstest(crossovers[new_crossover], "uniform").pvalue > 0.01


@pytest.mark.parametrize(("base", "renewal"), [(99, 1.0), (20, 0.0)])
def test_controls_stay_after_a_failed_trial_and_without_renewal(problem, rng, base, renewal):
    assert adapted(problem, rng, base, renewal) == (0.5, 0.9)


def test_best_2_starts_from_the_best_member_and_jde_from_any_other(problem, rng):
    population = population_at(problem, 20, 60, 70, 80, 90)
    de_step(population, 0.0, 1.0, problem, rng)
    assert set(population.positions[:, 0]) == {20}
    bases = set()
    for _ in range(40):
        population = population_at(problem, 20, 60, 70, 80, 90)
        jde_step(population, new_controls(5, 0.0, 1.0, 0.0), problem, rng)
        bases.add(population.positions[0, 0])
    assert bases == {60, 70, 80, 90}


@pytest.mark.parametrize("adaptive", [False, True])
def test_generations_climb_a_cone_and_no_member_gets_worse(space, rng, adaptive):
    population, controls = new_population(15, space, rng), new_controls(15, 0.5, 0.9, 0.1)
    for _ in range(120):
        before = population.values.copy()
        jde_step(population, controls, space, rng) if adaptive else de_step(population, 0.5, 0.6, space, rng)
        assert (population.values >= before).all()
    assert space.evaluations == 15 * 121
    assert population.best_value == pytest.approx(50, abs=0.5)
