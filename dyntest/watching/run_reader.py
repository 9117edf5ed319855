"""Reads a running simulation, and notes what has happened since it last looked."""

import numpy as np

from dyntest.measures.record import NONE
from dyntest.simulation import Simulation
from dyntest.watching.snapshot import Coverage, LogEntry, LogKind, NumberedPeaks, TickSample

_PEAKS_NAMED = 4


def _named(numbers: set[int]) -> str:
    if len(numbers) > _PEAKS_NAMED:
        return f"{len(numbers):,} peaks"
    return f"peak{'s' if len(numbers) > 1 else ''} {', '.join(map(str, sorted(numbers)))}"


class RunReader:
    """It must `look` at the last tick of each environment, and at the first."""

    def __init__(self, simulation: Simulation) -> None:
        self._simulation, self._environments = simulation, simulation.recorder.environments
        self.knows_optimum = self._environments[0].optimum is not None
        self.entries: list[LogEntry] = []
        self._numbers: dict[int, int] = {}  # by a peak's id
        self._peaks = self._read_peaks()
        self._index = 0  # of the environment that is being followed
        self._detected, self._false_alarms = False, 0  # in that environment
        self._earlier_sum = 0.0
        self._covered: set[int] = set()  # the peaks that the last environment ended with
        self._ever_found: set[int] = set()
        self.now = self._read_sample()

    def look(self) -> None:
        self._note_reports()
        if self._index < len(self._environments) - 1:
            self.close_environment()
            self._open_environment()
            self._note_reports()
        self.now = self._read_sample()
        is_found = self.now.cover == Coverage.FOUND
        if fresh := set(self._peaks.numbers[is_found].tolist()) - self._ever_found:
            self._ever_found |= fresh
            tick = self._simulation.recorder.found_at[np.isin(self._peaks.numbers, list(fresh))].max()
            self._note(int(tick), LogKind.FIND, f"first found {_named(fresh)}")

    def close_environment(self) -> None:
        """Note what can be known only at its end."""
        environment, numbers, cover = self._environments[self._index], self._peaks.numbers, self.now.cover
        if environment.silent and not self._detected:
            self._note(environment.start, LogKind.MISS, "never reported")
        if lost := self._covered.intersection(numbers[cover == Coverage.MISSED].tolist()):
            self._note(self.now.tick, LogKind.LOSS, f"lost {_named(lost)}")
        self._covered = set(numbers[cover >= Coverage.TRACKED].tolist())

    def _open_environment(self) -> None:
        before = set(self._peaks.numbers.tolist())
        self._index, self._detected, self._false_alarms = self._index + 1, False, 0
        self._peaks, self._earlier_sum = self._read_peaks(), self.now.level_sum
        environment, after = self._environments[self._index], set(self._peaks.numbers.tolist())
        kind = LogKind.ANNOUNCED if environment.announced else LogKind.SILENT
        self._note(environment.start, kind, f"{kind.name.lower()} {' + '.join(environment.events)}")
        for kind, numbers, fate in ((LogKind.DEATH, before - after, "died"), (LogKind.BIRTH, after - before, "born")):
            if numbers:
                self._note(environment.start, kind, f"{_named(numbers)} {fate}")

    def _note_reports(self) -> None:
        row = self._environments.rows[self._index]  # a whole record would be made anew at every look
        delay, false_alarms = int(row["reported_after"]), int(row["false_alarms"])
        if delay != NONE and not self._detected:
            self._detected = True
            text = f"detected after {delay:,}" if delay else "reported at once"
            self._note(int(row["start"]) + delay, LogKind.DETECTION, text)
        if fresh := false_alarms - self._false_alarms:
            self._false_alarms = false_alarms
            text = "false alarm" if fresh == 1 else f"{fresh:,} false alarms"
            self._note(self._simulation.state.tick, LogKind.FALSE_ALARM, text)

    def _note(self, tick: int, kind: LogKind, text: str) -> None:
        self.entries.append(LogEntry(tick, kind, text))

    def _read_peaks(self) -> NumberedPeaks:
        landscape = self._simulation.world.landscape
        numbers = [self._numbers.setdefault(peak, len(self._numbers) + 1) for peak in landscape.ids.tolist()]
        return NumberedPeaks(
            np.array(numbers, dtype=np.int64), landscape.centers[:, :2].copy(), landscape.heights.copy()
        )

    def _read_sample(self) -> TickSample:
        simulation = self._simulation
        state, recorder = simulation.state, simulation.recorder
        cover = np.full(len(recorder.visible), Coverage.MISSED, dtype=np.uint8)
        cover[recorder.tracked > 0] = Coverage.TRACKED
        cover[recorder.found_at > 0] = Coverage.FOUND
        cover[~recorder.visible] = Coverage.HIDDEN
        level, level_sum = (state.error, state.error_sum) if self.knows_optimum else (state.best, state.best_sum)
        ends_environment = state.tick >= simulation.world.next_tick
        gauges = simulation.gauges.read()
        return TickSample(
            state.tick, level, self._earlier_sum + level_sum, ends_environment, self._peaks, cover, gauges
        )
