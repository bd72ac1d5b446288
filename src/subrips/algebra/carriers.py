"""The input points behind a class: its cluster, its loop, or the points that carry its cycle."""

import numpy as np

from ..filtration.contract import Filtration
from ..homology.cycles import Cycles
from ..kernel import bitsets
from ..kernel.forest import roots
from .tower import Tower


def components(
    filtration: Filtration, tower: Tower, cycles: Cycles, scale: int, density: int
) -> np.ndarray:
    """For each facet of a scale the bar of its component, or -1 if it has too few points."""
    low, high = tower.first[scale : scale + 2]
    home = np.arange(high - low)
    merged = np.flatnonzero(tower.death[low:high] >= density)
    home[merged] = tower.relation.entry[tower.relation.start[low + merged]] - low
    home = roots(home)
    return np.where(bitsets.sizes(filtration[scale].facets.sets) >= density, home[cycles.links], -1)


def points_of(filtration: Filtration, scale: int, chosen: np.ndarray) -> np.ndarray:
    """The rows that lie in any of the chosen facets, rising."""
    facets = filtration[scale].facets
    if len(chosen) == 1:
        return facets[chosen[0]]
    return np.sort(facets.rows[bitsets.union(facets.sets, chosen)])


def loop(filtration: Filtration, cycles: Cycles, scale: int, bar: int, density: int) -> np.ndarray:
    """A closed walk of rows, in which each shares a facet with the next.

    One point serves for as long a run of the cycle's facets as share a fair number of points, and
    it is the one in the most crowded place, so that the walk is short and keeps off outliers.
    """
    facets = filtration[scale].facets
    ring = [bitsets.members(facets.sets, f) for f in ring_of(cycles, bar)]
    finer = int(np.searchsorted(filtration.radii, filtration.radii[scale] / 3))
    crowding = filtration[min(finer, scale)].facets.crowding
    walk, shared = [], ring[0]
    for previous, facet in zip(ring, ring[1:] + ring[:1]):
        narrower = np.intersect1d(shared, facet, assume_unique=True)
        if 2 * len(narrower) < density or not len(narrower):
            walk.append(shared[crowding[shared].argmax()])
            narrower = np.intersect1d(previous, facet, assume_unique=True)
        shared = narrower
    walk.append(shared[crowding[shared].argmax()])
    slots = np.array(walk)
    moves = slots != np.roll(slots, 1)
    return facets.rows[slots[moves] if moves.any() else slots[:1]]


def ring_of(cycles: Cycles, bar: int) -> list[int]:
    """A loop's facets in order. It is born at the edge from the last to the first."""
    one, other = ([int(end)] for end in cycles.simplices[bar])
    while cycles.links[one[-1]] >= 0:
        one.append(int(cycles.links[one[-1]]))
    places = {facet: place for place, facet in enumerate(one)}
    while other[-1] not in places:
        other.append(int(cycles.links[other[-1]]))
    return one[: places[other[-1]]] + other[::-1]


def support(filtration: Filtration, cycles: Cycles, scale: int, bar: int) -> np.ndarray:
    """The rows shared by the facets of any one cell of the cycle, rising."""
    facets = filtration[scale].facets
    return np.sort(facets.rows[bitsets.shared(facets.sets, cells_of(cycles, bar))])


def cells_of(cycles: Cycles, bar: int) -> np.ndarray:
    """The cells of a void's cycle, each as a row of facets."""
    return cycles.simplices[cycles.sums.entry[cycles.sums.start[bar] : cycles.sums.start[bar + 1]]]
