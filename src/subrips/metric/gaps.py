"""The distances next to a given value, on both sides, without looking at every pair."""

import math
from typing import NamedTuple

import numpy as np

from ..kernel.budget import STEPS_PER_CALL, Budget
from ..kernel.compiled import at, helper, kernel
from .distances import EUCLIDEAN, MATRIX, Geometry, power_bound, powers
from .leaves import Leaves, Tree, span
from .products import close_leaves

# In many dimensions boxes exclude nothing. A search may then take as long as the scale that it
# could save, so one with a tolerance gives up after this many steps, and so many more a point.
_PATIENCE, _PATIENCE_A_POINT = 5e7, 4e3


class _Points(NamedTuple):
    kind: int
    table: np.ndarray
    nearest: np.ndarray  # As in `Geometry`.
    boxes: np.ndarray
    tree: Tree


class _Query(NamedTuple):
    """All in `powers`. The search ends once `gap` lies within `low` and `high`."""

    value: float
    low: float
    high: float
    gap: np.ndarray  # The greatest up to `value` and the least above it, so far.
    row: np.ndarray


class Gaps:
    """Searches among the raw distances. Each may stop at one that is as near as `wanted`."""

    def __init__(self, geometry: Geometry, leaves: Leaves) -> None:
        self._points = _Points(
            geometry.kind, leaves.table, geometry.nearest, leaves.boxes, leaves.tree
        )
        self._patience = _PATIENCE + _PATIENCE_A_POINT * len(geometry.key)
        self._least: float | None = None

    def up_to(self, value: float, wanted: float, budget: Budget) -> float:
        """The greatest distance up to `value`, or `value` if the search gives up."""
        query = self._query(value, wanted, math.inf)
        is_done = self._search(query, wanted < value, budget)
        return self._distance(query.gap[0]) if is_done else value

    def above(self, value: float, wanted: float, budget: Budget) -> float:
        """The least distance above `value`, or `value` if the search gives up."""
        if value == 0:
            return self._least_positive(budget)
        query = self._query(value, 0.0, wanted)
        is_done = self._search(query, wanted > value, budget)
        return self._distance(query.gap[1]) if is_done else value

    def _least_positive(self, budget: Budget) -> float:
        """No bound can stand in for this one, from which the scales start."""
        if self._least is None:
            points, query = self._points, self._query(0.0, 0.0, 0.0)
            if not self._search(query, points.kind == EUCLIDEAN, budget):
                for pairs in close_leaves(points.table, lambda: query.gap[1], budget):
                    budget.spend(_narrow_by_pairs(points, query, pairs))
            self._least = self._distance(query.gap[1])
        return self._least

    def _query(self, value: float, low: float, high: float) -> _Query:
        kind = self._points.kind
        value, low, high = (power_bound(kind, distance) for distance in (value, low, high))
        return _Query(value, low, high, np.array([0.0, np.inf]), np.empty(64))

    def _distance(self, power: float) -> float:
        return math.sqrt(power) if self._points.kind == EUCLIDEAN else float(power)

    def _search(self, query: _Query, may_give_up: bool, budget: Budget) -> bool:
        """Returns whether it came to an end. A matrix has been read whole already, so it does."""
        left = self._patience if may_give_up and self._points.kind != MATRIX else math.inf
        done = 0
        while done < len(self._points.boxes):
            if left < 0:
                return False
            done, steps = _narrow(self._points, query, done)
            budget.spend(steps)
            left -= steps
        return True


@kernel
def _narrow(points: _Points, query: _Query, first: int) -> tuple[int, int]:
    """Go through the pairs from leaf `first` on. Returns the next leaf, and the steps."""
    tree, count, steps = points.tree, len(points.boxes), 0
    for a in range(first, count):
        if steps > STEPS_PER_CALL:
            return a, steps
        node = 0
        while node < len(tree.first):
            if query.gap[0] >= query.low and query.gap[1] <= query.high:
                return count, steps
            size, is_wanted = tree.end[node] - tree.first[node], tree.end[node] > a
            if is_wanted and points.kind != MATRIX:
                least, most = span(points.kind, points.boxes[a], tree.boxes[node])
                floor, ceiling = _window(query)
                is_wanted = most > floor and least < ceiling
            steps += 2 * points.boxes.shape[2] + 8
            if is_wanted and size == 1:
                steps += _compare(points, query, a, tree.first[node])
            node += 1 if is_wanted else 2 * size - 1
    return count, steps


@kernel
def _narrow_by_pairs(points: _Points, query: _Query, pairs: np.ndarray) -> int:
    steps = 0
    for k in range(len(pairs)):
        steps += _compare(points, query, pairs[k, 0], pairs[k, 1])
    return steps


@helper
def _window(query: _Query) -> tuple[float, float]:
    """Only what lies strictly between these matters. A side that is close enough needs no more."""
    below, above = query.gap[0], query.gap[1]
    just_above = np.nextafter(query.value, np.inf) if above <= query.high else above
    return query.value if below >= query.low else below, just_above


@helper
def _compare(points: _Points, query: _Query, a: int, b: int) -> int:
    """Narrow the gap by the pairs between two leaves. Returns the steps."""
    n, row, gap = points.table.shape[1], query.row, query.gap
    size, steps = min(64, n - b * 64), 0
    floor, ceiling = _window(query)
    for p in range(a * 64, min(a * 64 + 64, n)):
        if points.kind == MATRIX and points.nearest[at(p), b] >= ceiling:
            continue
        powers(points.kind, points.table, p, b * 64, b * 64 + size, row)
        steps += 16 * (points.boxes.shape[2] + 1)
        inside = 0
        for k in range(size):  # This count runs on vectors, and is mostly zero.
            inside += (floor < row[k]) & (row[k] < ceiling)
        if inside:
            for k in range(size):
                if gap[0] < row[k] < gap[1]:
                    gap[1 if row[k] > query.value else 0] = row[k]
            floor, ceiling = _window(query)
    return steps
