"""The contract: what must hold on every run, however hard the scenario."""

import re
import textwrap
from pathlib import Path

from dyntest.experiment.results import RunResult
from dyntest.experiment.tracing import Line
from dyntest.properties.traces import first_place, is_outside
from dyntest.properties.trial import Observation, Property, Trial, Verdict
from dyntest.support.fingerprint import is_users

_CYTHON = (".pyx", ".pxd", ".pxi")  # a library gives these without its own folder
_FRAME = re.compile(r'File "(.*)", line (\d+),? in (\S+)')
_PARTICULARS = re.compile(r"""\[.*\]|\(.*\)|'.*'|".*"|-?\b(\d[\w.,+-]*|nan|inf)""", re.DOTALL)


def _broken(summary: str, kind: str = "") -> Verdict:
    return Verdict(2.0, summary, kind)


def _gist(run: RunResult) -> str:
    """The error without the numbers and names that differ between two meetings with one bug."""
    return " ".join(_PARTICULARS.sub("", run.error or "").split())


def is_library_frame(filename: str) -> bool:
    return not is_users(filename) or filename.endswith(_CYTHON)


def failing_line(run: RunResult) -> Line | None:
    """The optimizer's own innermost line, since two bugs may well end in the same line of a library."""
    frames = _FRAME.findall(run.traceback or "")
    own = [frame for frame in frames if not is_library_frame(frame[0])] or frames
    return Line(own[-1][0], int(own[-1][1]), own[-1][2]) if own else None


def _place(run: RunResult) -> str:
    line = failing_line(run)
    return f" in {line.function} ({Path(line.file).name}, line {line.number})" if line else ""


def no_crash(trial: Trial) -> Verdict | None:
    run = trial._attempt()
    if run.status not in ("crashed", "exited", "killed"):
        return None
    error = textwrap.shorten((run.error or "").partition("\n")[0], 300, placeholder=" [...]").rstrip(".")
    return _broken(f"It crashes{_place(run)}: {error}.", _gist(run) + _place(run))


def valid_points(trial: Trial) -> Verdict | None:
    run = trial._attempt()
    if run.status != "invalid-point":
        return None
    message = " ".join((run.error or "").split())
    kind = next((word for word in ("not finite", "of length") if word in message), "not numbers")
    return _broken(re.sub(r"(\[.{60}).*\]", r"\1 ...]", message), kind)


def in_bounds(trial: Trial) -> Observation:
    run, scenario = trial.run(), trial.scenario
    if not (outside := run.metrics["out_of_bounds"]):
        return Observation(0.0, "Every point lies inside the box.")
    evaluation, line = first_place(run._trace, is_outside(run._trace, scenario)) if run._trace else (None, None)
    summary = f"It evaluates {outside:,} of its {scenario.budget:,} points outside the box"
    return Observation(2.0, summary + (f", most at {line}." if line else "."), evaluation, line, is_noteworthy=True)


def no_hang(trial: Trial) -> Verdict | None:
    run = trial._attempt()
    if run.status != "timeout":
        return None
    if run.evaluations == trial.scenario.budget:
        return _broken("It goes on after the budget has ended. Let BudgetExhausted pass.")
    when = "" if run.evaluations is None else f" after evaluation {run.evaluations:,}"
    return _broken(f"It hangs{when}: no evaluation for {trial._cache.stall:.3g} s. If it is only slow, raise --stall.")


def uses_budget(trial: Trial) -> Verdict | None:
    run = trial._attempt()
    return _broken(run.error or "") if run.status == "stopped-early" else None


def reproducible(trial: Trial) -> Verdict | None:
    first, second = trial.run(), trial._attempt(repeat=1)
    if first.digest == second.digest or second.status == "timeout":
        return None
    return _broken("Two runs with the same seed evaluate different points. Draw every random number from rng.")


NO_HANG = Property("no-hang", no_hang, kinds=1)
ENDINGS = (
    Property("no-crash", no_crash),
    Property("valid-points", valid_points),
    NO_HANG,
    Property("uses-budget", uses_budget, kinds=1),
)
IN_BOUNDS = Property("in-bounds", in_bounds, kinds=1, names_a_line=True)
REPRODUCIBLE = Property("reproducible", reproducible, kinds=1)
CONTRACT = (*ENDINGS, IN_BOUNDS, REPRODUCIBLE)
