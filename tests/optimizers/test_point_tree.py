import math

import numpy as np
import pytest
from scipy.spatial import KDTree

from dyntest.optimizers.parts.point_tree import NO_POINT, add_point, clear_tree, nearest_point, new_tree, points_within


@pytest.mark.parametrize("dimension", [1, 2, 5])
def test_it_finds_what_scipys_tree_finds_also_once_cleared(rng, dimension):
    tree = new_tree(dimension)
    for count in (500, 150):
        points = rng.integers(0, 6, (count, dimension)).astype(float)  # on a grid: in 1-D, equal ones overfill a leaf
        assert (len(points_within(tree, points[0], 9.0)), nearest_point(tree, points[0], math.inf)) == (0, NO_POINT)
        for point in points:
            add_point(tree, point)
        theirs = KDTree(points)
        for center in [*points[:10], *rng.uniform(-1, 7, (30, dimension))]:
            gap = theirs.query(center)[0]
            assert sorted(points_within(tree, center, 2.0)) == sorted(theirs.query_ball_point(center, 2.0))
            assert np.linalg.norm(points[nearest_point(tree, center, math.inf)] - center) == pytest.approx(gap)
            assert (nearest_point(tree, center, 0.5) == NO_POINT) == (gap > 0.5)
        clear_tree(tree)
