"""The value of a point: that of the highest peak there, found with as few peaks worked out in full as can be.

A peak is passed over if its height, or a bound, is below the best value so far. The others go through each step in
small groups, since the processor can overlap the work on different peaks but not the steps of one.
"""

import math

from dyntest.compiler import part
from dyntest.compiler.lanes import LANES, load, spread, store
from dyntest.compiler.native import Floats, Native, advance
from dyntest.landscapes.dynportal import parameters as at
from dyntest.landscapes.dynportal.bounds import form_at_least
from dyntest.landscapes.dynportal.formulas import RADIUS, form, squared_length, transform
from dyntest.landscapes.dynportal.parameters import row_length, transform_at
from dyntest.landscapes.surface import Surface, find_owner, squared_distance, whole_lanes

# `surface.constants` holds s, the formulas' unit of length, the box's low ends and its high ends.
CONTRACTION, _UNIT, _BOX = range(3)
_GROUP = 8  # `surface.scratch` has room for no more
_RULED_OUT = -1
_FAR = 1e9  # an event in Python may move a centre anywhere


@part
def _rotate(surface: Surface, index: int, point: Floats, axes: Floats) -> None:
    dimension, padded = surface.dimension, whole_lanes(surface.dimension)
    rotation = advance(surface.rotations, index * dimension * padded)
    for first in range(0, dimension, LANES):
        a = spread(0.0)
        for axis in range(dimension):
            gap = (point[axis] - surface.table[axis * surface.stride + index]) / surface.constants[_UNIT]
            a = a + load(rotation, axis * padded + first) * spread(min(max(gap, -_FAR), _FAR))
        store(axes, first, a)


@part
def _value_at(surface: Surface, index: int, share: float) -> float:
    width = surface.table[(surface.dimension + 1) * surface.stride + index]
    return surface.heights[index] - width * RADIUS * surface.constants[_UNIT] * share


@part
def _best_of(surface: Surface, group: Floats, count: int, point: Floats, best: float) -> float:
    """The highest of `best` and the values of the peaks in `group`. If a peak has it, that becomes the `owner`."""
    dimension, length = surface.dimension, row_length(surface.dimension)
    room, each = advance(group, _GROUP), 2 * whole_lanes(dimension)
    for slot in range(count):
        _rotate(surface, int(group[slot]), point, advance(room, slot * each))
    for step in range(1 + at.MOST_EXTRAS + 1):  # LS, the extras, the form
        for slot in range(count):
            index = int(group[slot])
            if index == _RULED_OUT:
                continue
            shape, axes = advance(surface.details, index * length), advance(room, slot * each)
            has_bound = step == shape[length - 1] and best > -math.inf
            if has_bound and _value_at(surface, index, form_at_least(axes, shape, dimension)) <= best:
                group[slot] = _RULED_OUT
            elif step <= at.MOST_EXTRAS:
                transform(transform_at(shape, step), axes, shape, dimension, surface.constants[CONTRACTION])
            else:
                value = _value_at(surface, index, form(axes, shape, dimension))
                if value > best:
                    best, surface.owner = value, index
                    surface.squared = squared_length(axes, dimension) * surface.constants[_UNIT] ** 2
    return best


@Native
def dynportal_value(surface: Surface, point: Floats) -> float:
    dimension, box = surface.dimension, advance(surface.constants, _BOX)
    clipped, group = surface.scratch, advance(surface.scratch, dimension)
    for axis in range(dimension):
        clipped[axis] = min(max(point[axis], box[axis]), box[dimension + axis])
    # The last point's winner, and this one's were the peaks cones, are the likeliest. They set a high bar early.
    last = min(surface.owner, surface.count - 1)
    find_owner(surface, clipped)
    as_cones = surface.owner
    best, group[0], group[1], count, following = -math.inf, as_cones, last, 1 + (last != as_cones), 0
    while count:
        best, count = _best_of(surface, group, count, clipped, best), 0
        while count < _GROUP and following < surface.count:
            group[count] = following
            count += (surface.heights[following] > best) & (following != as_cones) & (following != last)
            following += 1
    # The transforms can fold a far point onto the summit, so coverage takes the lesser distance: after or before them.
    surface.squared = min(surface.squared, squared_distance(surface, clipped, surface.owner))
    return best
