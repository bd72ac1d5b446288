"""The strongest valley among values on a line."""

from typing import NamedTuple

import numpy as np

_WIDTHS = np.geomspace(0.06, 0.45, 7)  # Of the range of the middle nine tenths.
_PLACES, _SHALLOWEST = 256, 0.75


class Valley(NamedTuple):
    strength: float
    place: float


def windows(values: np.ndarray, places: np.ndarray, widths: np.ndarray) -> tuple[np.ndarray, ...]:
    """For each width and place, the count of some rising values in that window.

    Also the lesser of the greatest counts before it and after it.
    """
    halves = widths[:, None] / 2
    counts = values.searchsorted(places + halves) - values.searchsorted(places - halves)
    before = np.maximum.accumulate(counts, axis=1)
    return counts, np.minimum(before, np.maximum.accumulate(counts[:, ::-1], axis=1)[:, ::-1])


def valley(values: np.ndarray, between: tuple[float, float] = (-np.inf, np.inf)) -> Valley:
    """It compares the count in a window with the greatest on either side, in windows as wide."""
    values = np.sort(values)
    low, high = values[[len(values) // 20, -1 - len(values) // 20]]
    margin = (high - low) / 2
    places = np.linspace(max(values[0], low - margin), min(values[-1], high + margin), _PLACES)
    counts, peaks = windows(values, places, (high - low) * _WIDTHS)
    counted = (counts < _SHALLOWEST * peaks) & (places >= between[0]) & (places <= between[1])
    strengths = np.where(counted, (peaks - counts - 1) / np.sqrt(peaks + counts + 1), 0)
    row = strengths[strengths.max(axis=1).argmax()]
    return Valley(float(row.max()), float(np.median(places[row == row.max()])))
