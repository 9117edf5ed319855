"""Algorithms written for EDOLAB: finding one from its path, and running one of the Python edition."""

import inspect
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from dyntest.adapters.edolab_problem import EdolabProblem
from dyntest.adapters.edolab_settings import CLAIMS, STATED, Parameter, fallback_hint, known_facts, signature_with
from dyntest.adapters.matlab_code import MatlabAlgorithm
from dyntest.simulation import Problem
from dyntest.support.errors import InputError, did_you_mean
from dyntest.usercode.declarations import Adapter
from dyntest.usercode.importing import import_file
from dyntest.usercode.names import EDOLAB_PREFIX, parse_name
from dyntest.usercode.place import located

_FORMS = "a Python file with an algorithm's class, or a folder with its algorithm.py or its main_NAME.m"


def edolab(algorithm: str | os.PathLike[str] | type) -> Callable[..., Any]:
    """An optimizer that runs an EDOLAB algorithm, whose parameters become its settings. Also a class decorator.

    Give its class, its Python file (`"file.py:Class"` if that has several), or the folder with its `main_NAME.m`.
    """
    if isinstance(algorithm, str | os.PathLike):
        name = parse_name(EDOLAB_PREFIX + os.fspath(algorithm).removeprefix(EDOLAB_PREFIX))
        if name.settings and not Path(algorithm).exists():
            raise InputError(f"{algorithm}: give edolab the path alone, and the settings with functools.partial.")
        path = Path(algorithm if name.settings else name.place).expanduser().absolute()
        return _PythonFile(path, name.attribute) if _python_file(located(path)) else edolab_at(path, name.attribute)
    if not is_algorithm(algorithm):
        raise InputError(
            f"{algorithm!r:.80} is not an EDOLAB algorithm. Give a class with initialize and iterate, {_FORMS}."
        )
    return _PythonAlgorithm(algorithm)


def edolab_at(path: Path, class_name: str) -> Callable[..., Any]:
    if file := _python_file(located(path)):
        return _PythonAlgorithm(_chosen_class(file, class_name))
    mains = [path] if path.suffix == ".m" else [path / main.name for main in sorted(located(path).glob("main_*.m"))]
    mains = [main for main in mains if main.stem == f"main_{path.name}"] or mains
    if len(mains) > 1:
        raise InputError(f"{path} has several algorithms. {did_you_mean('', (main.name for main in mains))}")
    if mains and mains[0].stem.startswith("main_"):
        return MatlabAlgorithm(mains[0])
    if not os.path.lexists(located(path)):
        siblings = os.listdir(path.parent) if os.path.isdir(path.parent) else []  # noqa: PTH112, PTH208 (never raises)
        offer = did_you_mean(path.name, siblings)
        raise InputError(f"{path}: no such file or folder. {offer if offer.startswith('Did') else 'Check the path.'}")
    raise InputError(f"{path} is not an EDOLAB algorithm. After {EDOLAB_PREFIX} give {_FORMS}.")


def _python_file(path: Path) -> Path | None:
    if path.suffix.lower() == ".py":
        return path
    return path / "algorithm.py" if os.path.isfile(path / "algorithm.py") else None  # noqa: PTH113 (it never raises)


def is_algorithm(thing: object) -> bool:
    """A class that is built with `(problem, rng)` is an ordinary optimizer, whatever its methods are called."""
    if not inspect.isclass(thing) or not all(
        callable(getattr(thing, name, None)) for name in ("initialize", "iterate")
    ):
        return False
    try:
        return len(inspect.signature(thing.iterate).parameters) > 1 and bool(inspect.signature(thing).bind())  # type: ignore[attr-defined]
    except (TypeError, ValueError):
        return False


def algorithms_in(module: ModuleType) -> dict[str, type]:
    """Those that it defines, or else those that it imports."""
    found = {name: value for name, value in vars(module).items() if is_algorithm(value)}
    own = {name: kind for name, kind in found.items() if kind.__module__ == module.__name__}
    return own or {name: kind for name, kind in found.items() if not inspect.isabstract(kind)}


