"""Takes an optimizer through the probes, each on as many seeds as its verdict needs."""

import itertools
import math
import time
from collections.abc import Collection, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait

from dyntest.diagnose.diagnosis import Diagnosis, ProbeResult
from dyntest.diagnose.profile import never_run, profile_of
from dyntest.diagnose.witness import Witness
from dyntest.experiment.progress import Progress
from dyntest.experiment.results import RunResult
from dyntest.experiment.tracing import Tracing
from dyntest.findings.finding_file import Finding
from dyntest.findings.replay import ReplayOutcome
from dyntest.probes.catalog import earlier_causes
from dyntest.probes.finishes import FINISHES
from dyntest.probes.probe import Probe
from dyntest.probes.worlds import Worlds
from dyntest.properties.contract import NO_HANG
from dyntest.properties.evidence import Evidence, broken_ending, located
from dyntest.properties.run_cache import RunCache, TimeUp
from dyntest.properties.trial import Judgement, Property, judge
from dyntest.scenario import Scenario
from dyntest.scenario.model import world_of

# Seeds are tried until the passes, or the failures, lead by this many. An optimizer that fails on one seed in five then
# gets a fault once in 4,000 times, and one that fails on four in five gets it 9 times in 10.
_PASSES_AHEAD, _FAILURES_AHEAD, _FAILURES_AHEAD_IF_SLOW = 2, 6, 4
_MOST_SEEDS = 16
_EVALUATIONS = 1_500_000  # that all the probes take of a sound optimizer


class _Explained(Exception):
    """An earlier probe has found a fault, so this one need not go on."""


