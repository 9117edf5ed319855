"""One run: an optimizer, a world, and the few moments at which the evaluator hands control to Python."""

import contextlib
import contextvars
import ctypes
import os
import random
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numba import _helperlib
from numba.core.event import install_timer

import dyntest.compiler.generator
import dyntest.simulation.compiled_problem  # noqa: F401 (these two teach Numba the optimizer's arguments)
from dyntest.compiler.objects import KINDS
from dyntest.landscapes import CustomLandscape
from dyntest.landscapes.draws import Draws
from dyntest.measures import Metrics, Record, summarize
from dyntest.scenario import Scenario
from dyntest.simulation import state as requests
from dyntest.simulation.evaluator import evaluate_rows
from dyntest.simulation.gauges import Gauges
from dyntest.simulation.hints import hints_for
from dyntest.simulation.problem import OTHER_PROCESS, Problem
from dyntest.simulation.recorder import Recorder
from dyntest.simulation.state import BEAT, TRAIL_FACTS, State
from dyntest.simulation.world import World
from dyntest.support.arrays import Indices, Matrix, Vector
from dyntest.support.errors import BudgetExhausted, InputError, InvalidPoint, StoppedEarly

# Called between evaluations. It returns how many more may pass before it is called again.
Observer = Callable[["Simulation"], int]

_KEPT_FOR_OBSERVER = 256
_running: list[State] = []
_process = os.getpid()


class Trail(NamedTuple):
    """The latest evaluations, oldest first."""

    points: Matrix
    values: Vector  # without noise or offset
    errors: Vector  # the current error after each
    peaks: Indices  # the row, in the landscape of that moment, of the peak that gave the value


@dataclass(frozen=True)
class Run:
    """A finished run. `seconds` leaves out compiling."""

    seed: int
    evaluations: int
    seconds: float
    metrics: Metrics
    hints: list[str]
    record: Record = field(repr=False)


class _WorldFailed(BaseException):
    """Carries an error of the user's event or landscape past an optimizer's `except Exception`."""

    def __init__(self, error: Exception) -> None:
        self.error = error


