"""Every facet of the inner complex is a true clique of the points, however wide the cells are."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from subrips.filtration import bracket
from subrips.filtration.bracket import inner
from subrips.kernel import bitsets
from subrips.kernel.budget import Budget
from subrips.metric.distances import EUCLIDEAN
from subrips.metric.members import Members


def cells(seed):
    """Cells of a centre and two opposite points, of many widths, and their greatest distances."""
    rng, m = np.random.default_rng(seed), 90
    centres, spread = rng.uniform(0, 2, (m, 2)), rng.choice([0, 0.02, 0.1, 0.3, 0.6], m)
    angle = rng.uniform(0, np.pi, m)
    offset = spread[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
    points = np.stack([centres, centres + offset, centres - offset], axis=1).reshape(-1, 2)
    members = Members(EUCLIDEAN, centres.T.copy(), np.arange(m), spread, np.full(m, 3, np.int32))
    return members, cdist(points, points).reshape(m, 3, m, 3).max(axis=(1, 3))


def listed(sets):
    return [bitsets.members(sets, k) for k in range(bitsets.count(sets))]


@pytest.mark.parametrize("steps", [0, 3000, np.inf], ids=["hasty", "some grown", "all grown"])
@pytest.mark.parametrize("diameter", [0.15, 0.5, 1.0])
@pytest.mark.parametrize("times", [3, 9])
def test_each_inner_facet_is_a_clique_of_the_points(diameter, steps, times):
    for seed in range(5):
        members, farthest = cells(seed)
        joins = bracket.join(members, diameter, Budget())
        facets = listed(bracket.inside(joins, members.weights, times, Budget(), steps).facets)
        assert max(farthest[np.ix_(facet, facet)].max() for facet in facets) <= diameter
        assert set(np.concatenate(facets)) == set(np.flatnonzero(2 * members.spread < diameter))


@pytest.mark.parametrize("diameter", [0.5, 1.0])
def test_a_cell_that_is_too_wide_keeps_no_other_out_of_a_grown_clique(diameter):
    for seed in range(5):
        members, _ = cells(seed)
        m, rows = len(members.weights), bracket.join(members, diameter, Budget()).surely
        joined = bitsets.unpacked(rows).reshape(m, -1)[:, :m] > 0
        plan = inner.Plan(
            inner.by_crowding(rows, joined.sum(axis=1)), joined.sum(axis=1), 3, np.inf
        )
        for clique in listed(inner.cliques(rows, plan, Budget())):
            could_join = joined[clique].all(axis=0) & joined.diagonal()
            assert np.flatnonzero(could_join).tolist() == clique.tolist()


def test_a_close_look_keeps_every_edge_of_a_sparse_graph():
    members, _ = cells(0)
    joins, m = bracket.join(members, 0.7, Budget()), len(members.weights)
    held = np.zeros((m, m), bool)
    for facet in listed(bracket.inside(joins, members.weights, 9, Budget()).facets):
        held[np.ix_(facet, facet)] = True
    assert np.array_equal(held, bitsets.unpacked(joins.surely).reshape(m, -1)[:, :m])
