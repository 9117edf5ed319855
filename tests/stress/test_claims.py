"""What a user or an adapter says of an optimizer, and what the search does about a slow one."""

import json
from types import SimpleNamespace

import pytest

import dyntest
from dyntest.scenario.space import Space
from dyntest.strategies.choices import Choices
from dyntest.stress.budgets import affordable_budget
from dyntest.stress.search import Report
from dyntest.usercode.claims import claimed_space

FLYER = """
import dyntest, time
@dyntest.within(dimension=(2, 3), noise=0, budget=(10, 100))
def flyer(problem, rng):
    while True:
        problem(problem.upper + rng.random(problem.dimension) * abs(problem.upper - problem.lower))
def slow(problem, rng):
    while True:
        time.sleep(0.02)
        problem(rng.uniform(problem.lower, problem.upper))
"""
SEARCH = "stress", "mine.py:flyer", "--only", "contract", "--examples", 3, "--seed", 1


@pytest.fixture
def project(folder):
    (folder / "mine.py").write_text(FLYER)
    return lambda table: (folder / "pyproject.toml").write_text(f"[tool.dyntest]\n{table}")


def test_the_command_line_wins_over_the_table_and_that_over_the_optimizer(project):
    project("within = { Noise = 1, peaks = 7 }")
    optimizer = SimpleNamespace(about=SimpleNamespace(claims={"dimension": (2, 3), "noise": 0, "peaks": 1}))
    space = claimed_space(optimizer, {"PEAKS": 9})
    assert (space.dimension, space.noise, space.peaks) == ((2, 3), 1, (9, 9))


def test_a_cubic_space_has_no_unequal_box():
    for cubic in (False, True):
        scenario = Choices(Space(cubic=cubic, dimension=2, shapes="cone"), lambda _, ladder: ladder[-1]).scenario
        assert (len(set(scenario.bounds)) == 1) == cubic == Space(cubic=True).admits(scenario)


def test_an_accepted_property_is_counted_but_does_not_decide(project, cli, folder):
    project('accept = "in-bounds"')
    status, out, _ = cli(*SEARCH)
    assert status == 0 and "Accepted: in-bounds, broken in 3 of 3 scenarios." in out
    assert not (folder / "reports").exists()
    assert cli(*SEARCH, "--accept", "none", "--first").status == 1
    assert [cli("replay", "reports/findings", *more).status for more in ((), ("--accept", "no-hang"))] == [0, 1]


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ('accept = ["in-bound"]', "Did you mean 'in-bounds'"),
        ("accept = 3", "not a list"),
        ("within = 3", "not a table"),
        ("within = { dimenson = 3 }", "Did you mean 'dimension'"),
    ],
)
def test_a_wrong_table_is_explained(project, cli, table, words):
    project(table)
    status, _, err = cli(*SEARCH)
    assert status == 2 and "pyproject.toml" in err and words in " ".join(err.split())


def test_a_run_outside_the_claims_says_so(project, runner):
    scenarios = [dyntest.load_scenario("mpb", {"budget": 20, "dimension": d, "name": f"in{d}"}) for d in (3, 4)]
    inside, outside = (run.hints for run in dyntest.run("mine.py:flyer", scenarios, 1, jobs=1).runs)
    assert not inside and "outside what it claims to handle (dimension=[2,3])" in outside[0]


@pytest.mark.parametrize(("cost", "budget"), [(1e-5, 20_000), (0.00025, 5_000), (0.002, 1_000), (0.01, 100), (1, 10)])
@pytest.mark.parametrize("start", [0.4, 2.7])
def test_budgets_fit_the_speed_whatever_a_start_costs(start, cost, budget):
    def run(subject, scenario, seed):
        return SimpleNamespace(status="ok", seconds=start + 3 * (seed == 0) + cost * scenario.budget)

    assert affordable_budget(SimpleNamespace(subject=None, run=run), Space(), 60) == budget


@pytest.mark.parametrize(
    ("facts", "has_verdict"),
    [
        ({"finished": 4}, False),
        ({"finished": 4, "ending": "examples"}, True),
        ({"finished": 30, "fitted_budget": 100}, True),
        ({"finished": 30, "fitted_budget": 100, "checks_quality": True}, False),
    ],
)
def test_too_little_gives_no_verdict(facts, has_verdict):
    assert Report("mine", 1, judged={"in-bounds": 4}, **facts).has_verdict == has_verdict


def test_a_slow_optimizer_is_not_passed(project, cli):
    status, out, _ = cli("stress", "mine.py:slow", "--time", 2, "--stall", 5, "--seed", 1, "--format", "json")
    assert status == 3 and not json.loads(out)["has_verdict"]