class Simulation:
    """An `observer` may read `world`, `recorder`, `state`, `record()` and `trail()`. It changes no result.

    `kept` is the number of evaluations that the trail holds. For an observer there are at least a few hundred.
    """

    def __init__(self, scenario: Scenario, seed: int, observer: Observer | None = None, kept: int = 0) -> None:
        self.scenario, self.seed, self._observer = scenario, seed, observer
        try:
            self.world = World(scenario, seed)
        except MemoryError as error:
            raise _too_large(scenario) from error
        self._serve = self._serve_request  # one bound method, whose address stays valid
        self.state = state = State(
            dimension=scenario.dimension,
            budget=scenario.budget,
            announced=scenario.announced,
            offset=scenario.offset,
            noisy=scenario.noise > 0,
            evaluate_rows=evaluate_rows.address,
            serve=id(self._serve),
            answered=-1,
            trail_length=max(kept, _KEPT_FOR_OBSERVER if observer else 0),
        )
        lower, upper = self.world.landscape.lower, self.world.landscape.upper
        self._point = np.zeros(scenario.dimension)
        self._trail = np.zeros((state.trail_length, scenario.dimension + TRAIL_FACTS))
        self._process = _process
        self._context = contextvars.copy_context()  # for the world's code, whatever the optimizer sets for itself
        self._context.run(np.seterr, all="ignore")
        state.point_to(lower=lower, upper=upper, public_lower=lower.copy(), public_upper=upper.copy())
        state.point_to(point=self._point, given=self._point.copy(), result=np.zeros(1), trail=self._trail, kinds=KINDS)
        self._noise = np.random.Generator(Draws(seed, "noise").bits()) if state.noisy else None
        self._next_beat = 0
        self._next_look = 0 if observer else scenario.budget
        self.gauges = Gauges(state)
        self.recorder = Recorder(scenario, state, self.world.landscape)
        self.world.tracked_ids = self.recorder.tracked_ids
        self.problem = Problem(state, self._serve, self.gauges)
        self.rng = np.random.Generator(Draws(seed, "optimizer").bits())

    def run(self, optimizer: Callable[[Problem, np.random.Generator], Any]) -> Run:
        compiling: list[float] = []
        started = time.perf_counter()
        _running.append(self.state)
        try:
            with install_timer("numba:compiler_lock", compiling.append), _seeded_globals(self.seed):
                optimizer(self.problem, self.rng)
            self._check_finished()
        except BudgetExhausted:
            pass
        except _WorldFailed as failure:
            if isinstance(failure.error, MemoryError):
                raise _too_large(self.scenario) from failure.error
            raise failure.error from failure.error.__cause__
        except Exception as error:
            for hint in self.problem._hints:
                error.add_note(f"Hint: {hint}")
            raise
        finally:
            _running.remove(self.state)
        self._check_finished()
        record = self.record()
        metrics, hints = (
            summarize(record),
            self.problem._hints + hints_for(record, self.world.landscape, self.scenario.noise),
        )
        return Run(self.seed, self.state.tick, time.perf_counter() - started - sum(compiling), metrics, hints, record)

    def _check_finished(self) -> None:
        if self.state.tick < self.state.budget:
            raise StoppedEarly(
                f"The optimizer returned after {self.state.tick:,} of {self.state.budget:,} evaluations. "
                "Loop until the run stops it, or wrap it in dyntest.adapters.restarting."
            )

    def record(self) -> Record:
        return self.recorder.record(self.gauges.read())

    def trail(self) -> Trail:
        tick, length = self.state.tick, self.state.trail_length
        rows = self._trail[np.arange(max(0, tick - length), tick) % length]
        return Trail(rows[:, :-TRAIL_FACTS], rows[:, -3], rows[:, -2], rows[:, -1].astype(np.int64))

    def _serve_request(self) -> None:
        state = self.state
        match state.request:
            case requests.RUN_CLOCK:
                self._run_clock()
            case requests.REPORT_CHANGE:
                if state.due <= state.tick < state.budget:
                    self._run_clock()
                self.recorder.report()
            case requests.COMPUTE_VALUE if isinstance(landscape := self.world.landscape, CustomLandscape):
                state.answer, state.answered = self._shielded(landscape.value, self._point), state.tick
            case requests.NAME_GAUGE:
                self.gauges.slot(ctypes.string_at(state.argument).decode())
            case requests.REJECT_POINT:
                raise InvalidPoint(
                    f"Evaluation {state.tick + 1:,} was given {self._point}, which is not finite. "
                    "Look for a division by zero or an overflow in the step that made it."
                )
            case requests.REJECT_LENGTH:
                raise InvalidPoint(
                    f"Evaluation {state.tick + 1:,} was given a point of length {state.argument}, in "
                    f"{state.dimension} dimensions. Take the length from problem.dimension."
                )

    def _run_clock(self) -> None:
        state, tick = self.state, self.state.tick
        if _process != self._process:
            raise RuntimeError(OTHER_PROCESS)
        if tick >= state.budget:
            raise BudgetExhausted(f"All {state.budget:,} evaluations are used.")
        if self._observer and tick >= self._next_look:
            self._next_look = tick + max(1, self._observer(self))
        if tick >= self.world.next_tick:
            self._shielded(self._fire_events, tick)
        if tick >= self._next_beat:
            self._next_beat += BEAT
            if self._noise:
                state.point_to(noise=self._noise.normal(0.0, self.scenario.noise, BEAT))
        state.due = min(self.world.next_tick, self._next_beat, self._next_look)

    def _fire_events(self, tick: int) -> None:
        if change := self.world.advance(tick):
            self.recorder.change(self.world.landscape, self.world.offset, change, self.gauges.read())
            self.state.announcement |= change.announced

    def _shielded(self, function: Callable[[Any], Any], argument: Any) -> Any:
        try:
            return self._context.copy().run(function, argument)
        except Exception as error:
            raise _WorldFailed(error) from None


def _too_large(scenario: Scenario) -> InputError:
    return InputError(
        f"The landscape of {scenario.name}, in {scenario.dimension:,} dimensions, does not fit in memory. That is not "
        "the optimizer's doing. Lower landscape.count, dimension or --jobs."
    )


def _stop_clocks() -> None:
    """In a fork of the process. Its next evaluation then asks for the clock, which refuses it."""
    global _process
    _process = os.getpid()
    for state in _running:
        state.due = 0


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_stop_clocks)


@contextlib.contextmanager
def _seeded_globals(seed: int) -> Iterator[None]:
    """Seed Python's and NumPy's global generators for optimizers that use them, and put them back afterwards."""
    python_state, numpy_state = random.getstate(), np.random.get_state(legacy=False)
    random.seed(seed)
    np.random.seed(seed % 2**32)
    # Compiled code has a copy of each of the two, and no two of the four may give the same numbers.
    for name, generator in (
        ("numpy", _helperlib.rnd_get_np_state_ptr()),
        ("python", _helperlib.rnd_get_py_state_ptr()),
    ):
        _helperlib.rnd_seed(generator, int(Draws(seed, "compiled").fraction(name) * 2**32))
    try:
        yield
    finally:
        random.setstate(python_state)
        np.random.set_state(numpy_state)
