"""A finite set of points with a symmetric dissimilarity, ordered for the kernels."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..errors import InputError
from ..kernel.compiled import at, kernel
from . import gaps
from . import layout as layouts
from .distances import EUCLIDEAN, MATRIX, Geometry, distances_from
from .layout import Layout

# Coordinates are scaled by a power of two, which rounds nothing, until their extent is near this
# power. Squares then neither overflow nor vanish, whatever the caller's unit.
_EXTENT_EXPONENT = 400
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
    exponent: int = 0  # Raw distances are the caller's times two to this power...
    sphere: float = 0.0  # ...or, if this radius is not zero, chords of the unit sphere.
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
        if self.distance(above) < _LEAST_DISTANCE:
            raise InputError(
                f"Two points differ by less than {_LEAST_DISTANCE:g}, where floats lose their "
                "precision. Rescale the data, or round such values to zero."
            )
        return math.nextafter(distance, math.inf) if above <= wanted else self.distance(above)

    def distance_up_to(self, distance: float, tolerance: float = 0.0) -> float:
        """The greatest distance between two points that is at most `distance`.

        If that is within a factor `1 - tolerance`, a bound of it up to `distance` may stand in.
        """
        value = self.raw(distance)
        wanted = value * (1 - tolerance)
        below = self._gap(value, wanted, math.inf)[0]
        return self.distance(value if below >= wanted else below)

    @cached_property
    def position(self) -> np.ndarray:
        """By slot."""
        return np.argsort(self.slot)

    @cached_property
    def _blocks(self) -> gaps.Blocks:
        return gaps.blocks_of(self.geometry, self.position)

    def _gap(self, value: float, low: float, high: float) -> list[float]:
        return gaps.gap_around(self.geometry, self._blocks, value, low, high)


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
    longitude = np.where(
        np.abs(longitude) >= np.pi, (longitude + np.pi) % (2 * np.pi) - np.pi, longitude
    )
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
    n = len(matrix)
    key = matrix[matrix[0].argmax()].copy()
    sweep = np.argsort(key, kind="stable")
    nearest, extremes = np.empty((n, (n + 63) // 64)), np.zeros(2)
    for cycle in _cycles(sweep):
        first = matrix[cycle[0]].copy()
        for low in range(0, len(cycle), 512):  # In parts, so that Ctrl-C gets through.
            _reorder(
                matrix.view(np.int64),
                cycle,
                low,
                first.view(np.int64),
                sweep,
                nearest.view(np.int64),
                extremes.view(np.int64),
            )
    largest, overall = extremes.tolist()
    layout = layouts.of_matrix(matrix, largest)
    slot, rows = _slots(layout.points.T, sweep)
    layout = replace(layout, points=layout.points[np.argsort(sweep)])
    geometry = Geometry(MATRIX, matrix, key[sweep], nearest, 0.0)
    return Space(geometry, slot, rows, metric, layout, largest, is_finite=overall < math.inf)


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
    matrix: np.ndarray,
    cycle: np.ndarray,
    low: int,
    first: np.ndarray,
    order: np.ndarray,
    nearest: np.ndarray,
    extremes: np.ndarray,
) -> None:
    """Move up to 512 rows along a cycle, with their columns put in `order`, in one pass.

    It also finds `nearest`, the greatest finite entry and the greatest of all. The floats come as
    integers, which have the same order but let the compiler use vectors for a minimum.
    """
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
