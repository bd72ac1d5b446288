"""The outer complex: sets that between them hold every clique.

Peel the member with the least weight around it, with some others that have nearly the same
neighbours: the *anchors*. Every clique that holds an anchor lies among their remaining neighbours.
That set is split into a few *leaves*, such that each of those cliques still lies in one.
"""

from typing import NamedTuple

import numpy as np

from ...kernel import bitsets
from ...kernel.bitsets import ZERO, Sets, bit, popcount, weight_of
from ...kernel.budget import STEPS_PER_CALL, Budget
from ...kernel.compiled import at, helper, kernel
from ...kernel.heap import heapify, pop
from .graph import (
    RowWindow,
    append,
    first_sets,
    has_room,
    joined,
    list_members,
    member_at,
    new_sets,
    new_window,
    open_window,
    size_of,
)

_GONE = 2**62
_SAMPLE = 32  # So many members of a set are tried as the end of a far pair.


class Tightness(NamedTuple):
    slack: float  # Further anchors may enlarge the first one's neighbourhood by this share.
    leaves: int


class _Peel(NamedTuple):
    left: np.ndarray  # The members that have not been anchors, as a whole row.
    degree: np.ndarray  # The weight of each one's neighbours among those, or _GONE.
    extent: np.ndarray  # Their number.
    least: np.ndarray  # The least degree in each block.
    digits: np.ndarray
    around: np.ndarray  # The anchors' neighbours, as a whole row.
    anchors: np.ndarray


class _Leaves(NamedTuple):
    words: np.ndarray  # One row for each leaf, in the window.
    size: np.ndarray  # 0 for one that cannot be split.
    ends: np.ndarray  # Two rows: what may yet join U, and V.


