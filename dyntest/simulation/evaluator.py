"""The one function that counts and scores every evaluation, for compiled and Python optimizers alike."""

import math

import numpy as np

from dyntest.compiler import part
from dyntest.compiler.native import Floats, Ints, Native, advance, call_float, call_int, pointer_to, to_integer
from dyntest.compiler.objects import copy_floats, new_float
from dyntest.simulation.state import BEAT, COMPUTE_VALUE, REJECT_POINT, RUN_CLOCK, TRAIL_FACTS, State

_FAR = 1e100  # coordinates are cut here, so that squares and sums stay finite
_DIGEST_PRIME = 1_099_511_628_211
_state_at = pointer_to(State.numba_type)


@part
def _is_inside(state: State, point: Floats) -> bool:
    """A number at a time: a vector load would have to wait for the stores that have just made the point."""
    axis = 0
    while axis < state.dimension and state.lower[axis] <= point[axis] <= state.upper[axis]:
        axis += 1
    return axis == state.dimension


@part
def _hand_over(state: State, point: Floats, request: int) -> None:
    state.request = request
    for axis in range(state.dimension):
        state.point[axis] = point[axis]


@part
def _bring_near(state: State, point: Floats) -> bool:
    """Copy `point` to `state.point`, no farther than `_FAR`. False if it is not finite."""
    for axis in range(state.dimension):
        if not math.isfinite(point[axis]):
            return False
        state.point[axis] = min(max(point[axis], -_FAR), _FAR)
    return True


@part
def _cover(state: State, value: float) -> None:
    surface = state.surface
    owner = surface.owner
    if state.tracked[owner] == 0 and surface.squared <= state.tracked_squared:
        state.tracked[owner] = 1
    is_new = (surface.squared <= state.found_squared) & (state.found_at[owner] == 0)
    if is_new and abs(surface.heights[owner] - value) <= state.found_value:
        state.found_at[owner] = state.tick


@part
def _improve(state: State, point: Floats, value: float) -> None:
    surface = state.surface
    state.best = value
    for axis in range(state.dimension):
        state.best_point[axis] = point[axis]
    state.error = state.optimum - value
    if surface.count > 0:
        state.climbing = min(max(surface.heights[surface.owner] - value, 0.0), state.error)
    if state.recovered_at == 0 and state.error <= state.tolerance:
        state.recovered_at = state.tick


@part
def _sample(state: State) -> None:
    if state.tick == state.curve_ticks[state.curve_index]:
        state.curve_sums[state.curve_index] += state.error_sum - state.curve_mark
        state.curve_mark = state.error_sum
        state.curve_index += 1
    state.next_sample = state.curve_ticks[state.curve_index]
    if state.start > 0:
        if state.tick - state.start == state.recovery_ticks[state.recovery_index]:
            state.recovery_sums[state.recovery_index] += state.error
            state.recovery_counts[state.recovery_index] += 1
            state.recovery_index += 1
        state.next_sample = min(state.next_sample, state.start + state.recovery_ticks[state.recovery_index])


@part
def _record(state: State, point: Floats, value: float) -> None:
    if state.surface.count > 0:
        _cover(state, value)
    if value > state.best:
        _improve(state, point, value)
    state.best_sum += state.best
    state.error_sum += state.error
    state.climbing_sum += state.climbing
    state.value_sum += value
    bits = np.float64(point[0]).view(np.int64) ^ np.float64(value).view(np.int64)
    state.digest = state.digest * _DIGEST_PRIME + int(bits)
    state.digest ^= state.digest >> 29 & 0x7FFFFFFFF
    if state.tick >= state.next_sample:
        _sample(state)
    if state.trail_length:
        row = advance(state.trail, (state.tick - 1) % state.trail_length * (state.dimension + TRAIL_FACTS))
        for axis in range(state.dimension):
            row[axis] = point[axis]
        facts = advance(row, state.dimension)
        facts[0], facts[1], facts[2] = value, state.error, state.surface.owner


@Native
def evaluate_rows(state: State, points: Floats, count: int, values: Floats) -> int:
    """Evaluate up to `count` points, and return how many. If it is fewer, `state.request` says what Python must do."""
    surface = state.surface
    for row in range(count):
        if state.tick >= state.due:
            state.request = RUN_CLOCK
            return row
        point = advance(points, row * state.dimension)
        inside = _is_inside(state, point)
        if not inside:
            if not _bring_near(state, point):
                _hand_over(state, point, REJECT_POINT)
                return row
            point = state.point
        if surface.function != 0:
            value = call_float(surface.function, (surface, point))
        elif state.answered == state.tick:
            value = state.answer
        else:
            _hand_over(state, point, COMPUTE_VALUE)
            return row
        values[row] = (
            value + state.offset + state.noise[state.tick & (BEAT - 1)] if state.noisy else value + state.offset
        )
        state.tick += 1
        state.out_of_bounds += not inside
        _record(state, point, value)
    return count


@Native
def evaluate_object(address: int, given: Ints, count: int) -> int:
    """The ordinary call from Python, in one step that no other thread can come between. Returns a Python float.

    That is NaN, with nothing done, unless the one object `given` is a plain point and Python is not needed.
    """
    state = _state_at(to_integer(address))
    if state.tick >= state.due or state.surface.function == 0:
        return new_float(math.nan)
    if not copy_floats(given[0], state.given, state.dimension, state.kinds):
        return new_float(math.nan)
    for axis in range(state.dimension):
        if not math.isfinite(state.given[axis]):
            return new_float(math.nan)
    call_int(state.evaluate_rows, (state, state.given, 1, state.result))
    return new_float(state.result[0])
