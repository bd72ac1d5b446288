"""`find` as a run: workers, bad options, and data that is tiny, large or odd."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import cases
import naive
import subrips
from clouds import told
from subrips.metric import ground, sites
from subrips.run import rows


def ring_among_outliers(n, seed=0):
    rng = np.random.default_rng(seed)
    return np.vstack([cases.ring(rng, n * 4 // 5, 0.06), rng.uniform(-1.5, 1.5, (n // 5, 2))])


def three_directions(n, columns):
    """Clusters in any metric, in order, and then a tenth of outliers."""
    rng = np.random.default_rng(0)
    points = np.repeat(10 * np.eye(3, columns), 3 * n // 10, axis=0)
    points += rng.normal(0, 0.5, points.shape)
    return np.vstack([points, rng.uniform(-10, 10, (n // 10, columns))])


RING = ring_among_outliers(500)


@pytest.fixture
def few_members(monkeypatch):
    """Cells and samples begin at a size that is quick to test."""
    monkeypatch.setattr(ground, "MAX_MEMBERS", 1000)
    monkeypatch.setattr(ground, "_COARSE_FROM", 500)
    monkeypatch.setattr(sites, "MAX_MEASURED", 400)
    monkeypatch.setattr(rows, "MAX_MEASURED", 400)


@pytest.mark.parametrize(
    "points", [RING, ring_among_outliers(5000), three_directions(2000, 12)], ids=len
)
def test_the_number_of_workers_changes_nothing(points, few_members):
    one, three = (subrips.find(points, n_jobs=jobs) for jobs in (1, 3))
    assert told(one) == told(three)
    assert (one.labels == three.labels).all()


def in_space(points):
    """Loops in the plane need no cells."""
    return np.column_stack([points, np.random.default_rng(0).normal(0, 0.01, len(points))])


@pytest.mark.parametrize("place", [np.asarray, in_space])
def test_margins_hold_for_all_the_points_of_large_data(place, few_members):
    found = subrips.find(place(ring_among_outliers(15_000)))
    assert (found.counts, found.rows, len(found.labels)) == ((1, 1), None, 15_000)
    assert found[1][0].margin > 500
    assert np.mean(found.labels[:12_000] == 0) > 0.95
    assert np.mean(found.labels[12_000:] == -1) > 0.5


def test_a_sample_replaces_cells_that_are_too_wide_for_a_loop(few_members, monkeypatch):
    monkeypatch.setattr(ground, "_LEAST_ACROSS", 1000)
    found = subrips.find(in_space(ring_among_outliers(4000)))
    assert (found.counts, len(found.rows), len(found.labels)) == ((1, 1), 1000, 4000)
    assert "The margins of the loops are those of a sample of 1,000 points" in str(found)
    assert np.isin(found[1][0].points, found.rows).all()


@pytest.mark.parametrize("radius", [0, 1e-3])
def test_a_radius_that_joins_nothing_shows_nothing(radius, few_members):
    found = subrips.find(in_space(ring_among_outliers(3000)), radius=radius)
    assert (found.counts, len(found.labels), found[0][0].radius) == ((1, 0), 3000, radius)


@pytest.mark.parametrize(
    "metric",
    ["euclidean", "cityblock", "cosine", "correlation", lambda p, q: np.abs(p - q).max()],
    ids=lambda metric: metric if isinstance(metric, str) else "function",
)
@pytest.mark.sweep(quick=3)
def test_only_a_metric_with_no_kernel_takes_a_sample_and_every_row_is_labelled(metric, few_members):
    n = 600 if callable(metric) else 3000
    found = subrips.find(three_directions(n, 12), metric=metric)
    assert found.counts == (3, 0)
    is_sampled = metric not in ("euclidean", "cityblock")
    assert (found.rows is not None) == ("sample of 400 points" in str(found)) == is_sampled
    clusters, outliers = np.split(found.labels, [9 * n // 10])
    usual = np.median(clusters.reshape(3, -1), axis=1, keepdims=True)
    assert sorted(usual.ravel()) == [0, 1, 2]
    assert np.mean(clusters.reshape(3, -1) == usual) > 0.9
    assert np.mean(outliers == -1) > 0.8


def test_the_margins_of_a_sample_are_those_of_its_rows(few_members):
    points = three_directions(3000, 12)
    found = subrips.find(points, metric="cosine")
    alone = subrips.find(points[found.rows], metric="cosine")
    assert [entry[:3] for entry in told(found)] == [entry[:3] for entry in told(alone)]
    assert (found.labels[found.rows] == alone.labels).all()


@pytest.mark.parametrize("radius", [None, 0, 0.3, 1e200])
@pytest.mark.parametrize(
    "points",
    [[[1.0, 2.0]], [[0.0], [1.0]], np.eye(3), np.eye(2, 24), np.ones((50, 2)), np.eye(40)],
    ids=["one", "two", "three", "two in 24 columns", "all equal", "all equally far"],
)
def test_the_least_data_is_one_cluster(points, radius):
    found = subrips.find(points, radius=radius, max_degree=2)
    assert found.counts == (1, 0, 0)
    assert len(found.labels) == len(points)
    matrix = naive.distance_matrix(np.asarray(points))
    assert found[0][0].high <= max(map(len, naive.rips_facets(matrix, found[0][0].radius)))
    assert "diffusion" not in str(found)


def test_many_copies_of_one_point_are_one_member():
    found = subrips.find(np.ones((100_000, 3)))
    assert (found.counts, found.rows, found[0][0].high) == ((1, 0), None, 100_000)


def test_pairs_that_never_join():
    matrix = cdist(RING[:400], RING[:400])
    matrix[matrix > 1.2] = np.inf
    assert subrips.find(matrix, metric="precomputed").counts == (1, 1)
    apart = np.where(np.eye(30), 0, np.inf)
    assert subrips.find(apart, metric="precomputed")[0][0].high == 1


def test_no_triangle_inequality_is_needed():
    assert subrips.find(cdist(RING, RING) ** 3, metric="precomputed").counts == (1, 1)


@pytest.mark.parametrize(
    ("metric", "width"), [("sqeuclidean", 2), ("cosine", 3), ("correlation", 4)]
)
def test_the_square_of_a_metric_shows_no_loops_in_noise(metric, width):
    rng = np.random.default_rng(0)
    assert subrips.find(rng.uniform(size=(500, width)), metric=metric).counts == (1, 0)
    ring = np.pad(RING[:400], ((0, 0), (0, width - 2))) + [0, 0, 3, -3][:width]
    assert subrips.find(ring, metric=metric).counts == (1, 1)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("radius", value) for value in (-1, np.nan, np.inf, "0.3", True)),
        *(("max_degree", value) for value in (-1, 1.5, 99, None)),
        *(("alpha", value) for value in (0, 1, -0.1, np.nan, "0.05", None)),
        *(("n_clusters", value) for value in (0, 2.5, "2", 501)),
        *(("weights", value) for value in ([1], [0.5] * 500, [-1] * 500, "w", [1e12] * 500)),
        *(("period", value) for value in (0, -1, np.inf, [1], [1, "a"], "2pi")),
        ("missing", "drop"),
        ("serial", "yes"),
        ("n_jobs", 0),
        ("max_memory", "lots"),
        ("progress", "yes"),
        ("metric", "nearness"),
    ],
)
def test_a_bad_option_is_named(name, value):
    with pytest.raises(subrips.InputError, match=name):
        subrips.find(RING, **{name: value})


def test_a_bad_metric_or_row_is_named_in_large_data_too(few_members):
    points = three_directions(1000, 5)
    with pytest.raises(subrips.InputError, match="Cannot use metric='nearness'"):
        subrips.find(points, metric="nearness")
    points[777] = 1
    with pytest.raises(subrips.InputError, match="Row 777 is constant"):
        subrips.find(points, metric="correlation")
