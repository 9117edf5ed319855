"""The charts of a report, worked out from the results alone."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from dyntest.experiment.results import RunResult, values_of
from dyntest.experiment.statistics import estimate
from dyntest.measures import MEASURES, Measure
from dyntest.report.drawing.axis import Axis, Numbers, fit_axis, short_number
from dyntest.report.drawing.chart import Chart, LineChart, Series, SpreadChart
from dyntest.report.drawing.numbers import possible_range
from dyntest.report.runs.changes import detail_in
from dyntest.report.runs.tables import ScenarioRuns, main_measure

_RUNS_AVERAGED = 500  # for each curve; more would not show
_DECADE = 10  # values that differ by more than this factor get a log scale
_ALL_SHARES = Axis(0.0, 1.0, percent=True)


def _wants_log(columns: Sequence[Numbers]) -> bool:
    values = np.concatenate([[], *(np.asarray(column, dtype=float) for column in columns)])
    positive = values[values > 0]
    return bool(len(positive) and not (values < 0).any() and positive.max() > _DECADE * positive.min())


def _means_chart(title: str, samples: dict[str, dict[float, list[float]]], measure: Measure) -> LineChart:
    """A line for each optimizer that has values, through their mean at each place."""
    series = []
    for style, (name, places) in enumerate(samples.items()):
        if any(means := [estimate(places[x]) for x in sorted(places)]):
            low, high = zip(*(each.interval(*possible_range(measure)) if each else (None, None) for each in means))
            series.append(Series(name, sorted(places), [each and each.mean for each in means], (low, high), style))
    log_y = measure.key != "offline_performance" and _wants_log([each.y for each in series])
    y_axis = _ALL_SHARES if measure.unit == "share" else None
    return LineChart(title, series, y_label=measure.label, log_y=log_y and not y_axis, y_axis=y_axis)


def scenario_charts(scenario: ScenarioRuns, measure: Measure | None = None) -> dict[str, Chart]:
    """The curves that the stored runs have, and the spread if there are several. Each by a word for its file."""
    details = {name: [*filter(None, map(detail_in, runs[:_RUNS_AVERAGED]))] for name, runs in scenario.finished.items()}
    is_cut = any(len(runs) > _RUNS_AVERAGED for runs in scenario.finished.values())
    covered, charts = "tracked" if scenario.has_changes else "found", dict[str, Chart]()
    for key, column, like, title, y_label in [
        ("error", "error", "offline_error", "Mean error", "current error"),
        ("performance", "value", "offline_performance", "Mean best value", "best value since the last change"),
        ("recovery", "error", "offline_error", "Recovery after a change", "current error"),
        ("coverage", covered, "peak_ratio", "Coverage over time", f"peaks {covered}"),
    ]:
        samples: dict[str, dict[float, list[float]]] = {name: {} for name in scenario.groups}
        for name, stored in details.items():
            for curve in filter(None, (getattr(each, key) for each in stored)):
                for tick, value in zip(curve.tick, getattr(curve, column)):
                    samples[name].setdefault(tick, []).append(value)
        chart = _means_chart(title + f" (first {_RUNS_AVERAGED} runs)" * is_cut, samples, MEASURES[like])
        if chart.series:
            is_recovery = key == "recovery"
            x_axis = fit_axis([[0], *(each.x for each in chart.series)], log=is_recovery, decades=12)
            x_label = "evaluations" + " since the change" * is_recovery
            charts[key] = replace(chart, x_label=x_label, y_label=y_label, x_axis=x_axis)
    spread = _spread_chart(scenario, measure or main_measure([scenario]))
    return charts | {"spread": spread} if any(len(each.y) > 1 for each in spread.series) else charts


def worst_run(runs: list[RunResult], measure: Measure) -> RunResult:
    scored = [run for run in runs if run.metrics.get(measure.key) is not None] or runs
    return (min if measure.higher_is_better else max)(scored, key=lambda run: run.metrics.get(measure.key) or 0.0)


def _spread_chart(scenario: ScenarioRuns, measure: Measure) -> SpreadChart:
    series, remarks = [], []
    for style, name in enumerate(scenario.groups):
        if runs := [run for run in scenario.finished.get(name, []) if run.metrics.get(measure.key) is not None]:
            series.append(Series(name, [run.seed for run in runs], values_of(runs, measure.key), style=style))
            remarks.append(f"worst: seed {worst_run(runs, measure).seed}")
    columns = [each.y for each in series]
    axis = _ALL_SHARES if measure.unit == "share" else fit_axis(columns, _wants_log(columns), loose=True)
    return SpreadChart("Spread over seeds", series, measure.label, axis, remarks)


def sweep_charts(scenarios: Sequence[ScenarioRuns], measure: Measure | None = None) -> Iterator[tuple[str, Chart]]:
    """The measure against the swept key with the most values: a chart for each scenario and value of the other keys."""
    variants = [each for each in scenarios if each.swept]
    keys = list(dict.fromkeys(key for each in variants for key in each.swept))
    key = max(keys, key=lambda key: len({str(each.swept.get(key)) for each in variants}), default="")
    families: dict[str, list[ScenarioRuns]] = {}
    for each in variants:
        others = [f"{other}={value}" for other, value in each.swept.items() if other != key]
        families.setdefault(" ".join([each.name.partition(f" {keys[0]}=")[0], *others]), []).append(each)
    measure = measure or main_measure(variants)
    for name, family in families.items():
        values = [each.swept.get(key, "") for each in family]
        is_numeric = all(type(value) in (int, float) for value in values)
        places = values if is_numeric else list(range(len(values)))
        samples = {
            who: {x: values_of(each.finished.get(who, []), measure.key) for x, each in zip(places, family)}
            for who in family[0].groups
        }
        names = sorted(zip(places, map(short_number if is_numeric else str, values)))
        x_axis = fit_axis([places], min(places) > 0 and _wants_log([places]), decades=12)._replace(names=names)
        if len(family) > 1 and (chart := _means_chart(f"Sweep on {name}", samples, measure)).series:
            yield f"{name}-sweep", replace(chart, x_label=key, x_axis=x_axis)
