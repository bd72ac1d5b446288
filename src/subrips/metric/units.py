"""Between the caller's distances and the *raw* ones of the kernels, which have the same order."""

import math
from typing import NamedTuple

import numpy as np

from .cloud import Cloud

# No coordinate and no finite distance is greater. That leaves room to multiply one by (1+ε)², and
# keeps every finite raw distance below the bound at which `Unit.raw` stops.
MAX_MAGNITUDE = 1e280

# Coordinates are scaled by a power of two, which rounds nothing, until their extent is near this
# power. Squares then neither overflow nor vanish, whatever the caller's unit.
_EXTENT_EXPONENT = 400


class Unit(NamedTuple):
    exponent: int = 0  # Raw distances are the caller's times two to this power...
    sphere: float = 0.0  # ...or, if this radius is not zero, chords of the unit sphere.

    def distance(self, raw: float) -> float:
        """The caller's distance for a raw one."""
        if self.sphere and raw < math.inf:
            return 2 * self.sphere * math.asin(min(raw / 2, 1.0))
        return math.ldexp(raw, -self.exponent)

    def raw(self, distance: float) -> float:
        """The finite bound that raw distances meet exactly when the caller's meet `distance`."""
        low, high = 0.0, 4.0 if self.sphere else 1e300
        if distance == math.inf or (distance and math.frexp(distance)[1] + self.exponent > 990):
            return high
        if not self.sphere or distance == 0:
            return math.ldexp(distance, self.exponent)
        while low < (middle := (low + high) / 2) < high:
            low, high = (middle, high) if self.distance(middle) <= distance else (low, middle)
        return low


def axes_of(cloud: Cloud) -> tuple[np.ndarray, Unit]:
    """A new table of raw coordinates, with one row for each axis along which the points vary."""
    if cloud.sphere:
        latitude, longitude = cloud.values.T
        # One place has one vector, on the date line and at the poles too.
        wrapped = (longitude + np.pi) % (2 * np.pi) - np.pi
        longitude = np.where(np.abs(longitude) >= np.pi, wrapped, longitude)
        ring = np.where(np.abs(latitude) == np.pi / 2, 0.0, np.cos(latitude))
        table = np.array([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)])
        return table, Unit(0, cloud.sphere)
    extent = np.ptp(cloud.values, axis=0)
    if cloud.period:  # Every axis stays, so that each has its period.
        table, extent = cloud.values.T, np.maximum(extent, cloud.period)
    else:
        table = cloud.values.T[extent > 0] if extent.any() else np.zeros((1, len(cloud.values)))
    exponent = _EXTENT_EXPONENT - math.frexp(extent.max())[1]
    return np.ldexp(table, exponent, order="C"), Unit(exponent)
