"""The SimPy clock, with a process for each event, and the landscape that they change."""

import functools
import inspect
import math
from collections import deque
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple, cast

import numpy as np
import simpy
from simpy.events import NORMAL, EventPriority

from dyntest.landscapes import Landscape, build_landscape
from dyntest.landscapes.draws import Draws
from dyntest.landscapes.moving import MovingPeaks
from dyntest.scenario import Scenario, ScenarioSource, load_scenario
from dyntest.scenario.events import Event, Lift, PythonEvent, Revisit
from dyntest.simulation.effects import Effect
from dyntest.simulation.python_events import EventWorld
from dyntest.simulation.timing import firing_ticks
from dyntest.support.arrays import Indices, Matrix, Vector
from dyntest.support.errors import InputError
from dyntest.support.validation import checked_seed

NO_IDS: Indices = np.empty(0, dtype=np.int64)


class Change(NamedTuple):
    """All that happened at one tick."""

    events: tuple[str, ...]
    announced: bool


@functools.lru_cache
def _change_by(*fired: tuple[str, bool]) -> Change:
    return Change(tuple(name for name, _ in fired), any(announced for _, announced in fired))


class Turn(simpy.Event):
    """A timeout that comes after those of lower `priority` at the same tick, however late it was asked for."""

    _ok, _value = True, None

    def at_each(self, ticks: Iterator[int], priority: EventPriority) -> Iterator["Turn"]:
        """Schedule it anew for each tick. Its process is the only one to wait for it."""
        now = 0
        for tick in ticks:
            self.callbacks = []
            self.env.schedule(self, priority, tick - now)
            yield self
            now = tick


class World:
    next_tick: int  # when the clock must run next; the budget if no event is left

    def __init__(self, scenario: Scenario, seed: int) -> None:
        self.scenario, self.seed = scenario, seed
        self.clock = simpy.Environment()
        self.landscape: Landscape = build_landscape(scenario, seed)
        self.offset = scenario.offset
        self.tracked_ids: Callable[[], Indices] = lambda: NO_IDS  # for events that watch the optimizer
        self._fired: dict[str, bool] = {}  # whether each event of this tick was announced
        depth = max((event.back for event in scenario.events.values() if isinstance(event, Revisit)), default=0)
        self._past: deque[Landscape] = deque(maxlen=depth + 1 if depth else 0)  # the present is the last
        for rank, (name, event) in enumerate(scenario.events.items()):
            self.clock.process(self._process(rank, name, event))
        self.advance(0)  # starts the processes; what they do before the first evaluation is part of the beginning
        if not self._past:
            self._remember()

    def advance(self, tick: int) -> Change | None:
        """Fire the events that are due once `tick` evaluations are done."""
        clock, budget = self.clock, self.scenario.budget
        while (planned := clock.peek()) <= tick:
            clock.step()
        self.next_tick = math.ceil(planned) if planned < budget else budget
        if not self._fired:
            return None
        fired, self._fired = self._fired, {}
        self.landscape.refresh()
        self._remember()
        return _change_by(*fired.items())

    def _remember(self) -> None:
        if self._past.maxlen:
            self._past.append(self.landscape.copy())

    def _process(self, rank: int, name: str, event: Event) -> Generator[simpy.Event, Any, None]:
        path = (self.seed, "event", name.lower())
        is_announced = self.scenario.announced if event.announced is None else event.announced

        def mark_change(announced: bool | None = None) -> None:
            self._fired[name] = is_announced if announced is None else bool(announced)

        ticks = firing_ticks(event, self.scenario.budget, Draws(*path, "timing"))
        turns = Turn(self.clock).at_each(ticks, EventPriority(NORMAL + 1 + rank))
        if isinstance(event, PythonEvent):
            world = EventWorld(name, self.clock, lambda: self.landscape, mark_change, Draws(*path))
            if event.keeps_own_time:
                yield from event.action(world, world.rng)
            for turn in turns:
                yield turn
                if inspect.isgenerator(event.action(world, world.rng)):
                    raise InputError(
                        f"events.{name}.action returned a generator, which would never run. "
                        "Give the SimPy process itself, or a functools.partial of it, and no timing."
                    )
                world.changed()
        elif isinstance(event, Revisit):
            for turn in turns:
                yield turn
                if len(self._past) > 1:
                    self.landscape = self._past[max(0, len(self._past) - 1 - event.back)].copy()
                    mark_change()
        elif isinstance(event, Lift):
            for turn in turns:
                yield turn
                self.offset += event.by
                mark_change()
        else:
            effect = Effect(event)
            for draws, turn in zip(Draws(*path).numbered(), turns):
                yield turn
                if effect.apply(cast(MovingPeaks, self.landscape), self.tracked_ids, draws):
                    mark_change()


@dataclass(frozen=True, eq=False)
class Environment:
    """The truth between two changes. Evaluation `start + 1` is the first to see it."""

    start: int
    events: tuple[str, ...]
    announced: bool
    optimum: float | None
    ids: Indices
    centers: Matrix
    heights: Vector
    widths: Vector
    _landscape: Landscape = field(repr=False)

    def values(self, points: Any) -> Vector:
        """The true value of each row of `points`."""
        self._landscape.refresh()
        return self._landscape.values(np.asarray(points, dtype=float).reshape(-1, self._landscape.dimension))


def environments(scenario: ScenarioSource, seed: int = 0) -> Iterator[Environment]:
    """The environments that every optimizer meets on this seed. Events that watch the optimizer see none tracked."""
    return _environments(World(load_scenario(scenario), checked_seed(seed)))


def _environments(world: World) -> Iterator[Environment]:
    tick = 0
    change: Change | None = Change((), False)
    while True:
        if change:
            frozen = world.landscape.copy()
            arrays = frozen.ids, frozen.centers, frozen.heights, frozen.widths
            yield Environment(tick, change.events, change.announced, frozen.optimum, *arrays, frozen)
        if (tick := world.next_tick) >= world.scenario.budget:
            return
        change = world.advance(tick)
