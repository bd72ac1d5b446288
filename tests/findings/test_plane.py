"""Loops proven by winding: for any walks at all, the bars must be there and independent."""

import numpy as np
import pytest

import cases
import guarantee
from inside import sites_of
from subrips.findings.certify.plane import Plane
from subrips.kernel.budget import Budget


def circle(count, radius=1.0, centre=0.0):
    return centre + radius * np.exp(2j * np.pi * np.arange(count) / count)


def lone():
    return circle(18), [np.arange(18)]


def twice():
    """Two walks round one hole, of which at most one may be proven."""
    return np.r_[circle(16), circle(12, 1.1)], [np.arange(16), np.arange(16, 28)]


def nested():
    return np.r_[circle(14), circle(40, 3.2)], [np.arange(14), np.arange(14, 54)]


def adjacent():
    """Two squares with one wall, each alone and then both, which is their sum."""
    square = np.concatenate([(np.arange(5) / 2.5 - 1 - 1j) * 1j**k for k in range(4)])
    other = np.r_[square[:11], square[11:15]] + 2
    left, right = np.arange(20), np.r_[5, 21:35, 10:5:-1]
    return np.r_[square, other], [left, right, np.r_[0:6, 21:35, 10:20]]


def crossing():
    return np.r_[circle(16), circle(16, 1, 0.9)], [np.arange(16), np.arange(16, 32)]


def empty():
    """A walk with nothing to follow along a third of its way."""
    return circle(21)[:14], [np.arange(14)]


def proven(shape, seed, asked):
    """With weights, noise and a few strays anywhere."""
    rng, (places, walks) = np.random.default_rng(seed), shape()
    points = places.view(float).reshape(-1, 2) + rng.normal(0, 0.03, (len(places), 2))
    case = cases.of_points(np.vstack([points, rng.uniform(-1, 1, (seed % 4, 2))]))
    weights = np.r_[rng.integers(2, 6, len(places)), rng.integers(1, 3, seed % 4)]
    sites = sites_of(case, weights=weights)
    plane = Plane(sites, [sites.site[walk] for walk in walks])
    bars = [plane.bars(k, asked, Budget()) for k in range(len(walks))]
    return guarantee.repeated(case.matrix, weights), bars


@pytest.mark.parametrize(
    ("shape", "most"), [(lone, 1), (twice, 1), (nested, 2), (adjacent, 2), (crossing, 1)]
)
def test_no_rank_exceeds_the_exact_one(shape, most):
    margins, together, over_strays = 0, 0, 0
    for seed in range(8):
        for asked in (None, 0.3, 0.5, 0.7, 0.9):
            matrix, bars = proven(shape, seed, asked)
            claims = [(radius, *bar[:2]) for own in bars for radius, bar in own.items()]
            margins += guarantee.checked(matrix, 1, claims)
            together = max(together, sum(asked in own for own in bars))
            over_strays += sum(low > 1 for *_, low in claims)
    assert margins > 10
    assert over_strays > 2
    assert together >= most


def test_an_open_arc_is_no_loop():
    assert not any(proven(empty, seed, asked)[1][0] for seed in (0, 4) for asked in (None, 0.5))


def test_points_that_fill_a_triangle_round_the_centre_are_counted():
    """Three points of one clique hold the centre, and each is further than the radius from it."""
    places = np.r_[circle(24, 1.5), circle(3, 0.56)]
    case, weights = cases.of_points(places.view(float).reshape(-1, 2)), np.r_[[9] * 24, 4, 4, 4]
    sites = sites_of(case, weights=weights)
    bar = Plane(sites, [sites.site[:24]]).bars(0, 0.5, Budget())[0.5]
    assert bar.low > 4
    assert guarantee.checked(guarantee.repeated(case.matrix, weights), 1, [(0.5, *bar[:2])])
