"""Signs that an optimizer was plugged in wrongly, which no measure would name."""

import numpy as np

from dyntest.landscapes import CustomLandscape, Landscape
from dyntest.landscapes.draws import Draws
from dyntest.landscapes.moving import within
from dyntest.measures import Record

MINIMIZES = (
    "its points are far worse than random ones, as if it were minimizing. dyntest maximizes: "
    "give a minimizer problem.minimized."
)
_PROBES = np.arange(128)
_LEAST_EVIDENCE = 100  # evaluations
_WORST_SHARE = 0.15  # random search stands near 0.5
_WORST_SHARE_IN_NOISE = 0.02
_SHORTFALL = 0.5  # in standard deviations: a minimizer that restarts often also meets many random points


def hints_for(record: Record, landscape: Landscape, noise: float) -> list[str]:
    """`landscape` is the run's last."""
    evaluations, value_sum = 0, 0.0
    for row in record.table.rows[::-1]:  # the last, and if it was short, those like it before
        if evaluations >= _LEAST_EVIDENCE or row["peaks"] != len(landscape.ids):
            break
        evaluations, value_sum = evaluations + int(row["length"]), value_sum + float(row["value_sum"])
    # Probing a user's own landscape would cost calls that they did not ask for.
    if evaluations < _LEAST_EVIDENCE or isinstance(landscape, CustomLandscape):
        return []
    probes = within(Draws("probes").uniform("place", _PROBES, landscape.dimension), landscape.lower, landscape.upper)
    chance = landscape.values(probes)
    typical = value_sum / evaluations
    typical += 1e-9 * abs(typical)  # on flat ground, rounding must not put it below every probe
    beaten = np.count_nonzero(chance <= typical) / len(chance)
    is_worse = beaten < _WORST_SHARE or typical < chance.mean() - _SHORTFALL * chance.std()
    if noise:  # it leaves many a maximizer stuck on its first few points, or wandering, and these may well be poor
        is_worse = beaten < _WORST_SHARE_IN_NOISE and noise < chance.std()
    return [MINIMIZES] if is_worse and not _once_climbed(record, float(landscape.heights.max() - chance.mean())) else []


def _once_climbed(record: Record, error_by_chance: float) -> bool:
    """A maximizer that a change has stranded did better than chance before it. A minimizer never does."""
    rows = record.table.rows[record.table.rows["length"] >= _LEAST_EVIDENCE]
    return bool((rows["optimum"] - rows["value_sum"] / rows["length"] < error_by_chance / 2).any())
