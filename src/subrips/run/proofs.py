"""Proving what the tree has found, and entering it in the draft."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple, TypeVar

import numpy as np

from ..findings.certify import nerves
from ..findings.certify.cuts import Cliques, Cuts
from ..findings.certify.plane import Plane
from ..findings.certify.radii import Bar, Bars, radii_between, shared
from ..findings.decide import null
from ..findings.decide.voids import voids_of
from ..findings.describe import places
from ..findings.draft import Draft, Feature, Part, Seen
from ..findings.record import Angles
from ..kernel.budget import Budget
from ..metric.ground import MAX_MEMBERS, sample_by_side
from ..metric.sites import Sites
from .team import Team

_LONE_SHARE = 0.3  # A lone cluster is shown at the diameter that reaches so much of it.
_BY_CHANCE = 2  # A nerve has bars of this length all over, so one may lie beside any loop.

Result = TypeVar("Result")


class _Proven(NamedTuple):
    """The loops of one part, by their numbers among all."""

    bars: dict[int, Bars]
    angles: Callable[[Budget], dict[int, Angles]]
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

    def _cuts(self, side: np.ndarray, draft: Draft) -> tuple[Cuts, np.ndarray]:
        """Among the sites that the proofs may use, which come second."""
        kept = draft.proven(np.arange(len(side)))
        return Cuts(
            self.sites.part(kept) if len(kept) < len(side) else self.sites, side[kept]
        ), kept

    def _apart(
        self, found: Sequence[Feature], side: np.ndarray, draft: Draft
    ) -> Iterator[Bars | None]:
        """Each is all of one side. It has None if it has too many pairs to be proven at all."""
        cuts, kept = self._cuts(side, draft)

        def bars(cluster: Feature, budget: Budget) -> Bars | None:
            if not len(own := draft.proven(cluster.sites)):
                return {}
            peak = int(kept.searchsorted(self._peak(own)))
            mine = cuts.bars(kept.searchsorted(own), peak, self.radius, budget)
            return None if side[own[0]] in cuts.too_dear and not mine else mine

        return self.team.each(bars, found)

    def clusters(self, found: Sequence[Feature], draft: Draft) -> list[Feature]:
        """The draft's. As a last resort they are proven in a sample, as all else then is."""
        side, bars = draft.side, list[Bars]()
        for mine in self._apart(found, side, draft):
            if mine is None and draft.is_sampled is None:
                break
            bars.append(mine or {})
            self.team.progress.report(0.6 + 0.1 * len(bars) / len(found), "proving the clusters")
        else:
            return self._chosen(found, bars)
        draft.is_sampled = sample_by_side(self.sites.members, side)
        return self.clusters(found, draft)

    def candidates(self, found: Sequence[Feature], side: np.ndarray, draft: Draft) -> list[Feature]:
        """Those of some sides that can be proven."""
        bars = [mine or {} for mine in self._apart(found, side, draft)] if found else []
        return [own for own in self._chosen(found, bars) if own.bar.high]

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
        if not self.sites.members.is_planar or draft.is_sampled is not None:
            chosen = self._in_nerves(found, seen, draft, is_reported)
        else:
            chosen = self._in_the_plane(found, draft if is_reported else None)
            if is_reported and len(chosen) < len(seen):
                chosen = self._after_the_plane(chosen, found, seen, draft)
        return [own._replace(sites=own.bar.members) for own in chosen if own.bar.high]

    def _after_the_plane(
        self, wound: list[Feature], found: list[Feature], seen: Sequence[Seen], draft: Draft
    ) -> list[Feature]:
        """Winding needs a sparse place in each hole, and a nerve does not. The two do not mix."""
        sizes = {int(own.part.sites[0]): len(own.part.sites) for own in seen}
        trial, chosen = replace(draft, unread=[], left_out=[]), wound
        if sum(sizes.values()) <= MAX_MEMBERS:
            others = [own for own in self._in_nerves(found, seen, trial, True) if own.bar.high]
            if sum(own.bar.length > _BY_CHANCE for own in others) > len(wound):
                chosen = others
                draft.left_out += trial.left_out
        if len(chosen) < len(seen):
            draft.unread += trial.unread
        return chosen

    def _in_the_plane(self, found: list[Feature], draft: Draft | None) -> list[Feature]:
        plane, numbers = Plane(self.sites, [own.sites for own in found]), range(len(found))
        bars = self.team.each(lambda k, budget: plane.bars(k, self.radius, budget), numbers)
        found = self._chosen(found, list(self._counted(bars, len(found), bool(draft))))
        if draft is None:
            return found
        labels = draft.labels

        def placed(k: int, budget: Budget) -> Feature:
            diameter = self.sites.diameter(found[k].radius)
            return found[k]._replace(angles=places.in_the_plane(plane, k, diameter, labels, budget))

        return list(self.team.each(placed, [k for k in numbers if found[k].bar.high]))

    def _in_nerves(
        self, found: list[Feature], seen: Sequence[Seen], draft: Draft, is_reported: bool
    ) -> list[Feature]:
        """Each in its part. If a cut takes all of some margin, they are tried in the whole too."""
        groups: dict[int, list[int]] = {}
        for k, own in enumerate(seen):
            groups.setdefault(int(own.part.sites[0]), []).append(k)

        def prove(task: tuple[np.ndarray, list[int]], budget: Budget) -> _Proven:
            return self._in_a_part(
                task[0], {k: seen[k] for k in task[1]}, draft, is_reported, budget
            )

        tasks = [(seen[group[0]].part.sites, group) for group in groups.values()]
        proven = list(self._counted(self.team.each(prove, tasks), len(tasks), is_reported))
        if is_reported and any(own.is_cut_away for own in proven):
            (whole,) = self.team.each(prove, [(np.arange(len(self.sparsity)), [*range(len(seen))])])
            proven = max(proven, [whole], key=lambda own: sum(len(part.bars) for part in own))
        bars: list[Bars] = [{} for _ in seen]
        found = list(found)
        for part in proven:
            for k, mine in part.bars.items():
                bars[k] = mine
        if is_reported:
            for part, angles in zip(proven, self.team.each(lambda own, b: own.angles(b), proven)):
                for k in part.bars:
                    found[k] = found[k]._replace(angles=angles[k])
                draft.unread += [(1, radius) for radius in part.unread]
                draft.left_out += [part.left_out] * bool(len(part.left_out) and part.bars)
        return self._chosen(found, bars)

    def _counted(self, results: Iterator[Result], count: int, is_shown: bool) -> Iterator[Result]:
        for done, result in enumerate(results, 1):
            if is_shown:
                self.team.progress.report(0.7 + 0.15 * done / count, "proving the loops")
            yield result

    def _in_a_part(
        self, own: np.ndarray, seen: dict[int, Seen], draft: Draft, fully: bool, budget: Budget
    ) -> _Proven:
        sites, loops = self.sites.part(own), []
        for loop, _ in seen.values():
            walk = own.searchsorted(loop.walk[np.isin(loop.walk, own)])
            loops.append(nerves.Sought(walk, loop.birth, loop.death))
        among = nerves.Among(own.searchsorted(draft.proven(own)), self.sparsity[own])
        proofs, bars = nerves.prove(sites, loops, among, self.radius, fully, budget), {}
        carried = self._carrier(own, draft, budget)
        for k, mine in zip(seen, proofs.bars):
            whole = {
                r: carried(bar._replace(members=own[bar.members]), r) for r, bar in mine.items()
            }
            if kept := {radius: bar for radius, bar in whole.items() if bar.length > 0}:
                bars[k] = kept

        def angles(budget: Budget) -> dict[int, Angles]:
            found = places.in_a_nerve(sites.members, proofs, budget) if bars else []
            return {k: mine._replace(rows=own[mine.rows]) for k, mine in zip(seen, found)}

        left_out, is_cut = (
            np.delete(own, proofs.ground.chosen),
            len(bars) < sum(map(bool, proofs.bars)),
        )
        return _Proven(bars, angles, proofs.unread, left_out, is_cut)

    def _carrier(
        self, own: np.ndarray, draft: Draft, budget: Budget
    ) -> Callable[[Bar, float], Bar]:
        """What makes a bar of a part one of the whole. It may be left with no length."""
        side = np.zeros(len(self.sparsity), np.int64)
        side[own] = 1
        cuts, kept = self._cuts(side, draft)
        bound_at = cache(lambda r: cuts.bound(np.flatnonzero(side[kept]), r, budget))

        def carried(bar: Bar, radius: float) -> Bar:
            bound = bound_at(radius)
            return bar._replace(
                low=bar.high + 1 if bound is None else max(bar.low + bound, 2 * bound + 1)
            )

        return carried

    def voids(self, parts: Sequence[Part], draft: Draft, alpha: float) -> None:
        """Test and prove those of every degree from 2."""
        for part in parts:
            kept, degree, team = draft.proven(part.sites), len(draft.findings) - 1, self.team
            sites, carried = self.sites.part(kept), self._carrier(kept, draft, team.budget)
            found = voids_of(sites, degree, alpha, self.radius, team.each, team.budget)
            draft.unread += found.unread
            for void in found.voids:
                bar = carried(void.bar._replace(members=kept[void.bar.members]), void.radius)
                own = Feature(
                    bar.members, void.strength, void.surprise, void.radius, bar, self.view
                )
                is_significant = void.surprise >= null.needed(alpha)
                if bar.length > 0:
                    (draft.findings if is_significant else draft.candidates)[void.degree].append(
                        own
                    )
                    if is_significant and len(found.chosen) < len(kept):
                        draft.left_out.append(np.delete(kept, found.chosen))
