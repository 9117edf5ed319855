"""From what a user names or passes to an `Optimizer`, and from that to a function in this process."""

import functools
import inspect
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from dyntest.adapters.classes import running
from dyntest.adapters.deap_scripts import Script, runs_whole
from dyntest.adapters.edolab_algorithms import algorithms_in, edolab, edolab_at, is_algorithm
from dyntest.adapters.matlab_code import MatlabFunction
from dyntest.adapters.programs import program
from dyntest.compiler.functions import Compiled
from dyntest.optimizers.builtin import Builtin
from dyntest.optimizers.catalog import BUILTINS, UNLISTED, registered
from dyntest.simulation import Problem
from dyntest.support.errors import InputError, did_you_mean
from dyntest.support.fingerprint import fingerprint
from dyntest.support.validation import parse_value
from dyntest.usercode.importing import import_file, import_module
from dyntest.usercode.names import EDOLAB_PREFIX, PROGRAM_PREFIX, Name, label_of, name_of, parse_name, stored_name
from dyntest.usercode.patches import Patch, patches_applied
from dyntest.usercode.place import located
from dyntest.usercode.settings import validated

OptimizerSource = str | Callable[..., Any]


@dataclass(frozen=True)
class Optimizer:
    """`source` is the function, or a name by which a worker finds it. Only then is a user's file imported."""

    name: str
    source: Name | Callable[..., Any]
    settings: Mapping[str, Any] = field(default_factory=dict)
    patches: Sequence[Patch] = field(default=(), repr=False, compare=False)  # that importing it has made

    @functools.cached_property
    def function(self) -> Callable[..., Any]:
        return load_function(self.source) if isinstance(self.source, Name) else self.source

    @property
    def is_builtin(self) -> bool:
        return isinstance(self.source, Name) and self.source.kind == "listed" and self.source.place not in registered()

    @property
    def stored_name(self) -> str:
        if isinstance(self.source, Name):
            return stored_name(self.name)
        return stored_name(functools.partial(self.source, **self.settings))

    @property
    def compiled(self) -> Compiled | None:
        """What must be compiled before it runs, if anything."""
        algorithm = self.function.algorithm if isinstance(self.function, Builtin) else self.function
        return algorithm if isinstance(algorithm, Compiled) and not algorithm.runs_as_python else None

    def loaded(self, patches: Sequence[Patch] = ()) -> "Optimizer":
        """Imported into this process, with its settings checked."""
        loaded = replace(self, settings=validated(self.function, self.settings, self.name), patches=patches)
        vars(loaded)["function"] = self.function
        return loaded

    def prepare(self) -> None:
        """Compile it, or load it from the cache, without running it."""
        problem, rng = Problem.__new__(Problem), np.random.default_rng(0)  # only their types matter
        if isinstance(self.function, Builtin) and self.compiled:
            self.compiled.compile_for(problem, rng, self.function.settings(**self.settings))
        elif self.compiled:
            with patches_applied(self.patches):
                self.compiled.compile_for(problem, rng, **self.settings)

    def __call__(self, problem: Problem, rng: np.random.Generator) -> None:
        function = self.function
        if isinstance(function, Compiled):
            function.refresh()
        with patches_applied(self.patches):
            (running(function) if inspect.isclass(function) else function)(problem, rng, **self.settings)

    def __reduce__(self) -> tuple[Any, ...]:
        return Optimizer, (self.name, self.source, self.settings)


def resolve(source: OptimizerSource, settings: Mapping[str, Any] | None = None) -> Optimizer:
    """An optimizer from a callable, a name, `file.py:function` or `module:function`, with settings after commas."""
    if isinstance(source, Optimizer):
        if not settings:
            return source
        optimizer = source
    elif isinstance(source, str | os.PathLike):
        optimizer = _named(os.fspath(source))
    elif callable(source):
        optimizer = Optimizer(name_of(source), source)
    else:
        raise InputError(f"{source!r:.80} is not an optimizer. Give a name, or a function of (problem, rng).")
    name = ",".join([optimizer.name, *(f"{key}={label_of(value)}" for key, value in (settings or {}).items())])
    optimizer = Optimizer(name, optimizer.source, {**optimizer.settings, **(settings or {})})
    return optimizer.loaded() if optimizer.is_builtin or callable(optimizer.source) else optimizer


