"""The outcome of many runs, in memory."""

import json
import sys
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from dyntest.measures import MEASURES, Metrics, find_measure
from dyntest.support.errors import InputError, did_you_mean
from dyntest.support.version import current_versions

if TYPE_CHECKING:
    from dyntest.experiment.tracing import Trace

OK = "ok"
# What each other status means, to finish the sentence "The run ...".
FAILURES = {
    "crashed": "raised an exception",
    "invalid-point": "asked for a point that is not valid",
    "stopped-early": "returned before the budget ended",
    "exited": "exited its process",
    "timeout": "ran out of time",
    "killed": "had its process killed",
    "bad-output": "broke the line protocol",
}


@dataclass(slots=True)
class RunResult:
    """One run. A failed one has `error` and no measures, and `evaluations` is the tick it failed at, if known."""

    optimizer: str
    scenario: str
    seed: int
    status: str = OK
    evaluations: int | None = None
    seconds: float = 0.0
    metrics: Metrics = field(default_factory=lambda: dict.fromkeys(MEASURES))
    digest: str | None = None  # equal for runs that evaluated the same points
    gauges: dict[str, float] = field(default_factory=dict)  # the mean of each over the environments
    hints: list[str] = field(default_factory=list)
    error: str | None = None
    traceback: str | None = None
    _files: dict[str, str] | None = field(default=None, repr=False, compare=False)  # loaded as it ran, with digests
    _trace: "Trace | None" = field(default=None, repr=False, compare=False)  # if the job asked; never stored
    _detail: bytes | None = field(default=None, repr=False)  # compressed: there may be 100,000 runs

    @property
    def key(self) -> tuple[str, str, int]:
        return self.optimizer, self.scenario, self.seed

    @property
    def detail(self) -> dict[str, Any] | None:
        """The curves and the table of changes, if they were kept."""
        return json.loads(zlib.decompress(self._detail)) if self._detail else None

    @detail.setter
    def detail(self, detail: dict[str, Any] | None) -> None:
        self._detail = zlib.compress(json.dumps(detail, separators=(",", ":")).encode(), 1) if detail else None

    def to_data(self) -> dict[str, Any]:
        """As strict JSON, without the detail."""
        always = ("optimizer", "scenario", "seed", "status", "evaluations", "seconds", "metrics")
        if_any = ("digest", "gauges", "hints", "error", "traceback")
        return {name: getattr(self, name) for name in always + if_any if name in always or getattr(self, name)}

    def compacted(self) -> "RunResult":
        """Itself, sharing its keys and names with other runs."""
        self.optimizer, self.scenario, self.status = map(sys.intern, (self.optimizer, self.scenario, self.status))
        self.metrics = {sys.intern(key): value for key, value in self.metrics.items()}
        return self


@dataclass
class Results:
    """Runs, ordered by scenario, optimizer and seed, with what is needed to recognize and repeat them."""

    runs: list[RunResult]
    optimizers: dict[str, dict[str, Any]]  # by name: `fingerprint` and `settings`
    scenarios: dict[str, dict[str, Any]]  # by name: the whole scenario
    seeds: range  # the ones planned for each optimizer and scenario
    versions: dict[str, str] = field(default_factory=current_versions)
    extra: dict[str, Any] = field(default_factory=dict)  # what the writer added to the header, by its own name
    cut_off: bool = False  # the file ended in the middle of a line

    def __iter__(self) -> Iterator[RunResult]:
        return iter(self.runs)

    def __len__(self) -> int:
        return len(self.runs)

    def __repr__(self) -> str:
        return f"<Results: {len(self.runs)} runs of {', '.join(self.optimizers)} on {', '.join(self.scenarios)}>"

    @property
    def failed(self) -> list[RunResult]:
        return [run for run in self.runs if run.status != OK]

    @property
    def missing(self) -> int:
        """How many planned runs are not here."""
        planned = len(self.optimizers) * len(self.scenarios) * len(self.seeds)
        return planned - sum(run.seed in self.seeds for run in self.runs)

    def sort(self) -> None:
        optimizers, scenarios = (
            {name: rank for rank, name in enumerate(names)} for names in (self.optimizers, self.scenarios)
        )
        self.runs.sort(key=lambda run: (scenarios[run.scenario], optimizers[run.optimizer], run.seed))

    def grouped(self) -> dict[str, dict[str, list[RunResult]]]:
        """The runs by scenario, then by optimizer."""
        groups: dict[str, dict[str, list[RunResult]]] = {}
        for run in self.runs:
            groups.setdefault(run.scenario, {}).setdefault(run.optimizer, []).append(run)
        return groups

    def values(self, measure: str, optimizer: str | None = None, scenario: str | None = None) -> list[float]:
        """A measure in each run that has it, of one optimizer and scenario or of all."""
        for name, known in ((optimizer, self.optimizers), (scenario, self.scenarios)):
            if name is not None and name not in known:
                raise InputError(f"'{name}' is not in these results. {did_you_mean(name, known)}")
        chosen = [run for run in self.runs if optimizer in (None, run.optimizer) and scenario in (None, run.scenario)]
        return values_of(chosen, find_measure(measure).key)

    def to_frame(self) -> Any:
        """A pandas frame with a row for each run and a column for each measure and each swept key."""
        try:
            import pandas
        except ImportError:
            raise InputError("to_frame needs pandas, which is not installed. Run: pip install pandas") from None
        columns, *rows = table_of(self)
        return pandas.DataFrame(rows, columns=columns).astype(dict.fromkeys(MEASURES, float))


def swept_in(scenario: dict[str, Any]) -> dict[str, Any]:
    return swept if isinstance(swept := scenario.get("swept"), dict) else {}


def table_of(results: Results) -> Iterator[list[Any]]:
    """The names of the columns, and then a row for each run."""
    swept = {run.scenario: swept_in(results.scenarios[run.scenario]) for run in results}
    keys = list(dict.fromkeys(key for values in swept.values() for key in values))
    columns = ["optimizer", "scenario", "seed", "status", "evaluations", "seconds"]
    yield [*columns, *MEASURES, *keys]
    for run in results:
        values = [*(getattr(run, column) for column in columns), *map(run.metrics.get, MEASURES)]
        yield [*values, *map(swept[run.scenario].get, keys)]


def values_of(runs: list[RunResult], measure: str) -> list[float]:
    return [value for run in runs if (value := run.metrics.get(measure)) is not None]
