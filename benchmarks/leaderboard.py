"""Writes reports/leaderboard.md: python -m benchmarks.leaderboard [RUNS]

Every built-in on the literature's and the adversarial scenarios. It can be resumed.
"""

import sys
from collections.abc import Iterator
from statistics import fmean

import numpy as np
from scipy.stats import rankdata

from benchmarks.stored_runs import FIRST_SEED, ROOT, stored_runs
from dyntest.experiment.results import Results
from dyntest.experiment.runner import LocalRunner
from dyntest.experiment.statistics import estimate
from dyntest.measures import CAUSES, MEASURES
from dyntest.optimizers.catalog import BUILTINS
from dyntest.report.drawing.numbers import interval_text, number
from dyntest.scenario import suites

SUITES = ("literature", "adversarial")
METHOD = """# Leaderboard

Written by `python -m benchmarks.leaderboard {runs}`.

Every built-in ran with its defaults on the seeds {first} to {last}. A cell is the mean offline error, ± half its 95%
interval, and the lowest mean of a column is bold. Rows are ordered by their mean rank over the suite; to test a pair,
use `dyntest compare`. "Tracked" is the mean share of peaks tracked, and "loses to" is
the cause with the largest mean share of the error. `crowding-de` and `nrand-de` are made for static functions.
"""


def main_cause(results: Results, scenarios: list[str]) -> str:
    errors = np.array([[fmean(results.values(cause, scenario=name)) for cause in CAUSES] for name in scenarios])
    shares = (errors / errors.sum(axis=1, keepdims=True)).mean(axis=0)
    return MEASURES[list(CAUSES)[shares.argmax()]].label


def table(results: dict[str, Results], scenarios: list[str]) -> Iterator[str]:
    errors = [[each.values("offline_error", scenario=name) for name in scenarios] for each in results.values()]
    ranks = rankdata(np.mean(errors, axis=2), axis=0)
    yield f"| optimizer | mean rank | tracked | loses to | {' | '.join(scenarios)} |"
    yield "| --- | ---: | ---: | --- |" + " ---: |" * len(scenarios)
    for row in ranks.mean(axis=1).argsort(kind="stable"):
        name, own = list(results.items())[row]
        tracked = fmean(value for each in scenarios for value in own.values("tracked_ratio", scenario=each))
        means = filter(None, map(estimate, errors[row]))
        cells = [f"{number(each.mean)} {interval_text(each, MEASURES['offline_error'])}".rstrip() for each in means]
        cells = [f"**{cell}**" if rank == 1 else cell for cell, rank in zip(cells, ranks[row])]
        cells = [name, f"{ranks[row].mean():.1f}", f"{tracked:.0%}", main_cause(own, scenarios), *cells]
        yield f"| {' | '.join(cells)} |"


def main(runs: int) -> None:
    seeds = range(FIRST_SEED, FIRST_SEED + runs)
    with LocalRunner() as runner:
        results = {name: stored_runs(runner, name, SUITES, seeds) for name in BUILTINS}
    lines = [METHOD.format(runs=runs, first=seeds[0], last=seeds[-1])]
    for suite in SUITES:
        lines += [f"## {suite}\n", *table(results, suites()[suite]), ""]
    (ROOT / "reports/leaderboard.md").write_text("\n".join(lines), encoding="utf-8")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 10)
