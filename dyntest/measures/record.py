"""What a run leaves behind. It grows with the number of changes, never with the number of evaluations."""

import functools
import math
from dataclasses import dataclass, field
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import NDArray

CURVE_POINTS = 100
# Ticks after a change at which the error is sampled: 1, 2, 3, 5, 7, 10, 15, 20, 30, ...
RECOVERY_TICKS = (1, 2, 3, 5, 7, *(step * 10**power for power in range(9) for step in (10, 15, 20, 30, 50, 70)))

WrongPeakCause = Literal["undiscovered", "lost", "switching"]
WRONG_PEAK_CAUSES: tuple[WrongPeakCause, ...] = get_args(WrongPeakCause)
NONE = -1  # in a table's column of integers; in one of floats it is NaN

Rows = NDArray[np.void]


@dataclass(slots=True)
class EnvironmentRecord:
    """One stretch between changes. Times are counted in ticks from `start`."""

    start: int
    events: tuple[str, ...]  # the names of those that began it; none for the first
    announced: bool
    subtle: bool  # the change left the best point's value as it was
    optimum: float | None
    cause: WrongPeakCause | None  # what standing on another peak than the highest is put down to
    peaks: int
    visible: int
    length: int = 0
    best: float = 0.0
    best_sum: float = 0.0
    error_sum: float = 0.0
    climbing_sum: float = 0.0
    value_sum: float = 0.0  # of all points evaluated
    found: int = 0
    tracked: int = 0
    recovered_after: int | None = None
    all_found_after: int | None = None
    reported_after: int | None = None
    false_alarms: int = 0
    gauges: dict[str, float] = field(default_factory=dict)  # as they stood at its end

    @property
    def silent(self) -> bool:
        return bool(self.events) and not self.announced


@dataclass(eq=False)
class EnvironmentTable:
    """Environments as columns, since a run may have a great many. An `EnvironmentRecord` is made when asked for."""

    rows: Rows  # a column for each of a record's numbers. While a run writes to it, there are spare rows
    events: list[tuple[str, ...]]
    gauges: list[dict[str, float]]

    def __len__(self) -> int:
        return len(self.events)

    def __getitem__(self, index: int) -> EnvironmentRecord:
        row = self.rows[range(len(self))[index]]
        facts: dict[str, Any] = dict(zip(row.dtype.names, row.item()))
        facts |= {name: None for name in facts if facts[name] == NONE and isinstance(facts[name], int)}
        facts["announced"], facts["subtle"] = bool(facts["announced"]), bool(facts["subtle"])
        facts["optimum"] = None if math.isnan(facts["optimum"]) else facts["optimum"]
        facts["cause"] = None if facts["cause"] is None else WRONG_PEAK_CAUSES[facts["cause"]]
        return EnvironmentRecord(**facts, events=self.events[index], gauges=self.gauges[index])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, EnvironmentTable) and self.first(len(self)) == other.first(len(other))

    def first(self, count: int) -> list[EnvironmentRecord]:
        return [self[index] for index in range(min(count, len(self)))]

    def copy(self, spare: int = 0) -> "EnvironmentTable":
        used, rows = self.rows[: len(self)].view(np.uint8), np.zeros(len(self) + spare, self.rows.dtype)
        rows.view(np.uint8)[: len(used)] = used  # as bytes, since NumPy would copy each field in turn
        return EnvironmentTable(rows, list(self.events), list(self.gauges))


@dataclass
class Record:
    table: EnvironmentTable
    out_of_bounds: int
    curve_ticks: list[int]  # the ends of equal stretches of the budget
    curve_errors: list[float]  # the mean current error in each
    recovery_errors: list[float]  # the mean current error at each of RECOVERY_TICKS after a change
    found_ticks: list[int]  # when each of the last environment's peaks was found, in order
    digest: str  # of the evaluated points: equal for runs that evaluated the same ones

    @functools.cached_property
    def environments(self) -> list[EnvironmentRecord]:
        return self.table.first(len(self.table))

    @property
    def evaluations(self) -> int:
        return int(self.table.rows["length"].sum())

    @property
    def knows_optimum(self) -> bool:
        return not np.isnan(self.table.rows["optimum"]).any()
