"""The nearest neighbours, against sorting all the distances."""

import numpy as np
import pytest

import cases
import guarantee
from inside import first_rows, sites_of
from subrips.kernel.budget import Budget
from subrips.metric import graph


def assert_nearest(case, count, **options):
    sites, budget = sites_of(case, **options), Budget()
    matrix = case.matrix[np.ix_(first_rows(sites), first_rows(sites))]
    np.fill_diagonal(matrix, np.inf)
    count = min(count, len(matrix))
    found = graph.graph_of(sites.members, count, graph.in_turn(budget), budget)
    distances = np.ldexp(found.distance, -sites.unit.exponent)
    np.testing.assert_allclose(distances, np.sort(matrix)[:, :count], 1e-8)
    is_there = distances < np.inf
    listed = np.take_along_axis(matrix, found.neighbour, 1)
    np.testing.assert_allclose(listed[is_there], distances[is_there], 1e-8)
    assert all(len(set(own[kept])) == kept.sum() for own, kept in zip(found.neighbour, is_there))


@pytest.mark.parametrize("kind", cases.KINDS)
@pytest.mark.parametrize(("n", "count"), [(2, 1), (9, 20), (65, 64), (400, 7)])
def test_the_neighbours_are_the_nearest(kind, n, count):
    assert_nearest(cases.small(kind, 1, n), count)


@pytest.mark.parametrize("period", [[None] * 3, [1, 1, 1], [None, 0.7, 3]])
@pytest.mark.parametrize(
    ("metric", "order"), [("euclidean", 2), ("cityblock", 1), ("chebyshev", np.inf)]
)
def test_under_each_norm_and_period(metric, order, period):
    points = np.random.default_rng(0).uniform(size=(900, 3))
    case = cases.Case(points, metric, guarantee.wrapped(points, period, order))
    assert_nearest(case, 10, period=period)
