"""The verdict rules and the adding of runs, on made-up runs."""

import math
from collections import Counter

import numpy as np
import pytest
from scipy import stats

from dyntest.experiment.results import RunResult
from dyntest.experiment.samples.matching import Match
from dyntest.experiment.samples.sample import Sample
from dyntest.gate.adding_runs import look_sizes, settle
from dyntest.gate.config import Settings
from dyntest.gate.judging import Look, judge_measure
from dyntest.gate.loss import estimate_loss
from dyntest.gate.rules import Tolerance
from dyntest.measures import MEASURES

ERROR, RECALL = MEASURES["offline_error"], MEASURES["detection_recall"]
NOISE = 0.29 / math.sqrt(2)


def runs_of(values, key="offline_error"):
    rows = [value if isinstance(value, dict | None) else {key: float(value)} for value in values]
    return {
        seed: RunResult("a", "s", seed, "crashed" if row is None else "ok", metrics=row or {})
        for seed, row in enumerate(rows)
    }


def judge(old, new, key="offline_error", others=0, **settings):
    """The new runs are handed over as they are asked for. `others` is a number of further cases in the same gate."""
    unmade = runs_of(new, key)
    before = Sample("a", "s", {"events": {"e": {}}}, range(len(old)), {}, {}, runs_of(old, key))
    after = Sample("a", "s", before.world, before.seeds, {}, {})

    def fill(requests):
        after.runs.update({seed: unmade[seed] for sample, seed in requests if sample is after})

    matches = [Match(after, before, before.seeds), *[Match(before, before, before.seeds) for _ in range(others)]]
    return settle(matches, Settings(**settings), fill)[0]


def noisy(factor, size=100, seed=0, noise=NOISE):
    rng = np.random.default_rng(seed)
    landscapes = rng.lognormal(0, 0.3, size)
    return landscapes * rng.lognormal(0, noise, size), factor * landscapes * rng.lognormal(0, noise, size)


def test_a_ratio_is_scipys_paired_t_test_on_logarithms():
    old, new = noisy(1.2, 30)
    loss = estimate_loss(old, new, ERROR, margin=1e-9, tail=0.025)
    test = stats.ttest_rel(np.log(new), np.log(old))
    assert loss.size == pytest.approx(stats.gmean(new) / stats.gmean(old) - 1)
    assert loss.p_worse == pytest.approx(test.pvalue / 2)
    assert loss.least == pytest.approx(math.expm1(test.confidence_interval().low))
    assert loss.most >= math.expm1(test.confidence_interval().high) - 1e-12


def test_a_share_is_a_difference_and_a_fall_is_a_loss():
    old, new = [0.9, 0.8, 1.0, 0.7], [0.8, 0.8, 0.7, 0.5]
    loss = estimate_loss(old, new, RECALL, margin=1e-9, tail=0.025)
    assert loss[:3] == pytest.approx((0.15, *stats.ttest_rel(old, new).confidence_interval()))


def test_looks_grow_by_half_and_end_at_the_limit():
    assert look_sizes(200) == [13, 20, 30, 45, 68, 102, 153, 200]
    assert look_sizes(32) == [13, 20, 32]
    assert look_sizes(3) == [3]


def test_error_rates_on_runs_as_noisy_as_real_ones():
    same = Counter(judge(*noisy(1.0, 200, seed)).verdict for seed in range(100))
    worse = Counter(judge(*noisy(1.1, 200, seed)).verdict for seed in range(100))
    assert same["regressed"] <= 2 and same["inconclusive"] <= 2
    assert worse["regressed"] >= 90


@pytest.mark.parametrize(
    ("factor", "noise", "verdict"),
    [(1.03, 0.001, "pass"), (1.07, 0.001, "regressed"), (0.6, NOISE, "improved"), (1.07, 1.5, "inconclusive")],
)
def test_a_regression_needs_size_and_significance(factor, noise, verdict):
    assert judge(*noisy(factor, noise=noise)).verdict == verdict


def with_climbing(errors, factor, seed):
    """A part of the error that has little luck in it."""
    steady = factor * np.random.default_rng(seed).lognormal(0, 0.07, len(errors))
    return [{"offline_error": error, "error_climbing": 0.3 * part} for error, part in zip(errors, steady)]


