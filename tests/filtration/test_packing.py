"""The packing construction from outside: its contract, hard inputs, limits and homology."""

import math
import pickle
import re
from itertools import pairwise, product

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import cases
import naive
import subrips
from subrips.filtration import packing
from subrips.filtration.packing import triangle
from subrips.kernel.budget import Budget, Cancelled
from subrips.metric.prepare import prepare


def build(data, epsilon, metric="euclidean", **options):
    options = {"n_jobs": 1, "construction": "packing", **options}
    return subrips.approximate(data, epsilon=epsilon, metric=metric, **options)


def assert_contract(filtration, matrix, rounding=0.0):
    """`rounding` is only for a matrix that was computed by other means than the package's."""
    stretch = 1 + filtration.epsilon
    for scale in filtration:
        facets = naive.as_sets(scale.facets)
        assert not any(a <= b for i, a in enumerate(facets) for b in facets[:i] + facets[i + 1 :])
        assert max(naive.diameter(matrix, f) for f in facets) <= 2 * scale.outer * (1 + rounding)
        for clique in naive.rips_facets(matrix, scale.inner * (1 - rounding)):
            assert any(clique <= facet for facet in facets)
        assert scale.outer <= stretch * scale.radius
    for scale, later in pairwise(filtration):
        assert later.radius <= stretch * math.nextafter(scale.inner, math.inf)
        assert scale.inner <= later.inner
        assert scale.outer <= later.outer
        for facet, parent in zip(scale.facets, scale.parents, strict=True):
            assert set(facet) <= set(later.facets[parent])
    assert filtration[0].radius == 0
    assert filtration[-1].inner >= filtration.horizon


def as_lists(filtration):
    return [(s.radius, [f.tolist() for f in s.facets], s.parents.tolist()) for s in filtration]


@pytest.mark.parametrize("kind", cases.METRIC_KINDS)
@pytest.mark.sweep(quick=1)
def test_the_contract_holds(kind):
    for seed, epsilon in product(range(4), (0, 1e-15, 0.1, 0.5, 1, 2, 4, 1e6)):
        case = cases.small(kind, seed)
        assert_contract(build(case.data, epsilon, case.metric), case.matrix)


@pytest.mark.parametrize("metric", ["cityblock", "chebyshev"])
def test_the_other_norms(metric):
    for seed, epsilon in product(range(3), (0, 0.25, 1)):
        points = 0.1 * np.random.default_rng(seed).integers(0, 12, (12, 2))
        assert_contract(build(points, epsilon, metric), cdist(points, points, metric))


def test_a_flaw_the_size_of_rounding_cannot_break_the_contract():
    """Around 0 at r = 4 and ε = 1, ±6 would be linked centres for ±8, which are too far apart."""
    line = np.array([0.0, -6, 6, -8, 8, -4])
    matrix = np.abs(line[:, None] - line)
    matrix[3, 4] = matrix[4, 3] = 16 + 1e-5
    filtration = build(matrix, 1, "precomputed")
    assert 4 in filtration.radii
    assert_contract(filtration, matrix)


def test_rounded_matrices_are_accepted():
    for seed in range(5):
        rng = np.random.default_rng(seed)
        exact = naive.distance_matrix(rng.uniform(size=(12, 1))[rng.integers(12, size=16)])
        noise = np.triu(
            rng.uniform(0, 1e-7, exact.shape) * (rng.uniform(size=exact.shape) < 0.5), 1
        )
        for matrix in (exact.astype(np.float32), exact + noise + noise.T):
            for epsilon in (0, 0.5):
                assert_contract(build(matrix, epsilon, "precomputed"), matrix.astype(float))


@pytest.mark.parametrize("kind", ["non-metric", "with inf"])
def test_a_broken_triangle_is_refused_by_its_rows(kind):
    for seed in range(8):
        matrix = cases.small(kind, seed, 12 + 10 * seed).matrix
        with pytest.raises(subrips.InputError, match=r'triangle inequality.*"greedy"') as refusal:
            build(matrix, "auto" if seed % 2 else 0.25, "precomputed")
        (i, k), (_, j), _ = np.array(re.findall(r"d\((\d+), (\d+)\)", str(refusal.value)), int)
        assert matrix[i, k] > matrix[i, j] + matrix[j, k]


