"""The statements of the paper's Section 3, on seeded small metrics."""

from itertools import combinations, pairwise, product

import numpy as np
import pytest

import cases
import naive
import naive_paper
import subrips
from subrips.filtration import packing
from subrips.filtration.contract import Facets
from subrips.filtration.packing import balls
from subrips.filtration.packing.triangle import triangle_slack
from subrips.kernel.budget import Budget
from subrips.metric.prepare import prepare

EPSILONS = (0.1, 0.25, 0.5, 1.0, 3.0)


def samples(kind, count=15):
    for seed in range(count):
        yield cases.small(kind, seed, 10 + seed * 2 // 3), EPSILONS[seed % len(EPSILONS)]


def build(case, epsilon):
    return subrips.approximate(
        case.data, metric=case.metric, epsilon=epsilon, construction="packing", n_jobs=1
    )


class Around:
    """W and S(x, r) of the package, in row numbers."""

    def __init__(self, case, epsilon):
        self.space, self.epsilon = prepare(case.data, case.metric, Budget()), epsilon
        self.points = packing.choose(self.space, -1.0, 0.0, Budget())[0]

    def arguments(self, x, r):
        limits = packing.thresholds(self.space, 2 * r, self.epsilon, triangle_slack(self.space))
        return self.points, self.points.row.tolist().index(x), limits, Budget()

    def centres(self, x, r):
        return self.points.row[balls.pack(*self.arguments(x, r)).centres].tolist()

    def simplices(self, x, r):
        found = balls.simplices_around(*self.arguments(x, r))
        return set(naive.as_sets(Facets(found, self.space.rows)))


def balls_of(case, count=8):
    """Pairs (x, r). The radii are half distances, so some points lie on the very boundary."""
    rng, births = np.random.default_rng(0), naive_paper.birth_radii(case.matrix)
    return zip(rng.integers(len(case.matrix), size=count), rng.choice(births, count))


def lies_in_one(small, sets):
    return any(small <= large for large in sets)


@pytest.mark.parametrize("kind", cases.METRIC_KINDS)
def test_the_centres_are_a_packing(kind):
    thinned = 0
    for case, epsilon in samples(kind):
        around, d = Around(case, epsilon), case.matrix
        for x, r in balls_of(case):
            centres, ball = around.centres(x, r), np.flatnonzero(d[x] <= 2 * r)
            assert x in centres
            assert set(centres) <= set(ball)
            assert d[np.ix_(ball, centres)].min(axis=1).max() <= r * epsilon / 2
            assert all(
                d[v, w] >= r * epsilon / 2 * (1 - 1e-12) for v, w in combinations(centres, 2)
            )
            thinned += 1 < len(centres) < len(ball)
    assert thinned >= 15


@pytest.mark.parametrize("kind", cases.METRIC_KINDS)
def test_simplices_around_a_point_are_small_and_hold_every_smaller_one(kind):
    several = loose = 0
    for case, epsilon in samples(kind):
        around = Around(case, epsilon)
        for x, r in balls_of(case):
            found = around.simplices(x, r)
            diameters = [naive.diameter(case.matrix, simplex) for simplex in found]
            assert all(x in simplex for simplex in found)
            assert max(diameters) <= 2 * r * (1 + epsilon)
            for clique in naive.rips_facets(case.matrix, r):
                assert x not in clique or lies_in_one(clique, found)
            several += len(found) > 1
            loose += max(diameters) > 2 * r
    assert several >= 10
    assert loose >= 15


@pytest.mark.parametrize("kind", cases.METRIC_KINDS)
def test_simplices_around_a_point_lie_in_those_of_a_later_radius(kind):
    split = 0
    for case, epsilon in samples(kind):
        around = Around(case, epsilon)
        for (x, r), further in product(balls_of(case), (1, 1.1)):
            later = around.simplices(x, r * (1 + epsilon) * further)
            assert all(lies_in_one(simplex, later) for simplex in around.simplices(x, r))
            split += len(later) > 1
    assert split >= 10


@pytest.mark.parametrize("metric", ["euclidean", "precomputed"])
def test_rounding_on_flat_triangles_cannot_break_the_lemma(metric):
    """With r = 4 and ε = 1, ±4 and ±8 are exactly the spacing from ±6, which are just linked."""
    rng, ties_lost = np.random.default_rng(0), 0
    for _ in range(150):
        points = np.outer([0, -6, 6, -4, 4, -8, 8], rng.uniform(0.1, 1, 2))
        d = naive.distance_matrix(points)
        around = Around(cases.Case(points if metric == "euclidean" else d, metric, d), 1.0)
        for r in {d[3, 4] / 2, 2 * d[1, 3]}:
            cliques = [clique for clique in naive.rips_facets(d, r) if 0 in clique]
            found, literal = around.simplices(0, r), naive_paper.simplices_around(d, 0, r, 1.0)
            assert all(lies_in_one(clique, found) for clique in cliques)
            assert all(naive.diameter(d, simplex) <= 4 * r for simplex in found)
            ties_lost += not all(lies_in_one(clique, literal) for clique in cliques)
    assert ties_lost >= 5


def test_the_number_of_simplices_around_a_point_is_bounded():
    """On a line, W has at most 8/ε + 1 points, and its cliques are intervals: at most as many."""
    epsilon, n = 0.25, 2000
    line = np.random.default_rng(0).uniform(-1, 1, (n, 1))
    line[0] = 0
    around = Around(cases.of_points(line), epsilon)
    assert 3 <= len(around.simplices(0, 0.5)) <= len(around.centres(0, 0.5)) <= 8 / epsilon + 1


@pytest.mark.parametrize("kind", cases.METRIC_KINDS)
def test_the_radii_are_spread_out_and_close_to_every_birth(kind):
    gaps = strides = 0
    for case, epsilon in samples(kind):
        space = prepare(case.data, case.metric, Budget())
        zero, *q = (step.radius for step in packing.plan(space, epsilon, Budget()))
        assert zero == 0
        assert q == naive_paper.radii_q(case.matrix, epsilon)
        assert all(low * (1 + epsilon) <= high for low, high in pairwise(q))
        for r in naive_paper.birth_radii(case.matrix):
            assert any(r <= radius <= r * (1 + epsilon) for radius in q)
        gaps += sum(low * (1 + epsilon) < high for low, high in pairwise(q))
        strides += sum(low * (1 + epsilon) == high for low, high in pairwise(q))
    assert gaps >= 5
    assert strides >= 30


def test_the_number_of_radii_is_linear_whatever_the_spread():
    """These distances span 240 powers of ten: thousands of factors 1+ε, nearly all empty."""
    line = 1e4 ** np.arange(-30.0, 31.0)[:, None]
    steps = list(packing.plan(prepare(line, "cityblock", Budget()), 0.25, Budget()))
    assert len(line) <= len(steps) <= 2 * len(line)


@pytest.mark.parametrize("kind", cases.METRIC_KINDS)
@pytest.mark.sweep(quick=1)
def test_the_filtration_is_interleaved_with_rips(kind):
    inexact = 0
    for case, epsilon in samples(kind):
        filtration = build(case, epsilon)
        facets = [naive.as_sets(scale.facets) for scale in filtration]
        # Rips changes only at births, and A(X) only at its radii.
        for r in [0.0, *naive_paper.birth_radii(case.matrix)]:
            later = facets[np.searchsorted(filtration.radii, r * (1 + epsilon), "right") - 1]
            assert all(lies_in_one(s, later) for s in naive.rips_facets(case.matrix, r))
        for radius, sets in zip(filtration.radii, facets):
            widest = max(naive.diameter(case.matrix, facet) for facet in sets)
            assert widest <= 2 * radius * (1 + epsilon)
            inexact += widest > 2 * radius
    assert inexact >= 15


def assert_as_written(case, epsilon):
    filtration = build(case, epsilon)
    expected = naive_paper.approximation(case.matrix, epsilon)
    for index, (radius, facets) in enumerate(expected):
        scale = filtration[min(index, len(filtration) - 1)]  # It ends with the first lone facet.
        assert [facet.tolist() for facet in scale.facets] == facets
        if index < len(filtration):
            assert scale.radius == radius
        if index + 1 < len(filtration):
            later = expected[index + 1][1]
            least = [min(big for big in later if set(facet) <= set(big)) for facet in facets]
            assert [later[parent] for parent in scale.parents] == least
    return filtration


@pytest.mark.parametrize("kind", cases.METRIC_KINDS)
@pytest.mark.sweep(quick=1)
def test_facets_and_parents_are_those_of_the_text(kind):
    for seed, epsilon in product(range(4), (0, 0.113, 0.317, 0.731, 2.71)):  # These make no ties.
        assert len(assert_as_written(cases.small(kind, seed, 9 + 3 * seed), epsilon)) >= 2


def test_sets_of_several_words_are_those_of_the_text(monkeypatch):
    monkeypatch.setattr(packing, "_WORDS_PER_SIFT", 50)
    rng = np.random.default_rng(0)
    assert_as_written(cases.of_points(cases.ring(rng, 140, 0.02)), 0.731)
    line = cases.of_points(rng.uniform(size=(150, 1)))
    around = Around(line, 0.01)
    assert len(around.centres(0, 0.3)) > 64
    assert around.simplices(0, 0.3) == naive_paper.simplices_around(line.matrix, 0, 0.3, 0.01)


def test_the_facets_come_from_the_latest_simplices_around_each_point():
    """That is why a scale has O(n) of them."""
    stale = 0
    for case, epsilon in samples("euclidean"):
        around, filtration = Around(case, epsilon), build(case, epsilon)
        latest = {x: {frozenset([x])} for x in range(len(case.matrix))}
        for before, scale in pairwise(filtration):
            born = (case.matrix > 2 * before.radius) & (case.matrix <= 2 * scale.radius)
            fresh = {x: around.simplices(x, scale.radius) for x in np.triu(born).nonzero()[0]}
            latest.update(fresh)
            facets = set(naive.as_sets(scale.facets))
            assert facets <= set().union(*latest.values())
            stale += any(len(facet) > 1 for facet in facets.difference(*fresh.values()))
    assert stale >= 30
