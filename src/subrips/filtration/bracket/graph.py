"""Which members are joined at one radius, as rows of bits, and the kernels' work on those rows."""

from typing import NamedTuple

import numpy as np

from ...kernel.bitsets import ONE, ZERO, Sets, lowest_bit, popcount
from ...kernel.budget import Budget
from ...kernel.compiled import at, helper, kernel
from ...metric.members import ROUNDING, Members, Steps, blocks_within, measure


class Joins(NamedTuple):
    """Two symmetric relations, with a row of words for each member. For points they agree.

    A cell that is wider than the diameter is surely joined to nothing. So a set of members that
    are surely joined two by two is a clique of their points.
    """

    surely: np.ndarray  # All pairs of their points are within the diameter.
    possibly: np.ndarray  # Some pair may be.


class RowWindow(NamedTuple):
    """The words of the rows that one neighbourhood meets. Its subsets have one word for each."""

    blocks: np.ndarray  # int64, rising
    heap: np.ndarray  # int64: room for twice all members, each as score << 32 | member.


def join(members: Members, diameter: float, budget: Budget, steps: Steps | None = None) -> Joins:
    if steps and diameter in steps.diameters:
        return _looked_up(steps, diameter, budget)
    m = len(members.weights)
    width = (m + 63) // 64
    surely = possibly = budget.full(m * width, 0, np.uint64).reshape(m, width)
    if members.spread.any():
        possibly = budget.full(m * width, 0, np.uint64).reshape(m, width)
    joins, row = Joins(surely, possibly), np.empty(64)
    for block, near in enumerate(blocks_within(members, diameter)):
        _join(members, diameter, block, near, joins, row)
        budget.spend(len(near) * 1024 * (members.axes + 4))
    return joins


def _looked_up(steps: Steps, diameter: float, budget: Budget) -> Joins:
    m, step = len(steps.first), steps.diameters.index(diameter)
    rows = budget.full(m * ((m + 63) // 64), 0, np.uint64).reshape(m, -1)
    for low in range(0, m, 64):
        packed = np.packbits(steps.first[low : low + 64] <= step, axis=1, bitorder="little")
        rows.view(np.uint8)[low : low + 64, : packed.shape[1]] = packed
    return Joins(rows, rows)


@kernel
def _join(
    members: Members, diameter: float, block: int, near: np.ndarray, joins: Joins, row: np.ndarray
) -> None:
    m, spread = len(members.weights), members.spread
    for w in near:
        low, high = w * 64, min(w * 64 + 64, m)
        for x in range(block * 64, min(block * 64 + 64, m)):
            measure(members, x, low, high, row)
            surely = possibly = ZERO
            for k in range(high - low):
                one, other = spread[at(x)], spread[at(low + k)]
                rounding = diameter * ROUNDING if one + other else 0.0
                slack, widest = one + other + rounding, 2 * max(one, other) + rounding
                surely |= ONE << np.uint64(k) if max(row[k] + slack, widest) <= diameter else ZERO
                possibly |= ONE << np.uint64(k) if row[k] - slack <= diameter else ZERO
            joins.surely[x, w], joins.possibly[x, w] = surely, possibly


def new_window(rows: np.ndarray, budget: Budget) -> RowWindow:
    return RowWindow(np.empty(rows.shape[1], np.int64), budget.empty(2 * len(rows), np.int64))


def new_sets(budget: Budget, sets: Sets | None, count: int, more: int, width: int) -> Sets:
    """The first `count` of `sets`, with room for so many `more` of up to `width` words."""
    if sets is None:
        sets = Sets(np.zeros(1024, np.int64), np.empty(4096, np.int32), np.empty(4096, np.uint64))
    words = sets.start[count] + more * width
    return Sets(
        budget.with_room(sets.start, count + more + 1),
        *(budget.with_room(array, words) for array in sets[1:]),
    )


def first_sets(sets: Sets, count: int) -> Sets:
    return Sets(sets.start[: count + 1], *(array[: sets.start[count]] for array in sets[1:]))


@helper
def has_room(sets: Sets, count: int, more: int, width: int) -> bool:
    return count + more < len(sets.start) and sets.start[count] + more * width <= len(sets.word)


@helper
def open_window(words: np.ndarray, window: RowWindow, out: np.ndarray) -> int:
    """Set the window to a whole row of words, and write them to `out`. Returns its width."""
    width = 0
    for w in range(len(words)):
        if words[w]:
            window.blocks[at(width)], out[at(width)] = w, words[w]
            width += 1
    return width


@helper
def size_of(words: np.ndarray, width: int) -> int:
    size = 0
    for k in range(width):
        size += popcount(words[k])
    return size


@helper
def joined(row: np.ndarray, window: RowWindow, words: np.ndarray, width: int) -> int:
    """How many members of a subset are in a row."""
    count = 0
    for k in range(width):
        count += popcount(row[at(window.blocks[k])] & words[k])
    return count


@helper
def list_members(words: np.ndarray, width: int, out: np.ndarray) -> int:
    """Write a subset's members to `out`, each as its word's place in the window << 6 | its bit."""
    count = 0
    for k in range(width):
        word = words[k]
        while word:
            out[at(count)] = k * 64 + lowest_bit(word)
            word &= word - ONE
            count += 1
    return count


@helper
def member_at(window: RowWindow, local: int) -> int:
    return window.blocks[at(local >> 6)] * 64 + (local & 63)


@helper
def append(sets: Sets, count: int, window: RowWindow, words: np.ndarray, width: int) -> None:
    """Write a non-empty subset after `count` sets."""
    used = sets.start[count]
    for k in range(width):
        if words[k]:
            sets.block[at(used)], sets.word[at(used)] = window.blocks[k], words[k]
            used += 1
    sets.start[count + 1] = used
