"""The inner complex: true maximal cliques, enough that each member is near the middle of a few."""

from typing import NamedTuple

import numpy as np

from ...kernel.bitsets import Sets, bit
from ...kernel.budget import STEPS_PER_CALL, Budget
from ...kernel.compiled import at, helper, kernel
from ...kernel.heap import heapify, pop
from .graph import (
    Window,
    append,
    first_sets,
    joined,
    list_members,
    member_at,
    new_sets,
    new_window,
    open_window,
    size_of,
)

_NEXT, _COUNT = range(2)


class _Growth(NamedTuple):
    order: np.ndarray  # The members, most crowded first.
    extent: np.ndarray  # How many neighbours each has, or zeros for cliques that may drift.
    wanted: np.ndarray  # In how many more cliques each should be central.
    allowed: np.ndarray  # The clique so far, and all that is joined to the whole of it.
    free: np.ndarray  # Those of them that have not been taken.
    taken: np.ndarray  # The clique's members, most central first.
    beyond: (
        np.ndarray
    )  # For each neighbour of the first member, its neighbours that that one lacks.
    state: np.ndarray  # The next place in `order`, and the number of cliques.


def cliques(
    rows: np.ndarray, degree: np.ndarray, extent: np.ndarray, times: int, budget: Budget
) -> Sets:
    """Grow a clique round each member that is not yet central to so many. `rows` is the graph."""
    m, width = rows.shape
    index = np.arange(m)
    is_small = rows[index, index >> 6] >> (index & 63).astype(np.uint64) & np.uint64(1)
    order = np.argsort(-degree, kind="stable")
    growth = _Growth(
        order[is_small[order] > 0],  # A cell may be too wide to be a clique itself.
        extent,
        np.full(m, times),
        np.empty(width, np.uint64),
        np.empty(width, np.uint64),
        np.empty(m, np.int64),
        np.empty(m, np.int64),
        np.zeros(2, np.int64),
    )
    window, out = new_window(rows, budget), new_sets(budget, None, 0, 1, width)
    while growth.state[_NEXT] < len(growth.order):
        out = new_sets(budget, out, growth.state[_COUNT], 1, width)
        budget.spend(_grow_all(rows, growth, window, out))
    return first_sets(out, growth.state[_COUNT])


@kernel
def _grow_all(rows: np.ndarray, growth: _Growth, window: Window, out: Sets) -> int:
    state, steps = growth.state, 0
    while state[_NEXT] < len(growth.order) and steps < STEPS_PER_CALL:
        count, x = state[_COUNT], growth.order[state[_NEXT]]
        if count + 2 > len(out.start) or out.start[count] + rows.shape[1] > len(out.word):
            break
        if growth.wanted[x] > 0:
            width = open_window(rows[x], window, growth.allowed)
            steps += _grow(rows, growth, window, width)
            append(out, count, window, growth.allowed, width)
            state[_COUNT] += 1
        state[_NEXT] += 1
    return steps


@helper
def _grow(rows: np.ndarray, growth: _Growth, window: Window, width: int) -> int:
    """Narrow `allowed` to a maximal clique, by taking the members that rule out the fewest."""
    allowed, free, heap = growth.allowed, growth.free, window.heap
    for k in range(width):
        free[k] = allowed[k]
    size = harmless = steps = 0
    while True:
        left, before = list_members(free, width, heap), size_of(allowed, width)
        if not left:
            break
        for k in range(left):
            y = member_at(window, heap[k])
            lost = before - joined(rows[y], window, allowed, width)
            if not size:
                growth.beyond[at(y)] = max(growth.extent[at(y)] - before + lost, 0)
            harmless += lost == 0 and size == 0
            heap[k] |= lost + growth.beyond[at(y)] << 32
        heapify(heap, left)
        steps += left * (width + 32)
        now = before
        for waiting in range(left, 0, -1):
            if 10 * now < 7 * before:  # The scores are out of date.
                break
            local = pop(heap, waiting) & 0xFFFFFFFF
            if free[at(local >> 6)] & bit(local):
                free[at(local >> 6)] ^= bit(local)
                y = growth.taken[at(size)] = member_at(window, local)
                size += 1
                for k in range(width):
                    allowed[k] &= rows[at(y), at(window.blocks[k])]
                    free[k] &= allowed[k]
                now = size_of(allowed, width)
    for k in range(max(size // 4, harmless)):
        growth.wanted[at(growth.taken[k])] -= 1
    return steps
