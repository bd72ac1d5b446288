"""Arrays and metrics as people pass them."""

import math
import tracemalloc
import warnings

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from scipy.spatial.distance import cdist, pdist, squareform
from sklearn.metrics import pairwise_distances

import cases
import subrips
from subrips.kernel.budget import Budget
from subrips.metric import pairwise, prepare

POINTS = cases.ring(np.random.default_rng(0), 14)
MATRIX = cdist(POINTS, POINTS)


def bars(data, unit=1.0, **options):
    """The exact barcodes at a few densities, as one array."""
    result = subrips.persistence(data, epsilon=0, **options)
    found = [np.sort(module.barcode(j), axis=0) for module in result for j in (1, 2, 3)]
    return np.concatenate([part[part[:, 1] > part[:, 0] * (1 + 1e-5)] for part in found]) / unit


def same(one, other, tolerance=1e-9):
    np.testing.assert_allclose(one, other, rtol=tolerance)


@pytest.mark.parametrize(
    "metric",
    [
        "euclidean",
        "l2",
        "minkowski",
        "manhattan",
        "cityblock",
        "l1",
        "chebyshev",
        "cosine",
        "correlation",
        "sqeuclidean",
        "canberra",
        "braycurtis",
        "seuclidean",
        "mahalanobis",
        "nan_euclidean",
    ],
)
def test_a_named_metric_is_the_one_of_scikit_learn(metric):
    points = np.random.default_rng(1).uniform(size=(12, 4))
    matrix = pairwise_distances(points, metric=metric)
    same(bars(points, metric=metric), bars(matrix, metric="precomputed"), 1e-6)


@pytest.mark.parametrize("metric", ["cosine", "seuclidean", "mahalanobis", "canberra"])
@pytest.mark.sweep(quick=1)
def test_a_large_matrix_is_built_in_blocks_with_the_same_entries(metric):
    points = np.random.default_rng(1).normal(size=(2700, 15))
    same(pairwise.by_name(points, metric), squareform(pdist(points, metric)))


def matrix_of(data, metric):
    return prepare.check(data, metric, Budget()).values


COUNTS = np.random.default_rng(3).integers(0, 4, (12, 6))


@pytest.mark.filterwarnings("ignore:Data was converted to boolean")
@pytest.mark.parametrize("zero_rows", [[], [2], [2, 7]])
@pytest.mark.parametrize(
    "metric",
    [
        "cosine",
        "dice",
        "jaccard",
        "rogerstanimoto",
        "russellrao",
        "sokalsneath",
        "yule",
        "hamming",
        "braycurtis",
    ],
)
def test_counts_and_rows_of_zeros_have_the_distances_of_scikit_learn(metric, zero_rows):
    counts = changed(COUNTS, zero_rows, 0)
    expected = np.nan_to_num(pairwise_distances(counts, metric=metric))  # Its 0/0 of equal rows.
    np.testing.assert_allclose(matrix_of(counts, metric), expected, atol=1e-12)


def test_a_constant_column_adds_nothing_to_a_standardized_distance():
    scaled = matrix_of(np.c_[POINTS * [1e200, 1], np.full(14, 0.1)], "seuclidean")
    same(pdist(scaled), pdist(POINTS, "seuclidean"))


@pytest.mark.parametrize("form", [np.asarray, pd.DataFrame, scipy.sparse.csr_array])
def test_a_function_gets_boolean_rows_as_they_are(form):
    flags = COUNTS > 1
    found = matrix_of(form(flags), lambda x, y: (x ^ y).sum())
    same(found, cdist(flags, flags, "cityblock"))


