"""Persistence over falling density, in one degree of one scale.

A cell that kills nothing in the degree below is a generator. Each cell of one dimension more then
brings its boundary as a relation, which kills the youngest generator still in it.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..kernel import echelon
from ..kernel.budget import STEPS_PER_CALL, Budget
from ..kernel.columns import Columns, zero_columns
from ..kernel.compiled import at, helper, kernel, truth, whole
from ..kernel.echelon import ALIVE, NO_ROOM, Quotient, eliminate, normal_form
from .flow import Flow, boundary, new_flow
from .skeleton import Skeleton


class Bars(NamedTuple):
    """The generators that live at some density, oldest first. See `Tower` for the meaning."""

    birth: np.ndarray
    death: np.ndarray
    relation: Columns


class Classes(NamedTuple):
    """How to write a cycle of cells in the `Bars`.

    Cell `c` is generator `number[c]` of `quotient`, in which only the bars are alive, and
    generator `g` is then bar `bar[g]`.
    """

    number: np.ndarray
    quotient: Quotient
    bar: np.ndarray


class Reduction(NamedTuple):
    bars: Bars
    classes: Classes
    creators: np.ndarray  # The cell at which each bar is born.
    kills: np.ndarray  # For each cell of one dimension more, whether it killed a generator.


class _Pairing(NamedTuple):
    relations: np.ndarray
    number: np.ndarray
    birth: np.ndarray
    death: np.ndarray
    kills: np.ndarray
    state: np.ndarray  # The next relation, and the generators born and killed so far.


def by_density(cells: Skeleton, top: int, budget: Budget) -> list[np.ndarray]:
    """The cells of each dimension, densest first."""
    levels = int(cells.density.max()) + 1
    ends = np.zeros((top + 1) * levels + 1, np.int64)
    order = budget.empty(len(cells.facet), np.int32)
    _counting_sort(cells.dimension, cells.density, levels, ends, order)
    bounds = [0, *ends[levels - 1 :: levels]]
    return [order[low:high] for low, high in pairwise(bounds)]


@kernel
def _counting_sort(
    dimension: np.ndarray, density: np.ndarray, levels: int, ends: np.ndarray, order: np.ndarray
) -> None:
    for c in range(len(order)):
        ends[at((dimension[c] + 1) * levels - density[c])] += 1
    for key in range(1, len(ends)):
        ends[key] += ends[key - 1]
    for c in range(len(order)):
        key = at((dimension[c] + 1) * levels - density[c] - 1)
        order[at(ends[key])] = c
        ends[key] += 1


def reduce(
    cells: Skeleton,
    generators: np.ndarray,
    relations: np.ndarray,
    number: np.ndarray,
    budget: Budget,
) -> Reduction:
    """Pair two lists of cells, each densest first.

    `number` must send the other cells of the generators' dimension to `len(generators)`, which
    stands for zero. The generators' own numbers are filled in here.
    """
    count = len(generators)
    number[generators] = np.arange(count, dtype=np.int32)
    birth, death = cells.density.take(generators), budget.full(count, 0, np.int32)
    kills = budget.full(len(relations), False, np.bool_)
    quotient = echelon.free(count + 1, count + 64, budget)
    quotient.length[count] = 0
    if not count:
        bars = Bars(birth, death, zero_columns(0))
        return Reduction(bars, Classes(number, quotient, np.empty(0, np.int32)), generators, kills)
    # Each relation as it stood when it killed. In `quotient` it is rewritten as others die.
    record = Quotient(
        budget.resized(quotient.length, count + 1),
        budget.full(count + 1, 0, np.int32),
        budget.empty(count + 64, np.int32),
        np.zeros(1, np.int64),
        quotient.terms,
        quotient.parity,
        quotient.stack,
    )
    flow = new_flow(budget)
    pairing = _Pairing(relations, number, birth, death, kills, np.zeros(3, np.int64))
    while pairing.state[0] < len(relations):
        lacking, steps = _pair(cells, pairing, quotient, record, flow)
        budget.spend(steps)
        if lacking == _FLOW:
            flow = new_flow(budget, flow)
        elif lacking == _QUOTIENT:
            quotient = echelon.enlarged(quotient, budget)
        elif lacking == _RECORD:
            record = echelon.enlarged(record, budget)
    living = (birth > death).nonzero()[0]
    bar = budget.full(count, -1, np.int32)
    bar[living] = np.arange(len(living), dtype=np.int32)
    start = np.zeros(len(living) + 1, np.int64)
    relation = Columns(start, budget.empty(record.used[0], np.int32))
    _keep(living, bar, record, relation)
    bars = Bars(birth[living], death[living], Columns(start, relation.entry[: start[-1]].copy()))
    return Reduction(bars, Classes(number, record, bar), generators[living], kills)


@kernel
def _keep(living: np.ndarray, bar: np.ndarray, record: Quotient, relation: Columns) -> None:
    """Move the relations that end bars out of `record`, where those bars are then alive."""
    for b in range(len(living)):
        g, length = at(living[b]), max(record.length[at(living[b])], 0)
        for k in range(length):
            relation.entry[at(relation.start[b] + k)] = bar[
                at(record.pool[at(record.start[g] + k)])
            ]
        relation.start[b + 1] = relation.start[b] + length
        record.length[g] = ALIVE


_NOTHING, _FLOW, _QUOTIENT, _RECORD = range(4)


@helper
def renumber(found: np.ndarray, count: int, number: np.ndarray) -> None:
    for k in range(count):
        found[k] = number[at(found[k])]


@kernel
def _pair(
    cells: Skeleton, pairing: _Pairing, quotient: Quotient, record: Quotient, flow: Flow
) -> tuple[int, int]:
    """Go on pairing. Returns what has run out of room, if anything, and the steps taken."""
    relations, number, birth, death, kills, state = pairing
    steps = 0
    while state[0] < len(relations) and steps < STEPS_PER_CALL:
        cell = whole(relations[state[0]])
        density = cells.density[at(cell)]
        while state[1] < len(birth) and birth[state[1]] >= density:
            state[1] += 1
        if state[1] > state[2]:  # With nothing alive, every boundary is zero.
            count, _, taken = boundary(cells, flow, cell, truth(False))
            steps += taken
            if count == NO_ROOM:
                return _FLOW, steps
            renumber(flow.cells, count, number)
            size = normal_form(quotient, flow.cells, whole(0), count)
            if size == NO_ROOM:
                return _QUOTIENT, steps
            if size:
                if record.used[0] + size > len(record.pool):
                    return _RECORD, steps
                youngest = eliminate(quotient, size)
                if youngest == NO_ROOM:
                    return _QUOTIENT, steps
                eliminate(record, size)  # The two share their `terms`.
                death[youngest], kills[state[0]] = density, True
                state[2] += 1
                steps += 4 * size
        state[0] += 1
    return _NOTHING, steps
