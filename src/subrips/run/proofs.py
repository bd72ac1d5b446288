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
from ..metric.graph import in_turn
from ..metric.ground import MAX_MEMBERS, sample_by_side
from ..metric.sites import Sites
from .team import Team

_LONE_SHARE = 0.3  # A lone cluster is shown at the diameter that reaches so much of it.
_BY_CHANCE = 2  # A nerve has bars of this length all over, so one may lie beside any loop.

Result = TypeVar("Result")
_Task = tuple[np.ndarray, list[int]]  # The sites of a part, and the numbers of its loops.
_Carried = Callable[[Bar, float], Bar]


class _Proven(NamedTuple):
    """The loops of one part, by their numbers among all."""

    bars: dict[int, Bars]
    angles: Callable[[Budget], dict[int, Angles]]
    unread: list[float]
    chosen: np.ndarray
    left_out: np.ndarray
    is_cut_away: bool


def _at_home(proven: _Proven, seen: Sequence[Seen]) -> _Proven:
    """Without the bars whose walks lie mostly outside their loop's part: they are other holes."""
    bars = {
        k: {
            r: bar
            for r, bar in own.items()
            if np.isin(bar.members, seen[k].part.sites).mean() > 0.5
        }
        for k, own in proven.bars.items()
    }
    return proven._replace(bars={k: own for k, own in bars.items() if own})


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
            if (is_inlier := draft.membership[own] > 0).any():
                own = own[is_inlier]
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
        trial, chosen = replace(draft, unread=[], left_out=[], relied_on=[]), wound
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

        tasks = [(seen[group[0]].part.sites, group) for group in groups.values()]
        proven = self._in_parts(tasks, seen, draft, is_reported)
        if is_reported and any(own.is_cut_away for own in proven):
            everything = np.arange(len(self.sparsity)), [*range(len(seen))]
            whole = [_at_home(own, seen) for own in self._in_parts([everything], seen, draft, True)]
            proven = max(proven, whole, key=lambda own: sum(len(part.bars) for part in own))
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
                draft.relied_on += [part.chosen] * bool(part.bars)
        return self._chosen(found, bars)

    def _counted(self, results: Iterator[Result], count: int, is_shown: bool) -> Iterator[Result]:
        for done, result in enumerate(results, 1):
            if is_shown:
                self.team.progress.report(0.7 + 0.15 * done / count, "proving the loops")
            yield result

    def _in_parts(
        self, tasks: list[_Task], seen: Sequence[Seen], draft: Draft, is_reported: bool
    ) -> list[_Proven]:
        """They share no site. A lone one has all the threads to itself."""
        carrier = self._carrier([own for own, _ in tasks], draft)

        def prove(task: _Task, budget: Budget) -> _Proven:
            (own, numbers), each = task, self.team.each if len(tasks) == 1 else in_turn(budget)
            allowed, loops = own.searchsorted(draft.proven(own)), []
            for loop, _ in (seen[k] for k in numbers):
                walk = own.searchsorted(loop.walk[np.isin(loop.walk, own)])
                loops.append(nerves.Sought(walk, loop.birth, loop.death))
            carried, lost = carrier(own, budget), []

            def is_useful(radius: float) -> bool:
                """No bar is carried over a cut that has too many edges to list."""
                lost.append(carried(Bar(2**62, 1), radius).length <= 0)
                return not lost[-1]

            search = nerves.Search(allowed, self.sparsity[own], self.radius, is_reported, is_useful)
            proofs = nerves.prove(self.sites.part(own), loops, search, each, budget)
            proven = self._in_the_whole(task, proofs, carried)
            is_lost = any(lost) and len(proven.bars) < len(numbers)
            return proven._replace(is_cut_away=proven.is_cut_away or is_lost)

        each = in_turn(self.team.budget) if len(tasks) == 1 else self.team.each
        return list(self._counted(iter(each(prove, tasks)), len(tasks), is_reported))

    def _in_the_whole(self, task: _Task, proofs: nerves.Proofs, carried: _Carried) -> _Proven:
        (own, numbers), bars = task, {}
        for k, mine in zip(numbers, proofs.bars):
            whole = {
                r: carried(bar._replace(members=own[bar.members]), r) for r, bar in mine.items()
            }
            if kept := {radius: bar for radius, bar in whole.items() if bar.length > 0}:
                bars[k] = kept

        def angles(budget: Budget) -> dict[int, Angles]:
            found = places.in_a_nerve(self.sites.members.taken(own), proofs, budget) if bars else []
            return {k: mine._replace(rows=own[mine.rows]) for k, mine in zip(numbers, found)}

        chosen, is_cut = proofs.ground.chosen, len(bars) < sum(map(bool, proofs.bars))
        return _Proven(bars, angles, proofs.unread, own[chosen], np.delete(own, chosen), is_cut)

    def _carrier(
        self, parts: Sequence[np.ndarray], draft: Draft
    ) -> Callable[[np.ndarray, Budget], _Carried]:
        """For each of some parts, what makes its bars those of the whole. They may lose all."""
        side = np.zeros(len(self.sparsity), np.int64)
        for label, own in enumerate(parts, 1):
            assert not side[own].any()
            side[own] = label
        cuts, kept = self._cuts(side, draft)

        def carrier(own: np.ndarray, budget: Budget) -> _Carried:
            bound_at = cache(lambda r: cuts.bound(kept.searchsorted(draft.proven(own)), r, budget))

            def carried(bar: Bar, radius: float) -> Bar:
                bound = bound_at(radius)
                low = bar.high + 1 if bound is None else max(bar.low + bound, 2 * bound + 1)
                return bar._replace(low=low)

            return carried

        return carrier

    def voids(self, parts: Sequence[Part], draft: Draft, alpha: float) -> None:
        """Test and prove those of every degree from 2, in the same sample as the loops if any."""
        degree, team = len(draft.findings) - 1, self.team
        carrier = self._carrier([part.sites for part in parts], draft)
        is_left_out, is_relied_on = np.zeros((2, len(self.sparsity)), np.bool_)
        for marks, several in ((is_left_out, draft.left_out), (is_relied_on, draft.relied_on)):
            for some in several:
                marks[some] = True
        for part in parts:
            if not len(kept := draft.proven(part.sites[~is_left_out[part.sites]])):
                continue
            sites, carried = self.sites.part(kept), carrier(kept, team.budget)
            found = voids_of(sites, degree, alpha, self.radius, team.each, team.budget)
            draft.unread += found.unread
            left_out = np.delete(kept, found.chosen)
            if is_relied_on[left_out].any():  # No one sample would have both proofs.
                draft.unread += [(void.degree, void.radius) for void in found.voids]
                continue
            for void in found.voids:
                bar = carried(void.bar._replace(members=kept[void.bar.members]), void.radius)
                own = Feature(
                    bar.members, void.strength, void.surprise, void.radius, bar, self.view
                )
                if bar.length > 0:
                    lists = (
                        draft.findings if void.surprise >= null.needed(alpha) else draft.candidates
                    )
                    lists[void.degree].append(own)
                    draft.left_out += [left_out] * bool(len(left_out))
