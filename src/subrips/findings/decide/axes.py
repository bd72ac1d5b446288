"""The evidence that two sets of rows are apart: a valley along the axis between them.

Distance in all columns drowns a valley that shows plainly along one direction. But a direction that
is fitted to rows parts them even in noise, so each row is placed on an axis fitted to the others.
"""

from typing import NamedTuple

import numpy as np

from .constants import NEEDLE, VALLEY
from .valleys import windows

_FOLDS, _MOST_ROWS, _LEAST_ROWS = 5, 20_000, 3
_WIDTHS = np.geomspace(0.12, 0.6, 6)  # Of the distance between the two medians.


class Dip(NamedTuple):
    evidence: float
    size: int  # The rows that it is about.
    kind: str  # Its null: "needle" if the axis carries most of their spread, else "bulk".


def shrunk(scatter: np.ndarray, rows: int) -> np.ndarray:
    """Nearer to a sphere, the fewer rows there are for each column."""
    width = len(scatter)
    share = np.clip(width / rows, 0.05, 1)
    return (1 - share) * scatter + share * (np.trace(scatter) / width + 1e-12) * np.eye(width)


def _placed(one: np.ndarray, other: np.ndarray) -> list[np.ndarray]:
    """Each fold along Fisher's direction of the other folds, from midway between their means."""
    sides = one, other
    totals = [(side.sum(axis=0), side.T @ side) for side in sides]
    places = [np.empty(len(side)) for side in sides]
    for fold in range(_FOLDS):
        means, scatter, rows = [], 0.0 * totals[0][1], 0
        for side, (total, squares) in zip(sides, totals):
            held = side[fold::_FOLDS]
            count = len(side) - len(held)
            means.append((total - held.sum(axis=0)) / count)
            scatter += (squares - held.T @ held) / count - np.outer(means[-1], means[-1])
            rows += count
        axis = np.linalg.solve(shrunk(scatter / 2, rows), means[1] - means[0])
        axis /= np.linalg.norm(axis) or 1.0
        for side, place in zip(sides, places):
            place[fold::_FOLDS] = (side[fold::_FOLDS] - (means[0] + means[1]) / 2) @ axis
    return places


def dip(one: np.ndarray, other: np.ndarray) -> Dip:
    """Narrow windows have more places to find a valley in by chance, and pay for that."""
    stride = (len(one) + len(other)) // _MOST_ROWS + 1
    one, other = one[::stride], other[::stride]
    both = np.vstack([one, other])
    origin, unit = both.mean(axis=0), np.ptp(both, axis=0).max()
    if min(len(one), len(other)) < _LEAST_ROWS or not unit:
        return Dip(0.0, len(both), "bulk")
    places = _placed((one - origin) / unit, (other - origin) / unit)
    (low, high), values = map(np.median, places), np.sort(np.concatenate(places))
    kind = (
        "needle" if values.var() >= NEEDLE * ((both - origin) / unit).var(axis=0).sum() else "bulk"
    )
    if low >= high:
        return Dip(0.0, len(both), kind)
    at = low + (high - low) * np.linspace(-0.5, 1.5, 129)
    counts, peaks = windows(values, at, (high - low) * _WIDTHS)
    evidence = (peaks - counts) ** 2 / (2 * np.maximum(peaks + counts, 1))
    evidence -= np.log(_WIDTHS[-1] / _WIDTHS)[:, None]
    is_valley = (counts < VALLEY * peaks) & (at > low) & (at < high)
    return Dip(float(evidence[is_valley].max(initial=0)), len(both), kind)
