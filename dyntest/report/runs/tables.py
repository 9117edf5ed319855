"""The runs of each scenario, and the tables of their means."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Any

from dyntest.experiment.results import OK, Results, RunResult, swept_in, values_of
from dyntest.experiment.statistics import estimate
from dyntest.measures import CAUSES, MEASURES, Measure
from dyntest.report.drawing.document import Cell, Table
from dyntest.report.drawing.numbers import interval_text, number, quantity

Groups = dict[str, list[RunResult]]  # by optimizer

CAUSE_LABELS = [MEASURES[cause].label for cause in CAUSES]
_NOT_REPORTED = Cell("not reported", style="dim")
_DETECTION = ("detection_recall", "detection_recall_subtle", "detection_delay", "detection_precision", "false_alarms")
_TRACKING = ("offline_error", "best_before_change_error", "recovered_ratio", "recovery_time")
_COVERAGE = ("peak_ratio", "tracked_ratio", "all_peaks_ratio")


@dataclass(frozen=True)
class ScenarioRuns:
    name: str
    data: dict[str, Any]
    groups: Groups  # with every optimizer of the results, so that each keeps its place and its colour
    finished: Groups  # without failed runs, and without optimizers that have no others

    @property
    def has_changes(self) -> bool:
        return bool(self.data.get("events"))

    @property
    def swept(self) -> dict[str, Any]:
        return swept_in(self.data)

    @property
    def seeds(self) -> str:
        seeds = {run.seed for runs in self.groups.values() for run in runs}
        return f"seed {min(seeds)}" if len(seeds) == 1 else f"seeds {min(seeds)} to {max(seeds)}"

    def has(self, key: str) -> bool:
        return any(run.metrics.get(key) is not None for runs in self.finished.values() for run in runs)


def by_scenario(results: Results, labels: Mapping[str, str] | None = None) -> list[ScenarioRuns]:
    """Those that have a run. Optimizers go by their `labels`, if there are any."""
    scenarios = []
    for name, stored in results.grouped().items():
        groups = {labels[who] if labels else who: stored.get(who, []) for who in results.optimizers}
        finished = {who: ok for who, runs in groups.items() if (ok := [run for run in runs if run.status == OK])}
        scenarios.append(ScenarioRuns(name, results.scenarios[name], groups, finished))
    return scenarios


def main_measure(scenarios: Sequence[ScenarioRuns]) -> Measure:
    """The offline error, or without a known optimum the next best thing."""
    has_error = any(each.has("offline_error") for each in scenarios)
    lacks_it = not has_error and any(each.finished for each in scenarios)
    return MEASURES["offline_performance" if lacks_it else "offline_error"]


def mean_causes(runs: list[RunResult]) -> dict[str, float]:
    return {cause: fmean(values_of(runs, cause) or [0]) for cause in CAUSES}


def main_cause(errors: Mapping[str, float]) -> str:
    """A sentence without its subject: "loses most (61%) to ..."."""
    total = sum(errors[cause] for cause in CAUSES)
    if total <= 0:
        return "has no error."
    cause = max(CAUSES, key=errors.__getitem__)
    return f"loses most ({errors[cause] / total:.0%}) to {CAUSES[cause]}."


def _mean_cells(rivals: Sequence[list[RunResult]], measure: Measure) -> Iterator[Cell]:
    """The mean of each group of runs, with the best in bold."""
    estimates = [estimate(values_of(runs, measure.key)) for runs in rivals]
    shown = {each.mean: quantity(each.mean, measure.unit) for each in estimates if each}
    best = shown[(max if measure.higher_is_better else min)(shown)] if len({*shown.values()}) > 1 else None
    for runs, each in zip(rivals, estimates):
        if each:
            yield Cell(shown[each.mean], interval_text(each, measure), "bold" * (shown[each.mean] == best))
        elif measure.key == "detection_recall" and runs and not values_of(runs, "false_alarms"):
            yield _NOT_REPORTED
        else:
            yield Cell("-", style="dim")


def means_table(title: str, groups: Groups, keys: Sequence[str]) -> Table:
    """A row for each optimizer, and a column for each measure."""
    columns = [_mean_cells(list(groups.values()), MEASURES[key]) for key in keys]
    rows = [[Cell(name), *cells] for name, *cells in zip(groups, *columns)]
    return Table(["optimizer", *(MEASURES[key].label for key in keys)], rows, title)


def measure_table(scenarios: Sequence[ScenarioRuns], measure: Measure) -> Table:
    """A row for each scenario, and a column for each optimizer."""
    names = list(scenarios[0].groups) if scenarios else []
    rows = [
        [Cell(each.name), *_mean_cells([each.finished.get(name, []) for name in names], measure)] for each in scenarios
    ]
    return Table(["scenario", *names], rows, measure.label.capitalize())


def scenario_tables(scenario: ScenarioRuns) -> Iterator[Table]:
    """Change detection, tracking and peak coverage, as far as they apply."""
    groups, has_changes = scenario.finished, scenario.has_changes
    if scenario.has("false_alarms"):
        table = means_table("Change detection", groups, [key for key in _DETECTION if scenario.has(key)])
        for row, runs in zip(table.rows, groups.values()):
            if not values_of(runs, "false_alarms"):
                row[1:] = [_NOT_REPORTED, *[Cell()] * (len(row) - 2)]
        yield table
    elif has_changes:
        yield Table([], [], "Change detection", "not reported: no optimizer called problem.report_change()")
    keys = _TRACKING if scenario.has("offline_error") else ("offline_performance",)
    table = means_table("Tracking", groups, keys if has_changes else keys[:2])
    if not has_changes and scenario.has("offline_error"):
        table.headers[-1] = "final error"
    yield table
    if scenario.has("peak_ratio"):
        table = means_table("Peak coverage", groups, _COVERAGE if has_changes else (*_COVERAGE, "all_peaks_time"))
        counts = [
            [run.gauges["populations"] for run in runs if "populations" in run.gauges] for runs in groups.values()
        ]
        if has_changes and any(counts):
            table.headers.append("populations")
            for row, readings in zip(table.rows, counts):
                row.append(Cell(number(fmean(readings)) if readings else "-"))
        yield table


def overview_table(scenarios: Sequence[ScenarioRuns], measure: Measure | None) -> Table:
    """A row for each scenario and optimizer, with `measure` and the main ones of each group."""
    changing = any(each.has_changes for each in scenarios)
    others = ("tracked_ratio", "detection_recall") if changing else ("peak_ratio", "all_peaks_ratio")
    unknown = any(each.finished and not each.has("offline_error") for each in scenarios)
    wanted = ("offline_error", *["offline_performance"] * unknown, *others, *([measure.key] if measure else []))
    keys = [key for key in dict.fromkeys(wanted) if any(each.has(key) for each in scenarios)]
    rows, bars = list[list[Cell]](), list[list[float]]()
    for each in scenarios:
        if len(scenarios) > 1 or not each.finished:
            rows.append([Cell(each.name + ": no run finished" * (not each.finished), style="bold cyan")])
            bars.append([])
        rows += means_table("", each.finished, keys).rows
        bars += [[*mean_causes(runs).values()] * each.has("error_climbing") for runs in each.finished.values()]
    groups = ["", *(MEASURES[key].group for key in keys), "error by cause"]
    return Table(["", *(MEASURES[key].label for key in keys)], rows, groups=groups, parts=CAUSE_LABELS, bars=bars)
