"""Nothing is passed over in silence: runs that are not in the means, signs of a fault, and options."""

import json

import numpy as np
import pytest

from dyntest.simulation.hints import MINIMIZES
from tests.report import story

PAIR = {"one": "random", "other": "random"}
CALM = story.SCENARIO | {"events": {}}  # the same on every seed
FORMATS = ["text", "markdown", "html", "latex", "json", "csv"]
OUTPUTS = [["--format", each] for each in FORMATS]
OUTPUTS += [[*each, "--table", "competition"] for each in OUTPUTS if "json" not in each]


def fail(results):
    run = results.runs[0]
    run.status, run.metrics = "crashed", dict.fromkeys(run.metrics)


def fixed_seed(problem, rng):
    own = np.random.default_rng(42)
    while True:
        problem.evaluate(own.uniform(problem.lower, problem.upper))


@pytest.mark.parametrize("options", OUTPUTS, ids=" ".join)
def test_every_format_tells_what_is_wrong_with_the_runs(cli, store, folder, options):
    store({"one": "random", "fixed": fixed_seed, "last": "random"}, CALM, edit=fail)
    (file := folder / "results.jsonl").write_bytes(file.read_bytes()[:-40])
    status, out, error = cli("report", file, *options)
    told = " ".join((error if "csv" in options else out).split())
    assert status == 0
    assert all(words in told for words in ("1 planned run missing", "cut off", "1 failed run", "draw from rng"))
    assert told.count("very same run") == 1 or "latex" in options
    assert bool(error) == (options[1] in ("latex", "json", "csv"))


@pytest.mark.parametrize("options", OUTPUTS, ids=" ".join)
def test_every_format_passes_a_hint_on_and_it_alone_is_no_sign_of_a_fault(cli, store, options):
    def edit(results):
        for run in results:
            run.hints, run.metrics["detection_recall"] = ["it was written for another box."], 1

    store({"mine": "random"}, story.SCENARIO, edit=edit)
    _, out, error = cli("report", "results.jsonl", *options)
    assert "written for another box" in " ".join((out + error).split())
    assert "diagnose" not in out


def test_a_minimizer_is_pointed_to_diagnose(cli, store):
    def edit(results):
        for run in results:
            run.hints = [MINIMIZES]

    store({"mine": "random"}, story.SCENARIO, edit=edit)
    assert "mine seems to be minimizing. To look for a bug: dyntest diagnose mine" in cli("report", "results.jsonl").out


def test_compare_ranks_by_performance_where_no_optimum_is_known(cli, store):
    def edit(results):
        for run in results:
            run.metrics["offline_error"] = None

    store(PAIR, story.SCENARIO, edit=edit)
    assert "offline performance" in cli("compare", "results.jsonl").out.lower()
    assert cli("compare", "results.jsonl", "--measure", "offline_error").status == 2


def test_whole_results_get_no_warning(cli, store):
    store(PAIR, story.SCENARIO)
    _, out, error = cli("report", "results.jsonl", "--format", "json")
    assert (list(json.loads(out)), error) == (["runs"], "")


@pytest.mark.parametrize("format", ["text", "markdown", "latex", "json"])
def test_compare_tells_of_failed_unpaired_and_identical_runs(cli, store, folder, format):
    store(PAIR, CALM, runs=4, edit=fail)
    (folder / "results.jsonl").rename("longer.jsonl")
    store({"fixed": fixed_seed}, CALM)
    told = " ".join(cli("compare", "longer.jsonl", "results.jsonl", "--format", format).out.split())
    assert all(words in told for words in ("1 failed run", "Left out: 2 runs", "fixed: all 3 seeds"))


@pytest.mark.parametrize(
    ("metrics", "sign"),
    [
        ({}, None),
        ({"out_of_bounds": 30}, None),
        ({"out_of_bounds": 100}, "often leaves the box"),
        ({"detection_precision": 0.1, "false_alarms": 9}, "raises many false alarms"),
        ({"detection_precision": 0.4, "false_alarms": 1}, None),
        ({"detection_recall": 0.5}, "misses many changes"),
        ({"peak_ratio": 0, "recovered_ratio": 0, "recovery_time": 5_000}, "never reaches a summit"),
        ({"peak_ratio": 0, "recovered_ratio": 0, "recovery_time": 100}, None),
    ],
)
def test_numbers_that_look_wrong_point_to_diagnose_unless_it_is_built_in(cli, store, metrics, sign):
    def edit(results):
        for run in results:
            run.metrics |= metrics

    store({"mqso,swarms=5": "random", "my pso.py": "random"}, story.SCENARIO, edit=edit)
    out = cli("report", "results.jsonl").out
    assert out.count("diagnose") == bool(sign)
    ending = f"\nmy pso.py {sign}. To look for a bug: dyntest diagnose 'my pso.py'"
    assert not sign or out.rstrip().replace('"', "'").endswith(ending)  # Windows has the other quotes


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        ("report results.jsonl --format csv --measure peak_ratio", "--measure peak_ratio has no effect"),
        ("report results.jsonl --format latex --full", "--full has no effect"),
        ("report results.jsonl --format csv --out a.json", "gets csv"),
        ("compare results.jsonl --timeout 5", "no use for --timeout"),
        ("run random --set budget=9 --runs 1 --overwrite", "--overwrite has no effect"),
        ("run random --set budget=9 --runs 1 --out a.CSV", "dyntest report a.CSV --format csv"),
        ("run random --set budget=9 --runs 1 --out a --format latex", "gets JSON Lines"),
    ],
)
def test_an_option_that_is_not_used_is_named(cli, store, arguments, says):
    store(PAIR, story.SCENARIO)
    status, _, error = cli(*arguments.split())
    assert status == 0
    assert says in error


@pytest.mark.parametrize("format", ["text", "markdown", "html"])
@pytest.mark.parametrize("sweeps", [None, {"offset": [0, 1]}])
def test_measure_and_seed_are_used_by_every_document(cli, store, format, sweeps):
    store(PAIR, story.SCENARIO, sweeps=sweeps)
    out = cli("report", "results.jsonl", "--format", format, "--seed", 1, "--measure", "all_peaks_time").out
    assert "time to find all" in out.lower()
    assert "newcomer" in out


def test_a_report_never_replaces_other_results(cli, store, folder):
    store(PAIR, story.SCENARIO)
    (folder / "other.jsonl").write_text("precious")
    assert cli("report", "results.jsonl", "--format", "json", "--out", "other.jsonl").status == 2
    assert (folder / "other.jsonl").read_text() == "precious"
