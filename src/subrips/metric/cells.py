"""Cells: groups of points so close together that one scale can treat each group as a point.

Two cells *must* be joined if two of their points may lie within the diameter to be covered, and
*may* be joined if all their points surely lie within the diameter allowed. Must implies may.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..kernel.bitsets import ONE, ZERO, lowest_bit, popcount
from ..kernel.budget import STEPS_PER_CALL, Budget
from ..kernel.compiled import at, helper, kernel
from .distances import (
    EUCLIDEAN,
    MATRIX,
    Geometry,
    Limits,
    distances,
    power_bound,
    powers,
    rank,
    reach,
)

_NEAR, _FAR = 1, 2

# The graph is filled in patches of so many rows and words, whose coordinates stay in the cache.
_PATCH_ROWS, _PATCH_WORDS = 32, 8


class Cells(NamedTuple):
    """Cells in the sweep order of their centres."""

    centre: np.ndarray  # int32 positions
    radius: np.ndarray  # With a margin for rounding; 0 if the members coincide.
    geometry: Geometry  # Of the centres alone, unless it is a matrix.


class Graph(NamedTuple):
    """The two relations as rows of bits.

    Neighbours lie in a band of the sweep order, so row `c` keeps only the words `low[c]:high[c]`,
    word `w` at index `base[c] + w`.
    """

    low: np.ndarray  # int64
    high: np.ndarray  # int64
    base: np.ndarray  # int64
    must: np.ndarray  # uint64
    may: np.ndarray  # uint64


class Joined(NamedTuple):
    cells: Cells
    graph: Graph
    limits: Limits


def join_cells(
    geometry: Geometry, radius: float, limits: Limits, budget: Budget
) -> tuple[np.ndarray, Joined]:
    """Each point's cell, and the cells with their graph.

    `radius` must be well below a quarter of `allowed - covered`.
    """
    n, (covered, allowed) = len(geometry.key), limits
    leader, spread = budget.full(n, -1, np.int32), budget.full(n, 0, np.float64)
    row = budget.empty(n + 64, np.float64)
    done = 0
    while done < n:
        done, steps = _group(geometry, radius, leader, spread, row, done)
        budget.spend(steps)
    while True:
        cell, cells = _number(geometry, leader, spread, allowed, budget)
        graph = _empty_graph(cells, allowed, budget)
        joined = Joined(cells, graph, limits)
        if geometry.kind != MATRIX:
            bounds = power_bound(geometry.kind, covered), power_bound(geometry.kind, allowed)
            is_squared = geometry.kind == EUCLIDEAN
            slopes = (2 * covered, 2 * allowed, 1.0) if is_squared else (1.0, 1.0, 0.0)
            _fill(_join_by_centres, (joined, bounds, slopes, row), graph, budget)
            break
        torn = np.zeros(len(cells.centre), np.bool_)
        scratch = np.empty(n, np.uint8), np.zeros(len(torn), np.uint8)
        _fill(_join_by_members, (joined, _members(cell), torn, scratch), graph, budget)
        if not torn.any():
            break
        # Single points never conflict, nor does a part of a cell where the whole did not.
        loose = np.flatnonzero(torn[cell])
        leader[loose], spread[loose] = loose, 0.0
    return cell, joined


class _Members(NamedTuple):
    cell: np.ndarray  # Of each point.
    by_cell: np.ndarray  # Cell `c` has the points `by_cell[start[c]:start[c + 1]]`...
    start: np.ndarray
    first: np.ndarray  # ...from this one...
    last: np.ndarray  # ...to this one.
    lowest_from: np.ndarray  # The lowest cell among the points from `p` on.
    highest_to: np.ndarray  # The highest cell among the points up to `p`.


def _members(cell: np.ndarray) -> _Members:
    by_cell = np.argsort(cell, kind="stable")
    start = np.concatenate([[0], np.cumsum(np.bincount(cell))])
    first, last = by_cell[start[:-1]], by_cell[start[1:] - 1]
    lowest, highest = np.minimum.accumulate(cell[::-1])[::-1].copy(), np.maximum.accumulate(cell)
    return _Members(cell, by_cell, start, first, last, lowest, highest)


def _fill(join: Callable[..., tuple[int, int]], given: tuple, graph: Graph, budget: Budget) -> None:
    done = 0
    while done < len(graph.low):
        done, steps = join(*given, done)
        budget.spend(steps)


def _number(
    geometry: Geometry, leader: np.ndarray, spread: np.ndarray, allowed: float, budget: Budget
) -> tuple[np.ndarray, Cells]:
    centre = (leader == np.arange(len(leader), dtype=np.int32)).nonzero()[0]
    radius = spread[centre]
    radius += (radius > 0) * (allowed * geometry.rounding)
    number = np.empty(len(leader), np.int64)
    number[centre] = np.arange(len(centre))
    if geometry.kind != MATRIX:
        table = geometry.table.take(centre, axis=1)
        budget.hold(table, table.nbytes)
        geometry = geometry._replace(table=table, key=geometry.key[centre])
    return number.take(leader), Cells(centre.astype(np.int32), radius, geometry)


def _empty_graph(cells: Cells, allowed: float, budget: Budget) -> Graph:
    low, high = (budget.empty(len(cells.centre), np.int64) for _ in range(2))
    _bands(cells, allowed, low, high)
    ends = (high - low).cumsum()
    if cells.geometry.kind != MATRIX:
        budget.expect(ends[-1] * 8 * (len(cells.geometry.table) + 2))
    must, may = (budget.full(ends[-1], 0, np.uint64) for _ in range(2))
    return Graph(low, high, ends - high, must, may)


@kernel
def _group(
    geometry: Geometry,
    radius: float,
    leader: np.ndarray,
    spread: np.ndarray,
    row: np.ndarray,
    first: int,
) -> tuple[int, int]:
    """Give each point a leader within `radius`, and note how far each leader's points spread."""
    steps = 0
    for p in range(first, len(leader)):
        if steps > STEPS_PER_CALL:
            return p, steps
        # All that lies behind `p` is taken, so a centre well ahead of it gathers more points.
        centre = p
        for settled in (False, True):
            if leader[p] >= 0:
                break
            high = reach(geometry, centre, radius)[1]
            distances(geometry.kind, geometry.table, centre, p, high, row)
            steps += (high - p) * (1 if geometry.kind == MATRIX else len(geometry.table)) // 2 + 32
            for q in range(p, high):
                if row[at(q - p)] <= radius and leader[at(q)] < 0:
                    if settled:
                        leader[at(q)] = centre
                        spread[centre] = max(spread[centre], row[at(q - p)])
                    else:
                        centre = q
            if centre == p:  # No free point is near.
                leader[p] = p
    return len(leader), steps


