"""What a probe is: a property, the worlds in which to try it, and advice."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from dyntest.experiment.tracing import Tracing
from dyntest.probes.worlds import Worlds
from dyntest.properties.trial import Observation, Property, Trial
from dyntest.scenario import Scenario


@dataclass(frozen=True)
class Probe:
    """`check` needs only a trial, so a saved fault can be replayed. `causes` are the usual ones."""

    name: str
    question: str
    check: Callable[[Trial], Observation]
    worlds: Callable[[Worlds], Sequence[Scenario]]
    causes: str
    peaks: int = 1  # that an optimizer must claim to handle
    witnesses: tuple[str, ...] = ("reference",)  # none for a rule that any optimizer can keep in any world

    @functools.cached_property
    def property(self) -> Property:
        return Property(self.name, self.check, True, self.witnesses, tracing=Tracing.POINTS, names_a_line=True)


def short(value: float) -> str:
    """Two or three digits."""
    return f"{float(f'{value:.{3 if abs(value) >= 10 else 2}g}'):,g}"
