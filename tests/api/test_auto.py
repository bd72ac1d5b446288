"""`metric="auto"` sees what noise in many columns hides, says where, and is silent on noise."""

import numpy as np
import pytest
from sklearn.datasets import load_digits
from sklearn.metrics import adjusted_rand_score

import subrips
from clouds import agreement, blobs, lifted, on_circle, ring, told

TRUTH = np.arange(600) // 200


def hidden_blobs(seed, width=60):
    return blobs(np.random.default_rng(seed), 5 * np.eye(3, width), 200)


def test_a_few_hundred_digits_do_not_run_together():
    points, truth = load_digits(return_X_y=True)
    found = subrips.find(points[:300], metric="auto", max_degree=0)
    assert adjusted_rand_score(truth[:300], found.labels) > 0.55
    assert all(cluster.p_value <= 0.01 for cluster in found[0])


@pytest.mark.parametrize("rings", [0, 2])
def test_a_closed_surface_in_many_columns_is_not_cut_along_axes(rings):
    rng = np.random.default_rng(0)
    points = np.hstack([ring(rng, 1500), ring(rng, 1500)]) if rings else rng.normal(size=(1500, 3))
    points = np.pad(points / np.linalg.norm(points, axis=1, keepdims=True), ((0, 0), (0, 6)))
    found = subrips.find(points + rng.normal(0, 0.02, points.shape), metric="auto")
    assert found.counts == (1, rings)


def test_a_ring_under_noise_in_many_columns_needs_no_other_view():
    rng = np.random.default_rng(0)
    points = np.pad(ring(rng, 800), ((0, 0), (0, 48))) + rng.normal(0, 0.11, (800, 50))
    assert subrips.find(points).counts == (1, 1)


@pytest.mark.parametrize("width", [20, 60])
def test_clusters_are_found_along_their_axes(width, tmp_path):
    found = subrips.find(hidden_blobs(0, width), metric="auto")
    assert (found.counts, found.metric) == ((3, 0), "auto")
    assert adjusted_rand_score(TRUTH, found.labels) > 0.9
    assert all(own.margin > 0 and own.p_value < 0.01 for own in found[0])
    assert f"View: clusters in {found[0][0].view}. The margins hold there" in str(found)
    found.save(tmp_path / "found")
    predicted = subrips.load(tmp_path / "found").predict(hidden_blobs(1, width))
    assert np.mean(predicted == np.median(found.labels.reshape(3, -1), axis=1)[TRUTH]) > 0.9


def test_the_default_points_to_it_only_for_many_columns():
    assert 'metric="auto"' in str(subrips.find(hidden_blobs(0, 20), max_degree=0))
    assert "auto" not in str(subrips.find(hidden_blobs(0, 3), max_degree=0))


def test_columns_in_other_units_hide_nothing():
    points = hidden_blobs(0, 8) * [1, 1, 1, 1e3, 1e4, 1, 1e-3, 1]
    assert adjusted_rand_score(TRUTH, subrips.find(points, metric="auto").labels) > 0.9


def test_a_loop_is_found_under_noise_in_many_columns():
    rng = np.random.default_rng(0)
    truth = rng.uniform(0, 2 * np.pi, 600)
    found = subrips.find(lifted(on_circle(truth, rng, 0.15), rng, 100, 0.15), metric="auto")
    assert found.counts == (1, 1)
    assert found[1][0].view in str(found)
    assert agreement(found.angles(), truth) > 0.93


def test_few_columns_are_their_own_view():
    points = ring(np.random.default_rng(0), 300)
    found = subrips.find(points, metric="auto")
    assert told(found) == told(subrips.find(points))
    assert "in the columns." in str(found)


@pytest.mark.parametrize("count", [1, 2, 5])
def test_n_clusters_is_heeded(count):
    assert subrips.find(hidden_blobs(0, 20), metric="auto", n_clusters=count).counts[0] == count


NOISE = {
    "Gaussian": lambda rng: rng.normal(size=(400, 30)),
    "wide": lambda rng: rng.normal(size=(80, 500)),
    "correlated": lambda rng: rng.normal(size=(400, 10)) @ rng.normal(size=(10, 10)) ** 3,
    "counts": lambda rng: rng.poisson(1.0, (400, 12)),
    "heavy tails": lambda rng: rng.standard_t(3, (400, 8)),
    "box": lambda rng: rng.uniform(size=(400, 6)),
}


@pytest.mark.parametrize("name", NOISE)
def test_noise_stays_noise(name):
    assert subrips.find(NOISE[name](np.random.default_rng(0)), metric="auto").counts == (1, 0)


def test_persistence_says_who_takes_it():
    with pytest.raises(subrips.InputError, match="Only find and verify"):
        subrips.persistence(np.eye(3), metric="auto")
