"""The contract: each scale lies between two Rips complexes, and those are close together."""

import math
from itertools import pairwise, product

import numpy as np
import pytest
from scipy.spatial.distance import cdist, pdist

import cases
import naive
import subrips
from subrips.filtration import greedy
from subrips.filtration.contract import Facets, Step
from subrips.filtration.greedy import lattice, sparse, tiles
from subrips.kernel.budget import Budget
from subrips.metric.distances import Limits
from subrips.metric.prepare import prepare

ROUNDING = 1 + 1e-12


def check_contract(filtration, matrix):
    epsilon = filtration.epsilon
    assert filtration[0].radius == 0
    assert filtration[-1].inner == math.inf
    assert len(filtration[-1].parents) == 0
    for scale, above in zip(filtration, [*filtration[1:], None]):
        facets = naive.as_sets(scale.facets)
        holding = [{f for f in facets if point in f} for point in range(len(matrix))]
        for clique in naive.rips_facets(matrix, scale.inner):
            assert any(clique <= facet for facet in holding[min(clique)])
        for facet in facets:
            assert naive.diameter(matrix, facet) <= 2 * scale.outer * ROUNDING
            assert not any(facet < other for other in holding[min(facet)])
        assert len(set(facets)) == len(facets)
        assert scale.outer <= (1 + epsilon) * scale.radius * ROUNDING
        if above is not None:
            assert scale.radius < above.radius <= (1 + epsilon) * scale.inner * ROUNDING
            later = naive.as_sets(above.facets)
            assert len(scale.parents) == len(facets)
            assert all(facet <= later[up] for facet, up in zip(facets, scale.parents))


@pytest.mark.parametrize("epsilon", [0, 0.03, 0.25, 0.5, 1, 7])
@pytest.mark.parametrize("kind", cases.KINDS)
@pytest.mark.sweep(quick=6)
def test_the_contract_on_small_inputs(kind, epsilon):
    for seed in range(6):
        data, metric, matrix = cases.small(kind, seed)
        if epsilon == 0 and metric == "euclidean":  # `inner` is one float below a distance.
            matrix = cdist(data, data)
        check_contract(subrips.approximate(data, metric=metric, epsilon=epsilon), matrix)


def clumps(seed, dimension=2):
    """Enough points for several words to a set and many to a cell, but with few cliques."""
    rng = np.random.default_rng(seed)
    centres = rng.uniform(size=(30, dimension))
    return centres[rng.integers(30, size=170)] + rng.normal(0, 0.004, (170, dimension))


@pytest.mark.parametrize("metric", ["euclidean", "cityblock", "chebyshev", "sqeuclidean"])
@pytest.mark.parametrize("epsilon", [0.25, 0.6])
@pytest.mark.sweep(quick=1)
def test_the_contract_where_cells_hold_many_points(metric, epsilon):
    points = clumps(1)
    filtration = subrips.approximate(points, metric=metric, epsilon=epsilon)
    check_contract(filtration, cdist(points, points, metric))


def test_the_contract_where_close_points_differ_in_their_far_distances():
    rng = np.random.default_rng(2)
    points = clumps(2)[:70]
    noise = np.triu(np.where(rng.uniform(size=(70, 70)) < 0.01, 3.0, 1.0), 1)
    matrix = cdist(points, points) * (noise + noise.T)
    check_contract(subrips.approximate(matrix, metric="precomputed", epsilon=0.3), matrix)


@pytest.mark.parametrize(("dimension", "epsilon"), [(2, 0.25), (2, 0.4), (3, 0.4), (6, 0.5)])
@pytest.mark.sweep(quick=1)
def test_random_cliques_of_a_large_cloud_are_covered(dimension, epsilon):
    rng = np.random.default_rng(dimension)
    points = rng.normal(size=(1200 if dimension == 2 else 500, dimension))
    matrix = cdist(points, points)
    for scale in subrips.approximate(points, epsilon=epsilon)[:-1]:
        holds = np.zeros((len(scale.facets), len(points)), bool)
        for row, facet in zip(holds, scale.facets):
            row[facet] = True
        for row in holds[rng.integers(len(holds), size=8)]:
            assert matrix[np.ix_(row, row)].max() <= 2 * scale.outer * ROUNDING
        for first in rng.integers(len(points), size=25):
            # Far points first: a wide clique is the hardest to cover.
            clique, near = [first], np.flatnonzero(matrix[first] <= 2 * scale.inner)
            while len(near := near[near != clique[-1]]) and len(clique) < 30:
                far = matrix[clique[-1], near] * rng.uniform(0.8, 1, len(near))
                clique.append(near[far.argmax()])
                near = near[matrix[clique[-1], near] <= 2 * scale.inner]
            assert holds[:, clique].all(axis=1).any()


