"""Gaussian elimination over the field with two elements, as a quotient that grows.

A relation *eliminates* its youngest generator, which from then on stands for the sum of the
others. Those may be eliminated in their turn. A sum is brought up to date only when it is needed,
as paths are compressed in union-find, which is the special case of sums with one term.
"""

from typing import NamedTuple

import numpy as np

from .budget import Budget
from .compiled import at, helper

ALIVE = -1
NO_ROOM = -1


class Quotient(NamedTuple):
    """Generator `g` is alive, or equals the sum of `pool[start[g]:start[g] + length[g]]`."""

    length: np.ndarray  # int32, or ALIVE
    start: np.ndarray  # int32
    pool: np.ndarray  # int32
    used: np.ndarray  # One int64: how much of the pool is taken.
    terms: np.ndarray  # int32: the sum last worked out.
    parity: np.ndarray  # uint8, zero between calls.
    stack: np.ndarray  # int32


def free(count: int, room: int, budget: Budget) -> Quotient:
    """`count` generators, all alive."""
    return Quotient(
        budget.full(count, ALIVE, np.int32),
        budget.empty(count, np.int32),
        budget.empty(room, np.int32),
        np.zeros(1, np.int64),
        budget.empty(count + 1, np.int32),
        budget.full(count, 0, np.uint8),
        budget.empty(2 * count + 2, np.int32),
    )


def enlarged(quotient: Quotient, budget: Budget) -> Quotient:
    """The same with a longer pool, after a call has found no room."""
    return quotient._replace(pool=budget.with_room(quotient.pool, len(quotient.pool) + 64))


@helper
def toggle(parity: np.ndarray, terms: np.ndarray, count: int, g: int) -> int:
    """Add `g` to a sum that is being formed. `settle` ends it."""
    terms[at(count)] = g
    seen = parity[at(g)]
    parity[at(g)] = (seen ^ 1) | 2
    return count + (seen == 0)


@helper
def settle(parity: np.ndarray, terms: np.ndarray, count: int) -> int:
    """Keep the terms that were added an odd number of times, and return how many there are."""
    kept = 0
    for k in range(count):
        g = terms[k]
        terms[at(kept)] = g
        kept += parity[at(g)] & 1
        parity[at(g)] = 0
    return kept


@helper
def _substitute(quotient: Quotient, source: np.ndarray, first: int, count: int) -> int:
    """Put into `terms` the sum of some generators, each alive or up to date."""
    parity, terms = quotient.parity, quotient.terms
    size = 0
    for k in range(count):
        g = source[at(first + k)]
        if quotient.length[at(g)] == ALIVE:
            size = toggle(parity, terms, size, g)
        for i in range(quotient.length[at(g)]):
            size = toggle(parity, terms, size, quotient.pool[at(quotient.start[at(g)] + i)])
    return settle(parity, terms, size)


@helper
def _is_stale(quotient: Quotient, g: int) -> bool:
    for i in range(quotient.length[at(g)]):
        if quotient.length[at(quotient.pool[at(quotient.start[at(g)] + i)])] != ALIVE:
            return True
    return False


@helper
def _store(quotient: Quotient, g: int, size: int) -> bool:
    if size > max(quotient.length[at(g)], 0):
        if quotient.used[0] + size > len(quotient.pool):
            return False
        quotient.start[at(g)] = quotient.used[0]
        quotient.used[0] += size
    for i in range(size):
        quotient.pool[at(quotient.start[at(g)] + i)] = quotient.terms[i]
    quotient.length[at(g)] = size
    return True


@helper
def _refresh(quotient: Quotient, g: int) -> bool:
    """Rewrite the sum for `g`, and those that it rests on, in living generators."""
    stack = quotient.stack
    stack[0], stack[1] = g, 0
    top = 0
    while top >= 0:
        g, i = stack[at(top)], stack[at(top + 1)]
        first, length = quotient.start[at(g)], quotient.length[at(g)]
        while i < length and not _is_stale(quotient, quotient.pool[at(first + i)]):
            i += 1
        if i < length:
            stack[at(top + 1)] = i + 1
            top += 2
            stack[at(top)], stack[at(top + 1)] = quotient.pool[at(first + i)], 0
        elif _store(quotient, g, _substitute(quotient, quotient.pool, first, length)):
            top -= 2
        else:
            return False
    return True


@helper
def normal_form(quotient: Quotient, source: np.ndarray, first: int, count: int) -> int:
    """Write the sum of `source[first:first + count]` into `terms`, in living generators.

    Returns the number of terms, or NO_ROOM. The call can be repeated with a longer pool.
    """
    is_zero = True
    for k in range(count):
        g = source[at(first + k)]
        if quotient.length[at(g)]:
            is_zero = False
            if _is_stale(quotient, g) and not _refresh(quotient, g):
                return NO_ROOM
    return 0 if is_zero else _substitute(quotient, source, first, count)


@helper
def eliminate(quotient: Quotient, size: int) -> int:
    """Declare the non-empty sum in `terms` to be zero.

    Returns its highest generator, and leaves the others at the start of `terms`. Or NO_ROOM.
    """
    terms = quotient.terms
    for k in range(size - 1):
        if terms[k] > terms[at(size - 1)]:
            terms[k], terms[at(size - 1)] = terms[at(size - 1)], terms[k]
    youngest = terms[at(size - 1)]
    return youngest if _store(quotient, youngest, size - 1) else NO_ROOM
