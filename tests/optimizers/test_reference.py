import numpy as np
import pytest

import dyntest
from dyntest.optimizers.reference.climber import draw_orthogonal, summarize
from dyntest.optimizers.reference.detector import measure, new_detector
from dyntest.optimizers.reference.settings import Settings
from dyntest.scenario.transforming import rescaled
from dyntest.simulation import Simulation
from tests.optimizers.boxes import function_in
from tests.worlds import line, mpb

pytestmark = pytest.mark.xdist_group("reference")


def mean(measure, scenario, name="reference", seeds=4):
    return np.mean([dyntest.simulate(name, scenario, seed).metrics[measure] for seed in range(seeds)])


def final_error(scenario, seed=0):
    end = dyntest.simulate("reference", scenario, seed).record.environments[-1]
    return end.optimum - end.best


def test_its_directions_are_orthonormal(rng):
    draw_orthogonal(directions := np.zeros((4, 7)), rng)
    assert directions @ directions.T == pytest.approx(np.eye(4))


def test_a_summary_of_samples_is_that_of_numpy(rng):
    for values in rng.normal(size=(50, 6)):
        assert summarize(values) == pytest.approx((values.argmax(), np.sort(values)[-2], values.min(), values.mean()))


@pytest.mark.parametrize("noise", [0, 0.01, 3])
def test_it_measures_a_value_and_its_noise(noise):
    problem, top = Simulation(line((20, 50, 2), budget=10_000, noise=noise), 0).problem, np.array([20.0])
    detector = new_detector(top, problem)
    values, noises = np.array([(measure(top, detector, problem), detector.noise) for _ in range(200)]).T
    assert values.mean() == pytest.approx(50, abs=noise / 10)
    assert noises.mean() == pytest.approx(noise, rel=0.1)


@pytest.mark.parametrize(("length", "value"), [(2.0**-20, 1), (2.0**20, 2.0**-20), (1, 2.0**30)])
def test_it_makes_the_same_run_at_any_scale(length, value):
    world = mpb(budget=30_000)
    assert mean("offline_error", rescaled(world, length, value)) == pytest.approx(value * mean("offline_error", world))


@pytest.mark.parametrize("moved", [{"offset": -1e6}, {"bounds": [1e6, 1e6 + 100]}])
def test_it_does_as_well_far_from_zero(moved):
    home = mean("offline_error", mpb(budget=50_000), seeds=10)
    assert mean("offline_error", mpb(budget=50_000, **moved), seeds=10) == pytest.approx(home, rel=0.25)


@pytest.mark.parametrize("dimension", [1, 2, 10, 100])
def test_it_climbs_a_cone_in_any_dimension(dimension):
    assert final_error(mpb(dimension=dimension, landscape__count=1, budget=1_000 * dimension, events={})) < 0.1


def test_it_climbs_to_a_corner():
    best = dyntest.simulate("reference", function_in([[0, 1]] * 6, np.sum)).record.environments[-1].best
    assert best == pytest.approx(6, abs=1e-3)


@pytest.mark.parametrize("noise", [0, 0.5])
def test_it_reports_large_changes_and_few_others(noise):
    world = mpb(budget=100_000, noise=noise, events__drift__shift=5)
    assert mean("detection_recall", world) > 0.95
    assert mean("false_alarms", world) <= (2 if noise else 0)


def test_it_still_searches_when_changes_come_faster_than_it_can_answer():
    world = mpb(budget=30_000, events__drift__every=10, events__drift__shift=0.01, events__drift__height_severity=0)
    assert mean("offline_error", world) < mean("offline_error", world, "random") / 2


@pytest.mark.parametrize("scenario", ["corner", "cycle", "lost-notification", "needle", "noisy", "silent-birth"])
def test_it_has_at_most_half_the_error_of_acf_in_hard_worlds(scenario):
    assert mean("offline_error", scenario) < mean("offline_error", scenario, "acf-pso") / 2


@pytest.mark.parametrize("part", [name for name, default in Settings()._asdict().items() if default is True])
def test_each_part_can_be_turned_off(part):
    world = dyntest.load_scenario("lost-notification", {"budget": 40_000})
    assert mean("offline_error", world, f"reference,{part}=false") != mean("offline_error", world)


def test_it_keeps_no_more_climbers_than_it_may():
    run = dyntest.simulate("reference,max_climbers=3", mpb(budget=50_000))
    assert max(each.gauges["populations"] for each in run.record.environments) == 3
