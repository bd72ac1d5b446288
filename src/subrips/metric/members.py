"""The data as a bounded number of weighted *members*: its distinct points, or cells of them."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..kernel.budget import STEPS_PER_CALL, Budget
from ..kernel.compiled import at, helper, kernel
from .distances import CITYBLOCK, EUCLIDEAN, MATRIX, add_axis, powers

# A relative error that covers the rounding in a few distances added up, in any dimension.
ROUNDING = 1e-9

_RUN = 256  # The coordinates of so many members stay in the cache.
_UNDERFLOW = 1e-300  # Below this a square loses digits.


class Members(NamedTuple):
    """Numbered so that each block of 64 is compact. Distances are raw, as in `Geometry`."""

    kind: int
    table: np.ndarray  # One row for each axis, with a column for each centre. Or the whole matrix.
    place: np.ndarray  # int64: each member's row in that matrix.
    spread: np.ndarray  # No point of a member is further from its centre. 0 if they all coincide.
    weights: np.ndarray  # int32: how many points each has.
    period: np.ndarray = np.zeros(0)  # If any axis wraps round, each one's period, or inf.

    @property
    def axes(self) -> int:
        """What one distance costs."""
        return 1 if self.kind == MATRIX else len(self.table)

    @property
    def is_planar(self) -> bool:
        return self.kind == EUCLIDEAN and len(self.table) == 2 and not len(self.period)

    def taken(self, chosen: np.ndarray) -> "Members":
        """Some of them. If they rise, their blocks stay fairly compact."""
        table = self.table if self.kind == MATRIX else self.table.take(chosen, axis=1)
        place, spread, weights = (own[chosen] for own in (self.place, self.spread, self.weights))
        return Members(self.kind, table, place, spread, weights, self.period)


class Steps(NamedTuple):
    """All the distances between single points, as far as some diameters tell them apart."""

    diameters: tuple[float, ...]  # Rising, and at most 255.
    first: np.ndarray  # uint8: for each pair, how many of them are too short for it.


def steps_of(members: Members, diameters: tuple[float, ...], budget: Budget) -> Steps:
    m = len(members.weights)
    first, row = budget.full(m * m, 0, np.uint8).reshape(m, m), np.empty(_RUN)
    for low in range(0, m, _RUN):
        own = slice(low, low + _RUN)
        for start in range(0, low + 1, _RUN):
            _count_steps(members, np.array(diameters), low, start, row, first)
            budget.spend(_RUN**2 * members.axes // 4)
        first[:low, own] = first[own, :low].T
    return Steps(diameters, first)


@kernel
def _count_steps(
    members: Members, diameters: np.ndarray, top: int, low: int, row: np.ndarray, first: np.ndarray
) -> None:
    """Fill the square of `first` whose corner is (`top`, `low`)."""
    high = min(low + _RUN, len(first))
    for x in range(top, min(top + _RUN, len(first))):
        measure(members, x, low, high, row)
        for diameter in diameters:
            for k in range(high - low):
                first[at(x), at(low + k)] += row[k] > diameter


def lengths(offsets: np.ndarray, kind: int) -> np.ndarray:
    """The norm of each column."""
    if kind == EUCLIDEAN:
        return np.sqrt(np.einsum("ij,ij->j", offsets, offsets))
    return np.abs(offsets).sum(axis=0) if kind == CITYBLOCK else np.abs(offsets).max(axis=0)


def blocks_within(members: Members, distance: float) -> Iterator[np.ndarray]:
    """For each block of members, those that may have a point within a distance of one of its."""
    firsts = np.arange(0, len(members.weights), 64)
    if members.kind == MATRIX:
        yield from [firsts // 64] * len(firsts)
        return
    low, high = (f.reduceat(members.table, firsts, axis=1) for f in (np.minimum, np.maximum))
    slack = np.maximum.reduceat(members.spread, firsts)
    for b in range(len(firsts)):
        gaps = np.maximum(low - high[:, [b]], low[:, [b]] - high)
        if len(members.period):
            across = np.maximum(high - low[:, [b]], high[:, [b]] - low)
            gaps = np.minimum(gaps, members.period[:, None] - across)
        gaps = np.maximum(gaps, 0.0)
        reach = (distance + slack + slack[b]) * (1 + ROUNDING)
        yield np.flatnonzero(lengths(gaps, members.kind) <= reach)


@helper
def measure(members: Members, x: int, low: int, high: int, out: np.ndarray) -> None:
    """Put the distances from the centre of `x` to those of `low:high` at the start of `out`."""
    _measure_powers(members, x, low, high, out)
    if members.kind == EUCLIDEAN:
        for k in range(high - low):
            out[k] = np.sqrt(out[k])


@helper
def measure_if_near(members: Members, x: int, block: int, reach: float, out: np.ndarray) -> int:
    """`measure` a block and return its length. It may be 0 if none of it is within reach."""
    length = min(64, len(members.weights) - 64 * block)
    _measure_powers(members, x, 64 * block, 64 * block + length, out)
    bound, near = (
        reach * reach * (1 + ROUNDING) + _UNDERFLOW if members.kind == EUCLIDEAN else reach,
        0,
    )
    for k in range(length):
        near += out[k] <= bound
    if near and members.kind == EUCLIDEAN:
        for k in range(length):
            out[k] = np.sqrt(out[k])
    return length if near else 0


@helper
def _measure_powers(members: Members, x: int, low: int, high: int, out: np.ndarray) -> None:
    """Like `measure`, but Euclidean distances stay squared. Those take four axes in one pass."""
    table, count = members.table, high - low
    if members.kind == MATRIX or len(members.period):
        for k in range(count):
            out[k] = _power(members, x, low + k)
        return
    if members.kind != EUCLIDEAN:
        powers(members.kind, table, x, low, high, out)
        return
    for k in range(count):
        out[k] = 0.0
    for axis in range(0, len(table) - 3, 4):
        a, b, c, d = table[axis], table[axis + 1], table[axis + 2], table[axis + 3]
        own = a[at(x)], b[at(x)], c[at(x)], d[at(x)]
        for k in range(count):
            y = at(low + k)
            total = out[k] + (a[y] - own[0]) ** 2 + (b[y] - own[1]) ** 2
            out[k] = total + (c[y] - own[2]) ** 2 + (d[y] - own[3]) ** 2
    for axis in range(len(table) & ~3, len(table)):
        origin = table[axis, at(x)]
        for k in range(count):
            out[k] += (table[axis, at(low + k)] - origin) ** 2


@helper
def apart(members: Members, x: int, y: int) -> float:
    """One distance, to the last bit as `measure` gives it."""
    power = _power(members, x, y)
    return np.sqrt(power) if members.kind == EUCLIDEAN else power


@helper
def _power(members: Members, x: int, y: int) -> float:
    if members.kind == MATRIX:
        return members.table[at(members.place[at(x)]), at(members.place[at(y)])]
    power = 0.0
    for axis in range(len(members.table)):
        gap = abs(members.table[axis, at(y)] - members.table[axis, at(x)])
        if len(members.period):
            gap = min(gap, members.period[axis] - gap)
        power = add_axis(members.kind, power, gap)
    return power


def distances_from(members: Members, chosen: np.ndarray, budget: Budget) -> np.ndarray:
    """A row of distances to all the centres, for each chosen member."""
    m = len(members.weights)
    out = budget.empty(len(chosen) * m, np.float64).reshape(-1, m)
    cost = m * members.axes
    stride = math.ceil(STEPS_PER_CALL / cost)
    for first in range(0, len(chosen), stride):
        part = slice(first, first + stride)
        _distances_from(members, chosen[part].astype(np.int64), out[part])
        budget.spend(len(out[part]) * cost // 4)
    return out


@kernel
def _distances_from(members: Members, chosen: np.ndarray, out: np.ndarray) -> None:
    for k in range(len(chosen)):
        measure(members, chosen[k], 0, out.shape[1], out[k])


def distances_of(members: Members, first: ArrayLike, second: ArrayLike) -> np.ndarray:
    """The distance of each pair. The two arrays are broadcast against each other."""
    pairs = np.empty((2, *np.broadcast(first, second).shape), np.int64)
    pairs[0], pairs[1], out = first, second, np.empty(pairs.shape[1:])
    _distances_of(members, pairs[0].ravel(), pairs[1].ravel(), out.ravel())
    return out


@kernel
def _distances_of(members: Members, first: np.ndarray, second: np.ndarray, out: np.ndarray) -> None:
    for k in range(len(out)):
        out[k] = apart(members, first[k], second[k])


def nearest(members: Members, some: np.ndarray, among: np.ndarray, budget: Budget) -> np.ndarray:
    """For each of some members, the position of the nearest among a few others."""
    found, stride = np.empty(len(some), np.int64), (1 << 18) // len(among) + 1
    for low in range(0, len(some), stride):
        table = distances_of(members, some[low : low + stride, None], among)
        found[low : low + stride] = table.argmin(axis=1)
        budget.spend(table.size * members.axes)
    return found
