"""The search: the saved findings first, then round after round of new scenarios."""

import contextlib
import itertools
import math
import time
import zlib
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from dyntest.experiment.progress import Progress
from dyntest.experiment.results import OK
from dyntest.findings.finding_file import Finding, save_finding
from dyntest.findings.replay import outcome_of
from dyntest.properties.contract import CONTRACT, NO_HANG
from dyntest.properties.evidence import is_fair
from dyntest.properties.quality import MATCHES_RIVAL, SYMPTOMS
from dyntest.properties.run_cache import RunCache, TimeUp
from dyntest.properties.trial import Judgement, Property, judge
from dyntest.scenario.space import Space
from dyntest.strategies.choices import Choices
from dyntest.stress.budgets import LONG_ENOUGH, affordable_budget
from dyntest.stress.confirming import Confirmer
from dyntest.stress.duplicates import FailingCase, explains, unexplained
from dyntest.stress.proposals import explore
from dyntest.stress.steady_loss import SteadyLoss

MAX_EXAMPLES = 10**7
_EXPLORING_SHARE = 0.9  # of the time, so that a late suspect can still be confirmed and shrunk
_PROMISING = 0.25  # below this badness the ground is flat, and random examples are a better use of the time
_HOPELESS_AFTER = 30  # examples, of which none finished
_LEAST_EXAMPLES = 10  # finished ones, for a verdict from a search that ran out of time


@dataclass
class Report:
    """What a search found, and how far it looked. `ending` is time, examples, settled, hopeless or interrupted."""

    optimizer: str
    seed: int
    cases: list[FailingCase] = field(default_factory=list, repr=False)
    fixed: list[Finding] = field(default_factory=list, repr=False)  # saved findings that now pass
    examples: int = 0
    finished: int = 0  # the examples in which the optimizer reached the end of the budget
    judged: Counter[str] = field(default_factory=Counter)  # by property: the examples that it applied to
    runs: int = 0
    evaluations: int = 0
    seconds: float = 0.0
    ending: str = "time"
    accepted: Counter[str] = field(default_factory=Counter)  # by accepted property: the examples that broke it
    unfinished: Counter[str] = field(default_factory=Counter)  # by the status of the run
    fitted_budget: int | None = None  # the longest run, where the optimizer is too slow for the usual ones
    unconfirmed: str | None = None  # the property of a failure that was being confirmed when the time ran out
    checks_quality: bool = False

    @property
    def findings(self) -> list[Finding]:
        return [case.outcome.finding for case in self.cases]

    @property
    def has_verdict(self) -> bool:
        """Finding nothing means nothing if no run finished, no property applied, or too little was explored."""
        return bool(self.cases or (self.finished and any(self.judged.values()) and not self.is_too_little))

    @property
    def is_too_little(self) -> bool:
        """Whether the time allowed only a few scenarios, or only runs too short to judge quality by."""
        is_too_short = self.checks_quality and (self.fitted_budget or LONG_ENOUGH) < LONG_ENOUGH
        return self.ending == "time" and (self.finished < _LEAST_EXAMPLES or is_too_short)


class _Done(Exception):
    """Its argument is the ending."""


@dataclass(frozen=True)
class Plan:
    """`optimizer` and `rival` are the names to store. The search ends early once `until` accepts a finding."""

    optimizer: str
    rival: str | None
    properties: Sequence[Property]
    space: Space
    seed: int
    seconds: float | None
    examples: int | None
    saved: Sequence[Finding] = ()
    folder: Path | None = None
    until: Callable[[Finding], bool] | None = None
    accepted: Collection[str] = ()  # properties whose failures are only counted


