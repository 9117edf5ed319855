"""Without noise, a point has one value in an environment. Asking again is right only to look for a change."""

import numpy as np

from dyntest.probes.measuring import unit_of
from dyntest.probes.probe import Probe
from dyntest.properties.traces import best_before, first_place, first_seen, is_repeat, row_keys, spans
from dyntest.properties.trial import Observation, Trial

_MOST, _MOST_BEATEN = 0.3, 0.05  # of the budget
_CELL, _OFTEN = 2.0, 5


def check(trial: Trial) -> Observation:
    trial.require(not trial.scenario.noise)
    trace = trial._trace()
    repeats, firsts = is_repeat(trace), first_seen(trace)
    cells = row_keys(np.floor(trace.trail.points / (_CELL * unit_of(trial.scenario))))
    is_best = trace.trail.values >= best_before(trace, cells)
    # A check for changes repeats the best point of its place, or keeps repeating one that once was, or one sentinel.
    counts = np.bincount(firsts, minlength=len(firsts))
    is_sentinel = np.isin(firsts, [span.start + counts[span].argmax() for span in spans(trace) if counts[span].size])
    is_check = is_best | ((is_best[firsts] | is_sentinel) & (counts[firsts] >= _OFTEN))
    beaten = repeats & ~is_check
    badness = max(repeats.mean() / _MOST, beaten.mean() / _MOST_BEATEN)
    if badness <= 1:
        return Observation(badness, f"{repeats.mean():.0%} of its evaluations repeat a point.")
    summary = f"{repeats.mean():.0%} of its evaluations repeat a point of the same environment."
    if beaten.mean() <= _MOST_BEATEN:
        return Observation(badness, summary, *first_place(trace, repeats))
    summary += f" {beaten.mean():.0%} repeat one that was not even the best there, which is no check for a change."
    return Observation(badness, summary, *first_place(trace, beaten))


PROBE = Probe(
    "repeats",
    "Does it evaluate the same points again?",
    check,
    lambda worlds: [worlds.home],
    "A value that is never stored, as under a misspelt name; a change check that always fires; a step of zero.",
    witnesses=(),
)
