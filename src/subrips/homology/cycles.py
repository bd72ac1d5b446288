"""A cycle for each bar: the cell at which it is born, closed up by cells that create nothing."""

from typing import NamedTuple

import numpy as np

from ..kernel import echelon
from ..kernel.budget import STEPS_PER_CALL, Budget
from ..kernel.columns import Columns, zero_columns
from ..kernel.compiled import at, kernel, truth, whole
from ..kernel.echelon import ALIVE, NO_ROOM, Quotient, eliminate, normal_form
from ..kernel.forest import roots
from .bars import Classes, renumber
from .flow import Flow, boundary, new_flow
from .skeleton import Skeleton


class Cycles(NamedTuple):
    """The cycles of one scale's bars in one degree, in terms of facets alone.

    - Degree 0: bar `b` is the facet `simplices[b, 0]`. From its own size down, facet `f` is in
      the component of bar `links[f]`.
    - Degree 1: bar `b` is the edge `simplices[b]` with the path between its ends in a forest,
      where facet `f` hangs from `links[f]`, or from -1.
    - Above: column `b` of `sums` lists the rows of `simplices` that are the cells of bar `b`.
    """

    simplices: np.ndarray  # int32, one more column than the degree
    links: np.ndarray  # int32
    sums: Columns


class Chains(NamedTuple):
    """The same cycles for gluing: column `b` of `sums` lists places in `cells`."""

    cells: np.ndarray
    sums: Columns


def facets_of(cells: Skeleton, chosen: np.ndarray, dimension: int) -> np.ndarray:
    simplices = np.empty((len(chosen), dimension + 1), np.int32)
    for place in range(dimension, -1, -1):
        simplices[:, place], chosen = cells.facet.take(chosen), cells.parent.take(chosen)
    return simplices


def components(creators: np.ndarray, classes: Classes, n_facets: int) -> Cycles:
    quotient = classes.quotient
    home = np.arange(n_facets)
    merged = (quotient.length[:n_facets] != ALIVE).nonzero()[0]
    home[merged] = quotient.pool[quotient.start[merged]]
    home = roots(home)
    return Cycles(creators[:, None], classes.bar[home[classes.number[:n_facets]]], zero_columns(0))


def loops(
    cells: Skeleton, creators: np.ndarray, forest: np.ndarray, n_facets: int, budget: Budget
) -> tuple[Cycles, Chains]:
    """`forest` holds the edges that joined components."""
    closing = facets_of(cells, creators, 1)
    if not len(creators):
        return Cycles(closing, creators, zero_columns(0)), Chains(creators, zero_columns(0))
    links, edge, turn, degree = (budget.full(n_facets, 0, np.int32) for _ in range(4))
    _hang(facets_of(cells, forest, 1), links, edge, turn, degree)
    sums = Columns(budget.full(len(creators) + 1, 0, np.int64), np.empty(0, np.int32))
    _close(closing, len(forest), links, edge, turn, sums)
    sums = Columns(sums.start, budget.empty(sums.start[-1], np.int32))
    _close(closing, len(forest), links, edge, turn, sums)
    return Cycles(closing, links, zero_columns(0)), Chains(np.concatenate([forest, creators]), sums)


@kernel
def _hang(
    ends: np.ndarray, links: np.ndarray, edge: np.ndarray, turn: np.ndarray, degree: np.ndarray
) -> None:
    """Root a forest by plucking leaves. Each facet's `turn` comes before that of its link."""
    for e in range(len(ends)):
        for side in range(2):
            degree[ends[e, side]] += 1
            edge[ends[e, side]] ^= e  # Once a facet is a leaf, only its own edge is left here.
    for f in range(len(links)):
        links[f], turn[f] = -1, len(links)
    plucked = 0
    for f in range(len(links)):
        leaf = f
        while degree[leaf] == 1:
            e = edge[leaf]
            stem = ends[e, 0] + ends[e, 1] - leaf
            links[leaf], turn[leaf], degree[leaf] = stem, plucked, 0
            degree[stem] -= 1
            edge[stem] ^= e
            leaf, plucked = stem, plucked + 1