@kernel
def _bands(cells: Cells, allowed: float, low: np.ndarray, high: np.ndarray) -> None:
    is_matrix = cells.geometry.kind == MATRIX
    key, first, end = cells.geometry.key, 0, 0
    for c in range(len(low)):
        if is_matrix:
            first, end = reach(cells.geometry, cells.centre[c], allowed)
            first, end = rank(cells.centre, first, False), rank(cells.centre, end, False)
        else:  # As in `reach`, but the band only moves on.
            slack = allowed + (key[c] + allowed) * cells.geometry.rounding
            while key[at(first)] < key[c] - slack:
                first += 1
            while end < len(key) and key[at(end)] <= key[c] + slack:
                end += 1
        low[c], high[c] = first >> 6, (end + 63) >> 6


@kernel
def _join_by_centres(
    joined: Joined,
    bounds: tuple[float, float],
    slopes: tuple[float, float, float],
    row: np.ndarray,
    first: int,
) -> tuple[int, int]:
    """Bound the distances between two cells by the triangle inequality.

    Each threshold t is moved by the cells' radii s. For squares, (t ± s)² = t² ± s (2t ± s).
    """
    geometry, radius, graph = joined.cells.geometry, joined.cells.radius, joined.graph
    (covered, allowed), (covered_slope, allowed_slope, bend) = bounds, slopes
    steps = 0
    for top in range(first, len(radius), _PATCH_ROWS):
        if steps > STEPS_PER_CALL:
            return top, steps
        bottom = min(top + _PATCH_ROWS, len(radius))
        for left in range(graph.low[top], graph.high[bottom - 1], _PATCH_WORDS):
            for c in range(top, bottom):
                start, end = max(left, graph.low[c]), min(left + _PATCH_WORDS, graph.high[c])
                low, high, own = start * 64, min(end * 64, len(radius)), radius[c]
                powers(geometry.kind, geometry.table, c, low, high, row)
                for w in range(start, end):
                    must = may = ZERO
                    for k in range(min(64, high - w * 64)):
                        power, slack = row[at(w * 64 - low + k)], own + radius[at(w * 64 + k)]
                        near = covered + slack * (covered_slope + bend * slack)
                        far = allowed - slack * (allowed_slope - bend * slack)
                        must |= ONE << np.uint64(k) if power <= near else ZERO
                        may |= ONE << np.uint64(k) if power <= far else ZERO
                    graph.must[graph.base[c] + w], graph.may[graph.base[c] + w] = must, may
                steps += max(high - low, 0) * (len(geometry.table) + 2) // 8
    return len(radius), steps


