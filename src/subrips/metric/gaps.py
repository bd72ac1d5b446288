"""The distances next to a given value, on both sides, without looking at every pair."""

from typing import NamedTuple

import numpy as np

from ..kernel.budget import STEPS_PER_CALL
from ..kernel.compiled import at, helper, kernel
from .distances import CITYBLOCK, EUCLIDEAN, MATRIX, Geometry, distances


class Blocks(NamedTuple):
    """The points in blocks of 64. For coordinates, each block is compact and has a box."""

    table: np.ndarray
    low: np.ndarray  # One row for each block.
    high: np.ndarray


def blocks_of(geometry: Geometry, order: np.ndarray) -> Blocks:
    if geometry.kind == MATRIX:
        return Blocks(geometry.table, np.empty((0, 0)), np.empty((0, 0)))
    table, firsts = geometry.table.take(order, axis=1), np.arange(0, len(order), 64)
    low, high = (f.reduceat(table, firsts, axis=1).T.copy() for f in (np.minimum, np.maximum))
    return Blocks(table, low, high)


def gap_around(
    geometry: Geometry, blocks: Blocks, value: float, low: float, high: float
) -> list[float]:
    """The greatest distance up to `value` and the least above it, or any from `low` to `high`."""
    gap, row, done = np.array([0.0, np.inf]), np.empty(64), 0
    while done * 64 < len(geometry.key):
        done = _narrow(geometry, blocks, value, (low, high), gap, row, done)
    return gap.tolist()


@helper
def _between_boxes(kind: int, blocks: Blocks, a: int, b: int) -> tuple[float, float]:
    """Bounds on `distances`. They take the same steps, and rounding keeps the order at each."""
    least = most = 0.0
    for axis in range(blocks.low.shape[1]):
        ahead = blocks.low[at(b), axis] - blocks.high[at(a), axis]
        behind = blocks.low[at(a), axis] - blocks.high[at(b), axis]
        near, far = max(ahead, behind, 0.0), -min(ahead, behind)
        if kind == EUCLIDEAN:
            least, most = least + near * near, most + far * far
        elif kind == CITYBLOCK:
            least, most = least + near, most + far
        else:
            least, most = max(least, near), max(most, far)
    return (np.sqrt(least), np.sqrt(most)) if kind == EUCLIDEAN else (least, most)


@kernel
def _narrow(
    geometry: Geometry,
    blocks: Blocks,
    value: float,
    wanted: tuple[float, float],
    gap: np.ndarray,
    row: np.ndarray,
    first: int,
) -> int:
    """Narrow `gap` by pairs that start in block `first` or later. Returns the next block."""
    n, is_matrix = len(geometry.key), geometry.kind == MATRIX
    count, steps = (n + 63) >> 6, 0
    for a in range(first, count):
        if steps > STEPS_PER_CALL:
            return a
        for b in range(a, count):
            below, above = gap[0], gap[1]
            if below >= wanted[0] and above <= wanted[1]:
                return count
            # A side that is close enough already needs no more pairs.
            floor = value if below >= wanted[0] else below
            ceiling = value if above <= wanted[1] else above
            least, most = _between_boxes(geometry.kind, blocks, a, b)
            steps += blocks.low.shape[1] + 4
            if not is_matrix and (most <= floor or least > ceiling or least >= above):
                continue
            end = min(b * 64 + 64, n)
            for p in range(a * 64, min(a * 64 + 64, n)):
                if is_matrix and geometry.nearest[p, b] > ceiling:
                    continue
                distances(geometry.kind, blocks.table, p, b * 64, end, row)
                inside = 0
                for k in range(end - b * 64):  # This count runs on vectors, and is mostly zero.
                    inside += (floor < row[k]) & (row[k] <= ceiling) & (row[k] < above)
                for k in range(end - b * 64 if inside else 0):
                    if below < row[k] < above:
                        below, above = (row[k], above) if row[k] <= value else (below, row[k])
                floor = max(floor, below)
            gap[0], gap[1] = below, above
            steps += 4096 * (blocks.low.shape[1] + 1)
    return count
