"""Writes reports/reference.md:  python -m benchmarks.reference [--jobs N]

`reference` against the other built-ins and the published results, and, into its page of the manual, what each of its
parts is worth. It can be resumed, and takes about 40 minutes on two cores.
"""

import argparse
import re
from collections.abc import Iterator, Sequence
from statistics import fmean, geometric_mean
from typing import NamedTuple

import numpy as np
from scipy.stats import rankdata

from benchmarks.stored_runs import FIRST_SEED, ROOT, stored_runs
from benchmarks.stress.ledger import table
from dyntest.experiment.runner import LocalRunner, Runner
from dyntest.experiment.statistics import estimate
from dyntest.measures import MEASURES
from dyntest.optimizers.catalog import BUILTINS
from dyntest.optimizers.reference.settings import Settings
from dyntest.papers.published import published
from dyntest.report.drawing.numbers import interval_text, number
from dyntest.scenario import suites

OWN = "reference"
PAGE = ROOT / "docs/algorithms/reference.md"
PARTS_IN_PAGE = re.compile(r"^The error with one part turned off.*?\|$(?=\n\n)", re.MULTILINE | re.DOTALL)
SEEDS = range(FIRST_SEED, FIRST_SEED + 31)
# The suites that are run together, and on how many seeds every built-in runs, to choose the rivals.
SCREENS = {("literature", "adversarial"): 10, ("cec2027",): 1}
RIVALS, NEAR = 2, 1.5
PART_SEEDS, PART_INSTANCES = SEEDS[:10], ("gmpb-f2", "gmpb-f8", "gmpb-f10", "gmpb-f12", "dynportal-p2")
PARTS = [name for name, default in Settings()._asdict().items() if default is True]
METHOD = f"""# How good is `reference`?

Written by `python -m benchmarks.reference`. [Its page](../docs/algorithms/reference.md) explains the design.

A cell is the mean offline error on the seeds {SEEDS[0]} to {SEEDS[-1]}, ± half its 95% interval. It was tuned on seeds
below 1,000, on these same scenarios, while the others have their papers' settings. To choose the rivals, every built-in
first ran on 10 of those seeds, or on 1 for `cec2027`. The best in a scenario, and the second if within {NEAR} times its
error, then ran on all {len(SEEDS)}, and the better is shown. The ranks are those of the first round."""


class Row(NamedTuple):
    scenario: str
    own: list[float]
    rival: str
    other: list[float]

    @property
    def ratio(self) -> float:
        return fmean(self.own) / fmean(self.other)


def errors(runner: Runner, name: str, together: Sequence[str], seeds: range, scenario: str) -> list[float]:
    return stored_runs(runner, name, together, seeds).values("offline_error", scenario=scenario)


def screen(runner: Runner, suite: str) -> dict[str, dict[str, float]]:
    """The mean error by built-in and scenario."""
    together = next(each for each in SCREENS if suite in each)
    results = {name: stored_runs(runner, name, together, SEEDS[: SCREENS[together]]) for name in BUILTINS}
    return {
        name: {scenario: fmean(own.values("offline_error", scenario=scenario)) for scenario in suites()[suite]}
        for name, own in results.items()
    }


def against_best(runner: Runner, scenario: str, means: dict[str, dict[str, float]]) -> Row:
    ranked = sorted((each[scenario], name) for name, each in means.items() if name != OWN)
    names = [name for mean, name in ranked[:RIVALS] if mean <= NEAR * ranked[0][0]]
    full = {name: errors(runner, name, [scenario], SEEDS, scenario) for name in (OWN, *names)}
    rival = min(names, key=lambda name: fmean(full[name]))
    return Row(scenario, full[OWN], rival, full[rival])


def cell(values: list[float]) -> str:
    mean = estimate(values)
    assert mean is not None
    return f"{number(mean.mean)} {interval_text(mean, MEASURES['offline_error'])}"


