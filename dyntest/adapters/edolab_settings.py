"""What both editions of EDOLAB have in common here: their settings, their claims, and what they are not told."""

import inspect
import keyword
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, NamedTuple

from dyntest.optimizers.builtin import setting
from dyntest.simulation import Problem
from dyntest.usercode.settings import Options

CLAIMS = {"announced": True, "cubic": True}

# Facts of the benchmark that some algorithms read. A user may state them as settings, which then show in every report.
STATED = {
    "PeakNumber": (int, 10, "The number of peaks that it is told."),
    "ChangeFrequency": (int, 5000, "The evaluations between two changes that it is told."),
    "ShiftSeverity": (float, 1, "The length of a peak's move that it is told."),
    "EnvironmentNumber": (int, 100, "The number of environments that it is told; otherwise an upper limit."),
}
_MOST_ENVIRONMENTS = 10_000
_KINDS = {"integer": int, "numeric": float, "boolean": bool}


class Parameter(NamedTuple):
    name: str
    default: Any
    kind: str
    description: str
    options: Any  # of the kind "option". A number's range is not checked, since EDOLAB runs with any value

    def annotation(self) -> Any:
        texts = self.options if self.kind == "option" and isinstance(self.options, list | tuple) else ()
        if self.default in texts and all(isinstance(text, str) for text in texts):
            return Annotated[object, setting(self.description), Options(tuple(texts))]
        is_plain = isinstance(self.default, bool) == (self.kind == "boolean") and isinstance(self.default, int | float)
        return Annotated[_KINDS.get(self.kind, object) if is_plain else object, setting(self.description)]


def signature_with(parameters: Iterable[Parameter]) -> inspect.Signature:
    """That of an optimizer whose settings are these parameters, and the facts that a user may state."""
    settings = {name: (None, Annotated[kind, setting(text, gt=0)]) for name, (kind, _, text) in STATED.items()}
    own = {
        each.name: (each.default, each.annotation())
        for each in parameters
        if each.name.isidentifier() and not keyword.iskeyword(each.name) and each.name not in ("problem", "rng")
    }
    return inspect.Signature(
        [inspect.Parameter(name, inspect.Parameter.POSITIONAL_OR_KEYWORD) for name in ("problem", "rng")]
        + [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)
            for name, (default, annotation) in (own | settings | own).items()
        ]
    )


def known_facts(problem: Problem, settings: Mapping[str, Any]) -> dict[str, Any]:
    """All that an algorithm may read of the benchmark, under EDOLAB's names."""
    return {
        "Dimension": problem.dimension,
        "MinCoordinate": float(problem.lower.min()),
        "MaxCoordinate": float(problem.upper.max()),
        "EnvironmentNumber": min(problem.budget, _MOST_ENVIRONMENTS),  # algorithms size their arrays by it
    } | {name: settings[name] for name in STATED if settings.get(name) is not None}


def fallback_hint(fact: str) -> str:
    return (
        f"it looked for {fact}, which EDOLAB tells it and dyntest does not, and went on without. To run it as at home, "
        f"state the value after its path, such as ,{fact}={STATED[fact][1]}."
    )


def refusal(spelling: str, fact: str) -> str:
    """Why an algorithm cannot read `fact`, which it wrote as `spelling`."""
    if fact in STATED:
        return (
            f"The algorithm reads {spelling}, but an optimizer is not told that about a scenario. "
            f"State what it should assume as a setting after its path, such as ,{fact}={STATED[fact][1]}."
        )
    return (
        f"The algorithm reads {spelling}, but an optimizer may not see the true peaks, the optimum or its own error. "
        "It is given the dimension, the box, the budget, the values of its points and a flag for each change."
    )
