"""Labels from any tool: which are apart, and which are one piece cut up."""

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist
from sklearn.cluster import KMeans

import subrips
from clouds import blobs
from legible import assert_legible, words

POINTS = blobs(np.random.default_rng(0), 12 * np.eye(3, 6), 120)
CUT_UP = np.where(
    np.arange(360) < 120, np.where(POINTS[:, 5] < 0, "a1", "a2"), np.repeat([*"abc"], 120)
)


def k_means(points, count):
    return KMeans(count, n_init=1, random_state=0).fit_predict(points)


@pytest.fixture(scope="module")
def checked():
    return subrips.verify(POINTS, CUT_UP)


@pytest.mark.parametrize("metric", ["euclidean", "auto"])
@pytest.mark.parametrize("count", [2, 7])
@pytest.mark.parametrize("width", [1, 2, 10, 80])
@pytest.mark.sweep(quick=6)
def test_k_means_on_one_gaussian_is_one_group(width, count, metric):
    points = np.random.default_rng(width).normal(size=(400, width))
    found = subrips.verify(points, k_means(points, count), metric=metric)
    assert (found.groups, found.clusters) == ([[*range(count)]], {})
    assert not found.labels.any()


@pytest.mark.parametrize("metric", ["euclidean", "auto", "cityblock", "cosine", "precomputed"])
def test_a_blob_that_was_cut_up_is_one_group_and_the_others_are_apart(metric):
    data = cdist(POINTS, POINTS) if metric == "precomputed" else POINTS
    found = subrips.verify(data, CUT_UP, metric=metric)
    assert found.groups == [["a1", "a2"], ["b"], ["c"]]
    assert found.labels.tolist() == np.repeat(range(3), 120).tolist()
    assert list(found.clusters) == ["b", "c"]
    assert found.clusters["b"].points.tolist() == [*range(120, 240)]
    assert all(own.p_value < 0.01 and own.margin > 30 for own in found.clusters.values())
    assert (" them best" in str(found)) == (metric == "auto")


def test_labels_that_ignore_the_clusters_are_not_apart():
    assert subrips.verify(POINTS, np.arange(360) % 2).groups == [[0, 1]]


def test_the_words_say_which_is_which(checked):
    first, merged, alone, *_, last = str(checked).splitlines()
    assert first == "4 labels in 3 groups (false-alarm rate 1%); 2 are apart from all the others."
    assert merged.startswith("Labels 'a1', 'a2', with 120 points: no significant cut between")
    assert f"no {checked.clusters['b'].margin} added or removed points can dissolve" in alone
    assert "may still differ" in last
    assert repr(checked) == "<Verification: 4 labels in 3 groups>"


def test_the_figure_has_the_groups_and_their_margins(checked):
    figure = checked.plot(title="Cells", layout=POINTS[:, :2])
    assert_legible(figure)
    assert "a1 + a2" in words(figure)
    assert figure.axes[2].patches[1].get_width() == checked.clusters["b"].margin


@pytest.mark.parametrize("none", [-1, None, np.nan, "", pd.NA])
def test_a_row_with_no_label_is_in_no_group(none):
    labels = CUT_UP.astype(object)
    labels[::9] = none
    found = subrips.verify(POINTS, labels)
    assert len(found.groups) == 3
    assert np.flatnonzero(found.labels < 0).tolist() == [*range(0, 360, 9)]


def test_a_column_of_a_frame_serves_as_labels_and_gaps_can_be_skipped(checked):
    frame = pd.DataFrame(POINTS, columns=[*"uvwxyz"]).assign(kind=pd.Categorical(CUT_UP))
    frame.loc[5, "u"] = np.nan
    found = subrips.verify(frame, "kind", missing="skip")
    assert found.groups == checked.groups
    assert np.flatnonzero(found.labels != checked.labels).tolist() == [5]


def test_a_label_whose_rows_are_all_skipped_is_not_said_to_be_like_another():
    points, labels = POINTS.copy(), np.repeat([*"abc"], 120)
    points[-3:], labels[-3:] = np.nan, "z"
    found = subrips.verify(points, labels, missing="skip")
    assert found.groups == [["a"], ["b"], ["c"]]


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        ([0, 1], "one entry for each"),
        ([-1] * 360, "0 different labels"),
        ("kind", "kind"),
        ([[0]] * 359 + [[0, 1]], "no lists"),
    ],
)
def test_labels_that_cannot_be_used_are_refused(labels, message):
    with pytest.raises(subrips.InputError, match=message):
        subrips.verify(POINTS, labels)


@pytest.mark.parametrize("metric", ["euclidean", "auto", "precomputed"])
def test_a_cluster_with_no_label_does_not_join_those_on_either_side(metric):
    points = blobs(np.random.default_rng(0), np.arange(3)[:, None] * np.full(4, 8), 80)
    data = cdist(points, points) if metric == "precomputed" else points
    found = subrips.verify(data, np.repeat([0, -1, 1], 80), metric=metric)
    assert (found.groups, list(found.clusters)) == ([[0], [1]], [0, 1])
    assert found.labels.tolist() == np.repeat([0, -1, 1], 80).tolist()
    assert all(own.margin > 30 for own in found.clusters.values())
    assert_legible(found.plot())


def test_two_cores_of_one_blob_are_not_apart_for_want_of_labels_between_them():
    points = np.random.default_rng(0).normal(size=(500, 2))
    labels = np.where(abs(points[:, 0]) < 0.6, -1, points[:, 0] > 0)
    assert subrips.verify(points, labels).groups == [[0, 1]]


def test_a_frames_own_column_of_labels_is_no_coordinate():
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(300, 2)), columns=[*"xy"])
    frame["kind"] = 9 * (frame["x"] > 0)
    assert subrips.verify(frame, frame["kind"]).groups == [[0, 9]]


def test_whole_numbers_with_gaps_stay_whole():
    labels = pd.Series(np.arange(360) // 120, dtype="Int64").where(np.arange(360) > 0)
    assert repr(subrips.verify(POINTS, labels).groups) == "[[0], [1], [2]]"


def test_digits_in_labels_go_by_their_value():
    labels = np.repeat(["10", "9", "c10", "c2", "c1", "11"], 60)
    assert subrips.verify(POINTS, labels).groups == [["9", "10"], ["11", "c1"], ["c2", "c10"]]
