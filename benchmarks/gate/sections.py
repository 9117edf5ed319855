"""The tables of reports/gate.md. Each function yields its header, and then its rows."""

import json
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import fmean

import numpy as np

from benchmarks.diagnose import harm as mutant_ledger
from benchmarks.diagnose.parents import HELD_OUT, source_of
from benchmarks.gate.pools import RunFailed, pool, reseeded
from benchmarks.gate.trials import Pairs, Rates, drawn, rates, without_parts, worsened
from dyntest.experiment.results import RunResult, values_of
from dyntest.experiment.runner import Runner
from dyntest.gate.config import Settings, load_config
from dyntest.gate.judging import LEAST_TO_STOP
from dyntest.gate.outcome import Verdict

Rows = Iterator[list[str]]
Runs = list[RunResult]

CHECKS, CHECKS_OF_COPIES, CHECKS_OF_MUTANTS, OWN_CHECKS = 200, 5_000, 100, 52
SUBJECT, POOL, CASES = "acf-pso", 300, 12
MUTANTS_EACH, MUTANT_POOL, MUTANT_BUDGET = 3, 100, 20_000
NOISIEST, OWN_POOL = ("acf-pso", "acf-de", "ftmpso", "mado", "mbde", "spso-ap-ad"), 30
DEFAULTS = Settings()
_ERROR_ALONE = Settings.model_validate({"measures": ["offline_error"]})
_EDITS = ["constriction=0.75", "max_populations=11"]
TRADE, RARE_FAULT = "deactivation=0.002", "max_populations=5"
_VERDICTS = ["regressed", "inconclusive", "fine", "runs"]


def _error(runs: Runs) -> float:
    return fmean(values_of(runs, "offline_error"))


def _cells(found: Rates) -> list[str]:
    groups = [Verdict.REGRESSED], [Verdict.INCONCLUSIVE], [Verdict.PASS, Verdict.IMPROVED, Verdict.UNCHANGED]
    return [*(f"{found.share(*group):.1%}" for group in groups), f"{found.runs:.0f}"]


def _mark(met: bool) -> str:
    return "met" if met else "**missed**"


def _copies(runner: Runner) -> tuple[Runs, Runs]:
    return pool(SUBJECT, POOL, runner), pool(reseeded(SUBJECT), POOL, runner)


def _checks(
    old: Runs,
    new: Runs,
    swap: bool = False,
    harm: Callable[[Pairs], Pairs] = list,
    count: int = CHECKS,
    settings: Settings = DEFAULTS,
    others: int = 0,
) -> Rates:
    rng = np.random.default_rng(0)
    return rates(([harm(drawn(old, new, settings.runs, rng, swap))] for _ in range(count)), settings, others)


def _log_ratios(old: Runs, new: Runs) -> np.ndarray:
    return np.log(np.divide(*(values_of(runs, "offline_error") for runs in (new, old))))


def false_alarms(runner: Runner) -> Rows:
    yield ["edit", "spread", *_VERDICTS, "target"]
    old, copy = _copies(runner)
    trade = pool(f"{SUBJECT},{TRADE}", POOL, runner)
    factor = float(np.exp(-_log_ratios(old, trade).mean()))
    even = [worsened(run, factor, ["offline_error"]) for run in trade]
    for label, new, settings in [("other random numbers", copy, DEFAULTS), ("an even trade", even, _ERROR_ALONE)]:
        found = _checks(old, new, swap=new is copy, count=CHECKS_OF_COPIES, settings=settings)
        met = found.share(Verdict.REGRESSED) <= 0.01 and found.share(Verdict.INCONCLUSIVE) <= 0.1
        yield [label, f"{_log_ratios(old, new).std():.2f}", *_cells(found), _mark(met)]


def _scaled(factor: float, share: float = 1.0) -> Callable[[Pairs], Pairs]:
    rng = np.random.default_rng(1)
    return lambda pairs: [(old, worsened(new, factor) if rng.random() < share else new) for old, new in pairs]


def planted_rises(runner: Runner) -> Rows:
    yield ["rise", "baseline", *_VERDICTS, "target"]
    old, copy = _copies(runner)
    for label, harm, runs in [
        ("10% in every run", _scaled(1.1), DEFAULTS.runs),
        ("10% in every run", _scaled(1.1), 100),
        ("5% in every run", _scaled(1.05), DEFAULTS.runs),
        ("20% in every run", _scaled(1.2), DEFAULTS.runs),
        ("10%, by doubling one run in ten", _scaled(2, 0.1), DEFAULTS.runs),
        ("10%, by doubling one run in ten", _scaled(2, 0.1), 600),
        ("20%, by tripling one run in ten", _scaled(3, 0.1), DEFAULTS.runs),
    ]:
        found = _checks(old, copy, True, harm, settings=Settings(runs=runs))
        has_target = runs == DEFAULTS.runs and not label.startswith("5%")
        yield [label, str(runs), *_cells(found), _mark(found.share(Verdict.REGRESSED) >= 0.9) if has_target else ""]


