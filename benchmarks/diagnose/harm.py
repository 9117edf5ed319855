"""Writes reports/mutants.json: how much each mutant raises its parent's mean offline error, on paired seeds.

    python -m benchmarks.diagnose.harm [PARENT...] [--harmful 15] [--sources FOLDER]

A parent takes about three minutes. An interrupted command resumes, and a mutant whose text has changed is measured
again. Mechanical mutants are taken in a seeded random order, until `--harmful` of them are harmful.

- harmful: on the scenario that was worst on the screening seeds, the ratio on fresh seeds is at least 1.25, and a
  one-sided paired t-test of the logarithms gives p < 0.01, after 4, 7 or 12 seeds.
- harmless: the very same offline errors as the parent on the screening seeds (`same`), or a ratio under 1.1 on every
  scenario over at least 4 seeds. The second is an estimate: so few seeds can hide a small harm.
- unclear: the rest.
- discarded: it crashed, hung or stopped early in some run.

`ratios` and `runs` are by scenario. For the scenario in `confirmed` they count the fresh seeds alone.
"""

import argparse
import hashlib
import json
import multiprocessing
import os
import random
import signal
import sys
import types
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import numpy as np
import psutil
from scipy import stats

import dyntest
from benchmarks.diagnose.mutating import Mutant, mechanical_mutants
from benchmarks.diagnose.parents import PARENTS, source_of
from benchmarks.diagnose.written_bugs import written_mutants
from dyntest.simulation import Simulation

REPORT = Path(__file__).parents[2] / "reports/mutants.json"
BUDGET = 60_000
# Changes to `mpb`. The last is for written mutants only.
SCENARIOS: dict[str, dict[str, Any]] = {
    "mpb": {},
    "many": {"landscape.count": 25, "events.drift.shift": 3.0},
    "turnover": {
        "events.birth": {"every": 10_000, "height": "highest"},
        "events.death": {"at": [15_000, 35_000, 55_000], "targets": "best"},
    },
    "moved": {
        "bounds": [-7, -5],
        "offset": -200.0,
        "landscape.width": [50, 600],
        "events.drift.shift": 0.02,
        "events.drift.width_severity": 50.0,
    },
}
HARMFUL, HARMLESS, OBVIOUS, LEVEL = 1.25, 1.1, 2.5, 0.01
SCREENING, FRESH, LOOKS = (0, 1), range(100, 112), (4, 7, 12)
CPU_SECONDS, EXTRA_BYTES = 2.5, 2**30  # for one run, which takes a parent about 0.3 s

Record = dict[str, Any]


class Discarded(Exception):
    """The mutant's fault is not a silent one."""


def _run_in_child(source: str, scenario: dyntest.Scenario, seed: int, pipe: Connection) -> None:
    memory = psutil.Process().memory_info().vms + EXTRA_BYTES
    psutil.Process().rlimit(psutil.RLIMIT_AS, (memory, memory))
    signal.setitimer(signal.ITIMER_PROF, CPU_SECONDS)  # its signal ends the process
    warnings.simplefilter("ignore")
    module = sys.modules["mutant"] = types.ModuleType("mutant")
    try:
        exec(source, vars(module))
        pipe.send(float(Simulation(scenario, seed).run(module.optimizer).metrics["offline_error"]))
    except Exception as error:
        pipe.send(type(error).__name__)


def offline_error(source: str, scenario: dyntest.Scenario, seed: int) -> float:
    receiver, sender = multiprocessing.Pipe(duplex=False)
    child = multiprocessing.get_context("fork").Process(target=_run_in_child, args=(source, scenario, seed, sender))
    child.start()
    sender.close()
    try:
        result = receiver.recv()
    except EOFError:
        result = "time limit"
    child.join()
    if isinstance(result, str):
        raise Discarded(result)
    return result


class Errors:
    """One source's offline errors, each measured when first asked for."""

    def __init__(self, source: str, scenarios: dict[str, dyntest.Scenario]) -> None:
        self.source, self.scenarios = source, scenarios
        self.known: dict[str, dict[int, float]] = {name: {} for name in scenarios}

    def on(self, scenario: str, seeds: Sequence[int]) -> np.ndarray:
        known = self.known[scenario]
        for seed in seeds:
            if seed not in known:
                known[seed] = offline_error(self.source, self.scenarios[scenario], seed)
        return np.array([known[seed] for seed in seeds])


