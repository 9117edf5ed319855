"""The `[tool.dyntest]` table of `pyproject.toml`."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from dyntest.gate.rules import Limit, Tolerance
from dyntest.measures.definitions import find_measure
from dyntest.scenario.overrides import flattened
from dyntest.support.errors import InputError
from dyntest.support.files import moved_path
from dyntest.support.project import project_table, tables_passed_over
from dyntest.support.validation import BrokenRule, Model, Real, Whole, validate
from dyntest.usercode.names import moved_optimizer

DEFAULT_MEASURES = ("offline_error", "peak_ratio", "detection_recall", "detection_precision")
_RULE_OUT_MARGINS = 4

Margin = Annotated[Real, Field(gt=0, le=1)]
RuleOut = Annotated[Real, Field(gt=0, le=4)]


class MeasureTable(Model):
    margin: Margin | None = None
    rule_out: RuleOut | None = None


def _names_or_margins(measures: Any) -> Any:
    if isinstance(measures, str | list | tuple):
        measures = {name: {} for name in map(str, [measures] if isinstance(measures, str) else measures)}
    if not isinstance(measures, Mapping):
        return measures
    if not measures:
        raise ValueError("is empty, so nothing would be checked. Name a measure, such as offline_error.")
    tables: dict[str, Any] = {}
    for name, given in measures.items():
        try:
            key = find_measure(name).key
        except InputError as error:
            raise ValueError(f"has an unknown name: {error}") from None
        table = given if isinstance(given, Mapping) else {"margin": given}
        if tables.setdefault(key, table) != table:
            raise ValueError(f"has {key} twice, in two spellings. Remove one.")
    return tables


Measures = Annotated[dict[str, MeasureTable], BeforeValidator(_names_or_margins)]


class ScenarioTable(MeasureTable):
    """`[tool.dyntest.on.NAME]`: other margins for one scenario."""

    measures: Measures = Field(default_factory=dict)


class Settings(Model):
    optimizers: tuple[str, ...] = ()
    trusted: tuple[str, ...] = ()
    scenarios: Annotated[tuple[str, ...], Field(min_length=1)] = ("mpb",)
    set: dict[str, Any] = Field(default_factory=dict)
    measures: Measures = Field(default_factory=lambda: dict.fromkeys(DEFAULT_MEASURES, MeasureTable()))
    margin: Margin = 0.05
    rule_out: RuleOut | None = None
    on: dict[str, ScenarioTable] = Field(default_factory=dict)
    fail_on_improvement: bool = False
    limits: tuple[str, ...] = ()
    alpha: Annotated[Real, Field(ge=1e-6, le=0.2)] = 0.01
    runs: Annotated[Whole, Field(ge=1, le=100_000)] = 200
    seed: Annotated[Whole, Field(ge=0, le=10**15)] = 0
    timeout: Annotated[Real, Field(gt=0, le=1e6)] | None = None
    baseline: str = "reports/baseline.jsonl"
    within: dict[str, Any] = Field(default_factory=dict)  # this and the next are read by usercode/claims.py
    accept: tuple[str, ...] = ()

    def tolerances(self, scenario: str = "") -> dict[str, Tolerance]:
        """The scenario's own table counts first, then the measure's."""
        own = next((table for name, table in self.on.items() if name.casefold() == scenario.casefold()), None)
        tolerances = {}
        for key, table in self.measures.items():
            tables = [own.measures.get(key, own), own, table] if own else [table]
            margin = next((each.margin for each in tables if each.margin), self.margin)
            rule_out = next((each.rule_out for each in tables if each.rule_out), self.rule_out)
            tolerances[key] = Tolerance(margin, rule_out or _RULE_OUT_MARGINS * margin)
        return tolerances

    @property
    def parsed_limits(self) -> list[Limit]:
        return [Limit.parse(text) for text in self.limits]

    @field_validator("optimizers", "trusted", "scenarios", "limits", "accept", mode="before")
    @classmethod
    def _one_is_a_list(cls, value: Any) -> Any:
        return [value] if isinstance(value, str) else value

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for index, text in enumerate(self.limits):
            try:
                Limit.parse(text)
            except InputError as error:
                raise BrokenRule("limits", f"has a fault in item {index + 1}: {error}") from None
        for key, (margin, rule_out) in self.tolerances().items():
            if rule_out < margin:
                place = f"measures.{key}.rule_out" if self.measures[key].rule_out else "rule_out"
                raise BrokenRule(place, f"is below the margin of {key}, {margin:g}. Raise it, or lower the margin.")
        if len({name.casefold() for name in self.on}) < len(self.on):
            raise BrokenRule("on", "has two scenarios whose names differ only in letter case. Remove one.")
        for name in self.on:
            for key, (margin, rule_out) in self.tolerances(name).items():
                if rule_out < margin:
                    fault = f"gives {key} a margin of {margin:g}, above its rule_out of {rule_out:g}."
                    raise BrokenRule(f"on.{name}", f"{fault} Set a larger rule_out there.")
        if "\0" in self.baseline or max(map(len, os.fsencode(self.baseline).split(b"/"))) > 255:
            raise BrokenRule("baseline", "is not a name that a file can have. Choose a plainer one.")
        if not self.baseline.lower().endswith(".jsonl"):
            raise BrokenRule("baseline", "must be a .jsonl file. Give it that ending.")
        return self


@dataclass(frozen=True)
class Config:
    """Paths in `settings` start at `root`. The properties give them as they would be typed in the current folder."""

    root: Path
    settings: Settings
    typed: frozenset[str] = frozenset()  # the keys that a command or a test gave
    typed_limits: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()  # on tables that were passed over

    @property
    def optimizers(self) -> list[str]:
        return [moved_optimizer(text, self.root, Path.cwd()) for text in self.settings.optimizers]

    @property
    def trusted(self) -> list[str]:
        """The code that a saved finding may run."""
        return [*self.optimizers, *(moved_optimizer(text, self.root, Path.cwd()) for text in self.settings.trusted)]

    @property
    def scenarios(self) -> list[str]:
        return [
            moved_path(text, self.root, Path.cwd()) if os.path.isfile(self.root / text) or "." in text else text  # noqa: PTH113
            for text in self.settings.scenarios
        ]

    @property
    def baseline(self) -> Path:
        return Path(moved_path(self.settings.baseline, self.root, Path.cwd()))

    def changed(self, overrides: Mapping[str, Any], limits: Sequence[str], /, **options: Any) -> "Config":
        """With more overrides and limits, and with the `options` that are not `None` in place of the table's."""
        given = {key: value for key, value in options.items() if value is not None}
        for text in limits:
            Limit.parse(text)
        added = {"set": self.settings.set | dict(overrides), "limits": [*self.settings.limits, *limits]}
        data = self.settings.model_dump(exclude_unset=True) | added | given
        settings = validate(Settings, data, "check")
        if "measures" in given:  # one that is only named keeps the table's margins
            kept = {
                key: table if table.model_fields_set else self.settings.measures.get(key, table)
                for key, table in settings.measures.items()
            }
            measures = {key: table.model_dump(exclude_unset=True) for key, table in kept.items()}
            settings = validate(Settings, data | {"measures": measures}, "check")
        typed_limits = settings.limits if "limits" in given else tuple(limits)
        return Config(self.root, settings, frozenset(given), typed_limits, self.notes)


def load_config(start: Path | None = None) -> Config:
    """From the nearest `pyproject.toml` in or above `start`. Without the table: the defaults, rooted at `start`."""
    start = (start or Path.cwd()).resolve()
    found = project_table(start)
    notes = tuple(tables_passed_over(start, has_table=found is not None))
    if found is None:
        return Config(start, Settings(), notes=notes)
    settings = validate(Settings, found.table, found.where)
    return Config(found.root, settings.model_copy(update={"set": flattened(settings.set)}), notes=notes)