def count_regressed(factor, climbing, others, checks=40):
    pairs = (noisy(factor, 100, seed) for seed in range(checks))
    sides = ((with_climbing(old, 1, 0), with_climbing(new, climbing, 1)) for old, new in pairs)
    return sum(judge(*side, others=others).verdict == "regressed" for side in sides)


def test_a_case_with_a_worse_part_is_judged_as_if_it_were_alone():
    alone = count_regressed(1.1, 1.2, others=0)
    assert count_regressed(1.1, 1.2, others=25) == alone >= count_regressed(1.1, 1.0, others=25) + 8


def test_a_worse_part_alone_is_no_regression_but_gets_all_runs():
    assert count_regressed(1.0, 1.2, others=3, checks=100) <= 1
    old, new = noisy(1.0, noise=0.01)
    same, traded = (judge(with_climbing(old, 1, 0), with_climbing(new, factor, 1)) for factor in (1.0, 1.2))
    assert (same.verdict, same.runs, traded.verdict, traded.runs) == ("pass", 30, "pass", 100)


def test_runs_are_added_only_while_the_answer_is_open():
    assert judge(*noisy(3.0)).runs == 13
    assert judge(*noisy(1.0, noise=0.01)).runs == 30
    assert judge(*noisy(1.0, noise=1.5)).runs == 100


def test_unchanged_needs_as_many_runs_as_a_pass():
    old, new = noisy(1.0, 10, noise=0.001)
    assert (judge(old, old).verdict, judge(old, new).verdict) == ("unchanged", "pass")
    assert judge(old[:9], old[:9]).verdict == judge(old[:9], new[:9]).verdict == "inconclusive"
    assert judge([None, *old[1:]], [None, *old[1:]]).verdict == "inconclusive"


def test_unchanged_takes_as_many_runs_as_the_quickest_pass_and_says_what_it_rules_out():
    old, new = noisy(1.0, noise=0.001)
    same, passed = judge(old, old), judge(old, new)
    assert (same.verdict, passed.verdict, same.runs) == ("unchanged", "pass", passed.runs)
    assert stats.binom.pmf(0, same.runs, same.seeds_changed_at_most) == pytest.approx(0.05)
    assert judge(old, [*old[:29], None, *old[30:]]).verdict == "regressed"


def test_more_cases_ask_for_more_evidence():
    alone, among = (judge(*noisy(1.5, 12), others=others).checks[0].loss.p_worse for others in (0, 9))
    assert among == pytest.approx(10 * alone * 1.4 / 1.3)  # the error's parts add 0.1 to the weight of a case


@pytest.mark.parametrize("size", [1, 2, 3, 4])
def test_a_few_seeds_at_twice_the_error_are_no_pass(size):
    old, _ = noisy(1.0, size)
    assert judge(old, 2 * old).verdict == "inconclusive"


def test_a_few_seeds_that_look_alike_are_no_pass_either():
    assert judge(*noisy(1.0, 9, noise=0.001)).verdict == "inconclusive"


def test_errors_of_zero():
    zeros, dust = np.zeros(30), np.random.default_rng(0).uniform(0, 1e-10, 30)
    assert judge(zeros, zeros).verdict == "unchanged"
    assert judge(zeros, dust).verdict == "pass"
    assert judge(zeros, zeros + 0.01).verdict == "regressed"
    assert judge(zeros + 0.01, zeros).verdict == "improved"


def test_ties():
    ones, key = [1.0] * 40, "detection_recall"
    assert judge(ones, [0.99, *ones[1:]], key).verdict == "pass"
    assert judge(ones, [0.9] * 40, key).verdict == "regressed"


def test_one_wild_run_neither_fails_nor_passes_nor_hides_a_regression():
    old, new = noisy(1.0, noise=0.02)
    assert judge(old, [1e3, *new[1:]]).verdict == "inconclusive"
    assert judge([1e6, *old[1:]], 2 * new).verdict == "regressed"


def test_heavy_tails_raise_no_false_alarm():
    rng = np.random.default_rng(0)
    verdicts = Counter(judge(*np.abs(rng.standard_cauchy((2, 40)))).verdict for _ in range(100))
    assert verdicts["regressed"] <= 1


