"""Each option of `find`, and what the answer offers besides its findings."""

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import adjusted_rand_score
from sklearn.neighbors import kneighbors_graph

import subrips
from clouds import agreement, blobs, changed, lifted, on_circle, polygon, ring, told


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def test_a_radius_that_is_asked_for_is_that_of_every_finding(rng):
    points = np.vstack([ring(rng, 300), ring(rng, 300, 0.3, (5, 0))])
    for radius, counts in [(0.15, (2, 2)), (0.6, (2, 1)), (1.5, (2, 0)), (5, (1, 0))]:
        found = subrips.find(points, radius=radius)
        assert found.counts == counts
        assert {own.radius for every in found for own in every} == {radius}


def test_a_finding_is_there_again_at_its_own_radius(rng):
    points = np.vstack([ring(rng, 300), ring(rng, 300, 0.3, (5, 0))])
    for degree, every in enumerate(subrips.find(points)):
        for own in every:
            again = subrips.find(points, radius=own.radius)[degree]
            assert (own.high, own.low) in [(f.high, f.low) for f in again]


def test_alpha_is_the_line_between_findings_and_candidates(rng):
    for gap in np.arange(3, 9, 0.25):
        points = blobs(np.random.default_rng(0), [[0, 0], [gap, 0]], 60)
        found = subrips.find(points, alpha=0.2, max_degree=0)
        if found.counts == (2,) and found[0][1].p_value > 1e-4 and found[0][1].high:
            break
    p_value = found[0][1].p_value
    assert 1e-4 < p_value <= 0.2
    assert subrips.find(points, alpha=1.1 * p_value, max_degree=0).counts == (2,)
    strict = subrips.find(points, alpha=p_value / 1.1, max_degree=0)
    assert strict.counts == (1,)
    assert np.isnan(strict[0][0].p_value)
    assert strict.candidates(0)[0].p_value == pytest.approx(p_value)
    assert "The best candidate is a second cluster of" in str(strict)


def test_a_loop_of_few_points_is_a_candidate():
    found = subrips.find(polygon(12, 1), alpha=1e-9)
    (loop,) = found.candidates(1)
    assert found.counts == (1, 0)
    assert loop.p_value > 1e-9
    assert loop.high >= loop.low > 0


@pytest.mark.parametrize("seed", range(5))
def test_a_candidate_is_never_the_whole_of_its_cluster(seed):
    found = subrips.find(np.random.default_rng(seed).uniform(size=(500, 2)), max_degree=0)
    assert all(len(own.points) < len(found[0][0].points) for own in found.candidates(0))


def pairs_of_blobs(rng):
    return blobs(rng, [[0, 0], [12, 0], [100, 0], [112, 0]], 100)


