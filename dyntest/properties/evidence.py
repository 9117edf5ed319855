"""Whether a failure is true and fair: it holds on enough seeds, where a witness succeeds."""

import statistics
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from dyntest.experiment.results import OK
from dyntest.experiment.tracing import Line, Tracing
from dyntest.properties.contract import ENDINGS, failing_line
from dyntest.properties.run_cache import RunCache
from dyntest.properties.trial import Judgement, Property, judge
from dyntest.scenario import Scenario


@dataclass(frozen=True)
class Evidence:
    """The judgements of one scenario, a seed each."""

    judgements: tuple[Judgement, ...]
    witness: str | None = None
    bar: float = 1.0  # the badness above which a seed fails
    witness_summary: str = ""  # of the witness on the typical seed, or the next that it passes

    @property
    def failures(self) -> list[Judgement]:
        """Mildest first."""
        return sorted(
            (each for each in self.judgements if each.fails(bar=self.bar)), key=lambda each: (each.badness, each.seed)
        )

    @property
    def typical(self) -> Judgement:
        """The median failure, which is the one to show."""
        failures = self.failures or self.judgements
        return failures[len(failures) // 2]

    @property
    def kind(self) -> str:
        return self.typical.verdict.kind if self.typical.verdict else ""

    @property
    def badness(self) -> float:
        return statistics.median(each.badness for each in self.judgements)

    @property
    def summary(self) -> str:
        return self.typical.verdict.summary if self.typical.verdict else ""

    @property
    def place(self) -> tuple[int | None, Line | None]:
        """The evaluation and the source line at which the typical failure first shows, as far as they are known."""
        run, seen = self.typical.run, self.typical.observation
        return (seen.evaluation, seen.line) if seen else (None, failing_line(run))

    @property
    def seeds(self) -> tuple[int, ...]:
        """The typical one first."""
        return tuple(dict.fromkeys([self.typical.seed, *(each.seed for each in self.judgements)]))


def _enough(
    cache: RunCache,
    judging: Callable[[int], Judgement],
    seeds: Sequence[int],
    counts: Callable[[Judgement], bool],
    spare: int,
) -> tuple[Judgement, ...]:
    """All the judgements, or none as soon as more than `spare` of them do not count."""
    judgements = []
    for judgement in cache.map(judging, seeds):
        judgements.append(judgement)
        if (spare := spare - (not counts(judgement))) < 0:
            return ()
    return tuple(judgements)


def witness_for(cache: RunCache, prop: Property, scenario: Scenario, seeds: Sequence[int], spare: int) -> str | None:
    """The first built-in that clearly keeps the property on all but `spare` of the seeds."""
    for name in prop.witnesses:
        witness = cache.named(name)
        if witness.fingerprint != cache.subject.fingerprint and _enough(
            cache,
            lambda seed: judge(cache, prop, scenario, seed, witness),  # noqa: B023 (used up at once)
            seeds,
            lambda judgement: judgement.passes_clearly,
            spare,
        ):
            return name
    return None


def is_fair(cache: RunCache, prop: Property, scenario: Scenario, seed: int) -> bool:
    """A first look, on one seed."""
    return not prop.witnesses or witness_for(cache, prop, scenario, [seed], 0) is not None


def on_most_seeds(
    cache: RunCache, prop: Property, kind: str, scenario: Scenario, seeds: Sequence[int], spare: int, bar: float = 1.0
) -> Evidence | None:
    """Evidence that all but `spare` of the seeds fail, while a witness passes as many."""
    judgements = _enough(
        cache, lambda seed: judge(cache, prop, scenario, seed), seeds, lambda each: each.fails(kind, bar), spare
    )
    witness = witness_for(cache, prop, scenario, seeds, spare) if judgements else None
    return Evidence(judgements, witness, min(bar, 1.0)) if judgements and (witness or not prop.witnesses) else None


def on_any_seed(
    cache: RunCache, prop: Property, kind: str, scenario: Scenario, seeds: Sequence[int]
) -> Evidence | None:
    for judgement in cache.map(lambda seed: judge(cache, prop, scenario, seed), seeds):
        if judgement.fails(kind):
            return Evidence((judgement,))
    return None


def located(cache: RunCache, prop: Property, scenario: Scenario, evidence: Evidence) -> Evidence:
    """With the source line of the typical failure, which costs a slower run."""
    if not (prop.names_a_line and cache.subject.shows_lines):
        return evidence
    typical = evidence.typical
    again = judge(cache, prop, scenario, typical.seed, tracing=Tracing.CALLERS)
    if again.badness != typical.badness:  # it is not reproducible
        return evidence
    return replace(evidence, judgements=tuple(again if each is typical else each for each in evidence.judgements))


def recheck(
    cache: RunCache, prop: Property, scenario: Scenario, seeds: Sequence[int], bar: float = 1.0
) -> tuple[Property, Evidence, bool]:
    """Whether a saved failure remains. If a run no longer finishes, that is the failure, and its property is given."""
    judgements = tuple(cache.map(lambda seed: judge(cache, prop, scenario, seed), seeds))
    evidence = Evidence(judgements, bar=bar)
    if len(evidence.failures) > (len(seeds) / 2 if prop.is_quality else 0):
        return prop, located(cache, prop, scenario, evidence), True
    for judgement in judgements:
        if judgement.run.status != OK and (ending := broken_ending(cache, scenario, judgement.seed, prop.tracing)):
            return *ending, True
    return prop, evidence, False


def broken_ending(cache: RunCache, scenario: Scenario, seed: int, tracing: Tracing) -> tuple[Property, Evidence] | None:
    """How a run failed to finish, if it did."""
    judged = ((ending, judge(cache, ending, scenario, seed, tracing=tracing)) for ending in ENDINGS)
    return next(((ending, Evidence((each,))) for ending, each in judged if each.fails()), None)
