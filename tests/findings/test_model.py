"""New rows get the labels and the angles of the fitted rows round them."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.spatial.distance import cdist, pdist
from sklearn.datasets import load_digits
from sklearn.neighbors import kneighbors_graph

import answers
from subrips import InputError
from subrips.findings.describe import model as models
from subrips.findings.describe.model import model_of
from subrips.findings.describe.predict import angles_of, labels_of
from subrips.findings.record import Angles
from subrips.readers.dataset import Dataset

pytestmark = pytest.mark.filterwarnings("error")


def blobs(seed, width=4, each=60):
    labels = np.repeat(np.arange(3), each)
    noise = np.random.default_rng(seed).normal(size=(len(labels), width))
    return 12 * np.eye(3, width)[labels] + noise, labels


def gap(angles, others):
    return np.abs(np.angle(np.exp(1j * (angles - others))))


@pytest.mark.parametrize("width", [4, 20])
@pytest.mark.parametrize(
    "metric",
    [
        *["euclidean", "auto", "diffusion", "resistance", "seuclidean", "mahalanobis", "Manhattan"],
        *["chebyshev", "cosine", "correlation", "sqeuclidean", "braycurtis", "nan_euclidean"],
        lambda a, b: np.abs(a - b).sum(),
    ],
)
def test_fitted_rows_get_their_labels_and_new_ones_their_blobs(metric, width):
    (points, labels), (new, _) = blobs(0, width, 30), blobs(1, width, 30)
    labels[5] = -1
    model = model_of(points, labels, (), metric)
    assert np.array_equal(labels_of(model, points), labels)
    whitened = metric in ("seuclidean", "mahalanobis") and width == 20  # The noise is blown up.
    assert (labels_of(model, new) == labels).mean() >= (0.7 if whitened else 0.93)


def test_half_of_the_digits_label_the_other_half():
    points, labels = load_digits(return_X_y=True)
    model = model_of(points[::2], labels[::2], (), "auto")
    assert (labels_of(model, points[1::2]) == labels[1::2]).mean() > 0.96


@pytest.mark.parametrize("width", [3, 20])
@pytest.mark.parametrize("unit", [1e-200, 1, 1e200])
def test_a_far_row_or_one_with_a_gap_is_an_outlier_in_any_unit(unit, width):
    points, labels = blobs(0, width)
    new = np.tile(points[0] + 0.1, (5, 1)) * unit
    new[1:, 0] = [60 * unit, 1e270, np.nan, np.inf]
    model = model_of(points * unit, labels, (), "euclidean")
    assert labels_of(model, new).tolist() == [0, -1, -1, -1, -1]
    assert labels_of(model, new[:0]).shape == (0,)


def test_far_is_judged_against_the_rows_own_cluster():
    noise = np.random.default_rng(0).normal(size=(200, 2))
    points = np.vstack([noise[:100] / 100, 50 + 3 * noise[100:]])
    model = model_of(points, np.repeat([0, 1], 100), (), "euclidean")
    assert labels_of(model, [[0, 0], [0, 1], [50, 51], [50, 58]]).tolist() == [0, -1, 1, 1]


def test_outliers_vote_too():
    points = np.arange(40.0)[:, None]
    model = model_of(points, np.repeat([0, -1], 20), (), "euclidean")
    assert labels_of(model, [[18.6], [19.8], [20.5]]).tolist() == [0, -1, -1]


def test_order_repeats_and_rows_of_weight_0_change_nothing():
    rng = np.random.default_rng(0)
    points, labels, new = rng.normal(size=(50, 2)), rng.integers(3, size=50), blobs(1)[0][:, 2:]
    weights = rng.integers(4, size=50)
    rows = rng.permutation(np.repeat(np.arange(50), weights))
    weighted = model_of(points, labels, (), "euclidean", weights=weights)
    repeated = model_of(points[rows], labels[rows], (), "euclidean")
    assert np.array_equal(labels_of(weighted, new), labels_of(repeated, new))
    assert model_of(points, labels, (), "euclidean", weights=0 * weights) is None


@pytest.mark.parametrize("points", [np.ones((1, 2)), np.ones((9, 30))])
def test_a_cluster_of_one_point_takes_only_that_point(points):
    model = model_of(points, np.zeros(len(points), int), (), "euclidean")
    assert labels_of(model, [points[0], points[0] + 0.1]).tolist() == [0, -1]


def test_the_callers_array_is_not_kept():
    points, labels = blobs(0)
    model, new, expected = model_of(points, labels, (), "canberra"), points.copy(), labels.copy()
    points[:], labels[:] = 0, 0
    assert np.array_equal(labels_of(model, new), expected)


def test_few_rows_are_kept_of_many_but_enough_of_every_small_cluster_and_loop(monkeypatch):
    monkeypatch.setattr(models, "_MOST", 3000)
    answer = answers.rings(300, 100, 30_000)
    points = answer.layout.points.copy()
    points[30_000:] += 100
    model = model_of(points, answer.labels, answer.angles, "euclidean")
    assert len(model.labels) < 10_000
    assert (labels_of(model, points) == answer.labels).mean() > 0.97
    loop = answer.angles[299]
    assert np.nanmedian(gap(angles_of(model, 299, points[loop.rows]), loop.values)) < 0.15


def test_new_rows_have_the_angle_round_the_loop_that_they_are_on():
    answer, turn = answers.tested(outliers=0), np.linspace(0, 2 * np.pi, 333)
    circle = 1.02 * np.column_stack([np.cos(turn), np.sin(turn)])
    angles = angles_of(answer.model, 0, circle)
    assert gap(angles, turn).max() < 0.05 and angles.min() >= 0 and angles.max() < 2 * np.pi
    assert np.isnan(angles_of(answer.model, 1, circle)).all()
    assert np.isnan(angles_of(answer.model, 0, [[0, 0], [-9, 0], [np.nan, 1]])).all()
    fitted = angles_of(answer.model, 1, answer.layout.points)
    assert np.allclose(fitted, answer.angles[1].for_all(80), equal_nan=True)


@pytest.mark.parametrize("metric", ["euclidean", "cityblock", "seuclidean"])
def test_a_column_with_a_period_wraps_round(metric):
    labels, rng = np.repeat([0, 1], 80), np.random.default_rng(0)
    points = rng.uniform(0, 20, (160, 2)) + np.outer(labels, [250, 0])
    model = model_of(points, labels, (), metric, period=(360, 0))
    new = [[359.5, 10], [730, 10], [-100, 10], [10, 370]]
    assert labels_of(model, new).tolist() == [0, 0, 1, -1]


def test_places_are_near_across_the_date_line_whichever_column_comes_first():
    labels, rng = np.repeat([0, 1], 80), np.random.default_rng(0)
    places = rng.uniform(-5, 0, (160, 2)) + np.outer(1 - labels, [0, 180])
    new = np.array([[-2, -179.9], [-2, -2], [60, 90]])
    assert labels_of(model_of(places, labels, (), "geographic"), new).tolist() == [0, 1, -1]
    model = model_of(places[:, ::-1], labels, (), "geographic", names=("lon", "lat"))
    assert labels_of(model, new[:, ::-1]).tolist() == [0, 1, -1]
    with pytest.raises(InputError, match=r"Row 0 has latitude -179\.9"):
        labels_of(model, new)


def test_a_projection_leaves_out_the_columns_of_noise():
    (points, labels), (new, _) = blobs(0, 30), blobs(1, 30)
    loud = np.append([1, 1, 1], np.full(27, 100))
    model = model_of(points * loud, labels, (), "auto", projection=np.eye(30, 3))
    assert (labels_of(model, new * loud) == labels).mean() > 0.97


@pytest.mark.parametrize("kind", [np.asarray, sparse.csr_matrix, sparse.coo_array])
@pytest.mark.parametrize("width", [12, 600])
def test_wide_or_sparse_rows_are_kept_in_few_numbers(monkeypatch, kind, width):
    monkeypatch.setattr(models, "_ENTRIES", 20_000)
    (points, labels), (new, _) = blobs(0, width), blobs(1, width)
    points, new = (np.where(rows > 1.5, rows, 0) for rows in (points, new))
    model = model_of(kind(points), labels, (), "diffusion")
    assert model.references.shape[1] == min(width, 64)
    new[7, 3] = np.nan
    assert np.array_equal(labels_of(model, points), labels)
    assert np.array_equal(labels_of(model, kind(new)), labels_of(model, new))
    assert (labels_of(model, new) == labels).mean() > 0.97 and labels_of(model, new)[7] == -1


@pytest.mark.parametrize("form", ["square", "condensed", "graph"])
def test_distances_to_the_fitted_rows_stand_for_new_rows(form):
    (points, labels), (new, _) = blobs(0), blobs(1)
    new[0] = 99
    given = {
        "square": cdist(points, points),
        "condensed": pdist(points),
        "graph": kneighbors_graph(points, 8, mode="distance"),
    }[form]
    loop = Angles(np.arange(60), np.full(60, 2.0))
    model, apart = model_of(given, labels, [loop], "precomputed"), cdist(new, points)
    apart[1, 4] = np.nan
    assert labels_of(model, apart).tolist() == [-1, -1, *labels[2:]]
    assert np.allclose(angles_of(model, 0, apart)[2:60], 2)
    near = sparse.csr_array(np.where(apart < 5, apart, 0))
    assert labels_of(model, near).tolist() == [-1, *labels[1:]]
    with pytest.raises(InputError, match="distances to the 180 fitted rows"):
        labels_of(model, new)
    with pytest.raises(InputError, match="negative"):
        labels_of(model, -apart)


def test_columns_are_picked_by_name():
    points, labels = blobs(0)
    model = model_of(points, labels, (), "euclidean", names=tuple("abcd"))
    frame = pd.DataFrame(points, columns=list("abcd")).astype("Float64").assign(note="text")
    frame.loc[0, "b"] = pd.NA
    assert labels_of(model, frame.iloc[:, ::-1]).tolist() == [-1, *labels[1:]]
    assert np.array_equal(labels_of(model, pd.DataFrame(points)), labels)
    read = Dataset(points[:, ::-1], "euclidean", tuple("dcba"))
    assert np.array_equal(labels_of(model, read), labels)
    with pytest.raises(InputError, match="lack the fitted column 'c'"):
        labels_of(model, frame.drop(columns="c"))


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([1, 2, 3, 4], r"pass \[row\]"),
        ([[1, 2]], "have 4 columns"),
        ([["a", 1, 2, 3]], "real numbers"),
        ([[1, 2, 3, 4], [1]], "real numbers"),
        (np.ones((1, 4), complex), "complex"),
        ("new.csv", "subrips.read"),
        (None, "shape"),
    ],
)
def test_rows_unlike_the_fitted_ones_are_refused(rows, words):
    with pytest.raises(InputError, match=words):
        labels_of(model_of(*blobs(0), (), "euclidean"), rows)


def test_a_model_pickles_even_if_its_function_does_not():
    points, labels = blobs(0, each=5)
    model = model_of(points, labels, (), lambda a, b: np.abs(a - b).sum())
    with pytest.raises(InputError, match="function as their metric"):
        labels_of(pickle.loads(pickle.dumps(model)), points)


def test_places_may_have_text_beside_them():
    points, labels = blobs(0)
    frame = pd.DataFrame({"town": "x", "lon": points[:, 0], "lat": points[:, 1]})
    model = model_of(np.asarray(frame), labels, (), "geographic", names=tuple(frame))
    assert np.array_equal(labels_of(model, frame), labels)


def test_an_anndata_serves_as_new_rows():
    points, labels = blobs(0)
    cells = pytest.importorskip("anndata").AnnData(points)
    assert np.array_equal(labels_of(model_of(points, labels, (), "auto"), cells), labels)
