import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist, pdist, squareform
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import adjusted_rand_score
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

import subrips
from subrips.sklearn import SubdivisionClustering, SubdivisionRips

SQUARE = np.array([[0, 0], [0, 1], [1, 1], [1, 0]])


def cloud(rng, is_circle, n):
    """70% of the points on a noisy unit circle or disc, and 30% uniform around it."""
    outliers = round(0.3 * n)
    angle = rng.uniform(0, 2 * np.pi, n - outliers)
    length = 1 if is_circle else np.sqrt(rng.uniform(size=n - outliers))
    shape = np.column_stack([length * np.cos(angle), length * np.sin(angle)])
    shape += rng.normal(0, 0.1, shape.shape)
    return np.vstack([shape, rng.uniform(-1.5, 1.5, (outliers, 2))])


def clouds(seed, count, sizes=(30, 50)):
    rng, labels = np.random.default_rng(seed), np.arange(count) % 2
    return [cloud(rng, label, rng.integers(*sizes)) for label in labels], labels


@pytest.mark.slow
def test_a_pipeline_tells_circles_from_discs_with_30_percent_outliers():
    model = make_pipeline(SubdivisionRips(degrees=[1]), LogisticRegression())
    model.fit(*clouds(0, 20, (300, 400)))
    assert model.score(*clouds(1, 40, (300, 400))) >= 0.95


def test_betti_features_are_the_librarys_at_a_fraction_of_each_cloud():
    rng = np.random.default_rng(2)
    X = [cloud(rng, True, 100), cloud(rng, True, 60)]
    model = SubdivisionRips(densities=(0, 0.07), n_radii=9)
    table = model.fit_transform(X).reshape(2, 2, 2, 9)
    for points, densities, row in zip(X, ([[1], [7]], [[1], [5]]), table):
        result = subrips.persistence(points, epsilon=0.25)
        assert np.array_equal(row, [m.certified_betti(densities, model.radii_) for m in result])
        assert row[1].any()


def test_the_landscapes_of_a_square_can_be_checked_by_eye():
    model = SubdivisionRips(
        features="landscape", densities=[0], epsilon=0, n_radii=10, max_radius=1
    )
    clusters, loops = model.fit_transform([SQUARE]).reshape(2, 2, 10)
    assert clusters[0] == pytest.approx([0.1, 0.2, 0.3, 0.4, 0.5, 0.4, 0.3, 0.2, 0.1, 0])
    assert clusters[1] == pytest.approx([0.1, 0.2, 0.2, 0.1, 0, 0, 0, 0, 0, 0])
    assert loops[0] == pytest.approx([0, 0, 0, 0, 0, 0.1, 0.5**0.5 - 0.7, 0, 0, 0])
    assert not loops[1].any()


@pytest.mark.parametrize("features", ["betti", "landscape"])
def test_features_never_exceed_the_exact_ones(features):
    rng, angle = np.random.default_rng(3), np.arange(24) * np.pi / 12
    X = np.column_stack([np.cos(angle), np.sin(angle)]) + rng.normal(0, 0.1, (2, 24, 2))
    model = SubdivisionRips(features=features, densities=(0, 0.08), degrees=[1])
    rough = model.fit_transform(X)
    exact = clone(model).set_params(epsilon=0).fit_transform(X)
    assert rough.any()
    assert (rough <= exact + 1e-12).all()


def test_the_grid_comes_from_fit_alone_and_ignores_a_far_outlier():
    X, _ = clouds(4, 3)
    model = SubdivisionRips().fit(X)
    median = np.median([np.median(pdist(points)) for points in X])
    assert model.radii_ == pytest.approx(np.arange(1, 21) / 20 * 0.75 * median)
    assert np.array_equal(model.transform([X[0], 100 * X[1]])[0], model.transform(X)[0])
    spoilt = SubdivisionRips().fit([np.vstack([points, [1e9, 0]]) for points in X])
    assert spoilt.radii_ == pytest.approx(model.radii_, rel=0.1)