def suite_section(suite: str, rows: list[Row], means: dict[str, dict[str, float]]) -> Iterator[str]:
    ranks = rankdata([list(each.values()) for each in means.values()], axis=0).mean(axis=1)
    leaders = ", ".join(f"`{list(means)[place]}` {ranks[place]:.1f}" for place in np.argsort(ranks)[:3])
    worst = max(rows, key=lambda row: row.ratio)
    yield f"## {suite}"
    yield (
        f"**Its error is {geometric_mean(row.ratio for row in rows):.2f} times that of the best other built-in**, as a "
        f"geometric mean. It is lower on {sum(row.ratio < 1 for row in rows)} of {len(rows)}, and at worst "
        f"{worst.ratio:.2f} times, on `{worst.scenario}`. The best mean ranks: {leaders}."
    )
    cells: list[list[object]] = [
        [row.scenario, cell(row.own), row.rival, cell(row.other), f"{row.ratio:.2f}"] for row in rows
    ]
    yield table(["scenario", OWN, "best other", "its error", "ratio"], cells)


def published_section(rows: list[Row]) -> Iterator[str]:
    entries = [each for each in published() if each.paper == "cec2025"]
    cells: list[list[object]] = []
    wins = 0
    for row in rows:
        if own := [each for each in entries if each.setting == row.scenario]:
            best = min(own, key=lambda each: each.value)
            wins += fmean(row.own) < best.value
            cells.append(
                [row.scenario, cell(row.own), best.optimizer, best.value, f"{fmean(row.own) / best.value:.2f}"]
            )
    yield "## The CEC 2025 competition"
    yield (
        f"**It is below the lowest published mean on {wins} of {len(cells)} instances.** Those means come from the "
        "competition's environments, which [are not ours](../docs/competition.md)."
    )
    yield table(["instance", OWN, "best entry", "its mean", "ratio"], cells)


def parts_section(runner: Runner) -> Iterator[str]:
    groups = {suite: suites()[suite] for suite in ("literature", "adversarial")} | {"cec2027": list(PART_INSTANCES)}
    together = ("literature", "adversarial", *PART_INSTANCES)

    def means(name: str) -> dict[str, float]:
        results = stored_runs(runner, name, together, PART_SEEDS)
        return {
            each: fmean(results.values("offline_error", scenario=each)) for group in groups.values() for each in group
        }

    whole, cells = means(OWN), list[list[object]]()
    for part in PARTS:
        ratios = {scenario: mean / whole[scenario] for scenario, mean in means(f"{OWN},{part}=false").items()}
        worst = max(ratios, key=ratios.__getitem__)
        overall = [f"{geometric_mean(ratios[each] for each in group):.2f}" for group in groups.values()]
        cells.append([f"`{part}`", *overall, f"{ratios[worst]:.1f} on `{worst}`"])
    yield (
        "The error with one part turned off, over that of the whole, as a geometric mean over scenarios, on the "
        f"seeds {PART_SEEDS[0]} to {PART_SEEDS[-1]}.\n"
        f"Of `cec2027`, only {', '.join(f'`{each}`' for each in PART_INSTANCES)}."
    )
    yield table(["without", *groups, "at worst"], cells)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int)
    sections, rows = [METHOD], list[Row]()
    with LocalRunner(parser.parse_args().jobs) as runner:
        for suite in (suite for together in SCREENS for suite in together):
            means = screen(runner, suite)
            own = [against_best(runner, scenario, means) for scenario in suites()[suite]]
            sections += suite_section(suite, own, means)
            rows += own
        sections += published_section(rows)
        page, found = PARTS_IN_PAGE.subn("\n\n".join(parts_section(runner)), PAGE.read_text(encoding="utf-8"))
    assert found == 1, f"{PAGE} has no table of the parts to replace"
    PAGE.write_text(page, encoding="utf-8")
    (ROOT / "reports/reference.md").write_text("\n\n".join(sections) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
