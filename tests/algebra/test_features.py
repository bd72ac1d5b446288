"""What `features` claims, against the oracle."""

import dataclasses
import math
import pickle
import sys
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

import cases
import naive
import subrips


def inside(feature, matrix):
    """The first and the last radius of a feature that rounding cannot touch."""
    radii = cases.radii_between(matrix)
    radii = radii[(feature.birth <= radii) & (radii <= feature.death)]
    return (radii[0], radii[-1]) if len(radii) else None


@pytest.mark.parametrize("epsilon", [0, 0.1])
@pytest.mark.parametrize("kind", cases.KINDS)
@pytest.mark.sweep(quick=3)
def test_features_are_alive_in_the_exact_module(kind, epsilon):
    loops = 0
    for seed in range(8):
        data, metric, matrix = cases.small(kind, seed)
        for module in subrips.persistence(data, metric=metric, epsilon=epsilon):
            for j in (1, 2, 3):
                found = module.features(j)
                lengths = [feature.death - feature.birth for feature in found]
                assert lengths == sorted(lengths, reverse=True)
                for r, s in filter(None, (inside(feature, matrix) for feature in found[:3])):
                    spanning = sum(f.birth <= r and s <= f.death for f in found)
                    assert spanning == module.certified_rank((j, r), (j, s))
                    assert spanning <= naive.exact_rank(matrix, module.degree, (j, r), (j, s))
                    loops += module.degree
    assert loops >= 4


@pytest.mark.parametrize("epsilon", [0, 0.1, 0.25])
@pytest.mark.sweep(quick=1)
def test_a_loop_is_a_closed_walk_that_goes_round_the_hole(epsilon):
    seen = 0
    for seed in range(5):
        points = cases.ring(np.random.default_rng(seed), 70 if epsilon else 24, 0.06)
        matrix, loops = (
            naive.distance_matrix(points),
            subrips.persistence(points, epsilon=epsilon)[1],
        )
        for loop in (loop for j in (1, 2, 4) for loop in loops.features(j)[:1]):
            walk = [*loop.points, loop.points[0]]
            assert all(0 < matrix[a, b] <= 2 * loop.birth * (1 + 1e-12) for a, b in pairwise(walk))
            angles = np.unwrap(np.arctan2(*points[walk].T))
            assert abs(angles[-1] - angles[0]) == pytest.approx(2 * math.pi)
            seen += 1
    assert seen >= 10


@pytest.mark.parametrize("kind", cases.KINDS)
@pytest.mark.sweep(quick=2)
def test_a_loop_at_density_one_bounds_nothing_while_it_lives(kind):
    seen = 0
    for seed in range(10):
        data, metric, matrix = cases.small(kind, seed, n=16)
        for loop in subrips.persistence(data, metric=metric, epsilon=0.05)[1].features(1):
            if span := inside(loop, matrix):
                assert not naive.walk_bounds(matrix, loop.points.tolist(), span[1])
                seen += 1
    assert seen >= 3


def test_a_void_is_carried_by_the_sphere_and_not_by_the_outliers():
    points = np.vstack([np.eye(3), -np.eye(3), [[9, 9, 9], [-9, 9, 0]]])
    (void,) = subrips.persistence(points, epsilon=0, max_degree=2)[2].features()
    assert (void.density, void.birth, void.death) == pytest.approx((1, math.sqrt(0.5), 1))
    assert void.points.tolist() == [0, 1, 2, 3, 4, 5]


@pytest.mark.slow
def test_clusters_of_unequal_size_among_outliers():
    rng = np.random.default_rng(0)
    sizes, centres = (300, 100, 40), ((0, 0), (6, 0), (0, 7))
    blobs = [rng.normal(centre, 0.35, (size, 2)) for size, centre in zip(sizes, centres)]
    result = subrips.persistence(np.vstack([*blobs, rng.uniform(-6, 12, (60, 2))]), epsilon=0.25)
    label = np.repeat(np.arange(4), [*sizes, 60])
    found = result[0].features()
    assert len(found) == 3
    assert found[0].death == math.inf
    counts = np.array([np.bincount(label[feature.points], minlength=4) for feature in found])
    assert sorted(counts[:, :3].tolist(), reverse=True) == np.diag(sizes).tolist()
    assert counts[:, 3].sum() < 20


