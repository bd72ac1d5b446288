"""One call of `verify`: which of some labels a significant cut separates."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..findings.decide import null
from ..findings.decide.groups import Groups
from ..findings.decide.proposals import patches_of
from ..findings.draft import Draft, Feature, Part
from ..findings.record import COLUMNS, Verdict
from ..kernel.budget import Budget
from ..metric.cloud import Cloud
from ..metric.distances import EUCLIDEAN, MATRIX
from ..metric.members import Members, distances_from, nearest
from ..metric.sites import Sites, resited, sample, sites_of
from ..metric.views import MOST_COLUMNS, View, views_of
from .groups import between_parts, groups_of, of_sites, parts_of
from .reading import Question, Reading
from .rows import Given
from .search import described
from .team import Team
from .tree import Tree

_LANDMARKS, _LABELLED = 500, 4000


def verdict_of(
    given: Given, names: Sequence[Any], labels: np.ndarray, alpha: float, team: Team
) -> Verdict:
    """`labels` has for each of the caller's rows a position in `names`, or -1."""
    budget, cloud, question = team.budget, given.cloud, Question(0, None, alpha, None, 2)
    sites, view = sites_of(cloud, given.weights, budget), None
    if cloud.kind != MATRIX and not (cloud.sphere or cloud.period):
        view = views_of(View(COLUMNS, cloud.values, None))[-1 if given.name == "auto" else 0]
    if view and given.name == "auto" and view.name != COLUMNS:
        sites = resited(sites, Cloud(view.points, EUCLIDEAN, "euclidean"), budget)
    reading = Reading(sites, given.sources(sites), question, team)
    team.progress.report(0.0, "finding neighbours")
    reading.tree.grow(team)
    tree, count = reading.tree, len(names) + 1
    own = _of_sites(labels[given.kept], sites)
    label = _filled(own, len(names), tree, budget)
    parts, p_values = [Part(np.arange(len(label)))], np.full((len(names), len(names)), np.nan)
    if np.ptp(label):
        team.progress.report(0.6, "testing the labels")
        patches = patches_of(tree.members, team.each, budget)
        pairs, patch = np.unique(patches.patch * count + label, return_inverse=True)
        points = of_sites(view.points, sites) if view else _scaled(tree.members, budget)
        groups = groups_of(points, patches._replace(patch=patch), tree)
        groups.start(pairs % count, budget)
        p_values = _table(groups, count, question.searches)[:-1, :-1]
        groups.merge(null.needed(tree.test.alpha), None, budget)
        parts = parts_of(groups)
    found = [Feature(*part) for part in parts]
    membership = np.where((own < 0) & (label < len(names)), 0.0, 1.0)
    draft, prover = Draft(membership, [found], [[]], question.searches), reading.prover
    team.progress.report(0.8, "proving the groups")
    if len(parts) == 1:
        draft.findings[0] = [prover.lone(found[0], None)]
    else:
        if view and given.name == "auto":
            view, seen = between_parts(view, sites, parts, budget)
            prover = prover._replace(sites=seen, view=view.name)
        draft.findings[0] = prover.clusters(found, draft)
    return _verdict(draft, sites, given, (names, labels, p_values), question)


def _of_sites(labels: np.ndarray, sites: Sites) -> np.ndarray:
    label, rows = np.full(len(sites.members.weights), -1), np.flatnonzero(labels >= 0)
    rows = rows[sites.site[rows] >= 0]
    label[sites.site[rows]] = labels[rows]
    return label


def _filled(label: np.ndarray, spare: int, tree: Tree, budget: Budget) -> np.ndarray:
    """A cut must have every point on one side, so a site with no label takes that of a near one.

    It is sought in the site's own cluster. A cluster that has none gets the `spare` label: shared
    out among the labels around it, it would join them.
    """
    filled = np.where(label < 0, spare, label)
    for own, *_ in tree.parts:
        known, stray = own[label[own] >= 0], own[label[own] < 0]
        if len(known) and len(stray):
            known = known[:: len(known) // _LABELLED + 1]
            filled[stray] = label[known[nearest(tree.members, stray, known, budget)]]
    return filled


def _scaled(members: Members, budget: Budget) -> np.ndarray:
    """Coordinates for distances alone, by classical scaling from some landmarks."""
    chosen = sample(len(members.weights), _LANDMARKS)
    chosen = np.arange(len(members.weights)) if chosen is None else chosen
    table = distances_from(members, chosen, budget)
    squares = np.minimum(table / (table[table < np.inf].max() or 1.0), 2) ** 2
    among = squares[:, chosen]
    means = among.mean(axis=1)
    values, vectors = np.linalg.eigh((means[:, None] + means - means.mean() - among) / 2)
    kept = np.argsort(-values)[: np.clip(np.sum(values > 1e-9), 1, MOST_COLUMNS)]
    return (means - squares.T) @ (vectors[:, kept] / np.sqrt(np.maximum(values[kept], 1e-9)))


def _table(groups: Groups, count: int, searches: int) -> np.ndarray:
    table = np.full((count, count), np.nan)
    for (one, other), cut in groups.cuts.items():
        table[one, other] = table[other, one] = null.p_value(cut.surprise - math.log(searches))
    return table


def _verdict(
    draft: Draft,
    sites: Sites,
    given: Given,
    asked: tuple[Sequence[Any], np.ndarray, np.ndarray],
    question: Question,
) -> Verdict:
    """The rows keep the caller's labels: each has its label's group, and noise has none."""
    names, labels, p_values = asked
    answer = described(draft, sites, given, question, Budget())
    votes = np.zeros((len(names), len(draft.findings[0])), np.int64)
    both = (labels >= 0) & (answer.labels >= 0)
    np.add.at(votes, (labels[both], answer.labels[both]), 1)
    named, group = np.unique(votes.argmax(axis=1), return_inverse=True)
    own = np.append(group, -1)[labels]
    own[np.setdiff1d(np.arange(len(own)), given.kept)] = -1
    reading = answer.readings[0]
    found = [
        replace(reading.findings[before], points=np.flatnonzero(own == k))
        for k, before in enumerate(named)
    ]
    readings = (reading._replace(findings=tuple(found)),)
    answer = replace(answer, readings=readings, labels=own, membership=None, model=None)
    return Verdict(tuple(names), labels, group, p_values, answer)
