"""The short cuts of large data, forced on small data: each must leave the certificates true."""

from itertools import product

import numpy as np
import pytest

import cases
import naive
from inside import ground_of
from subrips.filtration import bracket
from subrips.filtration.bracket import Tightness, background
from subrips.filtration.contract import Cover
from subrips.findings.certify.images import images
from subrips.homology.scale import homology
from subrips.kernel import bitsets
from subrips.kernel.budget import Budget
from subrips.metric import ground as grounds
from subrips.metric.members import steps_of


def as_rows(cover, member):
    sets = (bitsets.members(cover.facets, k) for k in range(bitsets.count(cover.facets)))
    return naive.as_sets(np.flatnonzero(np.isin(member, own)) for own in sets)


@pytest.mark.parametrize("kind", cases.KINDS)
def test_joins_that_are_looked_up_follow_the_distances(kind):
    case = cases.small(kind, 1, 300)
    ground, member = ground_of(case)
    radii = np.quantile(cases.radii_between(case.matrix), [0, 0.1, 0.5, 0.9], method="lower")
    diameters = tuple(ground.unit.raw(2 * radius) for radius in radii)
    steps = steps_of(ground.members, diameters, Budget())
    for radius, diameter in zip(radii, diameters):
        rows = bracket.join(ground.members, diameter, Budget(), steps).surely
        joined = bitsets.unpacked(rows.ravel()).reshape(len(rows), -1)
        assert (joined[np.ix_(member, member)] == (case.matrix <= 2 * radius)).all()
        assert not joined[:, len(rows) :].any()


@pytest.mark.parametrize("steps", [0, 3000])
@pytest.mark.parametrize("kind", cases.KINDS)
def test_cliques_grown_in_haste_are_maximal_and_hold_every_point(kind, steps):
    case = cases.small(kind, 2, 70)
    ground, member = ground_of(case)
    for radius in np.quantile(cases.radii_between(case.matrix), [0.05, 0.2], method="lower"):
        joins = bracket.join(ground.members, ground.unit.raw(2 * radius), Budget())
        cover = bracket.inside(joins, ground.members.weights, 3, Budget(), steps)
        found = as_rows(cover, member)
        assert set(found) <= set(naive.rips_facets(case.matrix, radius))
        assert frozenset.union(*found) == set(range(70))


def clumps_among_outliers(seed):
    rng = np.random.default_rng(seed)
    centres = cases.ring(rng, 7, 0.08) if seed % 3 else cases.sphere(rng, 6)
    points = np.repeat(centres, rng.integers(6, 12, len(centres)), axis=0)
    points += rng.normal(0, 0.02, points.shape) * (seed % 2)
    outliers = rng.uniform(-1.2, 1.2, (rng.integers(1, 4), points.shape[1]))
    return cases.of_points(np.vstack([points, outliers])), len(outliers)


def whole_members(facets, member):
    """The largest inner complex that the members allow."""
    sets = {frozenset(member) - frozenset(np.delete(member, list(own))) for own in facets}
    return bitsets.from_members(sorted(own) for own in sets if not any(own < s for s in sets))


@pytest.mark.parametrize("in_cells", [False, True])
def test_no_rank_over_a_background_exceeds_the_exact_one(in_cells, monkeypatch):
    if in_cells:
        monkeypatch.setattr(grounds, "MAX_MEMBERS", 12)
        monkeypatch.setattr(grounds, "_COARSE_FROM", 0)
    checked, budget = np.zeros(3, int), Budget()
    for seed, radius in product(range(12), (0.3, 0.62, 0.8, 0.88)):
        case, n_outliers = clumps_among_outliers(seed)
        (ground, member), degree = ground_of(case), case.data.shape[1] - 1
        weights = ground.members.weights
        # Any choice of background is sound, so some of the shape's points join it.
        is_sparse = np.random.default_rng(seed).uniform(size=len(weights)) < 0.05
        is_sparse[member[-n_outliers:]] = True
        joins = bracket.join(ground.members, ground.unit.raw(2 * radius), budget)
        facets = naive.rips_facets(case.matrix, radius)
        cliques = Cover(whole_members(facets, member), weights)
        floor = background.clique_bound(joins, weights * is_sparse, Tightness(0, 8), budget)
        assert floor >= max(is_sparse[member[list(facet)]].sum() for facet in facets)
        if bitsets.sizes(*cliques).max() <= floor:
            continue
        rest, parents = background.around_the_rest(
            joins, cliques, ~is_sparse, Tightness(0, 8), budget
        )
        inner, outer = (homology(one.facets, degree, budget, weights) for one in (cliques, rest))
        for k, bars in enumerate(images(inner, parents, outer, floor, budget)):
            for high, low in product(set(bars.high), set(bars.low)):
                if high >= low and (count := np.sum((bars.high >= high) & (bars.low <= low))):
                    assert count <= naive.nerve_rank(k, facets, high, facets, low)
                    checked[k] += low > 1
    assert checked.all()


def test_a_background_is_seen_only_where_there_is_one():
    rng = np.random.default_rng(0)
    uniform = rng.uniform(-2, 2, (2000, 2))
    ground, _ = ground_of(cases.Case(uniform, "euclidean", None))
    assert background.sparse_members(ground.members, ground.unit.raw(1.0), Budget()) is None
    points = np.vstack([cases.ring(rng, 3000, 0.03), uniform[:600]])
    ground, member = ground_of(cases.Case(points, "euclidean", None))
    is_sparse = background.sparse_members(ground.members, ground.unit.raw(1.0), Budget())
    assert not is_sparse[member[:3000]].any()
    assert is_sparse[member[3000:]].mean() > 0.6
