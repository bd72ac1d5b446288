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
from ..findings.draft import NO_ANGLES, Draft, Feature, Part, Seen
from ..findings.record import Angles
from ..kernel.budget import Budget
from ..metric.sites import Sites
from .team import Team

_LONE_SHARE = 0.3  # A lone cluster is shown at the diameter that reaches so much of it.


class _Proven(NamedTuple):
    """The loops of one part, by their numbers among all."""

    bars: dict[int, Bars]
    angles: dict[int, Angles]
    unread: list[float]
    left_out: np.ndarray
    is_cut_away: bool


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
        """Each in its part. If a cut takes all of some margin, they are tried in the whole too."""
        groups: dict[int, list[int]] = {}
        for k, own in enumerate(seen):
            groups.setdefault(int(own.part.sites[0]), []).append(k)

        def prove(task: tuple[np.ndarray, list[int]], budget: Budget) -> _Proven:
            return self._in_a_part(*task, seen, draft is not None, budget)

        proven = list(self.team.each(prove, [(seen[g[0]].part.sites, g) for g in groups.values()]))
        if draft and any(own.is_cut_away for own in proven):
            whole = prove((np.arange(len(self.sparsity)), [*range(len(seen))]), self.team.budget)
            proven = max(proven, [whole], key=lambda own: sum(len(part.bars) for part in own))
        bars: list[Bars] = [{} for _ in seen]
        for part in proven:
            for k, mine in part.bars.items():
                bars[k], found[k] = mine, found[k]._replace(angles=part.angles[k])
            if draft:
                draft.unread += [(1, radius) for radius in part.unread]
                draft.left_out += [part.left_out] * bool(len(part.left_out) and part.bars)
        return self._chosen(found, bars)

    def _in_a_part(
        self, own: np.ndarray, which: list[int], seen: Sequence[Seen], fully: bool, budget: Budget
    ) -> _Proven:
        sites, loops = self.sites.part(own), []
        for loop in (seen[k].loop for k in which):
            walk = own.searchsorted(loop.walk[np.isin(loop.walk, own)])
            loops.append(nerves.Sought(walk, loop.birth, loop.death))
        proofs = nerves.prove(sites, loops, self.sparsity[own], self.radius, fully, budget)
        bars = {}
        for k, mine in zip(which, proofs.bars):
            carried = {
                radius: self._carried(bar, own, radius, budget) for radius, bar in mine.items()
            }
            if kept := {radius: bar for radius, bar in carried.items() if bar.length > 0}:
                bars[k] = kept
        angles = (
            places.in_a_nerve(sites.members, proofs, budget) if fully else [NO_ANGLES] * len(which)
        )
        return _Proven(
            bars,
            {k: mine._replace(rows=own[mine.rows]) for k, mine in zip(which, angles)},
            proofs.unread,
            np.delete(own, proofs.ground.chosen),
            len(bars) < sum(map(bool, proofs.bars)),
        )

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