def classify(mutant: Errors, parent: Errors, kind: str) -> Record:
    names = [name for name in SCENARIOS if name != "moved" or kind != "mechanical"]

    def ratio(name: str, seeds: Sequence[int]) -> float:
        return float(mutant.on(name, seeds).mean() / parent.on(name, seeds).mean())

    def verdict(label: str, confirmed: str | None = None, **facts: Any) -> Record:
        used = {name: [seed for seed in mutant.known[name] if name != confirmed or seed in FRESH] for name in names}
        ratios = {name: round(ratio(name, seeds), 3) for name, seeds in used.items()}
        facts |= {"confirmed": confirmed} if confirmed else {}
        return {"class": label, "ratios": ratios, "runs": {name: len(used[name]) for name in names}, **facts}

    for seeds in (SCREENING[:1], SCREENING):
        screened = {name: ratio(name, seeds) for name in names}
        worst = max(names, key=screened.__getitem__)
        if screened[worst] >= OBVIOUS:
            break
    if all(value == 1.0 for value in screened.values()):
        return verdict("harmless", same=True)

    for count in LOOKS if screened[worst] >= HARMFUL else ():
        seeds = FRESH[:count]
        if ratio(worst, seeds) < HARMFUL:
            break
        logs = np.log(mutant.on(worst, seeds) / parent.on(worst, seeds))
        if logs.mean() > stats.t.isf(LEVEL, count - 1) * stats.sem(logs):
            return verdict("harmful", worst)

    # An edit that is meant to be harmless gets more seeds, whatever the first ones say.
    seeds = [*SCREENING, *FRESH[: 7 if kind == "harmless-edit" else 2]]
    promising = kind == "harmless-edit" or screened[worst] < HARMFUL
    if promising and all(ratio(name, sorted({*seeds, *mutant.known[name]})) < HARMLESS for name in names):
        return verdict("harmless")
    return verdict("unclear")


def candidates(parent: str) -> list[Mutant]:
    mechanical = mechanical_mutants(source_of(parent))
    random.Random(parent).shuffle(mechanical)
    return written_mutants(parent) + mechanical


def _digest(source: str) -> str:
    return hashlib.sha256(source.encode()).hexdigest()[:8]


def _read() -> list[Record]:
    return json.loads(REPORT.read_text(encoding="utf-8")) if REPORT.exists() else []


def _write(path: Path, rows: list[Record]) -> None:
    partial = path.with_suffix(".partial")
    partial.write_text("[\n" + ",\n".join(json.dumps(row) for row in rows) + "\n]\n", encoding="utf-8")
    partial.replace(path)


def records(parents: Sequence[str] = PARENTS) -> Iterator[Record]:
    """The report's records, without the discarded ones, each with the mutant's text as `source`."""
    for parent in parents:
        rows = [row for row in _read() if row["parent"] == parent and row["class"] != "discarded"]
        sources = {mutant.name: mutant.source for mutant in candidates(parent)} if rows else {}
        for row in rows:
            source = sources.get(row["name"], "")
            if _digest(source) != row["digest"]:
                raise ValueError(f"{parent}/{row['name']} has changed. Run `python -m {__spec__.name} {parent}`.")
            yield row | {"source": source}


def measure(parent: str, scenarios: dict[str, dyntest.Scenario], wanted: int) -> list[Record]:
    mutants = candidates(parent)
    current = {(mutant.name, _digest(mutant.source)) for mutant in mutants}
    rows = [row for row in _read() if row["parent"] == parent and (row["name"], row["digest"]) in current]
    reference = Errors(source_of(parent), scenarios)
    for mutant in mutants:
        found = sum(row["kind"] == "mechanical" and row["class"] == "harmful" for row in rows)
        if any(row["name"] == mutant.name for row in rows) or (mutant.kind == "mechanical" and found >= wanted):
            continue
        try:
            result = classify(Errors(mutant.source, scenarios), reference, mutant.kind)
        except Discarded as reason:
            result = {"class": "discarded", "reason": str(reason)}
        facts = {field: getattr(mutant, field) for field in ("name", "kind", "line", "description")}
        rows.append({"parent": parent, **facts, **result, "digest": _digest(mutant.source)})
        others = [row for row in _read() if row["parent"] != parent]
        _write(REPORT, sorted(others + rows, key=lambda row: PARENTS.index(row["parent"])))
    return rows


def write_sources(parent: str, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "parent.py").write_text(source_of(parent), encoding="utf-8")
    rows = list(records([parent]))
    for row in rows:
        (folder / f"{row['name']}.py").write_text(row.pop("source"), encoding="utf-8")
    _write(folder / "index.json", rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parents", nargs="*", metavar="PARENT", help=", ".join(PARENTS))
    parser.add_argument("--harmful", type=int, default=15, help="harmful mechanical mutants to find for each parent")
    parser.add_argument("--sources", type=Path, metavar="FOLDER", help="also write FOLDER/PARENT/NAME.py")
    arguments = parser.parse_args()
    if unknown := set(arguments.parents) - set(PARENTS):
        parser.error(f"{', '.join(sorted(unknown))}: no such parent. Choose from {', '.join(PARENTS)}.")
    scenarios = {name: dyntest.load_scenario("mpb", {"budget": BUDGET, **keys}) for name, keys in SCENARIOS.items()}
    for scenario in scenarios.values():  # load the machine code once, before any child's time is limited
        Simulation(scenario, 0).run(_warm_up)
    for parent in arguments.parents or PARENTS:
        started = _cpu_seconds()
        counts = Counter(f"{row['kind']} {row['class']}" for row in measure(parent, scenarios, arguments.harmful))
        if arguments.sources:
            write_sources(parent, arguments.sources / parent)
        print(parent, dict(sorted(counts.items())), f"{_cpu_seconds() - started:.0f} s of CPU", flush=True)


def _warm_up(problem: dyntest.Problem, rng: np.random.Generator) -> None:
    while True:
        problem.evaluate(problem.lower)
        problem.evaluate_many(rng.uniform(problem.lower, problem.upper, (1000, problem.dimension)))
        problem.changed()
        problem.report_change()


def _cpu_seconds() -> float:
    return sum(os.times()[:4])  # the children's too


if __name__ == "__main__":
    main()
