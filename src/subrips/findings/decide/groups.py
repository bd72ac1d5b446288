"""Merging proposed parts until a significant cut separates each from all that it touches."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ...kernel.budget import Budget
from . import null
from .axes import Dip, dip
from .communities import between

_MIXED = 0.1  # Two groups lie in different clusters of a tree if they share less than this.


class Cut(NamedTuple):
    strength: float
    surprise: float
    touch: float  # The share of the lesser group's edges that cross it.

    @property
    def urgency(self) -> float:
        """Those that touch most, and show the least of a valley, are merged first."""
        return math.log(self.touch) - self.strength**2 / 4


class Known(NamedTuple):
    """The clusters that the test in all the columns has found."""

    side: np.ndarray
    strength: np.ndarray
    surprise: np.ndarray


def surprise_of(found: Dip, copies: float = 1.0) -> float:
    return float(null.surprise(found.kind, found.evidence / copies, found.size / copies))


def _dimension(points: np.ndarray) -> float:
    """In how many directions they spread, each counted by its variance."""
    centred = points - points.mean(axis=0)
    centred /= np.abs(centred).max() or 1.0
    scatter = centred.T @ centred
    return float(min(np.trace(scatter) ** 2 / max(np.sum(scatter**2), 1e-9), 100))


class Groups:
    """Sets of *patches*, which are small enough to be flat.

    Two groups are tested on those of their patches that touch. The shadow of a whole bent sheet
    would have a valley where the sheet runs along the axis.

    Attributes:
        group: For each patch, its group.
        cuts: For each two groups that touch, the lesser number first.
        is_sparse: Whether most patches have too few rows to fill their dimensions. Only then is
            evidence pooled: the waist between two well-filled patches of one sheet is a valley too.
        is_sheet: Whether they fill one or two dimensions. Distances then show more than axes do.
    """

    def __init__(
        self,
        points: np.ndarray,
        graph: csr_array,
        patch: np.ndarray,
        known: Known | None,
        rate: Callable[[Dip], float] = surprise_of,
    ) -> None:
        self.points, self.known, self.rate = points, known, rate
        self.rows = np.split(np.argsort(patch, kind="stable"), np.bincount(patch).cumsum()[:-1])
        self.sizes = np.bincount(patch)
        self.touch = between(graph, patch).toarray()
        self.centres = np.array([points[rows].mean(axis=0) for rows in self.rows])
        self.group = np.arange(len(self.rows))
        self.cuts: dict[tuple[int, int], Cut] = {}
        dimensions = np.array([_dimension(points[rows]) for rows in self.rows])
        are_few = self.sizes < 2 * 3**dimensions  # Two rows to a cell, and three cells each way.
        self.is_sparse = bool(2 * self.sizes[are_few].sum() > len(patch))
        self.is_sheet = not self.is_sparse and round(np.median(dimensions[patch])) <= 2

    def start(self, group: np.ndarray, budget: Budget) -> None:
        self.group = group.copy()
        for own in np.unique(group).tolist():
            self._test_around(own, budget)

    def merge(
        self, needed: float, count: int | None, budget: Budget, jointly: bool = False
    ) -> None:
        """Until every cut has the surprise that is needed, or else until so many are left.

        With `jointly`, the weak cuts may also have it together, and then share it.
        """
        jointly = jointly and self.is_sparse and not count
        while self.cuts and len(np.unique(self.group)) > (count or 1):
            weak = [pair for pair, cut in self.cuts.items() if cut.surprise < needed]
            if weak and jointly and (joint := self._together(weak)) >= needed:
                self.cuts |= {pair: self.cuts[pair]._replace(surprise=joint) for pair in weak}
                return
            if not (weak or count):
                return
            one, other = max(weak or self.cuts, key=lambda pair: self.cuts[pair].urgency)
            self._unite(one, other, budget)

    def _unite(self, one: int, other: int, budget: Budget) -> None:
        """Their cuts to a third group stay at least as strong as the weaker of the two was."""
        self.group[self.group == other] = one
        before: dict[tuple[int, ...], list[Cut]] = {}
        for pair in [pair for pair in self.cuts if one in pair or other in pair]:
            renamed = sorted(one if own == other else own for own in pair)
            before.setdefault(tuple(renamed), []).append(self.cuts.pop(pair))
        self._test_around(one, budget)
        for pair in [pair for pair in self.cuts if pair in before and self.is_sparse]:
            old = min(before[pair], key=lambda cut: cut.surprise)
            if old.surprise > self.cuts[pair].surprise:
                self.cuts[pair] = old._replace(touch=self.cuts[pair].touch)
        for lone in set(self.group.tolist()) - {own for pair in self.cuts for own in pair}:
            self._test_around(lone, budget)

    def _together(self, pairs: list[tuple[int, int]]) -> float:
        """The surprise that none of these cuts is weaker. Disjoint ones are independent."""
        met, degree = set[int](), np.bincount(np.ravel(pairs))
        for pair in sorted(pairs, key=lambda pair: degree[[*pair]].sum()):
            met.update(pair if met.isdisjoint(pair) else ())
        p_value = null.p_value(min(self.cuts[pair].surprise for pair in pairs)) ** (len(met) // 2)
        return null.needed(min(max(p_value, 1e-300), 1 - 1e-9))

    def weakest(self, group: int) -> Cut:
        return min(
            (cut for pair, cut in self.cuts.items() if group in pair), key=lambda c: c.surprise
        )

    def _test_around(self, own: int, budget: Budget) -> None:
        """Against the groups that it touches, or else against the nearest."""
        is_own = self.group == own
        if is_own.all():
            return
        reach = self.touch[is_own].sum(axis=0)
        partners = np.unique(self.group[(reach > 0) & ~is_own])
        if not len(partners):
            gaps = ((self.centres[is_own, None] - self.centres[~is_own]) ** 2).sum(axis=2)
            partners = self.group[~is_own][[gaps.min(axis=0).argmin()]]
        for other in partners.tolist():
            if (pair := (min(own, other), max(own, other))) not in self.cuts:
                one, two = (np.flatnonzero(self.group == k) for k in pair)
                self.cuts[pair] = self._cut(one, two, budget)

    def _cut(self, one: np.ndarray, other: np.ndarray, budget: Budget) -> Cut:
        across = self.touch[np.ix_(one, other)]
        fronts = (
            (one[across.any(axis=1)], other[across.any(axis=0)]) if across.any() else (one, other)
        )
        size = max(self.sizes[front].sum() for front in fronts) / 2
        fronts = self._deepened(fronts[0], one, size), self._deepened(fronts[1], other, size)
        rows = [np.concatenate([self.rows[k] for k in front]) for front in fronts]
        found = dip(*(self.points[own] for own in rows))
        budget.spend(found.size * self.points.shape[1] ** 2)
        touch = across.sum() / max(min(self.touch[one].sum(), self.touch[other].sum()), 1e-9)
        tests = [(self.rate(found), math.sqrt(2 * found.evidence)), *self._known(rows)]
        surprise, strength = max(tests)
        return Cut(strength, surprise, max(touch, 1e-9))

    def _deepened(self, front: np.ndarray, group: np.ndarray, size: float) -> np.ndarray:
        """With patches behind it, up to so many rows. A tiny front shows no peak of its own."""
        while self.sizes[front].sum() < size and len(rest := np.setdiff1d(group, front)):
            front = np.append(front, rest[self.touch[np.ix_(front, rest)].sum(axis=0).argmax()])
        return front

    def _known(self, rows: list[np.ndarray]) -> list[tuple[float, float]]:
        """The surprise and strength of the tree's cut between them, if it has one."""
        if self.known is None:
            return []
        side, strength, surprise = self.known
        one, other = (np.bincount(side[own], minlength=len(surprise)) / len(own) for own in rows)
        if np.minimum(one, other).sum() > _MIXED or one.argmax() == other.argmax():
            return []
        return [
            min((float(surprise[k]), float(strength[k])) for k in (one.argmax(), other.argmax()))
        ]
