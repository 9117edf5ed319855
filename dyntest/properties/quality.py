"""The properties of quality. Errors are weighed against the scenario's recovery tolerance, which sets their scale."""

import functools
from typing import Any

from dyntest.experiment.results import RunResult
from dyntest.optimizers.catalog import DETECTING_WITNESS
from dyntest.properties.trial import CLEAR_PASS, WITNESSES, NotApplicable, Property, Trial, Verdict
from dyntest.scenario import Scenario, load_scenario
from dyntest.scenario.landscapes import MovingSpec, PeaksSpec
from dyntest.scenario.transforming import rescaled, usual_factors
from dyntest.support.errors import InputError

LEAST_BUDGET = 1_000  # a shorter run is all warm-up
LEAST_CALM = 2_000
PLAIN_GAP = 300  # evaluations on either side of a change, for it to be plain
MUCH_WORSE, WORSE = 2.0, 1.5


def _short(value: float) -> str:
    return f"{float(f'{value:.3g}'):,g}"


def _error(run: RunResult) -> float:
    return run.metrics["offline_error"] or 0.0


def _ratio(trial: Trial, run: RunResult, other: RunResult) -> float:
    return (_error(run) + _cushion(trial)) / (_error(other) + _cushion(trial))


def _cushion(trial: Trial) -> float:
    """Added to two errors, so that they come out alike if both are negligible."""
    return trial.scenario.measures.recovery_tolerance / 2 or 1e-300


def _detail(run: RunResult) -> dict[str, Any]:
    assert run.detail is not None
    return run.detail


def recovers(trial: Trial) -> Verdict:
    """After the last change and a long calm, the error is back near where it stood before the first."""
    scenario, detail = trial.scenario, _detail(trial.run())
    starts, errors = detail["environments"]["start"], detail["environments"]["final_error"]
    calm, tolerance = scenario.budget - starts[-1], scenario.measures.recovery_tolerance
    trial.require(1 < len(starts) == detail["environment_count"] and calm >= max(LEAST_CALM, scenario.budget / 2))
    before, after = errors[0], errors[-1]
    if after > tolerance:
        return Verdict(
            max(after / max(tolerance, 3 * before, 1e-300), 1.5 * CLEAR_PASS),
            f"Its error was {_short(before)} before the first change, and is still {_short(after)} "
            f"after {calm:,} calm evaluations.",
        )
    return Verdict(detail["environments"]["recovered_after"][-1] / calm if after < tolerance else 1.0)


@functools.cache
def _plain_world() -> Scenario:
    return load_scenario({"dimension": 2, "budget": 5_000, "events": {"jump": {"every": 1_000}}})


def _plain_run(trial: Trial) -> RunResult:
    """It shows the optimizer's habits, apart from what the trial's world does to it."""
    return trial._cache.run(trial._optimizer, _plain_world(), 0)


def detects(trial: Trial) -> Verdict:
    """It reports most changes that alter the value of its best point, and raises few false alarms."""
    scenario, run = trial.scenario, trial.run()
    trial.require(scenario.budget >= LEAST_BUDGET)
    detail = _detail(run)
    changes, alarms = detail["environment_count"] - 1, run.metrics["false_alarms"] or 0
    flood = Verdict(
        alarms / (10 + 5 * changes), f"It raises {alarms:,} false alarms; real changes: {changes:,}.", "floods"
    )
    table = detail["environments"]
    starts = [*table["start"], scenario.budget]
    reported = [
        table["reported_after"][index] is not None
        for index in range(1, len(table["start"]))
        if not (scenario.announced or scenario.noise or table["announced"][index] or table["subtle"][index])
        and min(starts[index] - starts[index - 1], starts[index + 1] - starts[index]) >= PLAIN_GAP
    ]
    if all(reported):
        return flood
    if run.metrics["false_alarms"] is None:  # silence is a miss only in an optimizer that does report
        trial.require(_plain_run(trial).metrics["false_alarms"] is not None)
    missed = reported.count(False)
    summary = f"It misses {missed:,} of {len(reported):,} changes that alter the value of its own best point."
    return max(flood, Verdict(2 * missed / len(reported), summary, "misses"))


