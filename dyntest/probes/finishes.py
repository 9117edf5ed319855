"""The contract, on a short run: it ends with the budget, and it repeats."""

from dyntest.probes.probe import Probe
from dyntest.probes.worlds import Worlds
from dyntest.properties.contract import reproducible
from dyntest.properties.trial import Observation, Trial
from dyntest.scenario import Scenario
from dyntest.scenario.transforming import edited


def _short_run(worlds: Worlds) -> list[Scenario]:
    return [edited(worlds.home, name="short", budget=worlds.home.budget // 7)]


def _finishes(trial: Trial) -> Observation:
    trial.run()  # a run that fails becomes a fault in whichever probe it happens
    return Observation(0.0, "It uses the whole budget.", is_exact=True)


def _repeats_its_run(trial: Trial) -> Observation:
    if broken := reproducible(trial):
        return Observation(broken.badness, broken.summary)
    return Observation(0.0, "The same seed gives the same run.", is_exact=True)


FINISHES = Probe("finishes", "Does a run reach its end?", _finishes, _short_run, "", witnesses=())
REPRODUCIBLE = Probe(
    "reproducible",
    "Does a seed give one run?",
    _repeats_its_run,
    _short_run,
    "A generator of its own, made without a seed; the clock; the order of a set.",
    witnesses=(),
)
