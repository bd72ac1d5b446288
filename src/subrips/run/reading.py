"""From sites to a draft: grow the tree, prove its leaves and their loops, and rank the rest."""

from typing import NamedTuple

import numpy as np

from ..findings.decide import null
from ..findings.decide.loops import Loop
from ..findings.decide.parts import Test
from ..findings.describe import hierarchy
from ..findings.draft import Draft, Feature, Part, Seen
from ..metric.members import distances_of
from ..metric.powers import power_of, root
from ..metric.sites import Sites, completed
from .proofs import Prover
from .team import Team
from .tree import Tree

_CANDIDATES = 3
_SMALL, _MEDIUM = 400, 1500


class Question(NamedTuple):
    max_degree: int = 1
    radius: float | None = None
    alpha: float = 0.01
    n_clusters: int | None = None
    searches: int = 1  # In how many ways findings are sought. They share `alpha`.
    path: np.ndarray | None = None  # Of a time series: some of its sites, in their order.


def _strongest_first(found: list[Feature]) -> list[Feature]:
    return sorted(found, key=lambda own: (-np.nan_to_num(own.strength), -len(own.sites)))


def _united(clusters: list[Feature], group: np.ndarray) -> list[Feature]:
    """A group has the evidence of its best cluster. The only one has none."""
    found = []
    for label in np.unique(group):
        own = [clusters[k] for k in np.flatnonzero(group == label)]
        best = max(own, key=lambda cluster: cluster.surprise)
        found.append(Feature(np.sort(np.concatenate([one.sites for one in own])), *best[1:3]))
    return _strongest_first(found) if len(found) > 1 else [Feature(*Part(found[0].sites))]


