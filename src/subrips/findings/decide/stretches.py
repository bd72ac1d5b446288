"""Which clusters are only denser stretches of a loop."""

import numpy as np

from ...metric.members import Members, distances_of
from .constants import THIN

_MEASURED = 96  # Members of each cluster.


def thickness(members: Members, core: np.ndarray, walk: np.ndarray) -> float:
    """How far most of some members are from a walk, over how far they are from each other.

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
    return float(np.sqrt(max((np.quantile(off, 0.75) / unit) ** 2 - noise, 0) / (1 - noise)))


def are_stretches(sizes: np.ndarray, thicknesses: np.ndarray) -> bool:
    """Whether the clusters that a loop runs through are its stretches: most of them are thin."""
    return bool(3 * sizes[thicknesses <= THIN].sum() > 2 * sizes.sum())
