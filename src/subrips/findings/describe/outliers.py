"""Which members of a cluster are outliers, and how near the others are to its core."""

from collections.abc import Sequence

import numpy as np

from ...metric.graph import Graph
from ..decide.constants import BACKGROUND, FENCE, LEVELS
from ..decide.valleys import valley

_LEAST_SHARE = 0.08  # Of a background, and of what stands out from it.
_CONTRAST = 0.4  # The edge of a flat patch is sparser than its middle by less than this.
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


def _background(sparsity: np.ndarray, floor: float) -> float:
    """Where a flat background begins, or inf. It is a hump of its own, or else the bulk."""
    middle, high = np.quantile(sparsity, [0.5, 0.75])
    dip = valley(sparsity, (floor, np.inf))
    bulk = middle - (FENCE + 1) * max(high - middle, _LEAST_SPREAD)
    for place in [dip.place] * (dip.strength >= BACKGROUND) + [bulk] * int(
        floor < middle - _LEAST_SPREAD
    ):
        dense, sparse = sparsity[sparsity <= place], sparsity[sparsity > place]
        is_large = min(len(dense), len(sparse)) >= _LEAST_SHARE * len(sparsity)
        if is_large and np.median(sparse) - np.median(dense) >= _CONTRAST:
            return max(place, floor)
    return np.inf


def membership_of(sparsity: np.ndarray, walks: Sequence[np.ndarray]) -> np.ndarray:
    """From 1 at the core to nearly 0 at the edge, and 0 for an outlier.

    No place is an outlier's if a loop of the cluster, with these `walks`, passes one as sparse.
    """
    floor = max((np.quantile(sparsity[walk], 0.95) for walk in walks), default=-np.inf)
    limit = _background(sparsity, floor)
    core, low, high = np.quantile(sparsity[sparsity <= limit], [0.05, 0.25, 0.75])
    limit = min(limit, max(high + FENCE * max(high - low, _LEAST_SPREAD), floor + _LEAST_SPREAD))
    edge = sparsity[sparsity <= limit].max() + 1e-3
    return np.where(sparsity <= limit, np.minimum((edge - sparsity) / (edge - core), 1), 0.0)
