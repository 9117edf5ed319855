"""The real gate, with its defaults, on runs that are drawn from pools and not made anew."""

from collections import Counter
from collections.abc import Iterable, Sequence
from statistics import fmean
from typing import NamedTuple

import numpy as np

from dyntest.experiment.results import RunResult
from dyntest.experiment.samples.matching import Match
from dyntest.experiment.samples.sample import Request, Sample
from dyntest.gate.adding_runs import settle
from dyntest.gate.config import Settings
from dyntest.gate.judging import LEAST_TO_PASS
from dyntest.gate.outcome import Case, Verdict, overall
from dyntest.measures import Metrics
from dyntest.measures.definitions import CAUSES, ERROR_PARTS

Pairs = Sequence[tuple[RunResult, RunResult]]


class Rates(NamedTuple):
    verdicts: Counter[Verdict]
    runs: float  # that a case makes, on average

    def share(self, *verdicts: Verdict) -> float:
        return sum(self.verdicts[verdict] for verdict in verdicts) / self.verdicts.total()


def worsened(run: RunResult, factor: float, keys: Iterable[str] = ("offline_error", *CAUSES)) -> RunResult:
    return _on_seed(run, run.seed, run.metrics | {key: (run.metrics[key] or 0.0) * factor for key in keys})


def without_parts(runs: Sequence[RunResult]) -> list[RunResult]:
    return [_on_seed(run, run.seed, run.metrics | dict.fromkeys(ERROR_PARTS)) for run in runs]


def _on_seed(run: RunResult, seed: int, metrics: Metrics) -> RunResult:
    return RunResult(run.optimizer, run.scenario, seed, metrics=metrics, digest=run.digest)


def drawn(old: Sequence[RunResult], new: Sequence[RunResult], size: int, rng: np.random.Generator, swap: bool) -> Pairs:
    """With replacement. For a copy, a coin decides which run is the old one, so the true change is exactly none."""
    seeds, coins = rng.choice(min(len(old), len(new)), size), rng.random(size) < 0.5 * swap
    return [(new[seed], old[seed]) if coin else (old[seed], new[seed]) for seed, coin in zip(seeds, coins)]


def rates(gates: Iterable[Sequence[Pairs]], settings: Settings, others: int = 0) -> Rates:
    """Each gate has one case or more, and beside them `others` that the edit has left unchanged."""
    verdicts: Counter[Verdict] = Counter()
    runs = []
    for cases in gates:
        judged = _judged(cases, settings, others)
        verdicts[overall(case.verdict for case in judged)] += 1
        runs += [case.runs for case in judged]
    return Rates(verdicts, fmean(runs))


def _judged(cases: Sequence[Pairs], settings: Settings, others: int) -> list[Case]:
    matches, unmade = [], {}
    for pairs in cases:
        seeds = range(len(pairs))
        old, new = (Sample(side, "mpb", {}, seeds, {}, {}) for side in ("old", "new"))
        old.runs, unmade[new] = (
            {seed: _on_seed(run, seed, run.metrics) for seed, run in enumerate(side)} for side in zip(*pairs)
        )
        matches.append(Match(new, old, seeds))

    def fill(requests: Iterable[Request]) -> None:
        for sample, seed in requests:
            if seed not in sample.runs:
                sample.runs[seed] = unmade[sample][seed]

    unchanged = Match(old, old, range(LEAST_TO_PASS))
    return settle([*matches, *[unchanged] * others], settings, fill)[: len(matches)]