@kernel
def _close(
    closing: np.ndarray,
    n_forest: int,
    links: np.ndarray,
    edge: np.ndarray,
    turn: np.ndarray,
    sums: Columns,
) -> None:
    """List each loop's edges. With no room for entries, only count them."""
    used, writing = 0, len(sums.entry) > 0
    for b in range(len(closing)):
        one, other = closing[b, 0], closing[b, 1]
        while one != other:
            if turn[at(one)] > turn[at(other)]:
                one, other = other, one
            if writing:
                sums.entry[at(used)] = edge[at(one)]
            one, used = links[at(one)], used + 1
        if writing:
            sums.entry[at(used)] = n_forest + b
        used += 1
        sums.start[b + 1] = used


class _System(NamedTuple):
    cells: Skeleton
    chosen: np.ndarray  # The killers, and then the creators.
    n_killers: int
    number: np.ndarray  # As in `Classes`, for the degree below.


def voids(
    cells: Skeleton,
    degree: int,
    creators: np.ndarray,
    killers: np.ndarray,
    below: Classes,
    budget: Budget,
) -> tuple[Cycles, Chains]:
    """Solve for the `killers`, cells that killed a class `below`, with each creator's boundary.

    Every cell gets a marker, numbered under the generators below. Once each killer's boundary has
    been declared equal to its marker, a creator's boundary reduces to markers alone.
    """
    chosen = np.concatenate([killers, creators])
    sums = Columns(np.zeros(len(creators) + 1, np.int64), np.empty(0, np.int32))
    if len(creators):
        count = len(chosen) + len(below.quotient.length)
        quotient = echelon.free(count, 4 * count, budget)
        quotient.length[-1] = 0
        system = _System(cells, chosen, len(killers), below.number)
        flow, done = new_flow(budget), 0
        while done < len(chosen):
            sums = Columns(sums.start, budget.with_room(sums.entry, sums.start.max() + len(chosen)))
            done, lacking, steps = _solve(system, quotient, flow, sums, done)
            budget.spend(steps)
            if lacking == _FLOW:
                flow = new_flow(budget, flow)
            elif lacking == _QUOTIENT:
                quotient = echelon.enlarged(quotient, budget)
    entry = sums.entry[: sums.start[-1]]
    is_used = np.zeros(len(chosen), np.bool_)
    is_used[entry] = True
    budget.hold(entry := (np.cumsum(is_used, dtype=np.int32) - 1)[entry], entry.nbytes)
    sums, chosen = Columns(sums.start, entry), chosen[is_used]
    return Cycles(facets_of(cells, chosen, degree), chosen[:0], sums), Chains(chosen, sums)


_NOTHING, _FLOW, _QUOTIENT = range(3)


@kernel
def _solve(
    system: _System, quotient: Quotient, flow: Flow, sums: Columns, first: int
) -> tuple[int, int, int]:
    cells, chosen, n_killers, number = system
    steps = 0
    for marker in range(first, len(chosen)):
        used = sums.start[max(marker - n_killers, 0)]
        if steps > STEPS_PER_CALL or used + len(chosen) > len(sums.entry):
            return marker, _NOTHING, steps
        count, _, taken = boundary(cells, flow, whole(chosen[marker]), truth(False))
        if count == NO_ROOM:
            return marker, _FLOW, steps
        renumber(flow.cells, count, number)
        for k in range(count):
            flow.cells[k] += len(chosen)
        size = normal_form(quotient, flow.cells, whole(0), count)
        if size == NO_ROOM:
            return marker, _QUOTIENT, steps
        quotient.terms[size] = marker
        steps += taken + 8 * size
        if marker >= n_killers:
            for k in range(size + 1):
                sums.entry[used + k] = quotient.terms[k]
            sums.start[marker - n_killers + 1] = used + size + 1
        elif eliminate(quotient, size + 1) == NO_ROOM:
            return marker, _QUOTIENT, steps
    return len(chosen), _NOTHING, steps
