"""The gate as users call it: check against a file or a rival, hold to limits, or record a baseline."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from dyntest.experiment.plan import Experiment
from dyntest.experiment.results import OK
from dyntest.experiment.samples.baseline_file import check_replaceable, read_samples, record
from dyntest.experiment.samples.matching import LABEL_MARK, Match, find_match, unmatched
from dyntest.experiment.samples.sample import RunMaker, Sample, Source, on_scenarios, planned_samples, results_file
from dyntest.gate import unused
from dyntest.gate.adding_runs import FIRST_RUNS, settle
from dyntest.gate.config import Config
from dyntest.gate.explanation import explain
from dyntest.gate.judging import LEAST_TO_PASS
from dyntest.gate.outcome import Case, Check, Outcome, Verdict
from dyntest.scenario import Scenario, ScenarioSource, expand_scenarios, load_scenario
from dyntest.support.errors import InputError
from dyntest.usercode.names import address_of, moved_optimizer
from dyntest.usercode.optimizer import Optimizer, OptimizerSource, resolve


class _Unreadable(InputError):
    """The new side is a file that gives no verdict."""


@dataclass
class Gate:
    """What is to be checked. Left empty, `optimizers` and `scenarios` come from the config."""

    config: Config
    maker: RunMaker
    optimizers: Sequence[Source] = ()
    scenarios: Sequence[ScenarioSource] = ()
    label: str = ""  # tells apart functions that have no name of their own
    labels_all: bool = False
    _commands: dict[str, str | None] = field(default_factory=dict, init=False)
    _notes: list[str] = field(default_factory=list, init=False)

    def check(self, against: Source | None = None) -> Outcome:
        """Against a results file or another optimizer; by default, the baseline."""
        path = self.config.baseline if against is None else results_file(against)
        try:
            news = self._new_samples(path)
        except _Unreadable as error:
            check = Check("comparable", Verdict.INCOMPARABLE, reason=str(error))
            return Outcome(str(path or against), [Case(str(self.optimizers[0]), "", None, 0, [check])])
        fails_on_improvement = self.config.settings.fail_on_improvement
        if path:
            matches = self._stored_matches(news, path, is_chosen=against is not None)
            outcome = self._outcome(matches, str(path), path.resolve() == self.config.baseline.resolve())
            return replace(outcome, fails_on_improvement=fails_on_improvement)
        if fails_on_improvement:
            self._notes.append("fail_on_improvement is not used, since a gain over a rival cannot be recorded.")
        assert isinstance(against, str) or callable(against)
        rival = self._resolved(against, taken={sample.optimizer for sample in news})
        worlds = {new.scenario: new.plan.job.scenario if new.plan else load_scenario(new.world) for new in news}
        olds = self._planned([rival], list(worlds.values()))
        return self._outcome([find_match(new, olds, rival.name, (), True) for new in news], rival.name)

    def require(self) -> Outcome:
        """Only the limits."""
        if not self.config.settings.limits:
            raise InputError("There is no limit to check. Give one, such as 'offline_error <= 2'.")
        self._notes += unused.unused_by_limits(self.config)
        return self._outcome([unmatched(new) for new in self._new_samples(None)], None)

    def update(self, target: Source | None = None, compare: bool = True) -> Outcome:
        """Make all runs, compare them with the baseline as it was, and only then replace it. A failure stops that."""
        settings, path = self.config.settings, self.config.baseline if target is None else results_file(target)
        if path is None:
            raise InputError(f"--update records to a file, and {target} is an optimizer. Leave out one of the two.")
        check_replaceable(path, path.resolve() == self.config.baseline.resolve())
        news = self._new_samples(path)
        for size in (FIRST_RUNS, None):
            self.maker.fill((new, seed) for new in news for seed in new.seeds[:size])
            if failed := [new for new in news if any(run.status != OK for run in new.runs.values())]:
                matches = [Match(new, None, sorted(new.runs)) for new in failed]
                return Outcome(None, self._cases(matches), notes=[f"Nothing was recorded; {path} is as it was."])
        news = [new.stored() for new in news]
        matches = self._stored_matches(news, path, target is not None) if compare else list(map(unmatched, news))
        outcome = self._outcome(matches, str(path) if compare else None)
        measures = {*settings.measures, *(limit.measure for limit in settings.parsed_limits)}
        record(path, news, measures)
        outcome.recorded = str(path)
        if (fewest := min(len(new.seeds) for new in news)) < LEAST_TO_PASS:
            outcome.notes.append(f"No check can pass on fewer than {LEAST_TO_PASS} runs, and this has {fewest}.")
        return outcome

    def _new_samples(self, reference: Path | None) -> list[Sample]:
        if not (sources := self.optimizers or self.config.optimizers):
            raise InputError(
                "There is no optimizer to check. Name one, list some as optimizers in [tool.dyntest] in "
                f"pyproject.toml, or begin with dyntest init. {' '.join(self.config.notes)}".rstrip()
            )
        if files := [path for source in sources if (path := results_file(source))]:
            if len(sources) > 1:
                raise InputError(f"{files[0]} is a results file, which is checked alone. Leave out the others.")
            samples = self._stored_samples(files[0], reference)
            self._notes += unused.unused_by_files(self.config, makes_runs=reference is None)
        else:
            optimizers: list[Optimizer] = []
            for source in [source for index, source in enumerate(sources) if source not in sources[:index]]:
                assert isinstance(source, str) or callable(source)
                optimizers.append(self._resolved(source, taken={each.name for each in optimizers}))
            samples = self._planned(optimizers, expand_scenarios(self._sources, self.config.settings.set))
        names = [sample.scenario for sample in samples]
        self._notes += unused.absent_scenarios(self.config, names, is_narrowed=bool(files or self.scenarios))
        return samples

    @property
    def _sources(self) -> Sequence[ScenarioSource]:
        return self.scenarios or self.config.scenarios

    def _stored_samples(self, path: Path, reference: Path | None) -> list[Sample]:
        if reference and path.exists() and reference.exists() and path.samefile(reference):
            raise InputError(f"{path} would be compared with itself. Give another file to --against.")
        try:
            samples = read_samples(path)
        except InputError as error:
            raise (_Unreadable if path.is_file() else InputError)(str(error)) from None
        return on_scenarios(samples, self.scenarios, path)

    def _planned(self, optimizers: Sequence[Optimizer], scenarios: Sequence[Scenario]) -> list[Sample]:
        settings = self.config.settings
        return planned_samples(Experiment(optimizers, scenarios, settings.runs, settings.seed, settings.timeout))

    def _resolved(self, source: OptimizerSource, taken: set[str]) -> Optimizer:
        """Named as the config would name it, so that a baseline is found from any folder and from pytest."""
        optimizer = resolve(source)
        command = optimizer.name if isinstance(source, str) else address_of(source)
        name = moved_optimizer(command, Path.cwd(), self.config.root) if command else optimizer.name
        if self.label and (self.labels_all or not command):
            name = f"{name}{LABEL_MARK}{self.label}"
        while name in taken:
            name += " (again)"
        self._commands[name] = command
        return replace(optimizer, name=name)

    def _stored_matches(self, news: list[Sample], path: Path, is_chosen: bool) -> list[Match]:
        try:
            olds = read_samples(path)
        except InputError as error:
            return [unmatched(new, str(error) if path.exists() else f"{path} does not exist.") for new in news]
        settings = self.config.settings
        any_name = is_chosen and len({new.optimizer for new in news}) == 1
        matches = [find_match(new, olds, str(path), settings.measures, any_name) for new in news]
        self._notes += unused.unused_seeds(self.config, matches, str(path))
        most = settings.runs if "runs" in settings.model_fields_set else None
        return [replace(match, seeds=match.seeds[:most]) if match.new.plan else match for match in matches]

    def _cases(self, matches: list[Match]) -> list[Case]:
        sources = [os.fspath(source) for source in self._sources if isinstance(source, str | os.PathLike)]
        return [
            replace(case, explanation=explain(case, match, self._commands, sources))
            for case, match in zip(settle(matches, self.config.settings, self.maker.fill), matches)
        ]

    def _outcome(self, matches: list[Match], against: str | None, is_baseline: bool = False) -> Outcome:
        cases = self._cases(matches)
        notes = [*self.config.notes, *self._notes, *(match.note for match in matches if match.note)]
        notes += unused.unused_measures(self.config, cases) if against else ()
        outcome = Outcome(against, [case for case in cases if case.checks], is_baseline, notes=[*dict.fromkeys(notes)])
        for case, match in zip(cases, matches):
            old_runs = [match.old.runs[seed] for seed in match.seeds[: case.runs]] if match.old else []
            if failed := sum(run.status != OK for run in old_runs):
                outcome.notes.append(
                    f"{case.reference} failed on {failed} seeds of {case.scenario}; they are left out."
                )
        for limit, case in unused.idle_limits(self.config.settings.parsed_limits, cases):
            reason = f"{limit.measure} has a limit, but no run has that measure."
            if self.scenarios and against:  # the limit may be meant for scenarios that were left out
                outcome.notes.append(reason)
            else:
                check = Check("limit", Verdict.INCOMPARABLE, limit.measure, limit=limit, reason=reason)
                outcome.cases.append(replace(case, checks=[check]))
        return outcome
