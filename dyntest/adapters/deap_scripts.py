"""Running a whole script that was written for DEAP's moving peaks benchmark."""

import ast
import contextlib
import functools
import importlib
import runpy
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path, PurePath
from typing import Any, NoReturn

import numpy as np

from dyntest.adapters.deap_benchmark import in_deaps_place, own_settings, problem_for
from dyntest.simulation import Problem
from dyntest.support.errors import InputError, did_you_mean
from dyntest.support.files import content_of
from dyntest.usercode.declarations import FileBacked, OwnSetting
from dyntest.usercode.file_copies import with_imports
from dyntest.usercode.importing import begin_imports, syntax_of
from dyntest.usercode.patches import patches_set_aside
from dyntest.usercode.place import located

_STAND_IN = "dyntest.adapters.MovingPeaks"
_DEAPS_MODULE = "deap.benchmarks.movingpeaks"


def runs_whole(path: Path, function: str) -> bool:
    """Whether `path:function` names a script, and not an optimizer of (problem, rng)."""
    source = content_of(path)
    if is_script(source):
        return True
    if function and not any(
        isinstance(node, ast.FunctionDef) and node.name == function and not _takes_problem(node.args)
        for node in syntax_of(source).body
    ):
        return False
    return _uses_deaps_benchmark(path)


def _takes_problem(parameters: ast.arguments) -> bool:
    names = [each.arg for each in (*parameters.posonlyargs, *parameters.args)]
    return len(names) - len(parameters.defaults) >= 2 or names[:1] == ["problem"] or parameters.vararg is not None


def _uses_deaps_benchmark(path: Path) -> bool:
    return any(
        b"movingpeaks" in source and b"deap" in source and b"MovingPeaks" in source
        for source in map(content_of, with_imports([path]))
    )


@functools.lru_cache(maxsize=64)
def is_script(source: bytes) -> bool:
    """Whether a file calls the stand-in without a problem, which only a script that is run whole can."""
    nodes = list(ast.walk(syntax_of(source))) if b"MovingPeaks" in source else []
    spellings = {_STAND_IN}
    for node in nodes:
        for alias in node.names if isinstance(node, ast.Import | ast.ImportFrom) else ():
            imported = f"{node.module}.{alias.name}" if isinstance(node, ast.ImportFrom) else alias.name
            if f"{_STAND_IN}.".startswith(f"{imported}."):
                spellings.add((alias.asname or alias.name) + _STAND_IN.removeprefix(imported))
            elif imported == "dyntest.adapters.*":
                spellings.add("MovingPeaks")
    return any(
        isinstance(node, ast.Call)
        and ast.unparse(node.func) in spellings
        and not (node.args or any(keyword.arg == "problem" for keyword in node.keywords))
        for node in nodes
    )


def created_classes(reached: Iterable[object]) -> list[type]:
    """Those that `creator.create` has put into DEAP's own module, where a worker would not find them."""
    creator = sys.modules.get("deap.creator")
    if creator is None or not any(thing is creator for thing in reached):
        return []
    return [value for value in vars(creator).values() if type(value).__module__ == creator.__name__]


class _BenchmarkMade(BaseException):
    """Ends a script that was started only to learn its benchmark's dimension and settings."""


class Script(FileBacked):
    """Runs a file from the top: as the main program or, if a `function` is named, as a module that then calls it."""

    def __init__(self, path: Path, function: str) -> None:
        source = content_of(located(path))
        names = [node.name for node in syntax_of(source).body if isinstance(node, ast.FunctionDef)]
        if function and function not in names:
            raise InputError(f"{path} has no '{function}'. {did_you_mean(function, names)}")
        self._path, self._function = PurePath(path), function  # fingerprints pass over a pure path, so it may move
        self._is_unedited = not is_script(source)
        self.__doc__ = ast.get_docstring(syntax_of(source))

    def files(self) -> list[Path]:
        return [located(self._path)]

    def claims(self) -> dict[str, Any]:
        dim, settings = self._benchmark
        claims: dict[str, Any] = {"dimension": (int(dim), int(dim))} if dim else {}
        if settings:
            return claims | {"bounds": (float(settings["min_coord"]), float(settings["max_coord"]))}
        return claims | {"cubic": True}

    def own_benchmark(self) -> list[OwnSetting]:
        return own_settings(self._benchmark[1]) if self._benchmark[1] else []

    @functools.cached_property
    def _benchmark(self) -> tuple[int | None, dict[str, Any]]:
        def stop(dim: int | None, settings: dict[str, Any]) -> NoReturn:
            raise _BenchmarkMade(dim, settings)

        try:
            self._run(stop, {})
        except _BenchmarkMade as made:
            return made.args[0], made.args[1]
        except (Exception, SystemExit):  # a run will meet it again, and report it
            pass
        return None, {}

    def __call__(self, problem: Problem, rng: np.random.Generator, **settings: Any) -> None:
        if settings and not self._function and self._is_unedited:
            raise InputError(
                f"A script that is run whole takes no settings. Name its function: {self._path.name}:main,NAME=VALUE."
            )
        self._run(lambda *_: problem, settings)

    def _run(self, source: Callable[[int | None, dict[str, Any]], Problem], settings: dict[str, Any]) -> None:
        path = located(self._path)
        begin_imports(path)  # what it imports is part of it, and starts afresh with it
        token, arguments, sys.argv = problem_for.set(source), sys.argv, [str(path)]
        try:
            with (
                patches_set_aside(),
                warnings.catch_warnings(),
                _deaps_benchmark_replaced() if self._is_unedited else contextlib.nullcontext(),
            ):
                warnings.filterwarnings("ignore", "A class named .* has already been created")  # by the run before
                names = runpy.run_path(str(path), run_name=path.stem if self._function else "__main__")
                if self._function:
                    names[self._function](**settings)
        except SystemExit as ending:
            if ending.code:
                raise
        finally:
            sys.argv = arguments
            problem_for.reset(token)


@contextlib.contextmanager
def _deaps_benchmark_replaced() -> Iterator[None]:
    names = vars(importlib.import_module(_DEAPS_MODULE))
    original, names["MovingPeaks"] = names["MovingPeaks"], in_deaps_place(names["SCENARIO_1"])
    try:
        yield
    finally:
        names["MovingPeaks"] = original
