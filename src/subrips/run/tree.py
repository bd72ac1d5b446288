"""Growing the tree: split the data, and treat each side alike until none splits."""

import math
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..findings.decide.loops import Loop
from ..findings.decide.parts import Examined, Test, examine
from ..findings.decide.splits import Split, halves
from ..findings.decide.stretches import are_stretches, is_followed, thickness
from ..findings.describe.outliers import background_of, membership_of
from ..findings.draft import Part, Seen
from ..metric.members import Members, distances_of
from ..metric.sites import detached
from ..metric.tours import matched
from .task import Task
from .team import Team

_THROUGH = 0.5  # A loop runs through a cluster if it meets a site of this membership.
_SHARED_FROM = 400  # A lone part of so many sites is worth spreading over the threads.


class Leaf(NamedTuple):
    part: Part
    loops: list[Seen]  # The significant ones, also those across a gap.
    best_cut: Split | None = None
    best_loop: Seen | None = None


class Tree:
    """At any moment, the leaves and the parts that wait hold each site once.

    Attributes:
        above: The significant loops of the parts that were split.
        background: For each site, the sparsity from which a part that held it had one.
        crossing: Those of them that run through several clusters, once stretches are united.
    """

    def __init__(self, members: Members, source: np.ndarray, test: Test) -> None:
        self.members, self.source, self.test = members, source, test
        self.leaves: list[Leaf] = []
        self.waiting = [Part(np.arange(len(source)))]
        self.above: list[Seen] = []
        self.crossing: list[Seen] = []
        self.membership, self.sparsity = np.ones(len(source)), np.zeros(len(source))
        self.background = np.full(len(source), np.inf)

    @property
    def parts(self) -> list[Part]:
        return [leaf.part for leaf in self.leaves] + self.waiting

    def grow(self, team: Team) -> None:
        done = 0.0
        while self.waiting:
            for part, found in self._round(team):
                self._record(part, found)
                done += 0 if found.split else len(part.sites) / len(self.source)
                team.progress.report(0.1 + 0.5 * done, "testing the parts")

    def _round(self, team: Team) -> Iterator[tuple[Part, Examined]]:
        """The parts that wait now. One with most of the sites has all the threads to itself."""
        is_local = team.resources.executor is None
        self.waiting.sort(key=lambda part: -len(part.sites))
        parts, sizes = self.waiting[:], [len(part.sites) for part in self.waiting]

        def given(part: Part) -> tuple[Members, np.ndarray, Test]:
            own = (
                self.members.taken(part.sites)
                if len(part.sites) < len(self.source)
                else self.members
            )
            return own if is_local else detached(own), self.source[part.sites], self.test

        def submit(part: Part) -> Task:
            if is_local:
                return team.workers.beside(team.budget, examine, *given(part), None)
            return team.workers.anywhere(team.budget, examine, *given(part), None)

        if is_local and sizes[0] >= max(_SHARED_FROM, 0.6 * sum(sizes)):
            first = parts.pop(0)
            yield first, examine(*given(first), team.each, team.budget)
        yield from zip(parts, team.results(submit, parts))

    def _record(self, part: Part, found: Examined) -> None:
        def seen(loop: Loop) -> Seen:
            return Seen(loop._replace(walk=part.sites[loop.walk]), part)

        loops, rest = [seen(loop) for loop in found.loops], self.waiting[1:]
        self.sparsity[part.sites] = found.sparsity
        if found.split:
            around = self.background[part.sites[0]]
            own = np.inf if found.split.is_far else background_of(found.sparsity, around)
            self.background[part.sites] = own if own < np.inf else around
            self.above += loops
            self.waiting = rest + part.sides(found.split)
            return
        walks = [loop.walk for loop in found.loops if not loop.has_gap]
        self.label(part, walks)
        leaf = Leaf(part, loops, found.best_cut, found.best_loop and seen(found.best_loop))
        self.waiting, self.leaves = rest, [*self.leaves, leaf]

    def label(self, part: Part, walks: list[np.ndarray]) -> None:
        """Tell the outliers of a cluster. The walks of its loops are positions in the part."""
        around = np.quantile(self.background[part.sites], 0.5, method="lower")
        self.membership[part.sites] = membership_of(self.sparsity[part.sites], walks, around)

    def inliers(self, part: Part) -> np.ndarray:
        return part.sites[self.membership[part.sites] > 0]

    def unite_stretches(self, path: np.ndarray | None) -> None:
        """Make one leaf of those that are denser stretches of a loop, or of a network of loops.

        A time series also has a `path`: some of its sites, in their order.
        """
        side, group = np.empty(len(self.source), np.int64), np.arange(len(self.leaves))
        for k, leaf in enumerate(self.leaves):
            side[leaf.part.sites] = k
        phases = {} if path is None else self._follow(path, side)
        walks = [own.loop.walk for own in self.above]
        visits = [np.unique(side[walk[self.membership[walk] >= _THROUGH]]) for walk in walks]
        visits = [phases.get(number, visited) for number, visited in enumerate(visits)]
        uniting = {}
        for number in sorted({*phases, *self._with_stretches(visits)}):
            if len(set(group[visited := visits[number]])) > 1:
                group[np.isin(group, group[visited])] = group[visited].min()
                uniting[number] = visited[0]
        self.crossing = [own for own, k in zip(self.above, visits) if len(set(group[k])) > 1]
        leaves = []
        for label in np.unique(group):
            inside = [self.leaves[k] for k in np.flatnonzero(group == label)]
            homes = [self.above[number].part for number, k in uniting.items() if group[k] == label]
            home = max(homes, key=lambda part: len(part.sites), default=None)
            loops = [
                own.loop
                for own, visited in zip(self.above if home else (), visits)
                if own.part is home and set(group[visited]) == {label} and not own.loop.has_gap
            ]
            leaves.append(self._united(inside, loops) if home else inside[0])
        if len(leaves) == 1:
            leaves[0] = leaves[0]._replace(part=Part(leaves[0].part.sites))
        self.leaves = leaves

    def _with_stretches(self, visits: list[np.ndarray]) -> Iterator[int]:
        """The loops above that visit only stretches. The even ones count as one network."""
        network: dict[int, list[np.ndarray]] = {}
        for (loop, _), visited in zip(self.above, visits):
            for k in visited.tolist() if loop.is_even and not loop.has_gap else ():
                network.setdefault(k, []).append(loop.walk)

        @cache
        def thickness_of(k: int, alone: int | None) -> float:
            near = np.concatenate(network[k]) if alone is None else self.above[alone].loop.walk
            return thickness(self.members, self.inliers(self.leaves[k].part), np.unique(near))

        sizes = np.array([len(leaf.part.sites) for leaf in self.leaves])
        for number, ((loop, part), visited) in enumerate(zip(self.above, visits)):
            if len(visited) > 1 and not loop.has_gap:
                thick = [thickness_of(k, None if loop.is_even else number) for k in visited]
                if are_stretches(loop, sizes[visited] / len(part.sites), np.array(thick)):
                    yield number

    def _follow(self, path: np.ndarray, side: np.ndarray) -> dict[int, np.ndarray]:
        """Close the gaps of the loops that it follows. For those above, give their leaves."""
        phases: dict[int, np.ndarray] = {}
        for loops in [self.above, *(leaf.loops for leaf in self.leaves)]:
            for number, (loop, part) in enumerate(loops):
                if is_followed(self.members, path[np.isin(path, part.sites)], loop.walk):
                    loops[number] = Seen(loop._replace(has_gap=False), part)
                    if loops is self.above:
                        leaves, first = np.unique(side[part.sites], return_index=True)
                        off = distances_of(self.members, part.sites[first, None], loop.walk)
                        phases[number] = np.union1d(
                            leaves[off.min(axis=1) <= loop.birth], side[loop.walk]
                        )
        return phases

    def _united(self, leaves: list[Leaf], loops: list[Loop]) -> Leaf:
        """With the loops of the part that they came from, and any that only a leaf showed."""
        best = max((leaf.part for leaf in leaves), key=lambda part: part.surprise)
        part = best._replace(sites=np.sort(np.concatenate([leaf.part.sites for leaf in leaves])))
        small = [own.loop for leaf in leaves for own in leaf.loops if not own.loop.has_gap]
        twin = matched(self.members, [own.walk for own in small], [own.walk for own in loops])
        loops = loops + [own for own, k in zip(small, twin) if k < 0]
        is_inside = np.bincount(part.sites, minlength=len(self.source)) > 0
        walks = [part.sites.searchsorted(own.walk[is_inside[own.walk]]) for own in loops]
        self.label(part, walks)
        return Leaf(part, [Seen(own, part) for own in loops])

    def force(self, count: int, team: Team) -> None:
        """Take the best cuts, significant or not, until there are at least so many leaves."""
        if count > len(self.source):
            raise InputError(
                f"n_clusters is {count:,}, but there are only {len(self.source):,} distinct points."
            )

        def merit(k: int) -> tuple[float, int]:
            part, _, cut, _ = self.leaves[k]
            return cut.surprise.max() if cut else -math.inf, len(part.sites)

        while len(self.leaves) < count:
            leaf = self.leaves.pop(max(range(len(self.leaves)), key=merit))
            self.waiting = leaf.part.sides(
                leaf.best_cut or halves(self.members.taken(leaf.part.sites))
            )
            self.grow(team)
