"""The strongest valley among values on a line."""

from typing import NamedTuple

import numpy as np

from .constants import VALLEY
from .modes import strength

_WIDTHS = np.geomspace(0.06, 0.45, 7)  # Of the range of the middle nine tenths.
_PLACES = 256


class Valley(NamedTuple):
    strength: float
    place: float


def valley(values: np.ndarray, between: tuple[float, float] = (-np.inf, np.inf)) -> Valley:
    """It compares the count in a window with the greatest on either side, in windows as wide."""
    values = np.sort(values)
    low, high = values[[len(values) // 20, -1 - len(values) // 20]]
    widths = (high - low) * _WIDTHS[:, None]
    margin = (high - low) / 2
    places = np.linspace(max(values[0], low - margin), min(values[-1], high + margin), _PLACES)
    counts = values.searchsorted(places + widths / 2) - values.searchsorted(places - widths / 2)
    before = np.maximum.accumulate(counts, axis=1)
    peaks = np.minimum(before, np.maximum.accumulate(counts[:, ::-1], axis=1)[:, ::-1])
    counted = (counts < VALLEY * peaks) & (places >= between[0]) & (places <= between[1])
    strengths = np.where(counted, strength(peaks, counts + 1.0), 0)
    row = strengths[strengths.max(axis=1).argmax()]
    return Valley(float(row.max()), float(np.median(places[row == row.max()])))
