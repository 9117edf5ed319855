"""Samples in files. A baseline is a results file that keeps little of each run, and lists its samples in its header."""

import contextlib
import hashlib
import json
import tempfile
import time
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from dyntest.experiment.results import Results, RunResult
from dyntest.experiment.results_file import load_results, save_results
from dyntest.experiment.samples.sample import Sample
from dyntest.measures.definitions import ERROR_PARTS, MEASURES
from dyntest.support.errors import InputError
from dyntest.support.files import cannot_write, lock
from dyntest.support.validation import Model, Real, Whole, validate

_TABLE = "gate"
# To notice that reports have stopped, and to find and explain a regression.
_ALWAYS_KEPT = ("offline_error", "detection_precision", "false_alarms", *ERROR_PARTS)
_DIGITS = {"offline_performance": 15}  # a large constant in the objective would use up six
_LOCK_SECONDS = 60


class _Entry(Model):
    optimizer: str
    scenario: str  # as its runs name it
    name: str | None = None  # as the user does
    fingerprint: str | None = None  # an optimizer may have been recorded on each scenario at another time
    seeds: tuple[tuple[Whole, Annotated[Whole, Field(le=10**16)]], ...]  # the first and last of each stretch
    measures: tuple[str, ...]
    versions: dict[str, str]
    environments: dict[int, list[Real]]


class _Table(Model):
    format: Literal[1]
    entries: tuple[_Entry, ...]


def read_samples(path: Path) -> list[Sample]:
    """Of a baseline or any results file. One that is not whole raises `InputError`: its gaps may hide anything."""
    results = load_results(path)
    samples = _samples(results, path)
    if results.cut_off:
        raise InputError(f"{path} is cut off in the middle of a line.")
    if missing := sum(lacking for _, lacking in samples):
        raise InputError(f"{path} is not whole: {missing:,} of the runs that its header lists are missing.")
    if not results.runs or not all(sample.runs for sample, _ in samples):
        raise InputError(f"{path} has no runs.")
    return [sample for sample, _ in samples]


def _samples(results: Results, path: Path) -> list[tuple[Sample, int]]:
    """Each with the number of runs that it lacks."""
    if _TABLE in results.extra:
        entries = validate(_Table, results.extra[_TABLE], f"{path}, line 1, extra.{_TABLE}").entries
    else:
        plan = {"seeds": [(results.seeds.start, results.seeds.stop - 1)], "versions": results.versions}
        entries = tuple(
            _Entry.model_validate(
                plan | {"optimizer": optimizer, "scenario": scenario, "measures": [*MEASURES], "environments": {}}
            )
            for scenario in results.scenarios
            for optimizer in results.optimizers
        )
    groups, samples = results.grouped(), []
    for entry in entries:
        runs = {run.seed: run for run in groups.get(entry.scenario, {}).get(entry.optimizer, ())}
        for run in runs.values():
            run.metrics = {key: run.metrics.get(key) for key in entry.measures}
        world, identity = results.scenarios.get(entry.scenario, {}), results.optimizers.get(entry.optimizer, {})
        identity = identity | {"fingerprint": entry.fingerprint or identity.get("fingerprint")}
        sample = Sample(entry.optimizer, entry.name or entry.scenario, world, [*runs], identity, entry.versions, runs)
        sample.signatures, sample.measures = entry.environments, entry.measures
        lacking = sum(last + 1 - first - sum(first <= seed <= last for seed in runs) for first, last in entry.seeds)
        samples.append((sample, lacking))
    return samples


def check_replaceable(path: Path, is_configured: bool) -> None:
    """A damaged file may be replaced only at the project's own baseline path."""
    if not path.exists() or (path.is_file() and path.stat().st_size == 0):
        return
    try:
        if _TABLE in load_results(path).extra or is_configured:
            return
        fault = f"{path} holds the results of dyntest run, which a baseline would thin out."
    except InputError as error:
        if is_configured and path.is_file() and "is newer" not in str(error):
            return
        fault = str(error)
    raise InputError(f"{fault} It was left as it is. Remove it, or record to another file.")


