"""The map from one scale's homology to the next one's: push each cycle through the parents."""

from typing import NamedTuple

import numpy as np

from ..kernel import echelon
from ..kernel.budget import STEPS_PER_CALL, Budget
from ..kernel.columns import Columns, single_entries, zero_columns
from ..kernel.compiled import at, helper, kernel, truth, whole
from ..kernel.echelon import NO_ROOM, normal_form, settle, toggle
from .bars import Classes, renumber
from .cycles import Chains
from .flow import Flow, boundary, follow, new_flow, write_face
from .scale import Homology
from .skeleton import Skeleton

_NOTHING, _FLOW, _QUOTIENT, _OUTPUT = range(4)


class _Map(NamedTuple):
    """The simplicial map that sends each facet to its parent."""

    source: Skeleton
    parents: np.ndarray
    target: Skeleton


def glue(source: Homology, parents: np.ndarray, target: Homology, budget: Budget) -> list[Columns]:
    """For each degree, the image of each of the source's bars as a sum of the target's."""
    facets = source.degrees[0].cycles.simplices[:, 0]
    images = [single_entries(target.degrees[0].cycles.links[parents[facets]])]
    mapping = _Map(source.cells, parents, target.cells)
    for here, there in zip(source.degrees[1:], target.degrees[1:]):
        if len(here.bars.birth) and len(there.bars.birth):
            cells = _cell_images(mapping, here.chains, there.classes, budget)
            images.append(_product(cells, here.chains.sums, len(there.bars.birth), budget))
        else:
            images.append(zero_columns(len(here.bars.birth)))
    return images


def _room_for(count: int, budget: Budget) -> Columns:
    return Columns(budget.full(count + 1, 0, np.int64), budget.empty(count + 64, np.int32))


def _longer(columns: Columns, budget: Budget) -> Columns:
    return Columns(columns.start, budget.with_room(columns.entry, len(columns.entry) + 1))


def _cell_images(mapping: _Map, chains: Chains, classes: Classes, budget: Budget) -> Columns:
    """What each cell adds to the image of a cycle that holds it."""
    wanted = np.zeros(len(chains.cells), np.bool_)
    wanted[chains.sums.entry] = True
    cells = np.where(wanted, chains.cells, np.int32(-1))
    out, flow, done = _room_for(len(cells), budget), new_flow(budget), 0
    while done < len(cells):
        done, lacking, steps = _push(mapping, cells, classes, flow, out, done)
        budget.spend(steps)
        if lacking == _FLOW:
            flow = new_flow(budget, flow)
        elif lacking == _QUOTIENT:
            classes = classes._replace(quotient=echelon.enlarged(classes.quotient, budget))
        elif lacking == _OUTPUT:
            out = _longer(out, budget)
    return out


@kernel
def _push(
    mapping: _Map, cells: np.ndarray, classes: Classes, flow: Flow, out: Columns, first: int
) -> tuple[int, int, int]:
    source, parents, target = mapping
    steps = 0
    for c in range(first, len(cells)):
        if steps > STEPS_PER_CALL:
            return c, _NOTHING, steps
        used, size = out.start[c], 0
        if cells[c] >= 0:
            # A cell stands for its own simplex, and for those that its faces cross as they flow.
            cell = whole(cells[c])
            length = source.dimension[cell] + 1
            count, swept, taken = boundary(source, flow, cell, truth(True))
            if count == NO_ROOM or swept + length > len(flow.swept):
                return c, _FLOW, steps
            swept = write_face(source, cell, length, flow.swept, swept)
            pending = _lift(flow, swept, length, parents)
            count, _, followed = follow(target, flow, length, pending, truth(False))
            steps += taken + followed
            if count == NO_ROOM:
                return c, _FLOW, steps
            renumber(flow.cells, count, classes.number)
            size = normal_form(classes.quotient, flow.cells, whole(0), count)
            if size == NO_ROOM:
                return c, _QUOTIENT, steps
            if used + size > len(out.entry):
                return c, _OUTPUT, steps
        for k in range(size):
            out.entry[at(used + k)] = classes.bar[at(classes.quotient.terms[k])]
        out.start[c + 1] = used + size
    return len(cells), _NOTHING, steps


@helper
def _lift(flow: Flow, swept: int, length: int, parents: np.ndarray) -> int:
    """Stack the images of the swept simplices, but for those that collapse. Returns the end."""
    pending = 0
    for first in range(0, swept, length):
        collapses = False
        for k in range(length):
            flow.stack[at(pending + k)] = parents[at(flow.swept[at(first + k)])]
            for earlier in range(k):
                collapses |= flow.stack[at(pending + earlier)] == flow.stack[at(pending + k)]
        pending += 0 if collapses else length
    return pending


def _product(left: Columns, right: Columns, n_rows: int, budget: Budget) -> Columns:
    count = len(right.start) - 1
    out, done = _room_for(count, budget), 0
    parity, terms = np.zeros(n_rows, np.uint8), np.empty(n_rows + 1, np.int32)
    while done < count:
        done, lacking, steps = _multiply(left, right, parity, terms, out, done)
        budget.spend(steps)
        if lacking:
            out = _longer(out, budget)
    return Columns(out.start, budget.resized(out.entry, out.start[-1]))


@kernel
def _multiply(
    left: Columns, right: Columns, parity: np.ndarray, terms: np.ndarray, out: Columns, first: int
) -> tuple[int, int, int]:
    steps = 0
    for c in range(first, len(right.start) - 1):
        if steps > STEPS_PER_CALL:
            return c, _NOTHING, steps
        size = whole(0)
        for k in range(right.start[c], right.start[c + 1]):
            middle = right.entry[at(k)]
            for i in range(left.start[at(middle)], left.start[at(middle + 1)]):
                size = toggle(parity, terms, size, left.entry[at(i)])
            steps += 2 + 2 * (left.start[at(middle + 1)] - left.start[at(middle)])
        size = settle(parity, terms, size)
        if out.start[c] + size > len(out.entry):
            return c, _OUTPUT, steps
        for k in range(size):
            out.entry[at(out.start[c] + k)] = terms[k]
        out.start[c + 1] = out.start[c] + size
    return len(right.start) - 1, _NOTHING, steps
