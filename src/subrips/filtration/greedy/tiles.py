"""Overlapping parts of the data, so that the sweep's band stays narrow at any size."""

from collections.abc import Iterator

import numpy as np

from ...metric.distances import MATRIX, Geometry, Limits

_SMALLEST = 4096  # No smaller part is cut.
_NARROW = 192  # Nor one whose points mostly have fewer than this many ahead in their band.
_OVERLAP = 1 / 24  # The greatest share of a part that both its halves may hold.


def tiles(geometry: Geometry, points: np.ndarray, limits: Limits) -> Iterator[np.ndarray]:
    """Rising arrays of the given points, such that each small set of them lies in one.

    A set that has a point up to a cut reaches no further than the covered diameter beyond it.
    """
    pending = [points] if len(points) else []
    while pending:
        part = pending.pop()
        halves = _halves(geometry, part, limits)
        if halves:
            pending += halves
        else:
            yield part


def _halves(geometry: Geometry, part: np.ndarray, limits: Limits) -> list[np.ndarray]:
    if geometry.kind == MATRIX or len(part) < _SMALLEST:
        return []
    key = geometry.key[part[::_NARROW]]
    if np.median(np.diff(key)) > limits.allowed:
        return []
    sample = geometry.table[:, part[:: len(part) // 256 + 1]]
    axis = np.ptp(sample, axis=1).argmax()
    offset = geometry.table[axis].take(part) - np.median(sample[axis])
    lower = part[offset <= limits.covered * (1 + geometry.rounding)]
    upper = part[offset > 0]
    is_worth = len(lower) + len(upper) <= (1 + _OVERLAP) * len(part)
    return [upper, lower] if is_worth and max(len(lower), len(upper)) < len(part) * 7 / 8 else []