_OF_EDITS = ["edit", "offline error", *_VERDICTS, "by the error alone", f"among {CASES}", "without parts", "target"]


def _real_edit(label: str, old: Runs, new: Runs, count: int) -> list[str]:
    rise, found = _error(new) / _error(old) - 1, _checks(old, new, count=count)
    variants = [
        _checks(old, runs, count=count, settings=_ERROR_ALONE, others=others).share(Verdict.REGRESSED)
        for runs, others in [(new, 0), (new, CASES - 1), (without_parts(new), CASES - 1)]
    ]
    target = _mark(found.share(Verdict.REGRESSED) >= 0.9) if round(rise, 2) >= 0.1 else ""
    return [label, f"{rise:+.0%}", *_cells(found), *(f"{share:.0%}" for share in variants), target]


def changed_settings(runner: Runner) -> Rows:
    yield _OF_EDITS
    old, copy = _copies(runner)
    for edit in [*_EDITS, TRADE]:
        yield _real_edit(f"`{edit}`", old, pool(f"{SUBJECT},{edit}", POOL, runner), CHECKS)
    struck = POOL // 10
    rare = [*pool(f"{SUBJECT},{RARE_FAULT}", struck, runner), *copy[struck:]]
    yield _real_edit(f"`{RARE_FAULT}` on one seed in ten", old, rare, CHECKS)


def mutants(runner: Runner) -> Rows:
    def runs_of(source: str) -> Runs:
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder, "mutant.py")).write_text(source, encoding="utf-8")
            return pool(f"{path}:optimizer", MUTANT_POOL, runner, {"budget": MUTANT_BUDGET}, source)

    yield _OF_EDITS
    records = [each for each in json.loads(mutant_ledger.REPORT.read_bytes()) if each.get("ratios", {}).get("mpb")]
    records.sort(key=lambda each: abs(each["ratios"]["mpb"] - 1.15))
    for parent in HELD_OUT:
        sound, known = runs_of(source_of(parent)), {each.name: each for each in mutant_ledger.candidates(parent)}
        for mutant in [known[each["name"]] for each in records if each["parent"] == parent][:MUTANTS_EACH]:
            label = f"{parent}, {mutant.description}".replace("|", "\\|")
            try:
                yield _real_edit(label, sound, runs_of(mutant.source), CHECKS_OF_MUTANTS)
            except RunFailed:
                yield [label, "a run fails", *[""] * (len(_OF_EDITS) - 2)]


def own_gate(runner: Runner) -> Rows:
    yield ["the built-ins", *_VERDICTS]
    config, rng = load_config(Path(__file__).parent), np.random.default_rng(0)
    settings = config.settings
    copies = [[pool(source, OWN_POOL, runner, settings.set) for source in (name, reseeded(name))] for name in NOISIEST]
    cycle = [copies[index % len(copies)] for index in range(len(settings.optimizers))]
    for label, factor in {"none worse": 1.0, "one 20% worse": 1.2, "one 30% worse": 1.3}.items():
        gates = [[drawn(*pair, settings.runs, rng, swap=True) for pair in cycle] for _ in range(OWN_CHECKS)]
        for index, cases in enumerate(gates):
            cases[index % len(cases)] = _scaled(factor)(cases[index % len(cases)])
        yield [label, *_cells(rates(gates, settings))]


def _seconds(folder: str, *arguments: str) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [sys.executable, "-m", "dyntest", "check", *arguments, "--jobs", "1"]
    subprocess.run(command, cwd=folder, capture_output=True, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def times(runner: Runner) -> Rows:
    yield ["optimizer", "unchanged", f"all {DEFAULTS.runs} runs", "the same on two cores", "target"]
    pool(SUBJECT, 2, runner)  # which compiles it
    with tempfile.TemporaryDirectory() as folder:
        most, least = _seconds(folder, SUBJECT, "--update"), _seconds(folder, SUBJECT)
    on_two = most - (most - least) * DEFAULTS.runs / (DEFAULTS.runs - LEAST_TO_STOP) / 2
    yield [SUBJECT, f"{least:.1f} s", f"{most:.1f} s", f"{on_two:.1f} s", _mark(on_two <= 20)]
