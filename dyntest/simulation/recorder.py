"""Turns the evaluator's running sums into a row for each environment."""

import math

import numpy as np

from dyntest.compiler.native import address_of
from dyntest.landscapes import Landscape
from dyntest.measures.record import CURVE_POINTS, NONE, RECOVERY_TICKS, EnvironmentTable, Record
from dyntest.scenario import Scenario
from dyntest.simulation.rows import Row, Survey, begin_row, update_row
from dyntest.simulation.state import State
from dyntest.simulation.world import NO_IDS, Change
from dyntest.support.arrays import Indices, Mask

_TRACKED_SHARE = 0.05  # of the box's mean side
_RECOVERY_TICKS = np.array(RECOVERY_TICKS, dtype=np.int64)
_ROW = np.dtype(Row)


class Recorder:
    """`found_at`, `tracked` and `visible` describe the present environment, with an item for each peak."""

    def __init__(self, scenario: Scenario, state: State, landscape: Landscape) -> None:
        self._state, thresholds = state, scenario.measures
        self.environments = EnvironmentTable(np.zeros(0, _ROW), [], [])
        self.best_point = np.zeros(scenario.dimension)
        found_distance = math.nan if thresholds.found_distance is None else thresholds.found_distance
        self._survey = Survey(environment=NONE, found_distance=found_distance)
        self._survey.point_to(summit=np.zeros(scenario.dimension))
        self._addresses = state.address, self._survey.address
        self._ids = self._last_tracked = NO_IDS
        self._last_tracked_by_id: dict[int, int] = {}  # kept for when the rows change, or a peak returns
        points = min(CURVE_POINTS, scenario.budget)
        self._curve_ticks = np.arange(1, points + 2) * scenario.budget // points  # one more, which is never reached
        self._curve_sums = np.zeros(points + 1)
        self._recovery_sums = np.zeros(len(RECOVERY_TICKS))
        self._recovery_counts = np.zeros(len(RECOVERY_TICKS), dtype=np.int64)
        state.point_to(
            best_point=self.best_point,
            curve_ticks=self._curve_ticks,
            curve_sums=self._curve_sums,
            recovery_ticks=_RECOVERY_TICKS,
            recovery_sums=self._recovery_sums,
            recovery_counts=self._recovery_counts,
        )
        reach = thresholds.tracked_distance
        state.tracked_squared = (_TRACKED_SHARE * landscape.mean_side if reach is None else reach) ** 2
        state.found_value, state.tolerance = thresholds.found_value, thresholds.recovery_tolerance
        self._begin(landscape, Change((), False))

    @property
    def visible(self) -> Mask:
        return self._is_visible > 0

    def tracked_ids(self) -> Indices:
        return self._ids[self.tracked > 0]

    def change(self, landscape: Landscape, offset: float, change: Change, gauges: dict[str, float]) -> None:
        """End the present environment, and begin one on the changed `landscape`."""
        self._update(gauges)
        self._state.offset = offset
        self._begin(landscape, change)

    def _begin(self, landscape: Landscape, change: Change) -> None:
        table, (state, survey) = self.environments, self._addresses
        if landscape.ids is not self._ids:
            self._follow(landscape)
        used = len(table.events)
        if used == len(table.rows):
            table.rows = table.copy(spare=max(128, used)).rows
            self._first_row = address_of(table.rows)
        self._row = self._first_row + used * _ROW.itemsize
        may_be_subtle = begin_row.call(state, survey, self._row, change.announced)
        table.events.append(change.events)
        table.gauges.append({})
        if not len(self._ids):  # a landscape in Python
            row = table.rows[used]
            if may_be_subtle:
                row["subtle"] = landscape.values(self.best_point[None])[0] == table.rows[used - 1]["best"]
            optimum = landscape.optimum
            row["optimum"], self._state.optimum = math.nan if optimum is None else optimum, optimum or 0.0

    def _follow(self, landscape: Landscape) -> None:
        """Give each of its peaks a row."""
        self._last_tracked_by_id.update(zip(self._ids.tolist(), self._last_tracked.tolist()))
        self._ids = landscape.ids
        self._last_tracked = np.array(
            [self._last_tracked_by_id.get(peak, NONE) for peak in self._ids.tolist()], np.int64
        )
        self.found_at, self.tracked, self._is_visible = np.zeros((3, len(self._ids)), dtype=np.int64)
        self._state.point_to(surface=landscape.surface, found_at=self.found_at, tracked=self.tracked)
        self._survey.point_to(is_visible=self._is_visible, last_tracked=self._last_tracked)

    def _update(self, gauges: dict[str, float]) -> None:
        state, survey = self._addresses
        update_row.call(state, survey, self._row)
        self.environments.gauges[-1] = gauges

    def report(self) -> None:
        """Judge the optimizer's claim that it has detected a change."""
        tick, claimed = self._state.tick, Row.from_address(self._row)
        if 0 < claimed.start == tick and not claimed.announced:  # no evaluation has seen it, so it is about the last
            claimed = Row.from_address(self._row - _ROW.itemsize)
        if claimed.start > 0 and claimed.reported_after == NONE:
            claimed.reported_after = tick - claimed.start
        else:
            claimed.false_alarms += 1

    def record(self, gauges: dict[str, float]) -> Record:
        """The run so far."""
        self._update(gauges)
        ticks = self._curve_ticks[: self._state.curve_index]
        sampled = self._recovery_counts > 0
        return Record(
            table=self.environments.copy(),
            out_of_bounds=self._state.out_of_bounds,
            curve_ticks=ticks.tolist(),
            curve_errors=(self._curve_sums[: len(ticks)] / np.diff(ticks, prepend=0)).tolist(),
            recovery_errors=(self._recovery_sums[sampled] / self._recovery_counts[sampled]).tolist(),
            found_ticks=sorted(self.found_at[self.visible & (self.found_at > 0)].tolist()),
            digest=f"{self._state.digest % 2**64:016x}",
        )
