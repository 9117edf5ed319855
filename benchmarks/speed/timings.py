"""Each measurement, as rows of the report."""

import functools
import itertools
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, cast

import gmpb
import numpy as np

import dyntest
from benchmarks.speed.peers import c_loop, deap_multiswarm, deap_peaks
from benchmarks.speed.plain_dynportal import PlainDynportal
from dyntest.landscapes import build_landscape
from dyntest.landscapes.dynportal import Dynportal
from dyntest.optimizers.catalog import BUILTINS
from dyntest.scenario import suites

BUDGET = 500_000
COMPETITION_RUNS = 31
_SEEDS, _SAMPLE = 5, 5_000  # of a peer that is too slow to time whole
POINTS = np.random.default_rng(0).uniform(0, 100, (BUDGET, 5))
# Not getrusage, whose peak a child inherits from its parent.
_MEMORY = (
    "import dyntest, psutil, sys; budget = int(sys.argv[1]); "
    "world = dyntest.load_scenario('mpb', {'budget': budget, 'events.drift.every': budget // 100}); "
    "run = dyntest.simulate('acf-pso', world); print(psutil.Process().memory_info().rss / 1e6)"
)


class Row(NamedTuple):
    work: str
    ours: str
    peer: str
    result: str
    target: str = ""
    met: bool | None = None


def seconds(work: Callable[[], object], repeats: int = 5, clock: Callable[[], float] = time.process_time) -> float:
    """The median."""
    times = []
    for _ in range(repeats):
        started = clock()
        work()
        times.append(clock() - started)
    return statistics.median(times)


def shown(time: float) -> str:
    scale, unit = next(pair for pair in ((1, "s"), (1e-3, "ms"), (1e-6, "µs"), (0, "ns")) if time >= pair[0])
    return f"{time / (scale or 1e-9):.3g} {unit}"


def factor(ratio: float) -> str:
    return f"{ratio:.3g}×" if ratio < 100 else f"{ratio:,.0f}×"


def faster(work: str, ours: float, peer: str, theirs: float, least: float | None = None) -> Row:
    target, met = (f"at least {least:g}×", theirs / ours >= least) if least else ("", None)
    return Row(work, shown(ours), f"{peer}: {shown(theirs)}", f"{factor(theirs / ours)} as fast", target, met)


def slower(work: str, ours: float, peer: str, theirs: float, most: float | None = None) -> Row:
    target, met = (f"at most {most:g}×", ours / theirs <= most) if most else ("", None)
    return Row(work, shown(ours), f"{peer}: {shown(theirs)}", f"{factor(ours / theirs)} the time", target, met)


def in_turns(repeats: int, *works: Callable[[], object]) -> list[float]:
    """The median of each. They take turns, so that a slow spell of the machine falls on all of them."""
    rounds = [[seconds(work, 1) for work in works] for _ in range(repeats)]
    return [statistics.median(times) for times in zip(*rounds)]


def next_run(optimizer: Any, name: str = "mpb", **overrides: Any) -> Callable[[], object]:
    scenario = dyntest.load_scenario(name, overrides)
    dyntest.simulate(optimizer, dyntest.load_scenario(scenario, {"budget": 6000}))  # compiles
    seeds = itertools.count()
    return lambda: dyntest.simulate(optimizer, scenario, next(seeds))


def run_seconds(optimizer: Any, name: str = "mpb", repeats: int = 5, **overrides: Any) -> float:
    return seconds(next_run(optimizer, name, **overrides), repeats)


def _one_by_one(evaluate: Callable[[Any], object]) -> None:
    for point in _listed():
        evaluate(point)


@functools.cache
def _listed() -> list[list[float]]:
    return POINTS.tolist()


def _batch(problem: dyntest.Problem, rng: np.random.Generator) -> None:
    problem.evaluate_many(POINTS)


def evaluations() -> Iterator[Row]:
    _listed()
    deap = seconds(lambda: _one_by_one(deap_peaks()), 1)
    calls = run_seconds(lambda problem, rng: _one_by_one(problem.evaluate))
    yield faster("`problem.evaluate(x)` from Python", calls / BUDGET, "a DEAP call", deap / BUDGET, 8)
    batch = run_seconds(_batch, repeats=15) / BUDGET
    yield faster("a point in a batch", batch, "a DEAP call", deap / BUDGET, 100)
    for count, most in ((10, 2.5), (200, 1)):
        loop = seconds(c_loop(dyntest.load_scenario("mpb", {"landscape.count": count}), POINTS), 9) / BUDGET
        batch = run_seconds(_batch, repeats=9, **{"landscape.count": count}) / BUDGET
        yield slower(f"a point in a batch, {count} cones", batch, "a plain C loop", loop, most)
    yield faster("a whole `acf-pso` run", run_seconds("acf-pso", repeats=15), "500,000 bare DEAP calls", deap)