def degrees(rows: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The total weight of each row."""
    out = np.empty(len(rows), np.int64)
    _degrees(rows, bitsets.digits(weights), out)
    return out


@kernel
def _degrees(rows: np.ndarray, digits: np.ndarray, out: np.ndarray) -> None:
    for x in range(len(rows)):
        total = 0
        for w in range(rows.shape[1]):
            if rows[x, w]:
                total += weight_of(digits, w, rows[x, w])
        out[x] = total


def cover(rows: np.ndarray, weights: np.ndarray, tightness: Tightness, budget: Budget) -> Sets:
    """Sets such that each clique of the graph `rows` lies in one. Weight 0 leaves a member out."""
    m, width = rows.shape
    is_present = np.sign(weights)
    degree = np.full(64 * width, _GONE)
    degree[:m] = np.where(is_present, degrees(rows, weights), _GONE)
    peel = _Peel(
        bitsets.digits(is_present).ravel(),
        degree,
        degrees(rows, is_present),
        degree.reshape(-1, 64).min(axis=1),
        bitsets.digits(weights),
        np.empty(width, np.uint64),
        np.empty(width, np.uint64),
    )
    leaves = _Leaves(
        np.empty((tightness.leaves, width), np.uint64),
        np.empty(tightness.leaves, np.int64),
        np.empty((2, width), np.uint64),
    )
    window, out, count = new_window(rows, budget), None, 0
    while out is None or peel.least.min() < _GONE:
        out = new_sets(budget, out, count, tightness.leaves, width)
        count, steps = _peel_all(rows, float(tightness.slack), peel, leaves, window, (out, count))
        budget.spend(steps)
    return first_sets(out, count)


@kernel
def _peel_all(
    rows: np.ndarray,
    slack: float,
    peel: _Peel,
    leaves: _Leaves,
    window: RowWindow,
    found: tuple[Sets, int],
) -> tuple[int, int]:
    (out, count), most, steps = found, len(leaves.size), 0
    while steps < STEPS_PER_CALL:
        if not has_room(out, count, most, len(peel.left)):
            break
        block = _least(peel.least, 0, len(peel.least))
        if peel.least[block] == _GONE:
            break
        width = _gather(rows, _least(peel.degree, block * 64, block * 64 + 64), slack, peel, window)
        open_window(peel.around, window, leaves.words[0])
        size = leaves.size[0] = size_of(leaves.words[0], width)
        _remove_anchors(rows, peel, window, leaves.words[0], width)
        steps += size * (2 * width + 16) + 4 * len(peel.left)
        used = 1
        while used < most:
            leaf = _greatest(leaves.size, used)
            if leaves.size[leaf] < 3:
                break
            steps += (leaves.size[leaf] + 4 * _SAMPLE) * (width + 8)
            if _split(rows, leaves, leaf, used, window, width):
                for part in (leaf, used):
                    leaves.size[part] = _trim(rows, peel.anchors, leaves, part, window, width)
                used += 1
            else:
                leaves.size[leaf] = 0
        for leaf in range(used):
            if size_of(leaves.words[leaf], width):
                append(out, count, window, leaves.words[leaf], width)
                count += 1
    return count, steps


@helper
def _least(values: np.ndarray, low: int, high: int) -> int:
    best = low
    for k in range(low, high):
        best = k if values[at(k)] < values[at(best)] else best
    return best


@helper
def _greatest(values: np.ndarray, count: int) -> int:
    best = 0
    for k in range(count):
        best = k if values[k] > values[at(best)] else best
    return best


@helper
def _gather(rows: np.ndarray, x: int, slack: float, peel: _Peel, window: RowWindow) -> int:
    """Choose the anchors that go with `x`, and fill `around`. Returns the width of their window."""
    around, heap, own = peel.around, window.heap, peel.anchors
    for w in range(len(around)):
        around[w] = rows[x, w] & peel.left[w]
    width = open_window(around, window, own)
    room, willing = int(slack * peel.extent[x]), 0
    for k in range(list_members(own, width, heap)):
        y = member_at(window, heap[k])
        excess = peel.extent[at(y)] - joined(rows[y], window, own, width)
        heap[at(willing)] = excess << 32 | y
        willing += excess <= room
    heapify(heap, willing)
    for w in range(len(own)):
        own[w] = ZERO
    for waiting in range(willing, 0, -1):
        y, excess = pop(heap, waiting) & 0xFFFFFFFF, 0
        for w in range(len(around)):
            excess += popcount(rows[at(y), w] & peel.left[w] & ~around[w])
        if excess <= room:
            room -= excess
            own[at(y >> 6)] |= bit(y)
            for w in range(len(around) if excess else 0):
                around[w] |= rows[at(y), w] & peel.left[w]
    width = 0
    for w in range(len(around)):  # The anchors move to their places in the window.
        own[at(width)] = own[w] if around[w] else own[at(width)]
        width += around[w] != ZERO
    return width


@helper
def _remove_anchors(
    rows: np.ndarray, peel: _Peel, window: RowWindow, around: np.ndarray, width: int
) -> None:
    size = list_members(around, width, window.heap)
    for k in range(width):
        block, anchors = window.blocks[k], peel.anchors[k]
        if anchors:
            peel.left[block] &= ~anchors
            for place in range(size):
                y = member_at(window, window.heap[place])
                lost = rows[at(y), at(block)] & anchors
                peel.degree[at(y)] -= weight_of(peel.digits, block, lost)
                peel.extent[at(y)] -= popcount(lost)
    for place in range(size):
        local = window.heap[place]
        if peel.anchors[at(local >> 6)] & bit(local):
            peel.degree[at(member_at(window, local))] = _GONE
    for block in window.blocks[:width]:
        peel.least[block] = peel.degree[_least(peel.degree, block * 64, block * 64 + 64)]


@helper
def _loneliest(
    rows: np.ndarray, among: np.ndarray, words: np.ndarray, window: RowWindow, width: int
) -> int:
    """The member with the fewest neighbours in `words`, of a sample of `among`. -1 for none."""
    size = list_members(among, width, window.heap)
    best, fewest = -1, len(rows) + 1
    for k in range(0, size, size // _SAMPLE + 1):
        y = member_at(window, window.heap[k])
        count = joined(rows[y], window, words, width)
        if count < fewest:
            best, fewest = y, count
    return best


@helper
def _strike(
    row: np.ndarray, window: RowWindow, words: np.ndarray, out: np.ndarray, width: int
) -> None:
    """Write the members of a subset that are not in a row."""
    for k in range(width):
        out[k] = words[k] & ~row[at(window.blocks[k])]


@helper
def _split(
    rows: np.ndarray, leaves: _Leaves, leaf: int, other: int, window: RowWindow, width: int
) -> bool:
    """Find sets U and V at two ends of a leaf S, with no edge between them.

    No clique meets both, so S gives way to S - U and S - V. Returns whether there were any.
    """
    words, ends = leaves.words[leaf], leaves.ends
    for turn in range(3):  # Each end is far from the one before.
        end = _loneliest(rows, ends[turn & 1] if turn else words, words, window, width)
        if end < 0:
            return False
        _strike(rows[end], window, words, ends[~turn & 1], width)
    for k in range(width):
        leaves.words[other, k] = words[k]
    waiting_u = _queue(rows, ends, 0, window, width)
    waiting_v = _queue(rows, ends, 1, window, width)
    side = 0
    while waiting_u or waiting_v:  # The two sides take turns, so that both halves shrink.
        side = side if (waiting_v if side else waiting_u) else 1 - side
        heap = window.heap[side * len(rows) :]
        local = pop(heap, waiting_v if side else waiting_u) & 0xFFFFFFFF
        waiting_u, waiting_v = waiting_u - (side == 0), waiting_v - side
        if ends[side, local >> 6] & bit(local):
            leaves.words[other if side else leaf, local >> 6] ^= bit(local)
            side = 1 - side
            _strike(rows[member_at(window, local)], window, ends[side], ends[side], width)
    return True


@helper
def _queue(rows: np.ndarray, ends: np.ndarray, side: int, window: RowWindow, width: int) -> int:
    """Order one side's candidates by how many of the other's they rule out. Returns how many."""
    heap = window.heap[side * len(rows) :]
    size = list_members(ends[side], width, heap)
    for k in range(size):
        heap[k] |= joined(rows[member_at(window, heap[k])], window, ends[1 - side], width) << 32
    heapify(heap, size)
    return size


@helper
def _trim(
    rows: np.ndarray, anchors: np.ndarray, leaves: _Leaves, leaf: int, window: RowWindow, width: int
) -> int:
    """Drop from a leaf what is joined to none of its anchors. Returns its size."""
    words, far = leaves.words[leaf], leaves.ends[0]
    for k in range(width):
        far[k] = words[k] & anchors[k]
    count = list_members(far, width, window.heap)
    for k in range(width):
        far[k] = words[k]
    for k in range(count):
        _strike(rows[member_at(window, window.heap[k])], window, far, far, width)
    for k in range(width):
        words[k] &= ~far[k]
    return size_of(words, width)
