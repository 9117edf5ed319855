"""What a property is: a named checker that looks at one scenario on one seed."""

import re
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from dyntest.experiment.results import OK, RunResult
from dyntest.experiment.tracing import Line, Trace, Tracing
from dyntest.properties.run_cache import RunCache
from dyntest.scenario import Scenario
from dyntest.support.arrays import Vector
from dyntest.support.errors import InputError
from dyntest.usercode.code_bundle import CodeBundle

WITNESSES = ("reference", "acf-pso")
CLEAR_PASS = 0.5  # the most badness that a witness may show


class Verdict(NamedTuple):
    """Above a `badness` of 1 the property is broken; below, the search climbs it. Each `kind` is a finding apart."""

    badness: float
    summary: str = ""
    kind: str = ""


class Picture(NamedTuple):
    """Errors over evaluations."""

    x_label: str
    curves: dict[str, tuple[Vector, Vector]]


class Observation(NamedTuple):
    """A verdict with what is known of its place. Its summary also says what was seen when nothing is wrong."""

    badness: float
    summary: str
    evaluation: int | None = None  # the first at which it shows
    line: Line | None = None
    picture: Picture | None = None
    is_noteworthy: bool = False  # even if it does no harm
    is_exact: bool = False  # another seed would add nothing


class NotApplicable(Exception):
    """The trial says nothing about the property."""


class CheckerRaised(InputError):
    """A user's checker has raised something other than an `AssertionError`."""


class Trial:
    """What a checker is handed: a `scenario`, a `seed`, and the runs that it asks for."""

    def __init__(self, cache: RunCache, optimizer: CodeBundle, scenario: Scenario, seed: int, tracing: Tracing) -> None:
        self.scenario, self.seed = scenario, seed
        self._cache, self._optimizer, self._tracing = cache, optimizer, tracing
        self._failed_in: Scenario | None = None
        self._shown: dict[str, RunResult] = {}

    def run(self, scenario: Scenario | None = None, optimizer: str | None = None) -> RunResult:
        """The finished run, or one in another scenario or of a built-in. If it fails, the trial does not count."""
        runner = self._cache.named(optimizer) if optimizer else self._optimizer
        return self._finished(runner, scenario, optimizer or "")

    def require(self, condition: object) -> None:
        """Unless `condition` holds, the trial does not count."""
        if not condition:
            raise NotApplicable

    def _attempt(self, repeat: int = 0) -> RunResult:
        """The run, whether it finished or not."""
        return self._cache.run(self._optimizer, self.scenario, self.seed, repeat, self._tracing)

    def _finished(self, optimizer: CodeBundle, scenario: Scenario | None, label: str) -> RunResult:
        run = self._cache.run(optimizer, scenario or self.scenario, self.seed, 0, self._tracing)
        if run.status != OK:
            self._failed_in = scenario or self.scenario
            raise NotApplicable
        if label:
            self._shown[label] = run
        return run

    def _trace(self, scenario: Scenario | None = None) -> Trace:
        """For a property that asks for tracing."""
        trace = self.run(scenario)._trace
        assert trace is not None
        return trace


Checker = Callable[[Trial], Any]


@dataclass(frozen=True)
class Property:
    """One with `witnesses` is about quality: it counts only on many seeds, and where one of them keeps it."""

    name: str
    check: Checker
    is_quality: bool = False
    witnesses: tuple[str, ...] = ()
    compares_with: tuple[str, ...] = ()  # built-ins that it runs, to be compiled beforehand
    kinds: int | None = None  # how many findings it can have, if that is known
    source: str | None = None  # of a user's own, as file.py:function
    tracing: Tracing = Tracing.NOTHING  # that it needs
    names_a_line: bool = False  # if its runs keep their callers


def name_of_checker(check: Checker) -> str:
    return re.sub(r"[\W_]+", "-", getattr(check, "__name__", type(check).__name__)).strip("-").lower()


def quality(check: Checker) -> Checker:
    """Marks a checker that a good optimizer may fail by bad luck, or because the scenario is impossible."""
    vars(check)["is_quality"] = True
    return check


@dataclass(frozen=True)
class Judgement:
    """`verdict` is `None` if the trial did not count. `others` are the runs that `run` was compared with."""

    seed: int
    verdict: Verdict | None
    run: RunResult
    others: dict[str, RunResult] = field(default_factory=dict)
    observation: Observation | None = None
    failed_in: Scenario | None = None  # where a run did not finish

    @property
    def badness(self) -> float:
        return self.verdict.badness if self.verdict else 0.0

    def fails(self, kind: str | None = None, bar: float = 1.0) -> bool:
        return self.verdict is not None and self.verdict.badness > bar and kind in (None, self.verdict.kind)

    @property
    def passes_clearly(self) -> bool:
        return self.verdict is not None and self.verdict.badness <= CLEAR_PASS


def judge(
    cache: RunCache,
    prop: Property,
    scenario: Scenario,
    seed: int,
    optimizer: CodeBundle | None = None,
    tracing: Tracing = Tracing.NOTHING,
) -> Judgement:
    trial = Trial(cache, optimizer or cache.subject, scenario, seed, max(tracing, prop.tracing))
    try:
        verdict, observation = verdict_of(prop, trial)
    except NotApplicable:
        return Judgement(seed, None, trial._attempt(), failed_in=trial._failed_in)
    except CheckerRaised:
        if not optimizer:
            raise
        return Judgement(seed, None, trial._attempt())  # a checker may read gauges that only its own optimizer notes
    return Judgement(seed, verdict, trial._attempt(), trial._shown, observation)


def verdict_of(prop: Property, trial: Trial) -> tuple[Verdict, Observation | None]:
    try:
        answer = prop.check(trial)
        return _as_verdict(answer, prop), answer if isinstance(answer, Observation) else None
    except AssertionError as error:
        line = traceback.extract_tb(error.__traceback__)[-1].line
        return Verdict(2.0, str(error) or f"It breaks: {line}"), None
    except (Exception, SystemExit) as error:
        if prop.source is None or isinstance(error, InputError | NotApplicable):
            raise
        frames = traceback.extract_tb(error.__traceback__)
        place = frames[min(1, len(frames) - 1)]
        raise CheckerRaised(
            f"The property {prop.name} raised {type(error).__name__}: {error} ({place.filename}, line {place.lineno}). "
            "Fix it; to fail the optimizer, use assert or return a sentence."
        ) from None


def _as_verdict(answer: Any, prop: Property) -> Verdict:
    if isinstance(answer, Observation):
        return Verdict(min(float(answer.badness), 1e12), answer.summary)
    if isinstance(answer, Verdict) and answer.badness == answer.badness:
        return Verdict(min(float(answer.badness), 1e12), answer.summary or f"It breaks {prop.name}.", answer.kind)
    if isinstance(answer, str):
        return Verdict(2.0 * bool(answer), answer)
    if answer is None or type(answer).__name__ == "bool":  # NumPy's too
        return Verdict(0.0 if answer is None or answer else 2.0, f"It breaks {prop.name}.")
    raise TypeError(f"it returned {answer!r:.60}, and not None, a bool, a sentence or a Verdict")
