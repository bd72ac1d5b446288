"""The patches of a table, from which its groups are made."""

import math
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ...kernel.budget import Budget
from ...metric.graph import Each, graph_of
from ...metric.members import Members
from ..describe.outliers import sparsity_of
from .communities import adjacency, communities
from .constants import LEVELS

_FEWEST, _MOST = 4, 15  # Neighbours in the graph of communities. Small tables have fewer.


class Patches(NamedTuple):
    graph: csr_array
    patch: np.ndarray  # For each member.
    sparsity: np.ndarray


def patches_of(members: Members, each: Each, budget: Budget) -> Patches:
    """There must be two members or more."""
    m = len(members.weights)
    near = graph_of(members, min(LEVELS[2], m - 1), each, budget)
    count = min(int(np.clip(0.7 * math.sqrt(m), _FEWEST, _MOST)), m - 1)
    neighbour = np.where(near.distance < np.inf, near.neighbour, np.arange(m)[:, None])[:, :count]
    graph, sparsity = adjacency(neighbour), sparsity_of(near)
    budget.hold(graph, 48 * graph.nnz)
    return Patches(graph, communities(graph, np.argsort(sparsity, kind="stable"), budget), sparsity)


def dithered(points: np.ndarray) -> np.ndarray:
    """With each column of counts or rounded values spread evenly over its steps.

    Along such a column there is a valley between any two values. The steps may be uneven, as those
    of logarithms are, but a gap of over twice the step beside it stays.
    """
    points, rng = points.copy(), np.random.default_rng(0)
    for column in points.T:
        values, rank = np.unique(column, return_inverse=True)
        if 1 < len(values) <= len(column) / 2:
            gaps = np.pad(np.diff(values), 2, "edge")
            steps = np.minimum(gaps[1:-1], 2 * np.minimum(gaps[:-2], gaps[2:]))
            column += rng.uniform(-steps[rank], steps[rank + 1]) / 2
    return points
