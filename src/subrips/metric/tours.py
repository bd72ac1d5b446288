"""Comparing closed walks of members, to tell which go round the same hole. It proves nothing."""

from collections.abc import Sequence

import numpy as np

from .members import Members, distances_of

_COMPARED = 32  # Members of each walk.
_ALIKE = 3.0  # Walks round one hole differ in size by less than this factor.


def _thinned(walk: np.ndarray) -> np.ndarray:
    return walk[np.linspace(0, len(walk), _COMPARED, endpoint=False).astype(np.int64)]


def extent(members: Members, walk: np.ndarray) -> float:
    """The least distance within which one of its members has the whole walk."""
    some = _thinned(walk)
    return float(distances_of(members, some[:, None], some).max(axis=1).min())


def matched(members: Members, new: Sequence[np.ndarray], old: Sequence[np.ndarray]) -> np.ndarray:
    """For each new walk an old one of like size nearby, or -1. No old one serves twice.

    Walks need not coincide: on a torus, two of one class may lie far apart. So a walk is new only
    if no other is left that could be the same.
    """
    twin = np.full(len(new), -1)
    if not (len(new) and len(old)):
        return twin
    ones, others = (np.array([_thinned(walk) for walk in walks]) for walks in (new, old))
    own, theirs = (np.array([extent(members, walk) for walk in walks]) for walks in (ones, others))
    is_near = distances_of(members, ones[:, :1], others[:, 0]) <= 1.5 * np.add.outer(own, theirs)
    is_alike = np.maximum.outer(own, theirs) <= _ALIKE * np.minimum.outer(own, theirs)
    pairs, costs = np.argwhere(is_near & is_alike), []
    for one, other in pairs:
        table = distances_of(members, ones[one, :, None], others[other])
        size = max(own[one], theirs[other], 5e-324)
        costs.append((table.min(axis=0).mean() + table.min(axis=1).mean()) / size)
    taken = set()
    for one, other in pairs[np.argsort(costs, kind="stable")]:
        if twin[one] < 0 and other not in taken:
            twin[one] = other
            taken.add(other)
    return twin
