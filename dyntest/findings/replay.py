"""Trying a saved finding again, with no search."""

import contextlib
import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

from dyntest.experiment.compiling import say, uncompiled_pieces
from dyntest.experiment.results import OK, RunResult
from dyntest.experiment.runner import LocalRunner, Runner
from dyntest.findings.finding_file import Finding, load_finding
from dyntest.optimizers.catalog import BUILTINS
from dyntest.probes.catalog import PROBES
from dyntest.properties.evidence import Evidence, recheck
from dyntest.properties.quality import MATCHES_RIVAL
from dyntest.properties.run_cache import DEFAULT_STALL, RunCache
from dyntest.properties.selection import BUILTIN_PROPERTIES, PropertySource, own_properties
from dyntest.properties.trial import Property
from dyntest.support.errors import InputError, did_you_mean
from dyntest.usercode.code_bundle import CodeBundle
from dyntest.usercode.names import is_builtin, same_code
from dyntest.usercode.optimizer import Optimizer, OptimizerSource, resolve


@dataclass(frozen=True)
class ReplayOutcome:
    """A finding as it stands today. `property` is another than the finding's if a run now fails to finish."""

    finding: Finding
    failed: bool
    summary: str
    property: str
    evidence: Evidence = field(repr=False)
    others: dict[str, RunResult] = field(default_factory=dict, repr=False)  # runs to show beside the typical one


def outcome_of(cache: RunCache, prop: Property, finding: Finding) -> ReplayOutcome:
    broken, evidence, failed = recheck(cache, prop, finding.scenario, finding.seeds, finding.bar or 1.0)
    if not failed:
        return ReplayOutcome(finding, False, f"It now keeps {prop.name}.", prop.name, evidence)
    return ReplayOutcome(finding, True, evidence.summary, broken.name, evidence, beside(cache, finding, evidence))


def beside(cache: RunCache, finding: Finding, evidence: Evidence) -> dict[str, RunResult]:
    """What the checker compared the typical run with, or else the witness, unless that means compiling."""
    typical, witness = evidence.typical, finding.witness
    if typical.others or witness is None or witness not in BUILTINS or uncompiled_pieces([cache.named(witness)]):
        return typical.others
    return {witness: cache.run(cache.named(witness), finding.scenario, typical.seed)}


def _runnable(finding: Finding, name: str, trusted: Iterable[str]) -> str:
    return name if is_builtin(name) else _vouched(finding, name, trusted)


def _vouched(finding: Finding, name: str, trusted: Iterable[str]) -> str:
    """The code that the finding calls `name`, if it is safe to run: in the user's own spelling, where there is one."""
    for other in trusted:
        if same_code(name, other):
            return other
    if finding.was_made_here():
        return name
    raise InputError(
        f"{finding.path} names the code {name}, and a file cannot run code by itself. "
        f"If you trust that code, name it yourself: {finding.replay_command()}"
    )


def replay(
    path: str | os.PathLike[str] | Finding,
    optimizer: OptimizerSource | None = None,
    runner: Runner | None = None,
    *,
    against: OptimizerSource | None = None,
    properties: Iterable[PropertySource] = (),
    trusted: Iterable[str] = (),
    notify: Callable[[str], None] = say,
) -> ReplayOutcome:
    """Run a finding's scenario on its seeds. `optimizer` and `against` stand in for those that it names.

    Code that the file names is imported only if it is a built-in, is among the `trusted` names, or if the finding was
    made by this user in this folder.
    """
    finding, trusted = path if isinstance(path, Finding) else load_finding(path), list(trusted)
    prop = _property_of(finding, properties, trusted)
    subject = resolve(optimizer or _runnable(finding, finding.optimizer, trusted))
    other: Optimizer | None = None
    if prop is MATCHES_RIVAL:
        if not (against or finding.rival):
            raise InputError(f"{finding.path}: finding.rival is missing. Add it, or name one with --against.")
        other = resolve(against or _runnable(finding, finding.rival or "", trusted))
    # So that the outcome's replay command repeats this replay.
    finding = replace(
        finding, optimizer=subject.stored_name, rival=other.stored_name if other else None, checker=prop.source
    )
    bundle, rival = CodeBundle.of(subject), CodeBundle.of(other) if other else None
    with contextlib.nullcontext(runner) if runner else LocalRunner(1) as workers:
        cache = RunCache(workers, bundle, rival, finding.stall or DEFAULT_STALL)
        workers.prepare([bundle, rival or bundle, *map(cache.named, prop.compares_with)], notify)
        if rival and (run := cache.run(rival, finding.scenario, finding.seeds[0])).status != OK:
            raise InputError(f"{finding.path}: the rival {rival.name} fails. {run.error} Name another with --against.")
        return outcome_of(cache, prop, finding)


def _property_of(finding: Finding, sources: Iterable[PropertySource], trusted: list[str]) -> Property:
    own = {prop.name: prop for prop in own_properties(sources)}
    if finding.checker and finding.property not in own:
        return own_properties([_vouched(finding, finding.checker, trusted)])[0]
    known = {name: probe.property for name, probe in PROBES.items()} | BUILTIN_PROPERTIES | own
    if finding.property in known:
        return known[finding.property]
    raise InputError(
        f"{finding.path}: finding.property = {finding.property!r} is not a property. "
        f"{did_you_mean(finding.property, known)}"
    )
