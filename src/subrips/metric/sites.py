"""From checked data to its *sites*: the distinct rows, as members that the kernels can measure."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..kernel.budget import Budget
from . import matrices, pairwise
from .cloud import Cloud
from .distances import MATRIX
from .drawn import by_scaling
from .leaves import compact_order, stable_order
from .members import Members, distances_from
from .units import Unit, axes_of

MAX_MEASURED = 5_000  # Under a metric that the kernels do not know. Their matrix is 200 MB.
_TABULATED_AXES, _TABULATED_SITES = 24, 2_500  # It then pays to measure each pair only once.


@dataclass(frozen=True, eq=False)
class Sites:
    """What `find` works on.

    Attributes:
        site: For each row, its member. It is -1 for a row outside the sample.
        rows: The rows that have one, if they are only a sample.
        stretch: The true distances may be less than the members' by up to this factor...
        horizon: ...and nothing is known of those above this one.
    """

    members: Members
    unit: Unit
    site: np.ndarray
    rows: np.ndarray | None = None
    stretch: float = 1.0
    horizon: float = math.inf

    def diameter(self, radius: float) -> float:
        """The raw one of a radius in the caller's unit."""
        return self.unit.raw(2 * radius)

    def part(self, chosen: np.ndarray) -> "Sites":
        """Some of the members, without their rows."""
        return replace(self, members=self.members.taken(chosen), site=self.site[:0], rows=None)


def sites_of(cloud: Cloud, weights: np.ndarray | None, budget: Budget) -> Sites:
    """`weights` are positive whole numbers, one for each row."""
    if cloud.measure:
        rows = sample(len(cloud.values), MAX_MEASURED)
        assert rows is not None
        budget.memory.claim(8 * len(rows) ** 2)
        matrix = pairwise.among(cloud.measure, rows, cloud.values.shape[1])
        matrices.tidy(matrix, False, f"the matrix of {cloud.metric} distances in a sample of rows")
        found = _of_matrix(matrix, None if weights is None else weights[rows])
        site = np.full(len(cloud.values), -1)
        site[rows] = found.site
        return replace(found, site=site, rows=rows)
    if cloud.kind == MATRIX:
        return _of_matrix(cloud.values, weights)
    table, unit = axes_of(cloud)
    budget.hold(table, table.nbytes)
    distinct, site = _distinct(table)
    table = table.take(distinct, axis=1)
    order = compact_order(table)
    table, site = table.take(order, axis=1), np.argsort(order)[site]
    counts = np.bincount(site, weights).astype(np.int32)
    return Sites(_members(cloud, table, unit, counts, budget), unit, site)


def resited(sites: Sites, cloud: Cloud, budget: Budget) -> Sites:
    """The same sites in other coordinates, which are a function of the rows."""
    first = np.empty(len(sites.members.weights), np.int64)
    first[sites.site] = np.arange(len(sites.site))
    table, unit = axes_of(cloud._replace(values=cloud.values[first]))
    return Sites(_members(cloud, table, unit, sites.members.weights, budget), unit, sites.site)


def _members(
    cloud: Cloud, table: np.ndarray, unit: Unit, weights: np.ndarray, budget: Budget
) -> Members:
    m = len(weights)
    budget.hold(table, table.nbytes + 32 * m)
    period = np.array([math.ldexp(own, unit.exponent) or math.inf for own in cloud.period])
    members = Members(cloud.kind, table, np.arange(m), np.zeros(m), weights, period)
    if len(table) < _TABULATED_AXES or m > _TABULATED_SITES:
        return members
    return Members(MATRIX, distances_from(members, members.place, budget), *members[2:5])


def sample(n: int, most: int) -> np.ndarray | None:
    """So many of `n` rows, always the same and rising, or None if all fit."""
    return np.sort(np.random.default_rng(0).choice(n, most, replace=False)) if n > most else None


def _distinct(table: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """One column of each kind, and the kind of each column."""
    key = np.zeros(table.shape[1])
    for factor, axis in zip(np.random.default_rng(0).uniform(1, 2, len(table)), table):
        key += factor * axis
    order = stable_order(key)
    # Equal columns have equal keys. Where others come between them, they merely stay apart.
    is_new = np.zeros(len(order), np.bool_)
    is_new[0] = True
    for axis in table:
        is_new[1:] |= np.diff(axis[order]) != 0
    kind = np.empty(len(order), np.int64)
    kind[order] = np.cumsum(is_new) - 1
    return order[is_new], kind


def _of_matrix(matrix: np.ndarray, weights: np.ndarray | None) -> Sites:
    original = np.arange(len(matrix))
    for row, own in enumerate(matrix):
        twin = int(own.argmin())  # Without the triangle inequality, zero does not prove a repeat.
        if twin < row and np.array_equal(own, matrix[twin]):
            original[row] = original[twin]
    distinct, site = np.unique(original, return_inverse=True)
    order = compact_order(by_scaling(matrix).points[distinct].T)
    site = np.argsort(order)[site]
    counts = np.bincount(site, weights).astype(np.int32)
    return Sites(
        Members(MATRIX, matrix, distinct[order], np.zeros(len(order)), counts), Unit(), site
    )


def detached(members: Members) -> Members:
    """The same with no distances to any other member, to be sent to a worker."""
    if members.kind != MATRIX:
        return members
    table = members.table[np.ix_(members.place, members.place)]
    return members._replace(table=table, place=np.arange(len(table)))


def completed(members: Members, budget: Budget) -> Members:
    """A neighbour graph with the lengths of shortest paths for the distances that it lacks."""
    if members.kind != MATRIX or members.table.max() < np.inf:
        return members
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    own = detached(members)
    budget.hold(own.table, own.table.nbytes)
    known = np.nonzero(own.table < np.inf)
    graph = csr_array(
        (own.table[known], [side.astype(np.int32) for side in known]), own.table.shape
    )
    for rows in np.array_split(own.place, len(own.place) // 256 + 1):
        paths = dijkstra(graph, indices=rows)
        own.table[rows] = np.where(own.table[rows] < np.inf, own.table[rows], paths)
        budget.spend(len(rows) * graph.nnz)
    return own