def test_only_a_new_crash_is_a_regression():
    old, new = map(list, noisy(1.0, 30, noise=0.01))
    assert judge(old, [None, *new[1:]]).checks[0].kind == "crash"
    assert judge([None, *old[1:]], [None, *new[1:]]).verdict == "pass"
    assert judge([None] * 30, [None] * 30).verdict == "inconclusive"


def test_silence_is_a_regression_whatever_the_measures():
    talking = [{"offline_error": 1.0, "detection_recall": 0.02, "detection_precision": 1.0}] * 20
    assert judge(talking, [1.0] * 20, measures=["offline_error"]).verdict == "regressed"
    assert judge([1.0] * 20, talking).verdict == "pass"


def test_a_run_that_never_reports_has_no_recall():
    talking = {"offline_error": 1.0, "detection_recall": 1.0, "detection_precision": 1.0}
    case = judge([talking] * 60, [talking, 1.0] * 30)
    assert [check.measure for check in case.checks if check.verdict == "regressed"] == ["detection_recall"]


def test_a_measure_that_applies_nowhere_or_vanishes_is_no_pass():
    assert judge(*noisy(1.0, 20), measures=["peak_ratio"]).verdict == "incomparable"
    both = [{"offline_error": 1.0, "peak_ratio": 0.5}] * 20
    assert judge(both, [1.01] * 20).verdict == "inconclusive"


@pytest.mark.parametrize("level", [0, -50, 1e6, np.random.default_rng(1).normal(0, 1e3, 100)], ids=range(4))
@pytest.mark.parametrize("unit", [1e-3, 1e3])
def test_without_an_optimum_neither_a_constant_nor_a_unit_changes_the_verdict(level, unit):
    def verdict(old, new):
        return judge(level - unit * old, level - unit * new, "offline_performance").verdict

    old, new = noisy(1.0)
    assert verdict(old, new) == "pass"
    assert verdict(old, 1.5 * new) == verdict(old, np.full(100, 30.0)) == "regressed"
    assert verdict(old, 0.5 * new) == "improved"
    assert not verdict(old, np.where(np.arange(100) % 20, new, 100.0)).is_fine


def test_values_that_an_older_baseline_has_rounded_away_are_no_evidence():
    old, new = (1e6 + 4 - errors for errors in noisy(1.0))
    sides = [float(f"{value:.6g}") for value in old], new - 1
    pairs = list(zip(*(runs_of(side, "offline_performance").values() for side in sides)))
    check = judge_measure(pairs, "offline_performance", Tolerance(0.05, 0.2), Look(0.01, 1), identical=False)
    assert check.verdict == "inconclusive" and "digits" in check.reason


def test_a_limit_is_on_the_mean_of_all_runs_even_if_the_first_show_no_change():
    old = [0.1] * 40 + [2.0] * 60
    assert judge(old, old, limits=["offline_error <= 1"]).verdict == "regressed"
    assert judge(old, old, limits=["offline_error <= 2"]).verdict == "unchanged"
    assert judge(old, old, limits=["offline_error <= 1 on another"]).runs == 30


@pytest.mark.parametrize(
    ("limit", "usual", "rare", "verdict"),
    [
        ("out_of_bounds <= 0", 0, 1, "regressed"),
        ("recovery_time <= 50", 10, 5_000, "regressed"),
        ("peak_ratio >= 0.99", 1, 0, "regressed"),
        ("all_peaks_ratio >= 0.01", 0, 1, "unchanged"),
    ],
)
def test_ties_in_the_first_runs_decide_no_limit(limit, usual, rare, verdict):
    runs = [{"offline_error": 1.0, limit.split()[0]: value} for value in [usual] * 97 + [rare] * 3]
    assert judge(runs, runs, measures=["offline_error"], limits=[limit]).verdict == verdict


def test_a_limit_on_a_share_holds_early_once_chance_cannot_explain_it():
    ones = [1.0] * 200
    assert judge(ones, ones, "peak_ratio", limits=["peak_ratio >= 0.95"]).runs == 102  # 0.95 ** 68 is still 3%


def test_a_limit_on_detection_fails_an_optimizer_that_never_reports():
    for limit in ("detection_recall >= 0.95", "detection_delay <= 100"):
        assert judge(*noisy(1.0, 20, noise=0.01), limits=[limit]).verdict == "regressed"
