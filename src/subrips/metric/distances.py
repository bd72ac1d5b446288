"""Distances, as the kernels read them."""

import math
from typing import NamedTuple

import numpy as np

from ..kernel.compiled import at, helper, kernel

EUCLIDEAN, CITYBLOCK, CHEBYSHEV, MATRIX = range(4)


class Geometry(NamedTuple):
    """Points in sweep order, which is by distance from an extreme point.

    Distances here are *raw*: `Space.distance` turns them into the caller's, and keeps their order.
    """

    kind: int
    table: np.ndarray  # One row for each axis, or the whole matrix.
    key: np.ndarray  # The distance from the extreme point.
    nearest: np.ndarray  # For a matrix, each row's least entry in each block of 64 columns.
    rounding: float  # A bound on the relative error of a few distances added up.


class Limits(NamedTuple):
    """The raw diameters of one scale: sets up to the first must lie in facets up to the second."""

    covered: float
    allowed: float


@helper
def add_axis(kind: int, power: float, gap: float) -> float:
    """One step of `powers`: take the difference along one more axis into account."""
    if kind == EUCLIDEAN:
        return power + gap * gap
    gap = abs(gap)
    return power + gap if kind == CITYBLOCK else gap if gap > power else power


@helper
def distances(kind: int, table: np.ndarray, p: int, low: int, high: int, out: np.ndarray) -> None:
    """Put the distances from `p` to the points `low:high` at the start of `out`."""
    powers(kind, table, p, low, high, out)
    if kind == EUCLIDEAN:
        for k in range(high - low):
            out[k] = np.sqrt(out[k])


def power_bound(kind: int, distance: float) -> float:
    """The greatest value from `powers` for which `distances` gives at most `distance`."""
    if kind != EUCLIDEAN or distance == math.inf:
        return distance
    bound = distance * distance
    while math.sqrt(bound) <= distance:
        bound = math.nextafter(bound, math.inf)
    while math.sqrt(bound) > distance:
        bound = math.nextafter(bound, 0)
    return bound


@helper
def powers(kind: int, table: np.ndarray, p: int, low: int, high: int, out: np.ndarray) -> None:
    """Like `distances`, but Euclidean ones stay squared: the root costs more than all the rest."""
    count = high - low
    if kind == MATRIX:
        for k in range(count):
            out[k] = table[at(p), at(low + k)]
        return
    for k in range(count):
        out[k] = 0.0
    for axis in range(table.shape[0]):
        origin = table[axis, at(p)]
        if kind == EUCLIDEAN:
            for k in range(count):
                gap = table[axis, at(low + k)] - origin
                out[k] += gap * gap
        elif kind == CITYBLOCK:
            for k in range(count):
                out[k] += abs(table[axis, at(low + k)] - origin)
        else:
            for k in range(count):
                gap = abs(table[axis, at(low + k)] - origin)
                out[k] = gap if gap > out[k] else out[k]


@helper
def rank(keys: np.ndarray, value: float, inclusive: bool) -> int:
    """How many of the sorted keys lie below `value`, or up to it."""
    low, high = 0, len(keys)
    while low < high:
        middle = (low + high) >> 1
        if keys[at(middle)] < value or (inclusive and keys[at(middle)] == value):
            low = middle + 1
        else:
            high = middle
    return low


@helper
def reach(geometry: Geometry, p: int, distance: float) -> tuple[int, int]:
    """A range of points that holds `p` and every point within `distance` of it."""
    if geometry.kind == MATRIX:  # The triangle inequality may fail, so look.
        low, high = 0, geometry.nearest.shape[1]
        while geometry.nearest[p, low] > distance:
            low += 1
        while geometry.nearest[p, high - 1] > distance:
            high -= 1
        return low * 64, min(high * 64, len(geometry.key))
    key = geometry.key[p]
    slack = distance + (key + distance) * geometry.rounding
    return rank(geometry.key, key - slack, False), rank(geometry.key, key + slack, True)


@kernel
def distances_from(kind: int, table: np.ndarray, p: int, out: np.ndarray) -> None:
    """Fill `out` with the distances from `p` to every point."""
    distances(kind, table, p, 0, len(out), out)
