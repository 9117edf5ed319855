"""Pools of real runs. They are kept in the user's cache, under a name that changes when their results would."""

import hashlib
import sys
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from dyntest.compiler.cache import cache_folder
from dyntest.experiment.plan import Experiment
from dyntest.experiment.results import RunResult
from dyntest.experiment.results_file import load_results, save_results
from dyntest.experiment.runner import Runner
from dyntest.scenario import load_scenario
from dyntest.simulation import Problem
from dyntest.usercode.optimizer import OptimizerSource, resolve

FIRST_SEED = 1_000  # the gate was developed on those below 300
_KEY_RUNS = 2


class RunFailed(RuntimeError):
    pass


def reseeded(source: OptimizerSource) -> Callable[..., None]:
    """The same algorithm on the same environments, with other random numbers: what a harmless edit does."""
    optimizer = resolve(source)

    def copy(problem: Problem, rng: np.random.Generator) -> None:
        optimizer(problem, np.random.default_rng(rng.integers(2**63)))

    return copy


def pool(
    source: OptimizerSource, size: int, runner: Runner, overrides: Mapping[str, Any] = {}, text: str = ""
) -> list[RunResult]:
    """Runs on mpb, from `FIRST_SEED` on. `text` tells apart optimizers whose first runs may be the same."""
    plan = [resolve(source)], [load_scenario("mpb", overrides)]
    firsts = Experiment(*plan, _KEY_RUNS, FIRST_SEED).carry_out(runner)
    if firsts.failed:
        raise RunFailed(firsts.failed[0].error)
    outcomes = [(run.digest, run.metrics["offline_error"]) for run in firsts]
    key = hashlib.sha256(f"{outcomes}{text}".encode()).hexdigest()
    path = (folder := cache_folder()) and folder / "gate-pools" / f"{key[:16]}.jsonl"
    experiment = Experiment(*plan, size, FIRST_SEED)
    experiment.results.runs = load_results(path).runs if path and path.exists() else firsts.runs
    for run in experiment.results.runs:
        run.optimizer = plan[0][0].name
    if len(experiment.results) < size:
        print(f"Making {size} runs of {plan[0][0].name}.", file=sys.stderr)
        results = experiment.carry_out(runner)
        if results.failed:
            raise RunFailed(results.failed[0].error)
        if path:
            save_results(results, path)
    return experiment.results.runs[:size]
