"""Whether a fault is fair: the witness must pass the same probe in the same world, on the same seeds."""

import threading
import time
from dataclasses import replace

from dyntest.experiment.compiling import compiling_notice, uncompiled_pieces
from dyntest.experiment.progress import Progress
from dyntest.properties.evidence import Evidence
from dyntest.properties.run_cache import RunCache
from dyntest.properties.trial import Property, judge
from dyntest.scenario import Scenario

_MOST_COMPILING = 600.0  # seconds


class Witness:
    """It is compiled only once there is a fault, and that time is not charged to the probes."""

    def __init__(self, cache: RunCache, progress: Progress) -> None:
        self._cache, self._progress, self._lock = cache, progress, threading.Lock()
        self._compiled = set[str]()

    def beside(self, prop: Property, scenario: Scenario, evidence: Evidence) -> Evidence | None:
        """The evidence with what the witness did, or `None` if it fails on half of the seeds too."""
        cache, seeds = self._cache, evidence.seeds
        names = [name for name in prop.witnesses if cache.named(name).fingerprint != cache.subject.fingerprint]
        for name in names:
            self._compile(name, scenario)
            judgements = [judge(cache, prop, scenario, seed, cache.named(name)) for seed in seeds]
            passes = [each for each in judgements if not each.fails()]
            if len(passes) > len(seeds) / 2:
                seen = passes[0].observation
                return replace(evidence, witness=name, witness_summary=seen.summary if seen else "")
        return None if names else evidence

    def _compile(self, name: str, scenario: Scenario) -> None:
        """By a run, which Ctrl-C can end."""
        cache = self._cache
        with self._lock:
            if name in uncompiled_pieces([cache.named(name)]).keys() - self._compiled:
                self._progress.notice(compiling_notice([f"the witness, {name}"]))
                started = time.monotonic()
                cache.deadline += _MOST_COMPILING
                cache.run(cache.named(name), scenario, 0)
                cache.deadline -= _MOST_COMPILING - (time.monotonic() - started)
                self._compiled.add(name)
