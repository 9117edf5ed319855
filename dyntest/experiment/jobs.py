"""One run in a worker. Whatever the optimizer does, the outcome is a `RunResult`."""

import re
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

from dyntest.adapters.programs import ProgramFailed
from dyntest.experiment.results import RunResult
from dyntest.experiment.time_limits import OutOfTime, TimeLimits
from dyntest.experiment.tracing import Tracer, Tracing
from dyntest.measures.detail import detail_of
from dyntest.scenario import Scenario
from dyntest.simulation import Run, Simulation
from dyntest.simulation.run import Observer
from dyntest.support.errors import InputError, InvalidPoint, StoppedEarly
from dyntest.support.processes import cause_of_exit
from dyntest.usercode import file_record
from dyntest.usercode.calls import Start
from dyntest.usercode.code_bundle import CodeBundle
from dyntest.usercode.pickling import code_in, packed_call
from dyntest.usercode.place import Place
from dyntest.usercode.worker import Worker, WorkerDied

DEFAULT_STALL = 30.0
_MAX_TEXT = 8_000
_PACKAGE = Path(__file__).parent.parent
_STATUSES = {InvalidPoint: "invalid-point", StoppedEarly: "stopped-early", SystemExit: "exited", OutOfTime: "timeout"}


@dataclass(frozen=True)
class Job:
    """`timeout` limits the run's seconds, and `stall` those between two evaluations."""

    optimizer: CodeBundle
    scenario: Scenario
    seed: int
    timeout: float | None = None
    stall: float | None = DEFAULT_STALL
    detail: bool = False
    observer: Observer | None = None
    tracing: Tracing = Tracing.NOTHING

    def blank_result(self) -> RunResult:
        return RunResult(self.optimizer.name, self.scenario.name, self.seed)

    def packed(self, make_run: "Callable[[Job], Any] | None" = None) -> "PackedJob":
        start = self.optimizer.start(code_in(self.scenario))
        return PackedJob(self.blank_result(), packed_call(make_run or execute, self), start)

    def run_on(self, worker: Worker) -> RunResult:
        return self.accepted(self.packed().run_on(worker))

    def accepted(self, result: RunResult, is_remote: bool = False) -> RunResult:
        """Unless it was made by other code than the runs before it."""
        file_record.merge(self.optimizer.known_files, result._files or {}, is_remote)
        late = {
            name: digest for name, digest in (result._files or {}).items() if name not in self.optimizer.about.files
        }
        result._files = late or None
        return result.compacted()


class PackedJob(NamedTuple):
    """It can pass through a process that must not import the user's code."""

    blank: RunResult
    call: bytes
    start: Start | None

    def run_on(self, worker: Worker, place: Place | None = None, tries: int = 2) -> RunResult:
        """If the run's process dies, the result has the cause."""
        started = time.perf_counter()
        try:
            return worker.call(self.call, self.start, place)
        except WorkerDied as death:
            if death.is_from_outside and tries > 1:
                return self.run_on(worker, place, tries - 1)
            if death.is_from_outside:
                raise InputError(
                    f"A worker process {cause_of_exit(death.code)[1]} That is not the optimizer's doing: the machine "
                    "may be out of memory. Lower --jobs; with --out, the same command makes the runs that are missing."
                ) from None
            status, error = _cause_of(death)
            seconds, stack = round(time.perf_counter() - started, 6), _own_stack(death.stack) or None
            return replace(self.blank, status=status, error=error, seconds=seconds, traceback=stack)


def execute(job: Job) -> RunResult:
    """Make the run in this process."""
    result, optimizer = job.blank_result(), job.optimizer.open()
    simulation: Simulation | None = None

    def ticks() -> int:
        return simulation.state.tick if simulation else 0

    def build() -> Simulation:
        return Simulation(job.scenario, job.seed, job.observer, job.scenario.budget if job.tracing else 0)

    started = time.perf_counter()
    try:
        # A large landscape of ours is slow to build through no fault of the optimizer. The user's own may hang.
        simulation = None if code_in(job.scenario) else build()
        with TimeLimits(ticks, job.timeout, job.stall):
            simulation = simulation or build()
            tracer = Tracer(simulation, job.tracing)
            run = tracer.run(optimizer)
    except BaseException as error:
        if isinstance(error, InputError) and isinstance(error.__cause__, MemoryError):  # the landscape's
            raise
        result.status = _status_of(error)
        result.evaluations, result.seconds = ticks(), round(time.perf_counter() - started, 6)
        result.error, result.traceback = _message(error)[:_MAX_TEXT], _own_traceback(error)
    else:
        filled(result, run, job.detail)._trace = tracer.trace()
    result._files = job.optimizer.loaded_files()
    return result


def filled(result: RunResult, run: Run, detail: bool) -> RunResult:
    gauges = run.record.table.gauges
    result.evaluations, result.seconds, result.metrics = run.evaluations, round(run.seconds, 6), run.metrics
    result.digest, result.hints = run.record.digest, run.hints
    for name in dict.fromkeys(name for each in gauges for name in each):
        readings = [each[name] for each in gauges if name in each]
        result.gauges[name] = fmean(readings) if max(map(abs, readings)) < 1e300 else readings[-1]  # no overflow
    result.detail = detail_of(run.record) if detail else None
    return result


def _status_of(error: BaseException) -> str:
    if isinstance(error, ProgramFailed):
        return error.status
    return next((status for kind, status in _STATUSES.items() if isinstance(error, kind)), "crashed")


def _message(error: BaseException) -> str:
    if isinstance(error, SystemExit):
        return f"The optimizer called sys.exit({error.code!r})."
    if isinstance(error, (*_STATUSES, ProgramFailed, InputError)):
        return "\n".join([str(error), *getattr(error, "__notes__", ())])
    return "".join(traceback.format_exception_only(error)).strip()


def _is_ours(filename: str) -> bool:
    """Frames of the simulation and the adapters say nothing about the optimizer. Those of a built-in one do."""
    path = Path(filename)
    if not path.is_relative_to(_PACKAGE):
        return filename == "<frozen runpy>"
    parts = path.relative_to(_PACKAGE).parts
    return parts[0] != "optimizers" or parts[1] == "builtin.py"


def _own_traceback(error: BaseException) -> str | None:
    if isinstance(error, ProgramFailed) and error.stack:
        return error.stack[-_MAX_TEXT:]
    summary = traceback.TracebackException.from_exception(error)
    summary.stack[:] = [frame for frame in summary.stack if not _is_ours(frame.filename)]
    return "".join(summary.format())[-_MAX_TEXT:] if summary.stack else None


def _own_stack(dump: str) -> str:
    """faulthandler's frames, innermost last as in a traceback."""
    frames = [line for line in dump.splitlines() if line.startswith('  File "') and "<string>" not in line]
    return "\n".join(line for line in reversed(frames) if not _is_ours(line.split('"')[1]))


def _cause_of(death: WorkerDied) -> tuple[str, str]:
    if death.stack.startswith("Timeout"):
        return "timeout", (
            "The run passed its time limit and would not stop. "
            "Look for a loop that never evaluates, or a bare `except:` that swallows the end of the run."
        )
    status, story = cause_of_exit(death.code)
    if status == "exited" and (fatal := re.match(r"Fatal Python error: (.*)", death.stack)):  # abort(), on Windows
        status, story = "killed", f"crashed ({fatal[1].strip()})."
    return status, f"The optimizer's process {story}"