def test_a_single_broken_triangle_is_found_anywhere():
    rng = np.random.default_rng(0)
    for _ in range(20):
        matrix = 1.5 - 1.5 * np.eye(50)
        i, j, k = rng.choice(50, 3, replace=False)
        matrix[[i, j, j, k], [j, i, k, j]] = 1
        matrix[[i, k], [k, i]] = 2.001
        with pytest.raises(subrips.InputError, match=rf"d\(\d+, {j}\) \+ d\({j}, \d+\) = 1 \+ 1"):
            build(matrix, 0.25, "precomputed")


def test_a_named_dissimilarity_that_is_no_metric_is_refused():
    with pytest.raises(subrips.InputError, match="triangle inequality"):
        build(np.arange(5.0)[:, None], 0.25, "sqeuclidean")


def test_a_matrix_too_large_to_check_is_refused(monkeypatch):
    monkeypatch.setattr(triangle, "MAX_CHECKED_POINTS", 5)
    with pytest.raises(subrips.LimitError, match=r"6 points.*greedy"):
        build(1 - np.eye(6), 0.25, "precomputed")


def test_parts_that_never_join_stay_apart():
    matrix = cases.small("graph", 0, 12).matrix
    matrix[:5, 5:] = matrix[5:, :5] = np.inf
    for epsilon in (0, 0.25, 5):
        filtration = build(matrix, epsilon, "precomputed")
        assert_contract(filtration, matrix)
        assert [f.tolist() for f in filtration[-1].facets] == [[*range(5)], [*range(5, 12)]]
    assert as_lists(build([[0, np.inf], [np.inf, 0]], 1, "precomputed")) == [(0, [[0], [1]], [])]


@pytest.mark.parametrize("epsilon", [0, 0.25, "auto"])
def test_one_point_and_its_repeats(epsilon):
    assert as_lists(build([[1.0, 2.0]], epsilon)) == [(0, [[0]], [])]
    assert as_lists(build([[0.0]], epsilon, "precomputed")) == [(0, [[0]], [])]
    twice = build(np.tile([[0.0], [3.0]], (300, 1)), epsilon)
    assert as_lists(twice) == [
        (0, [[*range(0, 600, 2)], [*range(1, 600, 2)]], [0, 0]),
        (1.5, [[*range(600)]], []),
    ]


def test_places_on_the_globe():
    for seed, epsilon in product(range(4), (0, 0.25, 1)):
        rng = np.random.default_rng(seed)
        places = rng.uniform([-90, -180], [90, 180], (16, 2)) / (1, 1, 30, 1e4)[seed]
        if seed == 1:  # The equator, with antipodes and flat triangles.
            places = np.column_stack([np.zeros(16), np.arange(-180, 180, 22.5)])
        lat, lon = np.radians(places).T
        unit = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
        sine = np.linalg.norm(np.cross(unit[:, None], unit[None]), axis=2)
        matrix = 6371.0088 * np.arctan2(sine, unit @ unit.T)
        filtration = build(places, epsilon, "geographic")
        assert len(filtration) >= 4
        assert_contract(filtration, matrix, rounding=1e-7)


def test_the_result_depends_on_neither_workers_nor_the_form_of_the_data():
    case = cases.of_points(cases.ring(np.random.default_rng(0), 70))
    expected = as_lists(build(case.data, 0.3))
    assert as_lists(build(case.data, 0.3, n_jobs=3)) == expected
    assert as_lists(build(case.matrix, 0.3, "precomputed")) == expected
    space = prepare(case.matrix, "precomputed", Budget())
    step = list(packing.plan(space, 0.3, Budget()))[12]
    cover, *arguments = pickle.loads(pickle.dumps((packing.cover, space, step, Budget())))
    assert np.array_equal(cover(*arguments).word, packing.cover(space, step, Budget()).word)