class Examination:
    """`diagnosis` fills as it runs. A probe in `accepted` gives a note in place of a fault."""

    def __init__(
        self, cache: RunCache, worlds: Worlds, diagnosis: Diagnosis, accepted: Collection[str], progress: Progress
    ) -> None:
        self._cache, self._worlds, self._diagnosis = cache, worlds, diagnosis
        self._accepted, self._progress, self._witness = accepted, progress, Witness(cache, progress)
        self._first_seed, self._failures_ahead = diagnosis.seed * 100, _FAILURES_AHEAD
        self._first_tracing = Tracing.LINES if cache.subject.shows_lines else Tracing.POINTS
        self._results: dict[str, ProbeResult] = {}
        self._lines_run: dict[str, set[int]] = {}
        self._seconds = cache.deadline - time.monotonic()
        cache.on_result = self._take_in

    def run(self, probes: Sequence[Probe]) -> None:
        diagnosis, futures = self._diagnosis, list[Future[None]]()
        self._progress.expect(len(probes))
        # Few at a time and in order, so that at the deadline some are done, and not all half done.
        with ThreadPoolExecutor(self._cache.runner.capacity + 1) as threads:
            try:
                for probe in probes:
                    futures.append(threads.submit(self._examine, probe))
                    if probe is FINISHES:
                        _wait_for(futures)
                _wait_for(futures)
            except KeyboardInterrupt:
                diagnosis.was_interrupted = True
            finally:
                self._cache.deadline = -math.inf  # which ends the threads' waits
        for probe in probes:
            if cause := self._cause_of(probe):
                self._results[probe.name] = _skipped_for(probe.name, cause)
        interrupted = {probe.name: ProbeResult(probe.name, "skipped", "It was interrupted.") for probe in probes}
        diagnosis.probes = _one_for_each_crash(list((interrupted | self._results).values()))
        if not self._is_unfinished():  # or most lines had no chance to run
            diagnosis.never_ran = never_run(self._lines_run)

    def _is_unfinished(self) -> bool:
        return any(each.probe == FINISHES.name for each in self._diagnosis.faults) or self._diagnosis.was_interrupted

    def _take_in(self, scenario: Scenario, run: RunResult) -> None:
        if run._trace and run._trace.lines_run:
            for file, lines in run._trace.lines_run.items():
                self._lines_run.setdefault(file, set()).update(lines)
            if world_of(scenario.to_data()) == world_of(self._worlds.home.to_data()):  # twins share its name
                self._diagnosis.profile = profile_of(run._trace, scenario)

    def _examine(self, probe: Probe) -> None:
        try:
            self._results[probe.name] = self._worst_of(probe)
        except _Explained:
            pass
        except TimeUp:
            if not self._diagnosis.was_interrupted:
                self._results[probe.name] = ProbeResult(probe.name, "skipped", "The time ran out. Raise --time.")
        self._progress.advance()

    def _cause_of(self, probe: Probe) -> str | None:
        """One bug gives one fault: the earlier fault that would make this probe fail too, if there is one."""
        known = (self._results.get(name) for name in earlier_causes(probe))
        return next((result.probe for result in known if result and result.verdict == "fault"), None)

    def _worst_of(self, probe: Probe) -> ProbeResult:
        self._progress.describe(f"{probe.name}: {probe.question}")
        results = []
        for scenario in probe.worlds(self._worlds):
            too_few = ["peaks"] * (self._worlds.count(probe.peaks) < probe.peaks)
            if unclaimed := too_few or self._worlds.unclaimed(scenario):
                reason = f"It does not claim to handle this (within: {', '.join(unclaimed)})."
                results.append(ProbeResult(probe.name, "skipped", reason))
            elif (result := self._in_world(probe, scenario)).verdict == "fault":
                accepted = ProbeResult(probe.name, "note", f"Accepted: {result.summary}", result.where)
                return accepted if probe.name in self._accepted else result
            else:
                results.append(result)
        return min(results, key=lambda result: ("note", "ok", "skipped").index(result.verdict))

    def _in_world(self, probe: Probe, scenario: Scenario) -> ProbeResult:
        judgements, lead = list[Judgement](), 0
        for seed in range(self._first_seed, self._first_seed + _MOST_SEEDS):
            if self._cause_of(probe):
                raise _Explained
            tracing = self._first_tracing if seed == self._first_seed else Tracing.POINTS
            judgement = judge(self._cache, probe.property, scenario, seed, tracing=tracing)
            if (failed_in := judgement.failed_in) and (ending := broken_ending(self._cache, failed_in, seed, tracing)):
                return self._fault(probe, ending[0], failed_in, ending[1])
            self._note_pace(judgement, tracing)
            judgements.append(judgement)
            lead += 1 if judgement.fails() else -1
            is_exact = bool(judgement.observation and judgement.observation.is_exact)
            if lead >= self._failures_ahead:
                return self._failed(probe, scenario, Evidence(tuple(judgements)))
            if lead <= -_PASSES_AHEAD or (is_exact and lead < 0):
                return _passed(probe, judgements)
        evidence = Evidence(tuple(judgements))
        summary = f"On {len(evidence.failures)} of {len(judgements)} seeds, too few for a fault: {evidence.summary}"
        return ProbeResult(probe.name, "note", summary)

    def _failed(self, probe: Probe, scenario: Scenario, evidence: Evidence) -> ProbeResult:
        prop = probe.property
        if fair := self._witness.beside(prop, scenario, evidence):
            return self._fault(probe, prop, scenario, located(self._cache, prop, scenario, fair))
        excuse = f"{' and '.join(prop.witnesses)} fails here too, so this world may be too hard"
        return ProbeResult(probe.name, "note", f"No fault, since {excuse}: {evidence.summary}")

    def _note_pace(self, judgement: Judgement, tracing: Tracing) -> None:
        pace = judgement.run.seconds / (judgement.run.evaluations or 1)
        is_slow = pace * _EVALUATIONS / self._cache.runner.capacity > self._seconds / 4
        if tracing == Tracing.POINTS and is_slow and self._failures_ahead == _FAILURES_AHEAD:
            self._failures_ahead = _FAILURES_AHEAD_IF_SLOW
            self._diagnosis.notes.append(
                f"It takes {pace * 1e6:,.0f} microseconds an evaluation, so a fault gets fewer repetitions: "
                f"{_FAILURES_AHEAD_IF_SLOW} seeds in place of {_FAILURES_AHEAD}. An ok needs as many as ever."
            )

    def _fault(self, probe: Probe, prop: Property, scenario: Scenario, evidence: Evidence) -> ProbeResult:
        stall = self._cache.stall if prop is NO_HANG else None
        name, witness = self._diagnosis.optimizer, evidence.witness
        finding = Finding(scenario, prop.name, name, evidence.seeds, evidence.summary, witness=witness, stall=stall)
        outcome = ReplayOutcome(finding, True, evidence.summary, prop.name, evidence)
        causes = probe.causes if prop is probe.property else None
        evaluation, line = evidence.place
        return ProbeResult(probe.name, "fault", evidence.summary, line and str(line), evaluation, causes, outcome)


def _wait_for(futures: Sequence[Future[None]]) -> None:
    for future in futures:
        while not wait([future], 0.25).done:  # on Windows, an endless wait would not hear Ctrl-C
            pass
        future.result()


def _passed(probe: Probe, judgements: Sequence[Judgement]) -> ProbeResult:
    seen = sorted(filter(None, (each.observation for each in judgements)), key=lambda each: each.badness)
    if not seen:
        return ProbeResult(probe.name, "skipped", "Its runs gave nothing to judge this by.")
    if noted := sorted((each for each in seen if each.is_noteworthy), key=lambda each: each.line is None):
        first = noted[0]
        return ProbeResult(probe.name, "note", first.summary, first.line and str(first.line), first.evaluation)
    passes = [each for each in seen if each.badness <= 1] or seen
    return ProbeResult(probe.name, "ok", passes[len(passes) // 2].summary)


def _one_for_each_crash(results: list[ProbeResult]) -> list[ProbeResult]:
    for (_, first), (place, later) in itertools.combinations(enumerate(results), 2):
        one, other = first.outcome, later.outcome
        if (
            one
            and other
            and results[place] is later
            and (one.property, one.evidence.kind) == (other.property, other.evidence.kind)
        ):
            results[place] = _skipped_for(later.probe, first.probe)
    return results


def _skipped_for(probe: str, faulty: str) -> ProbeResult:
    return ProbeResult(probe, "skipped", f"The fault in {faulty} would show here too. Mend it first.")
