"""What must not change an answer."""

from functools import cache

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from scipy.stats import ortho_group

import subrips
from clouds import blobs, changed, lifted, polygon, ring


def ring_among_outliers(rng, n):
    return np.vstack([ring(rng, n), rng.uniform(-1.6, 1.6, (n // 6, 2))])


SHAPES = {
    "ring among outliers": (ring_among_outliers, (1, 1)),
    "two rings": (lambda rng, n: np.vstack([ring(rng, n), ring(rng, n, 0.7, (3, 0))]), (2, 2)),
    "ring in space": (lambda rng, n: lifted(ring(rng, n), rng), (1, 1)),
    "blobs": (lambda rng, n: blobs(rng, 10 * np.eye(3, 5), n // 3), (3, 0)),
    "flat blobs": (lambda rng, n: blobs(rng, polygon(3, 7), n // 3), (3, 0)),
    "noise": (lambda rng, n: rng.normal(size=(n, 2)), (1, 0)),
}


def drawn(name, seed, n=300):
    return SHAPES[name][0](np.random.default_rng(seed), n)


@cache
def answer(name, seed):
    found = subrips.find(drawn(name, seed))
    assert found.counts == SHAPES[name][1]
    return found


MOVES = {
    "shuffle": lambda points: points,
    "rotate": lambda points: points @ ortho_group.rvs(points.shape[1], random_state=0),
    "mirror": lambda points: points * np.r_[-1, np.ones(points.shape[1] - 1)],
    "scale": lambda points: 3.7e-9 * points,
    "shift": lambda points: points + 1e6,
    "matrix": lambda points: cdist(points, points),
}


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("move", MOVES)
@pytest.mark.parametrize("name", SHAPES)
@pytest.mark.sweep(quick=18)
def test_the_same_distances_give_the_same_answer(name, move, seed):
    points, before = drawn(name, seed), answer(name, seed)
    order = np.random.default_rng(seed).permutation(len(points))
    metric = "precomputed" if move == "matrix" else "euclidean"
    found = subrips.find(MOVES[move](points[order]), metric=metric)
    assert found.counts == before.counts
    assert changed(before.labels[order], found.labels) < 0.02


@pytest.mark.parametrize("scale", [1e-6, 0.05, 1, 1e4])
@pytest.mark.parametrize("other", ["ring among outliers", "flat blobs", "noise"])
@pytest.mark.parametrize("one", ["two rings", "flat blobs"])
@pytest.mark.sweep(quick=8)
def test_data_sets_that_are_far_apart_give_the_findings_of_both(one, other, scale):
    found = subrips.find(np.vstack([drawn(one, 0), scale * drawn(other, 1) + 300 * max(scale, 1)]))
    first, second = answer(one, 0), answer(other, 1)
    assert found.counts == tuple(np.add(first.counts, second.counts))
    both = np.r_[first.labels, np.where(second.labels < 0, -1, second.labels + first.counts[0])]
    assert changed(both, found.labels) < 0.02
    assert all(own.margin > 0 for every in found for own in every)


@pytest.mark.parametrize("n", [1000, 3000, 12_000])
@pytest.mark.parametrize("name", SHAPES)
@pytest.mark.sweep(quick=3)
def test_more_points_lose_no_finding_and_widen_its_margin(name, n):
    before, found = answer(name, 0), subrips.find(drawn(name, 0, n))
    assert found.counts == before.counts
    for fewer, more in zip(before, found):
        assert all(own.margin > min(f.margin for f in fewer) for own in more)
