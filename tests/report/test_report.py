"""`dyntest report` in text, and the numbers behind its charts."""

import os
import re
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from dyntest.experiment.statistics import estimate
from dyntest.measures import MEASURES
from dyntest.report.drawing.document import Cell, Table
from dyntest.report.drawing.numbers import interval_text, quantity
from dyntest.report.drawing.terminal import to_text
from dyntest.report.runs.charts import scenario_charts, sweep_charts
from dyntest.report.runs.tables import by_scenario
from tests.report import story

PAIR = {"actor": story.actor, "random": "random"}
DRIFTING = {"dimension": 2, "budget": 3_000, "events": {"drift": {"every": 70}}}


def charts_of(results):
    return scenario_charts(by_scenario(results)[0])


@pytest.mark.parametrize(
    ("values", "key", "shown"),
    [
        ([0, 1 / 3], "peak_ratio", "17% [0, 100]"),
        ([0.9, 1, 1], "peak_ratio", "97% [82, 100]"),  # 96.7 - 4.303 * 3.33
        ([1, 1, 1], "peak_ratio", "100% "),
        ([0.005, 0.006, 0.007], "peak_ratio", "0.6% ±0.2"),
        ([0.4999, 0.5, 0.5001], "peak_ratio", "50% ±0.02"),
        ([1, 2, 3], "offline_error", "2.00 [0, 4.48]"),
        ([1, 2, 3], "offline_performance", "2.00 ±2.48"),
        ([4_000, 5_000, 6_000], "recovery_time", "5,000 ±2,484"),
    ],
)
def test_means_with_their_intervals(values, key, shown):
    mean, measure = estimate(values), MEASURES[key]
    assert f"{quantity(mean.mean, measure.unit)} {interval_text(mean, measure)}" == shown


@settings(max_examples=300)
@given(st.lists(st.floats(0, 1), min_size=2, max_size=9), st.sampled_from([1, 1e-2, 1e-5, 1e3, 1e8]), st.booleans())
def test_no_interval_as_printed_passes_what_the_measure_can_be(values, scale, is_share):
    measure = MEASURES["peak_ratio" if is_share else "offline_error"]
    mean = estimate([1 - value * min(scale, 1) if is_share else value * scale for value in values])
    text = f"{quantity(mean.mean, measure.unit)} {interval_text(mean, measure)}"
    centre, *rest = (Decimal(each.replace(",", "")) for each in re.findall(r"-?\d[-+\d.,e]*", text))
    ends = [centre - rest[0], centre + rest[0]] if len(rest) == 1 else rest
    assert all(end >= 0 and (end <= 100 or not is_share) for end in ends), text


def test_bands_and_axes_stop_at_zero(store):
    results = store({"random": "random"}, DRIFTING | {"budget": 5}, runs=2, sweeps={"landscape.count": [1, 5]})
    ((_, chart),) = sweep_charts(by_scenario(results))
    assert min(chart.series[0].interval[0]) == chart.layout().y.low == 0


@pytest.mark.parametrize(
    ("columns", "width"), [("0", 80), ("1", 80), ("-5", 80), ("²", 80), ("", 80), ("20", 20), ("9" * 12, 1_000)]
)
def test_any_size_in_the_environment_gives_the_whole_report(cli, store, monkeypatch, columns, width):
    store(PAIR, story.SCENARIO)
    monkeypatch.setenv("COLUMNS", columns)
    monkeypatch.setenv("LINES", columns)
    monkeypatch.setattr("os.get_terminal_size", lambda _: os.terminal_size((80, 24)))
    status, out, _ = cli("report", "results.jsonl")
    assert (status, len(out.splitlines()[0])) == (0, width)
    assert "Spread over seeds" in out


