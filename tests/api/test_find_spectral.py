"""The spectral metrics through every way in."""

import json

import numpy as np
import pytest
from scipy import sparse

import subrips
from subrips.cli import main
from subrips.metric.cloud import SPECTRAL
from subrips.sklearn import SubdivisionClustering

each_metric = pytest.mark.parametrize("metric", SPECTRAL)


def circle(n, noise, seed=0):
    rng = np.random.default_rng(seed)
    truth, points = rng.uniform(0, 2 * np.pi, n), rng.normal(0, noise, (n, 50))
    points[:, :2] += np.column_stack([np.cos(truth), np.sin(truth)])
    return points, truth


@each_metric
def test_a_hidden_circle_is_found_with_its_angle_and_a_caveat(metric):
    points, truth = circle(1000, 0.25)
    found = subrips.find(points, metric=metric)
    assert found.counts == (1, 1)
    assert f"hold for the {metric} coordinates as computed" in str(found)
    turned = [np.nanmean(np.exp(1j * (found.angles() - sign * truth))) for sign in (1, -1)]
    assert np.abs(turned).max() > 0.93


@each_metric
@pytest.mark.parametrize("seed", range(3))
def test_noise_stays_noise(metric, seed):
    rng = np.random.default_rng(seed)
    segment = rng.uniform(size=(500, 1)) / 4 + rng.normal(0, 0.01, (500, 20))
    for points in (segment, rng.uniform(size=(500, 2)), rng.normal(size=(300, 50))):
        assert subrips.find(points, metric=metric).counts == (1, 0)


@each_metric
def test_pieces_are_clusters_and_repeats_share_their_label(metric):
    points = np.vstack([circle(300, 0.1)[0], circle(300, 0.1, 1)[0] + 5])
    found = subrips.find(np.vstack([points, points[::7]]), metric=metric)
    assert found.counts == (2, 2)
    assert (found.labels[600:] == found.labels[:600:7]).all()
    assert {np.median(half) for half in np.split(found.labels[:600], 2)} == {0, 1}


@each_metric
@pytest.mark.parametrize("n", [1, 2, 5, 11])
def test_fewer_rows_than_neighbours(metric, n):
    points = np.random.default_rng(n).normal(size=(n, 30))
    assert subrips.find(points, metric=metric).counts == (1, 0)
    assert subrips.persistence(points, metric=metric).n_points == n
    assert len(SubdivisionClustering(metric=metric).fit_predict(points)) == n


@each_metric
@pytest.mark.sweep(quick=1)
def test_sparse_rows_in_python_and_from_a_file(metric, tmp_path, capsys):
    points = circle(300, 0.1)[0]
    is_kept = (np.abs(points) > 0.15) | (np.arange(50) < 2)  # Zeros in the circle would cut it.
    rows = sparse.csr_array(points * is_kept)
    assert subrips.find(rows, metric=metric).counts == (1, 1)
    assert subrips.persistence(rows, metric=metric).findings().counts == (1, 1)
    sparse.save_npz(path := tmp_path / "cells.npz", rows)
    for command in ("find", "compute"):
        main([command, str(path), "--metric", metric, "--json"])
        assert json.loads(capsys.readouterr().out)["counts"] == [1, 1]
        main([command, str(path), "--metric", metric])
        assert "coordinates as computed" in " ".join(capsys.readouterr().out.split())
