"""Rankings, against SciPy and hand calculations."""

import itertools
import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import dyntest
from dyntest.compare.ranking import holm, rank
from dyntest.compare.signed_rank import signed_ranks, two_sided_p
from dyntest.experiment.results import Results, RunResult
from dyntest.experiment.results_file import save_results
from dyntest.measures import MEASURES

ERROR = MEASURES["offline_error"]


def results_of(table, key="offline_error"):
    """From values by scenario and optimizer. `None` is a crash."""
    runs = [
        RunResult(name, scenario, seed, "crashed" if value is None else "ok", metrics={key: value})
        for scenario, columns in table.items()
        for name, values in columns.items()
        for seed, value in enumerate(values)
    ]
    worlds = dict.fromkeys(table, dyntest.load_scenario("mpb").to_data())
    return Results(runs, {run.optimizer: {} for run in runs}, worlds, range(runs[-1].seed + 1))


@pytest.fixture
def table():
    rng = np.random.default_rng(1)
    means = {"s1": (1, 2, 2.05), "s2": (1, 3, 2), "s3": (2, 1, 3), "s4": (1, 2, 3)}
    return {
        name: {who: list(rng.normal(mean, 0.3, 15)) for who, mean in zip("abc", row)} for name, row in means.items()
    }


def test_holm_by_hand():
    assert holm([0.01, 0.04, 0.03, 0.005, 0.9]) == pytest.approx([0.04, 0.09, 0.09, 0.025, 0.9])


def test_the_statistics_are_scipys(table):
    ranking = rank(results_of(table), ERROR)
    for ranked in ranking.scenarios:
        columns, pairs = table[ranked.scenario], list(itertools.combinations("abc", 2))
        p_values = [stats.wilcoxon(columns[one], columns[other]).pvalue for one, other in pairs]
        assert [ranked.tests[pair].p_holm for pair in pairs] == pytest.approx(holm(p_values))
        assert ranked.tests["a", "c"].a12 == pytest.approx(np.mean(np.less.outer(columns["a"], columns["c"])))
        losing = stats.wilcoxon(columns["b"], columns["c"], alternative="greater").statistic
        assert ranked.tests["b", "c"].rank_biserial == pytest.approx(1 - 2 * losing / 120)
        assert ranked.entries[0].estimate.standard_error == pytest.approx(
            stats.sem(columns[ranked.entries[0].optimizer])
        )
    means = [[np.mean(columns[who]) for columns in table.values()] for who in "abc"]
    assert ranking.friedman == pytest.approx(tuple(stats.friedmanchisquare(*means)))
    assert ranking.standings[0] == ("a", 1.25, 7, 0, 1)
    assert ranking.scenarios[0].tests["b", "c"].result == "tie"


def test_higher_is_better_for_a_share(table):
    assert rank(results_of(table, "peak_ratio"), MEASURES["peak_ratio"]).standings[-1].optimizer == "a"


def test_all_ties():
    ranking = rank(results_of(dict.fromkeys("st", dict.fromkeys("abc", [0.0] * 6))), ERROR)
    assert ranking.friedman is None and {standing[1:] for standing in ranking.standings} == {(2.0, 0, 4, 0)}


def test_crashing_on_hard_seeds_is_no_way_to_win():
    ranking = rank(results_of({"s": {"quitter": [0.1, *[None] * 11], "steady": list(range(1, 13))}}), ERROR)
    assert ranking.standings[0] == ("steady", 1, 1, 0, 0) and ranking.failed == 11


def test_every_format_of_a_file(table, cli):
    odd = {scenario: {f"{who}_|%": values for who, values in columns.items()} for scenario, columns in table.items()}
    save_results(results_of(odd), Path("r.jsonl"))
    text, data, markdown, latex = (
        cli("compare", "r.jsonl", "--format", format).out for format in ("text", "json", "markdown", "latex")
    )
    assert "7/0/1" in text and "Friedman" in text and max(map(len, text.splitlines())) <= 80
    assert json.loads(data)["ranking"][0] == {"optimizer": "a_|%", "mean_rank": 1.25, "wins": 7, "ties": 0, "losses": 1}
    assert markdown.startswith(r"| scenario | a\_\|% |") and r"a\_\textbar{}\%" in latex
    assert len(json.loads(cli("compare", "r.jsonl", "-s", "S1", "--format", "json").out)["means"]) == 3