def test_an_automatic_epsilon_gives_way_to_hard_data():
    rng = np.random.default_rng(0)
    easy, hard = cases.ring(rng, 20), rng.normal(size=(90, 12))
    chosen = build(easy, "auto")
    assert_contract(chosen, naive.distance_matrix(easy))
    assert chosen.epsilon < build(hard, "auto").epsilon


@pytest.mark.parametrize("limit", [{"max_memory": "2MB"}, {"max_steps": 2e7}])
def test_a_limit_leaves_a_valid_part(limit):
    """Opposite corners of a cross-polytope are the only far pairs, so it has 2^30 cliques."""
    corners = np.vstack([np.eye(30), -np.eye(30)])
    points = np.vstack([corners, 0.9 * corners[:1]])
    with pytest.raises(subrips.LimitError, match=next(iter(limit))) as caught:
        build(points, 0.1, **limit)
    part = caught.value.partial
    assert 0.05 < part.max_radius < math.sqrt(0.5)
    assert_contract(part, naive.distance_matrix(points), rounding=1e-12)


def test_a_search_can_be_cancelled():
    class Impatient(Budget):
        def spend(self, steps):
            if self.steps > 1e6:
                self.stop.set()
            super().spend(steps)

    space = prepare(np.vstack([np.eye(30), -np.eye(30)]), "euclidean", Budget())
    with pytest.raises(Cancelled):
        packing.cover(space, list(packing.plan(space, 0.1, Budget()))[1], Impatient(max_memory=1e8))


@pytest.mark.parametrize("kind", cases.METRIC_KINDS)
@pytest.mark.sweep(quick=1)
def test_ranks_are_exact_at_zero_and_certified_ones_never_above(kind):
    loops = certified = 0
    for seed in range(6):
        case = cases.small(kind, seed)
        exact, rough = (subrips.persistence(build(case.data, e, case.metric)) for e in (0, 0.15))
        for (start, end), degree in product(cases.grade_pairs(case.matrix, seed, 12, 2), (0, 1)):
            rank = naive.exact_rank(case.matrix, degree, start, end)
            assert (
                exact[degree].rank(start, end) == exact[degree].certified_rank(start, end) == rank
            )
            assert rough[degree].certified_rank(start, end) <= rank
            loops += degree * rank > 0
            certified += degree * rough[degree].certified_rank(start, end) > 0
    assert loops >= 8
    assert certified >= 3


def test_the_two_constructions_agree_on_the_annulus():
    rng, epsilon = np.random.default_rng(0), 0.25
    angle = rng.uniform(0, 2 * np.pi, 160)
    ring = np.column_stack([np.cos(angle), np.sin(angle)]) + rng.normal(0, 0.1, (160, 2))
    points = np.vstack([ring, rng.uniform(-1.5, 1.5, (40, 2))])
    paper, greedy = (
        subrips.persistence(points, epsilon=epsilon, construction=name)
        for name in ("packing", "greedy")
    )
    assert paper[0].certified_betti(10, 0.5) == paper[1].certified_betti(10, 0.5) == 1

    # The exact map from r to s factors through the approximation's from r(1+ε) to s/(1+ε), and
    # the approximation's from r/(1+ε) to s(1+ε) factors through the exact one.
    density, low = np.arange(1, 61)[:, None], np.geomspace(0.03, 1.2, 80)
    stretch = (1 + epsilon) * (1 + 1e-9)
    for (one, other), degree in product([(paper, greedy), (greedy, paper)], (0, 1)):
        for later in (density, np.maximum(density - 3, 1)):
            proven = one[degree].certified_rank((density, low), (later, low * stretch**2 * 1.01))
            inside = other[degree].rank((density, low * stretch), (later, low * stretch * 1.01))
            assert (proven <= inside).all()
            assert np.count_nonzero(proven) >= 10
        # More sharply, the exact map from a scale's inner radius to its outer factors through it.
        scales = other.filtration[:-1]
        inner, outer = np.array([(min(s.inner, s.outer), s.outer) for s in scales]).T
        proven = one[degree].certified_rank((density, inner), (density, outer))
        assert (proven <= other[degree].betti(density, [s.radius for s in scales])).all()
        assert np.count_nonzero(proven) >= 10
