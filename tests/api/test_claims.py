"""The words and the rows of an answer claim no more than the proof gives."""

import json

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import subrips
from clouds import blobs, lifted, on_circle, ring
from subrips.cli import main
from subrips.findings.certify import bracket


@pytest.mark.parametrize("radius", [None, 0.65])
@pytest.mark.parametrize("width", [2, 3])
@pytest.mark.parametrize("seed", [6, 0, 1, 2])
@pytest.mark.sweep(quick=4)
def test_a_loops_points_go_round_a_hole_that_holds_a_blob(seed, width, radius):
    rng = np.random.default_rng(seed)
    points = np.vstack(
        [on_circle(rng.uniform(0, 2 * np.pi, 1000), rng, 0.2), rng.normal(0, 0.15, (100, 2))]
    )
    points = lifted(points, rng, width)
    (loop,) = subrips.find(points, radius=radius)[1]
    walk = points[[*loop.points, loop.points[0]]]
    assert np.linalg.norm(np.diff(walk, axis=0), axis=1).max() <= 2 * loop.radius
    assert abs(np.diff(np.unwrap(np.arctan2(*walk.T[:2]))).sum()) == pytest.approx(2 * np.pi)
    assert np.median(np.hypot(*walk.T[:2])) > 0.7


def test_a_lone_cluster_is_promised_nothing():
    found = subrips.find(np.arange(200.0)[:, None])
    assert found.counts == (1, 0)
    assert "added or removed" not in str(found)


def test_the_margin_of_a_cluster_is_about_dissolving_and_joining():
    found = subrips.find(blobs(np.random.default_rng(0), [[0, 0], [20, 0]], 100))
    assert found.counts == (2, 0)
    for own in found[0]:
        assert own.margin < 100
        assert f"no {own.margin} added or removed points can dissolve it or join it" in str(found)


def test_a_clusters_outliers_add_nothing_to_its_margin():
    rng = np.random.default_rng(0)
    points = np.vstack([ring(rng, 200), rng.uniform(-1.5, 1.5, (50, 2)), ring(rng, 200) + 50])
    found, checked = (
        subrips.find(points),
        subrips.verify(points, np.repeat([0, -1, 1], [200, 50, 200])),
    )
    assert found.counts[0] == len(checked.clusters) == 2
    assert (found.labels < 0).sum() > 5
    assert all(
        100 < own.margin < len(own.points) for own in [*found[0], *checked.clusters.values()]
    )


@pytest.mark.parametrize("metric", ["seuclidean", "mahalanobis", "cityblock"])
def test_a_metric_that_depends_on_all_the_rows_has_a_caveat(metric):
    found = subrips.find(ring(np.random.default_rng(0), 200), metric=metric)
    assert found.counts == (1, 1)
    assert ("not for changes to the raw data" in str(found)) == (metric != "cityblock")


@pytest.mark.parametrize("form", ["points", "matrix"])
def test_radii_that_were_left_unread_are_named(form, monkeypatch, tmp_path, capsys):
    rng, homology = np.random.default_rng(0), bracket._homology
    points = lifted(ring(rng, 200), rng)
    data, metric = (
        (points, "euclidean") if form == "points" else (cdist(points, points), "precomputed")
    )
    monkeypatch.setattr(bracket, "_homology", lambda *own: homology(*own[:2], 1, own[3]))
    found = subrips.find(data, metric=metric)
    assert found.counts == (1, 0)
    assert "The search for loops ran out of steps at some radii from 0." in str(found)
    assert "too faint" not in str(found)
    np.save(tmp_path / "ring.npy", data)
    main(["find", str(tmp_path / "ring.npy"), "--metric", metric, "--json"])
    (unread,) = json.loads(capsys.readouterr().out)["unread"]
    assert unread["degree"] == 1
    assert 0.1 < unread["radius"] < unread["to"] < 1