@pytest.mark.parametrize("count", [1, 2, 4, 5, 9])
def test_n_clusters_gives_so_many_with_honest_p_values(count, rng):
    found = subrips.find(pairs_of_blobs(rng), n_clusters=count)
    assert found.counts[0] == found.labels.max() + 1 == count
    assert all(len(own.points) for own in found[0])
    if count in (2, 4):
        assert adjusted_rand_score(np.arange(400) * count // 400, found.labels) > 0.95
    passed = sum(own.p_value <= 0.01 for own in found[0])
    assert passed == count * (count > 1) if count <= 4 else passed <= 3


def test_the_levels_are_nested_and_end_in_the_labels(rng):
    found = subrips.find(pairs_of_blobs(rng))
    coarse, fine = found.levels
    assert fine is found.labels
    assert changed(np.where(fine < 0, -1, np.arange(400) // 200), coarse) == 0
    assert (coarse.max(), fine.max()) == (1, 3)


def test_membership_falls_from_the_core_and_is_zero_for_outliers(rng):
    points = np.vstack([blobs(rng, [[0, 0]], 400), [[30, 30]]])
    found = subrips.find(points)
    assert np.array_equal(found.membership == 0, found.labels == -1)
    assert (found.membership[-1], found.membership.max()) == (0, 1)
    assert np.corrcoef(found.membership[:-1], np.hypot(*points[:-1].T))[0, 1] < -0.8


@pytest.mark.parametrize("width", [2, 3])
def test_weights_give_the_answer_of_repeated_rows(width, rng):
    points = lifted(np.vstack([ring(rng, 200), blobs(rng, [[30, 0]], 80) / 5]), rng, width)
    weights = rng.integers(0, 5, len(points))
    weighted, repeated = (
        subrips.find(points, weights=weights),
        subrips.find(points.repeat(weights, 0)),
    )
    assert weighted.counts == (2, 1)
    assert [own[:3] for own in told(weighted)] == [own[:3] for own in told(repeated)]
    assert [f.p_value for f in weighted[0]] == [f.p_value for f in repeated[0]]
    assert np.array_equal(weighted.labels.repeat(weights), repeated.labels)
    assert (weighted.labels[weights == 0] == -1).all()
    assert "one observation" in str(weighted)


def test_heavy_weights_are_no_evidence(rng):
    points = rng.uniform(size=(300, 2))
    for weights in (np.full(300, 10**6), rng.geometric(0.01, 300)):
        assert subrips.find(points, weights=weights).counts == (1, 0)


@pytest.mark.parametrize("shift", [0, 100, 180, -725.5])
def test_a_period_may_be_cut_anywhere(shift, rng):
    """A band round a cylinder, and a blob on the seam."""
    band = np.column_stack([rng.uniform(0, 360, 300), rng.normal(0, 4, 300)])
    points = np.vstack([band, 6 * blobs(rng, [[0, 40]], 150)])
    first, found = (
        subrips.find(points + np.array([k, 0]), period=[360, None]) for k in (33, shift)
    )
    assert found.counts == first.counts == (2, 1)
    assert changed(first.labels, found.labels) < 0.01
    assert agreement(found.angles()[:300], np.radians(band[:, 0])) > 0.97


def test_skipped_rows_keep_their_places(rng):
    points, gaps = np.vstack([ring(rng, 200), ring(rng, 200, 1, (4, 0))]), [0, 8, 402]
    kept = np.setdiff1d(range(403), gaps)
    data = np.full((403, 2), [np.nan, 1.0])
    data[kept] = points
    with pytest.raises(subrips.InputError, match='missing="skip"'):
        subrips.find(data)
    found, whole = subrips.find(data, missing="skip"), subrips.find(points)
    assert found.counts == (2, 2)
    assert told(found) == [(*own[:3], list(kept[own[3]])) for own in told(whole)]
    assert (found.labels[gaps] == -1).all()
    assert np.isnan(found.angles()[gaps]).all()
    np.testing.assert_array_equal(found.angles(1)[kept], whole.angles(1))


def test_a_random_walk_shows_nothing_if_it_is_serial():
    walks = [np.random.default_rng(seed).normal(size=(1500, 2)).cumsum(axis=0) for seed in range(5)]
    assert sum(subrips.find(walk).counts != (1, 0) for walk in walks) >= 3
    assert sum(subrips.find(walk, serial=True).counts != (1, 0) for walk in walks) <= 1


def test_a_cycle_that_is_passed_again_and_again_is_found_if_it_is_serial(rng):
    found = subrips.find(on_circle(0.21 * np.arange(900), rng), serial=True)
    assert found.counts == (1, 1)
    assert "follow each other in time" in str(found)


def test_a_forced_cut_goes_with_every_other_option():
    points = on_circle(2 * np.pi * np.arange(80) / 80, np.random.default_rng(0), 0.02)
    points[3] = np.nan
    options = {"period": [9, None], "missing": "skip", "serial": True, "metric": "cityblock"}
    assert subrips.find(points, n_clusters=2, max_degree=0, alpha=0.05, **options).counts == (2,)


def test_a_neighbour_graph_shows_the_clusters_of_its_points(rng):
    graph = kneighbors_graph(blobs(rng, 30 * np.eye(3, 10), 500), 15, mode="distance")
    found = subrips.find(graph, metric="precomputed")
    assert found.counts == (3, 0)
    assert adjusted_rand_score(np.arange(1500) // 500, found.labels) > 0.97
    assert all(own.margin > 0 for own in found[0])


def test_a_neighbour_graph_shows_the_loops_of_its_points(rng):
    truth = rng.uniform(0, 2 * np.pi, 300)
    points = np.vstack([on_circle(truth, rng), ring(rng, 300, 2, (9, 0))])
    found = subrips.find(kneighbors_graph(points, 15, mode="distance"), metric="precomputed")
    assert found.counts == (2, 2)
    (own,) = [k for k, loop in enumerate(found[1]) if loop.points.max() < 300]
    assert agreement(found.angles(own)[:300], truth) > 0.9


def test_the_summary_says_where_what_was_asked_for_departs_from_the_test(rng):
    points = np.vstack([ring(rng, 200), blobs(rng, [[30, 0], [60, 0]], 80) / 5])
    for options, said in [
        ({"n_clusters": 1}, "Without n_clusters, 3 clusters are significant."),
        ({"n_clusters": 4}, "Of the clusters that n_clusters asked for, 2 are not significant."),
        ({"n_clusters": 9}, "Without n_clusters, 1 loop is significant."),
        ({"radius": 50}, "Without radius=, 3 clusters are significant."),
        ({"radius": 1.2}, "Without radius=, 1 loop is significant."),
    ]:
        assert said in str(subrips.find(points, **options))
    for options in ({}, {"n_clusters": 3}, {"radius": 0.6}):
        assert not subrips.find(points, **options).answer.notes


def test_a_column_of_a_frame_serves_as_weights_and_is_no_coordinate(rng):
    frame = pd.DataFrame(ring(rng, 150), columns=[*"xy"]).assign(count=rng.integers(0, 4, 150))
    expected = told(subrips.find(frame[[*"xy"]], weights=frame["count"].to_numpy()))
    for weights in ("count", frame["count"]):
        assert told(subrips.find(frame, weights=weights)) == expected


def test_what_is_masked_or_none_is_missing():
    points = np.round(100 * ring(np.random.default_rng(0), 150)).astype(int)
    masked = np.ma.masked_array(points, np.arange(300).reshape(-1, 2) == 7)
    for data in (masked, masked.tolist()):
        found = subrips.find(data, missing="skip", serial=np.False_)
        assert (found.counts, found.answer.skipped, found.labels[3]) == ((1, 1), 1, -1)


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (np.ones(7), {"metric": "precomputed", "missing": "skip"}, "7 is no such number"),
        (np.ones((4, 3)), {"metric": "precomputed", "weights": [1, 1, 0, 1]}, "must be square"),
        ([[np.nan], [0], [np.inf]], {"missing": "skip"}, "Row 1.* left out are not counted"),
        ([[0, 1], [2]], {"missing": "skip"}, "differ in length"),
        ([[0], [None]], {"weights": [1, 1]}, 'missing="skip"'),
    ],
)
def test_bad_data_is_named_though_rows_are_left_out(data, options, message):
    with pytest.raises(subrips.InputError, match=message):
        subrips.find(data, **options)