@pytest.mark.parametrize("form", ["coo", "csr", "csc", "lil", "dok"])
@pytest.mark.parametrize("halves", ["upper", "lower", "both", "either"])
def test_a_missing_pair_of_a_sparse_matrix_never_joins(form, halves):
    rng = np.random.default_rng(0)
    i, j = rng.permutation(np.argwhere(np.triu(MATRIX < 1, 1))).T
    swap = {"upper": False, "lower": True}.get(halves, rng.random(len(i)) < 0.5)
    i, j = np.where(swap, j, i), np.where(swap, i, j)
    i, j = (np.r_[i, j], np.r_[j, i]) if halves == "both" else (i, j)
    sparse = scipy.sparse.coo_array((MATRIX[i, j], (i, j)), MATRIX.shape).asformat(form)
    assert np.array_equal(matrix_of(sparse, "precomputed"), np.where(MATRIX < 1, MATRIX, np.inf))


def test_a_sparse_matrix_has_the_bars_of_ripser():
    ripser = pytest.importorskip("ripser")
    i, j = np.nonzero(np.triu(MATRIX < 1, 1))
    distances = changed(MATRIX[i, j], 0, 0.0)  # A stored zero is a distance.
    sparse = scipy.sparse.coo_matrix((distances, (i, j)), MATRIX.shape)
    result = subrips.persistence(sparse, metric="precomputed", epsilon=0)
    for module, theirs in zip(result, ripser.ripser(sparse, distance_matrix=True)["dgms"]):
        assert len(theirs)
        same(np.sort(2 * module.barcode(1), axis=0), np.sort(theirs, axis=0), 1e-6)


@pytest.mark.parametrize("metric", ["euclidean", "cosine", "jaccard"])
def test_a_missing_entry_of_sparse_points_is_zero(metric):
    same(matrix_of(scipy.sparse.csr_matrix(COUNTS), metric), matrix_of(COUNTS, metric))


def test_sparse_points_are_not_filled_in_beyond_the_memory_allowed():
    with pytest.raises(subrips.LimitError, match="keeps it sparse"):
        subrips.persistence(scipy.sparse.eye(30_000, 50_000), max_memory="1GB")


@pytest.mark.parametrize(("dtype", "copies"), [("f8", 0), ("f4", 1), ("i8", 1)])
def test_checking_makes_no_needless_copy(dtype, copies):
    points = np.random.default_rng(0).uniform(0, 99, (20_000, 50)).astype(dtype)
    tracemalloc.start()
    try:
        matrix_of(points, "euclidean")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < (copies + 0.05) * 8 * points.size


@pytest.mark.parametrize(
    ("column", "values", "cure"),
    [
        ("cell_id", np.arange(14) * 371, "drop"),
        ("label", np.arange(14) % 3, "drop"),
        ("depth_mm", POINTS[::-1, 0] * 1000, "seuclidean"),
    ],
)
def test_a_suspect_column_of_a_frame_is_named_at_the_caller(column, values, cure):
    frame = pd.DataFrame(POINTS, columns=["x", "y"])
    with warnings.catch_warnings(action="error"):
        matrix_of(frame, "euclidean")
    with pytest.warns(UserWarning, match=f"'{column}'.*{cure}") as caught:
        assert matrix_of(frame.assign(**{column: values}), "euclidean").shape == (14, 3)
    assert [warning.filename for warning in caught] == [__file__]


def test_latitude_and_longitude_are_found_among_other_columns():
    degrees = POINTS * 5 + [60, 10]
    frame = pd.DataFrame({"town": "a", "lon": degrees[:, 1], "size": 3, "lat": degrees[:, 0]})
    with pytest.warns(UserWarning, match="'lat' as latitude and 'lon' as longitude"):
        same(matrix_of(frame, "geographic"), np.radians(degrees))


def test_a_function_and_a_condensed_matrix():
    same(bars(POINTS, metric=lambda x, y: math.dist(x, y)), bars(POINTS))
    same(bars(pdist(POINTS), metric="precomputed"), bars(POINTS))


def test_places_on_both_sides_of_the_date_line():
    degrees = POINTS * 5 + [40, 180]
    degrees[:, 1] = (degrees[:, 1] + 180) % 360 - 180
    expected = bars(
        pairwise_distances(np.radians(degrees), metric="haversine"), metric="precomputed"
    )
    same(bars(np.radians(degrees), metric="haversine"), expected, 1e-7)
    same(bars(degrees, 6371.0088, metric="geographic"), expected, 1e-7)


