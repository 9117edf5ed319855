"""Turns the evaluator's running sums into one record for each environment."""

import numpy as np

from dyntest.landscapes import Landscape
from dyntest.measures.record import CURVE_POINTS, RECOVERY_TICKS, EnvironmentRecord, Record, WrongPeakCause
from dyntest.scenario import Scenario
from dyntest.simulation.state import State
from dyntest.simulation.survey import Survey, begin_environment, count_covered
from dyntest.simulation.world import NO_IDS, Change
from dyntest.support.arrays import Indices, Mask

_TRACKED_SHARE = 0.05  # of the box's mean side
_RECOVERY_TICKS = np.array(RECOVERY_TICKS, dtype=np.int64)


class Recorder:
    """`found_at`, `tracked` and `visible` describe the present environment, with an item for each peak."""

    def __init__(self, scenario: Scenario, state: State, landscape: Landscape) -> None:
        self._state, self._thresholds = state, scenario.measures
        self.environments: list[EnvironmentRecord] = []
        self.best_point = np.zeros(scenario.dimension)
        self._survey = Survey()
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
        reach = self._thresholds.tracked_distance
        state.tracked_squared = (_TRACKED_SHARE * landscape.mean_side if reach is None else reach) ** 2
        state.found_value, state.tolerance = self._thresholds.found_value, self._thresholds.recovery_tolerance
        self._begin(landscape, Change((), False), may_be_subtle=False)

    @property
    def visible(self) -> Mask:
        return self._is_visible > 0

    def tracked_ids(self) -> Indices:
        return self._ids[self.tracked > 0]

    def change(self, landscape: Landscape, offset: float, change: Change, gauges: dict[str, float]) -> None:
        """End the present environment, and begin one on the changed `landscape`."""
        self._update(gauges)
        may_be_subtle, self._state.offset = offset == self._state.offset, offset
        self._begin(landscape, change, may_be_subtle)

    def _begin(self, landscape: Landscape, change: Change, may_be_subtle: bool) -> None:
        state, survey, count, best = self._state, self._survey, len(landscape.ids), self._state.best
        if landscape.ids is not self._ids:
            self._follow(landscape)
        start = begin_environment.call(*self._addresses)
        if count:
            subtle, cause = may_be_subtle and survey.is_subtle > 0, self._cause(survey.highest_last_tracked)
            optimum: float | None = state.optimum
        else:  # a landscape in Python
            subtle, cause = may_be_subtle and bool(landscape.values(self.best_point[None])[0] == best), None
            optimum = landscape.optimum
            state.optimum = optimum or 0.0
        reach, (events, announced) = self._thresholds.found_distance, change
        state.found_squared = (survey.found_distance if reach is None else reach) ** 2
        self.environments.append(
            EnvironmentRecord(start, events, announced, subtle, optimum, cause, count, survey.visible)
        )

    def _follow(self, landscape: Landscape) -> None:
        """Give each of its peaks a row."""
        self._last_tracked_by_id.update(zip(self._ids.tolist(), self._last_tracked.tolist()))
        self._ids = landscape.ids
        self._last_tracked = np.array([self._last_tracked_by_id.get(peak, -1) for peak in self._ids.tolist()], np.int64)
        self.found_at, self.tracked, self._is_visible = np.zeros((3, len(self._ids)), dtype=np.int64)
        self._state.point_to(surface=landscape.surface, found_at=self.found_at, tracked=self.tracked)
        self._survey.point_to(is_visible=self._is_visible, last_tracked=self._last_tracked)

    def _cause(self, latest: int) -> WrongPeakCause:
        """From the `latest` environment that tracked one of the highest peaks."""
        return "undiscovered" if latest < 0 else "switching" if latest == len(self.environments) - 1 else "lost"

    def _update(self, gauges: dict[str, float]) -> None:
        state, survey, present = self._state, self._survey, self.environments[-1]
        present.length = count_covered.call(*self._addresses, present.peaks, len(self.environments) - 1)
        present.best, present.gauges = state.best, gauges
        present.best_sum, present.value_sum = state.best_sum, state.value_sum
        present.error_sum, present.climbing_sum = state.error_sum, state.climbing_sum
        present.found, present.tracked = survey.found, survey.tracked
        if state.recovered_at and present.optimum is not None:
            present.recovered_after = state.recovered_at - present.start
        if present.found == present.visible > 0:
            present.all_found_after = survey.last_found_at - present.start

    def report(self) -> None:
        """Judge the optimizer's claim that it has detected a change."""
        tick, claimed = self._state.tick, self.environments[-1]
        if claimed.silent and claimed.start == tick:  # no evaluation has seen this one, so the claim is about the last
            claimed = self.environments[-2]
        if claimed.events and claimed.reported_after is None:
            claimed.reported_after = tick - claimed.start
        else:
            claimed.false_alarms += 1

    def record(self, gauges: dict[str, float]) -> Record:
        """The run so far."""
        self._update(gauges)
        ticks = self._curve_ticks[: self._state.curve_index]
        sampled = self._recovery_counts > 0
        return Record(
            environments=list(self.environments),
            out_of_bounds=self._state.out_of_bounds,
            curve_ticks=ticks.tolist(),
            curve_errors=(self._curve_sums[: len(ticks)] / np.diff(ticks, prepend=0)).tolist(),
            recovery_errors=(self._recovery_sums[sampled] / self._recovery_counts[sampled]).tolist(),
            found_ticks=sorted(self.found_at[self.visible & (self.found_at > 0)].tolist()),
            digest=f"{self._state.digest % 2**64:016x}",
        )
