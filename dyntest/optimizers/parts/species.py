"""Dividing a population into species of one size, each around the best member that is left (Yazdani et al. 2023)."""

import numpy as np

from dyntest.compiler import part
from dyntest.optimizers.parts.population import Population
from dyntest.optimizers.parts.unit_cube import outer_reaches, unit_distance
from dyntest.simulation import Problem
from dyntest.support.arrays import Indices, Matrix, Vector


@part
def sort_into_species(order: Indices, pool: Population, size: int, problem: Problem) -> Vector:
    """Rearrange the members in `order` into runs of `size`: a seed, then its nearest neighbors, the nearest first.

    The best seed comes first, and the last run may be shorter. Distances are between memories. Returns an array that
    begins with each run's distance from its seed to its last member.
    """
    memories, places, room = pool.memories, np.empty(len(order), np.int64), np.zeros((2, len(order)))
    keys, spreads = room[0], room[1]
    facts = np.empty((len(order), 3))  # in `order`, for quick scans: the value, the first coordinate and the last
    for place, member in enumerate(order):
        facts[place, 0] = pool.values[member]
        facts[place, 1], facts[place, 2] = memories[member, 0], memories[member, -1]
    for start in range(0, len(order), size):
        left, best, best_value = facts[start:], 0, facts[start, 0]
        for place in range(len(left)):
            if left[place, 0] > best_value:
                best, best_value = place, left[place, 0]
        _swap(start, start + best, order, facts)
        # Those who follow the seed are mostly its neighbors of last time, and nobody farther than all of them counts.
        seed, followers, reach = memories[order[start]], min(size, len(left)) - 1, 0.0
        for slot in range(followers):
            places[slot], keys[slot] = start + 1 + slot, unit_distance(seed, memories[order[start + 1 + slot]], problem)
            reach = max(reach, keys[slot])
        count, others, (along_first, along_last) = followers, left[size:], outer_reaches(reach, problem)
        first, last = seed[0], seed[-1]
        for place in range(len(others)):
            if max(abs(others[place, 1] - first) - along_first, abs(others[place, 2] - last) - along_last) <= 0:
                places[count] = start + size + place
                keys[count] = unit_distance(seed, memories[order[start + size + place]], problem)
                count += 1
        for slot in range(followers):  # a selection sort
            least, least_key = slot, keys[slot]
            for later in range(slot + 1, count):
                if keys[later] < least_key:
                    least, least_key = later, keys[later]
            if least != slot:
                _swap(places[slot], places[least], order, facts)
                keys[least] = keys[slot]
            spreads[start // size] = least_key
    return spreads


@part
def _swap(one: int, other: int, order: Indices, facts: Matrix) -> None:
    order[one], order[other] = order[other], order[one]
    for fact in range(3):
        facts[one, fact], facts[other, fact] = facts[other, fact], facts[one, fact]
