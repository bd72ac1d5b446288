"""Distances that are a power of a metric, as the cosine distance is the square of a chord.

A power multiplies the logarithm of every ratio of distances, so noise would seem to have long bars.
"""

import numpy as np

from ..kernel.budget import Budget
from .distances import MATRIX
from .members import Members, distances_from, distances_of

_POWERS = 1.0, 1.25, 1.5, 2.0, 3.0, 4.0
_PROBES, _NEIGHBOURS = 128, 12
_SLACK, _BROKEN = 1.05, 0.03  # So many triangles may break the inequality by this factor.


def power_of(members: Members, stretch: float, budget: Budget) -> float:
    """The least whose root obeys the triangle inequality among near members.

    A distance may be too long by the factor `stretch`.
    """
    m = len(members.weights)
    if members.kind != MATRIX:
        return 1.0
    rows = distances_from(members, np.arange(0, m, m // _PROBES + 1), budget)
    count = min(_NEIGHBOURS, m - 1)
    near = np.argpartition(rows, count)[:, : count + 1]
    one, other = np.triu_indices(count + 1, 1)
    legs = np.take_along_axis(rows, near, 1)
    across = distances_of(members, near[:, one], near[:, other]) / stretch
    sides = np.array([legs[:, one], legs[:, other], across])
    sides = sides[:, ((sides > 0) & (sides < np.inf)).all(axis=0)]
    for power in _POWERS:
        first, second, third = sides ** (1 / power)
        if np.sum(third > _SLACK * (first + second)) <= _BROKEN * len(third):
            break
    return power


def root(members: Members, power: float, budget: Budget) -> Members:
    """The same members, with that root of each distance."""
    if power == 1:
        return members
    m = len(members.weights)
    table = distances_from(members, np.arange(m), budget)
    return members._replace(table=np.power(table, 1 / power, out=table), place=np.arange(m))
