"""The measures of a run. One that does not apply is `None`."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dyntest.measures.definitions import MEASURES
from dyntest.measures.record import NONE, WRONG_PEAK_CAUSES, Record, Rows

Metrics = dict[str, float | None]


@np.errstate(all="ignore")
def summarize(record: Record) -> Metrics:
    rows, ticks = record.table.rows, record.evaluations
    rows = rows[: np.count_nonzero(rows["length"])]  # only the last can be empty
    metrics: Metrics = dict.fromkeys(MEASURES)
    metrics["out_of_bounds"] = record.out_of_bounds
    if ticks:
        metrics["offline_performance"] = _sum(rows["best_sum"]) / ticks
        metrics |= _detection(rows)
        if record.knows_optimum:
            metrics |= _tracking(rows, ticks)
        if rows["peaks"][0]:
            metrics |= _coverage(rows) | _causes(rows, ticks)
    return metrics


def _sum(column: NDArray[Any]) -> float:
    """Exact, so that it is the same on every machine."""
    return math.fsum(column.tolist()) if column.dtype.kind == "f" else int(column.sum())


def _mean(column: NDArray[Any]) -> float | None:
    return _sum(column) / len(column) if len(column) else None


def _time_to(rows: Rows, column: str) -> float | None:
    """An environment in which it never happened counts with its whole length."""
    return _mean(np.where(rows[column] == NONE, rows["length"], rows[column]))


def _tracking(rows: Rows, ticks: int) -> Metrics:
    return {
        "offline_error": _sum(rows["error_sum"]) / ticks,
        "best_before_change_error": _mean(rows["optimum"] - rows["best"]),
        "recovered_ratio": _mean(rows["recovered_after"][1:] != NONE),
        "recovery_time": _time_to(rows[1:], "recovered_after"),
    }


def _coverage(rows: Rows) -> Metrics:
    return {
        "peak_ratio": _mean(rows["found"] / rows["visible"]),
        "tracked_ratio": _mean(rows["tracked"] / rows["visible"]),
        "all_peaks_ratio": _mean(rows["all_found_after"] != NONE),
        "all_peaks_time": _time_to(rows, "all_found_after"),
    }


def _causes(rows: Rows, ticks: int) -> Metrics:
    metrics: Metrics = {"error_climbing": _sum(rows["climbing_sum"]) / ticks}
    costs = rows["error_sum"] - rows["climbing_sum"]
    for number, cause in enumerate(WRONG_PEAK_CAUSES):
        metrics[f"error_{cause}"] = _sum(costs[rows["cause"] == number]) / ticks
    return metrics


def _detection(rows: Rows) -> Metrics:
    is_reported = rows["reported_after"] != NONE
    right, false_alarms = _sum(is_reported), _sum(rows["false_alarms"])
    if right + false_alarms == 0:
        return {}
    is_silent = (rows["start"] > 0) & (rows["announced"] == 0)
    return {
        "detection_recall": _mean(is_reported[is_silent]),
        "detection_recall_subtle": _mean(is_reported[is_silent & (rows["subtle"] > 0)]),
        "detection_delay": _mean(rows["reported_after"][is_silent & is_reported]),
        "detection_precision": right / (right + false_alarms),
        "false_alarms": false_alarms,
    }
