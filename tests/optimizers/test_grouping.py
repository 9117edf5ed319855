"""Complete linkage and species, against SciPy and NumPy."""

from itertools import combinations

import numpy as np
import pytest
from scipy.cluster.hierarchy import cut_tree, linkage
from scipy.spatial.distance import cdist, pdist

from dyntest.optimizers.parts.complete_linkage import complete_linkage
from dyntest.optimizers.parts.population import blank_population
from dyntest.optimizers.parts.species import sort_into_species
from dyntest.simulation import Simulation
from tests.optimizers.boxes import function_in


def partition(labels):
    return sorted(list(np.flatnonzero(labels == label)) for label in set(labels))


@pytest.mark.parametrize(("count", "dimension"), [(2, 1), (3, 2), (20, 1), (30, 5), (45, 2), (40, 20)])
def test_complete_linkage_is_scipys_up_to_the_merge_that_meets_the_rule(rng, count, dimension):
    points = rng.random((count, dimension))
    for labels in cut_tree(linkage(points, "complete")).T[1:]:
        groups = [points[members] for members in partition(labels)]
        if sum(pdist(group).sum() for group in groups) >= sum(cdist(*pair).min() for pair in combinations(groups, 2)):
            break
    clusters = complete_linkage(points)
    assert partition(clusters.labels) == partition(labels)
    assert list(clusters.sizes) == list(np.bincount(clusters.labels, minlength=count))


def test_a_lone_point_stays_alone_and_equal_points_are_merged_once():
    assert list(complete_linkage(np.zeros((1, 2))).sizes) == [1]
    assert list(complete_linkage(np.zeros((3, 2))).sizes) == [2, 0, 1]


@pytest.mark.parametrize(("count", "size"), [(20, 5), (23, 7), (3, 7), (8, 7)])
def test_the_best_member_left_takes_its_nearest_neighbors_in_the_unit_cube(rng, count, size):
    problem = Simulation(function_in([[0, 1], [5, 1005]], lambda x: 0.0), 0).problem
    pool, points = blank_population(30, 2), rng.random((30, 2))
    pool.memories[:], pool.values[:] = points * (1, 1000) + (0, 5), rng.random(30)
    order = rng.permutation(30)[:count]
    left, expected = set(order), []
    while left:
        seed = max(left, key=pool.values.__getitem__)
        expected += sorted(left, key=cdist(points, points)[seed].__getitem__)[:size]
        left -= set(expected)
    sort_into_species(order, pool, size, problem)
    assert list(order) == expected
    spreads = sort_into_species(order, pool, size, problem)  # now the shortcut for old neighbors applies
    assert list(order) == expected
    for spread, run in zip(spreads, np.split(order, range(size, count, size))):
        assert spread == pytest.approx(cdist(points[run], points[run])[0].max())
