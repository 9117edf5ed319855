"""The curves and the table of changes that a results file keeps, so that reports can be drawn from it alone."""

from bisect import bisect_right
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict

from dyntest.measures.record import RECOVERY_TICKS, EnvironmentRecord, Record
from dyntest.support.validation import validate

MAX_ENVIRONMENTS = 1_000  # kept in the table; the curves always cover the whole run
_POINTS_TO_SHOW_A_CHANGE = 5


def _short(value: float | None) -> float | None:
    return None if value is None else float(f"{value:.4g}")


def detail_of(record: Record) -> dict[str, Any]:
    """Plain data: curves, and `environments` as a table of columns. A curve that does not apply is `None`."""
    known, environments = record.knows_optimum, record.table.first(MAX_ENVIRONMENTS)
    rows = [_row(environment) for environment in environments]
    gauges = sorted(set().union(*record.table.gauges))
    return {
        "error": {"tick": record.curve_ticks, "error": list(map(_short, _mean_errors(record)))} if known else None,
        "recovery": {
            "tick": RECOVERY_TICKS[: len(record.recovery_errors)],
            "error": list(map(_short, record.recovery_errors)),
        }
        if known
        else None,
        "performance": _performance(record),
        "coverage": _coverage(record) if environments[0].peaks else None,
        "environment_count": len(record.table),
        "environments": {column: [row[column] for row in rows] for column in rows[0]},
        "gauges": {name: [_short(each.gauges.get(name)) for each in environments] for name in gauges},
    }


def _by_stretch(record: Record, sums: NDArray[np.float64]) -> list[float]:
    """The mean in each stretch of the curve, of something whose sum over each environment is known."""
    ticks, ends = [0, *record.curve_ticks], np.append(0, record.table.rows["length"].cumsum())
    return (np.diff(np.interp(ticks, ends, np.append(0, sums.cumsum()))) / np.diff(ticks)).tolist()


def _mean_errors(record: Record) -> list[float]:
    """With few points to an environment, the curve would show only how they happen to fall among the changes."""
    if len(record.table) * _POINTS_TO_SHOW_A_CHANGE <= len(record.curve_ticks):
        return record.curve_errors
    return _by_stretch(record, record.table.rows["error_sum"])


def _performance(record: Record) -> dict[str, Any] | None:
    """Without an optimum, the recorded errors are measured from zero."""
    if not np.isnan(record.table.rows["optimum"]).all():
        return None
    return {"tick": record.curve_ticks, "value": [float(f"{-error:.7g}") for error in _mean_errors(record)]}


def _coverage(record: Record) -> dict[str, Any]:
    """The share of peaks that environments end with. Without changes, the share found so far."""
    ticks, rows = record.curve_ticks, record.table.rows
    if len(rows) == 1:
        found = [_short(bisect_right(record.found_ticks, tick) / rows["visible"][0]) for tick in ticks]
        return {"tick": ticks, "found": found}
    curves: dict[str, Any] = {"tick": ticks}
    for key in ("found", "tracked"):
        sums = rows["length"] * rows[key] / rows["visible"]
        curves[key] = [round(share, 3) for share in _by_stretch(record, sums)]
    return curves


def _row(environment: EnvironmentRecord) -> dict[str, Any]:
    optimum = environment.optimum
    return {
        "start": environment.start,
        "events": "+".join(environment.events),
        "announced": environment.announced,
        "subtle": environment.subtle,
        "peaks": environment.peaks,
        "visible": environment.visible,
        "found": environment.found,
        "tracked": environment.tracked,
        "mean_error": None if optimum is None else _short(environment.error_sum / environment.length),
        "final_error": None if optimum is None else _short(optimum - environment.best),
        "cause": environment.cause,
        "recovered_after": environment.recovered_after,
        "reported_after": environment.reported_after,
        "false_alarms": environment.false_alarms,
    }


class _Stored(BaseModel):
    """Keys that a later version adds are passed over."""

    model_config = ConfigDict(allow_inf_nan=False, defer_build=True)


class Curve(_Stored):
    tick: list[int]
    error: list[float] = []
    value: list[float] = []
    found: list[float] = []
    tracked: list[float] = []


class StoredEnvironment(_Stored):
    start: int
    events: str
    announced: bool
    peaks: int
    visible: int
    found: int
    tracked: int
    mean_error: float | None
    final_error: float | None
    cause: str | None
    recovered_after: int | None
    reported_after: int | None
    false_alarms: int


class Detail(_Stored):
    error: Curve | None = None
    recovery: Curve | None = None
    performance: Curve | None = None
    coverage: Curve | None = None
    environment_count: int = 0
    environments: dict[str, list[Any]] = {}

    def environment_rows(self, where: str) -> list[StoredEnvironment]:
        rows = zip(*self.environments.values())
        return [validate(StoredEnvironment, dict(zip(self.environments, row)), where) for row in rows]


def read_detail(data: dict[str, Any], where: str) -> Detail:
    """What `detail_of` wrote, checked: it may come from an edited file."""
    return validate(Detail, data, where)
