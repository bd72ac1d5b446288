"""A proven loop's way round the inner complex, and a closed walk of members that follows it."""

import numpy as np

from ...algebra.carriers import ring_of
from ...kernel import bitsets
from .rung import Rung


def facets_round(rung: Rung, index: int) -> np.ndarray:
    """The facets of the smoothest cycle through the edge at which a bar is born.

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
    return np.array(path)


def walk(rung: Rung, facets: np.ndarray, member: np.ndarray, cost: np.ndarray) -> np.ndarray:
    """Sites in order, of which each shares a facet with the next. Low `cost` is preferred.

    Each lies in two consecutive facets, and in as many before and after them as leaves a choice.
    A member that most facets hold lies in the hole, so the walk keeps off it where it can.
    """
    sites, count = np.lexsort((cost, member)), len(facets)
    best = sites[np.searchsorted(member[sites], np.arange(len(rung.inner.weights)))]
    members = [bitsets.members(rung.inner.facets, facet) for facet in facets]
    held = np.bincount(np.concatenate(members))
    ring, found = [_as_integer(own, len(best)) for own in members], []
    for k in range(count):
        both = np.intersect1d(members[k - 1], members[k], assume_unique=True)
        shared = _as_integer(both[held[both] <= max(count / 2, held[both].min())], len(best))
        fewest = shared.bit_count() // 3 + 1
        for step in range(1, count // 6):
            narrower = shared & ring[k - 1 - step] & ring[(k + step) % count]
            if narrower.bit_count() < fewest:
                break
            shared = narrower
        bits = np.frombuffer(shared.to_bytes(len(best) // 8 + 1, "little"), np.uint8)
        choice = best[np.flatnonzero(np.unpackbits(bits, bitorder="little"))]
        found.append(int(choice[cost[choice].argmin()]))
    return _without_returns(found)


def _as_integer(members: np.ndarray, count: int) -> int:
    is_member = np.zeros(count, np.bool_)
    is_member[members] = True
    return int.from_bytes(np.packbits(is_member, bitorder="little").tobytes(), "little")


def _without_returns(sites: list[int]) -> np.ndarray:
    """Cut out stops and steps that are taken back at once, which changes no class."""
    kept: list[int] = []
    for site in sites:
        if kept[-2:-1] == [site]:
            kept.pop()
        elif kept[-1:] != [site]:
            kept.append(site)
    return np.array(kept[:-1] if len(kept) > 1 and kept[0] == kept[-1] else kept)
