"""Certifying one radius with a bracket, as tightly as an allowance of steps pays for."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from ...algebra.image import DensityBars
from ...filtration import bracket
from ...filtration.bracket import Joins, Tightness, background
from ...filtration.contract import Cover
from ...homology.bars import Bars
from ...homology.scale import Homology, homology
from ...homology.skeleton import FORESIGHT, foresee
from ...kernel import bitsets
from ...kernel.budget import Budget, OutOfIndices, OutOfSteps
from ...metric.ground import Ground, typical_spread
from ...metric.grouping import Grouping
from .images import images
from .rung import Rung, facet_copies, ranked, strength

# The outer covers, loosest first. Each takes at least _GROWTH times the steps of the one before.
_COVERS = Tightness(0.3, 1), Tightness(0.3, 4), Tightness(0.1, 8)
_GROWTH, _GROWTH_ON_CELLS = 5, 12
_HASTY_COVER = Tightness(1.0, 1)
_DEEP_COVER = Tightness(0.6, 4)  # For voids, as tight as the second of those with half the sets.
_STRONG = 4.0  # Few bars of an inner complex's noise are so strong.
_FREE_MEMBERS = 500  # Small data has the steps of this many members more.
_LEAST_STEPS = 2e4  # For each member. The inner cliques may take three times the effort's, or this.

# Cells serve where the diameter is so many times their typical spread. Data that is in cells
# anyway has bars so long that a scan can afford to lose more of them.
_CELLS_ACROSS, _CELLS_ACROSS_IN_HASTE = 20, 11


class Effort(NamedTuple):
    times: int  # In how many inner cliques a member is central.
    covers: int  # How many of `_COVERS` may be tried.
    steps: float  # For one complex's homology, for each member.
    hopeless: float = 0.0  # A degree whose inner bars are no stronger gets no outer complex.

    @property
    def is_close(self) -> bool:
        return self.covers == len(_COVERS)


SCAN, CLOSE = Effort(3, 2, 2e4), Effort(9, 3, 6e4)
ASKED = CLOSE._replace(steps=1e6)
DEEP = Effort(30, 3, 2e5)  # For a void that was nearly certified.


class _Inner(NamedTuple):
    """What each outer complex of one radius is compared with."""

    joins: Joins
    cliques: Cover
    homology: Homology


def certify(
    ground: Ground, radius: float, max_degree: int, effort: Effort, budget: Budget
) -> Rung | None:
    """The bars at one radius. None if the cells are too wide for any to be a clique."""
    diameter, size = ground.unit.raw(2 * radius), len(ground.members.weights) + _FREE_MEMBERS
    in_haste = ground.is_in_cells and not effort.is_close
    members, member = _level(ground, diameter, in_haste)
    joins = bracket.join(members, diameter, budget, ground.steps)
    if ground.stretch > 1:
        wider = bracket.join(members, diameter * ground.stretch, budget)
        joins = joins._replace(possibly=wider.possibly)
    allowance = 3 * max(effort.steps, _LEAST_STEPS) * size
    cliques = bracket.inside(joins, members.weights, effort.times, budget, allowance)
    if not bitsets.count(cliques.facets):
        return None
    covers = (_DEEP_COVER,) if effort == DEEP else _COVERS[: effort.covers]
    covers = (_HASTY_COVER,) if in_haste else covers
    effort = effort._replace(steps=effort.steps * size)
    found = _homology(cliques, range(max_degree + 1), effort.steps, budget)
    if found is None:
        return Rung(radius, cliques, member, (), ())
    inner = _Inner(joins, cliques, found)
    bars, promise = _tightest(inner, covers, effort, budget)
    if (in_haste or effort.is_close) and _last_hope(found, effort) >= 0:
        is_sparse = background.sparse_members(members, diameter, budget)
        others = [] if is_sparse is None else _over_background(inner, is_sparse, effort, budget)
        bars = [max(filter(None, pair), key=_merit) for pair in zip_longest(bars, others)]
    repeats = np.bincount(member, ground.copies * ground.members.weights) / members.weights
    copies, cycles = facet_copies(cliques, repeats), [own.cycles for own in found.degrees]
    ordered = tuple(ranked(*pair, copies) for pair in zip(bars, cycles))
    return Rung(radius, cliques, member, ordered, tuple(cycles), promise)


def _level(ground: Ground, diameter: float, in_haste: bool) -> Grouping:
    across = _CELLS_ACROSS_IN_HASTE if in_haste else _CELLS_ACROSS
    for grouping in reversed(ground.coarser):
        if across * typical_spread(grouping.cells) <= diameter:
            return grouping
    return Grouping(ground.members, np.arange(len(ground.members.weights)))


def _merit(bars: DensityBars) -> float:
    """A sum in which the strongest bars decide."""
    return float((strength(bars.high, bars.low) ** 4).sum())


def _homology(cover: Cover, degrees: range, allowance: float, budget: Budget) -> Homology | None:
    """Up to the highest of these degrees that the allowance pays for, if any."""
    for degree in reversed(degrees):
        trial, own = budget.for_task(), budget.for_task()
        trial.max_steps, own.max_steps = allowance / FORESIGHT, 4 * allowance
        with suppress(OutOfSteps, OutOfIndices):
            foresee(cover.facets, degree + 1, trial)
            found = homology(cover.facets, degree, own, cover.weights)
            budget.spend(own.steps)
            return found
    return None


def _tightest(
    inner: _Inner, covers: Sequence[Tightness], effort: Effort, budget: Budget
) -> tuple[list[DensityBars], float]:
    """For each degree that could be paid for the bars of the tightest cover, and the promise."""
    joins, cliques, own = inner
    eldest = own.degrees[0].bars.birth[:1].astype(np.int64)  # No cover can end this one.
    found = {0: DensityBars(eldest, np.ones(1, np.int64), np.zeros(1, np.int64))}
    degree = len(own.degrees) - 1 if effort.is_close else _last_hope(own, effort)
    promise = 0.0
    for tightness in covers if degree >= 0 else ():
        cover, parents = bracket.around(joins, cliques, tightness, budget)
        before = budget.steps
        if (outer := _homology(cover, range(degree + 1), effort.steps, budget)) is None:
            break
        degree, spent = len(outer.degrees) - 1, budget.steps - before
        if tightness == _COVERS[0] and degree == len(own.degrees) - 1 >= 2:
            promise = _promise(own.degrees[-1].bars, outer.degrees[-1].bars)
        found.update(enumerate(images(own, parents, outer, 0, budget)))
        if not degree and spent * _GROWTH > effort.steps:
            break
        if joins.surely is not joins.possibly and spent * _GROWTH_ON_CELLS > effort.steps:
            break
    return list(found.values()), promise


def _over_background(
    inner: _Inner, is_sparse: np.ndarray, effort: Effort, budget: Budget
) -> list[DensityBars]:
    """The same from a cover that leaves out the sparse members, if any bars are above them."""
    joins, cliques, own = inner
    tightness = Tightness(0.2, 16) if effort.is_close else Tightness(0.3, 8)
    floor = background.clique_bound(joins, cliques.weights * is_sparse, tightness, budget)
    for tightness in _COVERS[1::-1] if own.degrees[0].bars.birth[0] > floor else ():
        cover, parents = background.around_the_rest(joins, cliques, ~is_sparse, tightness, budget)
        degrees = range(len(own.degrees))
        degrees = degrees if tightness == _COVERS[0] else degrees[-1:]  # The loose one may do more.
        if outer := _homology(cover, degrees, 2 * effort.steps, budget):
            return images(own, parents, outer, floor, budget)
    return []


def _promise(inner: Bars, outer: Bars) -> float:
    """The density at which the one's strongest bar begins, over that at which the other's ends."""
    own, other = (strength(bars.birth, bars.death + 1) for bars in (inner, outer))
    if min(own.max(initial=0), other.max(initial=0)) < _STRONG:
        return 0.0
    return float(inner.birth[own.argmax()] / (outer.death[other.argmax()] + 1))


def _last_hope(inner: Homology, effort: Effort) -> int:
    """The highest degree in which a bar is worth proving, or -1."""
    for degree, found in reversed(list(enumerate(inner.degrees))):
        strengths = strength(found.bars.birth, found.bars.death + 1)[degree == 0 :]
        if (strengths > effort.hopeless).any():
            return degree
    return -1