@kernel
def _join_by_members(
    joined: Joined,
    members: _Members,
    torn: np.ndarray,
    scratch: tuple[np.ndarray, np.ndarray],
    first: int,
) -> tuple[int, int]:
    """Read the distances between two cells from the matrix.

    Without the triangle inequality, must need not imply may. Such cells are marked as `torn`.
    """
    (cells, graph, limits), (by_point, by_cell) = joined, scratch
    matrix = cells.geometry.table
    steps = 0
    for c in range(first, len(torn)):
        if steps > STEPS_PER_CALL:
            return c, steps
        own = members.by_cell[members.start[c] : members.start[c + 1]]
        low, high = reach(cells.geometry, cells.centre[c], limits.allowed)
        for p in own:
            if p != cells.centre[c]:
                near_low, near_high = reach(cells.geometry, p, limits.covered)
                low, high = min(low, near_low), max(high, near_high)
        _classify(matrix, own, low, high, limits, by_point)
        for k in range(high - low):
            by_cell[at(members.cell[at(low + k)])] |= by_point[k]
        # What lies outside of `low:high` is too far from the centre.
        lowest = min(members.lowest_from[low] >> 6, graph.low[c])
        for w in range(lowest, max(members.highest_to[high - 1] // 64 + 1, graph.high[c])):
            must = may = ZERO
            for k in range(min(64, len(torn) - w * 64)):
                other, flag = at(w * 64 + k), ONE << np.uint64(k)
                inside = (members.first[other] >= low) & (members.last[other] < high)
                must |= flag if by_cell[other] & _NEAR else ZERO
                may |= flag if inside & (by_cell[other] < _FAR) else ZERO
                by_cell[other] = 0
            if graph.low[c] <= w < graph.high[c]:
                graph.must[graph.base[c] + w], graph.may[graph.base[c] + w] = must, may
            conflicts = must & ~may
            while conflicts:
                torn[c] = torn[w * 64 + lowest_bit(conflicts)] = True
                conflicts &= conflicts - ONE
        steps += (high - low) * (len(own) + 4) // 4
    return len(torn), steps


@helper
def _classify(
    matrix: np.ndarray, rows: np.ndarray, low: int, high: int, limits: Limits, out: np.ndarray
) -> None:
    """Mark the points that are near one of the rows, and those that are far from one."""
    for k in range(high - low):
        out[k] = 0
    for p in rows:
        for k in range(high - low):
            distance = matrix[at(p), at(low + k)]
            out[k] |= _NEAR * (distance <= limits.covered) + _FAR * (distance > limits.allowed)


@kernel
def most_neighbours(graph: Graph) -> int:
    """The most must-neighbours that any cell has."""
    most = 0
    for c in range(len(graph.low)):
        degree = 0
        for w in range(graph.low[c], graph.high[c]):
            degree += popcount(graph.must[at(graph.base[c] + w)])
        most = max(most, degree)
    return most
