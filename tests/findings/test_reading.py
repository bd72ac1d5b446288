"""The answer that a user reads, on data whose answer is known."""

import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score

import naive
import subrips
from clouds import blobs, lifted, on_circle, polygon, ring

WAYS = {
    "find": subrips.find,
    "persistence": lambda points: subrips.persistence(points, epsilon=0.2).findings(),
}


def lumpy_angles(rng, n, end, waves):
    angle = rng.uniform(0, end, 4 * n)
    return angle[rng.uniform(0, 1.6, 4 * n) < 1 + 0.6 * np.sin(waves * angle)][:n]


def repeated(rng):
    return rng.uniform(size=(150, 2))[rng.integers(150, size=600)]


NOISE = {
    "square": lambda rng: rng.uniform(size=(1000, 2)),
    "line": lambda rng: rng.uniform(size=(500, 1)),
    "segment": lambda rng: rng.uniform(size=(600, 1)) + rng.normal(0, 0.01, (600, 2)),
    "Gaussian in 10 dimensions": lambda rng: rng.normal(size=(400, 10)),
    "skewed": lambda rng: rng.exponential(size=(600, 2)),
    "rounded": lambda rng: np.round(rng.normal(0, 3, (800, 2))),
    "repeated": repeated,
}


@pytest.mark.parametrize("name", NOISE)
def test_noise_is_one_cluster_with_few_outliers(name):
    found = subrips.find(NOISE[name](np.random.default_rng(0)))
    assert found.counts == (1, 0)
    assert np.mean(found.labels == -1) < 0.1


@pytest.mark.parametrize("way", WAYS)
def test_rings_of_two_sizes_among_outliers(way):
    rng = np.random.default_rng(0)
    strays = rng.uniform([-1.5, -1.5], [3, 1.5], (200, 2))
    found = WAYS[way](np.vstack([ring(rng, 500), ring(rng, 300, 0.5, (2.2, 0)), strays]))
    assert found.counts == (2, 2)
    assert adjusted_rand_score(np.repeat([0, 1], [500, 300]), found.labels[:800]) > 0.97
    from_rings = np.minimum(
        abs(np.hypot(*strays.T) - 1), abs(np.hypot(*(strays - (2.2, 0)).T) - 0.5)
    )
    assert np.mean(found.labels[800:][from_rings > 0.35] == -1) > 0.9
    homes = [set(found.labels[loop.points].tolist()) for loop in found[1]]
    assert sorted(homes, key=min) == [{0}, {1}]
    for label, cluster in enumerate(found[0]):
        assert np.array_equal(cluster.points, np.flatnonzero(found.labels == label))


def test_a_ring_with_denser_stretches_is_one_cluster():
    rng = np.random.default_rng(0)
    lumpy = on_circle(lumpy_angles(rng, 1200, 2 * np.pi, 3), rng)
    assert subrips.find(lumpy).counts == (1, 1)
    assert subrips.find(np.vstack([lumpy, ring(rng, 1000, centre=(4, 0))])).counts == (2, 2)


def test_a_spiral_is_one_cluster_and_its_arms_close_no_loop():
    rng = np.random.default_rng(1)
    angle = 2 + rng.uniform(0, 4 * np.pi, 1500)
    points = angle[:, None] * on_circle(angle, rng, 0) + rng.normal(0, 0.25, (1500, 2))
    assert subrips.find(points).counts == (1, 0)


@pytest.mark.parametrize("dimension", [2, 30])
def test_clusters_of_unequal_size_and_density(dimension):
    rng, sizes = np.random.default_rng(0), [400, 150, 60]
    centres = np.pad(polygon(3, 12), ((0, 0), (0, dimension - 2)))
    widths = np.repeat([1, 1.4, 0.8], sizes)[:, None]
    points = np.repeat(centres, sizes, axis=0) + widths * rng.normal(size=(610, dimension))
    found = subrips.find(points)
    assert found.counts == (3, 0)
    assert adjusted_rand_score(np.repeat(range(3), sizes), found.labels) > 0.97


