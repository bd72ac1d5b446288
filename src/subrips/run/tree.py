"""Growing the tree: split the data, and treat each side alike until none splits."""

import math
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..findings.decide.loops import Loop
from ..findings.decide.parts import Examined, Test, examine
from ..findings.decide.splits import Split, halves
from ..findings.decide.stretches import stretches
from ..findings.describe.outliers import membership_of
from ..findings.draft import Part, Seen
from ..metric.members import Members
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
        crossing: The significant loops that run through several clusters.
    """

    def __init__(self, members: Members, source: np.ndarray, test: Test) -> None:
        self.members, self.source, self.test = members, source, test
        self.leaves: list[Leaf] = []
        self.waiting = [Part(np.arange(len(source)))]
        self.crossing: list[Seen] = []
        self.membership, self.sparsity = np.ones(len(source)), np.zeros(len(source))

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
            self.crossing += loops
            self.waiting = rest + part.sides(found.split)
            return
        walks = [loop.walk for loop in found.loops if not loop.has_gap]
        self.membership[part.sites] = membership_of(found.sparsity, walks)
        leaf = Leaf(part, loops, found.best_cut, found.best_loop and seen(found.best_loop))
        self.waiting, self.leaves = rest, [*self.leaves, leaf]

    def inliers(self, part: Part) -> np.ndarray:
        return part.sites[self.membership[part.sites] > 0]

    def unite_stretches(self) -> None:
        """Make one leaf of those that are denser stretches of a loop."""
        side, group = np.empty(len(self.source), np.int64), np.arange(len(self.leaves))
        for k, leaf in enumerate(self.leaves):
            side[leaf.part.sites] = k
        uniting = []
        for own in self.crossing:
            walk = own.loop.walk
            visited = np.unique(side[walk[self.membership[walk] >= _THROUGH]])
            clusters = [self.inliers(self.leaves[k].part) for k in visited]
            if (
                len(visited) > 1
                and not own.loop.has_gap
                and stretches(self.members, clusters, walk)
            ):
                group[np.isin(group, group[visited])] = group[visited].min()
                uniting.append((own, visited[0]))
        self.crossing = [own for own in self.crossing if all(own is not u for u, _ in uniting)]
        leaves = []
        for label in np.unique(group):
            own = [self.leaves[k] for k in np.flatnonzero(group == label)]
            loops = [seen for seen, k in uniting if group[k] == label]
            leaves.append(self._united(own, loops) if loops else own[0])
        if len(leaves) == 1:
            leaves[0] = leaves[0]._replace(part=Part(leaves[0].part.sites))
        self.leaves = leaves

    def _united(self, leaves: list[Leaf], uniting: list[Seen]) -> Leaf:
        """A loop that was seen in several nested parts is kept once."""
        best = max((leaf.part for leaf in leaves), key=lambda part: part.surprise)
        sites = np.sort(np.concatenate([leaf.part.sites for leaf in leaves]))
        part, loops = best._replace(sites=sites), list[Loop]()
        seen = [*uniting, *(own for leaf in leaves for own in leaf.loops if not own.loop.has_gap)]
        for _, together in groupby(seen, lambda own: id(own.part)):
            new = [own.loop for own in together]
            twin = matched(self.members, [own.walk for own in new], [own.walk for own in loops])
            loops += [own for own, k in zip(new, twin) if k < 0]
        walks = [sites.searchsorted(own.walk[np.isin(own.walk, sites)]) for own in loops]
        self.membership[sites] = membership_of(self.sparsity[sites], walks)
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
