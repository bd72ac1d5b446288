"""Proving what the tree has found, and entering it in the draft."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..findings.certify import nerves
from ..findings.certify.cuts import Cliques, Cuts
from ..findings.certify.plane import Plane
from ..findings.certify.radii import Bar, Bars, radii_between, shared
from ..findings.decide import null
from ..findings.decide.voids import voids_of
from ..findings.describe import places
from ..findings.draft import Draft, Feature, Part, Seen
from ..kernel.budget import Budget
from ..metric.sites import Sites
from .team import Team

_LONE_SHARE = 0.3  # A lone cluster is shown at the diameter that reaches so much of it.


class Prover(NamedTuple):
    """`sparsity` says which sites are peaks, and which a loop should keep to."""

    sites: Sites
    sparsity: np.ndarray
    radius: float | None
    team: Team
    view: str = ""

    def _peak(self, own: np.ndarray) -> int:
        return int(own[self.sparsity[own].argmin()])

    def _chosen(self, found: Sequence[Feature], bars: Sequence[Bars]) -> list[Feature]:
        """Each at a radius, with as few different ones as serve."""
        return [
            own._replace(radius=self.radius or 0.0, view=self.view)
            if radius is None
            else own._replace(radius=radius, bar=mine[radius], view=self.view)
            for own, mine, radius in zip(found, bars, shared(bars))
        ]

    def clusters(self, found: Sequence[Feature], side: np.ndarray) -> list[Feature]:
        """Each is all of one side."""
        cuts = Cuts(self.sites, side)

        def bars(own: Feature, budget: Budget) -> Bars:
            return cuts.bars(own.sites, self._peak(own.sites), self.radius, budget)

        return self._chosen(found, list(self.team.each(bars, found)))

    def lone(self, found: Feature, radius: float | None) -> Feature:
        """With nothing to be apart from, it has only its densest clique."""
        cliques = Cliques(self.sites, found.sites, self._peak(found.sites))
        reach, asked = cliques.reaching(_LONE_SHARE), self.radius if radius is None else radius
        (radius, *_) = *radii_between(self.sites, reach, reach, asked), 0.0
        return found._replace(radius=radius, bar=Bar(cliques.largest(radius), 1), view=self.view)

    def loops(self, seen: Sequence[Seen], draft: Draft, is_reported: bool) -> list[Feature]:
        """Those that can be proven. Only those to be reported get angles, and every effort."""
        found = [Feature(own.loop.walk, own.loop.strength, own.loop.surprise) for own in seen]
        if not seen:
            return []
        if self.sites.members.is_planar:
            chosen = self._in_the_plane(found, draft if is_reported else None)
        else:
            chosen = self._in_nerves(found, seen, draft if is_reported else None)
        return [own._replace(sites=own.bar.members) for own in chosen if own.bar.high]

    def _in_the_plane(self, found: list[Feature], draft: Draft | None) -> list[Feature]:
        plane, numbers = Plane(self.sites, [own.sites for own in found]), range(len(found))
        bars = self.team.each(lambda k, budget: plane.bars(k, self.radius, budget), numbers)
        found = self._chosen(found, list(bars))
        if draft is None:
            return found
        labels = draft.labels

        def placed(k: int, _: Budget) -> Feature:
            diameter = self.sites.diameter(found[k].radius)
            return found[k]._replace(angles=places.in_the_plane(plane, k, diameter, labels))

        return list(self.team.each(placed, [k for k in numbers if found[k].bar.high]))

    def _in_nerves(
        self, found: list[Feature], seen: Sequence[Seen], draft: Draft | None
    ) -> list[Feature]:
        """The parts in which they were seen must be the same or apart."""
        groups: dict[int, list[int]] = {}
        for k, own in enumerate(seen):
            groups.setdefault(int(own.part.sites[0]), []).append(k)
        bars: list[Bars] = [{} for _ in seen]

        def prove(group: list[int], budget: Budget) -> None:
            own = seen[group[0]].part.sites
            sites = self.sites.part(own)
            loops = [
                nerves.Sought(own.searchsorted(seen[k].loop.walk), *seen[k].loop[1:3])
                for k in group
            ]
            proofs = nerves.prove(
                sites, loops, self.sparsity[own], self.radius, bool(draft), budget
            )
            for k, mine in zip(group, proofs.bars):
                carried = {r: self._carried(bar, own, r, budget) for r, bar in mine.items()}
                bars[k] = {radius: bar for radius, bar in carried.items() if bar.length > 0}
            if draft:
                draft.unread += [(1, radius) for radius in proofs.unread]
                if len(proofs.ground.chosen) < len(own) and any(bars[k] for k in group):
                    draft.left_out.append(np.delete(own, proofs.ground.chosen))
                for k, angles in zip(group, places.in_a_nerve(sites.members, proofs, budget)):
                    found[k] = found[k]._replace(angles=angles._replace(rows=own[angles.rows]))

        list(self.team.each(prove, groups.values()))
        return self._chosen(found, bars)

    def _carried(self, bar: Bar, own: np.ndarray, radius: float, budget: Budget) -> Bar:
        """A bar of a part, as one of the whole. It may be left with no length."""
        side = np.zeros(len(self.sparsity), np.int64)
        side[own] = 1
        bound = Cuts(self.sites, side).bound(own, radius, budget)
        low = bar.high + 1 if bound is None else max(bar.low + bound, 2 * bound + 1)
        return Bar(bar.high, low, own[bar.members])

    def voids(self, parts: Sequence[Part], draft: Draft, alpha: float) -> None:
        """Test and prove those of every degree from 2."""
        for part in parts:
            sites, degree, team = self.sites.part(part.sites), len(draft.findings) - 1, self.team
            found = voids_of(sites, degree, alpha, self.radius, team.each, team.budget)
            draft.unread += found.unread
            for void in found.voids:
                bar = self._carried(void.bar, part.sites, void.radius, team.budget)
                own = Feature(
                    bar.members, void.strength, void.surprise, void.radius, bar, self.view
                )
                is_significant = void.surprise >= null.needed(alpha)
                if bar.length > 0:
                    (draft.findings if is_significant else draft.candidates)[void.degree].append(
                        own
                    )
                    if is_significant and len(found.chosen) < len(part.sites):
                        draft.left_out.append(np.delete(part.sites, found.chosen))