class Search:
    """`report` fills as it runs, so an interruption keeps what was found."""

    def __init__(self, plan: Plan, cache: RunCache, progress: Progress) -> None:
        self._plan, self._cache, self._progress = plan, cache, progress
        self.report = Report(plan.optimizer, plan.seed, judged=Counter({prop.name: 0 for prop in plan.properties}))
        self.report.accepted.update({prop.name: 0 for prop in plan.properties if prop.name in plan.accepted})
        self._sought = [prop for prop in plan.properties if prop.name not in plan.accepted]
        self.report.checks_quality = any(prop.is_quality for prop in self._sought)
        self._first_seed = 2 + zlib.crc32(str(plan.seed).encode()) % 100_000
        self._steady_loss = SteadyLoss()
        self._confirmer = Confirmer(cache, self._first_seed, plan.optimizer, plan.rival)

    def run(self, started: float) -> Report:
        """The time counts from `started`, on the monotonic clock."""
        plan, cache, report = self._plan, self._cache, self.report
        cache.deadline = started + (plan.seconds or math.inf)
        self._explore_until = started + _EXPLORING_SHARE * (plan.seconds or math.inf)
        try:
            self._try_saved()
            space = self._affordable_space()
            self._progress.expect(plan.examples or 0)
            for number in itertools.count():
                guides = [prop for prop in self._open_properties() if prop not in CONTRACT and prop in self._sought]
                guide = guides[number % len(guides)] if guides else None
                explore(space, plan.seed * 10**6 + number, partial(self._try, guide))
        except _Done as done:
            report.ending = done.args[0]
        except TimeUp:
            report.ending = "time"
        except KeyboardInterrupt:
            report.ending = "interrupted"
        finally:
            report.runs, report.evaluations, report.seconds = cache.runs, cache.evaluations, time.monotonic() - started
            self._save()
        return report

    def _affordable_space(self) -> Space:
        space, seconds = self._plan.space, self._plan.seconds
        if seconds is None or "budget" in space.model_fields_set or self._cache.subject.about.compiled_name:
            return space
        if (most := affordable_budget(self._cache, space, seconds)) >= space.budget[1]:
            return space
        self.report.fitted_budget = most
        return space.model_copy(update={"budget": (space.budget[0], most)})

    def _try_saved(self) -> None:
        properties = {prop.name: prop for prop in self._plan.properties}
        for finding in self._plan.saved:
            self._progress.describe(f"Trying {finding.path} again")
            outcome = outcome_of(self._cache, properties[finding.property], finding)
            if outcome.failed and outcome.property in self._plan.accepted:
                continue
            if outcome.failed:
                self.report.cases.append(
                    FailingCase(properties.get(outcome.property, properties[finding.property]), outcome)
                )
            else:
                self.report.fixed.append(finding)
        self._take_stock()

    def _open_properties(self) -> list[Property]:
        """Those that may have more to show."""
        found = Counter(case.prop.name for case in self.report.cases)
        return [prop for prop in self._plan.properties if found[prop.name] < (prop.kinds or math.inf)]

    def _try(self, guide: Property | None, choices: Choices) -> float | None:
        """Judge one example, and return the score for Hypothesis to climb."""
        cache, report, properties = self._cache, self.report, self._open_properties()
        self._end_if_due(properties)
        seed = self._first_seed + 10**9 + report.examples  # far from the fresh seeds
        run = cache.run(cache.subject, choices.scenario, seed)
        judgements = list(cache.map(lambda prop: judge(cache, prop, choices.scenario, seed), properties))
        report.examples += 1
        report.finished += run.status == OK
        report.unfinished.update([run.status] * (run.status != OK))
        self._progress.advance()
        score = None
        for prop, judgement in zip(properties, judgements):
            report.judged[prop.name] += judgement.verdict is not None
            if prop.name in report.accepted:
                report.accepted[prop.name] += judgement.fails()
                continue
            self._look_into(prop, choices, judgement)
            # What fails has been looked into, and climbing it would only meet it again. But a loss can always grow.
            is_promising = judgement.badness > _PROMISING and (not judgement.fails() or prop is MATCHES_RIVAL)
            if prop is guide and is_promising and is_fair(cache, prop, choices.scenario, seed):
                score = judgement.badness
        return score

    def _end_if_due(self, properties: list[Property]) -> None:
        report, until = self.report, self._plan.until
        is_open = any(prop in self._sought or not report.accepted[prop.name] for prop in properties)
        if not is_open or (until and any(map(until, report.findings))):
            raise _Done("settled")
        if report.examples >= (self._plan.examples or MAX_EXAMPLES):
            raise _Done("examples")
        if report.examples >= _HOPELESS_AFTER and not report.finished:
            raise _Done("hopeless")
        if time.monotonic() >= self._explore_until:
            raise _Done("time")

    def _look_into(self, prop: Property, choices: Choices, suspect: Judgement) -> None:
        if prop is MATCHES_RIVAL:
            self._steady_loss.add(suspect)
        bar = self._steady_loss.bar if prop is MATCHES_RIVAL else 1.0
        if suspect.verdict is None or not suspect.fails(bar=bar):
            return
        cache, cases = self._cache, self.report.cases
        known = [case for case in cases if case.prop is prop]
        if prop is MATCHES_RIVAL and known:  # only a clearly larger loss takes the place of the known one
            bar = 1.25 * max(case.outcome.evidence.badness for case in known)
            rest = choices if suspect.badness > bar else None
        else:
            rest = unexplained(cache, cases, prop, suspect.verdict.kind, choices, suspect.seed)
        if rest is None or not is_fair(cache, prop, rest.scenario, suspect.seed):
            return
        earlier, case, self.report.unconfirmed = list(cases), None, prop.name
        for case in self._confirmer.confirm(prop, rest, suspect, bar):
            self.report.unconfirmed = None
            kept = [old for old in earlier if not (old.prop is prop is MATCHES_RIVAL and old.choices)]
            cases[:] = [*kept, case] if case else earlier
            self._progress.describe(f"Shrinking a failure of {prop.name}")
        self.report.unconfirmed = None
        if case:
            with contextlib.suppress(TimeUp):
                cases[:] = [old for old in cases if old is case or not explains(cache, case, old)]
        self._take_stock()
        if case and case.choices and prop in SYMPTOMS:  # the shrunk scenario may show the cause more plainly
            for plainer in SYMPTOMS[: SYMPTOMS.index(prop)]:
                if plainer in self._sought:
                    seed = case.outcome.finding.seeds[0]
                    self._look_into(plainer, case.choices, judge(cache, plainer, case.choices.scenario, seed))

    def _take_stock(self) -> None:
        names = [case.prop.name for case in self.report.cases]
        self._cache.expects_hangs = NO_HANG.name in names
        self._progress.describe(f"Found: {', '.join(names)}" if names else "")

    def _save(self) -> None:
        for case in self.report.cases:
            if self._plan.folder and case.outcome.finding.path is None:
                case.outcome = replace(case.outcome, finding=save_finding(case.outcome.finding, self._plan.folder))
