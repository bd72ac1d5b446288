"""A finite set of points with a symmetric dissimilarity, ordered for the kernels."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..kernel.budget import Budget
from ..kernel.compiled import at, kernel
from . import layout as layouts
from .cloud import Cloud
from .distances import MATRIX, Geometry, distances_from
from .gaps import Gaps
from .layout import Layout
from .leaves import Leaves, compact_order, leaves_of
from .units import Unit, axes_of

_LEAST_DISTANCE = 1e-305

_INF = 0x7FF << 52  # The bits of inf.
_MAGNITUDE = 2**63 - 1  # All but the sign, which -0.0 has.


@dataclass(frozen=True, eq=False)
class Space:
    """The data, ready for a construction.

    A point has three numbers: the caller's *row*, its *position* in the sweep (`geometry`), and
    its *slot* in a set of points (`bitsets`).
    """

    geometry: Geometry
    slot: np.ndarray  # By position.
    rows: np.ndarray  # By slot.
    metric: str
    layout: Layout
    raw_span: float  # No finite raw distance is greater.
    unit: Unit
    is_finite: bool = True  # Whether every pair of points is joined at some radius.

    def __len__(self) -> int:
        return len(self.slot)

    @property
    def diameter(self) -> float:
        """A finite distance between two extreme points: the size of the data."""
        is_matrix = self.geometry.kind == MATRIX
        return self.distance(self.raw_span if is_matrix else self.geometry.key[-1])

    def distance(self, raw: float) -> float:
        """The caller's distance for a raw one."""
        return self.unit.distance(raw)

    def raw(self, distance: float) -> float:
        """The threshold that raw distances meet exactly when the caller's meet `distance`."""
        if distance >= self.distance(self.raw_span):
            return self.raw_span
        return self.unit.raw(distance)

    def distance_above(self, distance: float, budget: Budget, tolerance: float = 0.0) -> float:
        """The least distance between two points that is above `distance`, or inf.

        If that is within a factor `1 + tolerance`, the next float above `distance` may stand in.
        With a tolerance it also stands in where the search would take quadratic time.
        """
        value = self.raw(distance)
        if value >= self.raw_span:
            return math.inf
        wanted = value * (1 + tolerance)
        above = self._gaps.above(value, wanted, budget)
        if self.distance(above) < _LEAST_DISTANCE:
            raise InputError(
                f"Two points differ by less than {_LEAST_DISTANCE:g}, where floats lose their "
                "precision. Rescale the data, or round such values to zero."
            )
        return math.nextafter(distance, math.inf) if above <= wanted else self.distance(above)

    def distance_up_to(self, distance: float, budget: Budget, tolerance: float = 0.0) -> float:
        """The greatest distance between two points that is at most `distance`.

        If that is within a factor `1 - tolerance`, a bound of it up to `distance` may stand in.
        With a tolerance it also stands in where the search would take quadratic time.
        """
        value = self.raw(distance)
        wanted = value * (1 - tolerance)
        below = self._gaps.up_to(value, wanted, budget)
        return self.distance(value if below >= wanted else below)

    @cached_property
    def position(self) -> np.ndarray:
        """By slot."""
        return np.argsort(self.slot)

    @cached_property
    def leaves(self) -> Leaves:
        return leaves_of(self.geometry, self.position)

    @cached_property
    def _gaps(self) -> Gaps:
        return Gaps(self.geometry, self.leaves)

    def thinned(self, stride: int) -> "Space":
        """Every so-manyth point of the sweep, to foresee costs. Its rows are not the caller's."""
        geometry = self.geometry
        if geometry.kind == MATRIX:
            return of_matrix(geometry.table[::stride, ::stride].copy(), self.metric)
        table, key = geometry.table[:, ::stride].copy(), geometry.key[::stride].copy()
        slot, rows = _slots(table, np.arange(len(key)))
        return replace(self, geometry=geometry._replace(table=table, key=key), slot=slot, rows=rows)


