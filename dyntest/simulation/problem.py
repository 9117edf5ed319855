"""All that an optimizer may see of a run."""

import contextlib
import threading
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from dyntest.compiler.native import address_of
from dyntest.simulation.evaluator import evaluate_object, evaluate_rows
from dyntest.simulation.gauges import Gauges
from dyntest.simulation.state import REJECT_LENGTH, REPORT_CHANGE, RUN_CLOCK, State
from dyntest.support.arrays import Vector
from dyntest.support.errors import InvalidPoint

_FLOAT = np.dtype(np.float64)
OTHER_PROCESS = (
    "A Problem is one run's clock, and cannot be copied or sent to another process, whose evaluations it could not "
    "count. Evaluate in this process: problem.evaluate_many takes a whole population, and --jobs uses the other cores."
)


class Problem:
    """A function to maximize inside a box. Each evaluation is a tick, and `BudgetExhausted` ends the run."""

    def __init__(self, state: State, serve: Callable[[], None], gauges: Gauges) -> None:
        self._state, self._address, self._serve, self._gauges, self._sign = state, state.address, serve, gauges, 1.0
        self._evaluate_object, self._length = evaluate_object.as_builtin(state.address), state.dimension
        self._lock = threading.RLock()  # for whatever is not done in one step of machine code
        self._hints: list[str] = []  # from adapters, for the run's report
        self.dimension: int = state.dimension
        self.budget: int = state.budget
        self.announced: bool = bool(state.announced)
        self.lower: Vector = state.target("lower").copy()
        self.upper: Vector = state.target("upper").copy()
        self.lower.flags.writeable = self.upper.flags.writeable = False

    @property
    def evaluations(self) -> int:
        """The ticks used so far."""
        return self._state.tick

    @property
    def minimized(self) -> "Problem":
        """The same problem, on the same clock, with negated values."""
        negated = object.__new__(type(self))
        vars(negated).update(vars(self), _sign=-self._sign)
        return negated

    def evaluate(self, x: Sequence[float] | Vector) -> float:
        """The value of one point; larger is better."""
        value = self._evaluate_object(x)
        return self._sign * value if value == value else self._evaluate_unusual(x)

    def _evaluate_unusual(self, given: Any) -> float:
        try:
            point = np.asarray(given, _FLOAT)
        except (TypeError, ValueError, OverflowError):
            raise self._not_a_point(given) from None
        if point.ndim != 1:
            raise self._not_a_point(given)
        value = self._evaluate_object(point)
        return self._sign * value if value == value else float(Problem._evaluate_rows(self, point[None], False)[0])

    __call__ = evaluate

    def evaluate_many(self, points: Any) -> Vector:
        """The value of each row, a tick a row, exactly as one call for each would give."""
        return self._evaluate_rows(points, False)

    def evaluate_until_change(self, points: Any) -> Vector:
        """As `evaluate_many`, but the rows after an announced change are neither evaluated nor charged.

        The values are then fewer than the rows, and there are none until `changed()` has passed the change on.
        """
        return self._evaluate_rows(points, True)

    def _evaluate_rows(self, points: Any, stops_at_change: bool) -> Vector:
        try:
            rows = np.ascontiguousarray(points, dtype=np.float64)
        except (TypeError, ValueError, OverflowError):
            rows = None
        if rows is None or (rows.ndim != 2 and len(rows)):
            raise self._not_numbers(f"rows of {self._length} numbers", points)
        count, done = len(rows), 0
        if count and rows.shape[1] != self._length:
            self._ask(REJECT_LENGTH, rows.shape[1])
        values = np.empty(count)
        source, target, row_bytes = address_of(rows), address_of(values), 8 * self._length
        with self._lock:
            while not (stops_at_change and self._state.announcement):
                done += evaluate_rows.call(self._address, source + done * row_bytes, count - done, target + done * 8)
                if done == count:
                    break
                self._serve()
            else:
                values = values[:done]
        return values if self._sign > 0 else -values

    def changed(self) -> bool:
        """True once after an announced change. A silent change never shows here."""
        state = self._state
        if state.tick < state.due and not state.announcement:
            return False
        with self._lock:
            if state.due <= state.tick < state.budget:
                self._ask(RUN_CLOCK)
            announcement, state.announcement = state.announcement, 0
        return bool(announcement)

    def report_change(self) -> None:
        """Claim to have detected a change. The detection measures judge these claims."""
        self._ask(REPORT_CHANGE)

    def note(self, name: str, value: float) -> None:
        """Set a gauge for reports, such as the number of populations."""
        self._gauges.set(name, value)

    def _ask(self, request: int, argument: int = 0) -> None:
        with self._lock:
            self._state.request, self._state.argument = request, argument
            self._serve()

    def _not_a_point(self, given: Any) -> InvalidPoint:
        with contextlib.suppress(TypeError, ValueError, OverflowError):
            if len(shape := np.asarray(given, _FLOAT).shape) > 1:
                return InvalidPoint(
                    f"Evaluation {self.evaluations + 1:,} was given an array of shape {shape}, and needs one point of "
                    f"shape ({self._length},). For rows of points, call problem.evaluate_many."
                )
        return self._not_numbers(f"a sequence of {self._length} numbers", given)

    def _not_numbers(self, expected: str, given: object) -> InvalidPoint:
        return InvalidPoint(f"Evaluation {self.evaluations + 1:,} needs {expected}, but was given {given!r:.120}.")

    def __reduce__(self) -> Any:
        raise TypeError(OTHER_PROCESS)

    def __deepcopy__(self, memo: dict[int, Any]) -> "Problem":
        return self  # libraries copy objects that hold it, and every copy must tick the same clock

    def __copy__(self) -> "Problem":
        return self

    def __repr__(self) -> str:
        return f"<Problem in {self.dimension} dimensions, {self.evaluations:,} of {self.budget:,} evaluations used>"