def test_an_optimizer_beside_a_file_runs_on_its_scenarios_and_seeds(project, cli, jobs):
    cli("check", "--update", "--against", "old.jsonl", "--runs", 8, "--seed", 5)
    jobs.clear()
    status, out, _ = cli("compare", "old.jsonl", "mine.py:climb,patience=200", "--format", "json")
    assert status == 0 and [job.seed for job in jobs] == list(range(5, 13))
    first = json.loads(out)["ranking"][0]
    assert (first["optimizer"], first["wins"]) == ("mine.py:climb", 1)


def test_files_of_two_versions_are_told_apart_and_those_of_two_worlds_refused(project, cli):
    for name, budget in {"a": 900, "b": 900, "c": 800}.items():
        cli("check", "--update", "--against", f"{name}.jsonl", "--runs", 2, "--set", f"budget={budget}")
    assert "mine.py:climb (b.jsonl)" in cli("compare", "a.jsonl", "b.jsonl").out
    status, _, err = cli("compare", "a.jsonl", "c.jsonl")
    assert status == 2 and "budget was" in err


@pytest.mark.parametrize(
    "arguments", [["random"], ["random", "mqso", "--alpha", 2], ["random", "mqso", "--runs", 0], ["gone.jsonl"]]
)
def test_bad_usage(cli, arguments):
    assert cli("compare", *arguments).status == 2


def test_21_wins_to_10_of_one_size_are_a_tie():
    test = rank(results_of({"s": {"a": [0.2] * 21 + [0.4] * 10, "b": [0.3] * 31}}), ERROR).scenarios[0].tests["a", "b"]
    assert (test.p_value, test.result) == (pytest.approx(stats.binomtest(21, 31).pvalue), "tie")


@given(st.lists(st.sampled_from([-np.inf, -3, -2, -1, 0, 1, 2, 3, 7]), max_size=11))
def test_the_p_value_with_ties_counts_all_ways_to_give_the_signs(gains):
    ranks = signed_ranks(np.array(gains, float))
    assert list(np.abs(ranks)) == list(stats.rankdata([abs(gain) for gain in gains if gain]))
    sums = [abs(np.dot(signs, ranks)) for signs in itertools.product([-1, 1], repeat=len(ranks))]
    assert two_sided_p(ranks) == pytest.approx(np.mean(np.array(sums) >= abs(ranks.sum())))


def test_the_p_value_does_not_jump_where_the_approximation_begins():
    ranks = signed_ranks(np.random.default_rng(0).normal(0.1, 1, 500).round(1) + 0.05)
    assert two_sided_p(ranks) == pytest.approx(two_sided_p(np.append(ranks, 0.0)), rel=0.03)


def test_against_puts_one_optimizer_first_and_marks_the_others_against_it(cli):
    seeds = np.arange(8.0)
    save_results(results_of({"s": {"good": seeds + 1, "mine": seeds + 2, "poor": seeds + 3}}), Path("r.jsonl"))
    markdown = cli("compare", "r.jsonl", "--against", "mine", "--format", "markdown").out
    header, _, row, tallies, ranks = markdown.splitlines()[:5]
    assert header == "| scenario | mine | good | poor |"
    assert row == "| s | 5.50 ±0.87 | **4.50** ±0.87 (+) | 6.50 ±0.87 (-) |"
    assert (tallies, ranks) == ("| win/tie/loss | 1/0/1 | 2/0/0 | 0/0/2 |", "| mean rank | 2.00 | 1.00 | 3.00 |")
    lines = [line.split() for line in cli("compare", "r.jsonl", "--against", "mine").out.splitlines()]
    assert [line[5:6] for line in lines[2:5]] == [["win"], [], ["loss"]]
    status, _, err = cli("compare", "r.jsonl", "--against", "mien")
    assert status == 2 and "Did you mean 'mine'?" in err


@pytest.mark.parametrize(("optimizers", "needed"), [(2, 6), (3, 7), (5, 9)])
def test_it_says_when_the_runs_are_too_few_for_any_win(cli, optimizers, needed):
    for runs in (needed - 1, needed):
        results = results_of({"s": {f"o{n}": n + np.arange(runs) / 10 for n in range(optimizers)}})
        save_results(results, Path(f"{runs}.jsonl"))
        data = json.loads(cli("compare", f"{runs}.jsonl", "--format", "json").out)
        assert bool(data["ranking"][0]["wins"]) == (runs == needed)
        assert (f"It takes at least {needed}." in "".join(data.get("warnings", []))) == (runs < needed)
