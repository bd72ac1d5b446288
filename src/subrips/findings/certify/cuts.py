"""The cut theorem: a part is apart above the density that a clique can have on both sides.

Let every clique have at most `b` points in a part, or at most `b` outside it. From the density
`2b + 1` on, each clique then has its majority on one side, and so has all of its component.
docs/method.md has the proof, and that for loops inside the part.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...kernel.budget import STEPS_PER_CALL, Budget
from ...kernel.compiled import at, helper, kernel
from ...metric.distances import MATRIX
from ...metric.graph import Boxes, boxes_of, distance_between_boxes, distance_to_box
from ...metric.leaves import stable_order
from ...metric.members import ROUNDING, Members, apart, distances_of, lengths, measure_if_near
from ...metric.sites import Sites
from .radii import Bar, Bars, radii_between

# These bound only the work. A radius that would take more is left out.
_MOST_EDGES, _EDGES_EACH, _MOST_STEPS, _MOST_GROWN = 1 << 18, 256, 4e9, 600
_PAST_ITS_BEST = 0.8
_AHEAD = 2.0  # Edges are listed up to this factor beyond the diameter at hand.
_GONE = 2**62
_PER_VISIT = 64 * 64  # Edges between two blocks.


class Crossing(NamedTuple):
    """The edges that leave a part, up to some length. Each stands at both of its ends."""

    start: np.ndarray
    other: np.ndarray
    length: np.ndarray
    weights: np.ndarray
    reach: float
    is_full: bool  # Whether the next reach has too many.


class _Search(NamedTuple):
    own: np.ndarray
    side: np.ndarray
    outside: np.ndarray  # The blocks that may hold the other ends.
    reach: float


class _Listed(NamedTuple):
    """An end is a position among the own members, and after those among the blocks outside."""

    ends: np.ndarray
    length: np.ndarray
    state: np.ndarray  # The next of the own members, the next block, and the number of edges.


class Cuts:
    """The cuts between each side of a partition and all the rest."""

    def __init__(self, sites: Sites, side: np.ndarray) -> None:
        self.sites, self.side, self.boxes = sites, side, boxes_of(sites.members)
        firsts = np.arange(0, len(side), 64)
        self._least, self._most = (f.reduceat(side, firsts) for f in (np.minimum, np.maximum))

    def _outside(self, own: np.ndarray, reach: float) -> np.ndarray:
        members, (low, high), label = self.sites.members, self.boxes, self.side[own[0]]
        outside = np.flatnonzero((self._least != label) | (self._most != label))
        if members.kind == MATRIX or len(members.period):
            return outside
        homes = own >> 6
        gaps = np.maximum(low[outside] - high[homes].max(0), low[homes].min(0) - high[outside])
        return outside[lengths(np.maximum(gaps, 0).T, members.kind) <= reach * (1 + ROUNDING)]

    def crossing(
        self, own: np.ndarray, reaches: Sequence[float], budget: Budget
    ) -> Crossing | None:
        """For the side with these members, rising, up to the last reach that is affordable, if any.

        In many dimensions a search costs the same at any reach, so one serves several.
        """
        members, left, is_full = self.sites.members, list(map(float, reaches)), False
        outside, room = self._outside(own, left[-1]), min(_MOST_EDGES, _EDGES_EACH * len(own))
        ends = budget.empty(2 * (room + _PER_VISIT), np.int64).reshape(2, -1)
        length, state, spent = budget.empty(ends.shape[1], np.float64), np.zeros(3, np.int64), 0
        while len(outside) and state[0] < len(own):
            search = _Search(own, self.side, outside, left[-1])
            steps = _cross(members, self.boxes, search, _Listed(ends, length, state), np.empty(64))
            budget.spend(steps)
            spent += steps
            if spent > _MOST_STEPS:
                return self.crossing(own, left[: len(left) // 2], budget) if left[1:] else None
            while state[2] > room:
                if not (left := left[:-1]):
                    return None
                kept, is_full = np.flatnonzero(length[: state[2]] <= left[-1]), True
                ends[:, : len(kept)], length[: len(kept)] = ends.take(kept, axis=1), length[kept]
                state[2] = len(kept)
        is_met = np.bincount(ends := ends[:, : state[2]].ravel()) > 0
        met, ends = np.flatnonzero(is_met), (is_met.cumsum() - 1)[ends]
        inner, outer = np.split(met, [met.searchsorted(len(own))])
        outer = 64 * outside[(outer - len(own)) >> 6] + (outer - len(own) & 63)
        weights = members.weights[np.concatenate([own[inner], outer])]
        start = np.append(0, np.bincount(ends).cumsum())
        edges = Crossing(
            start, np.empty_like(ends), np.empty(len(ends)), weights, left[-1], is_full
        )
        _arrange(ends.reshape(2, -1), length, start.copy(), edges)
        return edges

    def bound(self, own: np.ndarray, radius: float, budget: Budget) -> int | None:
        """A valid `b` for the side with these members, or None if that would cost too much."""
        diameter = self.sites.diameter(radius) * self.sites.stretch
        edges = self.crossing(own, [diameter], budget)
        return None if edges is None else degeneracy(edges, diameter)

    def bars(self, own: np.ndarray, peak: int, asked: float | None, budget: Budget) -> Bars:
        """What is proven of a cluster, at rising radii until its margin has passed its best."""
        cliques, found, best = Cliques(self.sites, own, peak), {}, 0
        radii = radii_between(self.sites, *cliques.span, asked)
        diameters = [self.sites.diameter(radius) * self.sites.stretch for radius in radii]
        edges: Crossing | None = None
        for k, (radius, diameter) in enumerate(zip(radii, diameters)):
            if edges is None or edges.reach < diameter:
                ahead = [reach for reach in diameters[k:] if reach <= _AHEAD * diameter]
                edges = self.crossing(own, ahead, budget)
            if edges is None:
                break
            bar = Bar(cliques.largest(radius), 2 * degeneracy(edges, diameter) + 1)
            budget.spend(len(edges.other))
            best = max(best, bar.length)
            if bar.length > 0:
                found[radius] = bar
            if bar.low > 8 and bar.length < _PAST_ITS_BEST * best:
                break
            if edges.is_full and edges.reach <= diameter:
                break
        return found


@kernel
def _cross(members: Members, boxes: Boxes, search: _Search, to: _Listed, row: np.ndarray) -> int:
    """The own members of one block visit each block outside, while there is room for all edges."""
    (own, side, outside, reach), (ends, length, state) = search, to
    first, last, count, steps, axes = state[0], state[0], state[2], 0, 1 + boxes.low.shape[1]
    while last < len(own) and own[last] >> 6 == own[first] >> 6:
        last += 1
    while first < len(own) and count + _PER_VISIT <= len(length) and steps < STEPS_PER_CALL:
        slot, block, steps = state[1], outside[state[1]], steps + axes
        is_near = distance_between_boxes(members, boxes, own[first] >> 6, boxes, block) <= reach
        for place in range(first, last * is_near):
            x, steps = own[place], steps + axes
            if distance_to_box(members, x, boxes, block) <= reach:
                steps += 16 * axes
                for k in range(measure_if_near(members, x, block, reach, row)):
                    if row[k] <= reach and side[at(64 * block + k)] != side[x]:
                        ends[0, count], ends[1, count] = place, len(own) + 64 * slot + k
                        length[count], count = row[k], count + 1
        state[1] += 1
        if state[1] == len(outside):
            first, state[1] = last, 0
            while last < len(own) and own[last] >> 6 == own[first] >> 6:
                last += 1
    state[0], state[2] = first, count
    return steps


@kernel
def _arrange(ends: np.ndarray, length: np.ndarray, free: np.ndarray, edges: Crossing) -> None:
    for e in range(ends.shape[1]):
        for side in range(2):
            k = free[at(ends[side, e])]
            edges.other[at(k)], edges.length[at(k)] = ends[1 - side, e], length[e]
            free[at(ends[side, e])] += 1


def degeneracy(edges: Crossing, diameter: float) -> int:
    """The greatest least degree of a subgraph. A clique with `b` points on each side is one."""
    count = len(edges.weights)
    return _peel(edges, float(diameter), *np.empty((2, count), np.int64)) if count else 0


@kernel
def _peel(edges: Crossing, diameter: float, degree: np.ndarray, queue: np.ndarray) -> int:
    """Remove all that have at most `bound` neighbours left, and raise it only when none has."""
    count, bound, done, queued = len(degree), 0, 0, 0
    for x in range(count):
        degree[x] = 0
        for k in range(edges.start[x], edges.start[x + 1]):
            degree[x] += edges.weights[at(edges.other[k])] * (edges.length[k] <= diameter)
    while queued < count:
        bound = _GONE
        for x in range(count):
            bound = min(bound, degree[x])
        for x in range(count):
            if degree[x] == bound:
                queue[queued], degree[x], queued = x, _GONE, queued + 1
        while done < queued:
            x, done = queue[done], done + 1
            for k in range(edges.start[x], edges.start[x + 1]):
                y = edges.other[k]
                if edges.length[k] <= diameter and degree[at(y)] < _GONE:
                    degree[at(y)] -= edges.weights[x]
                    if degree[at(y)] <= bound:
                        queue[queued], degree[at(y)], queued = y, _GONE, queued + 1
    return bound


class Cliques:
    """Large cliques round the peak of a cluster."""

    def __init__(self, sites: Sites, own: np.ndarray, peak: int) -> None:
        self.sites, members = sites, sites.members
        away = distances_of(members, np.int64(peak), own)
        order = stable_order(away)
        self._away, self._total = away[order], np.cumsum(members.weights[own[order]])
        near = own[order[:_MOST_GROWN]]
        self._near = near[np.argsort(distances_of(members, near[:, None], near[:16]).sum(axis=1))]
        known = self._away[(self._away > 0) & (self._away < math.inf)]
        ends = known[[min(2, len(known) - 1), len(known) * 19 // 20]] if len(known) else (0, 0)
        self.span = float(ends[0]), 2 * float(ends[1])  # The diameters that are worth trying.

    def reaching(self, share: float) -> float:
        """The distance from the peak within which the cluster has this share of its points."""
        return min(self._away[self._total.searchsorted(share * self._total[-1])], self.span[1])

    def largest(self, radius: float) -> int:
        """The weight of one. Under a norm, a ball of half the diameter is a clique."""
        members, diameter = self.sites.members, self.sites.diameter(radius)
        inside = int(self._away.searchsorted(diameter / 2 * (1 - ROUNDING), "right"))
        ball = int(self._total[inside - 1]) if members.kind != MATRIX else 0
        if ball and 2 * inside >= _MOST_GROWN:
            return ball
        return max(ball, _grow(members, self._near, diameter, np.empty_like(self._near)))


@kernel
def _grow(members: Members, order: np.ndarray, diameter: float, taken: np.ndarray) -> int:
    """Take each member in turn that is joined to all those taken so far."""
    size = weight = 0
    for x in order:
        if _is_joined(members, x, taken, size, diameter):
            taken[size], size, weight = x, size + 1, weight + members.weights[x]
    return weight


@helper
def _is_joined(members: Members, x: int, taken: np.ndarray, size: int, diameter: float) -> bool:
    for k in range(size - 1, -1, -1):
        if not apart(members, x, taken[k]) <= diameter:
            return False
    return True