def resolve_all(sources: Iterable[OptimizerSource] | Mapping[str, OptimizerSource]) -> list[Optimizer]:
    """A mapping gives the names. Otherwise one that is named twice counts once, and namesakes are numbered."""
    if isinstance(sources, Mapping):
        return [replace(resolve(source), name=str(name)) for name, source in sources.items()]
    distinct: list[Optimizer] = []
    for optimizer in map(resolve, sources):
        if not any(optimizer.name == other.name and _is_same(optimizer, other) for other in distinct):
            distinct.append(optimizer)
    names = [optimizer.name for optimizer in distinct]
    return [
        replace(optimizer, name=f"{name} #{count + 1}") if (count := names[:index].count(name)) else optimizer
        for index, (optimizer, name) in enumerate(zip(distinct, names))
    ]


def _is_same(one: Optimizer, other: Optimizer) -> bool:
    return one.source == other.source and fingerprint(dict(one.settings)) == fingerprint(dict(other.settings))


def _named(text: str) -> Optimizer:
    name, settings = parse_name(text), dict[str, Any]()
    if name.kind == "unknown":
        offered = did_you_mean(name.place, [*BUILTINS, *registered()])
        own = f"file.py:function, {EDOLAB_PREFIX}PATH for an EDOLAB algorithm, or {PROGRAM_PREFIX}COMMAND for a program"
        raise InputError(f"'{name.place}' is not an optimizer. {offered} For your own, write {own}.")
    for pair in name.settings:
        key, equals, value = pair.partition("=")
        if not equals:
            raise InputError(f"{text}: '{pair}' is not a setting. Write NAME=VALUE, and part optimizers with spaces.")
        if key.strip().lower() in map(str.lower, settings):
            raise InputError(f"{text}: {key.strip()} is set twice. Remove one.")
        settings[key.strip()] = parse_value(value)
    place = os.path.realpath(os.path.expanduser(name.place)) if name.has_path else name.place  # noqa: PTH111 (no raise)
    return Optimizer(str(name), name._replace(place=place, settings=[]), settings)


def load_function(name: Name) -> Callable[..., Any]:
    place, attribute = name.place, name.attribute
    if name.kind == "program":
        return program(place)
    if name.kind == "matlab" and not Path(place).name.startswith("main_"):
        return MatlabFunction(Path(place))
    if name.kind in ("edolab", "matlab"):
        return edolab_at(Path(place), attribute)
    if name.kind == "listed":
        place, _, attribute = (BUILTINS.get(place) or UNLISTED.get(place) or registered()[place]).partition(":")
    elif name.kind == "file" and runs_whole(located(place), attribute):
        return Script(Path(place), attribute)
    module = import_file(Path(place)) if name.kind == "file" else import_module(place)
    names = _functions(module) if not hasattr(module, attribute.partition(".")[0]) else []
    if is_algorithm(getattr(module, attribute, None)) or (not attribute and algorithms_in(module)):
        return edolab(getattr(module, attribute)) if attribute else edolab_at(Path(inspect.getfile(module)), "")
    if not attribute:
        offered = did_you_mean("", (f"{Path(place).name}:{each}" for each in names))
        raise InputError(f"{Path(place).name} names a {name.kind} but no function in it. {offered}")
    attribute = next((each for each in names if each.lower() == attribute.lower()), attribute)
    try:
        function = functools.reduce(getattr, attribute.split("."), module)
    except AttributeError:
        raise InputError(f"{place} has no '{attribute}'. {did_you_mean(attribute, names)}") from None
    if not callable(function):
        raise InputError(f"{name.target} is {function!r:.60}, not an optimizer. Name a function of (problem, rng).")
    return function


def _functions(module: ModuleType) -> list[str]:
    public = {name: value for name, value in vars(module).items() if callable(value) and not name.startswith("_")}
    return [name for name, value in public.items() if getattr(value, "__module__", "") == module.__name__] or [*public]
