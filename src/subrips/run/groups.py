"""The groups of a table's sites, and the coordinates in which they are best proven."""

import math
from functools import partial

import numpy as np

from ..findings.decide.axes import shrunk
from ..findings.decide.groups import Groups, Known, surprise_of
from ..findings.decide.proposals import Patches, dithered
from ..findings.draft import Part
from ..kernel.budget import Budget
from ..metric.cloud import Cloud
from ..metric.distances import EUCLIDEAN
from ..metric.sites import Sites, resited
from ..metric.views import View
from .tree import Tree


def of_sites(points: np.ndarray, sites: Sites) -> np.ndarray:
    """One row of a table for each site."""
    first = np.empty(len(sites.members.weights), np.int64)
    rows = np.flatnonzero(sites.site >= 0)
    first[sites.site[rows]] = rows
    return points[first]


def groups_of(points: np.ndarray, patches: Patches, tree: Tree) -> Groups:
    """`points` has a row for each of the tree's sites. The tree's own cuts count as evidence."""
    side = np.empty(len(points), np.int64)
    for label, part in enumerate(tree.parts):
        side[part.sites] = label
    known = Known(side, *np.array([part[1:] for part in tree.parts]).T)
    rate = partial(surprise_of, copies=len(points) / len(np.unique(tree.source)))
    return Groups(dithered(points), patches.graph, patches.patch, known, rate)


def parts_of(groups: Groups) -> list[Part]:
    """By rising number of the group. Each has the evidence of its weakest cut."""
    parts = []
    for label in np.unique(groups.group).tolist():
        sites = np.concatenate([groups.rows[k] for k in np.flatnonzero(groups.group == label)])
        evidence = groups.weakest(label)[:2] if groups.cuts else (math.nan, math.inf)
        parts.append(Part(np.sort(sites), *evidence))
    return parts


def between_parts(
    view: View, sites: Sites, parts: list[Part], budget: Budget
) -> tuple[View, Sites]:
    """The orthogonal projection on Fisher's axes, where no cut drowns in noise. The sites stay."""
    points = of_sites(view.points, sites)
    points = (points - points[0]) / np.ptp(points, axis=0).max()
    means = np.array([points[part.sites].mean(axis=0) for part in parts])
    for part, mean in zip(parts, means):
        points[part.sites] -= mean
    axes = np.linalg.solve(
        shrunk(points.T @ points / len(points), len(points)), (means - means[0]).T
    )
    axes = np.linalg.svd(axes, full_matrices=False)[0][:, : len(parts) - 1]
    count = axes.shape[1]
    name = (
        "the axis that parts them best" if count == 1 else f"the {count} axes that part them best"
    )
    seen = view.along(axes, name)
    return seen, resited(sites, Cloud(seen.points, EUCLIDEAN, "euclidean"), budget)