def test_the_first_scale_has_one_facet_for_each_distinct_point():
    first = subrips.approximate([[0, 0], [1, 0], [0, 0], [2, 2], [1, 0]], epsilon=0.25)[0]
    assert sorted(facet.tolist() for facet in first.facets) == [[0, 2], [1, 4], [3]]


def test_a_gap_between_distances_costs_no_scales():
    near, far = ([[0.0], [1.0], [gap], [gap + 1]] for gap in (1e3, 1e12))
    assert len(subrips.approximate(far, epsilon=0.1)) == len(subrips.approximate(near, epsilon=0.1))


def test_from_one_half_on_a_scale_adds_at_most_a_facet_a_point_in_any_dimension():
    points = np.random.default_rng(0).normal(size=(150, 40))
    filtration = subrips.approximate(points, epsilon=0.5)
    for below, scale in pairwise(filtration):
        assert len(set(naive.as_sets(scale.facets)) - set(naive.as_sets(below.facets))) <= 150


@pytest.fixture
def balls_at_random(monkeypatch):
    """Cover most leaves by balls, however few points they have. Lists the numbers of balls."""
    rng, used, cover_by_balls = np.random.default_rng(0), [], lattice.cover_by_balls

    def counting(*arguments):
        balls = cover_by_balls(*arguments)
        used.append(0 if balls is None else len(balls.start) - 1)
        return balls

    def at_random(leaves, shape):
        n_balls = (np.ptp(leaves.boxes, axis=1) / shape.spacing).prod(axis=1)
        return (rng.uniform(size=len(n_balls)) < 0.7) & (n_balls < 3000)

    monkeypatch.setattr(lattice, "crowded_leaves", at_random)
    monkeypatch.setattr(lattice, "cover_by_balls", counting)
    return used


@pytest.mark.parametrize("metric", ["euclidean", "cityblock", "chebyshev"])
@pytest.mark.parametrize(("dimension", "epsilon"), [(1, 0.3), (2, 0.25), (2, 0.45), (3, 0.45)])
@pytest.mark.sweep(quick=2)
def test_the_contract_with_balls_on_a_lattice(balls_at_random, metric, dimension, epsilon):
    points = clumps(3, dimension)
    filtration = subrips.approximate(points, metric=metric, epsilon=epsilon, n_jobs=1)
    check_contract(filtration, cdist(points, points, metric))
    assert sum(balls_at_random) > 200


@pytest.mark.parametrize("offset", [1e7, 1e13])
def test_balls_among_coordinates_that_are_large_for_their_distances(balls_at_random, offset):
    points = clumps(4)[:90] + offset
    check_contract(subrips.approximate(points, epsilon=0.3, n_jobs=1), cdist(points, points))
    assert any(balls_at_random) == (offset < 1e9)


@pytest.mark.parametrize("kind", ["euclidean", "ties", "repeats"])
@pytest.mark.sweep(quick=1)
def test_certificates_with_balls_are_bounds_on_the_exact_ranks(balls_at_random, kind):
    proven = 0
    for seed in range(1, 9):
        data, _, matrix = cases.small(kind, seed)
        result = subrips.persistence(data, epsilon=0.2, n_jobs=1)
        check_contract(result.filtration, matrix)
        radii = cases.radii_between(matrix)
        pairs = [((1, radius), (1, radius)) for radius in radii]
        for (start, end), degree in product([*cases.grade_pairs(matrix, seed, 12), *pairs], (0, 1)):
            certified = result[degree].certified_rank(start, end)
            if certified:
                assert certified <= naive.exact_rank(matrix, degree, start, end)
            proven += degree * certified
    assert proven > 3
    assert sum(balls_at_random) > 200


