"""The runs that `compare` ranks: from results files, from optimizers that are run now, or from both."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from dyntest.experiment.plan import Experiment
from dyntest.experiment.results import Results
from dyntest.experiment.samples.baseline_file import read_samples
from dyntest.experiment.samples.matching import find_match
from dyntest.experiment.samples.sample import RunMaker, on_scenarios, planned_samples, results_file
from dyntest.scenario import expand_scenarios, load_scenario
from dyntest.support.errors import InputError, did_you_mean
from dyntest.usercode.optimizer import resolve_all

DEFAULT_RUNS = 31


def gather(
    sources: Sequence[str],
    scenarios: Sequence[str],
    overrides: Mapping[str, Any],
    maker: RunMaker,
    runs: int | None = None,
    seed: int | None = None,
    timeout: float | None = None,
    against: str | None = None,
) -> Results:
    """Optimizers beside files are run on the files' scenarios and seeds. `against` must name one of them all."""
    files = {path: read_samples(path) for source in sources if (path := results_file(source))}
    optimizers = resolve_all([source for source in sources if not results_file(source)])
    if files and (overrides or runs is not None or seed is not None):
        raise InputError("A results file decides the scenarios and the seeds. Leave out --set, --runs and --seed.")
    stored = [(path, sample) for path, samples in files.items() for sample in samples]
    counts = Counter((sample.optimizer, sample.scenario) for _, sample in stored)
    namesakes = {name for (name, _), count in counts.items() if count > 1} | {each.name for each in optimizers}
    samples = [
        replace(sample, optimizer=f"{sample.optimizer} ({path})") if sample.optimizer in namesakes else sample
        for path, sample in stored
    ]
    samples = on_scenarios(samples, scenarios, ", ".join(map(str, files))) if files else []
    names = [*dict.fromkeys(sample.optimizer for sample in samples), *(each.name for each in optimizers)]
    if against is not None and against not in names:
        raise InputError(f"--against {against} is not among the optimizers. {did_you_mean(against, names)}")
    if len(names) < 2:
        raise InputError("A ranking needs two optimizers or more. Name more, or a results file that has more.")
    models = {sample.scenario: sample for sample in samples}
    if optimizers:
        stored_worlds = [load_scenario(sample.world) for sample in models.values()]
        worlds = stored_worlds or expand_scenarios(scenarios or ["mpb"], overrides)
        size = DEFAULT_RUNS if runs is None else runs
        samples += planned_samples(Experiment(optimizers, worlds, size, seed or 0, timeout))
    for sample in samples:
        model = models.get(sample.scenario, sample)
        if model is not sample and (fault := find_match(sample, [model], f"{model.optimizer}'s file", (), True).fault):
            raise InputError(f"{sample.optimizer} cannot be ranked on {sample.scenario}. {fault} Run them together.")
    maker.fill((sample, each) for sample in samples for each in models.get(sample.scenario, sample).seeds)
    results = Results(
        [
            replace(run, optimizer=sample.optimizer, scenario=sample.scenario)
            for sample in samples
            for run in sample.runs.values()
        ],
        {sample.optimizer: sample.identity for sample in samples},
        {sample.scenario: sample.world for sample in samples},
        range(0),
    )
    results.sort()
    return results