@pytest.mark.parametrize("columns", [80, 140])
def test_the_report_has_every_plot_and_fits(cli, store, monkeypatch, columns):
    store(PAIR, story.SCENARIO)
    monkeypatch.setenv("COLUMNS", str(columns))
    status, out, _ = cli("report", "results.jsonl")
    assert status == 0
    for title in ("Change detection", "Mean error", "Recovery after", "Coverage over time", "Spread over seeds"):
        assert title in out
    assert all(len(line) <= columns and line == line.rstrip() for line in out.splitlines())


@pytest.mark.parametrize("scenario", [story.SCENARIO, DRIFTING])
def test_curves_average_to_the_measures(store, scenario):
    results = store({"random": "random"}, scenario)
    charts = charts_of(results)
    assert np.mean(charts["error"].series[0].y) == pytest.approx(np.mean(results.values("offline_error")), rel=1e-3)
    assert np.mean(charts["coverage"].series[0].y) == pytest.approx(np.mean(results.values("tracked_ratio")), abs=0.005)
    firsts = [run.detail["recovery"]["error"][0] for run in results]
    assert charts["recovery"].series[0].y[0] == pytest.approx(np.mean(firsts))
    assert charts["recovery"].series[0].interval[1][0] == pytest.approx(
        stats.t.ppf(0.975, 2, np.mean(firsts), stats.sem(firsts))
    )


def test_without_changes_coverage_is_the_share_found_so_far(store):
    def late(problem, rng):
        while True:
            problem.evaluate([10, 10] if problem.evaluations >= 200 else [50, 50])

    charts = charts_of(store({"late": late}, story.SCENARIO | {"events": {}}, runs=1))
    assert charts["coverage"].series[0].y == pytest.approx([0] * 50 + [1 / 3] * 50, abs=1e-3)
    assert "recovery" not in charts


def test_a_landscape_without_optimum_or_peaks(cli, store):
    flat = {"dimension": 1, "budget": 50, "landscape": {"kind": "python", "build": lambda rng: lambda x: -7.0}}
    assert set(charts_of(store({"random": "random"}, flat))["performance"].series[0].y) == {-7}
    out = cli("report", "results.jsonl", "--seed", 0).out
    assert re.search(r"offline performance\n +random +-7.00", out)
    assert all(cli("report", "results.jsonl", "--format", each).status == 0 for each in ("html", "latex", "markdown"))


def test_a_sweep_is_one_table_and_a_plot_in_the_order_of_its_values(cli, store):
    results = store(PAIR, DRIFTING | {"budget": 200}, sweeps={"landscape.count": [50, 1, 5]})
    ((_, chart),) = sweep_charts(by_scenario(results))
    means = [np.mean(results.values("offline_error", "random", f"scenario landscape.count={n}")) for n in (1, 5, 50)]
    assert (chart.series[1].x, chart.series[1].y) == ([1, 5, 50], pytest.approx(means))
    out = cli("report", "results.jsonl").out
    assert "Sweep on scenario" in out
    assert out.count("peaks tracked") == 1
    assert cli("report", "results.jsonl", "--full").out.count("Spread over seeds") == 3
    assert cli("report", "results.jsonl", "-s", "SCENARIO landscape.count=5").out.count("Spread over seeds") == 1


def test_a_sweep_of_words_and_of_two_keys(store):
    sweeps = {"noise": [0, 1], "landscape.shape": ["cone", "inverse", "gaussian"]}
    results = store({"random": "random"}, DRIFTING | {"budget": 50}, runs=1, sweeps=sweeps)
    charts = [chart for _, chart in sweep_charts(by_scenario(results))]
    assert [chart.title for chart in charts] == ["Sweep on scenario noise=0", "Sweep on scenario noise=1"]
    assert [name for _, name in charts[0].x_axis.names] == sweeps["landscape.shape"]


def test_one_runs_changes(cli, store):
    store(PAIR, story.SCENARIO)
    out = cli("report", "results.jsonl", "--seed", 1, "--optimizer", "ACTOR").out
    assert "random" not in out
    assert re.search(r"100 +newcomer +0.00 +0.00 +1 +7 +1 +1/4 +1/4\n", out)
    assert re.search(r"200 +fall\* +37.0 +37.0 +never +0/4 +1/4 +lost\n", out)
    assert re.search(r"300 +nudge .* never +missed", out)


