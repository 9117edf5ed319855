"""A k-d tree (Bentley 1975) that grows a point at a time. Compiled code cannot call SciPy's, which is built once.

Points are kept in leaves, and a full leaf is cut across the middle of its widest axis. Cuts through the points
themselves would prune little on a lattice, such as the peaks of Shubert's function.
"""

import math

import numpy as np

from dyntest.compiler import part, struct
from dyntest.optimizers.parts.points import assign
from dyntest.support.arrays import Indices, Matrix, Vector

NO_POINT = -1
LEAF_SIZE = 64
# A node's count of points and, once it is cut, the axis, the place and its lower branch. The upper one follows.
_COUNT, _AXIS, _CUT, _BRANCH = range(4)


@struct
class PointTree:
    """Points are numbered as they are added."""

    nodes: Matrix  # apart from the points, so that a descent stays in the processor's cache
    leaves: Matrix  # beside `nodes`: LEAF_SIZE coordinates for each axis, and then the points' numbers
    used: int  # rows of both
    size: int
    pending: Matrix  # room for a search: nodes to come back to, each with its least squared distance
    found: Indices
    squares: Vector  # of the distances to a leaf's points


@part
def new_tree(dimension: int) -> PointTree:
    leaves, found = np.zeros((1, (dimension + 1) * LEAF_SIZE)), np.empty(LEAF_SIZE, dtype=np.int64)
    return PointTree(np.zeros((1, 4)), leaves, 1, 0, np.zeros((1, 2)), found, np.empty(LEAF_SIZE))


@part
def clear_tree(tree: PointTree) -> None:
    for row in range(tree.used):
        tree.nodes[row, _COUNT] = tree.nodes[row, _BRANCH] = 0
    tree.used, tree.size = 1, 0


@part
def add_point(tree: PointTree, point: Vector) -> None:
    row = 0
    while tree.nodes[row, _COUNT] == LEAF_SIZE:  # a node that has been cut stays full
        if tree.nodes[row, _BRANCH] == 0:
            _split(tree, row, len(point))
        node = tree.nodes[row]
        row = int(node[_BRANCH]) + (point[int(node[_AXIS])] >= node[_CUT])
    slot = int(tree.nodes[row, _COUNT])
    for axis in range(len(point)):
        tree.leaves[row, axis * LEAF_SIZE + slot] = point[axis]
    tree.leaves[row, len(point) * LEAF_SIZE + slot] = tree.size
    tree.nodes[row, _COUNT] += 1
    tree.size += 1


@part
def _grow(tree: PointTree) -> None:
    rows = 2 * len(tree.nodes) + 1
    nodes, leaves = np.zeros((rows, 4)), np.zeros((rows, tree.leaves.shape[1]))
    for row in range(tree.used):
        assign(nodes[row], tree.nodes[row])
        assign(leaves[row], tree.leaves[row])
    tree.nodes, tree.leaves = nodes, leaves
    tree.pending, tree.found = np.zeros((rows, 2)), np.empty(rows * LEAF_SIZE, dtype=np.int64)


@part
def _split(tree: PointTree, row: int, dimension: int) -> None:
    if tree.used + 2 > len(tree.nodes):
        _grow(tree)
    node, leaf, widest = tree.nodes[row], tree.leaves[row], -1.0
    for axis in range(dimension):
        low, high = math.inf, -math.inf
        for column in range(axis * LEAF_SIZE, (axis + 1) * LEAF_SIZE):
            low, high = min(low, leaf[column]), max(high, leaf[column])
        if high - low > widest:
            middle = (low + high) / 2.0
            widest, node[_AXIS], node[_CUT] = high - low, axis, middle if middle > low else high
    node[_BRANCH] = tree.used
    for slot in range(LEAF_SIZE):
        coordinate = leaf[int(node[_AXIS]) * LEAF_SIZE + slot]
        is_upper = coordinate >= node[_CUT] if widest > 0.0 else slot % 2 == 1  # equal points are dealt out
        branch = tree.used + is_upper
        for start in range(0, len(leaf), LEAF_SIZE):
            tree.leaves[branch, start + int(tree.nodes[branch, _COUNT])] = leaf[start + slot]
        tree.nodes[branch, _COUNT] += 1
    tree.used += 2


@part
def points_within(tree: PointTree, center: Vector, reach: float) -> Indices:
    """The next search of this tree overwrites the result."""
    return tree.found[: _search(tree, center, reach, False)]


@part
def nearest_point(tree: PointTree, center: Vector, reach: float) -> int:
    """NO_POINT if there is none within `reach`."""
    count = _search(tree, center, reach, True)
    return int(tree.found[count - 1]) if count > 0 else NO_POINT


@part
def _search(tree: PointTree, center: Vector, reach: float, narrows: bool) -> int:
    """Put the points within `reach` in `found`. If it `narrows`, each becomes the new reach, so the nearest is last."""
    nodes, leaves, pending, found, squares = tree.nodes, tree.leaves, tree.pending, tree.found, tree.squares
    count, waiting, limit = 0, 1, reach * reach
    pending[0, 0] = pending[0, 1] = 0.0
    while waiting > 0:
        waiting -= 1
        node, least = int(pending[waiting, 0]), pending[waiting, 1]
        if least > limit:
            continue
        while nodes[node, _BRANCH] > 0:
            offset, lower = center[int(nodes[node, _AXIS])] - nodes[node, _CUT], int(nodes[node, _BRANCH])
            pending[waiting, 0], pending[waiting, 1] = lower + (offset < 0.0), max(least, offset * offset)
            node, waiting = lower + (offset >= 0.0), waiting + 1
        leaf, held = leaves[node], int(nodes[node, _COUNT])
        measure_squares(leaf, LEAF_SIZE, held, center, squares)
        for slot in range(held):
            if squares[slot] <= limit:
                found[count], count = int(leaf[len(center) * LEAF_SIZE + slot]), count + 1
                limit = squares[slot] if narrows else limit
    return count


@part
def measure_squares(points: Vector, stride: int, count: int, center: Vector, squares: Vector) -> None:
    """Of the distances to the first `count` points. With `stride` numbers for each axis, this takes several at once."""
    for slot in range(count):
        squares[slot] = 0.0
    for axis in range(len(center)):
        here, coordinates = center[axis], points[axis * stride :]
        for slot in range(count):
            squares[slot] += (here - coordinates[slot]) ** 2