def test_columns_named_longitude_and_latitude_are_taken_by_name():
    degrees = POINTS * 5 + [60, 10]
    frame = pd.DataFrame(degrees[:, ::-1], columns=["Longitude", "lat_deg"])
    with pytest.warns(UserWarning, match="'lat_deg' as latitude"):
        same(bars(frame, metric="geographic"), bars(degrees, metric="geographic"))


def test_one_place_under_two_names_is_a_repeated_point():
    result = subrips.persistence([[90, 0], [90, 77], [5, 180], [5, -180]], metric="geographic")
    assert [cluster.tolist() for cluster in result.clusters(2, 0)] == [[0, 1], [2, 3]]


@pytest.mark.parametrize("metric", ["euclidean", "manhattan", "chebyshev", "geographic"])
def test_no_full_matrix_is_built(metric):
    points = np.random.default_rng(0).uniform(0, 80, (12_000, 2))
    options = {"metric": metric, "epsilon": 1, "max_radius": 20 if metric == "geographic" else 0.2}
    subrips.persistence(points[:50], **options)
    tracemalloc.start()
    try:
        subrips.persistence(points, **options)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < len(points) ** 2 / 2  # Half a byte a pair.


def read_only(array):
    array = array.copy()
    array.flags.writeable = False
    return array


