"""Each checker, on a run that must break it and on one that must not."""

import functools

import numpy as np
import pytest

from dyntest.optimizers.catalog import DETECTING_WITNESS
from dyntest.properties.contract import CONTRACT
from tests.stress.subjects import climber, sampler

JUMP = {"jump": {"at": 2_000}}


def fails(verdict):
    return verdict is not None and verdict.badness > 1


def divides(problem, rng):
    return 1 / (problem.dimension - 2)


def exits(problem, rng):
    raise SystemExit(0)


def gives_nan(problem, rng):
    problem.evaluate([np.nan, 0])


def spins(problem, rng):
    problem.evaluate(problem.lower)
    while True:
        pass


def returns(problem, rng):
    problem.evaluate(problem.lower)


def unseeded(problem, rng):
    sampler(problem, np.random.default_rng())


@pytest.mark.parametrize(
    ("optimizer", "broken", "words"),
    [
        (divides, "no-crash", "in divides (test_properties.py, line "),
        (exits, "no-crash", "sys.exit(0)"),
        (gives_nan, "valid-points", "not finite"),
        (returns, "uses-budget", "after 1 of 5,000"),
        (functools.partial(climber, clips=False), "in-bounds", "outside the box"),
        (unseeded, "reproducible", "same seed"),
        (climber, None, ""),
    ],
)
def test_a_fault_breaks_its_own_part_of_the_contract_alone(verdict, optimizer, broken, words):
    summaries = {prop.name: each.summary for prop in CONTRACT if fails(each := verdict(prop.name, optimizer))}
    assert list(summaries) == [broken] * bool(broken)
    assert words in summaries.get(broken, "")


def test_a_hang_says_when(verdict):
    assert "after evaluation 1:" in verdict("no-hang", spins, stall=0.1).summary


def test_recovers(verdict):
    assert fails(verdict("recovers", functools.partial(climber, stale=True), events=JUMP))
    assert verdict("recovers", climber, events=JUMP).badness < 0.5
    assert verdict("recovers", functools.partial(climber, stale=True), events={"jump": {"at": 4_900}}) is None
    # It was never down, so it has neither failed to come back nor shown that one can.
    assert 0.5 < verdict("recovers", sampler, events=JUMP, dimension=10).badness <= 1


def test_detects(verdict):
    def reports_once(problem, rng):
        problem.report_change()
        sampler(problem, rng)

    reporter, jumps = functools.partial(climber, reports=True), {"jump": {"every": 1_000}}
    assert verdict("detects", reporter, events=jumps).badness == 0
    assert fails(flood := verdict("detects", reporter, noise=1)) and flood.kind == "floods"
    assert "misses 4 of 4" in verdict("detects", reports_once, events=jumps).summary
    assert verdict("detects", climber, events=jumps) is None  # it makes no claims at all
    assert not fails(verdict("detects", reports_once, events=jumps, announced=True))


def test_a_detector_that_is_blind_only_here_is_not_taken_for_one_that_never_reports(verdict):
    def coarse(problem, rng):
        value = problem.evaluate(problem.lower)
        while True:
            if abs(value - (value := problem.evaluate_many([problem.lower] * 100)[-1])) > 1:
                problem.report_change()

    small = {"drift": {"every": 1_000, "shift": 0.01, "height_severity": 0, "width_severity": 0}}
    assert fails(verdict("detects", coarse, events=small))


@pytest.mark.parametrize("noise", [0, 0.01, 10])
def test_the_witness_for_detects_keeps_it(verdict, noise):
    assert verdict("detects", DETECTING_WITNESS, noise=noise, events={"jump": {"every": 1_000}}).badness <= 0.5


def test_beats_random(verdict):
    def minimizes(problem, rng):
        climber(problem.minimized, rng)

    assert verdict("beats-random", climber, dimension=5).badness < 0.5
    assert fails(worse := verdict("beats-random", minimizes, dimension=5)) and "problem.minimized" in worse.summary


def test_a_maximizer_that_is_stuck_in_one_world_is_not_told_that_it_minimizes(verdict):
    def stuck_in_five_dimensions(problem, rng):
        while problem.dimension == 5:
            problem.evaluate(problem.upper)
        climber(problem, rng)

    worse = verdict("beats-random", stuck_in_five_dimensions, dimension=5)
    assert fails(worse) and "minimiz" not in worse.summary


def test_shift_invariant(verdict):
    def near_the_origin(problem, rng):
        while True:
            problem.evaluate_many(rng.uniform(0, 100, (200, problem.dimension)))

    from_zero = functools.partial(climber, floor=0.0)
    gentle = {"count": 1, "width": 0.1, "height": [30, 70]}
    assert "1,000 is added" in verdict("shift-invariant", from_zero, offset=-1000, landscape=gentle).summary
    assert fails(verdict("shift-invariant", from_zero, landscape=gentle | {"height": [-70, -30]}, dimension=10))
    assert fails(verdict("shift-invariant", near_the_origin, bounds=[1000, 1100]))
    assert verdict("shift-invariant", climber, bounds=[1000, 1100], offset=-1000).badness <= 0.5
    assert verdict("shift-invariant", climber) is None


def test_matches_rival(verdict):
    assert fails(verdict("matches-rival", sampler, climber, dimension=5))
    assert not fails(verdict("matches-rival", climber, sampler, dimension=5))
    assert verdict("matches-rival", sampler, returns) is None
