"""Generated data with known answers: structureless families, shapes, and hard shapes.

Each is a function of a NumPy generator. Seeds below 1,000 are for fitting constants, and the
benchmarks report on the others.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

FIRST_UNSEEN_SEED = 1000


class Shape(NamedTuple):
    counts: tuple[int, ...]  # Clusters, loops and perhaps voids.
    draw: Callable[[np.random.Generator], np.ndarray]


def ring(rng, n, radius=1.0, noise=0.08, centre=(0, 0)):
    angle = rng.uniform(0, 2 * np.pi, n)
    points = radius * np.column_stack([np.cos(angle), np.sin(angle)])
    return points + centre + rng.normal(0, noise, (n, 2))


def uneven_angles(rng, n, end, waves, depth):
    """Angles up to `end`, with a density that swings between 1 - depth and 1 + depth."""
    angle = rng.uniform(0, end, 4 * n)
    return angle[rng.uniform(0, 1 + depth, 4 * n) < 1 + depth * np.sin(waves * angle)][:n]


def uneven_ring(rng, n, waves=3, depth=0.6, noise=0.06):
    angle = uneven_angles(rng, n, 2 * np.pi, waves, depth)
    return np.column_stack([np.cos(angle), np.sin(angle)]) + rng.normal(0, noise, (n, 2))


def spiral(rng, n, depth=0.5):
    angle = 2 + uneven_angles(rng, n, 4 * np.pi, 1.5, depth)
    points = angle[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
    return points + rng.normal(0, 0.25, (n, 2))


def linked_rings(rng, n, noise=0.06):
    one, other = ring(rng, n // 2, noise=0), ring(rng, n - n // 2, noise=0, centre=(1, 0))
    points = np.vstack([np.insert(one, 2, 0, axis=1), np.insert(other, 1, 0, axis=1)])
    return points + rng.normal(0, noise, points.shape)


def sphere(rng, n, noise=0.04):
    points = rng.normal(size=(n, 3))
    return points / np.linalg.norm(points, axis=1, keepdims=True) + rng.normal(0, noise, (n, 3))


def torus(rng, n, tube=0.9, noise=0.04):
    """Uniform on the surface, round a circle of radius 2."""
    v = rng.uniform(0, 2 * np.pi, 3 * n)
    v = v[rng.uniform(0, 2 + tube, 3 * n) < 2 + tube * np.cos(v)][:n]
    u, across = rng.uniform(0, 2 * np.pi, n), 2 + tube * np.cos(v)
    points = np.column_stack([across * np.cos(u), across * np.sin(u), tube * np.sin(v)])
    return points + rng.normal(0, noise, (n, 3))


def flat_torus(rng, n, noise=0.04):
    return np.hstack([ring(rng, n, noise=noise), ring(rng, n, noise=noise)])


def blobs(rng, sizes, dimension, apart=8.0, widths=None):
    """Gaussians of unit or the given widths, with centres so many mean widths apart or more."""
    widths = np.ones(len(sizes)) if widths is None else np.asarray(widths)
    side, centres = apart * widths.mean() * len(sizes) ** (1 / dimension) / dimension**0.5, []
    while len(centres) < len(sizes):
        centre, own = rng.uniform(0, side, dimension), widths[len(centres)]
        if all(np.linalg.norm(centre - c) > apart * (own + w) / 2 for c, w in zip(centres, widths)):
            centres.append(centre)
        side *= 1.001
    return np.vstack([rng.normal(c, w, (n, dimension)) for c, w, n in zip(centres, widths, sizes)])


def embedded(rng, points, dimension, noise):
    basis = np.linalg.qr(rng.normal(size=(dimension, points.shape[1])))[0]
    return points @ basis.T + rng.normal(0, noise, (len(points), dimension))


def with_outliers(rng, points, share):
    """Uniform in the bounding box, enlarged by a tenth on each side. `share` is of the total."""
    low, high, count = points.min(axis=0), points.max(axis=0), len(points) * share / (1 - share)
    pad = (high - low) / 10
    return np.vstack([points, rng.uniform(low - pad, high + pad, (round(count), len(low)))])


def _among(counts, share, draw):
    return Shape(counts, lambda rng: with_outliers(rng, draw(rng), share))


def _rings(rng, *specifications):
    return np.vstack([ring(rng, *specification) for specification in specifications])


def _lattice(rng, n, d):
    return np.round(rng.uniform(0, max(3, (n / rng.uniform(1, 10)) ** (1 / d)), (n, d)))


def _repeats(rng, n, d):
    distinct = rng.uniform(size=(n // rng.integers(2, 6), d))
    return distinct[rng.integers(len(distinct), size=n)]


def _ball(rng, n, d):
    points = rng.normal(size=(n, d))
    lengths = np.linalg.norm(points, axis=1, keepdims=True)
    return points / lengths * rng.uniform(size=(n, 1)) ** (1 / d)


def _bent_sheet(rng, n, d):
    """Half a cylinder, or in the plane half a circle."""
    angle, d = rng.uniform(0, np.pi, n), max(d, 2)
    points = np.column_stack([np.cos(angle), np.sin(angle), rng.uniform(0, 2, n)])
    return embedded(rng, points[:, :d], d, 0.02)


def _saddle(rng, n, d):
    x, y = rng.uniform(-1, 1, (2, n))
    return embedded(rng, np.column_stack([x, y, x * x - y * y])[:, :d], d, 0.02)


def _banana(rng, n, d):
    points = rng.normal(size=(n, d))
    points[:, 1:2] += points[:, :1] ** 2
    return points


def _expression(rng, n, d):
    """Logarithms of overdispersed counts, in cells of unequal depth."""
    means = rng.lognormal(2, 0.5, d) * rng.lognormal(0, 0.3, (n, 1))
    return np.log1p(rng.negative_binomial(5, 5 / (5 + means)))


# Each takes a generator, the number of points and the dimension.
STRUCTURELESS = {
    "uniform": lambda rng, n, d: rng.uniform(size=(n, d)),
    "ball": _ball,
    "Gaussian": lambda rng, n, d: rng.normal(size=(n, d)),
    "Student t3": lambda rng, n, d: rng.standard_t(3, (n, d)),
    "Cauchy": lambda rng, n, d: rng.normal(size=(n, d)) / np.abs(rng.normal(size=(n, 1))),
    "exponential": lambda rng, n, d: rng.exponential(size=(n, d)),
    "log-normal": lambda rng, n, d: rng.lognormal(size=(n, d)),
    "elongated": lambda rng, n, d: rng.normal(size=(n, d)) * np.geomspace(20, 1, d),
    "segment": lambda rng, n, d: embedded(rng, rng.uniform(size=(n, 1)), d, 0.01),
    "uniform on a grid": _lattice,
    "Gaussian on a grid": lambda rng, n, d: np.round(rng.normal(0, rng.uniform(1, 5), (n, d))),
    "with repeats": _repeats,
    "bent sheet": _bent_sheet,
    "saddle": _saddle,
    "banana": _banana,
    "Poisson counts": lambda rng, n, d: rng.poisson(rng.uniform(1, 20, d), (n, d)).astype(float),
    "log counts": _expression,
    "proportions": lambda rng, n, d: rng.dirichlet(np.full(d + 1, 2.0), n),
}
DIMENSIONS = (1, 2, 2, 2, 3, 3, 5, 10, 20, 50)
SIZES = (50, 100, 200, 300, 500, 1000, 1000, 2000, 5000, 20_000)


def structureless(family, seed):
    """Any ten seeds in a row have each of the sizes and each of the dimensions once."""
    index = list(STRUCTURELESS).index(family)
    n, d = SIZES[seed % 10], DIMENSIONS[(seed + 3 * (seed // 10) + index) % 10]
    return STRUCTURELESS[family](np.random.default_rng([seed, index]), n, d)


_NINE = [(200, 1, 0.06, (3.2 * i, 3.2 * j)) for i in range(3) for j in range(3)]
_CIRCLE = 10 * np.exp(2j * np.pi * np.arange(6) / 6).view(float).reshape(-1, 2)

SHAPES = {
    "ring, 150 points": Shape((1, 1), lambda rng: ring(rng, 150)),
    "ring, 50% outliers": _among((1, 1), 0.5, lambda rng: ring(rng, 600)),
    "ring with dense stretches": _among((1, 1), 0.1, lambda rng: uneven_ring(rng, 1200)),
    "spiral with dense stretches": Shape((1, 0), lambda rng: spiral(rng, 1500)),
    "rings of unequal size": _among(
        (2, 2), 0.2, lambda rng: _rings(rng, (700, 1, 0.06), (300, 0.4, 0.03, (2.2, 0)))
    ),
    "rings of unequal density": _among(
        (2, 2), 0.1, lambda rng: _rings(rng, (1000, 1, 0.06), (250, 1, 0.06, (3.2, 0)))
    ),
    "concentric rings": _among((2, 2), 0.2, lambda rng: _rings(rng, (400, 1, 0.06), (800, 2.2))),
    "figure eight": _among(
        (1, 2), 0.3, lambda rng: _rings(rng, (500, 1, 0.07), (500, 1, 0.07, (2, 0)))
    ),
    "nine rings": _among((9, 9), 0.1, lambda rng: _rings(rng, *_NINE)),
    "linked rings": _among((2, 2), 0.3, lambda rng: linked_rings(rng, 1000)),
    "ring in 20 dimensions": _among(
        (1, 1), 0.2, lambda rng: embedded(rng, ring(rng, 800, noise=0), 20, 0.06)
    ),
    "2 clusters, 100 points": Shape((2, 0), lambda rng: blobs(rng, [50, 50], 2)),
    "3 clusters, 50% outliers": _among((3, 0), 0.5, lambda rng: blobs(rng, [250] * 3, 2)),
    "4 unequal clusters": _among(
        (4, 0), 0.1, lambda rng: blobs(rng, [800, 300, 150, 80], 2, 9, [1, 2, 0.5, 1])
    ),
    "6 clusters on a circle": _among(
        (6, 0), 0.2, lambda rng: np.repeat(_CIRCLE, 150, axis=0) + rng.normal(size=(900, 2))
    ),
    "30 clusters": _among((30, 0), 0.1, lambda rng: blobs(rng, [80] * 30, 2)),
    "5 clusters in 10 dimensions": _among((5, 0), 0.3, lambda rng: blobs(rng, [200] * 5, 10, 10)),
    "12 clusters in 50 dimensions": _among(
        (12, 0), 0.2, lambda rng: blobs(rng, [100] * 12, 50, 14)
    ),
    "sphere": _among((1, 0, 1), 0.2, lambda rng: sphere(rng, 800)),
    "torus": Shape((1, 2, 1), lambda rng: torus(rng, 2500)),
}

HARD_SHAPES = {
    "ring, 60% outliers": _among((1, 1), 0.6, lambda rng: ring(rng, 600)),
    "ring, 75% outliers": _among((1, 1), 0.75, lambda rng: ring(rng, 600, noise=0.05)),
    "thick ring": Shape((1, 1), lambda rng: ring(rng, 1500, noise=0.3)),
    "thick ring, 40% outliers": _among((1, 1), 0.4, lambda rng: ring(rng, 1500, noise=0.2)),
    "ring, heavy tails": Shape(
        (1, 1), lambda rng: ring(rng, 1500, noise=0) + 0.12 * rng.standard_t(1.5, (1500, 2))
    ),
    "two rings, 60% outliers": _among(
        (2, 2), 0.6, lambda rng: _rings(rng, (500, 1, 0.06), (500, 1, 0.06, (3.2, 0)))
    ),
    "figure eight, 55% outliers": _among(
        (1, 2), 0.55, lambda rng: _rings(rng, (500, 1, 0.07), (500, 1, 0.07, (2, 0)))
    ),
    "linked rings, 70% outliers": _among((2, 2), 0.7, lambda rng: linked_rings(rng, 800)),
    "4 clusters, 75% outliers": _among((4, 0), 0.75, lambda rng: blobs(rng, [150] * 4, 2, 10)),
    "3 clusters, heavy tails": Shape(
        (3, 0),
        lambda rng: np.repeat(_CIRCLE[::2], 500, axis=0) + 1.5 * rng.standard_t(1.5, (1500, 2)),
    ),
    "torus, 30% outliers": _among((1, 2), 0.3, lambda rng: torus(rng, 3000)),
    "sphere, 55% outliers": _among((1, 0, 1), 0.55, lambda rng: sphere(rng, 1000)),
}
