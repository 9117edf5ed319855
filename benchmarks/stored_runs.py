"""Runs of the built-ins, kept in .dyntest/ by each one's code, so that a report is written again without them."""

import functools
import sys
from collections.abc import Sequence
from pathlib import Path

from dyntest.experiment.plan import Experiment
from dyntest.experiment.results import Results
from dyntest.experiment.results_file import load_results
from dyntest.experiment.runner import Runner
from dyntest.report.progress import LiveProgress
from dyntest.scenario import expand_scenarios
from dyntest.support.fingerprint import fingerprint
from dyntest.usercode.code_bundle import CodeBundle
from dyntest.usercode.optimizer import resolve

ROOT = Path(__file__).parents[1]
FIRST_SEED = 5000  # no built-in was developed on these


def stored_runs(runner: Runner, name: str, scenarios: Sequence[str], seeds: range) -> Results:
    optimizer, worlds = resolve(name), expand_scenarios(scenarios)
    key = fingerprint(_code_of(name), [world.to_data() for world in worlds], list(seeds))
    out = ROOT / f".dyntest/runs/{optimizer.name.partition(',')[0]}-{key[:16]}.jsonl"
    if not out.exists() or (results := load_results(out)).missing:
        with LiveProgress(f"runs of {optimizer.name}") as progress:
            results = Experiment([optimizer], worlds, len(seeds), seeds.start).carry_out(runner, out, True, progress)
    if results.failed:
        sys.exit(f"The run {results.failed[0].key} failed: {results.failed[0].error}")
    return results


@functools.cache
def _code_of(name: str) -> str:
    return CodeBundle.of(resolve(name)).fingerprint
