"""The cut theorem on any partition at all: no choice of sides may give a false margin."""

import networkx as nx
import numpy as np
import pytest

import cases
import guarantee
import naive
from inside import first_rows, sites_of
from subrips.findings.certify import cuts
from subrips.findings.certify.cuts import Cliques, Cuts
from subrips.kernel.budget import Budget

KINDS = (*cases.KINDS, "cityblock", "chebyshev", "period", "many columns")


def draw(kind, seed, n=None):
    """Sites with weights, and their distances."""
    rng, options = np.random.default_rng([KINDS.index(kind), seed]), {}
    case = cases.small(kind if kind in cases.KINDS else "euclidean", seed, n)
    plain = [None] * case.data.shape[1]
    if kind in ("cityblock", "chebyshev"):
        matrix = guarantee.wrapped(case.data, plain, 1 if kind == "cityblock" else np.inf)
        case = cases.Case(case.data, kind, matrix)
    elif kind == "period":
        options["period"] = [1.3, *plain[1:]]
        case = case._replace(matrix=guarantee.wrapped(case.data, options["period"]))
    elif kind == "many columns":
        case = cases.of_points(case.data @ rng.normal(size=(len(plain), 30)))
    sites = sites_of(case, weights=rng.integers(1, 2 + seed % 4, len(case.matrix)), **options)
    return sites, case.matrix[np.ix_(first_rows(sites), first_rows(sites))], rng


def partition(rng, matrix):
    """The sites nearest to each of a few, with some of them moved to any side."""
    seeds = rng.choice(len(matrix), rng.integers(2, 5), replace=False)
    side = matrix[seeds].argmin(axis=0)
    side = np.where(rng.uniform(size=len(side)) < 0.05, rng.choice(side, len(side)), side)
    return side, [np.flatnonzero(side == label) for label in np.unique(side)]


def some_radii(matrix, shares):
    return np.quantile(cases.radii_between(matrix), shares, method="lower").tolist()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("n", [12, 200])
def test_the_bound_is_the_degeneracy_of_the_edges_that_cross(kind, n):
    found = set()
    for seed in range(8 if n == 12 else 2):
        sites, matrix, rng = draw(kind, seed, n)
        (side, parts), weights = partition(rng, matrix), sites.members.weights
        for radius in some_radii(matrix, [0, 0.1, 0.3] if n == 200 else [0, 0.3, 0.6, 1]):
            for own in parts:
                is_own = np.repeat(side == side[own[0]], weights)
                is_joined = guarantee.repeated(matrix, weights) <= 2 * radius
                edges = np.argwhere(is_joined & is_own[:, None] & ~is_own).tolist()
                expected = max(nx.core_number(nx.Graph(edges)).values(), default=0)
                assert Cuts(sites, side).bound(own, radius, Budget()) == expected
                found.add(expected)
    assert len(found) > 3


@pytest.mark.parametrize("kind", KINDS)
def test_no_clique_is_claimed_that_is_not_there(kind):
    exact = []
    for seed in range(10):
        sites, matrix, rng = draw(kind, seed)
        own = max(partition(rng, matrix)[1], key=len)
        cliques, weights = Cliques(sites, own, rng.choice(own)), sites.members.weights[own]
        for radius in some_radii(matrix, [0, 0.1, 0.3, 0.6, 1]):
            facets = naive.rips_facets(matrix[np.ix_(own, own)], radius)
            most = max(weights[list(facet)].sum() for facet in facets)
            assert 0 < cliques.largest(radius) <= most
            exact.append(cliques.largest(radius) == most)
    assert np.mean(exact) > 0.3


@pytest.mark.parametrize("kind", KINDS)
def test_no_rank_exceeds_the_exact_one(kind):
    margins = touching = 0
    for seed in range(40):
        sites, matrix, rng = draw(kind, seed)
        side, parts = partition(rng, matrix)
        prover, every = Cuts(sites, side), guarantee.repeated(matrix, sites.members.weights)
        for asked in (None, *some_radii(matrix, [0.05, 0.15, 0.3])):
            bars = [prover.bars(own, int(rng.choice(own)), asked, Budget()) for own in parts]
            claims = [(radius, *bar[:2]) for own in bars for radius, bar in own.items()]
            margins += guarantee.checked(every, 0, claims)
            touching += sum(low > 1 for *_, low in claims)
    assert margins > 50
    assert touching > 10


def test_a_bridge_of_one_point_on_each_side_is_crossed_below_density_three():
    case = cases.of_points(np.array([[0.0], [0.9], [1.8], [2.7]]))
    sites = sites_of(case, weights=[6, 1, 1, 4])
    side = (first_rows(sites) > 1).astype(np.int64)
    bars = [
        Cuts(sites, side).bars(np.flatnonzero(side == k), sites.site[3 * k], 0.5, Budget())[0.5][:2]
        for k in (0, 1)
    ]
    assert bars == [(7, 3), (5, 3)]


def test_a_cut_with_too_many_edges_proves_nothing(monkeypatch):
    sites, matrix, rng = draw("euclidean", 1, 200)
    (side, (own, *_)), radius = partition(rng, matrix), some_radii(matrix, [0.3])[0]
    assert Cuts(sites, side).bound(own, radius, Budget()) > 0
    monkeypatch.setattr(cuts, "_MOST_EDGES", 10)
    assert Cuts(sites, side).bound(own, radius, Budget()) is None
    assert not Cuts(sites, side).bars(own, int(own[0]), radius, Budget())