def beats_random(trial: Trial) -> Verdict:
    trial.require(trial.scenario.budget >= LEAST_BUDGET)
    run, chance = trial.run(), trial.run(optimizer="random")
    trial.require(_error(chance) > trial.scenario.measures.recovery_tolerance)
    summary = f"Its offline error is {_short(_error(run))}, and that of random search {_short(_error(chance))}."
    hints = [f"Hint: {hint}" for hint in run.hints if hint in _plain_run(trial).hints]
    # Squared below 1, so that 70% of the error of random search is a clear pass.
    ratio = _error(run) / _error(chance)
    return Verdict(ratio if ratio > 1 else ratio**2, " ".join([summary, *hints]))


def shift_invariant(trial: Trial) -> Verdict:
    """It does about as well as in the same world with the box at the origin and the heights above 0."""
    scenario = trial.scenario
    landscape = scenario.landscape
    trial.require(scenario.budget >= LEAST_BUDGET and isinstance(landscape, MovingSpec))
    assert isinstance(landscape, MovingSpec)
    lift = 0.0 if landscape.height[1] > 0 else -sum(landscape.height)
    overrides: dict[str, Any] = {"offset": lift}
    rise = lift - scenario.offset
    moves = [f"{abs(rise):,.12g} is {'added to' if rise > 0 else 'taken from'} all values"] if rise else []
    if scenario.lower.any():
        overrides["bounds"] = [[0.0, high - low] for low, high in scenario.bounds]
        for index, peak in enumerate(landscape.peaks or ()):
            overrides[f"landscape.peaks.{index}.center"] = peak.center - scenario.lower
        moves.append("the box is moved to start at 0")
    trial.require(moves)
    run, home = trial.run(), trial._finished(trial._optimizer, load_scenario(scenario, overrides), "shifted back")
    summary = f"Its offline error is {_short(_error(run))}, but only {_short(_error(home))} once {' and '.join(moves)}."
    # Doing equally well must count as a clear pass, though rounding sends the two runs different ways.
    ratio = _ratio(trial, run, home) / MUCH_WORSE
    return Verdict(ratio if ratio > 1 else ratio**3, summary)


def scale_invariant(trial: Trial) -> Verdict:
    """It does about as well as in the same world at the usual scale. That twin is exact, so most runs are the same."""
    scenario = trial.scenario
    length, value = usual_factors(scenario)
    trial.require(scenario.budget >= LEAST_BUDGET and isinstance(scenario.landscape, PeaksSpec))
    trial.require((length, value) != (1, 1))
    try:
        usual = rescaled(scenario, length, value)
    except InputError:  # its numbers would be too large
        raise NotApplicable from None
    error, home = _error(trial.run()), _error(trial.run(usual)) / value
    ratio = (error + _cushion(trial)) / (home + _cushion(trial)) / MUCH_WORSE
    scalings = [f"{what} times {factor:g}" for what, factor in (("lengths", length), ("values", value)) if factor != 1]
    summary = f"Its offline error is {_short(error)}, but only {_short(home)} if it sees {' and '.join(scalings)}."
    return Verdict(0.0 if error == home else ratio if ratio > 1 else ratio**3, summary)


def matches_rival(trial: Trial) -> Verdict:
    rival = trial._cache.rival
    trial.require(trial.scenario.budget >= LEAST_BUDGET)
    assert rival is not None
    run, other = trial.run(), trial._finished(rival, None, rival.name)
    summary = f"Its offline error is {_short(_error(run))}, and that of {rival.name} {_short(_error(other))}."
    return Verdict(_ratio(trial, run, other) / WORSE, summary)


DETECTS = Property("detects", detects, True, (DETECTING_WITNESS,), kinds=2)
SCALE_INVARIANT = Property("scale-invariant", scale_invariant, True, WITNESSES)
# These all say that the error is too high. The first names the cause best, and the last least.
SYMPTOMS = (
    Property("shift-invariant", shift_invariant, True, WITNESSES),
    SCALE_INVARIANT,
    Property("recovers", recovers, True, WITNESSES),
    Property("beats-random", beats_random, True, WITNESSES, compares_with=("random",)),
)
MATCHES_RIVAL = Property("matches-rival", matches_rival, True)  # the rival is its own witness
QUALITY = (DETECTS, *SYMPTOMS, MATCHES_RIVAL)
