"""Scenarios from names, files and tables, with overrides and sweeps; and back to TOML."""

import functools
import itertools
import math
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import tomli_w

from dyntest.scenario.model import Scenario, world_of
from dyntest.scenario.overrides import overridden
from dyntest.scenario.unused_keys import unused_keys
from dyntest.support.errors import InputError, did_you_mean, warn_unused
from dyntest.support.toml_text import read_toml
from dyntest.support.validation import validate

ScenarioSource = str | os.PathLike[str] | Mapping[str, Any] | Scenario

MAX_VARIANTS = 10_000
_EXTENDS = {"cec2027": "cec2025"}  # a suite that begins with all of another
_PROSE = ("description", "summary")  # the second is a finding's
_SHIPPED = Path(__file__).parent / "builtin"
_FOLDER = _SHIPPED if _SHIPPED.is_dir() else Path(__file__).parents[2] / "scenarios"


def _naturally(name: str) -> list[str]:
    return [part.zfill(9) if part.isdecimal() else part for part in re.split(r"(\d+)", name)]


@functools.cache
def builtin_names() -> tuple[str, ...]:
    return tuple(sorted((path.stem for path in _FOLDER.glob("*.toml")), key=_naturally))


@functools.cache
def suites() -> dict[str, list[str]]:
    """The built-in scenarios' names, by suite."""
    grouped: dict[str, list[str]] = {}
    for name in builtin_names():
        grouped.setdefault(read_toml(path_of(name))["suite"], []).append(name)
    return grouped | {suite: grouped[earlier] + grouped[suite] for suite, earlier in _EXTENDS.items()}


def path_of(source: str | os.PathLike[str]) -> Path:
    """The file behind a built-in name or a path."""
    name = os.fspath(source)
    if isinstance(source, str) and name.lower() in builtin_names():
        return _FOLDER / f"{name.lower()}.toml"
    if re.search(r"[./\\]", name) or os.path.isfile(name):  # noqa: PTH113 (Path.is_file raises on a long name)
        return Path(name)
    if name.lower() in suites():
        raise InputError(f"'{name}' is a suite, and one scenario is needed. {did_you_mean('', suites()[name.lower()])}")
    if family := [each for each in builtin_names() if each.startswith(f"{name.lower()}-")]:
        raise InputError(f"'{name}' is not a scenario or a file. {did_you_mean('', family)}")
    raise InputError(f"'{name}' is not a scenario or a file. {did_you_mean(name, [*builtin_names(), *suites()])}")


def load_scenario(source: ScenarioSource, overrides: Mapping[str, Any] | None = None) -> Scenario:
    """A scenario from a built-in name, a TOML file or a table of keys. `overrides` maps dotted keys to new values."""
    return _noting(overrides, _read(source, overrides))


def _read(source: ScenarioSource, overrides: Mapping[str, Any] | None) -> Scenario:
    is_users_file = False
    if isinstance(source, Scenario):
        if not overrides:
            return source
        where, data = source.name, source.model_dump(exclude_unset=True)
    elif isinstance(source, Mapping):
        where, data = str(source.get("name", "scenario")), dict(source)
    else:
        path = path_of(source)
        where, data = os.fspath(source), {"name": path.stem} | read_toml(path, prose=_PROSE)
        is_users_file = path.parent != _FOLDER and "finding" not in data
    name = where
    if overrides:
        where = f"{where} with {', '.join(overrides)} set"
        data = overridden(data, overrides, where)
    try:
        scenario = validate(Scenario, data, where)
    except InputError as error:
        if stray := [key for key in overrides or () if "." not in key and key.lower() not in Scenario.model_fields]:
            raise InputError(f"{error} An optimizer's setting follows its name: NAME,{stray[0]}=VALUE") from None
        raise
    for key, reason in unused_keys(scenario):
        if is_users_file or any(f"{given}.".lower().startswith(f"{key}.".lower()) for given in overrides or ()):
            warn_unused(f"{name}: {key}", reason)
    return scenario


def _noting(overrides: Mapping[str, Any] | None, scenario: Scenario) -> Scenario:
    """With a description that stays true."""
    if overrides and scenario.description and not {"name", "description"} & set(overrides):
        return scenario.model_copy(update={"description": f"{scenario.description} Here, {_typed(overrides):.200}."})
    return scenario


def expand_scenarios(
    sources: Iterable[ScenarioSource],
    overrides: Mapping[str, Any] | None = None,
    sweeps: Mapping[str, Sequence[Any]] | None = None,
) -> list[Scenario]:
    """Open suites, apply overrides, and make a variant for each combination of swept values. Names come out unique."""
    sweeps = sweeps or {}
    if not 1 <= (size := math.prod(map(len, sweeps.values()))) <= MAX_VARIANTS:
        raise InputError(f"The sweep has {size:,} combinations; it needs 1 to {MAX_VARIANTS:,}. Change its values.")
    for key in (overrides or {}).keys() & sweeps.keys():
        warn_unused(f"Setting {key}", "it is also swept")
    scenarios: dict[str, Scenario] = {}
    for source in itertools.chain.from_iterable(map(_members, sources)):
        for values in itertools.product(*sweeps.values()):
            swept = dict(zip(sweeps, values))
            scenario = _noting(overrides, _read(source, {**(overrides or {}), **swept}))
            if swept:
                scenario = scenario.model_copy(update={"name": f"{scenario.name} {_typed(swept)}", "swept": swept})
            _add_uniquely(scenarios, scenario)
    return list(scenarios.values())


def _typed(values: Mapping[str, Any]) -> str:
    return " ".join(
        f"{key}={str(value).lower() if isinstance(value, bool | None) else str(value).replace(' ', '')}"
        for key, value in values.items()
    )


def _members(source: ScenarioSource) -> Sequence[ScenarioSource]:
    if isinstance(source, str) and source.lower() not in builtin_names():
        return suites().get(source.lower(), [source])
    return [source]


def _add_uniquely(scenarios: dict[str, Scenario], scenario: Scenario) -> None:
    for name in itertools.chain([scenario.name], (f"{scenario.name} #{number}" for number in itertools.count(2))):
        if name not in scenarios:
            scenarios[name] = scenario.model_copy(update={"name": name})
            return
        if world_of(scenarios[name].to_data()) == world_of(scenario.to_data()):
            return


def to_toml(scenario: Scenario) -> str:
    """The scenario as a file, with only the keys that it was given."""
    data = scenario.model_dump(mode="json", exclude_unset=True, exclude_none=True, exclude={"name", "suite", "swept"})
    if scenario.finding is not None:
        data["finding"] = scenario.finding  # JSON's form has no infinity
    for name, event in scenario.events.items():
        data["events"][name] = {"kind": event.kind} | data["events"][name]
    if "landscape" in data:
        data["landscape"] = {"kind": scenario.landscape.kind} | data["landscape"]
    text = tomli_w.dumps({"format": scenario.format} | data)
    # tomli-w gives each number of a list a line of its own.
    return re.sub(r"\[\n((?: +[-+.\de]+,\n)+) *\]", lambda items: f"[{' '.join(items[1].split())[:-1]}]", text)
