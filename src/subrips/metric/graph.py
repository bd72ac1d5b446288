"""Each member's nearest neighbours, under any metric. No proof depends on them.

The search is exact while its work is affordable. Beyond that a member looks only in the blocks near
its own, and those that found the least there look again everywhere.
"""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from ..kernel.budget import STEPS_PER_CALL, Budget
from ..kernel.compiled import at, helper, kernel, whole
from .distances import EUCLIDEAN, MATRIX, add_axis
from .members import ROUNDING, Members, distances_from, measure_if_near

# Calls `function(item, budget)` for each item, perhaps side by side, and gives the results in order.
Each = Callable[[Callable[[Any, Budget], Any], Iterable[Any]], Iterable[Any]]

_WORK = 4e10  # Coordinates compared, at most.
_LEAST_BLOCKS, _MOST_BLOCKS = 48, 512

# A neighbour is one integer: the leading bits of its distance, and then its number.
_NUMBER = (1 << 23) - 1
_NOBODY = int(np.array(np.inf).view(np.int64))
_WIDER = 1 + 1e-8  # A key, read as a distance, is within this factor of the true one.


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
def distance_between_boxes(
    members: Members, these: Boxes, one: int, those: Boxes, other: int
) -> float:
    """Likewise for two blocks."""
    power = 0.0
    for axis in range(these.low.shape[1]):
        below = these.low[at(one), axis] - those.high[at(other), axis]
        above = those.low[at(other), axis] - these.high[at(one), axis]
        power = _add_gap(members, power, axis, below, above)
    return np.sqrt(power) if members.kind == EUCLIDEAN else power


class _Tiles(NamedTuple):
    """Members whose neighbours are sought, in runs of 64 that go through the blocks together."""

    members: np.ndarray
    boxes: Boxes
    blocks: np.ndarray  # For each run, where it looks, in order.


class _Lists(NamedTuple):
    """The candidates of each member of one run."""

    keys: np.ndarray
    size: np.ndarray
    limit: np.ndarray  # No neighbour has this key, or a greater one.
    row: np.ndarray