FORMS = {
    "list": lambda a: a.tolist(),
    "int": lambda a: a.astype(np.int32),
    "unsigned": lambda a: a.astype(np.uint8),
    "float32": lambda a: a.astype(np.float32),
    "big-endian": lambda a: a.astype(">f8"),
    "object": lambda a: a.astype(object),
    "frame": pd.DataFrame,
    "nullable frame": lambda a: pd.DataFrame(a).convert_dtypes(),
    "read-only": read_only,
    "fortran": np.asfortranarray,
    "strided": lambda a: np.repeat(a, 2, axis=1)[:, ::2],
    "plain": np.copy,
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("metric", ["euclidean", "precomputed", "sqeuclidean"])
@pytest.mark.sweep(quick=12)
def test_every_form_of_array_works_and_is_left_alone(form, metric):
    values = np.round(40 * MATRIX if metric == "precomputed" else 40 * POINTS + 100)
    data = FORMS[form](values)
    same(bars(data, metric=metric), bars(values, metric=metric))
    assert (np.asarray(data) == values).all()


@pytest.mark.parametrize("unit", [1e-150, 1e150, 1e-300])
def test_extreme_units(unit):
    same(bars(POINTS * unit, unit), bars(POINTS))
    same(bars(MATRIX * unit, unit, metric="precomputed"), bars(POINTS))
    scaled, plain = (subrips.persistence(POINTS * u, epsilon=0.05) for u in (unit, 1))
    assert len(scaled[1].features()) == 1
    assert str(scaled).splitlines()[0] == str(plain).splitlines()[0]


def test_a_large_common_offset():
    whole = np.round(POINTS * 1000)
    same(bars(whole + 1e15), bars(whole))
    same(bars(whole.astype(np.int64) + 2**62), bars(whole))


def test_clusters_far_further_apart_than_they_are_wide():
    ring = np.round(cases.ring(np.random.default_rng(0), 80, 0.03) * 1024) / 1024
    result = subrips.persistence(np.vstack([ring, ring + 2.0**40]), epsilon=0.25)
    assert result[1].certified_betti(2, 0.45) == 2
    assert result[0].certified_betti(80, 1e9) == 2
    assert len(result.filtration) < 80


@pytest.mark.parametrize("epsilon", ["auto", 0, 0.25])
@pytest.mark.parametrize(
    ("data", "metric", "components"),
    [
        ([[1, 2]], "euclidean", [1, 0, 0]),
        ([[0.0]], "precomputed", [1, 0, 0]),
        ([[0, 0], [3, 4]], "euclidean", [2, 0, 0]),
        ([[7, 7, 7]] * 3, "euclidean", [1, 1, 1]),
        (np.zeros((3, 3)), "precomputed", [1, 1, 1]),
        ([[0, np.inf], [np.inf, 0]], "precomputed", [2, 0, 0]),
    ],
)
def test_the_smallest_inputs(data, metric, components, epsilon):
    result = subrips.persistence(data, metric=metric, epsilon=epsilon)
    assert result[0].certified_betti([1, 2, 3], 1).tolist() == components
    assert result[1].features() == []
    assert len(result[0].features()[0].points) >= 1
    assert "no loops" in str(result)


def test_pairs_that_never_join():
    matrix = np.full((28, 28), np.inf)
    matrix[:14, :14] = matrix[14:, 14:] = MATRIX
    result = subrips.persistence(matrix, metric="precomputed", epsilon=0.25)
    assert result[0].certified_betti(14, [1e300, np.inf]).tolist() == [2, 2]
    assert [feature.death for feature in result[0].features()] == [np.inf, np.inf]


def test_rounding_in_a_matrix_is_accepted():
    noise = np.random.default_rng(0).uniform(-1e-15, 1e-15, MATRIX.shape)
    same(bars(MATRIX + noise, metric="precomputed"), bars(POINTS))
    same(bars([[1e-9, 1], [1, 0]], metric="precomputed"), bars([[0], [1]]))


def test_a_matrix_passed_as_points_gives_a_warning_at_the_caller():
    with pytest.warns(UserWarning, match="metric='precomputed'") as caught:
        subrips.persistence(MATRIX, epsilon=1)
    assert caught[0].filename == __file__


def changed(array, place, value):
    array = array.copy()
    array[place] = value
    return array


@pytest.mark.parametrize(
    ("data", "metric", "cause"),
    [
        (changed(POINTS, (3, 1), np.nan), "euclidean", "Row 3, column 1 is NaN"),
        (changed(POINTS, (3, 1), np.inf), "euclidean", "Row 3, column 1 is infinite"),
        (np.empty((0, 2)), "euclidean", "empty"),
        ([], "precomputed", "empty"),
        (np.arange(5.0), "euclidean", "reshape"),
        (np.zeros((2, 2, 2)), "euclidean", "shape"),
        ([[1, 2], [3]], "euclidean", "differ in length"),
        (None, "euclidean", "NoneType"),
        ("points.csv", "euclidean", "subrips.read"),
        (POINTS * 1j, "euclidean", "not a real number"),
        (pd.DataFrame({"x": [1, 2], "name": ["a", "b"]}), "euclidean", "column 'name'"),
        (POINTS, "euclidian", "Cannot use metric='euclidian'"),
        (POINTS, 3, "metric must be"),
        (changed(POINTS, 2, 0), "correlation", "Row 2 is constant"),
        (POINTS * 40, "haversine", "takes radians"),
        (POINTS * 100, "geographic", "latitude first"),
        (np.ones((4, 3)), "geographic", "two columns"),
        (POINTS, "precomputed", "must be square"),
        (np.ones(4), "precomputed", "condensed"),
        (changed(MATRIX, (2, 5), 9), "precomputed", r"not symmetric: entry \[2, 5\]"),
        (changed(MATRIX, (2, 5), np.inf), "precomputed", r"not symmetric: entry \[2, 5\]"),
        (changed(MATRIX, ([2, 5], [5, 2]), -1), "precomputed", r"\[2, 5\].* negative"),
        (changed(MATRIX, (5, 2), np.nan), "precomputed", r"\[5, 2\].* NaN"),
        (changed(MATRIX, (4, 4), 0.3), "precomputed", r"\[4, 4\].* diagonal"),
        (changed(MATRIX, ([2, 5], [5, 2]), 1.7e308), "precomputed", "write inf"),
        (changed(np.where(MATRIX > 1, 1e9, MATRIX), (2, 5), -5), "precomputed", "negative"),
        (POINTS * 1e-310, "euclidean", "Rescale"),
        ([[10**400], [1]], "euclidean", "Rescale"),
        (np.exp(-MATRIX), "precomputed", "similarities"),
        (scipy.sparse.csr_array(POINTS), "precomputed", "must be square"),
        (scipy.sparse.csr_array(changed(MATRIX, (2, 5), 9)), "precomputed", "not symmetric"),
        (scipy.sparse.csr_array(changed(MATRIX, (4, 4), 0.3)), "precomputed", "diagonal"),
        (
            scipy.sparse.coo_array(([1, 2], ([0, 0], [1, 1])), (2, 2)),
            "precomputed",
            "two distances",
        ),
        (scipy.sparse.csr_array(changed(POINTS, (3, 1), np.nan)), "diffusion", "Row 3, column 1"),
        (scipy.sparse.csr_array(changed(POINTS, (3, 1), np.nan)), "euclidean", "Row 3, column 1"),
    ],
)
def test_bad_data(data, metric, cause):
    with pytest.raises(subrips.InputError, match=cause):
        subrips.persistence(data, metric=metric)


@pytest.mark.parametrize("compute", [subrips.find, subrips.persistence, subrips.approximate])
@pytest.mark.parametrize("huge", [np.nan_to_num(np.inf), 1e301, 1.1e280])
@pytest.mark.parametrize("form", [np.asarray, squareform, scipy.sparse.csr_array])
def test_an_entry_near_the_largest_float_is_refused(compute, huge, form):
    with pytest.raises(subrips.InputError, match=r"Entry \[0, \d+\].* write inf"):
        compute(form(np.where(MATRIX > 1, huge, MATRIX)), metric="precomputed")


@pytest.mark.parametrize("most", [5, 100], ids=["a sample", "all rows"])
def test_a_function_that_returns_the_largest_float_is_refused(most, monkeypatch):
    monkeypatch.setattr("subrips.run.rows.MAX_MEASURED", most)
    monkeypatch.setattr("subrips.metric.sites.MAX_MEASURED", most)
    with pytest.raises(subrips.InputError, match="write inf"):
        subrips.find(POINTS, metric=lambda x, y: np.nan_to_num(np.inf) if any(x != y) else 0.0)


@pytest.mark.parametrize("radius", [1.1e280, 1e300, np.nan_to_num(np.inf)])
def test_a_radius_near_the_largest_float_is_refused(radius):
    with pytest.raises(subrips.InputError, match="radius must be"):
        subrips.find(MATRIX, metric="precomputed", radius=radius)


@pytest.mark.parametrize("gap", [np.finfo(np.float32).max, prepare.MAX_MAGNITUDE, np.inf])
def test_the_largest_entries_allowed_join_at_their_own_radius(gap):
    group = np.arange(80) // 40
    matrix = np.where(group[:, None] == group, 1 - np.eye(80), gap)
    for radius in (min(float(gap), prepare.MAX_MAGNITUDE) * share for share in (0.49, 0.5, 1)):
        count = 1 if 2 * radius >= float(gap) else 2
        assert subrips.find(matrix, metric="precomputed", radius=radius).counts[0] == count


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("epsilon", -0.1),
        ("epsilon", np.nan),
        ("epsilon", np.inf),
        ("epsilon", "small"),
        ("max_degree", -1),
        ("max_degree", 1.5),
        ("max_radius", -1),
        ("max_radius", np.nan),
        ("construction", "best"),
        ("max_memory", "plenty"),
        ("max_memory", 0),
        ("max_steps", -1),
        ("n_jobs", 0),
        ("executor", "tcp://host"),
        ("progress", "yes"),
    ],
)
def test_bad_options(name, value):
    with pytest.raises(subrips.InputError, match=name):
        subrips.persistence(POINTS, **{name: value})


def test_a_filtration_stands_in_for_the_data():
    filtration = subrips.approximate(POINTS, epsilon=0.1)
    again, direct = subrips.persistence(filtration), subrips.persistence(POINTS, epsilon=0.1)
    assert again[1].barcode(1).tolist() == direct[1].barcode(1).tolist() != []
    with pytest.raises(subrips.InputError, match=r"built with epsilon=0\.1"):
        subrips.persistence(filtration, epsilon=0.2)
