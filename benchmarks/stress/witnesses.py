"""What `reference` adds as a witness:  python -m benchmarks.stress.witnesses [--jobs N] [OPT...]"""

import argparse
import random
from collections import Counter
from collections.abc import Sequence

from benchmarks.stress import ledger
from dyntest.experiment.runner import LocalRunner, Runner
from dyntest.properties.evidence import is_fair, recheck, witness_for
from dyntest.properties.quality import SYMPTOMS
from dyntest.properties.run_cache import DEFAULT_STALL, RunCache
from dyntest.properties.selection import BUILTIN_PROPERTIES
from dyntest.properties.trial import WITNESSES, judge
from dyntest.scenario.space import space_of
from dyntest.strategies.choices import Choices
from dyntest.stress import Finding, stress
from dyntest.usercode.code_bundle import CodeBundle
from dyntest.usercode.optimizer import resolve

PAIRS = {"without": ("acf-pso", "mqso"), "with": WITNESSES}
SUBJECTS = ("acf-pso", "mqso", "mado", "dynde", "gi-amppso", "benchmarks/stress/sound.py:optimizer")
WITHIN = {"budget": (2_000, 20_000)}
SEED, EXAMPLES, SCENARIOS = 1, 160, 300
OTHER_SEEDS = range(900_000, 900_030)


def appoint(witnesses: Sequence[str]) -> None:
    """In place, since the search knows these properties by identity."""
    for prop in SYMPTOMS:
        object.__setattr__(prop, "witnesses", witnesses)


def cache_for(name: str, runner: Runner) -> RunCache:
    return RunCache(runner, CodeBundle.of(resolve(name)), None, DEFAULT_STALL)


def fair_worlds(runner: Runner) -> dict[str, Counter[str]]:
    """For each property, the drawn scenarios to which it applies, and those that each pair keeps clearly."""
    rng, cache = random.Random(SEED), cache_for("random", runner)
    counts = {prop.name: Counter[str]() for prop in SYMPTOMS}
    for seed in range(SCENARIOS):
        scenario = Choices(space_of(WITHIN, "within"), lambda _, ladder: rng.choice(ladder)).scenario
        for prop in SYMPTOMS:
            if judge(cache, prop, scenario, seed, cache.named("mqso")).verdict:
                counts[prop.name]["applies"] += 1
                for label, witnesses in PAIRS.items():
                    appoint(witnesses)
                    counts[prop.name][label] += is_fair(cache, prop, scenario, seed)
    return counts


def is_true(finding: Finding, cache: RunCache) -> bool:
    prop, world = BUILTIN_PROPERTIES[finding.property], finding.scenario
    fails = recheck(cache, prop, world, OTHER_SEEDS)[2]
    return fails and witness_for(cache, prop, world, OTHER_SEEDS, (len(OTHER_SEEDS) - 1) // 2) is not None


def findings(name: str, witnesses: Sequence[str], runner: Runner) -> list[tuple[str, bool]]:
    appoint(witnesses)
    only = [prop.name for prop in SYMPTOMS]
    report = stress(name, only=only, within=WITHIN, examples=EXAMPLES, seed=SEED, out=None, runner=runner)
    if report.ending == "interrupted":
        raise KeyboardInterrupt
    for finding in report.findings:
        print(name, witnesses, finding.property, finding.needs, finding.summary, flush=True)
    return [(finding.property, is_true(finding, cache_for(name, runner))) for finding in report.findings]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("optimizers", nargs="*", default=SUBJECTS)
    parser.add_argument("--jobs", type=int)
    arguments = parser.parse_args()
    with LocalRunner(arguments.jobs) as runner:
        for name, counts in fair_worlds(runner).items():
            ledger.record("fair", name, counts)
        for name in arguments.optimizers:
            ledger.record("witnessed", name, {label: findings(name, pair, runner) for label, pair in PAIRS.items()})


if __name__ == "__main__":
    main()
