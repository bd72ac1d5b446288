"""Coordinates in which a table can be looked at. Each is a linear function of its rows."""

from typing import NamedTuple

import numpy as np

from .layout import projected

MOST_COLUMNS = 50  # A wider table is seen through so many principal components.
_UNEVEN = 10.0  # Columns whose spreads differ by this factor may be in different units.
_FITTED_TO, _EXACT_UP_TO = 20_000, 1_500


class View(NamedTuple):
    name: str
    points: np.ndarray
    directions: np.ndarray | None  # From the table's columns, or None if it is those.

    def along(self, directions: np.ndarray, name: str) -> "View":
        total = directions if self.directions is None else self.directions @ directions
        return View(name, projected(self.points, self.points[0], directions), total)


def components(points: np.ndarray, count: int) -> np.ndarray:
    """The first principal directions, as columns."""
    some = points[:: len(points) // _FITTED_TO + 1]
    some = some - some.mean(axis=0)
    some /= np.abs(some).max() or 1.0
    count = min(count, *some.shape)
    if min(some.shape) > _EXACT_UP_TO:
        sketch = np.random.default_rng(0).normal(size=(some.shape[1], 2 * count))
        for _ in range(4):
            sketch = some.T @ (basis := np.linalg.qr(some @ sketch)[0])
        some = basis.T @ some
    if len(some) >= some.shape[1]:
        return np.linalg.eigh(some.T @ some)[1][:, ::-1][:, :count]
    return np.linalg.qr(some.T @ np.linalg.eigh(some @ some.T)[1][:, ::-1][:, :count])[0]


def principal(view: View, count: int) -> View:
    directions = components(view.points, count)
    return view.along(directions, f"the first {directions.shape[1]} principal components")


def views_of(columns: View) -> list[View]:
    """The table as it is, and standardised if its columns seem to be in different units."""
    if columns.points.shape[1] > MOST_COLUMNS:
        return [principal(columns, MOST_COLUMNS)]
    extent = np.ptp(columns.points, axis=0)
    extent = np.where(extent > 0, extent, np.inf)
    spread = ((columns.points - columns.points[0]) / extent).std(axis=0) * np.where(
        extent < np.inf, extent, 0
    )
    if not spread.any() or spread.max() <= _UNEVEN * np.quantile(spread[spread > 0], 0.25):
        return [columns]
    scale = np.diag(1 / np.where(spread > 0, spread, np.inf))
    return [columns, columns.along(scale, "the standardised columns")]
