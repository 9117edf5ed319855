"""The terminal's charts, its axes, and progress."""

import io
import math
import re

from hypothesis import given
from hypothesis import strategies as st

from dyntest.experiment.results import RunResult
from dyntest.report import progress
from dyntest.report.drawing.axis import Axis, fit_axis
from dyntest.report.drawing.chart import LineChart, Series, SpreadChart
from dyntest.report.drawing.console import make_console
from dyntest.report.drawing.terminal_chart import TerminalChart

numbers = st.floats(-1e15, 1e15) | st.sampled_from([0.0, 1e-300, 5e-324, None, math.nan, math.inf])


def drawn(plot, width, encoding):
    file = io.TextIOWrapper(io.BytesIO(), encoding)
    make_console(file, width).print(plot)
    file.seek(0)
    return file.read().splitlines()


def test_a_line_with_a_gap():
    chart = LineChart("", [Series("up", [0, 4, 6, 8], [4, 4, None, 0])])
    assert drawn(TerminalChart(chart, 5), 15, "ascii")[:5] == [
        "   4 +*...*",
        "     |",
        "   2 +",
        "     |",
        "   0 +        *",
    ]


@given(st.lists(st.tuples(numbers, numbers), max_size=30), st.booleans(), st.booleans(), st.integers(20, 100))
def test_any_numbers_can_be_plotted(points, log_x, log_y, width):
    x, y = [x for x, _ in points], [y for _, y in points]
    chart = LineChart("Title", [Series("line", x, y)], log_y=log_y, x_axis=fit_axis([x], log_x))
    lines = drawn(TerminalChart(chart, 6), width, "utf-8")
    assert len(lines) == 10
    assert max(map(len, lines)) <= width


@given(st.lists(st.floats(-1e9, 1e9), min_size=1), st.integers(2, 9))
def test_an_axis_holds_its_values_and_has_a_few_different_labels(values, most):
    axis = fit_axis([values], loose=True)
    slack, ticks = 1e-8 * (axis.high - axis.low), axis.ticks(most)
    assert axis.low - slack <= min(values) <= max(values) <= axis.high + slack
    assert 2 <= len({label for _, label in ticks}) == len(ticks) <= most


def test_lines_that_run_together_get_a_panel_each_on_one_scale():
    x = list(range(40))
    low, near, far = (Series(name, x, [level] * 40) for name, level in (("low", 1), ("near", 1.1), ("far", 4)))
    apart, together = (
        drawn(TerminalChart(LineChart("", lines), 5), 80, "ascii") for lines in ([low, far], [low, near, far])
    )
    assert (len(apart[0].split()), apart[-1].split()) == (2, ["*", "low", "o", "far"])
    assert together[0].split() == ["low", "near", "far"]
    assert together[1].startswith("   4 +") and together[1].endswith("+" * 20)
    assert re.fullmatch(r" +\|\*{20,} \|o{20,} \|", together[4])


def test_a_spread_has_its_quartiles_in_their_places():
    chart = SpreadChart("", [Series("a", range(5), [1.5, 3.5, 5.5, 6.5, 9.5])], "", Axis(0, 10))
    assert drawn(TerminalChart(chart), 16, "ascii")[-3] == "   a + --==#=---"


def test_close_values_get_labels_that_differ():
    axis = fit_axis([[1_000_000.1, 1_000_000.9]], loose=True)
    assert len({label for _, label in axis.ticks(5)}) == len(axis.ticks(5))


def test_progress_in_a_terminal_has_the_results_so_far(monkeypatch):
    console = make_console(io.StringIO(), 80, force_terminal=True, color_system=None, _environ={"TERM": "xterm"})
    monkeypatch.setattr(progress, "stderr_console", lambda: console)
    with progress.LiveProgress("runs") as shown:
        shown.expect(40)
        for seed in range(10):
            shown.advance(RunResult(f"[red]{seed}", "mpb", seed, metrics={"offline_error": 2.5}))
    assert re.search(r"(?s)10 of 40 runs, \d+ s left.*\[red\]0 +mpb +2.50 +1 run.*and 2 more", console.file.getvalue())


def test_an_hour_of_progress_is_a_few_plain_lines_in_a_log(capfd, monkeypatch):
    clock = [0.0]
    monkeypatch.setattr(progress.time, "monotonic", lambda: clock[0])
    with progress.LiveProgress("runs") as shown:
        shown.expect(3_600)
        for seed in range(3_600):
            clock[0] += 1
            shown.advance(RunResult("[red]x", "mpb", seed, metrics={"offline_error": 1.0 + seed % 2}))
    out, error = capfd.readouterr()
    assert out == ""
    assert error.splitlines()[0] == "10 of 3,600 runs, 59 min 50 s left. Offline error so far: [red]x on mpb 1.50"
    assert len(error.splitlines()) < 12
