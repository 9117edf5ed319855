import ctypes
import functools
import inspect
import itertools
import sys
import time

import numpy as np
import pytest

import dyntest
from dyntest.experiment.progress import Progress
from dyntest.findings.replay import replay
from dyntest.scenario.space import Space
from dyntest.stress import Verdict, quality
from dyntest.stress.proposals import ROUND, explore
from tests.stress.subjects import climber, sampler

SMALL = {"budget": (10, 100), "dimension": (1, 10), "peaks": (1, 10)}
TAME = {"budget": 5_000, "dimension": (2, 5), "peaks": (1, 3), "shapes": "cone", "noise": 0}


def two_bugs(problem, rng):
    """Both end in one line of one library, and each is met with many different numbers."""
    if problem.dimension > 2:
        np.linspace(0, 1, -problem.dimension)
    if problem.lower[0] < 0:
        np.linspace(0, 1, -problem.budget)
    sampler(problem, rng)


def test_each_bug_gives_one_finding_in_its_smallest_world(search):
    report = search(two_bugs, only="contract", examples=40, within=SMALL)
    worlds = sorted((each.scenario.dimension, each.scenario.bounds, each.needs) for each in report.findings)
    assert worlds == [(1, ((-50, 50),), ("box",)), (3, ((0, 100),), ())]
    assert all(not each.scenario.events and each.scenario.budget == 10 for each in report.findings)
    assert (report.examples, report.ending) == (40, "examples")


def test_a_search_repeats_exactly_and_another_seed_differs(search):
    def seen(seed):
        log = []

        def watches(trial):
            log.append((trial.scenario, trial.seed))
            return Verdict(trial.run().metrics["offline_error"] % 1)

        search(sampler, properties=[watches], only="watches", examples=ROUND, seed=seed, within=SMALL)
        return log

    assert seen(1) == seen(1) != seen(2)


def test_hypothesis_climbs_the_score():
    def best(guided):
        totals = []

        def score(choices):
            totals.append(len(choices.unusual))
            return totals[-1] if guided else None

        for seed in range(2):
            explore(Space(), seed, score)
        return np.sort(totals)[-20:].mean()

    assert best(True) > best(False)


def test_a_quality_finding_holds_on_other_seeds_and_is_one_for_all_its_symptoms(search):
    stale = functools.partial(climber, stale=True)
    within = TAME | {"events": ["jump", "drift"], "peaks": 1}
    (finding,) = search(stale, only="quality", examples=25, within=within).findings
    assert (finding.property, finding.needs, len(finding.scenario.events)) == ("recovers", ("changes",), 1)
    assert len(set(finding.seeds)) == 12

    def final_error(optimizer):
        ends = [dyntest.simulate(optimizer, finding.scenario, seed).record.environments[-1] for seed in range(9)]
        return np.median([end.optimum - end.best for end in ends])

    assert final_error(stale) > 1 > final_error(finding.witness)


def test_two_faults_of_quality_give_two_findings(search):
    both = functools.partial(climber, stale=True, floor=-1e5)
    within = TAME | {"events": "jump", "peaks": 1, "bounds": (0, 100), "height": (30, 70)}
    report = search(both, only="quality", examples=40, within=within)
    found = {each.property: each.needs for each in report.findings}
    assert found == {"recovers": ("changes",), "shift-invariant": ("values",)}


def test_bad_luck_is_no_finding(search):
    @quality
    def unlucky(trial):
        assert trial.run().optimizer != "sampler" or trial.seed % 2

    report = search(sampler, properties=[unlucky], only="unlucky", examples=15, seed=3, within=SMALL)
    assert not report.findings and report.runs > report.examples  # it did look into them


def test_shrinking_goes_on_after_a_step_that_held_only_on_its_own_seeds(search):
    seen = []

    @quality
    def treacherous(trial):
        """It needs 3 dimensions, but on the seeds met first it fails in fewer too."""
        if trial.run().optimizer != "sampler":
            return True
        if trial.scenario.dimension >= 3 and len(set(seen)) < 13:
            seen.append(trial.seed)
        return trial.scenario.dimension < 3 and trial.seed not in seen

    within = {"budget": 10, "dimension": (1, 100), "shapes": "cone"}
    report = search(sampler, properties=[treacherous], only="treacherous", examples=30, within=within, until=bool)
    assert report.cases[0].is_smallest and report.cases[0].choices.unusual == {"dimension": 3}


def test_an_impossible_demand_is_excused(search):
    @quality
    def perfect(trial):
        return trial.run().metrics["offline_error"] == 0

    within = SMALL | {"shapes": "cone"}
    assert not search(sampler, properties=[perfect], only="perfect", examples=5, within=within).findings
    del perfect.is_quality
    assert search(sampler, properties=[perfect], only="perfect", examples=5, within=within).findings


