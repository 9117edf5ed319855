"""The options and exit statuses that several commands have in common."""

from collections.abc import Collection
from typing import Annotated, Any

import typer

from dyntest.support.errors import InputError, did_you_mean, warn_unused

FAILED, BAD_INPUT, NO_VERDICT, INTERRUPTED = 1, 2, 3, 130

OPTIMIZER_HELP = (
    "A built-in name, file.py:function, module:function or edolab:PATH, with settings after commas: mqso,swarms=5."
)

Scenarios = Annotated[
    list[str] | None,
    typer.Option("--scenario", "-s", metavar="SCENARIO", help="A built-in scenario, a suite or a TOML file."),
]
Overrides = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Change a scenario key: landscape.count=50.")
]
Seed = Annotated[int, typer.Option(metavar="S", help="The first seed.")]
Jobs = Annotated[int | None, typer.Option("--jobs", "-j", metavar="N", help="Worker processes.  [default: all cores]")]
Timeout = Annotated[
    float | None,
    typer.Option(metavar="SECONDS", help="Fail a run that takes longer.  [default: 30 s without an evaluation]"),
]


def parse_pairs(option: str, texts: list[str] | None, example: str) -> list[tuple[str, str]]:
    pairs: list[tuple[str, str]] = []
    for text in texts or ():
        key, _, value = text.partition("=")
        if not key.strip() or not value.strip():
            raise InputError(f"{option} {text}: a key and a value are needed. Write it as {option} {example}.")
        for earlier in [pair for pair in pairs if pair[0].lower() == key.strip().lower() and pair[1] != value]:
            warn_unused(f"{option} {'='.join(earlier)}", f"{text} comes after it")
        pairs.append((key.strip(), value))
    return pairs


def parse_overrides(texts: list[str] | None) -> dict[str, Any]:
    from dyntest.support.validation import parse_value

    return {key: parse_value(value) for key, value in parse_pairs("--set", texts, "landscape.count=50")}


def parse_within(texts: list[str] | None) -> dict[str, Any]:
    from dyntest.support.validation import parse_value

    pairs = parse_pairs("--within", texts, "dimension=2,10")
    return {key: parse_value(f"[{text}]" if "," in text and "[" not in text else text) for key, text in pairs}


def parse_sweeps(texts: list[str] | None) -> dict[str, list[Any]]:
    from dyntest.support.validation import parse_value, split_commas

    pairs = parse_pairs("--sweep", texts, "landscape.count=10,50")
    return {key: [parse_value(value) for value in split_commas(values)] for key, values in pairs}


def warn_of_configured_scenarios(given: list[str] | None) -> None:
    """For a command that falls back on mpb, where the project's table has chosen others."""
    from dyntest.usercode.claims import configured

    if not given:
        names, where = configured("scenarios")
        if isinstance(names, str | list) and "mpb" not in map(
            str.lower, map(str, [names] if isinstance(names, str) else names)
        ):
            warn_unused(where, "only check reads it, and the scenario here is mpb. Choose others with -s")


def chosen(option: str, value: str, choices: Collection[str]) -> str:
    """One of `choices`, in whatever letter case it was typed."""
    if value.lower() not in choices:
        raise InputError(f"{option} {value} is not known. {did_you_mean(value, choices)}")
    return value.lower()
