"""One run in detail: a line for each of its environments."""

from dyntest.experiment.results import RunResult
from dyntest.measures.detail import Detail, StoredEnvironment, read_detail
from dyntest.report.drawing.console import elided
from dyntest.report.drawing.document import Cell, Table
from dyntest.report.drawing.numbers import number

_MEANINGS = {
    "tick": "A line for each change, by the evaluations before it; * marks an announced one.",
    "error": "error: the mean until the next change.",
    "left": "left: the error just before that.",
    "recover": "recover: evaluations until it recovered.",
    "detect": "detect: evaluations until it reported the change.",
    "false": "false: false alarms.",
    "highest": "highest: where it never recovered, whether the highest peak was new to it, lost earlier, or known.",
}
_HIGHEST = {"undiscovered": "new", "lost": "lost", "switching": "known"}


def _place_of(run: RunResult) -> str:
    return f"The stored detail of {run.optimizer} on {run.scenario}, seed {run.seed}"


def detail_in(run: RunResult) -> Detail | None:
    return read_detail(data, _place_of(run)) if (data := run.detail) else None


def changes_table(run: RunResult, is_worst: bool) -> Table | None:
    """Columns that say nothing of this run are left out."""
    if not (detail := detail_in(run)) or not (environments := detail.environment_rows(_place_of(run))):
        return None
    lines = [_line(each, reports=run.metrics.get("false_alarms") is not None) for each in environments]
    headers = [header for header in lines[0] if any(line[header] for line in lines)]
    rows = [[Cell(line[header]) for header in headers] for line in lines]
    title = f"Changes in the run of {run.optimizer} on {run.scenario} with seed {run.seed}" + ", its worst" * is_worst
    cut = f" Only the first {len(rows):,} of {detail.environment_count:,} environments are stored."
    remark = " ".join(filter(None, map(_MEANINGS.get, headers))) + cut * (detail.environment_count > len(rows))
    return Table(headers, rows, title, remark, words=(), folded=True)


def _line(each: StoredEnvironment, reports: bool) -> dict[str, str]:
    has_error, silent = each.mean_error is not None, bool(each.events) and not each.announced
    recovered = "never" if each.recovered_after is None else f"{each.recovered_after:,}"
    detected = "missed" * (silent and reports) if each.reported_after is None else f"{each.reported_after:,}"
    return {
        "tick": f"{each.start:,}",
        "change": elided(each.events, 16) + "*" * each.announced if each.events else "start",
        "error": "" if each.mean_error is None else number(each.mean_error, max(0.1, each.mean_error)),
        "left": "" if each.final_error is None else number(each.final_error, max(0.1, each.final_error)),
        "recover": recovered * has_error,
        "detect": detected,
        "false": f"{each.false_alarms:,}" * bool(each.false_alarms),
        "found": f"{each.found}/{each.visible}" * bool(each.peaks),
        "tracked": f"{each.tracked}/{each.visible}" * bool(each.peaks),
        "highest": _HIGHEST.get(each.cause or "", "") * bool(each.events and each.recovered_after is None),
    }