def test_matrices_and_data_frames_serve_as_clouds():
    X, _ = clouds(5, 2, (12, 20))
    model = SubdivisionRips(epsilon=0, n_radii=5)
    expected = model.fit_transform(X)
    assert np.array_equal(model.fit_transform([pd.DataFrame(points) for points in X]), expected)
    model.set_params(metric="precomputed")
    assert np.array_equal(model.fit_transform([squareform(pdist(p)) for p in X]), expected)


def test_auto_chooses_one_epsilon_on_the_largest_cloud():
    X, _ = clouds(6, 2)
    model = SubdivisionRips(epsilon="auto").fit(X)
    chosen = subrips.persistence(max(X, key=len), max_radius=model.radii_[-1]).epsilon
    assert model.epsilon_ == chosen
    assert np.array_equal(model.transform(X), SubdivisionRips(epsilon=chosen).fit_transform(X))


def test_jobs_pickling_and_cloning_change_nothing():
    X, _ = clouds(7, 6)
    model = SubdivisionRips(features="landscape")
    expected = model.fit_transform(X)
    assert np.array_equal(clone(model).set_params(n_jobs=2).fit_transform(X), expected)
    assert np.array_equal(pickle.loads(pickle.dumps(model)).transform(X), expected)
    with pytest.raises(NotFittedError):
        clone(model).transform(X)


@pytest.mark.slow
def test_a_grid_search_finds_the_density_that_can_see():
    pipeline = make_pipeline(SubdivisionRips(degrees=[1], n_radii=8), LogisticRegression())
    grid = {"subdivisionrips__densities": [[1.0], [0.02, 0.04]]}
    search = GridSearchCV(pipeline, grid, cv=2, error_score="raise").fit(*clouds(8, 8, (120, 150)))
    assert search.best_params_ == {"subdivisionrips__densities": [0.02, 0.04]}


def test_names_say_what_each_column_holds():
    model = SubdivisionRips(densities=(0.25, 0.5), epsilon=0, n_radii=5, max_radius=1)
    row = model.set_output(transform="pandas").fit_transform([SQUARE]).iloc[0]
    assert row["H1_betti_density0.25_radius0.6"] == 1
    assert row["H0_betti_density0.5_radius0.6"] == 4
    assert row["H0_betti_density0.5_radius0.4"] == 0
    row = model.set_params(features="landscape").fit_transform([SQUARE]).iloc[0]
    assert row["H0_landscape2_density0.25_radius0.4"] == pytest.approx(0.1)
    assert row.index.is_unique


@pytest.mark.parametrize(
    ("parameters", "X", "words"),
    [
        ({"features": "image"}, [SQUARE], "'betti', 'landscape'"),
        ({"degrees": []}, [SQUARE], "at least one"),
        ({"degrees": [-1]}, [SQUARE], "degrees"),
        ({"densities": [5, 10]}, [SQUARE], "fraction"),
        ({"densities": [0.1, 0.1]}, [SQUARE], "twice"),
        ({"n_radii": 0}, [SQUARE], "n_radii"),
        ({"n_landscapes": 1.5}, [SQUARE], "n_landscapes"),
        ({"max_radius": np.inf}, [SQUARE], "finite"),
        ({"epsilon": -1}, [SQUARE], "epsilon"),
        ({"n_jobs": 0}, [SQUARE], "n_jobs"),
        ({}, [], "empty"),
        ({}, SQUARE, "whole point cloud"),
        ({}, pd.DataFrame(SQUARE), r"pass \[cloud\]"),
        ({}, [SQUARE, [[0, np.nan]]], r"X\[1\].*NaN"),
        ({}, [[[1, 1]]], "Set max_radius"),
    ],
)
def test_bad_input_is_named(parameters, X, words):
    with pytest.raises(subrips.InputError, match=words):
        SubdivisionRips(**parameters).fit(X)


def test_what_read_returns_serves_as_a_cloud(tmp_path):
    points = clouds(9, 1)[0][0]
    np.savetxt(tmp_path / "points.csv", points, delimiter=",")
    np.savetxt(tmp_path / "matrix.csv", squareform(pdist(points)), delimiter=",")
    files = [subrips.read(tmp_path / name) for name in ("points.csv", "matrix.csv")]
    model = SubdivisionRips(epsilon=0, n_radii=4)
    assert np.array_equal(model.fit_transform(files), model.fit_transform([points, points]))
    with pytest.raises(subrips.InputError, match=r"pass \[cloud\]"):
        model.fit(files[0])


