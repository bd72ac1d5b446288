import tracemalloc

import numpy as np
import pytest
from scipy.spatial.distance import cdist, pdist

from subrips.findings.describe.projection import showing
from subrips.findings.record import Angles
from subrips.metric import layout as layouts


def show(points, labels, *angles, walks=None):
    if walks is None:
        orders = [angle.argsort()[: np.isfinite(angle).sum()] for angle in angles]
        walks = [order[:: max(1, len(order) // 60)] for order in orders]
    layout = layouts.of_points(points, ())
    return showing(points, layout, labels, [Angles.of_all(angle) for angle in angles], walks)


def hole(drawn):
    """The least distance from the middle of a drawn ring, beside the typical one."""
    radii = np.linalg.norm(drawn[:, :2] - drawn[:, :2].mean(axis=0), axis=1)
    return radii.min() / np.median(radii)


def ring(truth, width, plane, rng):
    points = rng.normal(0, 0.05, (len(truth), width))
    points[:, plane] += np.column_stack([np.cos(truth), np.sin(truth)])
    return points


@pytest.mark.parametrize(("width", "unit"), [(10, 1.0), (1200, 1.0), (10, 1e250), (10, 1e-250)])
def test_a_loop_that_principal_components_hide(width, unit):
    rng = np.random.default_rng(0)
    truth = rng.uniform(0, 2 * np.pi, 1000)
    points = ring(truth, width, [4, 5], rng)
    points[:, :3] += rng.normal(0, 1.5, (1000, 3))
    assert hole(layouts.of_points(points, ()).points) < 0.1
    layout = show(points * unit, np.zeros(1000, int), truth)
    assert hole(layout.points / unit) > 0.5
    assert layout.method == "projection on the plane of the loop"
    assert (pdist(layout.points / unit) <= pdist(points) * (1 + 1e-9)).all()


@pytest.mark.parametrize("has_angle", [False, True])
def test_the_walk_shows_a_loop_whose_angle_does_not(has_angle):
    rng = np.random.default_rng(0)
    truth = rng.uniform(0, 2 * np.pi, 1000)
    points = ring(truth, 10, [4, 5], rng)
    points[60:, :3] += rng.normal(0, 1.5, (940, 3))
    points[:60] = ring(np.linspace(0, 2 * np.pi, 60), 10, [4, 5], rng)
    angle = np.arctan2(points[:, 0], points[:, 1]) + (np.pi if has_angle else np.nan)
    assert hole(show(points, np.zeros(1000, int), angle, walks=[np.arange(60)]).points) > 0.5


def test_two_loops_in_other_planes_are_both_open_and_apart():
    rng = np.random.default_rng(1)
    truth, none = rng.uniform(0, 2 * np.pi, 400), np.full(400, np.nan)
    points = np.vstack(
        [ring(truth, 8, [0, 1], rng), ring(truth, 8, [2, 3], rng) + 4 * np.eye(8)[5]]
    )
    drawn = show(points, np.repeat([0, 1], 400), np.r_[truth, none], np.r_[none, truth]).points
    assert min(hole(drawn[:400]), hole(drawn[400:])) > 0.4
    assert cdist(drawn[:400, :2], drawn[400:, :2]).min() > 0.1


@pytest.mark.parametrize("count", [2, 3, 12])
def test_clusters_are_apart_whatever_the_outliers(count):
    rng = np.random.default_rng(2)
    labels = np.r_[np.repeat(np.arange(count), 100), np.full(100, -1)]
    points = 25 * np.eye(20)[labels] + rng.normal(size=(len(labels), 20))
    points[labels < 0] *= 100
    layout = show(points, labels)
    centres = [layout.points[labels == k, :2].mean(axis=0) for k in range(count)]
    assert pdist(centres).min() > 4
    assert "clusters" in layout.method


def test_what_needs_no_projection_stays():
    points = np.random.default_rng(3).normal(size=(50, 3))
    assert show(points, np.zeros(50, int)).method == "coordinates"
    assert show(np.hstack([points, points]), np.full(50, -1)).method == "principal components"


def test_identical_rows_and_a_loop_with_no_angle():
    layout = show(np.ones((30, 6)), np.zeros(30, int), np.full(30, np.nan))
    assert (layout.points == 0).all()


def test_the_points_are_not_copied():
    points = np.random.default_rng(4).normal(size=(100_000, 50))
    labels, angle = (points[:, 0] > 0).astype(int), np.arctan2(points[:, 1], points[:, 2]) + np.pi
    tracemalloc.start()
    show(points, labels, angle)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < points.nbytes / 3
