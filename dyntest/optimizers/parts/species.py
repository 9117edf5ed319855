"""Dividing a population into species of one size, each around the best member that is left (Yazdani et al. 2023)."""

import numpy as np

from dyntest.compiler import part
from dyntest.optimizers.parts.population import Population
from dyntest.optimizers.parts.unit_cube import is_plainly_beyond, unit_distance
from dyntest.simulation import Problem
from dyntest.support.arrays import Indices


@part
def sort_into_species(order: Indices, pool: Population, size: int, problem: Problem) -> None:
    """Rearrange the members in `order` into runs of `size`: a seed, then its nearest neighbors, the nearest first.

    The best seed comes first, and the last run may be shorter. Distances are between memories.
    """
    memories, values, places, keys = pool.memories, pool.values, np.empty(len(order), np.int64), np.empty(len(order))
    for start in range(0, len(order), size):
        best, best_value = start, values[order[start]]
        for place in range(start + 1, len(order)):
            if values[order[place]] > best_value:
                best, best_value = place, values[order[place]]
        order[start], order[best] = order[best], order[start]
        # Those who follow the seed are mostly its neighbors of last time, and nobody farther than all of them counts.
        seed, stop, count, reach = order[start], min(start + size, len(order)), 0, 0.0
        for place in range(start + 1, len(order)):
            if place < stop or not is_plainly_beyond(reach, memories, seed, order[place], problem):
                places[count], keys[count] = place, unit_distance(memories[seed], memories[order[place]], problem)
                reach = max(reach, keys[count]) if place < stop else reach
                count += keys[count] <= reach
        for first in range(stop - start - 1):  # a selection sort
            least = first
            for later in range(first + 1, count):
                least = later if keys[later] < keys[least] else least
            order[places[first]], order[places[least]] = order[places[least]], order[places[first]]
            keys[least] = keys[first]
