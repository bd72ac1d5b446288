import itertools

import numpy as np
import pytest
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import cdist

from clouds import agreement
from subrips.filtration.contract import Cover
from subrips.findings.describe.angles import Ring, circular_coordinates
from subrips.findings.describe.harmonic import _short_basis
from subrips.kernel import bitsets
from subrips.kernel.budget import Budget, Cancelled

TURN = np.linspace(0, 2 * np.pi, 12, endpoint=False)


def circle(angle):
    return np.column_stack([np.cos(angle), np.sin(angle)])


def cover_of(facets, weights):
    return Cover(bitsets.from_members(facets), np.asarray(weights, np.int32))


class Cliques:
    """An inner cover of cliques that are grown round the points, and rings along given curves."""

    def __init__(self, points, radius):
        apart = cdist(points, points)
        near, held, self.facets = apart <= 2 * radius, np.zeros(len(points)), []
        for seed in np.argsort(-near.sum(axis=1)):
            if held[seed] < 2:
                free, clique = near[seed].copy(), []
                for p in np.flatnonzero(free)[apart[seed, free].argsort()]:
                    if free[p]:
                        clique.append(p)
                        free &= near[p]
                held[clique[: len(clique) // 4 + 1]] += 1
                self.facets.append(np.sort(clique))
        holds = np.array(
            [np.bincount(facet, minlength=len(points)) for facet in self.facets], float
        )
        self.overlap = holds @ holds.T
        self.centres = holds @ points / holds.sum(axis=1)[:, None]
        self.cover = cover_of(self.facets, np.ones(len(points)))

    def ring(self, curve, high, low):
        dense = np.flatnonzero(self.overlap.diagonal() >= 1.3 * high)
        stops = dense[cdist(curve, self.centres[dense]).argmin(axis=1)]
        lengths = (self.overlap >= high) * (cdist(self.centres, self.centres) + 1e-6)
        before = shortest_path(lengths, indices=stops, return_predecessors=True)[1]
        walk = []
        for k, facet in enumerate(np.roll(stops, 1)):
            while facet != stops[k]:
                walk.append(facet)
                facet = before[k, facet]
        return Ring(high, low, np.array(walk))

    def angles(self, *rings):
        found = circular_coordinates(self.cover, [self.ring(*ring) for ring in rings], Budget())
        assert not any(angles.failure for angles in found)
        return [angles.for_all(len(self.cover.weights)) for angles in found]


def noisy_ring(truth, noise, outliers, rng):
    ring = circle(truth) + rng.normal(0, noise, (len(truth), 2))
    return np.vstack([ring, rng.uniform(-2, 2, (outliers, 2))])


@pytest.mark.parametrize(
    ("noise", "outliers", "radius", "high", "low"),
    [
        (0.1, 0, 0.15, 4, 1),
        (0.1, 400, 0.3, 25, 12),
        (0.2, 0, 0.4, 30, 5),
        (0.05, 1400, 0.25, 40, 30),
    ],
)
def test_a_ring_gets_its_angle_and_far_outliers_none(noise, outliers, radius, high, low):
    rng = np.random.default_rng(0)
    truth = rng.uniform(0, 2 * np.pi, 600)
    points = noisy_ring(truth, noise, outliers, rng)
    [angle] = Cliques(points, radius).angles((circle(TURN), high, low))
    assert agreement(angle[:600], np.arctan2(points[:600, 1], points[:600, 0])) > 0.98
    assert np.isnan(angle[:600]).mean() < 0.03
    assert np.isnan(angle[np.linalg.norm(points, axis=1) > 2]).all()
    assert np.nanmin(angle) >= 0
    assert np.nanmax(angle) < 2 * np.pi


def test_uneven_density_does_not_bend_the_angle():
    rng = np.random.default_rng(1)
    truth = rng.vonmises(0, 1.2, 1500)
    [angle] = Cliques(noisy_ring(truth, 0.07, 0, rng), 0.3).angles((circle(TURN), 10, 1))
    assert agreement(angle, truth) > 0.97
    assert np.isnan(angle).mean() < 0.01


@pytest.mark.parametrize("gap", [2.0, 4.0])
def test_each_of_two_loops_has_its_own_points(gap):
    rng = np.random.default_rng(2)
    truth, shift = rng.uniform(0, 2 * np.pi, 500), np.array([gap, 0])
    points = np.vstack([noisy_ring(truth, 0.05, 0, rng), noisy_ring(truth, 0.05, 0, rng) + shift])
    rings = [(circle(TURN), 8, 1), (circle(TURN) + shift, 8, 2)]
    left, right = Cliques(points, 0.2).angles(*rings)
    assert min(agreement(left[:500], truth), agreement(right[500:], truth)) > 0.97
    assert np.isnan(left[points[:, 0] > 2]).all()
    assert np.isnan(right[points[:, 0] < gap - 2]).all()


def test_a_torus_gets_the_short_basis_from_any_two_rings():
    truth = np.random.default_rng(3).uniform(0, 2 * np.pi, (2, 1500))
    cliques = Cliques(np.hstack([circle(truth[0]), circle(truth[1])]), 0.4)
    straight, slanted = (np.hstack([circle(TURN), circle(k * TURN)]) for k in (0, 1))
    first, second = cliques.angles((straight, 3, 2), (slanted, 3, 2))
    assert agreement(first, truth[0]) > 0.97
    assert agreement(second, truth[1]) > 0.97


def test_cells_count_by_their_weights():
    """Twelve heavy cells in a ring, and a light one in the middle that touches them all."""
    facets = [sorted([k, (k + 1) % 12]) for k in range(12)] + [[k, 12] for k in range(12)]
    cover = cover_of(facets, [50] * 12 + [3])
    [angles] = circular_coordinates(cover, [Ring(50, 4, np.arange(12))], Budget())
    assert agreement(angles.values, TURN) > 0.999
    assert angles.rows.tolist() == [*range(12)]


def surface(triangles):
    """The stars of a triangulation's vertices, as sets of triangles. Their nerve is the surface."""
    vertices = range(np.max(triangles) + 1)
    stars = [[k for k, triangle in enumerate(triangles) if v in triangle] for v in vertices]
    return cover_of(stars, np.ones(len(triangles)))


def test_a_klein_bottle_has_one_angle_and_a_reason_for_the_other():
    def vertex(x, y):
        return (x % 8) * 8 + (y if x < 8 else -y) % 8

    corners = itertools.product(range(8), range(8), (0, 1))
    triangles = [
        (vertex(x, y), vertex(x + 1, y + 1), vertex(x + k, y + 1 - k)) for x, y, k in corners
    ]
    rings = [Ring(1, 1, np.arange(8)), Ring(1, 1, 8 * np.arange(8))]
    twisted, plain = circular_coordinates(surface(triangles), rings, Budget())
    assert "twice" in twisted.failure
    assert not len(twisted.rows)
    assert not plain.failure
    assert agreement(plain.values, 2 * np.pi * (np.arange(128) // 16) / 8) > 0.95


def test_a_loop_of_four_facets():
    cover = cover_of([[0, 1], [1, 2], [2, 3], [0, 3]], [5] * 4)
    [angles] = circular_coordinates(cover, [Ring(5, 1, np.arange(4))], Budget())
    assert agreement(angles.values, TURN[::3]) > 0.999


def test_a_stop_is_heeded():
    budget = Budget()
    budget.stop.set()
    cover = cover_of([[0, 1], [1, 2], [2, 3], [0, 3]], [5] * 4)
    with pytest.raises(Cancelled):
        circular_coordinates(cover, [Ring(5, 1, np.arange(4))], budget)


@pytest.mark.filterwarnings("error")
def test_a_cocycle_without_energy_does_not_stop_the_reduction():
    energy = np.array([[5.0, 2, 0], [2, 1, 0], [0, 0, 0]])
    assert _short_basis(np.array([[1, 0, 0]]), energy).tolist() == [[1], [-2], [0]]
