"""Grouping many points into few cells, which are small where the points are dense."""

import heapq
from typing import NamedTuple

import numpy as np

from ..kernel.budget import Budget
from .leaves import compact_order
from .members import Members, lengths

# A cell is split in the order of its weight times its spread to this power. A wide cell loosens
# a certificate only by the weight that it carries, so sparse places make do with wide ones.
_POWER = 3


class Grouping(NamedTuple):
    cells: Members
    cell: np.ndarray  # int32: for each of the things grouped, its cell.


def group(things: Members, counts: list[int], budget: Budget) -> list[Grouping]:
    """Nested groupings into at most so many cells each, by cutting one cell in two at a time."""
    table, order = things.table.copy(), np.arange(len(things.weights))
    budget.hold(table, table.nbytes + order.nbytes)
    cumulative = things.weights.astype(np.int64)
    unit = float(np.ptp(table, axis=1).max()) or 1.0

    def cell(low: int, high: int) -> tuple[float, int, int, float, np.ndarray]:
        own = table[:, low:high]
        centre = (own.min(axis=1) + own.max(axis=1)) / 2
        spread = float(lengths(own - centre[:, None], things.kind).max())
        urgency = int(cumulative[low:high].sum()) * (spread / unit) ** _POWER
        return -urgency, low, high, spread, centre

    cells, found = [cell(0, len(order))], []
    for count in counts:
        while len(cells) < count and cells[0][0] < 0:
            _, low, high, _, centre = heapq.heappop(cells)
            beyond = _beyond(table[:, low:high], centre)
            moves = np.argsort(beyond, kind="stable")
            for array in (*table, order, cumulative) if high - low > 4096 else ():
                array[low:high] = array[low:high].take(moves)
            for array in (table, order, cumulative) if high - low <= 4096 else ():
                array[..., low:high] = array[..., low:high].take(moves, axis=-1)
            middle = high - int(np.count_nonzero(beyond))
            heapq.heappush(cells, cell(low, middle))
            heapq.heappush(cells, cell(middle, high))
            budget.spend(0)
        found.append(_grouping(things, order, sorted(cells, key=lambda entry: entry[1])))
    return found


def _beyond(own: np.ndarray, centre: np.ndarray) -> np.ndarray:
    """Which points lie past a cut through the middle. Both sides have some."""
    extent = own.max(axis=1) - centre
    along = own[extent.argmax()]
    if len(own) > 3:  # Data of few dimensions need not lie along the axes.
        far = own[:, np.abs(along - along[0]).argmax()]
        direction = (far - centre) / extent.max()
        if np.ptp(slanted := direction @ own) > 0:
            along = slanted
    low, high = along.min(), along.max()
    return along >= max((low + high) / 2, np.nextafter(low, high))


def _grouping(things: Members, order: np.ndarray, cells: list[tuple]) -> Grouping:
    centres = np.column_stack([entry[4] for entry in cells])
    arranged = compact_order(centres)
    centres = np.ascontiguousarray(centres[:, arranged])
    cell = np.empty(len(order), np.int32)
    cell[order] = np.repeat(np.argsort(arranged), [entry[2] - entry[1] for entry in cells])
    spread = np.zeros(len(cells))
    np.maximum.at(
        spread, cell, lengths(things.table - centres[:, cell], things.kind) + things.spread
    )
    weights = np.bincount(cell, things.weights).astype(np.int32)
    members = Members(things.kind, centres, np.arange(len(cells)), spread, weights, things.period)
    return Grouping(members, cell)
