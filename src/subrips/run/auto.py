"""`metric="auto"`: looking at a table in the views that suit it, and allowing for that search."""

import math

import numpy as np

from ..findings.decide import null
from ..findings.decide.constants import MOST, THIN
from ..findings.decide.proposals import patches_of
from ..findings.decide.stretches import thickness
from ..findings.draft import Seen
from ..findings.record import COLUMNS
from ..metric import spectral
from ..metric.cloud import Cloud
from ..metric.distances import EUCLIDEAN
from ..metric.sites import Sites, resited
from ..metric.views import View, principal, views_of
from .groups import between_parts, groups_of, of_sites, parts_of
from .reading import Question, Reading
from .team import Team
from .tree import Leaf, Tree

_FEW_COLUMNS = 3  # So many are their own best view.
_SPECTRAL_FROM = 100  # Rows. Among fewer, a walk has nothing to average.


class Auto:
    """Chooses a `Reading`, and the view in which each kind of finding is proven.

    Attributes:
        reading: The best so far.
        view: The coordinates in which its clusters are apart.
    """

    def __init__(self, cloud: Cloud, sites: Sites, source: np.ndarray, question: Question) -> None:
        self.sites, self.source, self.question = sites, source, question
        self.view = View(COLUMNS, cloud.values, None)
        self.reading: Reading | None = None
        self._is_plain = cloud.values.shape[1] <= _FEW_COLUMNS or len(source) < 2 or cloud.period

    def read(self, team: Team) -> None:
        if self._is_plain:
            self.reading = Reading(self.sites, self.source, self.question, team, COLUMNS)
            self.reading.decide()
            return self.reading.prove()
        views = views_of(self.view)
        # A finding may come from the tree of each view, or from its axes.
        tried = [self._clusters(view, 2 * len(views), team) for view in views]
        reading, self.view, is_regrouped = max(tried, key=lambda own: _shown(own[0].tree))
        self.reading = reading
        if self.question.max_degree and not self.question.n_clusters:
            for other in self._for_loops(len(views), team):
                curves = _curves(other)
                if _merit(curves) > _merit(_curves(reading)) and len(curves) >= len(
                    reading.whole_loops
                ):
                    for leaf in other.tree.leaves:
                        leaf.loops[:] = [own for own in curves if own.part.sites is leaf.part.sites]
                    self.reading, reading, is_regrouped = other, other, False
        prover = reading.prover
        if is_regrouped and self.question.radius is None:
            self.view, sites = between_parts(
                self.view, reading.sites, reading.tree.parts, team.budget
            )
            prover = prover._replace(sites=sites, view=self.view.name)
        return reading.prove(prover)

    def _grown(self, view: View, searches: int, team: Team) -> Reading:
        cloud = Cloud(view.points, EUCLIDEAN, "euclidean")
        sites = self.sites if view.name == COLUMNS else resited(self.sites, cloud, team.budget)
        question = self.question._replace(searches=searches)
        reading = Reading(sites, self.source, question, team, view.name)
        self.reading = self.reading or reading
        reading.tree.grow(team)
        reading.tree.unite_stretches(question.path)
        return reading

    def _clusters(self, view: View, searches: int, team: Team) -> tuple[Reading, View, bool]:
        """The tree, with its clusters regrouped by their axes if that shows more or others.

        A cluster whose shape is that of its loops stays as it is.
        """
        reading = self._grown(view, searches, team)
        tree, wanted = reading.tree, self.question.n_clusters
        team.progress.report(0.5, "testing along axes")
        patches = patches_of(tree.members, team.each, team.budget)
        found, rings = reading.whole_loops, [leaf for leaf in tree.leaves if _is_whole(tree, leaf)]
        patch = patches.patch.copy()
        for label, leaf in enumerate(rings, patch.max() + 1):
            patch[leaf.part.sites] = label
        patches = patches._replace(patch=np.unique(patch, return_inverse=True)[1])
        groups = groups_of(of_sites(view.points, reading.sites), patches, tree)
        if groups.is_sheet and not wanted:
            return reading, view, False
        groups.start(groups.group, team.budget)
        groups.merge(null.needed(tree.test.alpha), wanted, team.budget, jointly=True)
        parts = parts_of(groups)
        if (
            len(parts) > len(tree.leaves)
            or (len(parts) == len(tree.leaves) > 1)
            or len(parts) == wanted
        ):
            tree.sparsity[:], leaves = patches.sparsity, []
            for part in parts:
                loops = [own for own in found if np.isin(own.loop.walk, part.sites).mean() > MOST]
                walks = [np.flatnonzero(np.isin(part.sites, own.loop.walk)) for own in loops]
                tree.label(part, walks)
                leaves.append(Leaf(part, loops))
            tree.leaves = leaves
            is_regrouped = len(parts) > 1
        else:
            is_regrouped = False
        if wanted:
            tree.force(wanted, team)
        return reading, view, is_regrouped

    def _for_loops(self, searches: int, team: Team) -> list[Reading]:
        """Noise in many columns hides a loop that few components, or a random walk, show."""
        views = [principal(self.view, _FEW_COLUMNS)]
        if len(self.source) >= _SPECTRAL_FROM:
            walked = spectral.coordinates(self.view.points, "diffusion", team.budget)
            views.append(View("the diffusion coordinates", walked, None))
        return [self._grown(view, 2 * searches + len(views), team) for view in views]


def _is_whole(tree: Tree, leaf: Leaf) -> bool:
    """Whether it is thin round its loops, or one of them would pass at the square of alpha."""
    loops = [own.loop for own in leaf.loops if not own.loop.has_gap]
    if any(loop.surprise >= 2 * null.needed(tree.test.alpha) for loop in loops):
        return True
    if not loops:
        return False
    walks = np.concatenate([loop.walk for loop in loops])
    return thickness(tree.members, tree.inliers(leaf.part), walks) <= THIN


def _shown(tree: Tree) -> tuple[int, int]:
    """A view that keeps a loop whole is better than one that cuts it up."""
    return sum(_is_whole(tree, leaf) for leaf in tree.leaves), len(tree.leaves)


def _curves(reading: Reading) -> list[Seen]:
    """The loops that are the whole shape of their cluster.

    In a projection, clusters that lie on top of each other can also leave a hole.
    """
    tree = reading.tree
    return [
        own
        for own in reading.whole_loops
        if thickness(tree.members, tree.inliers(own.part), own.loop.walk) <= THIN
        and 2 * len(own.part.sites) > len(tree.source)
    ]


def _merit(curves: list[Seen]) -> tuple[int, float]:
    return len(curves), max((own.loop.surprise for own in curves), default=-math.inf)
