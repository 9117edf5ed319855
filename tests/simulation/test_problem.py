import array
import collections
import contextlib
import math
import os
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dyntest
from dyntest.simulation import Simulation
from tests.worlds import fed, line, mpb, random_points, reshaping

PEAK = (20, 50, 2)


def problem_of(scenario, seed=0):
    return Simulation(scenario, seed).problem


def test_a_batch_scores_each_point_in_its_own_environment():
    scenario = mpb(budget=25, events__drift__every=10)
    _, values = fed(scenario, np.full((25, 5), 50.0))
    expected = [env.values([50] * 5)[0] for env in dyntest.environments(scenario)]
    assert len(set(expected)) == 3
    assert values.tolist() == np.repeat(expected, [10, 10, 5]).tolist()


@given(st.lists(st.integers(0, 3000), min_size=1, max_size=4), st.integers(7, 900), st.sampled_from([0, 2]))
def test_batches_equal_single_calls(sizes, period, noise):
    scenario = mpb(budget=sum(sizes) + 1, events__drift__every=period, noise=noise)
    points = random_points(scenario)
    batched, single = Simulation(scenario, 0), Simulation(scenario, 0)
    values = np.concatenate([batched.problem.evaluate_many(rows) for rows in np.split(points, np.cumsum(sizes))])
    assert values.tolist() == [single.problem.evaluate(point) for point in points]
    assert batched.record() == single.record()


@pytest.mark.parametrize("point", [[21], (21.0,), np.array([21], "f4"), np.array([21, 0])[::2], range(21, 22)])
def test_any_sequence_of_numbers_is_a_point(point):
    value = problem_of(line(PEAK, budget=1))(point)
    assert value == 48 and type(value) is float


class Individual(list):
    """As DEAP makes them."""


class Backwards(list):
    def __iter__(self):
        return reversed(self)


@pytest.mark.parametrize(
    "form",
    [
        *(list, tuple, Individual, np.array, np.ma.array, collections.namedtuple("Point", "a b c d e")._make),
        lambda x: Backwards(x[::-1]),
        lambda x: list(np.array(x)),
        lambda x: list(np.array(x, "f4")),
        lambda x: [*x[:4], int(x[4])],
        lambda x: array.array("d", x),
        lambda x: np.array(x, ">f8"),
        lambda x: np.array(x, "i8"),
        lambda x: np.array(x[::-1])[::-1],
        lambda x: np.column_stack([x, np.zeros(5)])[:, 0],
    ],
)
def test_every_form_of_a_point_has_the_same_value(form):
    point, problem = [10.0, 20.0, 30.0, 40.0, 55.0], problem_of(mpb())
    expected = problem.evaluate_many([point])[0]  # and after the first tick, a call needs no Python
    assert (problem.evaluate(form(point)), problem.evaluations) == (expected, 2)


@pytest.mark.parametrize("form", [list, tuple, np.array])
@pytest.mark.parametrize("point", [[1.0] * 4, [1.0] * 6, [1.0] * 4 + [math.nan], [[1.0]] * 5, [1.0] * 4 + [None]])
def test_a_bad_point_never_scores_in_the_midst_of_a_run(form, point):
    problem = problem_of(mpb())
    problem.evaluate([1.0] * 5)
    with pytest.raises(dyntest.InvalidPoint, match="Evaluation 2 "):
        problem.evaluate(form(point))
    assert problem.evaluations == 1


@pytest.mark.parametrize("point", [[math.nan], [math.inf], [1, 2], [], 3.0, None, ["x"], [None]])
def test_a_bad_point_never_scores(point):
    problem = problem_of(line(PEAK, budget=5))
    for evaluate, argument in ((problem.evaluate, point), (problem.evaluate_many, [point])):
        with pytest.raises(dyntest.InvalidPoint, match="Evaluation 1 "):
            evaluate(argument)
    assert problem.evaluations == 0


@pytest.mark.parametrize(
    "landscape", [{"shape": "cone"}, {"shape": "inverse"}, {"shape": "gaussian"}, {"kind": "gmpb"}]
)
@pytest.mark.parametrize("far", [4e80, -1e300])
def test_a_huge_point_is_counted_and_leaves_no_nan(landscape, far):
    run, values = fed(mpb(budget=4, landscape=landscape, events__drift__every=2), np.full((4, 5), far))
    assert run.metrics["out_of_bounds"] == 4
    assert np.isfinite([*values, *(value for value in run.metrics.values() if value is not None)]).all()


def careless(problem, rng):
    while True:
        with contextlib.suppress(Exception):
            problem.evaluate_many(np.zeros((7, 1)))


def test_the_end_of_the_budget_cannot_be_swallowed():
    assert dyntest.simulate(careless, line(PEAK, budget=10)).evaluations == 10


@pytest.mark.parametrize(
    ("action", "error"),
    [(lambda world, rng: 1 / 0, ZeroDivisionError), (lambda world, rng: (_ for _ in ()), dyntest.InputError)],
)
def test_a_faulty_event_cannot_be_swallowed(action, error):
    with pytest.raises(error):
        dyntest.simulate(careless, line(PEAK, budget=10, events={"python": {"at": 5, "action": action}}))


def test_an_optimizers_numpy_settings_and_the_worlds_do_not_meet():
    def strict(problem, rng):
        with np.errstate(all="raise"):
            problem.evaluate_many(np.zeros((10, 1)))
            assert np.geterr()["divide"] == "raise"

    events = {"python": {"at": 5, "action": lambda world, rng: np.ones(1) / 0}}
    assert len(dyntest.simulate(strict, line(PEAK, budget=10, events=events)).record.environments) == 2


