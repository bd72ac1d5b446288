"""Where points are dense in up to three dimensions, balls on a lattice cover them with no search.

By Jung's theorem a set of diameter D lies in a ball of radius J D, with J from 1/2 to 3/4. If every
place is within F/2 - J D of the lattice, that ball lies in one of diameter F around a lattice
point. The number of such balls depends on the volume that the points fill, not on their number.
"""

import math
from typing import NamedTuple

import numpy as np

from ...kernel import bitsets
from ...kernel.bitsets import ONE, ZERO, Sets
from ...kernel.budget import STEPS_PER_CALL, Budget
from ...kernel.compiled import at, helper, kernel
from ...metric.distances import CHEBYSHEV, CITYBLOCK, EUCLIDEAN, Geometry, Limits, add_axis
from ...metric.leaves import Leaves, span

# The points for each lattice point from which balls cost less than the sweep, by dimension.
_CROWDED = {1: 2.0, 2: 0.7, 3: 0.5}
_FEWEST_LEAVES = 6  # Density is judged from no fewer.
_SPARE = 1e-3  # The share of the slack that is set aside for rounding.

# For each norm and dimension: J, and the spacing of a grid that comes within 1 of every place once
# the centres of its boxes are added. These are the hexagonal and body-centred cubic lattices.
_SHAPES = {
    (EUCLIDEAN, 2): (math.sqrt(1 / 3), (math.sqrt(3), 3.0)),
    (EUCLIDEAN, 3): (math.sqrt(3 / 8), (4 / math.sqrt(5),) * 3),
    (CITYBLOCK, 2): (1 / 2, (2.0, 2.0)),
    (CITYBLOCK, 3): (3 / 4, (4 / 3,) * 3),
    (CHEBYSHEV, 2): (1 / 2, (2.0, 4.0)),
    (CHEBYSHEV, 3): (1 / 2, (2.0, 2.0, 4.0)),
} | {(kind, 1): (1 / 2, (4.0,)) for kind in (EUCLIDEAN, CITYBLOCK, CHEBYSHEV)}


class Lattice(NamedTuple):
    kind: int
    spacing: np.ndarray
    radius: float  # Of a ball.
    slack: float  # Every place is this near a lattice point.


class _Grid(NamedTuple):
    """One of the lattice's two grids, and the leaves whose points need its balls."""

    kind: int
    origin: np.ndarray
    spacing: np.ndarray
    bound: float  # The balls' radius, as `add_axis` counts.
    is_crowded: np.ndarray


class _Descent(NamedTuple):
    """A stack of boxes of grid points, each with the leaves that were near the box around it."""

    ranges: np.ndarray  # The first and last index on each axis.
    lists: np.ndarray  # Where its leaves start and end in `near`.
    near: np.ndarray
    corners: np.ndarray  # Those of the box at hand.
    row: np.ndarray
    state: np.ndarray


_DEPTH, _COUNT = range(2)


def lattice_for(geometry: Geometry, limits: Limits) -> Lattice | None:
    """None if the dimension is too high, or the tolerance too low."""
    shape = _SHAPES.get((geometry.kind, len(geometry.table)))
    if shape is None or limits.covered < 1e-140:  # Squares would lose their precision.
        return None
    radius = limits.allowed / 2 * (1 - geometry.rounding)
    slack = (radius - shape[0] * limits.covered) * (1 - _SPARE)
    if slack * _SPARE <= 4 * limits.allowed * geometry.rounding:
        return None
    return Lattice(geometry.kind, slack * np.array(shape[1]), radius, slack)


def crowded_leaves(leaves: Leaves, lattice: Lattice) -> np.ndarray:
    """For each leaf, whether to cover it by balls. The choice changes only the cost."""
    axes, count = len(lattice.spacing), len(leaves.boxes)
    # With lengths in diameters of a ball: how many leaves a crowd has in a cube of side 1.
    unit = 2 * lattice.radius
    crowd = _CROWDED[axes] * 2 / 64 * math.prod(unit / lattice.spacing)
    wanted = max(_FEWEST_LEAVES, math.ceil(crowd * 2**axes))
    reach = unit / 2 * (wanted / crowd) ** (1 / axes)
    is_crowded = (leaves.boxes[:, 1] - leaves.boxes[:, 0]).max(axis=1) <= 4 * reach
    if wanted > count or not is_crowded.any():
        return np.zeros(count, np.bool_)
    found = leaves.centres.query(
        leaves.centres.data[is_crowded], [wanted], p=np.inf, distance_upper_bound=reach
    )
    is_crowded[is_crowded] = found[0][:, 0] < np.inf
    return is_crowded


