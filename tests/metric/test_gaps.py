"""The search for the next distance, against a sorted list of all distances."""

import math

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from subrips.kernel.budget import Budget, Cancelled
from subrips.metric import gaps
from subrips.metric.prepare import prepare


@pytest.mark.parametrize("metric", ["euclidean", "cityblock", "chebyshev", "sqeuclidean"])
@pytest.mark.parametrize("tolerance", [0, 0.01])
def test_the_distances_on_both_sides_of_a_value(metric, tolerance):
    rng = np.random.default_rng(0)
    places = rng.integers(0, 5000, (7, 2))[rng.integers(7, size=700)]
    points = (places + rng.integers(0, 12, (700, 2))).astype(float)
    space = prepare(points, metric, Budget())
    known = np.append(np.unique(pdist(points, metric)), math.inf)
    at_gaps = known[np.argsort(np.diff(known))[-20:]]
    for value in [*rng.choice(known[:-1], 40), *at_gaps, *(at_gaps * 1.1)]:
        place = np.searchsorted(known, value, side="right")
        below, above = (
            space.distance_up_to(value, Budget(), tolerance),
            space.distance_above(value, Budget(), tolerance),
        )
        assert known[place - 1] <= below <= min(value, known[place - 1] / (1 - tolerance))
        assert value < above <= known[place] <= above * (1 + tolerance)


def hard_for_single_precision(kind, rng):
    points = rng.normal(size=(1500, 40))
    if kind == "far clusters":
        points += 1e5 * rng.normal(size=(5, 40))[rng.integers(5, size=1500)]
    if kind == "repeats":
        points = points[rng.integers(1000, size=1500)]
    if kind == "one outlier":
        points[0] = 1e30
    if kind == "near ties":
        steps = rng.normal(size=(700, 40))
        lengths = 0.01 * (1 + 1e-9 * rng.uniform(size=(700, 1)))
        points[:700] = points[700:1400] + steps / np.linalg.norm(steps, axis=1)[:, None] * lengths
    return points


@pytest.mark.parametrize("kind", ["plain", "far clusters", "repeats", "one outlier", "near ties"])
def test_matrix_products_find_the_closest_pair(kind, monkeypatch):
    monkeypatch.setattr(gaps, "_PATIENCE", -1e9)
    for seed in range(3):
        points = hard_for_single_precision(kind, np.random.default_rng(seed))
        known = pdist(points)
        least = prepare(points, "euclidean", Budget()).distance_above(0, Budget())
        assert least == pytest.approx(known[known > 0].min(), rel=1e-13)


def test_a_search_that_gives_up_returns_a_safe_bound_unless_it_must_be_exact(monkeypatch):
    monkeypatch.setattr(gaps, "_PATIENCE", -1e9)
    space = prepare(np.array([[0.0], [1.0], [10.0]]), "euclidean", Budget())
    assert space.distance_up_to(5, Budget(), 0.01) == 5
    assert space.distance_above(5, Budget(), 0.01) == math.nextafter(5, 6)
    assert (space.distance_up_to(5, Budget()), space.distance_above(5, Budget())) == (1, 9)


def test_the_steps_of_a_search_in_the_plane_grow_like_the_points():
    steps = []
    for n in (4000, 64_000):
        points, budget = np.random.default_rng(0).uniform(size=(n, 2)), Budget()
        prepare(points, "euclidean", Budget()).distance_above(0, budget)
        steps.append(budget.steps)
    assert 10 < steps[1] / steps[0] < 24


def test_a_search_can_be_stopped():
    space, budget = prepare(np.eye(70), "euclidean", Budget()), Budget()
    budget.stop.set()
    with pytest.raises(Cancelled):
        space.distance_above(0, budget)