def test_returning_early_points_to_the_restart_adapter():
    with pytest.raises(dyntest.StoppedEarly, match=r"1 of 10 evaluations.*restarting"):
        dyntest.simulate(lambda problem, rng: problem([0]), line(PEAK, budget=10))


def test_only_an_announced_change_shows_and_only_once():
    events = {"told": reshaping(1, announced=True), "untold": reshaping(3)}
    problem, seen = problem_of(line(PEAK, budget=5, events=events, announced=True)), []
    for _ in range(5):
        problem([0])
        seen.append(problem.changed())
    assert problem.announced and seen == [True, False, False, False, False]


def test_noise_and_offset_reach_the_optimizer_and_not_the_error():
    run, values = fed(line(PEAK, budget=10_000, noise=2, offset=-100), np.full((10_000, 1), 21.0))
    assert (values.mean(), values.std()) == pytest.approx((-52, 2), abs=0.06)
    assert len(set(values)) == 10_000 and run.metrics["offline_error"] == 2


@pytest.mark.parametrize(("first", "hints"), [(0, 0), (100, 1)])
def test_a_maximizer_that_a_change_strands_is_not_taken_for_a_minimizer(first, hints):
    scenario = line((0, 50, 2), budget=400, events={"away": reshaping(200, centers=[[100]])})
    assert len(fed(scenario, [[first]] * 200 + [[0]] * 200)[0].hints) == hints


@pytest.mark.parametrize(("noise", "place", "hints"), [(0, 90, 1), (1, 90, 0), (1, 100, 1), (500, 100, 0)])
def test_under_noise_only_the_very_worst_points_suggest_a_minimizer(noise, place, hints):
    assert len(fed(line((0, 50, 2), budget=200, noise=noise), [[place]] * 200)[0].hints) == hints


def test_minimized_negates_on_the_same_clock():
    problem = problem_of(line(PEAK, budget=5))
    assert (problem.minimized([21]), problem.minimized.evaluate_many([[20]])[0], problem.evaluations) == (-48, -50, 2)


def test_a_problem_shows_nothing_but_its_public_face():
    public = {name for name in dir(problem_of(mpb())) if not name.startswith("_")}
    assert public == {
        *("dimension", "lower", "upper", "budget", "evaluations", "announced", "minimized"),
        *("evaluate", "evaluate_many", "evaluate_until_change", "changed", "report_change", "note"),
    }


def test_memory_does_not_grow_with_the_evaluations():
    def peak_bytes(budget):
        scenario = mpb(budget=budget, events__drift__every=budget // 10, noise=1)
        tracemalloc.start()
        dyntest.simulate("random", scenario)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    dyntest.simulate("random", mpb(budget=6000))
    assert peak_bytes(500_000) < 1.2 * peak_bytes(50_000)


def until_change(problem, points):
    return problem.evaluate_until_change(points)


@pytest.mark.parametrize("layout", ["C", "F"])
@pytest.mark.parametrize("call", [until_change, dyntest.compiled(until_change)])
def test_a_batch_can_stop_at_an_announced_change_and_at_no_other(call, layout):
    told, silent = (problem_of(mpb(budget=50, events__drift__every=10, announced=each)) for each in (True, False))
    points = np.array(random_points(mpb(budget=7)), order=layout)
    assert [len(call(told, points)) for _ in range(3)] == [7, 3, 0]
    assert (told.evaluations, told.changed()) == (10, True)
    assert [len(call(silent, points)) for _ in range(2)] == [7, 7]
    assert call(told.minimized, points[:3]).tolist() == (-silent.evaluate_many(points[:3])).tolist()


@pytest.mark.parametrize(("own", "form"), [(False, np.array), (False, list), (True, list)])
def test_threads_get_their_own_values_and_share_one_budget(own, form):
    landscape = {"kind": "python", "build": lambda rng: lambda x: x[0]} if own else {}
    scenario = dyntest.load_scenario({"dimension": 5, "budget": 30_000, "landscape": landscape})
    points, wrong, counts = random_points(mpb(budget=4)) * [[1], [1], [1], [9]], [], [0] * 4

    def island(problem, index, truth):
        with contextlib.suppress(dyntest.BudgetExhausted):
            while True:
                value = problem.evaluate(form(points[index])) if index else problem.evaluate_many(points[:1])[0]
                wrong.extend([value] if value != truth else [])
                counts[index] += 1

    def islands(problem, rng):
        with ThreadPoolExecutor(4) as threads:
            list(threads.map(island, [problem] * 4, range(4), problem.evaluate_many(points).tolist()))

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        dyntest.simulate(islands, scenario)
    finally:
        sys.setswitchinterval(interval)
    assert (wrong, sum(counts)) == ([], 29_996)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:This process")
def test_a_forked_process_cannot_evaluate():
    def forking(problem, rng):
        problem.evaluate(problem.lower)
        if (child := os.fork()) == 0:
            try:
                problem.evaluate(problem.lower)
            except RuntimeError as error:
                os._exit(7 * ("another process" in str(error)))
            os._exit(0)
        assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == 7
        problem.evaluate(problem.lower)

    assert dyntest.simulate(forking, mpb(budget=2)).evaluations == 2


@pytest.mark.parametrize("shape", [(20, 5), (5, 5), (1, 5), (5, 1)])
def test_rows_given_as_a_point_are_sent_to_evaluate_many(shape):
    with pytest.raises(dyntest.InvalidPoint, match=r"shape \(.*evaluate_many"):
        problem_of(mpb()).evaluate(np.zeros(shape))