def graph_of(members: Members, count: int, each: Each, budget: Budget) -> Graph:
    """So many neighbours for each member, not counting itself."""
    m, boxes = len(members.weights), boxes_of(members)
    blocks = len(boxes.low)
    affordable = _WORK / (64 * m * members.axes)
    seen = min(blocks, int(np.clip(affordable, _LEAST_BLOCKS, _MOST_BLOCKS)))
    keys = budget.full(m * count, _NOBODY, np.int64).reshape(m, count)
    neighbour = budget.empty(m * count, np.int32).reshape(m, count)
    centres = members.taken(np.arange(0, m, 64))
    if members.kind != MATRIX:
        sums = np.add.reduceat(members.table, np.arange(0, m, 64), axis=1)
        centres = centres._replace(table=sums / np.bincount(np.arange(m) >> 6))

    def search(queries: np.ndarray, width: int, budget: Budget) -> None:
        if width > seen:
            order = np.tile(np.arange(blocks), (len(queries[::64]), 1))
        else:
            order = _nearest_blocks(centres, queries[::64] >> 6, width, budget)
        room = np.empty((64, count * 3 // 2 + 65), np.int64)
        lists = _Lists(room, np.empty(64, np.int64), np.empty(64, np.int64), np.empty(64))
        found, tiles = keys[queries], _Tiles(queries, boxes_of(members.taken(queries)), order)
        _search(members, boxes, tiles, lists, found)
        found.sort()
        keys[queries] = found
        budget.spend(len(queries) * width * 16 * members.axes)

    def run(queries: np.ndarray, width: int) -> None:
        stride = 64 * int(np.clip(STEPS_PER_CALL // (1024 * width * members.axes), 1, 32))
        parts = (queries[low : low + stride] for low in range(0, len(queries), stride))
        list(each(lambda part, budget: search(part, width, budget), parts))

    run(np.arange(m), seen)
    if seen < blocks and (again := min(int(_WORK / (2 * m * members.axes)), m // 100)):
        run(np.sort(np.argpartition(-keys[:, -1], again)[:again]), blocks)
    np.bitwise_and(keys, _NUMBER, out=neighbour, casting="unsafe")
    keys &= ~_NUMBER
    return Graph(neighbour, keys.view(np.float64))


def _nearest_blocks(centres: Members, homes: np.ndarray, width: int, budget: Budget) -> np.ndarray:
    """For some consecutive blocks, so many by the distance of their centres."""
    among = np.arange(len(centres.weights))
    if centres.kind != MATRIX and len(among) > 8 * width:  # The triangle inequality rules out most.
        away = distances_from(centres, homes[len(homes) // 2, None], budget)[0]
        reach = np.partition(away, width)[width] + 2 * away[homes].max()
        among = np.flatnonzero(away <= reach * (1 + ROUNDING))
        centres, homes = centres.taken(among), among.searchsorted(homes)
    order = distances_from(centres, homes, budget).view(np.int64) & ~_NUMBER | among
    return np.sort(np.partition(order, width - 1)[:, :width]) & _NUMBER


@kernel
def _search(
    members: Members, boxes: Boxes, tiles: _Tiles, lists: _Lists, found: np.ndarray
) -> None:
    """Improve on the rising keys in each row of `found`. They come back in no order."""
    count, reach = found.shape[1], lists.limit.view(np.float64)
    for tile in range(len(tiles.blocks)):
        first, furthest = 64 * tile, np.inf
        own = tiles.members[first : first + 64]
        for q in range(len(own)):
            lists.size[q], lists.limit[q] = 0, min(found[first + q, count - 1] + 1, _NOBODY)
        for block in tiles.blocks[tile]:
            if distance_between_boxes(members, tiles.boxes, tile, boxes, block) > _WIDER * furthest:
                continue
            furthest = 0.0
            for q in range(len(own)):
                if distance_to_box(members, own[q], boxes, block) <= _WIDER * reach[q]:
                    _gather(members, own[q], block, lists, q)
                    if 2 * lists.size[q] > 3 * count:
                        _narrow(lists, q, count, count + count // 8)
                furthest = max(furthest, reach[q])
        for q in range(len(own)):
            if lists.size[q] > count:
                _narrow(lists, q, count, count)
            for k in range(lists.size[q]):
                found[first + q, k] = lists.keys[q, k]


@helper
def _gather(members: Members, x: int, block: int, lists: _Lists, q: int) -> None:
    """List those of a block whose keys are below the limit. No branch depends on a distance."""
    keys, row, low, limit = lists.keys[q], lists.row, 64 * block, lists.limit[q]
    length = measure_if_near(members, x, block, _WIDER * lists.limit.view(np.float64)[q], row)
    if x >> 6 == block:
        row[x & 63] = np.inf
    size, bits = lists.size[q], row.view(np.int64)
    for k in range(length):
        keys[at(size)] = key = bits[k] & ~_NUMBER | low + k
        size += key < limit
    lists.size[q] = size


@helper
def _narrow(lists: _Lists, q: int, least: int, most: int) -> None:
    """Lower a limit until so many keys are left. Counting is far cheaper than keeping a heap."""
    keys, size = lists.keys[q], lists.size[q]
    low, high, below, left = lists.limit[q], whole(0), whole(0), size
    for k in range(size):
        low, high = min(low, keys[k]), max(high, keys[k] + 1)
    while left > most:
        share = min(max(((least + most) / 2 - below) / (left - below), 0.1), 0.9)
        middle, held = low + max(whole((high - low) * share), 1), 0
        for k in range(size):
            held += keys[k] < middle
        if held < least:
            low, below = middle, held
        else:
            high, left = middle, held
    kept = 0
    for k in range(size):
        keys[at(kept)] = key = keys[k]
        kept += key < high
    lists.size[q], lists.limit[q] = kept, high
