"""Several optimizers ranked over several scenarios, with the tests that the papers use."""

import itertools
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import fmean
from typing import Any, Literal, NamedTuple

import numpy as np

from dyntest.compare.signed_rank import signed_ranks, two_sided_p
from dyntest.experiment.results import OK, Results, RunResult, values_of
from dyntest.experiment.statistics import Estimate, estimate
from dyntest.measures import Measure
from dyntest.support.arrays import Vector
from dyntest.support.errors import InputError

FORMAT = 1


@dataclass(frozen=True)
class PairTest:
    """Two optimizers on one scenario, paired by seed, from the side of `optimizer`."""

    optimizer: str
    rival: str
    pairs: int
    p_value: float  # of Wilcoxon's signed-rank test, two-sided
    rank_biserial: float  # from -1, if it loses on every seed, to 1
    a12: float  # Vargha and Delaney's: the chance that a run of its beats a run of the rival's
    p_holm: float = 1.0
    result: Literal["win", "tie", "loss"] = "tie"

    def reversed(self) -> "PairTest":
        result: Any = {"win": "loss", "tie": "tie", "loss": "win"}[self.result]
        effects = 0.0 - self.rank_biserial, 1 - self.a12
        return PairTest(self.rival, self.optimizer, self.pairs, self.p_value, *effects, self.p_holm, result)


class RankedMean(NamedTuple):
    """One optimizer on one scenario. `estimate` is of its finished runs."""

    optimizer: str
    estimate: Estimate | None
    failed: int
    rank: float


class ScenarioRanking(NamedTuple):
    """One scenario: its entries, best first, and each test from both sides."""

    scenario: str
    entries: list[RankedMean]
    tests: dict[tuple[str, str], PairTest]


class Standing(NamedTuple):
    optimizer: str
    mean_rank: float
    wins: int
    ties: int
    losses: int


@dataclass(frozen=True)
class Ranking:
    measure: Measure
    alpha: float
    scenarios: list[ScenarioRanking]
    standings: list[Standing]  # best first
    friedman: tuple[float, float] | None  # the statistic and its p-value

    @property
    def failed(self) -> int:
        return sum(entry.failed for ranked in self.scenarios for entry in ranked.entries)

    @property
    def runs_needed(self) -> int:
        """With fewer, all pairs tie: to win all n seeds has p = 2 / 2**n, which Holm multiplies by the pairs."""
        pairs = max(1, math.comb(len(self.standings), 2))
        return next(runs for runs in itertools.count(1) if pairs * 2.0 ** (1 - runs) < self.alpha)

    def to_data(self) -> dict[str, Any]:
        means = [
            {"scenario": ranked.scenario, "optimizer": name, "rank": rank, "failed": failed}
            | {"runs": mean.size if mean else 0, "mean": mean and mean.mean}
            | {"standard_error": mean and mean.standard_error}
            for ranked in self.scenarios
            for name, mean, failed, rank in ranked.entries
        ]
        return {
            "format": FORMAT,
            "measure": self.measure.key,
            "alpha": self.alpha,
            "ranking": [standing._asdict() for standing in self.standings],
            "friedman": self.friedman and dict(zip(("statistic", "p_value"), self.friedman)),
            "means": means,
            "tests": [
                {"scenario": ranked.scenario} | vars(test)
                for ranked in self.scenarios
                for test in ranked.tests.values()
            ],
        }


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's step-down correction, in the order given."""
    corrected, so_far = [1.0] * len(p_values), 0.0
    for step, index in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        corrected[index] = so_far = min(1.0, max(so_far, (len(p_values) - step) * p_values[index]))
    return corrected


def check_alpha(alpha: float) -> None:
    if not 0 < alpha < 1:
        raise InputError(f"alpha = {alpha:g} must lie between 0 and 1. The usual level is 0.05.")