class Reading:
    """One question about one view of the data. `draft` is a true answer at every moment."""

    def __init__(
        self, sites: Sites, source: np.ndarray, question: Question, team: Team, view: str = ""
    ) -> None:
        self.sites, self.question, self.team = sites, question, team
        test = Test(
            question.alpha / question.searches, question.max_degree > 0, bool(question.n_clusters)
        )
        self._power = power_of(sites.members, sites.stretch, team.budget)
        members = completed(root(sites.members, self._power, team.budget), team.budget)
        self.tree = Tree(members, source, test)
        self.prover = Prover(sites, self.tree.sparsity, question.radius, team, view)
        self._unforced: tuple[int, int] | None = None
        degrees = range(question.max_degree + 1)
        self._draft = Draft(
            self.tree.membership, [[] for _ in degrees], [[] for _ in degrees], question.searches
        )

    @property
    def draft(self) -> Draft:
        if not self._draft.findings[0]:
            self._draft.findings[0] = _strongest_first([Feature(*own) for own in self.tree.parts])
        return self._draft

    @property
    def has_begun(self) -> bool:
        return bool(self.tree.leaves) or len(self.tree.waiting) > 1

    @property
    def whole_loops(self) -> list[Seen]:
        return [own for leaf in self.tree.leaves for own in leaf.loops if not own.loop.has_gap]

    @property
    def significant(self) -> tuple[int, int]:
        """How many clusters and loops the test shows, whatever count or radius was asked for."""
        return self._unforced or (len(self.tree.leaves), len(self.whole_loops))

    def decide(self) -> None:
        self.tree.grow(self.team)
        self.tree.unite_stretches(self.question.path)
        self._unforced = self.significant
        if self.question.n_clusters:
            self.tree.force(self.question.n_clusters, self.team)

    def prove(self, clusters: Prover | None = None) -> None:
        """The clusters may be proven in another view of the same sites."""
        self.team.progress.report(0.6, "proving the clusters")
        self.prove_clusters(clusters or self.prover)
        self.team.progress.report(0.7, "proving the loops")
        self.prove_cycles()
        self.team.progress.report(0.9, "labelling the rows")
        self.finish(clusters or self.prover)

    def _merges(self, clusters: list[Feature]) -> np.ndarray:
        sparsity = self.tree.sparsity
        cores = [own.sites[np.argsort(sparsity[own.sites], kind="stable")] for own in clusters]
        return hierarchy.merges(self.tree.members, cores)

    def prove_clusters(self, prover: Prover) -> None:
        draft, wanted = self.draft, self.question.n_clusters
        if wanted and wanted < len(found := draft.findings[0]):
            draft.findings[0] = _united(found, hierarchy.cut(self._merges(found), wanted))
        while len(draft.findings[0]) > 1:
            found = draft.findings[0] = prover.clusters(draft.findings[0], draft)
            joined = [k for k, own in enumerate(found) if own.bar.length < 2]
            if self.question.radius is None or wanted or not joined:
                break
            draft.findings[0] = _united(found, self._with_the_nearest(found, joined))
            draft.is_sampled = None

    def _with_the_nearest(self, clusters: list[Feature], joined: list[int]) -> np.ndarray:
        """At a radius that was asked for, a cluster with no margin there is part of the next."""
        peaks = np.array([own.sites[self.tree.sparsity[own.sites].argmin()] for own in clusters])
        group, paired = np.arange(len(clusters)), set[int]()
        gaps = np.minimum(distances_of(self.tree.members, peaks[joined, None], peaks), 1e300)
        gaps[range(len(joined)), joined] = np.inf
        for row in np.argsort(gaps.min(axis=1), kind="stable"):
            one, other = joined[row], int(gaps[row].argmin())
            if one not in paired:
                group[one] = group[other]
                paired |= {one, other}
        return group

    def prove_cycles(self) -> None:
        draft, tree, alpha = self.draft, self.tree, self.tree.test.alpha
        if self.question.max_degree > 0:
            seen = self.whole_loops
            across = [own for leaf in tree.leaves for own in leaf.loops if own.loop.has_gap]
            across = sorted(across + tree.crossing, key=lambda own: -own.loop.surprise)
            if self.question.radius is not None:  # That radius may bridge any gap.
                whole = Part(np.arange(len(tree.source)))
                seen, across = [own._replace(part=whole) for own in seen + across], []
            draft.findings[1] = _strongest_first(self._loops(seen, True))
            if not draft.findings[1]:
                others = [leaf.best_loop for leaf in tree.leaves if leaf.best_loop]
                best = sorted(others, key=lambda own: -own.loop.surprise)[:1]
                draft.bridging = self._loops(self._affordable(across[:1]), False)
                draft.candidates[1] = self._loops(self._affordable(best), False)
        if self.question.max_degree > 1:
            self.prover.voids([Part(own.sites) for own in draft.findings[0]], draft, alpha)
            draft.findings[2:] = map(_strongest_first, draft.findings[2:])

    def _loops(self, seen: list[Seen], is_reported: bool) -> list[Feature]:
        """The test saw a root of the distances, and the proofs are about the caller's."""

        def raised(loop: Loop) -> Loop:
            return loop._replace(birth=loop.birth**self._power, death=loop.death**self._power)

        seen = [own._replace(loop=raised(own.loop)) for own in seen]
        return self.prover.loops(seen, self.draft, is_reported)

    def _affordable(self, loops: list[Seen]) -> list[Seen]:
        """A loop that is not reported is worth a bracket only in a small part."""
        return [
            own
            for own in loops
            if self.sites.members.is_planar
            or len(own.part.sites) <= (_SMALL if own.loop.surprise < 0 else _MEDIUM)
        ]

    def finish(self, prover: Prover) -> None:
        """What needs all the findings: a lone cluster's radius, the levels, the next best cuts."""
        draft = self.draft
        if len(clusters := draft.findings[0]) == 1:
            radii = [f.radius for own in draft.findings[1:] for f in own if f.view == prover.view]
            draft.findings[0] = [prover.lone(clusters[0], radii[0] if radii else None)]
        elif len(clusters) > 2:
            draft.ancestors = hierarchy.ancestors(self._merges(clusters))
        cuts = [leaf.part.sides(leaf.best_cut)[1] for leaf in self.tree.leaves if leaf.best_cut]
        cuts = [part for part in cuts if part.surprise < null.needed(self.tree.test.alpha)]
        side = np.zeros(len(draft.membership), np.int64)
        others = [Feature(*own) for own in sorted(cuts, key=lambda part: -part.surprise)]
        for label, own in enumerate(others[:_CANDIDATES], 1):
            side[own.sites] = label
        draft.candidates[0] = prover.candidates(others[:_CANDIDATES], side, draft)
