"""What passes between a watched run and its watcher."""

from dataclasses import dataclass
from enum import Enum, IntEnum, auto
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dyntest.measures import Metrics
from dyntest.support.arrays import Indices, Matrix, Vector


class Goal(NamedTuple):
    """Run on to `tick`, but stop on reaching the scenario's change number `change`, before it fires."""

    tick: int
    change: int | None = None

    def is_reached(self, tick: int, changes: int) -> bool:
        return tick >= self.tick or (self.change is not None and changes >= self.change)


class Coverage(IntEnum):
    """How well a peak is covered in the present environment."""

    ABSENT = 0
    HIDDEN = 1
    MISSED = 2
    TRACKED = 3
    FOUND = 4


class LogKind(Enum):
    ANNOUNCED = auto()
    SILENT = auto()
    BIRTH = auto()
    DEATH = auto()
    DETECTION = auto()
    MISS = auto()
    FALSE_ALARM = auto()
    FIND = auto()
    LOSS = auto()
    OUTPUT = auto()
    END = auto()


class LogEntry(NamedTuple):
    tick: int
    kind: LogKind
    text: str


class NumberedPeaks(NamedTuple):
    """The peaks of one environment."""

    numbers: Indices  # from 1, in the order of birth; a peak keeps its number for life
    places: Matrix  # in the first two dimensions
    heights: Vector


class TickSample(NamedTuple):
    """One moment. Where the optimum is unknown, `level` is the best value since the last change, not the error."""

    tick: int
    level: float
    level_sum: float  # over all evaluations so far
    ends_environment: bool
    peaks: NumberedPeaks
    cover: NDArray[np.uint8]  # a `Coverage` for each peak
    gauges: dict[str, float]


@dataclass(frozen=True)
class Snapshot:
    now: TickSample
    samples: list[TickSample]  # since the last snapshot
    entries: list[LogEntry]  # likewise
    changes: int  # how many of the scenario's changes were reached
    knows_optimum: bool
    metrics: Metrics
    points: Matrix  # the latest evaluations in the first two dimensions, oldest first
    map_values: Matrix | None  # None if it has not changed, and empty if it cannot be had
