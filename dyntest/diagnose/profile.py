"""The lines of a user's code that spend the budget, and those that never ran. Files are read here, and never run."""

import ast
import linecache
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from dyntest.experiment.tracing import Line, Trace
from dyntest.properties.traces import best_before, evaluating_lines, is_outside, is_repeat
from dyntest.scenario import Scenario

_Function = ast.FunctionDef | ast.AsyncFunctionDef
# These leave no trace when they run, or are not meant to run.
_PASSED_OVER = (ast.Raise, ast.Pass, ast.Global, ast.Nonlocal, ast.ClassDef, ast.FunctionDef, ast.AsyncFunctionDef)


@dataclass(frozen=True)
class ProfileRow:
    """`gains` counts the points that beat every earlier one on their peak since the last change."""

    where: str
    function: str
    code: str
    evaluations: int
    share: float
    repeats: int
    outside: int
    gains: int


def profile_of(trace: Trace, scenario: Scenario) -> list[ProfileRow]:
    """The busiest line first."""
    lines, places = evaluating_lines(trace)
    before = best_before(trace, trace.trail.peaks)
    gains = (trace.trail.values > before) & np.isfinite(before)
    counts = [
        np.bincount(places[which], minlength=len(lines)).tolist()
        for which in (slice(None), is_repeat(trace), is_outside(trace, scenario), gains)
    ]
    rows = [
        ProfileRow(str(line), line.function, _text_of(line), count, round(count / len(places), 4), *others)
        for line, count, *others in zip(lines, *counts)
        if line and count
    ]
    return sorted(rows, key=lambda row: -row.evaluations)


def _text_of(line: Line) -> str:
    linecache.checkcache(line.file)
    return linecache.getline(line.file, line.number).strip()


def never_run(lines_run: Mapping[str, set[int]]) -> list[str]:
    """Places such as `file.py:40-42`, in the functions that did run. The others may be another optimizer's."""
    places = []
    for file, seen in sorted(lines_run.items()):
        linecache.checkcache(file)
        try:
            tree = ast.parse("".join(linecache.getlines(file)))
        except (SyntaxError, ValueError):
            continue
        bodies = [_without_ending(node.body, seen) for node in ast.walk(tree) if isinstance(node, _Function)]
        ranges = sorted(each for body in bodies if any(_ran(step, seen) for step in body) for each in _gaps(body, seen))
        places += [f"{Path(file).name}:{first}" + f"-{last}" * (last > first) for first, last in ranges]
    return places


def _ran(statement: ast.stmt, seen: set[int]) -> bool:
    return not seen.isdisjoint(range(statement.lineno, (statement.end_lineno or 0) + 1))


def _without_ending(body: Sequence[ast.stmt], seen: set[int]) -> Sequence[ast.stmt]:
    """The end of the budget stops a main loop, so what follows it never runs."""
    last = max((place for place, statement in enumerate(body) if _ran(statement, seen)), default=0)
    return body[: last + 1] if isinstance(body[last], ast.While | ast.For) else body


def _gaps(body: Sequence[ast.stmt], seen: set[int]) -> Iterator[tuple[int, int]]:
    missed = [each for each in body if not _ran(each, seen) and not _is_passed_over(each)]
    if missed:  # in one block, they are all that follows some point
        yield missed[0].lineno, missed[-1].end_lineno or missed[-1].lineno
    for statement in body:
        if _ran(statement, seen) and not isinstance(statement, _PASSED_OVER):
            blocks = [getattr(statement, name, []) for name in ("body", "orelse", "finalbody")]
            for block in blocks + [case.body for case in getattr(statement, "cases", ())]:
                yield from _gaps(block, seen)


def _is_passed_over(statement: ast.stmt) -> bool:
    is_text = isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)
    is_annotation = isinstance(statement, ast.AnnAssign) and statement.value is None
    return is_text or is_annotation or isinstance(statement, _PASSED_OVER)
