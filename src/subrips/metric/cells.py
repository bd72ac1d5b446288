"""Cells: groups of points so close together that one scale can treat each group as a point.

Two cells *must* be joined if two of their points may lie within the diameter to be covered, and
*may* be joined if all their points surely lie within the diameter allowed. Must implies may.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..bitsets import ZERO, bit, popcount
from ..budget import STEPS_PER_CALL, Budget
from ..compiled import at, helper, kernel
from .distances import MATRIX, Geometry, distances, rank, reach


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


def join_cells(
    geometry: Geometry, radius: float, covered: float, allowed: float, budget: Budget
) -> tuple[np.ndarray, Cells, Graph, int]:
    """Each point's cell, the cells, their graph, and the most must-neighbours that any cell has.

    `radius` must be well below a quarter of `allowed - covered`.
    """
    n = len(geometry.key)
    leader, spread = budget.full(n, -1, np.int32), budget.full(n, 0, np.float64)
    row = budget.empty(n + 64, np.float64)
    done = 0
    while done < n:
        done, steps = _group(geometry, radius, leader, spread, row, done)
        budget.spend(steps)
    while True:
        cell, cells = _number(geometry, leader, spread, allowed, budget)
        graph = _empty_graph(cells, allowed, budget)
        if geometry.kind != MATRIX:
            _fill(_join_by_centres, (cells, covered, allowed, graph, row), graph, budget)
            break
        torn = np.zeros(len(cells.centre), np.bool_)
        size = np.bincount(cell)
        members = _Members(cell, np.argsort(cell, kind="stable"), np.cumsum(size) - size, size)
        scratch = (row, np.empty(n), np.zeros(len(size), np.int64))
        arguments = (cells, members, covered, allowed, graph, torn, scratch)
        _fill(_join_by_members, arguments, graph, budget)
        if not torn.any():
            break
        # Single points never conflict, nor does a part of a cell where the whole did not.
        loose = np.flatnonzero(torn[cell])
        leader[loose], spread[loose] = loose, 0.0
    return cell, cells, graph, _most_neighbours(graph)


class _Members(NamedTuple):
    cell: np.ndarray
    by_cell: np.ndarray
    first: np.ndarray
    size: np.ndarray


def _fill(join: Callable[..., tuple[int, int]], given: tuple, graph: Graph, budget: Budget) -> None:
    done = 0
    while done < len(graph.low):
        done, steps = join(*given, done)
        budget.spend(steps)


def _number(
    geometry: Geometry, leader: np.ndarray, spread: np.ndarray, allowed: float, budget: Budget
) -> tuple[np.ndarray, Cells]:
    leads = leader == np.arange(len(leader))
    centre = np.flatnonzero(leads).astype(np.int32)
    radius = spread[centre]
    radius[radius > 0] += allowed * geometry.rounding
    if geometry.kind != MATRIX:
        table = geometry.table.take(centre, axis=1)
        budget.hold(table, table.nbytes)
        geometry = geometry._replace(table=table, key=geometry.key[centre])
    return (np.cumsum(leads) - 1)[leader], Cells(centre, radius, geometry)


def _empty_graph(cells: Cells, allowed: float, budget: Budget) -> Graph:
    low, high = (budget.empty(len(cells.centre), np.int64) for _ in range(2))
    _bands(cells, allowed, low, high)
    ends = np.cumsum(high - low)
    must, may = (budget.full(ends[-1], 0, np.uint64) for _ in range(2))
    return Graph(low, high, ends - high, must, may)


@kernel
def _group(
    geometry: Geometry, radius: float, leader: np.ndarray, spread: np.ndarray, row: np.ndarray,
    first: int,
) -> tuple[int, int]:  # fmt: skip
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
            steps += high - p + 32
            for q in range(p, high):
                if row[at(q - p)] <= radius and leader[at(q)] < 0:
                    if settled:
                        leader[at(q)] = centre
                        spread[centre] = max(spread[centre], row[at(q - p)])
                    else:
                        centre = q
    return len(leader), steps


@kernel
def _bands(cells: Cells, allowed: float, low: np.ndarray, high: np.ndarray) -> None:
    is_matrix = cells.geometry.kind == MATRIX
    for c in range(len(low)):
        first, end = reach(cells.geometry, cells.centre[c] if is_matrix else c, allowed)
        if is_matrix:
            first, end = rank(cells.centre, first, False), rank(cells.centre, end, False)
        low[c], high[c] = first >> 6, (end + 63) >> 6


@kernel
def _join_by_centres(
    cells: Cells, covered: float, allowed: float, graph: Graph, row: np.ndarray, first: int
) -> tuple[int, int]:
    """Bound the distances between two cells by the triangle inequality."""
    table, radius = cells.geometry.table, cells.radius
    steps = 0
    for c in range(first, len(radius)):
        if steps > STEPS_PER_CALL:
            return c, steps
        low, high = graph.low[c] * 64, min(graph.high[c] * 64, len(radius))
        distances(cells.geometry.kind, table, c, low, high, row)
        own = radius[c]
        for w in range(graph.low[c], graph.high[c]):
            must = may = ZERO
            for k in range(min(64, high - w * 64)):
                distance, slack = row[at(w * 64 - low + k)], own + radius[at(w * 64 + k)]
                must |= np.uint64(distance - slack <= covered) << np.uint64(k)
                may |= np.uint64(distance + slack <= allowed) << np.uint64(k)
            graph.must[graph.base[c] + w], graph.may[graph.base[c] + w] = must, may
        steps += (high - low) * (len(table) + 2) // 8
    return len(radius), steps


@kernel
def _join_by_members(
    cells: Cells, members: _Members, covered: float, allowed: float, graph: Graph,
    torn: np.ndarray, scratch: tuple[np.ndarray, np.ndarray, np.ndarray], first: int,
) -> tuple[int, int]:  # fmt: skip
    """Read the distances between two cells from the matrix.

    Without the triangle inequality, must need not imply may. Such cells are marked as `torn`.
    """
    least, most, within = scratch
    matrix = cells.geometry.table
    steps = 0
    for c in range(first, len(torn)):
        if steps > STEPS_PER_CALL:
            return c, steps
        own = members.by_cell[members.first[c] : members.first[c] + members.size[c]]
        low, high = reach(cells.geometry, cells.centre[c], allowed)
        for p in own:
            near_low, near_high = reach(cells.geometry, p, covered)
            low, high = min(low, near_low), max(high, near_high)
        _extremes(matrix, own, low, high, least, most)
        for k in range(high - low):
            within[at(members.cell[at(low + k)])] += most[k] <= allowed
        for other in range(graph.low[c] * 64, min(graph.high[c] * 64, len(torn))):
            whole = np.uint64(within[at(other)] == members.size[at(other)])
            graph.may[at(graph.base[c] + (other >> 6))] |= whole << np.uint64(other & 63)
        for k in range(high - low):
            if least[k] <= covered:
                other = members.cell[at(low + k)]
                if within[at(other)] == members.size[at(other)]:
                    graph.must[at(graph.base[c] + (other >> 6))] |= bit(other)
                else:
                    torn[c] = torn[other] = True
        for k in range(high - low):
            within[at(members.cell[at(low + k)])] = 0
        steps += (high - low) * (len(own) + 8) // 4
    return len(torn), steps


@helper
def _extremes(
    matrix: np.ndarray, rows: np.ndarray, low: int, high: int, least: np.ndarray, most: np.ndarray
) -> None:
    for k in range(high - low):
        least[k], most[k] = np.inf, 0.0
    for p in rows:
        for k in range(high - low):
            distance = matrix[at(p), at(low + k)]
            least[k] = distance if distance < least[k] else least[k]
            most[k] = distance if distance > most[k] else most[k]


@kernel
def _most_neighbours(graph: Graph) -> int:
    most = 0
    for c in range(len(graph.low)):
        degree = 0
        for w in range(graph.low[c], graph.high[c]):
            degree += popcount(graph.must[at(graph.base[c] + w)])
        most = max(most, degree)
    return most
