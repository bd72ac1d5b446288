"""The points in the order of their slots, as the leaves of a k-d tree with 64 points each."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..kernel.compiled import helper
from .distances import MATRIX, Geometry, add_axis

_PACKED_FROM = 4096


class Tree(NamedTuple):
    """The nodes, each before its descendants. One with `k` leaves has `2 k - 2` of those."""

    first: np.ndarray  # Its leaves are `first:end`.
    end: np.ndarray
    boxes: np.ndarray


@dataclass(frozen=True, eq=False)
class Leaves:
    """A box is its low and its high corner. A matrix keeps its order, with boxes of no axes."""

    table: np.ndarray  # As in `Geometry`.
    boxes: np.ndarray

    @cached_property
    def tree(self) -> Tree:
        ranges, pending = [], [(0, len(self.boxes))]
        while pending:
            ranges.append(pending.pop())
            first, end = ranges[-1]
            if end - first > 1:
                pending += [((first + end + 1) // 2, end), (first, (first + end + 1) // 2)]
        bounds = np.array(ranges)
        padded = np.concatenate([self.boxes, self.boxes[:1]])  # An index must not be past the end.
        low = np.minimum.reduceat(padded[:, 0], bounds.ravel())[::2]
        high = np.maximum.reduceat(padded[:, 1], bounds.ravel())[::2]
        return Tree(bounds[:, 0].copy(), bounds[:, 1].copy(), _boxes(low, high))

    @cached_property
    def centres(self) -> Any:
        """A `KDTree` of the boxes' centres."""
        from scipy.spatial import KDTree

        return KDTree(self.boxes[:, 0] + (self.boxes[:, 1] - self.boxes[:, 0]) / 2)


def stable_order(values: np.ndarray) -> np.ndarray:
    """A stable `argsort`, several times as fast as NumPy's.

    Its unstable one is the same where nothing is tied. Many values are nearly put in order by a
    plain sort of their leading bits, followed by their positions.
    """
    if len(values) < _PACKED_FROM:
        order = values.argsort()
        rising = values[order]
        return values.argsort(kind="stable") if (rising[1:] == rising[:-1]).any() else order
    order = (values + 0.0).astype(float, copy=False).view(np.int64)
    position = (1 << len(values).bit_length()) - 1
    order ^= order >> 63 & 2**63 - 1  # Negative floats rise as their bits fall.
    order &= ~position
    order |= np.arange(len(values))
    order.sort()
    order &= position
    return order.take(values.take(order).argsort(kind="stable"))


def compact_order(table: np.ndarray) -> np.ndarray:
    """The columns in the order of the leaves of a k-d tree, so that each block of 64 is compact."""
    table, order = np.ascontiguousarray(table), np.arange(table.shape[1])
    pending = [order]
    while pending:
        if len(part := pending.pop()) > 64:
            coordinates = table.take(part, axis=1)
            widest = coordinates[(coordinates.max(axis=1) - coordinates.min(axis=1)).argmax()]
            part[:] = part[stable_order(widest)]
            middle = (len(part) + 127) // 128 * 64
            pending += [part[:middle], part[middle:]]
    return order


def leaves_of(geometry: Geometry, order: np.ndarray) -> Leaves:
    firsts = np.arange(0, len(order), 64)
    if geometry.kind == MATRIX:
        return Leaves(geometry.table, np.empty((len(firsts), 2, 0)))
    table = geometry.table.take(order, axis=1)
    low, high = (f.reduceat(table, firsts, axis=1).T for f in (np.minimum, np.maximum))
    return Leaves(table, _boxes(low, high))


def _boxes(low: np.ndarray, high: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(np.stack([low, high], axis=1))


@helper
def span(kind: int, one: np.ndarray, other: np.ndarray) -> tuple[float, float]:
    """Bounds on `powers` between two boxes. They take its steps, and rounding keeps the order."""
    least = most = 0.0
    for axis in range(one.shape[1]):
        ahead, behind = one[0, axis] - other[1, axis], other[0, axis] - one[1, axis]
        least = add_axis(kind, least, max(ahead, behind, 0.0))
        most = add_axis(kind, most, min(ahead, behind))
    return least, most
