"""The observer inside a watched run. It stops the run at each goal, sends a snapshot, and waits for the next goal."""

import time
from collections.abc import Callable
from multiprocessing.connection import Client
from typing import ClassVar

from dyntest.measures import Metrics, summarize
from dyntest.scenario import Scenario
from dyntest.simulation import Simulation
from dyntest.support.arrays import Matrix
from dyntest.usercode.replies import pickled_reply
from dyntest.watching.map_values import map_values_of
from dyntest.watching.run_reader import RunReader
from dyntest.watching.snapshot import Goal, Snapshot, TickSample

_SAMPLES_PER_ENVIRONMENT = 16
_FEWEST_SAMPLES = 400  # in a whole run
_LONGEST_GAP = 0.1  # seconds between snapshots, however slow the optimizer


def mean_environment(scenario: Scenario) -> float:
    """The expected length of an environment."""
    changes = sum(event.expected_firings(scenario.budget) for event in scenario.events.values())
    return scenario.budget / max(1, changes)


def sample_gap(scenario: Scenario) -> int:
    return max(1, int(min(mean_environment(scenario) / _SAMPLES_PER_ENVIRONMENT, scenario.budget / _FEWEST_SAMPLES)))


class SnapshotSender:
    """`exchange` hands over a snapshot, and returns the next goal."""

    def __init__(self, simulation: Simulation, exchange: Callable[[Snapshot], Goal]) -> None:
        self._simulation, self._exchange = simulation, exchange
        self._reader, self._gap = RunReader(simulation), sample_gap(simulation.scenario)
        self._samples: list[TickSample] = []
        self._goal, self._changes, self._stride = Goal(1), 0, 1
        self._looked = self._sent = time.monotonic()
        self._metrics: Metrics = {}
        self._metrics_due = 0.0
        self._mapped: tuple[int, int] | None = None

    def look(self) -> int:
        """An observer's turn. Returns how many evaluations may pass before the next."""
        simulation = self._simulation
        self._reader.look()
        now, tick = self._reader.now, simulation.state.tick
        self._changes += now.ends_environment
        if tick and (now.ends_environment or tick % self._gap == 0 or tick == simulation.state.start + 1):
            self._samples.append(now)
        clock = time.monotonic()
        is_quick = clock - self._looked < _LONGEST_GAP / 5
        self._stride = min(2 * self._stride, self._gap) if is_quick else max(1, self._stride // 4)
        if tick and (clock - self._sent > _LONGEST_GAP or self._goal.is_reached(tick, self._changes)):
            self._goal = self._exchange(self._snapshot())
            clock = self._sent = time.monotonic()
        self._looked = clock
        # A change that is due now makes this 0, and so the next look comes after the first evaluation that sees it.
        stops = (self._goal.tick, simulation.world.next_tick, tick - tick % self._gap + self._gap)
        return min(min(stops) - tick, self._stride)

    def last_snapshot(self) -> Snapshot | None:
        """Of a run that has finished or failed."""
        state = self._simulation.state
        self._reader.look()
        if state.tick == state.budget:
            self._reader.close_environment()
        self._metrics_due = 0.0
        return self._snapshot() if state.tick else None

    def _snapshot(self) -> Snapshot:
        simulation, reader = self._simulation, self._reader
        samples, self._samples = self._samples, []
        entries, reader.entries = reader.entries, []
        return Snapshot(
            now=reader.now,
            samples=samples,
            entries=entries,
            changes=self._changes,
            knows_optimum=reader.knows_optimum,
            metrics=self._running_metrics(),
            points=simulation.trail().points[:, :2],
            map_values=self._fresh_map_values(),
        )

    def _running_metrics(self) -> Metrics:
        started = time.process_time()
        if len(self._simulation.recorder.environments) < 1_000 or started >= self._metrics_due:
            self._metrics = summarize(self._simulation.record())
            # After very many changes this is slow, and it gets only a tenth of the time.
            self._metrics_due = started + 10 * (time.process_time() - started)
        return self._metrics

    def _fresh_map_values(self) -> Matrix | None:
        simulation = self._simulation
        landscape, state = simulation.world.landscape, simulation.state
        follows_best = landscape.dimension > 2 and not len(landscape.ids)
        view = state.start, state.tick // (_SAMPLES_PER_ENVIRONMENT * self._gap) if follows_best else 0
        if view == self._mapped:
            return None
        self._mapped = view
        return map_values_of(landscape, simulation.recorder.best_point)


class RemoteObserver:
    """An observer that can be sent to a worker. There it connects a `SnapshotSender` to the listener at `address`."""

    _sender: ClassVar[SnapshotSender | None] = None  # a worker is watched for one run only

    def __init__(self, address: str, key: bytes) -> None:
        self._address, self._key = address, key

    def __call__(self, simulation: Simulation) -> int:
        if RemoteObserver._sender is None:
            self._connection = Client(self._address, authkey=self._key)
            RemoteObserver._sender = SnapshotSender(simulation, self._exchange)
        return RemoteObserver._sender.look()

    @classmethod
    def last_snapshot(cls) -> Snapshot | None:
        return cls._sender.last_snapshot() if cls._sender else None

    def _exchange(self, snapshot: Snapshot) -> Goal:
        self._connection.send_bytes(pickled_reply(snapshot))
        goal: Goal = self._connection.recv()
        return goal