def whole_runs() -> Iterator[Row]:
    multiswarm = seconds(deap_multiswarm, 3)
    for name in BUILTINS:
        repeats, least = (15, 100) if name == "acf-pso" else (3, 30)
        yield faster(f"`{name}` on `mpb`", run_seconds(name, repeats=repeats), "multi-swarm on DEAP", multiswarm, least)
    reference, acf = in_turns(15, next_run("reference"), next_run("acf-pso"))
    yield slower("`reference` on `mpb`", reference, "`acf-pso`", acf, 3)


def _plain_dynportal_seconds(seed: int) -> float:
    plain = PlainDynportal(cast(Dynportal, build_landscape(dyntest.load_scenario("dynportal-p2"), seed)))
    batches = (POINTS[: _SAMPLE // _SEEDS] - 50).reshape(-1, 5, 5)
    return seconds(lambda: list(map(plain.values, batches)), 3) * BUDGET / batches[..., 0].size


def competition() -> Iterator[Row]:
    runs = next_run("acf-pso", "gmpb-f2"), next_run("acf-pso", "dynportal-p2")
    rounds = [(*in_turns(1, *runs), _plain_dynportal_seconds(seed)) for seed in range(_SEEDS)]
    on_gmpb, on_dynportal, plain = map(statistics.median, zip(*rounds))
    theirs = gmpb.GMPB(gmpb.GMPBConfig(d=5, m=10, lb=-50, ub=50, change_frequency=5000), seed=0)
    calls = seconds(lambda: [theirs.evaluate(point) for point in POINTS[:_SAMPLE] - 50], 1) * BUDGET / _SAMPLE
    yield faster("`acf-pso` on `gmpb-f2`", on_gmpb, "500,000 `gmpb` calls", calls, 150)
    work = "`acf-pso` on `dynportal-p2`"
    yield slower(work, on_dynportal, "on `gmpb-f2`", on_gmpb, 4)
    yield faster(work, on_dynportal, "500,000 points in plain NumPy, five at a time", plain, 100)
    each = sum(run_seconds("acf-pso", name, 1) for name in suites()["cec2027"])
    whole = COMPETITION_RUNS * each
    work = f"`acf-pso`, all {COMPETITION_RUNS * len(suites()['cec2027'])} runs of `cec2027`"
    yield Row(work, f"{whole / 60:.1f} min", f"one run of each: {shown(each)}", f"{whole / 120:.1f} min on two cores")


def growth() -> Iterator[Row]:
    for work, overrides, most in [
        ("ten times the peaks", {"landscape.count": 100}, 10),
        ("ten times the dimensions", {"dimension": 50}, 10),
        ("ten times the evaluations", {"budget": 10 * BUDGET}, 10),
        ("2,000 peaks", {"landscape.count": 2000}, 200),
        ("a change at every tenth evaluation", {"events.drift.every": 10}, 15),
    ]:
        grown, base = in_turns(9, next_run("acf-pso", **overrides), next_run("acf-pso"))
        yield slower(f"`acf-pso`, {work}", grown, "on `mpb`", base, most)
    small, large = (float(_python("-c", _MEMORY, str(budget))) for budget in (BUDGET, 10 * BUDGET))
    ours, peer, ratio = f"{large:.1f} MB", f"on `mpb`: {small:.1f} MB", large / small
    yield Row("memory at ten times the budget", ours, peer, f"{ratio:.2f}× as much", "no growth", ratio < 1.02)


def _python(*arguments: str, **environment: str) -> str:
    command = [sys.executable, *arguments]
    environment["PYTHONDONTWRITEBYTECODE"] = ""  # as users have it; or each start would compile Python's sources too
    return subprocess.run(command, check=True, capture_output=True, text=True, env=os.environ | environment).stdout


def starts() -> Iterator[Row]:
    bare = seconds(lambda: _python("-c", "import numpy"), 9, clock=time.perf_counter)
    with tempfile.TemporaryDirectory() as cache:
        for work, arguments, repeats, most, times in [
            ("`dyntest --help`", ["--help"], 5, 0.4, None),
            ("a first `dyntest run acf-pso --runs 1`, which compiles", ["run", "acf-pso", "--runs", "1"], 1, 45, None),
            ("the same again", ["run", "acf-pso", "--runs", "1"], 5, 0, 12),
        ]:
            command = functools.partial(_python, "-m", "dyntest", *arguments, DYNTEST_CACHE_DIR=cache)
            ours = seconds(command, repeats, time.perf_counter)
            row = slower(work, ours, "`import numpy`", bare, times)
            yield row if times else row._replace(target=f"within {most:g} s", met=ours <= most)
