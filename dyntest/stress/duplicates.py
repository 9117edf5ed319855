"""One bug, one finding: which failures are another's doing.

Crashes and the like are told apart by their kind. But one bug raises the error in many ways. Such symptoms are told
apart by what they need: if a failure goes away with each thing that a known finding needs, it is that finding again.
"""

from dataclasses import dataclass

from dyntest.findings.replay import ReplayOutcome
from dyntest.properties.quality import DETECTS, SYMPTOMS
from dyntest.properties.run_cache import RunCache
from dyntest.properties.trial import Property, judge
from dyntest.scenario import Scenario
from dyntest.strategies.choices import Choices

# What a failure can need. Dimensions, peaks and budget only make it stronger or weaker, whatever the bug.
NEEDS = ("changes", "box", "values", "noise")


@dataclass
class FailingCase:
    """A confirmed failure. One from a saved file has no `choices`."""

    prop: Property
    outcome: ReplayOutcome
    choices: Choices | None = None
    steps: int = 0  # how often it was made simpler
    is_smallest: bool = True  # or the time ran out while shrinking

    @property
    def needs(self) -> set[str]:
        return set(self.outcome.finding.needs)


def needs_of(choices: Choices) -> tuple[str, ...]:
    return tuple(side for side in NEEDS if any(name.startswith(side) for name in choices.unusual))


def _could_cause(cache: RunCache, case: FailingCase, symptom: Property, scenario: Scenario, seed: int) -> bool:
    if case.prop in SYMPTOMS:
        return SYMPTOMS.index(case.prop) <= SYMPTOMS.index(symptom)
    # Points outside the box, or poor detection, can raise the error, but only in a run that shows them.
    is_cause = case.prop is DETECTS or (case.prop.name == "in-bounds" and bool(case.needs))
    return is_cause and judge(cache, case.prop, scenario, seed).fails(case.outcome.evidence.kind)


def unexplained(
    cache: RunCache, cases: list[FailingCase], prop: Property, kind: str, choices: Choices, seed: int
) -> Choices | None:
    """The failing choices, rid of what known findings need. `None` if it is one of them again."""
    if prop not in SYMPTOMS:
        return None if any(case.prop is prop and case.outcome.evidence.kind == kind for case in cases) else choices
    for case in cases:
        if case.needs <= set(needs_of(choices)) and _could_cause(cache, case, prop, choices.scenario, seed):
            cleared = (choices.without(side) for side in NEEDS if side in case.needs)
            if (
                rest := next((each for each in cleared if judge(cache, prop, each.scenario, seed).fails()), None)
            ) is None:
                return None
            choices = rest
    return choices


def explains(cache: RunCache, new: FailingCase, old: FailingCase) -> bool:
    """Whether a later finding names the cause of an earlier one of this search better."""
    finding = old.outcome.finding
    return (
        old.choices is not None
        and old.prop in SYMPTOMS
        and new.needs <= old.needs
        and _could_cause(cache, new, old.prop, finding.scenario, finding.seeds[0])
    )
