"""The inner complex: true maximal cliques, enough that each member is near the middle of a few."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...kernel import bitsets
from ...kernel.bitsets import ONE, Sets, bit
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

_NEXT, _COUNT = range(2)


class Plan(NamedTuple):
    """Which cliques to grow."""

    order: np.ndarray  # The members that are cliques themselves, most crowded first.
    extent: np.ndarray  # How many neighbours each has, or zeros for cliques that may drift.
    times: int  # In how many cliques each should be central.
    steps: float  # No more are begun after so many.


class _Growth(NamedTuple):
    order: np.ndarray
    extent: np.ndarray
    wanted: np.ndarray  # In how many more cliques each should be central.
    allowed: np.ndarray  # The clique so far, and all that is joined to the whole of it.
    free: np.ndarray  # Those of them that have not been taken.
    taken: np.ndarray  # The clique's members, most central first.
    beyond: np.ndarray  # For each neighbour of the first member, its neighbours outside that one's.
    state: np.ndarray  # The next place in `order`, and the number of cliques.


def by_crowding(rows: np.ndarray, degree: np.ndarray) -> np.ndarray:
    """The members, most crowded first, but for cells that are too wide to be cliques."""
    order = np.argsort(-degree, kind="stable")
    return order[rows[order, order >> 6] >> (order & 63).astype(np.uint64) & ONE > 0]


def cliques(rows: np.ndarray, plan: Plan, budget: Budget) -> Sets:
    """Grow a clique round each member that is not yet central to enough. `rows` is the graph."""
    m, width = rows.shape
    (allowed, free), (taken, beyond) = np.empty((2, width), np.uint64), np.empty((2, m), np.int64)
    state, steps = np.zeros(2, np.int64), 0
    wanted = np.full(m, plan.times)
    growth = _Growth(plan.order, plan.extent, wanted, allowed, free, taken, beyond, state)
    window, out = new_window(rows, budget), new_sets(budget, None, 0, 1, width)
    while state[_NEXT] < len(plan.order) and steps < plan.steps:
        out = new_sets(budget, out, state[_COUNT], 1, width)
        spent = _grow_all(rows, growth, window, out, int(min(plan.steps - steps, STEPS_PER_CALL)))
        budget.spend(spent)
        steps += spent
    return first_sets(out, state[_COUNT])


def hasty_cliques(rows: np.ndarray, order: np.ndarray, found: Sets, budget: Budget) -> Sets:
    """A clique for each member that is in none yet, made of the most crowded ones that fit.

    Only the members in `order` are checked. The others must be joined to nothing, as in `Joins`.
    """
    width = rows.shape[1]
    held, allowed = np.zeros((2, width), np.uint64)
    np.bitwise_or.at(held, found.block, found.word)
    state, out = np.zeros(2, np.int64), new_sets(budget, None, 0, 1, width)
    if (held[order >> 6] >> (order & 63).astype(np.uint64) & ONE).all():
        return first_sets(out, 0)
    window = new_window(rows, budget)
    while state[_NEXT] < len(order):
        out = new_sets(budget, out, state[_COUNT], 1, width)
        budget.spend(_hasten(rows, order, (held, allowed), window, out, state))
    return first_sets(out, state[_COUNT])


def edge_cliques(rows: np.ndarray, found: Sets, budget: Budget) -> Sets:
    """A clique for each edge that is in none yet. It is for sparse graphs, where each may count."""

    def points(mask: int) -> Iterator[int]:
        while mask:
            yield (top := mask.bit_length() - 1)
            mask ^= 1 << top

    def cover(clique: list[int]) -> None:
        mask = sum(1 << x for x in clique)
        for x in clique:
            missing[x] &= ~mask

    near = [int.from_bytes(row.astype("<u8").tobytes(), "little") for row in rows]
    missing, grown = near[:], []
    for k in range(bitsets.count(found)):
        cover(bitsets.members(found, k).tolist())
    for x in range(len(rows)):
        while missing[x]:
            clique = [x, y := missing[x].bit_length() - 1]
            free = near[x] & near[y] & ~(1 << x | 1 << y)
            while free:
                y = max(((near[z] & free).bit_count(), z) for z in points(free))[1]
                clique, free = [*clique, y], free & near[y] & ~(1 << y)
            cover(clique := sorted(set(clique)))
            grown.append(clique)
            budget.spend(len(clique) * rows.shape[1] * 64)
    return bitsets.from_members(grown)


@kernel
def _hasten(
    rows: np.ndarray,
    order: np.ndarray,
    words: tuple[np.ndarray, np.ndarray],
    window: RowWindow,
    out: Sets,
    state: np.ndarray,
) -> int:
    (held, allowed), width, steps = words, rows.shape[1], 0
    while state[_NEXT] < len(order) and steps < STEPS_PER_CALL:
        count, x = state[_COUNT], order[state[_NEXT]]
        if not has_room(out, count, 1, width):
            break
        if not held[x >> 6] & bit(x):
            for w in range(width):
                allowed[w] = rows[x, w]
            for y in order:
                if allowed[at(y >> 6)] & bit(y):
                    steps += width // 4
                    for w in range(width):
                        allowed[w] &= rows[at(y), w]
            for w in range(width):
                held[w] |= allowed[w]
            append(out, count, window, allowed, open_window(allowed, window, allowed))
            state[_COUNT] += 1
            steps += len(order)
        state[_NEXT] += 1
    return steps


@kernel
def _grow_all(rows: np.ndarray, growth: _Growth, window: RowWindow, out: Sets, most: int) -> int:
    state, steps = growth.state, 0
    while state[_NEXT] < len(growth.order) and steps <= most:
        count, x = state[_COUNT], growth.order[state[_NEXT]]
        if not has_room(out, count, 1, rows.shape[1]):
            break
        if growth.wanted[x] > 0:
            width = open_window(rows[x], window, growth.allowed)
            steps += _grow(rows, growth, window, width)
            append(out, count, window, growth.allowed, width)
            state[_COUNT] += 1
        state[_NEXT] += 1
    return steps


@helper
def _grow(rows: np.ndarray, growth: _Growth, window: RowWindow, width: int) -> int:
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
