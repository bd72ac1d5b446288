"""The least, the flattest and the most extreme data, under every option."""

import numpy as np
import pytest

import guarantee
import naive
import subrips
from clouds import polygon

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

NORMAL = np.random.default_rng(0).normal(size=(24, 5))
POINTS = {
    "one": np.array([[1.0, 2.0]]),
    "two": np.array([[0.0], [1.0]]),
    "three": np.eye(3),
    "two in 60 columns": np.eye(2, 60),
    "all equal": np.ones((50, 4)),
    "two values": np.eye(2, 5).repeat(40, axis=0),
    "all equally far": np.eye(40),
    "line": np.arange(60.0)[:, None] * np.ones(4),
    "grid": np.indices((7, 7), float).reshape(2, -1).T,
    "cube": np.indices((3, 3, 3, 3), float).reshape(4, -1).T,
    "huge": 1e270 * NORMAL,
    "tiny": 1e-300 * NORMAL,
    "huge ring": polygon(40, 1e270),
    "tiny ring": polygon(40, 1e-300),
    "far from zero": np.round(4 * NORMAL) + 1e15,
    "every scale": 10.0 ** np.arange(-100, 100, 5)[:, None] * np.ones(2),
}
CHAIN = np.abs(np.arange(40)[:, None] - np.arange(40))
MATRICES = {
    "one entry": np.zeros((1, 1)),
    "all zero": np.zeros((30, 30)),
    "all infinite": np.where(np.eye(30), 0, np.inf),
    "one pair": np.where(np.eye(30) + (CHAIN[:30, :30] == 29), 1 - np.eye(30), np.inf),
    "chain of zeros": np.where(CHAIN < 2, 0, np.inf),
    "cycle": np.where(np.isin(CHAIN, [0, 1, 39]), CHAIN > 0, np.inf),
    "two cliques": np.where(CHAIN % 2, np.inf, CHAIN > 0),
    "zero or one": 1.0 * (CHAIN > 3),
}
OPTIONS = {
    "plain": {},
    "voids": {"max_degree": 2},
    "radius 0": {"radius": 0},
    "radius": {"radius": 0.6},
    "huge radius": {"radius": 1e280},
    "lax": {"alpha": 0.5},
    "one cluster": {"n_clusters": 1},
    "two clusters": {"n_clusters": 2},
    "three clusters at a radius": {"n_clusters": 3, "radius": 0.6},
    "weights": {"weights": lambda n: 1 + np.arange(n) % 3 * 1000},
    "serial": {"serial": True, "missing": "skip"},
}
FOR_POINTS = {
    "period": {"period": 7},
    "auto": {"metric": "auto"},
    "auto and two clusters": {"metric": "auto", "n_clusters": 2},
    "auto at a radius": {"metric": "auto", "radius": 0.6},
    "chebyshev": {"metric": "chebyshev"},
    "seuclidean": {"metric": "seuclidean", "weights": lambda n: np.arange(n) + 1},
    "diffusion": {"metric": "diffusion"},
}


def assert_whole(data, tmp_path, **options):
    options = {k: own(len(data)) if callable(own) else own for k, own in options.items()}
    try:
        found = subrips.find(data, n_jobs=1, **options)
    except subrips.InputError as error:
        assert len(np.unique(data, axis=0)) < options.get("n_clusters", 0), error
        return None
    assert found.counts[0] == options.get("n_clusters", found.labels.max() + 1)
    assert np.array_equal(found.membership > 0, found.labels >= 0)
    for label, own in enumerate(found[0]):
        assert np.flatnonzero(found.labels == label).tolist() == own.points.tolist() != []
    assert all(0 <= own.radius < np.inf for every in found for own in every)
    assert "nan" not in str(found)
    found.save(tmp_path / "found")
    assert str(subrips.load(tmp_path / "found")) == str(found)
    return found


@pytest.mark.parametrize("option", OPTIONS | FOR_POINTS)
@pytest.mark.parametrize("name", POINTS)
@pytest.mark.sweep(quick=60)
def test_points(name, option, tmp_path):
    found = assert_whole(POINTS[name], tmp_path, **(OPTIONS | FOR_POINTS)[option])
    if option == "plain" and name in (
        "one",
        "two",
        "three",
        "all equal",
        "all equally far",
        "line",
    ):
        assert found.counts == (1, 0)
        assert found.labels.min() == 0
        guarantee.of_answer(naive.distance_matrix(POINTS[name]), found)


@pytest.mark.parametrize("option", OPTIONS)
@pytest.mark.parametrize("name", MATRICES)
@pytest.mark.sweep(quick=30)
def test_matrices(name, option, tmp_path):
    found = assert_whole(MATRICES[name], tmp_path, metric="precomputed", **OPTIONS[option])
    if found and option != "weights":
        guarantee.of_answer(MATRICES[name], found)


@pytest.mark.parametrize("labels", [1, 2, 1000])
@pytest.mark.parametrize(
    ("name", "metric"),
    [
        *((name, metric) for name in POINTS for metric in ("euclidean", "auto")),
        *((name, "precomputed") for name in MATRICES),
    ],
)
@pytest.mark.sweep(quick=40)
def test_verify(name, metric, labels):
    data = (POINTS | MATRICES)[name]
    labels = np.arange(len(data)) * labels // len(data)
    checked = subrips.verify(data, labels, metric=metric, n_jobs=1)
    assert sorted(label for group in checked.groups for label in group) == sorted(set(labels))
    assert all(label in checked.groups[k] for label, k in zip(labels, checked.labels))
    assert all(checked.groups)
    assert "nan" not in str(checked)


@pytest.mark.parametrize("name", POINTS | MATRICES)
@pytest.mark.sweep(quick=8)
def test_a_module(name):
    data, metric = (POINTS | MATRICES)[name], "euclidean" if name in POINTS else "precomputed"
    found = subrips.persistence(data, metric=metric, epsilon=0.3).findings()
    assert len(found.labels) == len(data)
    assert found.counts[0] == found.labels.max() + 1
    if name in MATRICES:
        guarantee.of_answer(data, found)