def cover_by_balls(
    leaves: Leaves, lattice: Lattice, is_crowded: np.ndarray, budget: Budget
) -> Sets | None:
    """Balls that hold each small set with a point in a crowded leaf.

    None if the coordinates are too large for floats to place the lattice among them.
    """
    # The centre of a set's least ball may be taken within the set's bounding box.
    crowded, everything = leaves.boxes[is_crowded], leaves.tree.boxes[0]
    low = np.maximum(crowded[:, 0].min(axis=0) - lattice.radius, everything[0]) - lattice.slack
    high = np.minimum(crowded[:, 1].max(axis=0) + lattice.radius, everything[1]) + lattice.slack
    if 64 * np.spacing(np.abs([low, high]).max()) > lattice.slack * _SPARE:
        return None
    bound = lattice.radius**2 if lattice.kind == EUCLIDEAN else lattice.radius
    parts = []
    for origin in (low, low + lattice.spacing / 2):
        grid = _Grid(lattice.kind, origin, lattice.spacing, bound, is_crowded)
        last = np.ceil((high - origin) / lattice.spacing).astype(np.int64)
        parts.append(_balls(leaves, grid, last, budget))
    return bitsets.concatenate(parts, budget)


def _balls(leaves: Leaves, grid: _Grid, last: np.ndarray, budget: Budget) -> Sets:
    n, depth = len(leaves.boxes), sum(index.bit_length() for index in last.tolist()) + 2
    walk = _Descent(
        np.zeros((depth, 2, len(last)), np.int64),
        np.zeros((depth, 2), np.int64),
        budget.empty((depth + 1) * n, np.int32),
        np.empty((2, len(last))),
        np.empty(64),
        np.array([1, 0]),
    )
    walk.ranges[0, 1], walk.lists[0, 1], walk.near[:n] = last, n, np.arange(n)
    room = 8 * n
    out = Sets(budget.full(room, 0, "i8"), budget.empty(room, "i4"), budget.empty(room, "u8"))
    while walk.state[_DEPTH]:
        count = walk.state[_COUNT]
        words = (budget.with_room(array, out.start[count] + n) for array in out[1:])
        out = Sets(budget.with_room(out.start, count + 2), *words)
        budget.spend(_descend(leaves.table, leaves.boxes, grid, walk, out))
    start = out.start[: walk.state[_COUNT] + 1]
    return Sets(start, out.block[: start[-1]], out.word[: start[-1]])


@kernel
def _descend(table: np.ndarray, boxes: np.ndarray, grid: _Grid, walk: _Descent, out: Sets) -> int:
    """Halve boxes down to single points, until `out` is full or it is time to report."""
    state, steps = walk.state, 0
    while state[_DEPTH] and steps < STEPS_PER_CALL:
        top, count = state[_DEPTH] - 1, state[_COUNT]
        if count + 2 > len(out.start) or out.start[count] + len(grid.is_crowded) > len(out.word):
            break
        widest, width = 0, 0
        for axis in range(len(table)):
            for side in range(2):
                offset = walk.ranges[top, side, axis] * grid.spacing[axis]
                walk.corners[side, axis] = grid.origin[axis] + offset
            if walk.ranges[top, 1, axis] - walk.ranges[top, 0, axis] > width:
                widest, width = axis, walk.ranges[top, 1, axis] - walk.ranges[top, 0, axis]
        first, end, is_needed = walk.lists[top, 1], walk.lists[top, 1], False
        for k in range(walk.lists[top, 0], first):
            leaf = walk.near[at(k)]
            if span(grid.kind, boxes[at(leaf)], walk.corners)[0] <= grid.bound:
                walk.near[at(end)], end = leaf, end + 1
                is_needed |= grid.is_crowded[at(leaf)]
        steps += 8 * (first - walk.lists[top, 0]) + 16
        walk.lists[top, 0], walk.lists[top, 1] = first, end
        if is_needed and width:
            for side in range(2):
                walk.lists[top + 1, side] = walk.lists[top, side]
                for axis in range(len(table)):
                    walk.ranges[top + 1, side, axis] = walk.ranges[top, side, axis]
            middle = walk.ranges[top, 0, widest] + width // 2
            walk.ranges[top + 1, 1, widest], walk.ranges[top, 0, widest] = middle, middle + 1
            state[_DEPTH] += 1
        else:
            state[_DEPTH] -= 1
            if is_needed:
                state[_COUNT] += _write_ball(table, boxes, grid, walk, out)
                steps += 32 * (end - first)
    return steps


@helper
def _write_ball(
    table: np.ndarray, boxes: np.ndarray, grid: _Grid, walk: _Descent, out: Sets
) -> bool:
    """Append the ball just taken off the stack. Returns whether it holds a crowded leaf's point."""
    top, count, row = walk.state[_DEPTH], walk.state[_COUNT], walk.row
    used, is_needed = out.start[count], False
    for place in range(walk.lists[top, 0], walk.lists[top, 1]):
        leaf = walk.near[at(place)]
        size = min(64, table.shape[1] - 64 * leaf)
        word = ~ZERO >> np.uint64(64 - size)
        if span(grid.kind, boxes[at(leaf)], walk.corners)[1] > grid.bound:
            for k in range(size):
                row[k] = 0.0
            for axis in range(len(table)):
                centre = walk.corners[0, axis]
                for k in range(size):
                    row[k] = add_axis(grid.kind, row[k], table[axis, at(64 * leaf + k)] - centre)
            word = ZERO
            for k in range(size):
                word |= ONE << np.uint64(k) if row[k] <= grid.bound else ZERO
        if word:
            out.block[at(used)], out.word[at(used)] = leaf, word
            used += 1
            is_needed |= grid.is_crowded[at(leaf)]
    out.start[count + 1] = used
    return is_needed
