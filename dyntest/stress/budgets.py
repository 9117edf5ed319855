"""How long the runs of a search can be, given the optimizer's speed."""

from collections.abc import Sequence
from typing import Any

from dyntest.experiment.results import OK
from dyntest.properties.run_cache import RunCache
from dyntest.scenario.space import Space
from dyntest.strategies.choices import Choices

LONG_ENOUGH = 1_000  # evaluations, for quality to be judged
_BUDGETS = (10, 100, 300, LONG_ENOUGH, 2_000, 5_000, 10_000, 20_000)
_SHARE = 1 / 40  # of the time, for the longest run. A scenario takes three runs, and most are shorter.
_SHARE_FOR_QUALITY = 1 / 20  # worth spending to reach LONG_ENOUGH
_SHARE_FOR_TIMING = 1 / 10
_TIMED = (10, 10, 20, 100, LONG_ENOUGH)  # a short first step, since a slow start looks like a slow evaluation
_TYPICAL = {"dimension": 5, "peaks": 10}


def affordable_budget(cache: RunCache, space: Space, seconds: float) -> int:
    """From timed runs of growing length. Their difference leaves out what a run costs to start."""
    budget, spent, cost = 0, 0.0, 0.0
    for seed, longer in enumerate(_TIMED):
        if spent + (longer - budget) * cost > _SHARE_FOR_TIMING * seconds:
            break
        run = cache.run(cache.subject, _typical(space, longer).scenario, seed)
        if run.status != OK or run.seconds is None:  # the search will meet it again
            return space.budget[1]
        if seed == 0:  # a first run also loads code
            continue
        cost = max(run.seconds - spent, 0) / (longer - budget)
        budget, spent = longer, run.seconds
    most = max((each for each in _BUDGETS if each * cost <= _SHARE * seconds), default=_BUDGETS[0])
    return max(most, LONG_ENOUGH) if LONG_ENOUGH * cost <= _SHARE_FOR_QUALITY * seconds else most


def _typical(space: Space, budget: int) -> Choices:
    def nearest(name: str, ladder: Sequence[Any]) -> Any:
        return min(ladder, key=lambda rung: abs(rung - _TYPICAL[name])) if name in _TYPICAL else ladder[0]

    return Choices(space.model_copy(update={"budget": (budget, budget)}), nearest)
