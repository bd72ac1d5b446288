"""A loop's way round the inner complex, its points, and whether it merely bridges a gap."""

from functools import cache
from typing import NamedTuple

import numpy as np

from ..algebra.carriers import ring_of
from ..homology.scale import homology
from ..kernel import bitsets
from ..kernel.budget import Budget
from .ladder import Ladder
from .rung import Rung, strength
from .standing import verdict

_HOME = 0.8  # A loop lies in a cluster that has this share of its points.
_FINER = 2.2  # A loop is looked at again at its radius over this.
_SHALLOW = 0.55  # A loop is shallow if its hole has this share of its density.
_GAP_DEPTH, _GAP_STRENGTH = 0.17, 3.3
_LEAP_DEPTH, _LEAP_REACH, _LEAP_SHORE = 0.05, 0.25, 15


class Loop(NamedTuple):
    rung: Rung
    place: int  # Among the rung's bars.
    facets: np.ndarray  # A cycle of them. The last and the first share the fewest points.

    @property
    def high(self) -> int:
        return int(self.rung.bars[1].high[self.place])

    @property
    def strength(self) -> float:
        return float(self.rung.bars[1].strength[self.place])


Walked = tuple[Loop, np.ndarray]


class ClearLoops:
    """The loops that stand clear at each rung, worked out when they are first asked for."""

    def __init__(self, ladder: Ladder) -> None:
        self.ladder = ladder
        self._known: dict[Rung, tuple[list[Walked], list[Walked]]] = {}

    def at(self, rung: Rung) -> list[Walked]:
        """Those that bridge no gap, each with its sites. At a radius asked for, all.

        The arms of a spiral close a loop when the radius reaches across, and so does a circle of
        clusters. It is proven like any other, but is not what a reader means by a loop.
        """
        return [own for own in self._tested(rung)[0] if not self._is_blur(own[0])]

    def _tested(self, rung: Rung) -> tuple[list[Walked], list[Walked]]:
        """Those in which no gap shows at a finer radius, and the others."""
        if rung not in self._known:
            ladder, finer = self.ladder, self.ladder.near(rung.radius / _FINER)
            is_tested = not ladder.asked and 1.5 * finer.radius <= rung.radius
            whole, gapped = self._known[rung] = [], []
            for place in range(verdict(ladder, rung, 1).count):
                loop = loop_at(rung, place)
                sites = walk(loop, ladder.sparsity)
                has_gap = is_tested and (
                    _is_born_at_a_gap(loop, finer) or _leaps(loop, sites, finer)
                )
                (gapped if has_gap else whole).append((loop, sites))
        return self._known[rung]

    def _is_blur(self, loop: Loop) -> bool:
        """Whether a shallow loop began as one with a gap, at a radius too fine to be tested now."""
        rung = loop.rung
        if self.ladder.asked or rung.bars[1].low[loop.place] < _SHALLOW * loop.high:
            return False
        own = rung.sites(loop.facets)
        for finer in self.ladder.certified(1):
            for has_gap, found in enumerate(
                self._tested(finer) if finer.radius < rung.radius else ()
            ):
                if any(np.isin(sites, own).mean() >= _HOME for _, sites in found):
                    return bool(has_gap)
        return False

    def best(self, labels: np.ndarray) -> list[Loop]:
        """The most that any rung has within clusters, where the weakest is worth the most."""
        best: list[Loop] = []
        merit = (0, np.inf)
        counts = {rung: verdict(self.ladder, rung, 1).count for rung in self.ladder.certified(1)}
        hopes = {rung: (k, rung.bars[1].worth[:k].min()) for rung, k in counts.items() if k}
        for rung in sorted(hopes, key=lambda rung: hopes[rung], reverse=True):
            worth = rung.bars[1].worth[: counts[rung]]
            if (len(worth), np.sort(worth)[-min(merit[0], len(worth))]) > merit:
                found = [one for one, sites in self.at(rung) if home(labels[sites]) is not None]
                if found and (own := (len(found), min(worth[one.place] for one in found))) > merit:
                    best, merit = found, own
        return best


def home(labels: np.ndarray) -> int | None:
    """The cluster in which a loop with these labels lies, if any. It is -1 if none is near."""
    counts = np.bincount(labels[labels >= 0], minlength=1)
    if not counts.any():
        return -1
    return int(counts.argmax()) if counts.max() >= _HOME * counts.sum() else None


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
    members = [bitsets.members(rung.inner.facets, facet) for facet in loop.facets]
    ring, found = [_as_integer(own, len(best)) for own in members], []
    for k in range(count):
        shared = ring[k - 1] & ring[k]
        fewest = shared.bit_count() // 3 + 1
        for step in range(1, count // 2):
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


def _leaps(loop: Loop, sites: np.ndarray, finer: Rung) -> bool:
    """Whether a step joins crowded places with next to nothing between, at the finer radius."""
    facets, weights = finer.inner
    shores = np.minimum(finer.crowding[sites], finer.crowding[np.roll(sites, 1)])

    def shared(holders: np.ndarray) -> np.ndarray:
        """For each facet, how many of its points lie in any of these."""
        near, own = bitsets.union(facets, holders), np.zeros_like(weights)
        own[near] = weights[near]
        return bitsets.sizes(facets, own)

    @cache
    def reached(site: int) -> np.ndarray:
        """The same for the facets around a site, and those that overlap them well."""
        first = shared(finer.holders(site))
        return shared(np.flatnonzero(first >= _LEAP_REACH * finer.crowding[site]))

    return any(
        np.minimum(reached(sites[k - 1]), reached(sites[k])).max() <= _LEAP_DEPTH * shores[k]
        for k in np.flatnonzero(shores >= _LEAP_SHORE * loop.rung.bars[1].copies[loop.place])
    )


def _is_born_at_a_gap(loop: Loop, finer: Rung) -> bool:
    """Whether at the finer radius the loop's weakest place is a clear gap between dense shores."""
    is_near = np.zeros(len(finer.inner.weights), np.bool_)
    is_near[finer.member[loop.rung.sites(loop.facets[[0, -1]])]] = True
    sets = bitsets.restricted(finer.inner.facets, is_near)
    if not bitsets.count(sets):
        return False
    birth, death, _ = homology(sets, 0, Budget(), finer.inner.weights).degrees[0].bars
    copies = loop.rung.bars[1].copies[loop.place]
    is_clear = strength(birth, death + 1) >= _GAP_STRENGTH * np.sqrt(copies)
    is_shore = (4 * birth >= birth[0]) & (death <= _GAP_DEPTH * birth)
    return bool((is_clear & is_shore)[1:].any())
