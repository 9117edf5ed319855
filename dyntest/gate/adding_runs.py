"""Adding runs while an answer is open."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from dyntest.experiment.results import OK, RunResult
from dyntest.experiment.samples.matching import Match
from dyntest.experiment.samples.same_environments import has_silent_changes
from dyntest.experiment.samples.sample import Request
from dyntest.gate.config import Settings
from dyntest.gate.judging import (
    Look,
    Pair,
    are_identical,
    judge_failures,
    judge_measure,
    judge_reporting,
    weight_of,
)
from dyntest.gate.limits import judge_limit
from dyntest.gate.outcome import Case, Check, Verdict
from dyntest.measures import MEASURES

FIRST_RUNS = 4  # enough to see most crashes
_FIRST_LOOK, _GROWTH = 13, 1.5


def look_sizes(limit: int) -> list[int]:
    """The numbers of pairs at which the tests are made: 13, 20, 30, 45, 68, 102, 153 and 200."""
    sizes = [_FIRST_LOOK]
    while sizes[-1] < limit:
        sizes.append(round(sizes[-1] * _GROWTH))
    return [*(size for size in sizes if size < 0.8 * limit), limit]


def settle(matches: Sequence[Match], settings: Settings, fill: Callable[[Iterable[Request]], None]) -> list[Case]:
    """Judge each match on as few runs as will do. The runs of all open matches are asked for together."""
    cases = max(1, sum(match.old is not None for match in matches))
    look = Look(settings.alpha, sum(map(weight_of, settings.measures)), cases)
    trials = [_Trial(match, settings, look) for match in matches]
    sizes = {trial: trial.sizes() for trial in trials}
    while wanted := {trial: size for trial in trials if (size := next(sizes[trial], None))}:
        fill(
            (sample, seed)
            for trial, size in wanted.items()
            for seed in trial.match.seeds[:size]
            for sample in (trial.match.old, trial.match.new)
            if sample
        )
    return [trial.case() for trial in trials]


class _Trial:
    """One match on its way to a verdict."""

    def __init__(self, match: Match, settings: Settings, look: Look) -> None:
        self.match, self._look = match, look
        self._tolerances = settings.tolerances(match.new.scenario)
        self._limits = [limit for limit in settings.parsed_limits if limit.covers(match.new.scenario)]
        self._size = 0
        self._checks: list[Check] = []

    def sizes(self) -> Iterator[int]:
        """Yields how many seeds it needs next, and judges them when it is resumed."""
        match = self.match
        samples = [sample for sample in (match.old, match.new) if sample]
        is_complete = all(seed in sample.runs for sample in samples for seed in match.seeds)
        if match.fault and not is_complete:
            return
        sizes = [len(match.seeds)] if is_complete else look_sizes(len(match.seeds))
        if not is_complete and sizes[0] > FIRST_RUNS:
            yield FIRST_RUNS
            if self._has_crashed(FIRST_RUNS):
                return
        for size in sizes:
            yield size
            # A small loss can be proven only late, so the last looks get most of the chance of a false alarm.
            shares = size / sum(sizes), size**4 / sum(each**4 for each in sizes)
            look = replace(self._look, share=shares[0], alarm_share=shares[1], is_last=size == sizes[-1])
            if self._has_crashed(size) or self._judge(size, look):
                return

    def case(self) -> Case:
        match, checks = self.match, self._checks
        fault = match.fault
        if not checks and not fault and match.old:
            fault = f"None of the measures applies here: {', '.join(self._tolerances)}."
        if fault:
            checks = [Check("comparable", Verdict.INCOMPARABLE, reason=fault), *checks]
        reference = match.old.optimizer if match.old else None
        return Case(match.new.optimizer, match.new.scenario, reference, self._size, checks)

    def _has_crashed(self, size: int) -> bool:
        old, self._size = self.match.old, size
        made = sorted(self.match.new.runs.values(), key=lambda run: run.seed)  # a file may hold unpaired runs too
        if crash := judge_failures(made, old.runs if old else {}):
            self._checks = [crash]
        return crash is not None

    def _judge(self, size: int, look: Look) -> bool:
        """Returns whether the matter is closed."""
        old, runs = self.match.old, [self.match.new.runs[seed] for seed in self.match.seeds[:size]]
        pairs = [(old.runs[run.seed], run) for run in runs] if old else []
        identical = are_identical(pairs)
        comparisons = self._compare(pairs, look, identical) if old else []
        self._checks = [*comparisons, *self._check_limits(runs, look, identical)]
        verdicts = [check.verdict for check in self._checks]
        return look.is_last or Verdict.REGRESSED in verdicts or all(check.settled for check in self._checks)

    def _compare(self, all_pairs: list[Pair], look: Look, identical: bool) -> list[Check]:
        if not (pairs := [pair for pair in all_pairs if pair[0].status == pair[1].status == OK]):
            reason = "No seed has a finished run on both sides."
            return [Check("comparable", Verdict.INCONCLUSIVE, reason=reason, settled=False)]
        knows_error = any(run.metrics.get("offline_error") is not None for pair in pairs for run in pair)
        checks = [
            judge_measure(pairs, _stand_in(key, knows_error), tolerance, look, identical)
            for key, tolerance in self._tolerances.items()
        ]
        is_rival = self.match.old is not None and self.match.old.plan is not None
        asks_detection = any(MEASURES[key].group == "detection" for key in self._tolerances)
        if (asks_detection or not is_rival) and (silence := judge_reporting(pairs)):
            checks = [silence, *(check for check in checks if check and check.new is not None)]
        return [check for check in checks if check]

    def _check_limits(self, runs: list[RunResult], look: Look, identical: bool) -> list[Check]:
        finished, silent = [run for run in runs if run.status == OK], has_silent_changes(self.match.new.world)
        checks = [check for limit in self._limits if (check := judge_limit(finished, limit, look, silent))]
        return [
            replace(check, verdict=Verdict.UNCHANGED) if identical and check.verdict is Verdict.PASS else check
            for check in checks
        ]


def _stand_in(key: str, knows_error: bool) -> str:
    """Where the optimum is not known there is no error, and the best values themselves are compared."""
    return "offline_performance" if key == "offline_error" and not knows_error else key
