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
_AHEAD = 2.0  # Edges are listed so far beyond the diameter at hand, for every three dimensions.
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
    first: int  # The side is the members `first:end`.
    end: int
    outside: np.ndarray  # The blocks that may hold the other ends.
    reach: float


class _Listed(NamedTuple):
    """An end is a position among the own members, and after those among the blocks outside."""

    ends: np.ndarray
    length: np.ndarray
    state: np.ndarray  # The next of the own members, the next block, and the number of edges.


class Cuts:
    """The cuts between each side of a partition and all the rest.

    Attributes:
        too_dear: The sides for which a search was given up, as it measured too many pairs.
    """

    def __init__(self, sites: Sites, side: np.ndarray) -> None:
        self.sites, self.side, self.too_dear = sites, side, set[int]()
        # Sorted by side, few blocks are mixed. Sides that follow each other should be near, too.
        sizes = np.bincount(side)
        middle = np.bincount(side, np.arange(len(side))) / np.maximum(sizes, 1)
        rank = stable_order(order := stable_order(middle))
        self._members = sites.members.taken(stable_order(rank[side]))
        self._end, self._sizes = sizes[order].cumsum()[rank].tolist(), sizes.tolist()
        self.boxes = boxes_of(self._members)
        self._corners = [np.ascontiguousarray(corner.T) for corner in self.boxes]

    def _outside(self, first: int, end: int, reach: float) -> np.ndarray:
        """The blocks with a member outside `first:end` that may be within reach."""
        members, (low, high) = self._members, self._corners
        is_outside = np.ones(low.shape[1], np.bool_)
        is_outside[first + 63 >> 6 : end >> 6 if end < len(self.side) else None] = False
        if members.kind != MATRIX and not len(members.period):
            own = members.table[:, first:end]
            gaps = np.maximum(low - own.max(1, keepdims=True), own.min(1, keepdims=True) - high)
            is_outside &= lengths(np.maximum(gaps, 0), members.kind) <= reach * (1 + ROUNDING)
        return np.flatnonzero(is_outside)

    def crossing(
        self, own: np.ndarray, reaches: Sequence[float], budget: Budget
    ) -> Crossing | None:
        """For the whole side of these members, up to the last reach that is affordable, if any.

        In many dimensions a search costs the same at any reach, so one serves several.
        """
        members, left, is_full = self._members, list(map(float, reaches)), False
        label = int(self.side[own[0]])
        size, end = self._sizes[label], self._end[label]
        outside, room = (
            self._outside(end - size, end, left[-1]),
            min(_MOST_EDGES, _EDGES_EACH * size),
        )
        ends = budget.empty(2 * (room + _PER_VISIT), np.int64).reshape(2, -1)
        length, state, spent = budget.empty(ends.shape[1], np.float64), np.zeros(3, np.int64), 0
        while len(outside) and state[0] < size:
            search = _Search(end - size, end, outside, left[-1])
            steps = _cross(members, self.boxes, search, _Listed(ends, length, state), np.empty(64))
            budget.spend(steps)
            spent += steps
            share = max(2 * state[0] / size, 1 / 16)  # Of the steps, to be spent so far.
            if spent > _MOST_STEPS * min(share, 1) and state[0] < size:
                self.too_dear.add(label)
                return self.crossing(own, left[: len(left) // 3 or 1], budget) if left[1:] else None
            while state[2] > room:
                if not (left := left[:-1]):
                    return None
                kept, is_full = np.flatnonzero(length[: state[2]] <= left[-1]), True
                ends[:, : len(kept)], length[: len(kept)] = ends.take(kept, axis=1), length[kept]
                state[2] = len(kept)
        is_met = np.bincount(listed := ends[:, : state[2]].ravel()) > 0
        met, listed = np.flatnonzero(is_met), (is_met.cumsum() - 1)[listed]
        inner, outer = end - size + met[met < size], met[met >= size] - size
        weights = members.weights[np.append(inner, 64 * outside[outer >> 6] + outer % 64)]
        start = np.append(0, np.bincount(listed).cumsum())
        edges = Crossing(
            start, np.empty_like(listed), np.empty(len(listed)), weights, left[-1], is_full
        )
        _arrange(listed.reshape(2, -1), length, start.copy(), edges)
        return edges

    def bound(self, own: np.ndarray, radius: float, budget: Budget) -> int | None:
        """A valid `b` for the side with these members, or None if that would cost too much."""
        diameter = self.sites.diameter(radius) * self.sites.stretch
        edges = self.crossing(own, [diameter], budget)
        return None if edges is None else degeneracy(edges, diameter)

    def bars(self, own: np.ndarray, peak: int, asked: float | None, budget: Budget) -> Bars:
        """What is proven of a cluster, at rising radii until its margin has passed its best.

        Its cliques are among `own`, which may leave out some of its side.
        """
        cliques, found, best = Cliques(self.sites, own, peak), {}, 0
        radii = radii_between(self.sites, *cliques.span, asked)
        diameters = [self.sites.diameter(radius) * self.sites.stretch for radius in radii]
        axes = self.boxes.low.shape[1] or math.inf  # In a matrix no block can be passed over.
        edges, beyond = None, _AHEAD ** min(max(axes / 3, 1), 3)
        for k, (radius, diameter) in enumerate(zip(radii, diameters)):
            if edges is None or edges.reach < diameter:
                ahead = [reach for reach in diameters[k:] if reach <= beyond * diameter]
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
    (first, end, outside, reach), (ends, length, state) = search, to
    low, count, steps, axes = first + state[0], state[2], 0, 1 + boxes.low.shape[1]
    while low < end and count + _PER_VISIT <= len(length) and steps < STEPS_PER_CALL:
        slot, block, steps = state[1], outside[state[1]], steps + axes
        high = min((low | 63) + 1, end)
        is_near = distance_between_boxes(members, boxes, low >> 6, boxes, block) <= reach
        for x in range(low, high * is_near):
            steps += axes
            if distance_to_box(members, x, boxes, block) <= reach:
                steps += 16 * axes
                for k in range(measure_if_near(members, x, block, reach, row)):
                    if row[k] <= reach and not first <= 64 * block + k < end:
                        ends[0, count], ends[1, count] = x - first, end - first + 64 * slot + k
                        length[count], count = row[k], count + 1
        state[1] += 1
        if state[1] == len(outside):
            low, state[1] = high, 0
    state[0], state[2] = low - first, count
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
        away = distances_of(members, peak, own)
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