def test_a_loop_that_exists_only_between_the_rungs_of_the_ladder_is_found():
    # Four points in a ring, and six more that are joined to all: they fill it up to density 6.
    matrix = np.ones((5, 5)) - np.eye(5)
    matrix[[0, 1, 2, 3], [2, 3, 0, 1]] = np.inf
    rows = np.repeat(np.arange(5), [1, 1, 1, 1, 6])
    loops = subrips.persistence(matrix[np.ix_(rows, rows)], metric="precomputed", epsilon=0)[1]
    assert np.flatnonzero(loops.certified_betti(np.arange(1, 11), 0.5)).tolist() == [6]
    assert [feature.density for feature in loops.features()] == [7]


def test_features_end_at_max_radius():
    points = cases.ring(np.random.default_rng(0), 60, 0.03)
    result = subrips.persistence(points, epsilon=0.1, max_radius=0.4)
    assert [feature.death for feature in result[1].features(2)] == [0.4]
    assert "Computed up to radius 0.4." in str(result)


def test_a_uniform_square_has_no_certified_loop_from_density_twenty_up():
    result = subrips.persistence(np.random.default_rng(0).uniform(size=(1000, 2)), epsilon=0.25)
    grid = np.arange(20, 1001)[:, None], result.filtration.outers
    assert not result[1].certified_betti(*grid).any()
    assert result[1].betti(*grid).any()


def test_the_summary():
    rng = np.random.default_rng(1)
    points = np.vstack([cases.ring(rng, 200, 0.08), rng.uniform(-1.5, 1.5, (50, 2))])
    result = subrips.persistence(points, epsilon=0.25)
    text = str(result)
    assert len(text.splitlines()) <= 12
    assert text.startswith(str(result.findings()))
    assert text.startswith("1 cluster and 1 loop")
    assert "factor 1.25" in text
    noise = subrips.persistence(rng.uniform(size=(1000, 2)), epsilon=0.25)
    assert "one cluster, no loops" in str(noise)
    assert noise[1].features()


def test_an_outlier_does_not_inflate_the_size_of_a_result_that_ends_early():
    points = np.vstack([cases.ring(np.random.default_rng(0), 100, 0.05), [[1000, 0]]])
    result = subrips.persistence(points, epsilon=0.25, max_radius=0.02)
    assert 0.8 < result.filtration.bulk_radius < 1.5
    assert "no loops" in str(result) and "Computed up to radius 0.02." in str(result)


@pytest.fixture(scope="module")
def noisy_ring():
    rng = np.random.default_rng(0)
    return np.vstack([cases.ring(rng, 100), rng.uniform(-3, 3, (20, 2))])


def test_features_go_into_a_table_and_a_pickle_without_their_module(noisy_ring):
    features = subrips.persistence(noisy_ring, epsilon=0.25)[0].features(1)
    table = pd.DataFrame(features)
    assert list(table.columns) == ["density", "birth", "death"]
    assert table["death"].tolist() == [feature.death for feature in features]
    pickled = pickle.dumps(features[0])
    assert len(pickled) < features[0].points.nbytes + 500
    for twin in (pickle.loads(pickled), dataclasses.replace(features[0])):
        assert twin == features[0]
        assert twin.points.tolist() == features[0].points.tolist() != []


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("max_radius", [1e3, np.float32(1e30), sys.float_info.max])
def test_a_max_radius_beyond_the_data_only_ends_the_bars(noisy_ring, max_radius):
    complete = subrips.persistence(noisy_ring, epsilon=0.25)
    cut = subrips.persistence(noisy_ring, epsilon=0.25, max_radius=max_radius)
    for whole, module in zip(complete, cut):
        assert module.telling_density == whole.telling_density
        for density in (1, None):
            assert [(f.birth, f.death, f.points.tolist()) for f in module.features(density)] == [
                (f.birth, min(f.death, float(max_radius)), f.points.tolist())
                for f in whole.features(density)
            ]


def test_a_presentation_has_the_exported_type():
    module = subrips.persistence([[0], [1]], epsilon=0)[0]
    assert type(module.presentation()) is subrips.Presentation
