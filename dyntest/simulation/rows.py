"""Writing an environment's row of the record, compiled since changes may come every few ticks."""

import math

from dyntest.compiler import part
from dyntest.compiler.native import Block, Floats, Ints, Native, block, call_float
from dyntest.landscapes.surface import NEAREST, Surface, squared_distance
from dyntest.measures.record import NONE, WRONG_PEAK_CAUSES
from dyntest.simulation.state import State

_FOUND_DISTANCE = 0.1  # Li et al. 2016. It is less where two summits are closer than twice that
_UNDISCOVERED, _LOST, _SWITCHING = map(WRONG_PEAK_CAUSES.index, ("undiscovered", "lost", "switching"))


@block
class Row(Block):
    """The numbers of an `EnvironmentRecord`."""

    start: int
    announced: int
    subtle: int
    optimum: float
    cause: int
    peaks: int
    visible: int
    length: int
    best: float
    best_sum: float
    error_sum: float
    climbing_sum: float
    value_sum: float
    found: int
    tracked: int
    recovered_after: int
    all_found_after: int
    reported_after: int
    false_alarms: int


@block
class Survey(Block):
    is_visible: Ints  # for each peak: its summit is not under another peak
    last_tracked: Ints  # for each peak: the latest environment that tracked it, or NONE
    summit: Floats  # room for a point
    found_distance: float  # NaN where it follows from the summits
    environment: int  # the number of the present one
    offset: float  # in it


@part
def _smallest_gap(surface: Surface, summit: Floats, index: int, cap: float) -> float:
    """From the summit of peak `index` to that of an earlier one, if it is below `cap`."""
    for other in range(index):
        if abs(surface.table[other] - summit[0]) < cap:
            cap = min(cap, math.sqrt(squared_distance(surface, summit, other)))
    return cap


@part
def _look_at_summits(state: State, survey: Survey, row: Row) -> None:
    surface, highest, latest, gap = state.surface, -math.inf, NONE, 2 * _FOUND_DISTANCE
    for index in range(surface.count):
        height = surface.heights[index]
        for axis in range(surface.dimension):
            survey.summit[axis] = surface.table[axis * surface.stride + index]
        is_visible = surface.shape == NEAREST or call_float(surface.function, (surface, survey.summit)) <= height
        survey.is_visible[index] = is_visible
        row.visible += is_visible
        gap = _smallest_gap(surface, survey.summit, index, gap)
        if height > highest or (height == highest and survey.last_tracked[index] > latest):
            highest, latest = height, survey.last_tracked[index]
    state.optimum = row.optimum = highest
    state.found_squared = (gap / 2 if math.isnan(survey.found_distance) else survey.found_distance) ** 2
    row.cause = _UNDISCOVERED if latest == NONE else _SWITCHING if latest == survey.environment - 1 else _LOST


@Native
def begin_row(state: State, survey: Survey, row: Row, announced: int) -> int:
    """Start a row of zeros, and the evaluator's sums, on the landscape that `state.surface` now describes.

    Returns whether the change can be subtle. Of a landscape in Python, the caller finds that out, and the optimum.
    """
    surface, may_be_subtle = state.surface, state.tick > 0 and state.offset == survey.offset
    survey.environment, survey.offset = survey.environment + 1, state.offset
    row.start, row.announced, row.peaks = state.tick, announced, surface.count
    row.cause = row.recovered_after = row.all_found_after = row.reported_after = NONE
    if surface.count > 0:
        row.subtle = call_float(surface.function, (surface, state.best_point)) == state.best and may_be_subtle
        _look_at_summits(state, survey, row)
    for index in range(surface.count):
        state.found_at[index] = state.tracked[index] = 0
    state.curve_sums[state.curve_index] += state.error_sum - state.curve_mark
    state.start, state.best = state.tick, -math.inf
    state.best_sum = state.error_sum = state.climbing_sum = state.value_sum = state.curve_mark = 0.0
    state.recovered_at = state.recovery_index = state.next_sample = 0
    return may_be_subtle


@Native
def update_row(state: State, survey: Survey, row: Row) -> int:
    """Bring the present environment's row up to date. The surface may already be the next one's."""
    row.found = row.tracked = last_found_at = 0
    for index in range(row.peaks):
        if state.tracked[index]:
            survey.last_tracked[index] = survey.environment
        if survey.is_visible[index]:
            row.found += state.found_at[index] > 0
            row.tracked += state.tracked[index]
            last_found_at = max(last_found_at, state.found_at[index])
    row.length, row.best, row.best_sum = state.tick - row.start, state.best, state.best_sum
    row.error_sum, row.climbing_sum, row.value_sum = state.error_sum, state.climbing_sum, state.value_sum
    if state.recovered_at and not math.isnan(row.optimum):
        row.recovered_after = state.recovered_at - row.start
    if row.found == row.visible > 0:
        row.all_found_after = last_found_at - row.start
    return 0
