"""Which clusters are only denser stretches of a loop."""

from collections.abc import Sequence

import numpy as np

from ...metric.members import Members, distances_of
from .constants import THIN

_MEASURED = 96  # Members of each cluster.


def thickness(members: Members, core: np.ndarray, walk: np.ndarray) -> float:
    """How far some members are from a walk, over how far they are from each other.

    Noise in many dimensions adds the same to every squared distance, so the least is taken off.
    """
    some = core[:: len(core) // _MEASURED + 1]
    among = np.sort(distances_of(members, some[:, None], some))[:, 1:]
    unit = np.median(among) if among.size else 0
    if not 0 < unit < np.inf:
        return np.inf
    off = distances_of(members, some[:, None], walk)
    off = np.where(off > 0, off, np.inf).min(axis=1)
    noise = distances_of(members, some[:, None], core[:: len(core) // 2048 + 1])
    noise = min(np.median(np.where(noise > 0, noise, np.inf).min(axis=1)) / unit, 0.99) ** 2
    return float(np.sqrt(max((np.median(off) / unit) ** 2 - noise, 0) / (1 - noise)))


def stretches(members: Members, cores: Sequence[np.ndarray], walk: np.ndarray) -> list[int]:
    """Of some clusters, given by their denser halves, those that a loop unites.

    It unites all that it runs through, if most of their points are in thin ones.
    """
    visited = [k for k, core in enumerate(cores) if np.isin(walk, core).any()]
    sizes = {k: len(cores[k]) for k in visited}
    thin = sum(size for k, size in sizes.items() if thickness(members, cores[k], walk) <= THIN)
    return visited if 2 * thin > sum(sizes.values()) else []