def _chosen_class(file: Path, wanted: str) -> type:
    found = algorithms_in(import_file(file))
    if not found:
        raise InputError(
            f"{file} has no EDOLAB algorithm. That is a class which is built with no arguments, and has the methods "
            "initialize(problem) and iterate(problem)."
        )
    if wanted:
        kinds = [kind for name, kind in found.items() if wanted.lower() in (name.lower(), _title(kind).lower())]
        if not kinds:
            raise InputError(f"{file} has no algorithm '{wanted}'. {did_you_mean(wanted, found)}")
        return found.get(wanted, kinds[0])
    runnable = {kind: name for name, kind in found.items() if not inspect.isabstract(kind)}
    if len(runnable) > 1:
        offered = did_you_mean("", (f"{EDOLAB_PREFIX}{file.name}:{name}" for name in runnable.values()))
        raise InputError(f"{file} has several algorithms. {offered}")
    return next(iter(runnable or found.values()))


def _title(kind: type) -> str:
    return str(vars(kind).get("name", kind.__name__))


def _parameters(kind: Any) -> list[Parameter]:
    if inspect.isabstract(kind):
        missing = ", ".join(sorted(kind.__abstractmethods__))
        raise InputError(f"The algorithm {kind.__name__} cannot be built, since it lacks {missing}. Add that.")
    try:
        specs = kind().parameter_specs() if hasattr(kind, "parameter_specs") else {}
        return [_parameter(name, spec) for name, spec in specs.items()]
    except Exception as error:
        raise InputError(
            f"The parameters of {kind.__name__} cannot be read ({type(error).__name__}: {error}). "
            "Have parameter_specs() return a dict from each name to a record with its `default`."
        ) from None


def _parameter(name: str, spec: Any) -> Parameter:
    field = spec.get if isinstance(spec, Mapping) else lambda key, default: getattr(spec, key, default)
    description = field("description", "") or ""
    return Parameter(name, field("default", spec), field("kind", ""), description, field("bounds", None))


class _PythonAlgorithm(Adapter):
    def __init__(self, kind: type) -> None:
        self.__wrapped__, self.__name__, self.__doc__ = kind, _title(kind), kind.__doc__
        _parameters(kind)  # so that a fault shows before any run

    @property
    def __signature__(self) -> inspect.Signature:
        return signature_with(_parameters(self.__wrapped__))

    def claims(self) -> dict[str, Any]:
        return dict(CLAIMS)

    def __call__(self, problem: Problem, rng: np.random.Generator, **settings: Any) -> None:
        facts = known_facts(problem, settings)
        shown, algorithm = EdolabProblem(problem, facts), self.__wrapped__()
        parameters = _parameters(self.__wrapped__)
        algorithm.parameters = {each.name: settings.get(each.name, each.default) for each in parameters}
        algorithm.rng, algorithm.problem, algorithm.iteration = rng, shown, 0
        algorithm.metric_state, algorithm.metric_manager = {}, None
        algorithm.initialize(shown)
        while not shown.state.terminated:
            algorithm.iteration += 1
            algorithm.iterate(shown)
            if shown.state.recent_change:
                shown.state.acknowledge_change()
                if hasattr(algorithm, "on_environment_change"):
                    algorithm.on_environment_change(shown)
        problem._hints += [fallback_hint(fact) for fact in STATED if fact in shown.parameters.asked - facts.keys()]


class _PythonFile(_PythonAlgorithm):
    """Sent to a worker as its path, since the class cannot be imported without its checkout."""

    def __init__(self, path: Path, class_name: str) -> None:
        super().__init__(_chosen_class(_python_file(located(path)) or path, class_name))
        self._arguments = path, class_name

    def __reduce__(self) -> tuple[Any, ...]:
        return _PythonFile, self._arguments, {name: value for name, value in vars(self).items() if "_dyntest" in name}
