"""Which members of a cluster are outliers, and how near the others are to its core."""

from collections.abc import Sequence

import numpy as np

from ...metric.graph import Graph
from ..decide.constants import BACKGROUND, FENCE, LEVELS
from ..decide.valleys import valley

_LEAST_CORE = 0.08
_LEAST_SPREAD = 0.1  # Of sparsity, which on a grid has none.


def sparsity_of(graph: Graph) -> np.ndarray:
    """The mean logarithm of the distances to the first neighbours. Repeats count once."""
    distances = graph.distance[:, : LEVELS[2]]
    usable = distances[:: len(distances) // 4096 + 1]
    usable = usable[(usable > 0) & (usable < np.inf)]
    if not len(usable):
        return np.zeros(len(distances))
    total, least = np.zeros(len(distances)), usable.min()
    for column in distances.T[distances.shape[1] // 4 :]:
        total += np.log(np.clip(column, least / 2, 1e300))
    return total / (distances.shape[1] - distances.shape[1] // 4)


def membership_of(sparsity: np.ndarray, walks: Sequence[np.ndarray]) -> np.ndarray:
    """From 1 at the core to nearly 0 at the edge, and 0 for an outlier.

    No place is an outlier's if a loop of the cluster, with these `walks`, passes one as sparse.
    """
    floor = max((np.quantile(sparsity[walk], 0.95) for walk in walks), default=-np.inf)
    background = valley(sparsity, (floor, np.inf))
    limit = background.place if background.strength >= BACKGROUND else np.inf
    low, high = np.quantile(sparsity, [0.25, 0.75])
    dense = low - FENCE / 2 * max(high - low, _LEAST_SPREAD)
    if floor < dense and np.mean(sparsity < dense) >= _LEAST_CORE:  # The bulk is the background.
        limit = min(limit, dense)
    core, low, high = np.quantile(sparsity[sparsity <= limit], [0.05, 0.25, 0.75])
    limit = min(limit, max(high + FENCE * max(high - low, _LEAST_SPREAD), floor + _LEAST_SPREAD))
    edge = sparsity[sparsity <= limit].max() + 1e-3
    return np.where(sparsity <= limit, np.minimum((edge - sparsity) / (edge - core), 1), 0.0)
