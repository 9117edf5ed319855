"""From one failed run to a finding: confirm it, shrink it, and confirm it again."""

import contextlib
import itertools
import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

from dyntest.findings.finding_file import Finding
from dyntest.findings.replay import ReplayOutcome, beside
from dyntest.properties.contract import NO_HANG
from dyntest.properties.evidence import Evidence, is_fair, located, on_any_seed, on_most_seeds
from dyntest.properties.quality import MATCHES_RIVAL
from dyntest.properties.run_cache import RunCache, TimeUp
from dyntest.properties.trial import Judgement, Property, judge
from dyntest.strategies.choices import Choices
from dyntest.stress.duplicates import FailingCase, needs_of
from dyntest.stress.shrinking import shrink

# A failure on half of all seeds passes this test one time in fifty, and a finding passes it twice.
FRESH_SEEDS, SPARE_SEEDS = 12, 2
_SHRINKING_SEEDS = 5
_SHRINKING_SHARE = 0.7  # of the time that is left; the rest is for confirming
_MARGIN = 1.5  # kept while shrinking, so that the result is no borderline case

_Test = Callable[[Choices], Evidence | None]


class _Suspect(NamedTuple):
    """A failure, with a quick test of whether another choices shows it too, and a sure one."""

    choices: Choices
    evidence: Evidence
    quick: _Test
    sure: _Test


class Confirmer:
    """`first_seed` begins a range that the search itself never uses. The names are those to store."""

    def __init__(self, cache: RunCache, first_seed: int, optimizer: str, rival: str | None) -> None:
        self._cache, self._seeds, self._optimizer, self._rival = cache, itertools.count(first_seed), optimizer, rival

    def confirm(self, prop: Property, choices: Choices, suspect: Judgement, bar: float) -> Iterator[FailingCase | None]:
        """The case whenever it changes, since the time may run out: `None` if it is withdrawn."""
        if prop.is_quality:
            inquiry = self._into_quality(prop, choices, suspect, bar)
        else:
            inquiry = self._into_contract(prop, choices, suspect)
        if inquiry is None:
            return
        choices, evidence, quick, sure = inquiry
        yield self._case(prop, choices, evidence, 0, False)
        taken = 0
        # The quick test can lead astray. Then go back, in ever longer strides, and on from there with both tests.
        for test in (quick, lambda simpler: quick(simpler) and sure(simpler)):
            steps, had_time = self._shrunk(prop, choices, test)
            is_smallest = had_time and not steps
            for back in (2**power - 1 for power in range(len(steps).bit_length())):
                if confirmed := sure(steps[-1 - back]):
                    choices, evidence, taken = steps[-1 - back], confirmed, taken + len(steps) - back
                    is_smallest = had_time and not back
                    break
            yield self._case(prop, choices, evidence, taken, is_smallest)
            if is_smallest or not had_time:
                break
        if prop is NO_HANG and not taken and not sure(choices):  # a busy machine, or a slow first import
            yield None

    def _into_contract(self, prop: Property, choices: Choices, suspect: Judgement) -> _Suspect:
        evidence = Evidence((suspect,))

        def quick(simpler: Choices) -> Evidence | None:
            return on_any_seed(self._cache, prop, evidence.kind, simpler.scenario, [0, suspect.seed, 1])

        def sure(simpler: Choices) -> Evidence | None:
            self._cache.forget()
            return quick(simpler)

        return _Suspect(choices, evidence, quick, sure)

    def _into_quality(self, prop: Property, choices: Choices, suspect: Judgement, bar: float) -> _Suspect | None:
        """`None` unless it holds on fresh seeds."""
        cache, kind = self._cache, Evidence((suspect,)).kind

        def sure(simpler: Choices) -> Evidence | None:
            fresh = list(itertools.islice(self._seeds, FRESH_SEEDS))
            return on_most_seeds(cache, prop, kind, simpler.scenario, fresh, SPARE_SEEDS, bar)

        for start in self._starts(prop, kind, choices, suspect, bar):
            if evidence := sure(start):
                break
        else:
            return None
        # The worst seeds that the witness passes too, or not even this choices would pass the quick test.
        witness = evidence.witness and cache.named(evidence.witness)
        seeds = [
            each.seed
            for each in evidence.failures
            if each.fails(kind, evidence.bar)
            and (not witness or judge(cache, prop, start.scenario, each.seed, witness).passes_clearly)
        ][-_SHRINKING_SEEDS:]
        # Against a rival the size of the loss is the point, so most of it is kept.
        excess = evidence.badness / evidence.bar
        kept = evidence.bar * (excess**0.8 if prop is MATCHES_RIVAL else min(excess**0.5, _MARGIN))

        def quick(simpler: Choices) -> Evidence | None:
            return on_most_seeds(cache, prop, kind, simpler.scenario, seeds, 0, max(kept, bar))

        return _Suspect(start, evidence, quick, sure)

    def _starts(self, prop: Property, kind: str, choices: Choices, suspect: Judgement, bar: float) -> Iterator[Choices]:
        """First the shortest run that fails about as badly, if there is one, since a hundred runs will follow."""
        cache, seed = self._cache, suspect.seed
        as_badly = bar * min(max(suspect.badness**0.8, _MARGIN), _MARGIN**3)
        for shorter in choices.lowered("budget"):
            world = shorter.scenario
            if judge(cache, prop, world, seed).fails(kind, as_badly) and is_fair(cache, prop, world, seed):
                yield shorter
                break
        yield choices

    def _shrunk(self, prop: Property, choices: Choices, fails: _Test) -> tuple[list[Choices], bool]:
        """The steps, and whether there was time for all."""
        cache, steps, now = self._cache, [], time.monotonic()
        deadline, expected_hangs = cache.deadline, cache.expects_hangs
        cache.deadline = now + _SHRINKING_SHARE * (deadline - now - cache.stall * (prop is NO_HANG))
        cache.expects_hangs |= prop is NO_HANG
        try:
            with contextlib.suppress(TimeUp):
                for step in shrink(choices, fails):
                    steps.append(step)
                return steps, True
            return steps, False
        finally:
            cache.deadline, cache.expects_hangs = deadline, expected_hangs

    def _case(self, prop: Property, choices: Choices, evidence: Evidence, steps: int, is_smallest: bool) -> FailingCase:
        with contextlib.suppress(TimeUp):
            evidence = located(self._cache, prop, choices.scenario, evidence)
        finding = Finding(
            choices.scenario,
            prop.name,
            self._optimizer,
            evidence.seeds,
            evidence.summary,
            needs_of(choices),
            evidence.witness,
            self._rival if prop is MATCHES_RIVAL else None,
            prop.source,
            self._cache.stall if prop is NO_HANG else None,
            bar=evidence.bar if evidence.bar < 1 else None,
        )
        others = evidence.typical.others
        with contextlib.suppress(TimeUp):
            others = beside(self._cache, finding, evidence)
        return FailingCase(
            prop,
            ReplayOutcome(finding, True, evidence.summary, prop.name, evidence, others),
            choices,
            steps,
            is_smallest,
        )