def rank(results: Results, measure: Measure, alpha: float = 0.05) -> Ranking:
    """Holm's correction is over all pairs within a scenario. A run that fails, or lacks the measure, is the worst."""
    check_alpha(alpha)
    names, groups = list(results.optimizers), results.grouped()
    scenarios = []
    for scenario in results.scenarios:
        if lacking := [name for name in names if name not in groups.get(scenario, {})]:
            raise InputError(f"{lacking[0]} has no run on {scenario}. Run it there, or choose scenarios with -s.")
        runs = [run for group in groups[scenario].values() for run in group]
        if not values_of(runs, measure.key) and any(run.status == OK for run in runs):
            raise InputError(f"No run on {scenario} has {measure.key}. Choose another --measure, or other scenarios.")
        scenarios.append(_ranked_scenario(scenario, groups[scenario], measure, alpha))
    ranks = {
        name: [each.rank for ranked in scenarios for each in ranked.entries if each.optimizer == name] for name in names
    }
    tally = Counter((test.optimizer, test.result) for ranked in scenarios for test in ranked.tests.values())
    standings = [
        Standing(name, fmean(ranks[name]), *(tally[name, result] for result in ("win", "tie", "loss")))
        for name in names
    ]
    standings.sort(key=lambda standing: (standing.mean_rank, standing.losses - standing.wins))
    return Ranking(measure, alpha, scenarios, standings, _friedman(list(ranks.values())))


def _costs(runs: list[RunResult], measure: Measure) -> dict[int, float]:
    """By seed; lower is better."""
    sign = -1 if measure.higher_is_better else 1
    absent = 0.0 if measure.key == "false_alarms" else math.inf  # a run that reports nothing raises no false alarm
    values = {run.seed: (run.metrics.get(measure.key), run.status) for run in runs}
    return {
        seed: math.inf if status != OK else absent if value is None else sign * value
        for seed, (value, status) in values.items()
    }


def _ranked_scenario(
    scenario: str, groups: dict[str, list[RunResult]], measure: Measure, alpha: float
) -> ScenarioRanking:
    from scipy.stats import rankdata

    costs = {name: _costs(runs, measure) for name, runs in groups.items()}
    shared = set.intersection(*map(set, costs.values()))
    if not shared:
        raise InputError(f"Runs are paired by seed, and the optimizers share none on {scenario}. Use the same --seed.")
    # A seed on which no one has the measure says nothing, as when it has no silent change.
    seeds = [seed for seed in shared if any(each[seed] < math.inf for each in costs.values())] or [*shared]
    columns = {name: np.array([each[seed] for seed in seeds]) for name, each in costs.items()}
    keys = [(int(np.isinf(each).sum()), math.fsum(each[np.isfinite(each)])) for each in columns.values()]
    entries = []
    for (name, runs), place in zip(groups.items(), rankdata([sorted(keys).index(key) for key in keys])):
        paired = [run for run in runs if run.seed in shared]
        failed = sum(run.status != OK for run in paired)
        entries.append(RankedMean(name, estimate(values_of(paired, measure.key)), failed, float(place)))
    raw = [_pair_test(one, other, columns[one], columns[other]) for one, other in itertools.combinations(columns, 2)]
    tests = {}
    for test, corrected in zip(raw, holm([test.p_value for test in raw])):
        result: Any = "tie" if corrected >= alpha else "win" if test.rank_biserial > 0 else "loss"
        for side in (test := replace(test, p_holm=corrected, result=result), test.reversed()):
            tests[side.optimizer, side.rival] = side
    return ScenarioRanking(scenario, sorted(entries, key=lambda entry: entry.rank), tests)


def _pair_test(name: str, rival: str, own: Vector, other: Vector) -> PairTest:
    from scipy.stats import rankdata

    differs = own != other
    signed = signed_ranks(other[differs] - own[differs])  # all that the test looks at, and finite after a failure
    rank_biserial = float(signed.sum() / np.abs(signed).sum()) if len(signed) else 0.0
    size = len(own)
    a12 = (rankdata([*own, *other])[size:].sum() - size * (size + 1) / 2) / size**2
    return PairTest(name, rival, size, two_sided_p(signed), rank_biserial, float(a12))


def _friedman(ranks: list[list[float]]) -> tuple[float, float] | None:
    """It needs three optimizers, two scenarios, and something other than ties."""
    from scipy.stats import friedmanchisquare

    if len(ranks) < 3 or len(ranks[0]) < 2 or all(each == ranks[0] for each in ranks):
        return None
    test = friedmanchisquare(*ranks)
    return float(test.statistic), float(test.pvalue)
