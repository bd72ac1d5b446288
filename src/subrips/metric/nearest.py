"""Placing the rows that are not in a sample beside those that are."""

from collections.abc import Callable

import numpy as np

from ..kernel.budget import Budget
from .cloud import Cloud
from .distances import CITYBLOCK, EUCLIDEAN, MATRIX

# For each of some rows, the position of the nearest chosen one but itself, and how far that is.
Nearest = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]

_ENTRIES = 1 << 21  # Distances at once.
_PRODUCTS, _DIFFERENCES = 1.5e11, 6e9  # What all of them may cost, by either way of computing.
_FEWEST, _MOST = 300, 6000
_REACH = 1.1  # Times the distance within which nearly all of a cluster's sample has a chosen row.


def beside(
    cloud: Cloud, inliers: np.ndarray, labels: np.ndarray, others: np.ndarray, budget: Budget
) -> np.ndarray:
    """For each of the other rows, a near one of the inliers, by position. -1 if none is near.

    Near means as near as the inliers of that cluster are to each other.
    """
    places = _spread_over(labels, _affordable(cloud, len(others)))
    search, own = _search(cloud, inliers[places]), labels[places]
    stride = max(1, _ENTRIES // len(places))

    def nearest(rows: np.ndarray) -> tuple[np.ndarray, ...]:
        parts = []
        for first in range(0, len(rows), stride):
            budget.spend(0)
            parts.append(search(rows[first : first + stride]))
        return tuple(map(np.concatenate, zip(*parts)))

    apart = nearest(inliers)[1]
    reach = np.zeros(labels.max() + 1)
    for label in np.unique(labels):
        reach[label] = _REACH * np.quantile(apart[labels == label], 0.995, method="lower")
    place, apart = nearest(others)
    return np.where(apart <= reach[own[place]], places[place], -1)


def _affordable(cloud: Cloud, count: int) -> int:
    if cloud.metric == "callable":
        return _FEWEST
    work = _PRODUCTS if cloud.kind == EUCLIDEAN else _DIFFERENCES
    axes = 1 if cloud.metric == "precomputed" else cloud.values.shape[1]
    return int(np.clip(work / (count * (axes + 16)), _FEWEST, _MOST))


def _spread_over(labels: np.ndarray, count: int) -> np.ndarray:
    """About so many positions, with some in each cluster."""
    found, rng = [], np.random.default_rng(0)
    for label in np.unique(labels):
        own = np.flatnonzero(labels == label)
        found.append(rng.permutation(own)[: max(20, count * len(own) // len(labels))])
    return np.sort(np.concatenate(found))


def _search(cloud: Cloud, chosen: np.ndarray) -> Nearest:
    values = cloud.values
    if cloud.kind == EUCLIDEAN:
        return _by_products(values, chosen)

    def search(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        if cloud.measure:
            apart = np.nan_to_num(cloud.measure(rows, chosen), nan=np.inf, posinf=np.inf)
        elif cloud.kind == MATRIX:
            apart = values[np.ix_(rows, chosen)]
        else:
            from scipy.spatial.distance import cdist

            name = "cityblock" if cloud.kind == CITYBLOCK else "chebyshev"
            apart = cdist(values[rows], values[chosen], name)
        place = _least(apart, rows, chosen)
        return place, apart[np.arange(len(rows)), place]

    return search


def _by_products(values: np.ndarray, chosen: np.ndarray) -> Nearest:
    """Single precision picks the nearest, and its distance is then taken in double."""
    origin = np.median(values[chosen], axis=0)
    unit = np.abs(values[chosen] - origin).max() or 1.0
    targets = (values[chosen] - origin) / unit
    factors = np.vstack([-2 * targets.T, (targets**2).sum(axis=1)]).astype(np.float32)

    def search(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        points = np.clip((values[rows] - origin) / unit, -1e15, 1e15)
        padded = np.ones((len(rows), len(factors)), np.float32)
        padded[:, :-1] = points
        place = _least(padded @ factors, rows, chosen)
        points -= targets[place]
        return place, np.sqrt(np.einsum("ij,ij->i", points, points))

    return search


def _least(apart: np.ndarray, rows: np.ndarray, chosen: np.ndarray) -> np.ndarray:
    own = np.minimum(np.searchsorted(chosen, rows), len(chosen) - 1)
    is_chosen = chosen[own] == rows
    apart[is_chosen, own[is_chosen]] = np.inf
    return apart.argmin(axis=1)
