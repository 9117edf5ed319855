"""Keeps every evaluation of a run, with the lines of the user's code that asked for it. It changes no result."""

import dis
import re
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from pathlib import Path
from types import CodeType, FrameType
from typing import Any, NamedTuple

import numpy as np

from dyntest.simulation import Problem, Run, Simulation, environments
from dyntest.simulation.run import Trail
from dyntest.support.arrays import Indices, Vector
from dyntest.support.fingerprint import is_users

_CALLERS_KEPT = 4
_THIN_LINES = 8
_RANDOM = re.compile("rng|rand|uniform|normal|gauss")


class Tracing(IntEnum):
    """Each keeps what the one before it does, and is slower."""

    NOTHING, POINTS, CALLERS, LINES = range(4)


class Line(NamedTuple):
    file: str
    number: int
    function: str
    is_thin: bool = False  # its function does little but pass a point on

    def __str__(self) -> str:
        return f"{Path(self.file).name}:{self.number}"


class TracedPeaks(NamedTuple):
    """Those of one environment, whose first evaluation has the index `start`."""

    start: int
    ids: Indices
    heights: Vector


@dataclass(frozen=True)
class Trace:
    trail: Trail
    environments: Sequence[TracedPeaks]  # as they are where no event watches the optimizer
    callers: Sequence[tuple[Line, ...]]  # each chain begins with its innermost line; the first chain is empty
    called_by: Indices  # for each evaluation, its place in `callers`
    lines_run: dict[str, set[int]]  # by file


class _UsersFiles(dict[str, bool]):
    def __missing__(self, file: str) -> bool:
        self[file] = is_users(file) and not file.startswith("<")
        return self[file]


class _TracedProblem(Problem):
    _note_caller: Callable[[], None]
    _calls: dict[int, int]

    def evaluate(self, x: Sequence[float] | Vector) -> float:
        self._note_caller()
        value = Problem.evaluate(self, x)
        self._calls[self._state.tick] = 0  # until the next call: compiled code may evaluate too
        return value

    __call__ = evaluate

    def _evaluate_rows(self, points: Any, stops_at_change: bool) -> Vector:
        self._note_caller()
        values = Problem._evaluate_rows(self, points, stops_at_change)
        self._calls[self._state.tick] = 0
        return values


class Tracer:
    def __init__(self, simulation: Simulation, tracing: Tracing) -> None:
        self._simulation, self._tracing, self._is_users = simulation, tracing, _UsersFiles()
        self._codes: dict[int, CodeType] = {}  # by id, since hashing one is slow
        self._chains: dict[tuple[int, ...], int] = {(): 0}  # the code and the instruction of each frame, in turn
        self._calls = {0: 0}  # from the tick of a call to its chain
        self._unseen: dict[int, set[int]] = {}
        if tracing >= Tracing.CALLERS:
            simulation.problem.__class__ = _TracedProblem
            vars(simulation.problem).update(_note_caller=self._note_caller, _calls=self._calls)

    def run(self, optimizer: Callable[[Problem, np.random.Generator], Any]) -> Run:
        if self._tracing < Tracing.LINES:
            return self._simulation.run(optimizer)
        earlier = sys.gettrace()
        sys.settrace(self._on_call)
        try:
            return self._simulation.run(optimizer)
        finally:
            sys.settrace(earlier)

    def trace(self) -> Trace | None:
        if not self._tracing:
            return None
        simulation = self._simulation
        truth = environments(simulation.scenario, simulation.seed)
        ticks, chains = np.array(sorted(self._calls.items())).T
        lines_run: dict[str, set[int]] = {}
        for key, unseen in self._unseen.items():
            code = self._codes[key]
            lines_run.setdefault(code.co_filename, set()).update(_lines_of(code) - unseen)
        return Trace(
            simulation.trail(),
            [TracedPeaks(each.start, each.ids, each.heights) for each in truth],
            [
                tuple(_line_at(self._codes[key], at) for key, at in zip(chain[::2], chain[1::2]))
                for chain in self._chains
            ],
            np.repeat(chains, np.diff(ticks, append=simulation.state.tick)),
            lines_run,
        )

    def _note_caller(self) -> None:
        frame: FrameType | None = sys._getframe(2)
        chain: tuple[int, ...] = ()
        while frame and (code := frame.f_code) is not _OUTERMOST and len(chain) < 2 * _CALLERS_KEPT:
            if self._is_users[code.co_filename]:
                self._codes[id(code)] = code
                chain += id(code), frame.f_lasti
            frame = frame.f_back
        self._calls[self._simulation.state.tick] = self._chains.setdefault(chain, len(self._chains))

    def _on_call(self, frame: FrameType, event: str, argument: Any) -> Any:
        """Only a function with lines still unseen is followed, which keeps most of the speed."""
        if not self._is_users[(code := frame.f_code).co_filename]:
            return None
        if (unseen := self._unseen.get(id(code))) is None:
            self._codes[id(code)] = code
            unseen = self._unseen[id(code)] = _lines_of(code)
        unseen.discard(frame.f_lineno)
        if not unseen:
            return None

        def on_line(frame: FrameType, event: str, argument: Any) -> Any:
            unseen.discard(frame.f_lineno)
            return on_line

        return on_line


_OUTERMOST = Simulation.run.__code__


def _lines_of(code: CodeType) -> set[int]:
    return {number for _, _, number in code.co_lines() if number}


def _line_at(code: CodeType, instruction: int) -> Line:
    number = next((number for start, end, number in code.co_lines() if start <= instruction < end), None)
    return Line(code.co_filename, number or code.co_firstlineno, code.co_name, _is_thin(code))


def _is_thin(code: CodeType) -> bool:
    """A lambda or a comprehension; or a short function with no loop, which is handed a point and draws none."""
    is_handed = bool({*code.co_varnames[: code.co_argcount]} - {"self", "cls", "problem"})
    draws = any(_RANDOM.search(name) for name in (*code.co_names, *code.co_varnames, *code.co_freevars))
    loops = any("JUMP_BACKWARD" in step.opname for step in dis.get_instructions(code))
    return code.co_name.startswith("<") or (
        len(_lines_of(code)) <= _THIN_LINES and is_handed and not draws and not loops
    )
