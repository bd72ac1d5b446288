"""The fine scales of large data, where the Rips complex is so small that it needs no slack."""

import math

import numpy as np

from ...kernel.budget import Budget
from ...metric.distances import MATRIX
from ...metric.space import Space

_FEWEST_POINTS = 4096  # With fewer, the fine scales cost next to nothing.
_NEIGHBOURS = 12  # A point with fewer lies in at most 54 maximal cliques.
_POINTS_PER_CALL, _STEPS_A_POINT = 1 << 16, 1000


def sparse_below(space: Space, budget: Budget) -> float:
    """A distance below which no point has many distinct neighbours, or 0 if that is not known."""
    geometry = space.geometry
    if geometry.kind == MATRIX or len(geometry.table) > 3 or len(space) < _FEWEST_POINTS:
        return 0.0
    from scipy.spatial import KDTree

    # Repeats are one cell to the sweep. Those that a tie keeps apart only lower the answer.
    table = space.leaves.table
    points = table.T[np.diff(table, prepend=np.nan).any(axis=0)]
    budget.hold(points, 2 * points.nbytes)
    tree, least = KDTree(points, balanced_tree=False), math.inf
    for first in range(0, len(points), _POINTS_PER_CALL):
        part = points[first : first + _POINTS_PER_CALL]
        # No norm of ours is below the greatest difference along an axis.
        found = tree.query(part, [_NEIGHBOURS + 1], p=np.inf, distance_upper_bound=least)[0]
        least = min(least, float(found.min()))
        budget.spend(len(part) * _STEPS_A_POINT)
    return space.distance(least)
