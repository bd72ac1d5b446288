"""Seeded small inputs that tend to have loops and voids. Nothing here comes from the package."""

from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import shortest_path

import naive

METRIC_KINDS = ("euclidean", "graph", "ties", "repeats")
KINDS = (*METRIC_KINDS, "non-metric", "with inf")


class Case(NamedTuple):
    """Pass `data` and `metric` to the package, and `matrix` to the oracle."""

    data: np.ndarray
    metric: str
    matrix: np.ndarray


def of_points(points):
    return Case(points, "euclidean", naive.distance_matrix(points))


def of_matrix(matrix):
    return Case(matrix, "precomputed", matrix)


def ring(rng, n, noise=0.15):
    angle = 2 * np.pi * (rng.permutation(n) + rng.uniform(-0.4, 0.4, n)) / n
    return np.column_stack([np.cos(angle), np.sin(angle)]) + rng.normal(0, noise, (n, 2))


def sphere(rng, n, dimension=2, noise=0.08):
    """Points near the corners of a cross-polytope, and any further ones on the sphere."""
    corners = np.vstack([np.eye(dimension + 1), -np.eye(dimension + 1)])
    points = np.vstack([corners, rng.normal(size=(n - len(corners), dimension + 1))])
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    return rng.permutation(points + rng.normal(0, noise, points.shape))


def _symmetric(values):
    return np.triu(values, 1) + np.triu(values, 1).T


def small(kind, seed, n=None):
    """One of `KINDS`, with 8 to 14 points unless `n` is given."""
    rng = np.random.default_rng([KINDS.index(kind), seed])
    n = n or int(rng.integers(8, 15))
    if kind == "euclidean":
        return of_points(ring(rng, n) if seed % 3 else rng.uniform(size=(n, 2 + seed % 2)))
    if kind == "ties":
        return of_points(np.round(3 * ring(rng, n)))
    if kind == "repeats":
        distinct = ring(rng, max(1, n * 2 // 3))
        again = distinct[rng.integers(len(distinct), size=n - len(distinct))]
        return of_points(rng.permutation(np.vstack([distinct, again])))
    if kind == "graph":
        edges = (rng.uniform(size=(n, n)) < 1.2 / n) | np.eye(n, k=1, dtype=bool)
        edges[0, -1] = True
        weights = _symmetric(edges * rng.integers(2, 6, (n, n)).astype(float))
        return of_matrix(shortest_path(weights, directed=False))
    matrix = _symmetric(naive.distance_matrix(ring(rng, n)) * rng.lognormal(0, 0.5, (n, n)))
    if seed % 2:  # Points at distance zero that differ in their other distances.
        matrix[_symmetric(rng.uniform(size=(n, n))) > 0.94] = 0
    if kind == "with inf":
        matrix[_symmetric(rng.uniform(size=(n, n))) > 0.8] = np.inf
    return of_matrix(matrix)


def radii_between(matrix):
    """Radii clear of every half distance, so that rounding decides nothing: one in each gap."""
    halves = np.unique(matrix[matrix < np.inf]) / 2
    halves = np.append(halves, 1.5 * halves[-1] + 1)
    wide = np.diff(halves) > 1e-9 * halves[1:]
    return ((halves[:-1] + halves[1:]) / 2)[wide]


def grade_pairs(matrix, seed, count, max_density=4):
    """Pairs (start, end) of grades in order, mostly close together and where loops are likely."""
    rng, radii = np.random.default_rng(seed), radii_between(matrix)
    for _ in range(count):
        low = int(len(radii) * rng.beta(2, 2.5))
        high = min(len(radii) - 1, low + int(rng.integers(2) * rng.exponential(len(radii) / 10)))
        density = int(rng.integers(1, max_density + 1))
        later = max(1, density - int(rng.integers(2) * rng.integers(3)))
        yield (density, float(radii[low])), (later, float(radii[high]))
