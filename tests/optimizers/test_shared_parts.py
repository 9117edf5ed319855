"""Exclusion, quantum particles, detection and ranking."""

import numpy as np
import pytest
from scipy import stats

from dyntest.optimizers.parts.detection import change_announced, change_noticed, sentinel_at_best
from dyntest.optimizers.parts.exclusion import exclude, exclusion_radius, worst_of
from dyntest.optimizers.parts.member_order import new_order, rank_members
from dyntest.optimizers.parts.quantum import has_converged, quantum_step
from dyntest.simulation import Simulation
from tests.optimizers.populations import population_at
from tests.worlds import line, mpb, reshaping


@pytest.mark.parametrize(
    ("world", "peaks", "radius"), [({}, 32, 25), ({"dimension": 2, "bounds": [[0, 10], [-40, -10]]}, 4, 5)]
)
def test_the_exclusion_radius_is_half_the_side_of_a_cell(world, peaks, radius):
    assert exclusion_radius(Simulation(mpb(**world), 0).problem, peaks) == pytest.approx(radius)


@pytest.mark.parametrize(("places", "kept"), [((21, 25, 40), [21, 40]), ((25, 21, 40), [21, 40]), ((21, 26), [21, 26])])
def test_exclusion_scatters_only_the_worse_of_two_close_populations(problem, rng, places, kept):
    populations = [population_at(problem, place) for place in places]
    exclude(populations, 5.0, problem, rng)
    assert [place for place, population in zip(places, populations) if population.best[0] == place] == kept


def test_the_worst_goes_by_the_best_value(problem):
    populations = [population_at(problem, *places) for places in [(30, 31), (21, 99), (50, 51), (40, 41)]]
    assert worst_of(populations) is populations[2]


def test_quantum_particles_fill_the_cloud_evenly_while_neutral_ones_fly(rng):
    top = {"center": [50] * 3, "height": 50, "width": 1}
    problem = Simulation(mpb(dimension=3, landscape={"peaks": [top]}), 0).problem
    swarm = population_at(problem, [50] * 3, [90] * 3, *[[10] * 3] * 400)
    quantum_step(swarm, 2, 2.0, problem, rng)
    distances = np.linalg.norm(swarm.positions - 50, axis=1)
    assert distances[0] == 0
    assert (swarm.velocities[1] < 0).all() and not swarm.velocities[2:].any()
    assert stats.kstest((distances[2:] / 2) ** 3, "uniform").pvalue > 0.01
    assert (swarm.memories[2:] == swarm.positions[2:]).all()


@pytest.mark.parametrize(("neutral", "radius", "converged"), [(2, 2.1, True), (2, 2.0, False), (3, 2.1, False)])
def test_convergence_looks_at_the_neutral_particles(problem, neutral, radius, converged):
    assert has_converged(population_at(problem, 10, 14, 90), neutral, radius) == converged


def sinking(announced, told):
    """The peak at 20 sinks from 50 to 40 after three evaluations."""
    events = {"sink": reshaping([3], told, heights=[40])}
    return Simulation(line((20, 50, 2), budget=100, events=events, announced=announced), 0)


def test_a_silent_change_is_noticed_for_one_evaluation_a_look_and_reported():
    simulation = sinking(announced=False, told=False)
    assert [change_noticed(simulation.problem, np.array([20.0]), 50.0) for _ in range(4)] == [False] * 3 + [True]
    assert simulation.problem.evaluations == 4
    assert [environment.reported_after for environment in simulation.record().environments] == [None, 1]


@pytest.mark.parametrize("told", [True, False])
def test_where_announcements_are_promised_they_are_trusted_and_free(told):
    problem = sinking(announced=True, told=told).problem
    population_at(problem, 1, 2, 3, 4)
    assert [change_noticed(problem, np.array([20.0]), 50.0) for _ in range(2)] == [told, False]
    assert problem.evaluations == 4


def test_an_announcement_is_reported_once():
    simulation = sinking(announced=True, told=True)
    population_at(simulation.problem, 1, 2, 3, 4, 5)
    assert [change_announced(simulation.problem) for _ in range(2)] == [True, False]
    assert simulation.record().environments[-1].reported_after == 2


def test_a_sentinel_stays_when_its_population_moves_on(problem):
    population = population_at(problem, 30, 25)
    sentinel = sentinel_at_best(population)
    population.best[0], population.best_value = 20, 50
    assert (list(sentinel.position), sentinel.value) == ([25], 40)


def test_ranking_agrees_with_a_stable_sort_from_any_earlier_order(rng):
    order = new_order(30)
    for _ in range(5):
        values = rng.integers(-5, 5, 30).astype(float)
        expected = sorted(order, key=lambda member: -values[member])
        rank_members(order, values)
        assert list(order) == expected
