"""A loop's way round the inner complex, its points, and whether it merely bridges a gap."""

from typing import NamedTuple

import numpy as np

from ..algebra.carriers import ring_of
from ..homology.scale import homology
from ..kernel import bitsets
from ..kernel.budget import Budget
from .ladder import Ladder
from .rung import Rung, strength

_FINER = 2.2  # A loop is looked at again at its radius over this.
_GAP_DEPTH, _GAP_STRENGTH = 0.25, 2.9


class Loop(NamedTuple):
    rung: Rung
    index: int  # Among the rung's bars.
    facets: np.ndarray  # A cycle of them. The last and the first share the fewest points.

    @property
    def high(self) -> int:
        return int(self.rung.bars[1].high[self.index])


def loop_at(rung: Rung, index: int) -> Loop:
    """The smoothest cycle through the edge at which a bar is born.

    Its other edges are older, so it differs from the bar's own cycle only by older classes.
    """
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import dijkstra

    bars, (ends, density), count = rung.bars[1], rung.overlaps, len(rung.sizes)
    ring = np.array(ring_of(rung.cycles[1], bars.bar[index]))
    own = np.column_stack([ring[:-1], ring[1:]])
    is_own = np.isin(np.sort(ends) @ [count, 1], np.sort(own) @ [count, 1])
    kept = (density > bars.high[index]) | is_own
    ends, density = ends[kept].astype(np.int32), density[kept]
    # Many short steps through crowded places cost less than few long ones.
    cost = (rung.sizes[ends].sum(axis=1) / density - 2) ** 1.5 / density + 1e-9
    graph = coo_array((cost, ends.T), (count, count)).tocsr()
    before = dijkstra(graph, False, int(ring[-1]), return_predecessors=True)[1]
    path = [int(ring[0])]
    while path[-1] != ring[-1]:
        path.append(int(before[path[-1]]))
    return Loop(rung, index, np.array(path))


def walk(loop: Loop, cost: np.ndarray) -> np.ndarray:
    """Sites in order, of which each shares a facet with the next. Low `cost` is preferred.

    Each lies in two consecutive facets, and in as many before and after them as leaves a choice.
    """
    rung, count = loop.rung, len(loop.facets)
    sites = np.lexsort((cost, rung.member))
    best = sites[np.searchsorted(rung.member[sites], np.arange(len(rung.inner.weights)))]
    ring = [bitsets.members(rung.inner.facets, facet) for facet in loop.facets]
    found = []
    for k in range(count):
        shared = np.intersect1d(ring[k - 1], ring[k], assume_unique=True)
        fewest = len(shared) // 3 + 1
        for step in range(1, count // 2):
            around = np.intersect1d(ring[k - 1 - step], ring[(k + step) % count], True)
            if len(narrower := np.intersect1d(shared, around, assume_unique=True)) < fewest:
                break
            shared = narrower
        found.append(int(best[shared[cost[best[shared]].argmin()]]))
    return _without_returns(found)


def _without_returns(sites: list[int]) -> np.ndarray:
    """Cut out stops and steps that are taken back at once, which changes no class."""
    kept: list[int] = []
    for site in sites:
        if kept[-2:-1] == [site]:
            kept.pop()
        elif kept[-1:] != [site]:
            kept.append(site)
    return np.array(kept[:-1] if len(kept) > 1 and kept[0] == kept[-1] else kept)


def bridges_a_gap(ladder: Ladder, loop: Loop) -> bool:
    """Whether at half the radius the loop's weakest place is a clear gap between dense shores.

    The arms of a spiral close such a loop when the radius reaches across, and so does a circle of
    clusters. It is proven like any other, but is not what a reader means by a loop.
    """
    finer = ladder.near(loop.rung.radius / _FINER)
    if 1.5 * finer.radius > loop.rung.radius:
        return False
    is_near = np.zeros(len(finer.inner.weights), np.bool_)
    is_near[finer.member[loop.rung.sites(loop.facets[[0, -1]])]] = True
    sets = bitsets.restricted(finer.inner.facets, is_near)
    if not bitsets.count(sets):
        return False
    birth, death, _ = homology(sets, 0, Budget(), finer.inner.weights).degrees[0].bars
    copies = loop.rung.bars[1].copies[loop.index]
    is_clear = strength(birth, death + 1) >= _GAP_STRENGTH * np.sqrt(copies)
    is_shore = (4 * birth >= birth[0]) & (death <= _GAP_DEPTH * birth)
    return bool((is_clear & is_shore)[1:].any())