def record(path: Path, samples: Sequence[Sample], measures: Collection[str]) -> None:
    """Put `samples` into the baseline, beside those of other optimizers and scenarios."""
    fresh = [_thinned(sample, measures) for sample in samples]
    with _alone_with(path):
        merged = {
            (each.scenario.casefold(), each.optimizer.casefold()): each for each in [*_whole_samples(path), *fresh]
        }
        # In an order that does not depend on who recorded first.
        save_results(_as_results([merged[key] for key in sorted(merged)]), path)


def _whole_samples(path: Path) -> list[Sample]:
    try:
        return [sample for sample, lacking in _samples(load_results(path), path) if sample.runs and not lacking]
    except InputError:
        return []


def _thinned(sample: Sample, measures: Collection[str]) -> Sample:
    """Six digits of a few measures, and no time: recording the same runs again changes no line of them."""
    runs = [sample.runs[seed] for seed in sample.seeds]
    wanted = {*measures, *_ALWAYS_KEPT}
    if all(run.metrics.get("offline_error") is None for run in runs):
        wanted.add("offline_performance")
    kept = [key for key in sample.measures or MEASURES if key in wanted]
    thin = replace(sample, runs={}, measures=kept)
    for run in runs:
        metrics = {key: (value := run.metrics.get(key)) and float(f"{value:.{_DIGITS.get(key, 6)}g}") for key in kept}
        thin.runs[run.seed] = RunResult(*run.key, run.status, run.evaluations, metrics=metrics, digest=run.digest)
    return thin


def _stretches(seeds: Collection[int]) -> list[tuple[int, int]]:
    firsts, lasts = (sorted(seed for seed in seeds if seed + step not in seeds) for step in (-1, 1))
    return list(zip(firsts, lasts))


def _stored_name(sample: Sample, samples: list[Sample]) -> str:
    """Two worlds of one name, as when tests override a scenario, are told apart by a digest."""
    if all(other.world == sample.world for other in samples if other.scenario == sample.scenario):
        return sample.scenario
    return f"{sample.scenario}@{hashlib.sha256(json.dumps(sample.world).encode()).hexdigest()[:8]}"


def _as_results(samples: list[Sample]) -> Results:
    first, last = _stretches(samples[0].runs)[0]
    results = Results([], {}, {}, range(first, last + 1), extra={_TABLE: {"format": 1, "entries": []}})
    for sample in samples:
        name = _stored_name(sample, samples)
        results.optimizers[sample.optimizer], results.scenarios[name] = sample.identity, sample.world
        results.runs += [replace(run, scenario=name) for run in sample.runs.values()]
        results.extra[_TABLE]["entries"].append(
            {"optimizer": sample.optimizer, "scenario": name, "name": sample.scenario, "seeds": _stretches(sample.runs)}
            | {"fingerprint": sample.identity.get("fingerprint"), "measures": sample.measures}
            | {"versions": sample.versions, "environments": sample.signatures}
        )
    return results


@contextlib.contextmanager
def _alone_with(path: Path) -> Iterator[None]:
    """Writers take turns, as xdist's workers must. The lock is kept out of the user's repository."""
    marker = Path(tempfile.gettempdir()) / f"dyntest-{hashlib.sha256(bytes(path.resolve())).hexdigest()[:16]}.lock"
    try:
        if not marker.exists():  # it may be another user's, which can be locked but not touched
            marker.touch()
        file = marker.open("rb")
    except OSError as error:
        raise cannot_write(marker, error) from None
    with file:
        deadline = time.monotonic() + _LOCK_SECONDS
        while True:
            try:
                lock(file.fileno())
                break
            except (BlockingIOError, PermissionError):
                if time.monotonic() > deadline:
                    raise InputError(f"{path} is being written by another process. Try again when it ends.") from None
                time.sleep(0.02)
        yield
