"""The tree above the clusters: single linkage among the densest members of each."""

from collections.abc import Sequence

import numpy as np
from scipy.cluster.hierarchy import linkage

from ...kernel.forest import roots
from ...metric.members import Members, distances_of

_COMPARED, _MOST_EACH = 2000, 64  # Members in all, and of one cluster.
_JUMP, _MOST_LEVELS = 1.5, 8  # A level is one that lasts over this factor in distance.


def merges(members: Members, cores: Sequence[np.ndarray]) -> np.ndarray:
    """SciPy's linkage matrix for clusters with these members, each with its densest first."""
    each = int(np.clip(_COMPARED // len(cores), 1, _MOST_EACH))
    some = np.array([core[np.arange(each) * len(core) // (2 * each)] for core in cores])
    gaps = [
        distances_of(members, own[:, None, None], some[k + 1 :]).min(axis=(0, 2))
        for k, own in enumerate(some[:-1])
    ]
    return linkage(np.minimum(np.concatenate(gaps), 1e300), "single")


def cut(tree: np.ndarray, count: int) -> np.ndarray:
    """Each cluster's group, when there are so many. They are numbered by their first cluster."""
    leaves = len(tree) + 1
    parent = np.arange(2 * leaves - 1)
    parent[tree[: leaves - count, :2].astype(np.int64)] = (
        leaves + np.arange(leaves - count)[:, None]
    )
    _, first, group = np.unique(roots(parent)[:leaves], return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[group]


def ancestors(tree: np.ndarray) -> tuple[np.ndarray, ...]:
    """The groupings that last longest, coarse to fine."""
    heights = np.maximum(tree[:, 2], 5e-324)
    lasts = np.diff(np.log(heights))
    best = np.sort(np.argsort(-lasts, kind="stable")[:_MOST_LEVELS])[::-1]
    return tuple(cut(tree, len(tree) - k) for k in best.tolist() if lasts[k] >= np.log(_JUMP))