def test_a_circle_of_clusters_tells_its_loop_as_another_story():
    points = blobs(np.random.default_rng(0), polygon(7, 12), 80)
    found = subrips.find(points)
    assert found.counts == (7, 0)
    (story,) = [story for story in found.answer.stories if story.degree == 1]
    assert story.count == 1
    assert f"radius={story.radius:g}" in str(found)
    assert subrips.find(points, radius=story.radius).counts == (1, 1)


def test_a_sphere_has_its_void():
    points = np.random.default_rng(0).normal(size=(400, 3))
    found = subrips.find(points / np.linalg.norm(points, axis=1, keepdims=True), max_degree=2)
    assert found.counts == (1, 0, 1)


def test_the_answer_does_not_depend_on_units():
    points = ring(np.random.default_rng(0), 300)
    for factor in (1e-9, 1e12):
        found = subrips.find(points * factor)
        assert found.counts == (1, 1)
        assert 0.3 < found[1][0].radius / factor < 0.9


def test_a_thin_place_at_a_fine_radius_does_not_hide_a_ring_with_a_filled_hole():
    rng, turn = np.random.default_rng(1000), np.arange(50)
    points = on_circle(rng.uniform(0, 2 * np.pi, 400), rng, 0.08)
    filling = 0.85 * np.sqrt((turn + 0.5) / 50) * np.exp(2.39996j * turn)
    assert subrips.find(np.vstack([points, filling.view(float).reshape(-1, 2)])).counts == (1, 1)


@pytest.mark.parametrize("seed", range(4))
def test_a_reported_loop_is_a_closed_walk_that_bounds_nothing(seed):
    rng = np.random.default_rng(seed)
    points = lifted(polygon(60, 1) + rng.normal(0, 0.03, (60, 2)), rng, 2 + seed % 2)
    (loop,), matrix = subrips.find(points)[1], naive.distance_matrix(points)
    walk = loop.points.tolist()
    assert (matrix[walk, np.roll(walk, 1)] <= 2 * loop.radius).all()
    assert not naive.walk_bounds(matrix, walk, loop.radius)


@pytest.mark.parametrize("width", [2, 3])
def test_a_tiny_ring_beside_a_huge_one_has_its_own_radius(width):
    rng = np.random.default_rng(0)
    huge, tiny = (lifted(ring(rng, 300), rng, width) for _ in range(2))
    found = subrips.find(np.vstack([huge, tiny / 1000 + 1.5]))
    assert found.counts == (2, 2)
    small, large = sorted(found[1], key=lambda loop: loop.radius)
    assert small.radius < 0.001 < 0.1 < large.radius
    assert large.points.max() < 300 <= small.points.min()
    assert min(small.margin, large.margin) > 10


def test_one_ring_inside_another_is_counted_once():
    rng = np.random.default_rng(0)
    assert subrips.find(np.vstack([ring(rng, 600), ring(rng, 300, 0.4)])).counts == (2, 2)


def test_a_tight_cluster_beside_a_diffuse_one():
    rng = np.random.default_rng(0)
    found = subrips.find(np.vstack([blobs(rng, [[0, 0]], 300), blobs(rng, [[500, 0]], 300) / 100]))
    assert found.counts == (2, 0)
    assert adjusted_rand_score(np.arange(600) // 300, found.labels) > 0.95


def test_rows_of_zeros_make_no_outliers_of_a_blob():
    points = np.vstack([blobs(np.random.default_rng(0), [[5, 5, 5]], 150), np.zeros((25, 3))])
    labels = subrips.find(points).labels
    assert np.mean(labels[:150] == labels[0]) > 0.95
    assert labels[0] >= 0


def test_a_sparse_stretch_of_a_ring_is_no_outliers():
    rng = np.random.default_rng(0)
    found = subrips.find(on_circle(rng.vonmises(0, 1.3, 1000), rng))
    assert found.counts == (1, 1)
    assert np.mean(found.labels < 0) < 0.02
