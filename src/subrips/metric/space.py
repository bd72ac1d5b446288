"""A finite set of points with a symmetric dissimilarity, ordered for the kernels."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..budget import STEPS_PER_CALL
from . import layout as layouts
from .distances import EUCLIDEAN, MATRIX, Geometry, distances_from, narrow_gap
from .layout import Layout

# Coordinates are scaled by a power of two, which rounds nothing, until their extent is near this
# power. Squares then neither overflow nor vanish, whatever the caller's unit.
_EXTENT_EXPONENT = 400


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
    exponent: int = 0  # Raw distances are the caller's times two to this power...
    sphere: float = 0.0  # ...or, if this radius is not zero, chords of the unit sphere.

    def __len__(self) -> int:
        return len(self.slot)

    @property
    def diameter(self) -> float:
        """A finite distance between two extreme points: the size of the data."""
        is_matrix = self.geometry.kind == MATRIX
        return self.distance(self.raw_span if is_matrix else self.geometry.key[-1])

    @cached_property
    def is_finite(self) -> bool:
        """Whether every pair of points is joined at some radius."""
        return self.geometry.kind != MATRIX or bool(self.geometry.table.max() < np.inf)

    def distance(self, raw: float) -> float:
        """The caller's distance for a raw one."""
        if self.sphere and raw < math.inf:
            return 2 * self.sphere * math.asin(min(raw / 2, 1.0))
        return math.ldexp(raw, -self.exponent)

    def raw(self, distance: float) -> float:
        """The threshold that raw distances meet exactly when the caller's meet `distance`."""
        if distance >= self.distance(self.raw_span):
            return self.raw_span
        if not self.sphere or distance == 0:
            return math.ldexp(distance, self.exponent)
        low, high = 0.0, self.raw_span
        while low < (middle := (low + high) / 2) < high:
            low, high = (middle, high) if self.distance(middle) <= distance else (low, middle)
        return low

    def distance_above(self, distance: float, tolerance: float = 0.0) -> float:
        """The least distance between two points that is above `distance`, or inf.

        If that is within a factor `1 + tolerance`, the next float above `distance` may stand in.
        """
        value = self.raw(distance)
        if value >= self.raw_span:
            return math.inf
        wanted = value * (1 + tolerance)
        above = self._gap(value, 0.0, wanted)[1]
        return math.nextafter(distance, math.inf) if above <= wanted else self.distance(above)

    def distance_up_to(self, distance: float, tolerance: float = 0.0) -> float:
        """The greatest distance between two points that is at most `distance`.

        If that is within a factor `1 - tolerance`, a bound of it up to `distance` may stand in.
        """
        value = self.raw(distance)
        wanted = value * (1 - tolerance)
        below = self._gap(value, wanted, math.inf)[0]
        return self.distance(value if below >= wanted else below)

    def _gap(self, value: float, low: float, high: float) -> list[float]:
        wanted, gap, row = np.array([low, high]), np.array([0.0, np.inf]), np.empty(len(self))
        done = 0
        while done < len(self):
            done = narrow_gap(self.geometry, value, wanted, gap, row, done, STEPS_PER_CALL)
        return gap.tolist()


def of_points(points: np.ndarray, kind: int, metric: str, names: tuple[str, ...] = ()) -> Space:
    """Finite float64 points under one of the three norms."""
    varying = points.max(axis=0) > points.min(axis=0)
    axes = points[:, varying] if varying.any() else np.zeros((len(points), 1))
    exponent = _EXTENT_EXPONENT - math.frexp(np.ptp(axes, axis=0).max())[1]
    layout = layouts.of_points(points, names)
    return _of_axes(np.ldexp(axes, exponent), kind, metric, layout, exponent, 0.0)


def of_places(radians: np.ndarray, sphere: float, metric: str) -> Space:
    """Latitudes and longitudes on a sphere of the given radius, under great-circle distance."""
    latitude, longitude = radians.T
    # One place has one vector, on the date line and at the poles too.
    longitude = np.where(np.abs(longitude) >= np.pi, (longitude + np.pi) % (2 * np.pi) - np.pi,
                         longitude)  # fmt: skip
    ring = np.where(np.abs(latitude) == np.pi / 2, 0.0, np.cos(latitude))
    axes = np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)])
    layout = layouts.of_places(np.degrees(latitude), np.degrees(longitude))
    return _of_axes(axes, EUCLIDEAN, metric, layout, 0, sphere)


def _of_axes(
    axes: np.ndarray, kind: int, metric: str, layout: Layout, exponent: int, sphere: float
) -> Space:
    centre = axes.min(axis=0) + np.ptp(axes, axis=0) / 2
    table = np.ascontiguousarray(np.vstack([axes, centre]).T)
    key = np.empty(len(axes))
    distances_from(kind, table, len(axes), key)
    rounding = (axes.shape[1] + 8) * 2.0**-50
    span = 2 * float(key.max()) * (1 + rounding)
    distances_from(kind, table, int(key.argmax()), key)
    sweep = np.argsort(key, kind="stable")
    table = np.ascontiguousarray(axes[sweep].T)
    geometry = Geometry(kind, table, key[sweep], np.empty((0, 0)), rounding)
    slot, rows = _slots(table, sweep)
    return Space(geometry, slot, rows, metric, layout, span, exponent, sphere)


def of_matrix(matrix: np.ndarray, metric: str) -> Space:
    """A symmetric, non-negative float64 matrix with a zero diagonal. Reorders it in place."""
    largest = max(float(row.max(where=row < np.inf, initial=0.0)) for row in _chunks(matrix))
    layout = layouts.of_matrix(matrix, largest)
    key = matrix[matrix[0].argmax()].copy()
    sweep = np.argsort(key, kind="stable")
    for chunk in _chunks(matrix):
        chunk[:] = chunk.take(sweep, axis=1)
    _reorder_rows(matrix, sweep)
    nearest = np.minimum.reduceat(matrix, np.arange(0, len(matrix), 64), axis=1)
    slot, rows = _slots(layout.points[sweep].T, sweep)
    geometry = Geometry(MATRIX, matrix, key[sweep], nearest, 0.0)
    return Space(geometry, slot, rows, metric, layout, largest)


def _chunks(matrix: np.ndarray) -> list[np.ndarray]:
    return [matrix[low : low + 32] for low in range(0, len(matrix), 32)]


def _reorder_rows(matrix: np.ndarray, order: np.ndarray) -> None:
    """`matrix[:] = matrix[order]`, cycle by cycle, without a second matrix."""
    source = order.tolist()
    for first in range(len(source)):
        if source[first] == first:
            continue
        spare, row = matrix[first].copy(), first
        while source[row] != first:
            matrix[row] = matrix[source[row]]
            source[row], row = row, source[row]
        matrix[row], source[row] = spare, row


def _slots(table: np.ndarray, sweep: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Number the points as the leaves of a k-d tree, so that each block of 64 is compact."""
    positions = np.arange(len(sweep))
    pending = [positions]
    while pending:
        part = pending.pop()
        if len(part) <= 64:
            part.sort()
            continue
        coordinates = table[:, part]
        widest = coordinates[np.ptp(coordinates, axis=1).argmax()]
        part[:] = part[np.argsort(widest, kind="stable")]
        middle = (len(part) + 127) // 128 * 64
        pending += [part[:middle], part[middle:]]
    return np.argsort(positions).astype(np.int32), sweep[positions]
