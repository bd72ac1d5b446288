"""`find` as a run: workers, limits, Ctrl-C, progress, and data that is tiny, large or odd."""

import _thread

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import cases
import naive
import subrips
from subrips.metric import ground
from subrips.run import given, search


def ring_among_outliers(n, seed=0):
    rng = np.random.default_rng(seed)
    return np.vstack([cases.ring(rng, n * 4 // 5, 0.06), rng.uniform(-1.5, 1.5, (n // 5, 2))])


def three_directions(n, columns):
    """Clusters in any metric, in order, and then a tenth of outliers."""
    rng = np.random.default_rng(0)
    points = np.repeat(10 * np.eye(3, columns), 3 * n // 10, axis=0)
    points += rng.normal(0, 0.5, points.shape)
    return np.vstack([points, rng.uniform(-10, 10, (n // 10, columns))])


def told(found):
    degrees = [found[degree] for degree in range(len(found.counts))]
    return [(f.radius, f.high, f.low, list(f.points)) for own in degrees for f in own]


RING = ring_among_outliers(500)


@pytest.fixture
def few_members(monkeypatch):
    """Cells and samples begin at a size that is quick to test."""
    monkeypatch.setattr(ground, "MAX_MEMBERS", 1000)
    monkeypatch.setattr(ground, "_COARSE_FROM", 500)
    monkeypatch.setattr(ground, "MAX_MEASURED", 400)
    monkeypatch.setattr(given, "MAX_MEASURED", 400)


@pytest.mark.parametrize(
    "points", [RING, ring_among_outliers(5000), three_directions(2000, 12)], ids=len
)
def test_the_number_of_workers_changes_nothing(points, few_members):
    one, three = (subrips.find(points, n_jobs=jobs) for jobs in (1, 3))
    assert told(one) == told(three)
    assert (one.labels == three.labels).all()


def test_cells_prove_margins_for_all_the_points(few_members):
    points = ring_among_outliers(30_000)
    found = subrips.find(points)
    assert (found.counts, found.rows, len(found.labels)) == ((1, 1), None, 30_000)
    assert found[1][0].margin > 1000
    assert np.mean(found.labels[:24_000] == 0) > 0.95
    assert np.mean(found.labels[24_000:] == -1) > 0.5


def test_a_sample_replaces_the_cells_only_if_it_shows_what_they_do_not(few_members, monkeypatch):
    assert subrips.find(np.random.default_rng(0).uniform(size=(3000, 2))).rows is None
    monkeypatch.setattr(ground, "_LEAST_ACROSS", 1000)  # As if they were too wide for the ring.
    found = subrips.find(ring_among_outliers(20_000))
    assert (found.counts, len(found.rows), len(found.labels)) == ((1, 1), 1000, 20_000)


@pytest.mark.parametrize("radius", [0, 1e-3])
def test_a_radius_too_small_for_cells_is_read_on_a_sample(radius, few_members):
    found = subrips.find(ring_among_outliers(5000), radius=radius)
    assert (len(found.rows), len(found.labels), found[0][0].radius) == (1000, 5000, radius)


@pytest.mark.parametrize(
    "metric",
    ["euclidean", "cityblock", "cosine", "correlation", lambda p, q: np.abs(p - q).max()],
    ids=lambda metric: metric if isinstance(metric, str) else "function",
)
def test_a_sample_is_named_and_every_row_is_labelled(metric, few_members):
    n = 600 if callable(metric) else 3000
    found = subrips.find(three_directions(n, 12), metric=metric)
    assert found.counts == (3, 0)
    assert 400 <= len(found.rows) < n
    assert f"sample of {len(found.rows):,}" in str(found)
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


def test_a_memory_limit_leaves_the_radii_so_far():
    points = np.random.default_rng(0).normal(size=(1500, 4))
    with pytest.raises(subrips.LimitError, match=r"Reached radius .*max_memory") as caught:
        subrips.find(points, max_memory="4MB")
    assert "PARTIAL" in str(caught.value.partial)
    assert len(caught.value.partial.labels) == 1500


@pytest.mark.parametrize("metric", ["euclidean", "cosine"])
def test_with_no_room_at_all_there_is_no_partial_result(metric):
    with pytest.raises(subrips.LimitError, match="Nothing was finished") as caught:
        subrips.find(ring_among_outliers(6000), metric=metric, max_memory=1000)
    assert caught.value.partial is None


@pytest.mark.parametrize("radius", [None, 0.5])
def test_ctrl_c_leaves_the_radii_so_far(radius, monkeypatch):
    done, certify = [], search.certify

    def interrupting(*arguments):
        if len(done) == 6:
            _thread.interrupt_main()
        done.append(arguments[1])
        return certify(*arguments)

    monkeypatch.setattr(search, "certify", interrupting)
    with pytest.raises(KeyboardInterrupt) as caught:
        subrips.find(RING, radius=radius, n_jobs=1)
    if radius:  # Nothing is known of it yet.
        assert caught.value.partial is None
    else:
        assert "PARTIAL" in str(caught.value.partial)
        assert caught.value.partial[0][0].radius in done


@pytest.mark.parametrize("progress", [True, False, "auto"])
def test_progress_shows_only_when_asked_for_or_on_a_terminal(progress, capsys):
    subrips.find(RING, progress=progress)
    out, err = capsys.readouterr()
    assert not out
    assert ("radius" in err and "labelling" in err) == (progress is True)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("radius", value) for value in (-1, np.nan, np.inf, "0.3", True)),
        *(("max_degree", value) for value in (-1, 1.5, 99, None)),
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
