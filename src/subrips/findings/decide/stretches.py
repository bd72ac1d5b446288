"""Which clusters are only denser stretches of a loop."""

import numpy as np

from ...kernel.budget import Budget
from ...metric.members import Members, distances_of, nearest
from .constants import MOST, PASSES, THIN
from .loops import Loop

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
    near = distances_of(members, some[:, None], core[:: len(core) // 2048 + 1])
    noise = min(np.median(np.where(near > 0, near, np.inf).min(axis=1)) / unit, 0.99) ** 2
    return float(np.sqrt(max((np.quantile(off, 0.75) / unit) ** 2 - noise, 0) / (1 - noise)))


def is_followed(members: Members, path: np.ndarray, walk: np.ndarray) -> bool:
    """Whether members in the order of time go round a walk again and again, and mostly one way.

    Time then bridges any gap in it, as between the twelve months of a monthly signal.
    """
    turns = (np.diff(nearest(members, path, walk, Budget())) / len(walk) + 0.5) % 1 - 0.5
    return bool(abs(turns.sum()) >= max(PASSES, MOST * np.abs(turns).sum()))


def are_stretches(loop: Loop, shares: np.ndarray, thicknesses: np.ndarray) -> bool:
    """Whether the clusters that a loop runs through, with these shares of its part, are stretches.

    Most of them must be thin, unless the loop is even and they are most of the part. Any other loop
    is only a gap between clusters.
    """
    is_whole = loop.is_even and shares.sum() > MOST
    return bool(is_whole or shares[thicknesses <= THIN].sum() > MOST * shares.sum())