def test_long_names_wrap_no_header_and_tracebacks_stay_whole(cli, store):
    line, names = f'  File "/{"deep/" * 30}own.py", line 3, in run', [f"{'x' * 40}{n}{'y' * 40}" for n in (1, 2)]

    def fail(results):
        results.runs[0].status, results.runs[0].error, results.runs[0].traceback = "crashed", "Boom", line

    store(dict.fromkeys(names, story.actor), story.SCENARIO, edit=fail)
    out = cli("report", "results.jsonl").out
    assert re.search("offline error +error before change +recovered +recovery time\n", out)
    assert line in out
    assert all(
        f"[{number}] is {name}" in " ".join(out.replace("y\ny", "yy").split()) for number, name in enumerate(names, 1)
    )


def test_redirected_output_is_the_same_on_windows(cli, store, monkeypatch):
    store({"x" * 60: story.actor}, story.SCENARIO)
    elsewhere = cli("report", "results.jsonl").out
    monkeypatch.setattr("rich.console.detect_legacy_windows", lambda: True)  # as it does without a console
    assert cli("report", "results.jsonl").out == elsewhere


def drop_runs(results):
    results.runs.clear()


def drop_curves(results):
    for run in results:
        run.detail = None


def fail_all(results):
    for run in results:
        run.status, run.metrics = "timeout", dict.fromkeys(run.metrics)


@pytest.mark.parametrize(
    ("edit", "says"),
    [(drop_runs, "6 planned runs missing"), (drop_curves, "without their curves"), (fail_all, "No run")],
)
def test_files_with_little_in_them(cli, store, edit, says):
    store(PAIR, story.SCENARIO, edit=edit)
    assert says in cli("report", "results.jsonl").out
    assert all(cli("report", "results.jsonl", "--format", each).status == 0 for each in ("html", "latex", "markdown"))


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["--optimizer", "actr"], "Did you mean 'actor'?"),
        (["--seed", 9], "from 0 to 2"),
        (["--measure", "delay"], "not a measure"),
        (["--optimizer", "random", "--measure", "detection_delay"], "does not apply"),
        (["--out", "report.docx"], "names no format"),
        (["--out", "results.jsonl", "--format", "csv"], "results file itself"),
        (["--out", "results.jsonl/report.md"], "cannot be written"),
    ],
)
def test_bad_input(cli, store, folder, arguments, complaint):
    store(PAIR, story.SCENARIO)
    before = (folder / "results.jsonl").read_bytes()
    status, _, error = cli("report", "results.jsonl", *arguments)
    assert status == 2
    assert complaint in error
    assert (folder / "results.jsonl").read_bytes() == before


def test_damaged_curves_are_bad_input(cli, store):
    def damage(results):
        results.runs[1].detail = {"error": {"tick": "many"}}

    store(PAIR, story.SCENARIO, edit=damage)
    status, _, error = cli("report", "results.jsonl")
    assert status == 2
    assert "actor on story, seed 1: error.tick" in error


def test_the_frame_has_a_column_for_a_swept_key(store):
    frame = store({"random": "random"}, DRIFTING | {"budget": 5}, runs=2, sweeps={"landscape.count": [1, 5]}).to_frame()
    assert frame["landscape.count"].tolist() == [1, 1, 5, 5] and frame["seed"].tolist() == [0, 1, 0, 1]


def test_headers_take_two_lines_before_a_table_is_split():
    table = Table(["", "offline error", "recovery time"], [[Cell("mine"), Cell("1.5"), Cell("200")]])
    assert to_text([table], 36).splitlines()[0].split() == ["offline", "error", "recovery", "time"]
    lines = [line.split() for line in to_text([table], 30).splitlines()]
    assert lines == [["offline", "recovery"], ["error", "time"], ["mine", "1.5", "200"]]