def blobs(dimensions=2):
    """Three clusters of 80 points, and then 20 outliers."""
    rng, centres = np.random.default_rng(10), 8 * np.eye(3, dimensions)
    clusters = np.repeat(centres, 80, axis=0) + rng.normal(0, 0.5, (240, dimensions))
    return np.vstack([clusters, rng.uniform(-10, 20, (20, dimensions))])


@parametrize_with_checks([SubdivisionClustering()])
def test_the_clusterer_passes_scikit_learns_checks(estimator, check):
    check(estimator)


def test_the_clusterer_gives_the_labels_of_find(tmp_path):
    X, model = blobs(), SubdivisionClustering()
    labels = model.fit_predict(pd.DataFrame(X, columns=["a", "b"]))
    assert model.findings_.counts == (3, 0)
    assert model.feature_names_in_.tolist() == ["a", "b"]
    assert np.array_equal(labels, subrips.find(X).labels)
    assert (labels[240:] == -1).mean() > 0.7
    np.savetxt(tmp_path / "matrix.csv", squareform(pdist(X)), delimiter=",")
    assert model.fit(subrips.read(tmp_path / "matrix.csv")).findings_.counts == (3, 0)
    assert make_pipeline(StandardScaler(), model).fit_predict(X).max() == 2


def test_a_pair_that_never_joins_may_be_given_as_inf():
    matrix = squareform(pdist(blobs()))
    matrix[matrix > 5] = np.inf
    assert SubdivisionClustering(metric="precomputed").fit_predict(matrix).max() == 2


@pytest.mark.parametrize("metric", ["diffusion", "resistance"])
def test_both_estimators_take_the_spectral_metrics(metric):
    X = blobs(10)[:240]
    labels = SubdivisionClustering(metric=metric).fit_predict(X)
    assert sorted(np.median(labels.reshape(3, 80), axis=1)) == [0, 1, 2]
    model = SubdivisionRips(metric=metric, degrees=[0], densities=[0.1], epsilon=0.5)
    assert 3 in model.fit_transform([X])


def test_the_clusterer_labels_new_rows_and_gives_memberships():
    X = blobs()
    model = SubdivisionClustering().fit(X[::2])
    assert np.array_equal(model.predict(X[::2]), model.labels_)
    expected = np.repeat(np.median(model.labels_[:120].reshape(3, 40), axis=1), 40)
    assert len(set(expected)) == 3 and (model.predict(X[1:240:2]) == expected).mean() > 0.9
    assert np.array_equal(model.probabilities_, model.findings_.membership)
    matrix = clone(model).set_params(metric="precomputed").fit(cdist(X[::2], X[::2]))
    assert adjusted_rand_score(matrix.predict(cdist(X, X[::2])), model.predict(X)) > 0.9


def test_the_clusterer_gives_angles_for_new_rows():
    turn = np.random.default_rng(0).uniform(0, 2 * np.pi, 500)
    ring = np.column_stack([np.cos(turn), np.sin(turn)])
    model = SubdivisionClustering().fit(ring[:400])
    angles = model.angles(ring[400:])
    assert max(abs(np.exp(1j * (angles + way * turn[400:])).mean()) for way in (-1, 1)) > 0.9
    assert np.isnan(model.angles([[0, 0]])).all()


def test_the_clusterer_passes_on_the_options_of_find():
    X, weights = blobs(), np.arange(260) % 3
    X[0, 0] = np.nan
    options = {"alpha": 0.05, "n_clusters": 2, "period": [None, 50], "missing": "skip"}
    model = SubdivisionClustering(**options).fit(X, sample_weight=weights)
    assert np.array_equal(model.labels_, subrips.find(X, weights=weights, **options).labels)
    assert model.labels_.max() == 1 and model.predict(X[:1]).tolist() == [-1]


def test_clones_share_the_executor_and_a_pickle_leaves_it_out():
    with ThreadPoolExecutor(1) as pool:
        model = SubdivisionClustering(executor=pool, alpha=0.05)
        assert clone(model).get_params() == model.get_params()
        assert pickle.loads(pickle.dumps(model)).executor is None and model.executor is pool