def test_the_loss_to_a_rival_is_large(search):
    (finding,) = search(sampler, against=climber, only="matches-rival", examples=12, within=TAME).findings
    ours, theirs = (
        np.mean([dyntest.simulate(each, finding.scenario, seed).metrics["offline_error"] for seed in range(9)])
        for each in (sampler, climber)
    )
    assert ours > 2 * theirs


def test_a_hang_and_a_segfault_are_findings_and_the_search_goes_on(search):
    def fragile(problem, rng):
        while problem.dimension == 1:
            pass
        if problem.dimension == 2:
            ctypes.string_at(0)
        sampler(problem, rng)

    def once_each(finding):
        met.add(finding.property)
        return len(met) == 2

    met = set()
    within = {"budget": 10, "dimension": (1, 2), "peaks": 1, "shapes": "cone", "bounds": (0, 1), "events": None}
    report = search(fragile, only="contract", examples=30, stall=0.2, until=once_each, within=within)
    summaries = {each.property: each.summary for each in report.findings}
    cause = "access violation" if sys.platform == "win32" else "signal 11"
    assert "hangs" in summaries["no-hang"] and cause in summaries["no-crash"] and "fragile" in summaries["no-crash"]


def test_a_run_that_the_deadline_cuts_is_no_hang(search):
    def slow(problem, rng):
        while True:
            time.sleep(0.2)
            problem.evaluate(problem.lower)

    report = search(slow, only="contract", time=0.5, stall=30, within={"budget": 10**6})
    assert (report.findings, report.finished, report.ending) == ([], 0, "time")


def test_an_interrupted_search_saves_what_it_found(search, folder):
    class Impatient(Progress):
        def describe(self, text):
            if text.startswith("Shrinking"):
                raise KeyboardInterrupt

    report = search(two_bugs, only="contract", examples=40, within=SMALL, out="kept", progress=Impatient())
    assert report.ending == "interrupted"
    assert [path.name for path in folder.iterdir()] == ["kept"] and report.findings[0].path.is_file()


def test_an_optimizer_that_never_finishes_ends_the_search(search):
    report = search(lambda problem, rng: 1 / 0, examples=1_000)
    assert (report.ending, len(report.findings)) == ("hopeless", 1)


def test_a_fault_in_a_property_is_the_propertys(search):
    def faulty(trial):
        return trial.run().gauges["missing"]

    with pytest.raises(dyntest.InputError, match=r"faulty raised KeyError.*test_search.py, line"):
        search(sampler, properties=[faulty], only="faulty", examples=5)


def test_a_rival_that_is_steadily_a_little_better_is_caught(search, runner, folder):
    def with_points(share):
        def sampler(problem, rng):
            """The distance to the top falls with the number of distinct points, so the ratio of errors is steady."""
            for seed in itertools.count():
                points = np.random.default_rng(seed).uniform(problem.lower, problem.upper, (100, problem.dimension))
                problem.evaluate_many(points[np.arange(100) % share])

        return sampler

    within = {"budget": 1_000, "dimension": 10, "peaks": (1, 3), "shapes": "cone", "noise": 0, "events": []}
    options = {"only": "matches-rival", "within": within, "examples": 60}
    (finding,) = search(with_points(8), against=with_points(100), **options, until=bool).findings
    assert finding.bar < 1
    assert replay(finding, with_points(8), runner, against=with_points(100)).failed
    assert not replay(finding, with_points(100), runner, against=with_points(100)).failed


def test_a_fixed_step_breaks_scale_invariance(search):
    def fixed_step(problem, rng):
        best, value = problem.lower, -np.inf
        while True:
            brood = best + rng.normal(size=(50, problem.dimension)) * 10 ** rng.uniform(-2, 1.5, (50, 1))
            if (values := problem.evaluate_many(brood.clip(problem.lower, problem.upper))).max() > value:
                best, value = brood.clip(problem.lower, problem.upper)[values.argmax()], values.max()

    within = TAME | {"peaks": 1, "events": [], "bounds": (0, 1e6), "budget": 2_000}
    (finding,) = search(fixed_step, only="scale-invariant", examples=5, within=within).findings
    assert "lengths times" in finding.summary


def test_points_outside_the_box_have_a_line(search):
    (finding,) = search(functools.partial(climber, clips=False), only="in-bounds", examples=9, within=SMALL).findings
    lines, first = inspect.getsourcelines(climber)
    number = next(number for number, line in enumerate(lines, first) if "evaluate_many" in line)
    assert f"subjects.py:{number}." in finding.summary
