"""Each member's nearest neighbours, under any metric. No proof depends on them.

The search is exact while its work is affordable. Beyond that a member looks only in the blocks near
its own, and those that found the least there look again everywhere.
"""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from ..kernel.budget import STEPS_PER_CALL, Budget
from ..kernel.compiled import at, helper, kernel
from ..kernel.heap import replace_least
from .distances import EUCLIDEAN, MATRIX, add_axis
from .members import Members, distances_from, measure

# Calls `function(item, budget)` for each item, perhaps side by side, and gives the results in order.
Each = Callable[[Callable[[Any, Budget], Any], Iterable[Any]], Iterable[Any]]

_WORK = 4e10  # Coordinates compared, at most.
_LEAST_BLOCKS, _MOST_BLOCKS = 48, 512

# A neighbour is one integer: the leading bits of its distance, and then its number.
_NUMBER = (1 << 23) - 1
_NOBODY = int(np.array(np.inf).view(np.int64))


class Graph(NamedTuple):
    """A row for each member, by rising distance. Where neighbours run out, the distance is inf."""

    neighbour: np.ndarray  # int32
    distance: np.ndarray  # Raw, and cut to nine digits, so that rounding seldom breaks a tie.


class Boxes(NamedTuple):
    """The corners of each block of 64 members, one row a block. A matrix has no columns here."""

    low: np.ndarray
    high: np.ndarray


def in_turn(budget: Budget) -> Each:
    return lambda function, items: (function(item, budget) for item in items)


def boxes_of(members: Members) -> Boxes:
    firsts = np.arange(0, len(members.weights), 64)
    table = members.table[:0] if members.kind == MATRIX else members.table
    return Boxes(*(f.reduceat(table, firsts, axis=1).T.copy() for f in (np.minimum, np.maximum)))


@helper
def _add_gap(members: Members, power: float, axis: int, below: float, above: float) -> float:
    """The step of `apart` for two intervals, from the differences of their facing ends."""
    gap = max(below, above)
    if len(members.period):
        gap = min(gap, members.period[axis] + min(below, above))
    return add_axis(members.kind, power, max(gap, 0.0))


@helper
def distance_to_box(members: Members, x: int, boxes: Boxes, block: int) -> float:
    """No member of the block is nearer. It takes the steps of `apart`, so rounding keeps that."""
    power = 0.0
    for axis in range(boxes.low.shape[1]):
        own = members.table[axis, at(x)]
        below, above = boxes.low[at(block), axis] - own, own - boxes.high[at(block), axis]
        power = _add_gap(members, power, axis, below, above)
    return np.sqrt(power) if members.kind == EUCLIDEAN else power


@helper
def distance_between_boxes(members: Members, boxes: Boxes, one: int, other: int) -> float:
    """Likewise for two blocks."""
    power, (low, high) = 0.0, boxes
    for axis in range(low.shape[1]):
        below, above = low[one, axis] - high[other, axis], low[other, axis] - high[one, axis]
        power = _add_gap(members, power, axis, below, above)
    return np.sqrt(power) if members.kind == EUCLIDEAN else power


def graph_of(members: Members, count: int, each: Each, budget: Budget) -> Graph:
    """So many neighbours for each member, not counting itself."""
    m, boxes = len(members.weights), boxes_of(members)
    blocks = len(boxes.low)
    affordable = _WORK / (64 * m * members.axes)
    seen = min(blocks, int(np.clip(affordable, _LEAST_BLOCKS, _MOST_BLOCKS)))
    keys = budget.empty(m * count, np.int64).reshape(m, count)
    centres = members.taken(np.arange(0, m, 64))
    if members.kind != MATRIX:
        sums = np.add.reduceat(members.table, np.arange(0, m, 64), axis=1)
        centres = centres._replace(table=sums / np.bincount(np.arange(m) >> 6))

    def search(queries: np.ndarray, width: int, budget: Budget) -> None:
        homes, home = np.unique(queries >> 6, return_inverse=True)
        order = distances_from(centres, homes, budget).view(np.int64) & ~_NUMBER | np.arange(blocks)
        order = np.sort(np.partition(order, width - 1)[:, :width]) & _NUMBER
        found = np.full((len(queries), count), -_NOBODY)
        _search(members, boxes, (queries, home), order, found, np.empty(64))
        keys[queries] = np.sort(-found)
        budget.spend(len(queries) * width * 16 * members.axes)

    def run(queries: np.ndarray, width: int) -> None:
        stride = 64 * int(np.clip(STEPS_PER_CALL // (1024 * width * members.axes), 1, 64))
        parts = (queries[low : low + stride] for low in range(0, len(queries), stride))
        list(each(lambda part, budget: search(part, width, budget), parts))

    run(np.arange(m), seen)
    if seen < blocks:
        again = int(_WORK / (2 * m * members.axes))
        run(np.sort(np.argsort(-keys[:, -1], kind="stable")[: min(again, m // 100)]), blocks)
    neighbour = budget.empty(m * count, np.int32).reshape(m, count)
    np.bitwise_and(keys, _NUMBER, out=neighbour, casting="unsafe")
    keys &= ~_NUMBER
    return Graph(neighbour, keys.view(np.float64))


@kernel
def _search(
    members: Members,
    boxes: Boxes,
    queries: tuple[np.ndarray, np.ndarray],
    order: np.ndarray,
    found: np.ndarray,
    row: np.ndarray,
) -> None:
    """Each row of `found` is a heap of negated keys, so its first is the furthest neighbour."""
    bits, count = row.view(np.int64), found.shape[1]
    for q in range(len(found)):
        x, heap, reach = queries[0][q], found[q], np.inf
        for block in order[queries[1][q]]:
            if distance_to_box(members, x, boxes, block) > reach:
                continue
            low, high = 64 * block, min(64 * block + 64, len(members.weights))
            measure(members, x, low, high, row)
            for k in range(high - low):
                key = bits[k] & ~_NUMBER | low + k
                if key < -heap[0] and low + k != x:
                    replace_least(heap, count, -key)
            bits[0] = -heap[0] | _NUMBER if -heap[0] < _NOBODY else _NOBODY
            reach = row[0]
