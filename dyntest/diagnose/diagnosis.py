"""What `diagnose` returns."""

import os
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from dyntest.diagnose.profile import ProfileRow
from dyntest.findings.replay import ReplayOutcome
from dyntest.probes.finishes import FINISHES, REPRODUCIBLE


@dataclass(frozen=True)
class ProbeResult:
    """A fault has an `outcome`. `where` is `file.py:LINE`, and `evaluation` the first at which it shows."""

    probe: str
    verdict: Literal["ok", "note", "fault", "skipped"]
    summary: str
    where: str | None = None
    evaluation: int | None = None
    causes: str | None = None
    outcome: ReplayOutcome | None = field(default=None, repr=False)

    @property
    def file(self) -> str | None:
        """The saved finding."""
        return os.fspath(self.outcome.finding.path) if self.outcome and self.outcome.finding.path else None

    def to_data(self) -> dict[str, Any]:
        keys = ("probe", "verdict", "summary", "where", "file", "evaluation", "causes")
        return {key: getattr(self, key) for key in keys}


@dataclass
class Diagnosis:
    """`never_ran` holds places such as `file.py:40-42`. `notes` say what limited the examination."""

    optimizer: str
    seed: int
    probes: list[ProbeResult] = field(default_factory=list)
    profile: list[ProfileRow] = field(default_factory=list)
    never_ran: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    runs: int = 0
    evaluations: int = 0
    seconds: float = 0.0
    was_interrupted: bool = False

    @property
    def faults(self) -> list[ProbeResult]:
        return [result for result in self.probes if result.verdict == "fault"]

    @property
    def has_verdict(self) -> bool:
        """That its runs finish and repeat says nothing, unless no more was asked."""
        asked = [each for each in self.probes if each.probe not in (FINISHES.name, REPRODUCIBLE.name)] or self.probes
        return bool(self.faults) or any(result.verdict != "skipped" for result in asked)

    def to_data(self) -> dict[str, Any]:
        return {
            "probes": [result.to_data() for result in self.probes],
            "profile": list(map(asdict, self.profile)),
            **{key: getattr(self, key) for key in ("never_ran", "notes", "optimizer", "seed", "runs", "evaluations")},
            "seconds": round(self.seconds, 2),
        }