def of_points(cloud: Cloud) -> Space:
    """Points under one of the three norms, or places on a sphere."""
    if cloud.sphere:
        layout = layouts.of_places(*np.degrees(cloud.values).T)
    else:
        layout = layouts.of_points(cloud.values, cloud.names)
    (table, unit), kind, n = axes_of(cloud), cloud.kind, len(cloud.values)
    table = np.column_stack([table, table.min(axis=1) + np.ptp(table, axis=1) / 2])
    key = np.empty(n)
    distances_from(kind, table, n, key)
    rounding = (len(table) + 8) * 2.0**-50
    span = 2 * float(key.max()) * (1 + rounding)
    distances_from(kind, table, int(key.argmax()), key)
    sweep = np.argsort(key, kind="stable")
    table = table.take(sweep, axis=1)
    geometry = Geometry(kind, table, key[sweep], np.empty((0, 0)), rounding)
    return Space(geometry, *_slots(table, sweep), cloud.metric, layout, span, unit)


class _Bits(NamedTuple):
    """Floats as integers, which have the same order but let a minimum run on vectors."""

    matrix: np.ndarray
    nearest: np.ndarray
    extremes: np.ndarray  # The greatest finite entry, and the greatest of all.


def of_matrix(matrix: np.ndarray, metric: str) -> Space:
    """A symmetric, non-negative float64 matrix with a zero diagonal. Reorders it in place."""
    n = len(matrix)
    key = matrix[matrix[0].argmax()].copy()
    sweep = np.argsort(key, kind="stable")
    nearest, extremes = np.empty((n, (n + 63) // 64)), np.zeros(2)
    bits = _Bits(*(array.view(np.int64) for array in (matrix, nearest, extremes)))
    for cycle in _cycles(sweep):
        first = bits.matrix[cycle[0]].copy()
        for low in range(0, len(cycle), 512):  # In parts, so that Ctrl-C gets through.
            _reorder(bits, cycle, low, first, sweep)
    largest, overall = extremes.tolist()
    layout = layouts.of_matrix(matrix, largest)
    slot, rows = _slots(layout.points.T, sweep)
    layout = replace(layout, points=layout.points[np.argsort(sweep)])
    geometry = Geometry(MATRIX, matrix, key[sweep], nearest, 0.0)
    return Space(
        geometry, slot, rows, metric, layout, largest, Unit(), is_finite=overall < math.inf
    )


def _cycles(order: np.ndarray) -> Iterator[np.ndarray]:
    source = order.tolist()
    for row in range(len(source)):
        cycle = []
        while source[row] >= 0:
            cycle.append(row)
            source[row], row = -1, source[row]
        if cycle:
            yield np.array(cycle)


@kernel
def _reorder(
    bits: _Bits, cycle: np.ndarray, low: int, first: np.ndarray, order: np.ndarray
) -> None:
    """Move up to 512 rows along a cycle, with their columns put in `order`, in one pass.

    It also fills `nearest` and `extremes`.
    """
    matrix, nearest, extremes = bits
    for place in range(low, min(low + 512, len(cycle))):
        row = matrix[cycle[place]]
        source = matrix[cycle[place + 1]] if place + 1 < len(cycle) else first
        for k in range(len(row)):
            row[k] = source[at(order[k])] & _MAGNITUDE
        for block in range(nearest.shape[1]):
            least, finite, overall = _INF, extremes[0], extremes[1]
            for k in range(min(64, len(row) - block * 64)):
                entry = row[at(block * 64 + k)]
                least, overall = min(least, entry), max(overall, entry)
                finite = max(finite, entry if entry < _INF else 0)
            nearest[cycle[place], block], extremes[0], extremes[1] = least, finite, overall


def _slots(table: np.ndarray, sweep: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each position's slot, and each slot's row."""
    positions = compact_order(table)
    whole = len(positions) // 64 * 64
    positions[:whole].reshape(-1, 64).sort()
    positions[whole:].sort()
    return np.argsort(positions).astype(np.int32), sweep[positions]
