"""Passing between the simplices of the nerve and the cells of its skeleton.

Under a cell P, a simplex whose remaining facets were all kept descends to P's child for the one
kept last. Otherwise its highest dropped facet c lies, within P, inside a kept facet r, and the
simplex is matched with itself plus or minus r. Both have the same density.
"""

from typing import NamedTuple

import numpy as np

from ..kernel.budget import Budget
from ..kernel.compiled import at, helper, whole
from ..kernel.echelon import NO_ROOM
from .skeleton import Skeleton, child_holding


class Flow(NamedTuple):
    """Room to work in."""

    stack: np.ndarray  # int32: simplices still to be followed, one after another.
    cells: np.ndarray  # int32: the cells reached, perhaps repeatedly.
    swept: np.ndarray  # int32: if wanted, the simplices of one dimension more that were crossed.


def new_flow(budget: Budget, smaller: Flow | None = None) -> Flow:
    """Some room, or twice as much as `smaller` has."""
    room = 512 if smaller is None else 2 * len(smaller.stack)
    block = budget.empty(3 * room, np.int32)
    return Flow(block[:room], block[room : 2 * room], block[2 * room :])


@helper
def write_face(cells: Skeleton, cell: int, omitted: int, out: np.ndarray, first: int) -> int:
    """Write a cell's facets, last first, all but the one at place `omitted`. Returns the end."""
    link, end = whole(cell), whole(first)
    for place in range(cells.dimension[at(cell)] + 1):
        if place != omitted:
            out[at(end)] = cells.facet[at(link)]
            end += 1
        link = cells.parent[at(link)]
    return end


@helper
def _swap(stack: np.ndarray, one: int, other: int) -> None:
    stack[at(one)], stack[at(other)] = stack[at(other)], stack[at(one)]


@helper
def follow(
    cells: Skeleton, flow: Flow, length: int, pending: int, sweeping: bool
) -> tuple[int, int, int]:
    """Rewrite the simplices in `flow.stack[:pending]`, of `length` facets each, as cells.

    Returns how much of `flow.cells` is filled (or NO_ROOM), how much of `flow.swept`, and the
    steps taken. Only one of the two is filled, as `sweeping` says.
    """
    stack = flow.stack
    top, reached, swept, steps = whole(pending), 0, 0, 0
    while top:
        if max(top + length * length, reached + 2, swept + length + 1) > len(stack):
            return NO_ROOM, 0, steps
        top -= length
        steps += 8 * length
        for k in range(1, length):
            if stack[at(top + k)] > stack[at(top)]:
                _swap(stack, top, top + k)
        cell, level, dropped, holder = whole(stack[at(top)]), 1, -1, -1
        while level < length and dropped < 0:
            last, last_child = -1, -1
            for k in range(top + level, top + length):
                child = child_holding(cells, cell, stack[at(k)])
                if cells.facet[at(child)] == stack[at(k)]:
                    if child > last_child:
                        last, last_child = k, child
                elif dropped < 0 or stack[at(k)] > stack[at(dropped)]:
                    dropped, holder = k, child
            if dropped < 0:
                _swap(stack, top + level, last)
                cell, level = last_child, level + 1
        if dropped < 0:
            flow.cells[at(reached)] = cell
            reached += not sweeping
            continue
        kept = cells.facet[at(holder)]
        if length == 2 and not sweeping:  # The common case, with one look-up saved.
            flow.cells[at(reached)], stack[at(top)] = holder, kept
            reached, top = reached + 1, top + 2
            continue
        is_upper = False
        for k in range(top + level, top + length):
            is_upper |= stack[at(k)] == kept
        if is_upper:
            continue
        if sweeping:
            for k in range(length):
                flow.swept[at(swept + k)] = stack[at(top + k)]
            flow.swept[at(swept + length)] = kept
            swept += length + 1
        # The faces that keep both P and c are the upper halves of other pairs, so they vanish.
        _swap(stack, top + level, dropped)
        for face in range(level, -1, -1):
            for k in range(length):
                stack[at(top + face * length + k)] = kept if k == face else stack[at(top + k)]
        top += (level + 1) * length
    return reached, swept, steps


@helper
def boundary(cells: Skeleton, flow: Flow, cell: int, sweeping: bool) -> tuple[int, int, int]:
    """Follow the faces of a cell. Returns what `follow` does."""
    length, pending = whole(cells.dimension[at(cell)]), whole(0)
    if length * length > len(flow.stack):
        return NO_ROOM, 0, 0
    for omitted in range(1, length + 1):
        pending = write_face(cells, cell, omitted, flow.stack, pending)
    reached, swept, steps = follow(cells, flow, length, pending, sweeping)
    if reached == NO_ROOM:
        return NO_ROOM, 0, steps
    flow.cells[at(reached)] = cells.parent[at(cell)]
    return reached + 1, swept, steps
