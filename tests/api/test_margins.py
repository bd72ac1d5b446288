"""Every margin of an answer holds for the caller's own rows, by whatever way it came."""

import numpy as np
import pytest

import cases
import guarantee
import naive
import subrips
from guarantee import added, betti, removed
from subrips.kernel.budget import Budget
from subrips.run.options import checked_resources
from subrips.run.reading import Question
from subrips.run.rows import RowOptions, given_of
from subrips.run.search import Search

WAYS = ("plane", "space", "cityblock", "period", "weights", "non-metric", "with inf", "skip")


def scene(seed):
    """Two thin rings and a blob, with strays that may lie in a hole or between them."""
    rng, turn = np.random.default_rng(seed), np.exp(2j * np.pi * np.arange(36) / 36)
    places = np.r_[turn, turn + 3.6].view(float).reshape(-1, 2)
    points = np.vstack([places + rng.normal(0, 0.01, places.shape), rng.normal(0, 0.05, (20, 2))])
    points[-20:] += 1.8, 4
    return np.vstack([points, rng.uniform([-1, -1], [4, 2], (seed % 3, 2))]), rng


def posed(way, seed):
    """The data, the options that go with it, and the distances of all its points."""
    points, rng = scene(seed)
    matrix = naive.distance_matrix(points)
    if way == "space":
        points = np.hstack([points, rng.normal(0, 0.01, (len(points), 3))])
        return points, {}, naive.distance_matrix(points)
    if way == "cityblock":
        return points, {"metric": way}, guarantee.wrapped(points, [None] * 2, 1)
    if way == "period":
        return points, {"period": [7.3, None]}, guarantee.wrapped(points, [7.3, None])
    if way == "weights":
        weights = rng.integers(2, 4, len(points))
        return points, {"weights": weights}, guarantee.repeated(matrix, weights)
    if way == "skip":
        return np.insert(points, [0, 40], np.nan, axis=0), {"missing": way}, matrix
    if way == "plane":
        return points, {}, matrix
    matrix = matrix**2 if way == "non-metric" else np.where(matrix < 1.9, matrix, np.inf)
    return matrix, {"metric": "precomputed"}, matrix


@pytest.mark.parametrize("radius", [None, 0.4])
@pytest.mark.parametrize("way", WAYS)
@pytest.mark.sweep(quick=8)
def test_what_find_reports_is_there(way, radius):
    margins = 0
    for seed in range(3):
        data, options, matrix = posed(way, seed)
        margins += guarantee.of_answer(matrix, subrips.find(data, radius=radius, **options))
    assert (margins >= 3).all()


@pytest.mark.parametrize("kind", cases.KINDS)
def test_forced_clusters_have_honest_margins(kind):
    margins = 0
    for seed in range(12):
        case, rng = cases.small(kind, seed), np.random.default_rng(seed)
        weights = rng.integers(1, 5, len(case.matrix))
        for radius in (None, np.quantile(cases.radii_between(case.matrix), 0.1, method="lower")):
            options = {"metric": case.metric, "weights": weights, "n_clusters": 2 + seed % 3}
            found = subrips.find(case.data, radius=radius, n_jobs=1, **options)
            assert found.counts[0] == 2 + seed % 3
            margins += guarantee.of_answer(guarantee.repeated(case.matrix, weights), found)[0]
    assert margins > 20


@pytest.mark.parametrize("way", ["plane", "space", "cityblock", "non-metric", "with inf", "skip"])
def test_what_verify_reports_is_there(way):
    margins = 0
    for seed in range(3):
        data, options, matrix = posed(way, seed)
        labels = np.array([*[0] * 18, *[1] * 18, *[2] * 36, *[3] * 20, *[-1] * (seed % 3)])
        labels = np.insert(labels, [0, 40], 0) if way == "skip" else labels
        checked = subrips.verify(data, labels, **options)
        margins += guarantee.of_findings(matrix, checked.verdict.answer.readings[0].findings)
    assert margins >= 4


@pytest.mark.parametrize("max_radius", [None, 0.45])
@pytest.mark.parametrize("epsilon", [0.05, 0.2])
@pytest.mark.parametrize("way", ["plane", "space", "cityblock", "with inf"])
@pytest.mark.sweep(quick=4)
def test_what_a_module_reports_is_there(way, epsilon, max_radius):
    """Beyond three columns, a module knows each distance only between two of its scales."""
    margins = 0
    for seed in range(3):
        data, options, matrix = posed(way, seed)
        result = subrips.persistence(data, epsilon=epsilon, max_radius=max_radius, **options)
        found = result.findings()
        assert all(own.radius <= (max_radius or np.inf) for every in found for own in every)
        margins += guarantee.of_answer(matrix, found)
    assert margins[0] >= 3
    assert margins[1] >= 1


def test_the_margins_of_auto_hold_in_the_view_that_it_names():
    rng, budget = np.random.default_rng(0), Budget()
    points = rng.normal(size=(90, 12)) + 9 * np.repeat(np.eye(3, 12), 30, axis=0)
    given = given_of(points, "auto", RowOptions(), budget)
    search = Search(given, Question(0), checked_resources(progress=False), budget)
    found = subrips.Findings(search.run(subrips.Findings))
    assert {own.view for own in found[0]} == {search.auto.view.name}
    assert guarantee.of_findings(naive.distance_matrix(search.auto.view.points), found[0]) == 3


def test_as_many_edits_as_its_margin_neither_break_a_loop_nor_fill_it():
    points = np.exp(2j * np.pi * np.arange(36) / 36).view(float).reshape(-1, 2)
    (loop,), start = subrips.find(points)[1], naive.distance_matrix(points)
    assert loop.margin == loop.high - loop.low > 3
    for cut in range(loop.margin + 1):
        matrix = start[cut:, cut:]
        for _ in range(loop.margin - cut):
            matrix = added(matrix, np.ones(len(matrix), bool))
        assert betti(matrix, loop.radius, 1, loop.high - cut) >= 1


def test_as_many_edits_as_their_margin_neither_dissolve_clusters_nor_join_them():
    points = np.random.default_rng(0).normal(size=(50, 2)) + 9 * (np.arange(50) % 2)[:, None]
    found, start = subrips.find(points, radius=3.5)[0], naive.distance_matrix(points)
    high, low = min(own.high for own in found), max(own.low for own in found)
    assert len(found) == 2
    assert high - low > 10
    for gone in (0, 5, high - low):
        matrix = start
        for k in range(gone):
            matrix = removed(matrix, k)
        for _ in range(high - low - gone):
            matrix = added(matrix, np.ones(len(matrix), bool))
        assert betti(matrix, 3.5, 0, high - gone) >= 2