# The sets of diameter 1 that need the largest balls.
WIDEST = {
    ("euclidean", 2): [[0, 0], [1, 0], [0.5, 0.75**0.5]],
    ("euclidean", 3): np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]]) / 8**0.5,
    ("cityblock", 2): [[0.5, 0], [-0.5, 0], [0, 0.5], [0, -0.5]],
    ("cityblock", 3): np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]]) / 4,
    **{("chebyshev", d): list(product((0, 1), repeat=d)) for d in (1, 2, 3)},
}


@pytest.mark.parametrize(("metric", "dimension"), WIDEST)
@pytest.mark.sweep(quick=2)
def test_a_ball_holds_the_widest_sets_wherever_they_lie(metric, dimension):
    rng, shape = np.random.default_rng(0), np.array(WIDEST[metric, dimension], float)
    assert cdist(shape, shape, metric).max() == pytest.approx(1)
    points = (rng.uniform(0, 4, (1500, 1, dimension)) + shape).reshape(-1, dimension)
    space = prepare(points, metric, Budget())
    limits = Limits(space.raw(1.0), space.raw(1.7))
    everywhere = np.ones(len(space.leaves.boxes), bool)
    grid = lattice.lattice_for(space.geometry, limits)
    balls = Facets(lattice.cover_by_balls(space.leaves, grid, everywhere, Budget()), space.rows)
    is_held = np.zeros(1500, bool)
    for ball in balls:
        is_held |= np.bincount(ball // len(shape), minlength=1500) == len(shape)
    assert is_held.all()
    assert max(pdist(points[ball], metric).max(initial=0) for ball in balls[::40]) <= 1.7


@pytest.mark.parametrize("metric", ["euclidean", "cityblock", "chebyshev"])
@pytest.mark.sweep(quick=1)
def test_the_contract_with_tiles(metric, monkeypatch):
    for name, value in {"_SMALLEST": 12, "_NARROW": 1, "_OVERLAP": 0.3}.items():
        monkeypatch.setattr(tiles, name, value)
    points = np.round(clumps(5, 4), 2)  # With ties at the cuts.
    space = prepare(points, metric, Budget())
    limits = Limits(space.raw(0.1), space.raw(0.15))
    assert len(list(tiles.tiles(space.geometry, np.arange(170), limits))) > 4
    filtration = subrips.approximate(points, metric=metric, epsilon=0.3)
    check_contract(filtration, cdist(points, points, metric))


def test_the_facets_of_a_coarse_scale_do_not_multiply_with_the_points():
    counts = []
    for n in (2000, 16_000):
        space = prepare(np.random.default_rng(0).uniform(size=(n, 2)), "euclidean", Budget())
        step = Step(0, 0, 0, (space.raw(0.2), space.raw(0.28)))
        counts.append(len(greedy.cover(space, step, Budget()).start))
    assert counts[1] < 1.1 * counts[0]


@pytest.mark.parametrize(
    ("metric", "dimension", "epsilon"),
    [("euclidean", 1, 0.3), ("euclidean", 2, 0.25), ("cityblock", 3, 0.6), ("chebyshev", 2, 0.4)],
)
@pytest.mark.sweep(quick=1)
def test_the_scales_of_sparse_data_are_exact_and_few(metric, dimension, epsilon, monkeypatch):
    points = clumps(6, dimension)[np.arange(200) % 130]  # With repeats.
    matrix = cdist(points, points, metric)
    monkeypatch.setattr(sparse, "_FEWEST_POINTS", 0)
    filtration = subrips.approximate(points, metric=metric, epsilon=epsilon)
    check_contract(filtration, matrix)
    below = sparse.sparse_below(prepare(points, metric, Budget()), Budget())
    assert (matrix[:130, :130] < below).sum(axis=1).max() <= 12
    exact = [scale for scale in filtration if 2 * (1 + epsilon) * scale.radius < below]
    assert len(exact) > 3
    assert all(a.radius * (1 + epsilon) ** 2 <= b.radius * ROUNDING for a, b in pairwise(exact))
    for scale in exact:
        assert set(naive.as_sets(scale.facets)) == set(naive.rips_facets(matrix, scale.inner))
