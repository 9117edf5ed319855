"""All that is known of one watched run."""

import time
from bisect import bisect_left, bisect_right, insort
from collections import deque
from operator import attrgetter

import numpy as np

from dyntest.experiment.results import FAILURES, OK, RunResult
from dyntest.measures import Metrics
from dyntest.support.arrays import Matrix
from dyntest.watching.snapshot import LogEntry, LogKind, Snapshot, TickSample

_MOST_SAMPLES = 20_000
_LOG_LENGTH = 200
_TICK = attrgetter("tick")


class History:
    def __init__(self, name: str) -> None:
        self.name = name
        self.latest: Snapshot | None = None
        self.result: RunResult | None = None
        self.map_values: Matrix = np.empty((0, 0))
        self.log: deque[LogEntry] = deque(maxlen=_LOG_LENGTH)
        self.busy_since: float | None = time.monotonic()  # while it is at work on its next snapshot
        self.stride = 0  # the evaluations between its last two snapshots
        self._samples: list[TickSample] = []
        self._ticks: dict[LogKind, list[int]] = {kind: [] for kind in LogKind}

    @property
    def tick(self) -> int:
        if self.result and self.result.evaluations is not None:
            return self.result.evaluations
        return self.latest.now.tick if self.latest else 0

    @property
    def metrics(self) -> Metrics:
        if self.result and self.result.status == OK:
            return self.result.metrics
        return self.latest.metrics if self.latest else {}

    @property
    def reports_changes(self) -> bool:
        """An optimizer that never does cannot be said to miss any."""
        return bool(self._ticks[LogKind.DETECTION] or self._ticks[LogKind.FALSE_ALARM])

    def add(self, snapshot: Snapshot) -> None:
        self.stride = snapshot.now.tick - self.tick
        self.latest, self.busy_since = snapshot, None
        self.map_values = self.map_values if snapshot.map_values is None else snapshot.map_values
        self._samples += snapshot.samples
        if len(self._samples) > _MOST_SAMPLES:
            self._thin_out()
        for entry in snapshot.entries:
            insort(self._ticks[entry.kind], entry.tick)
        self.log += (each for each in snapshot.entries if each.kind != LogKind.MISS or self.reports_changes)

    def end(self, result: RunResult, last: Snapshot | None) -> None:
        if last:
            self.add(last)
        self.result, self.busy_since = result, None
        story = "finished" if result.status == OK else result.error or FAILURES[result.status]
        self.log.append(LogEntry(self.tick, LogKind.END, story))

    def samples(self, start: float, end: float) -> list[TickSample]:
        """Those after `start` and up to `end`, the present moment included."""
        first, last = (bisect_right(self._samples, tick, key=_TICK) for tick in (start, end))
        samples = self._samples[first:last]
        if self.latest and (samples[-1].tick if samples else start) < self.latest.now.tick <= end:
            samples.append(self.latest.now)
        return samples

    def happened(self, kind: LogKind, start: float, end: float) -> bool:
        """At `start` or later, and before `end`."""
        ticks = self._ticks[kind]
        index = bisect_left(ticks, start)
        return index < len(ticks) and ticks[index] < end and (kind != LogKind.MISS or self.reports_changes)

    def _thin_out(self) -> None:
        """Keep the latest as they are, and of the others one in each of many equal stretches."""
        older, latest = self._samples[: -_MOST_SAMPLES // 4], self._samples[-_MOST_SAMPLES // 4 :]
        kept: dict[int, TickSample] = {}
        for sample in older:
            stretch = sample.tick * (_MOST_SAMPLES // 4) // older[-1].tick
            if sample.ends_environment or stretch not in kept:
                kept[stretch] = sample
        self._samples = [*kept.values(), *latest]
