"""Certifying one radius with a bracket, as tightly as an allowance of steps pays for."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ..algebra.image import DensityBars, image_bars
from ..algebra.tower import stack
from ..filtration import bracket
from ..filtration.bracket import Joins, Tightness
from ..filtration.contract import Cover
from ..homology.glue import glue
from ..homology.scale import Homology, homology
from ..homology.skeleton import FORESIGHT, foresee
from ..kernel import bitsets
from ..kernel.budget import Budget, OutOfIndices, OutOfSteps
from ..metric.ground import Ground, typical_spread
from ..metric.grouping import Grouping
from .rung import Rung, facet_copies, ranked, strength

_COVERS = (
    Tightness(0.3, 1),
    Tightness(0.3, 4),
    Tightness(0.1, 8),
)  # The outer ones, loosest first.
_GROWTH = 5  # Each takes at least so many times the steps of the one before.
_CELLS_ACROSS = 20  # Cells serve where the diameter is so many times their typical spread.
_HOPELESS = 1.5  # No bar of the image is stronger than one of the inner complex, and this is noise.


class Effort(NamedTuple):
    times: int  # In how many inner cliques a member is central.
    covers: int  # How many of `_COVERS` may be tried.
    steps: float  # For one complex's homology, for each member.


CLIQUES_ONLY, SCAN, CLOSE = Effort(3, 0, 0), Effort(3, 2, 2e4), Effort(9, 3, 6e4)
ASKED = CLOSE._replace(steps=1e6)
_FREE_MEMBERS = 500  # Small data has the steps of this many members more.


def certify(
    ground: Ground, radius: float, max_degree: int, effort: Effort, budget: Budget
) -> Rung | None:
    """The bars at one radius. None if the cells are too wide for any to be a clique."""
    diameter = ground.unit.raw(2 * radius)
    members, member = _level(ground, diameter)
    joins = bracket.join(members, diameter, budget)
    cliques = bracket.inside(joins, members.weights, effort.times, budget)
    if not bitsets.count(cliques.facets):
        return None
    effort = effort._replace(steps=effort.steps * (len(ground.members.weights) + _FREE_MEMBERS))
    inner = _homology(cliques, max_degree, effort.steps, budget) if effort.covers else None
    if inner is None:
        return Rung(radius, cliques, member, (), ())
    bars = _tightest(joins, cliques, inner, effort, budget)
    repeats = np.bincount(member, ground.copies * ground.members.weights) / members.weights
    copies, cycles = facet_copies(cliques, repeats), [found.cycles for found in inner.degrees]
    ordered = tuple(ranked(*pair, copies) for pair in zip(bars, cycles))
    return Rung(radius, cliques, member, ordered, tuple(cycles))


def _level(ground: Ground, diameter: float) -> Grouping:
    for grouping in reversed(ground.coarser):
        if _CELLS_ACROSS * typical_spread(grouping.cells) <= diameter:
            return grouping
    return Grouping(ground.members, np.arange(len(ground.members.weights)))


def _homology(cover: Cover, max_degree: int, allowance: float, budget: Budget) -> Homology | None:
    """In as many degrees as the allowance pays for, if any."""
    for degree in range(max_degree, -1, -1):
        trial, own = budget.for_task(), budget.for_task()
        trial.max_steps, own.max_steps = allowance / FORESIGHT, 4 * allowance
        with suppress(OutOfSteps, OutOfIndices):
            foresee(cover.facets, degree + 1, trial)
            found = homology(cover.facets, degree, own, cover.weights)
            budget.spend(own.steps)
            return found
    return None


def _tightest(
    joins: Joins, cliques: Cover, inner: Homology, effort: Effort, budget: Budget
) -> list[DensityBars]:
    """For each degree that could be paid for, the bars of the tightest outer cover."""
    eldest = inner.degrees[0].bars.birth[:1].astype(np.int64)  # No cover can end this one.
    found = {0: DensityBars(eldest, np.ones(1, np.int64), np.zeros(1, np.int64))}
    degree = len(inner.degrees) - 1 if effort.covers == len(_COVERS) else _last_hope(inner)
    for tightness in _COVERS[: effort.covers] if degree >= 0 else ():
        cover, parents = bracket.around(joins, cliques, tightness, budget)
        before = budget.steps
        if (outer := _homology(cover, degree, effort.steps, budget)) is None:
            break
        degree, spent = len(outer.degrees) - 1, budget.steps - before
        for k, images in enumerate(glue(inner, parents, outer, budget)):
            tower = stack([inner.degrees[k].bars, outer.degrees[k].bars], [images])
            found[k] = image_bars(tower, 0, 1)
        if not degree and spent * _GROWTH > effort.steps:
            break
    return list(found.values())


def _last_hope(inner: Homology) -> int:
    """The highest degree in which a bar could stand clear, or -1."""
    for degree, found in reversed(list(enumerate(inner.degrees))):
        if (strength(found.bars.birth, found.bars.death + 1)[degree == 0 :] > _HOPELESS).any():
            return degree
    return -1
