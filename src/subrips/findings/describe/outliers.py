"""Which members of a cluster are outliers, and how near the others are to its core."""

import math
from collections.abc import Sequence

import numpy as np

from ...metric.graph import Graph
from ..decide.constants import LEVELS
from ..decide.valleys import valley

# An outlier's sparsity lies beyond a valley of this strength in the histogram of its cluster, or
# so many interquartile ranges above the upper quartile: Tukey's "far out".
_BACKGROUND, _FENCE = 3.0, 3.0
_LEAST_BACKGROUND, _LEAST_CORE = 0.05, 0.15  # Shares. A lesser core is a lump in a diffuse cluster.
_LEAST_SPREAD = 0.1  # Of sparsity, which on a grid has none.
_RIM = math.log(2)  # At the end of a line, or in a corner, neighbours are twice as far.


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


def background_of(sparsity: np.ndarray, around: float, floor: float = -np.inf) -> float:
    """The sparsity from which there is a background, or inf. It is a narrow hump of its own.

    A few members do not show that hump, so where it begins `around` them is tried too.
    """
    dip = valley(sparsity, (floor, np.inf))
    for place in [dip.place] * (dip.strength >= _BACKGROUND) + [max(around, floor)]:
        dense, sparse = sparsity[sparsity <= place], sparsity[sparsity > place]
        if _LEAST_CORE <= len(dense) / len(sparsity) <= 1 - _LEAST_BACKGROUND:
            low, middle, high = np.quantile(sparse, [0.25, 0.5, 0.75])
            if middle - np.median(dense) > 2 * max(high - low, 2 * _LEAST_SPREAD):
                return place
    return np.inf


def membership_of(
    sparsity: np.ndarray, walks: Sequence[np.ndarray], around: float = np.inf
) -> np.ndarray:
    """From 1 at the core to nearly 0 at the edge, and 0 for an outlier.

    No place is an outlier's if a loop of the cluster, with these `walks`, passes one as sparse.
    """
    floor = max((np.quantile(sparsity[walk], 0.95) for walk in walks), default=-np.inf)
    limit = background_of(sparsity, around, floor)
    core, low, high = np.quantile(sparsity[sparsity <= limit], [0.05, 0.25, 0.75])
    limit = min(limit, max(high + max(_FENCE * (high - low), _RIM), floor + _LEAST_SPREAD))
    edge = sparsity[sparsity <= limit].max() + 1e-3
    return np.where(sparsity <= limit, np.minimum((edge - sparsity) / (edge - core), 1), 0.0)
