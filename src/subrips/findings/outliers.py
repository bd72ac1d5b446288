"""Which sites are outliers: those of a background that is sparser than all that was found."""

from collections.abc import Sequence

import numpy as np

from .ladder import Ladder

_BIN, _BLUR = 0.03, 0.12  # In sparsity, whose noise is about 0.2.
_TILT = 1.0
_DIP, _DIP_STRENGTH = 0.2, 1.5
_FENCE, _LEAST_SPREAD = 3.0, 0.35


def quantiles(values: np.ndarray, weights: np.ndarray, shares: Sequence[float]) -> np.ndarray:
    order = np.argsort(values, kind="stable")
    total = np.cumsum(weights[order])
    return values[order[np.searchsorted(total, np.multiply(shares, total[-1]))]]


def limits(ladder: Ladder, labels: np.ndarray, cores: Sequence[np.ndarray]) -> np.ndarray:
    """For each cluster, the sparsity above which its sites are outliers.

    `cores` are sets of sites that belong to findings, so no background is as dense as they.
    """
    sparsity, weights = ladder.sparsity, ladder.weights
    floor = max(quantiles(sparsity[core], weights[core], [0.6])[0] for core in cores)
    background, found = _dip(ladder, floor), []
    for label in range(labels.max() + 1):
        own = (labels == label) & (sparsity <= background)
        own = own if own.any() else labels == label
        low, high = quantiles(sparsity[own], weights[own], [0.25, 0.75])
        fence = high + _FENCE * max(high - low, _LEAST_SPREAD)
        found.append(max(min(background, fence), high))
    return np.array(found)


def _dip(ladder: Ladder, floor: float) -> float:
    """The clearest dip above `floor` in the histogram of sparsity, or inf."""
    reach = round(3 * _BLUR / _BIN)
    unit = max(1.0, ladder.n_points / len(ladder.weights))
    counts = np.bincount((ladder.sparsity / _BIN).astype(np.int64), ladder.weights / unit)
    bell = np.exp(-0.5 * (np.arange(-reach, reach + 1) * _BIN / _BLUR) ** 2)
    height = np.convolve(counts, bell)[reach:-reach]
    places = (np.arange(len(height)) + 0.5) * _BIN
    # Weighted by the room that they take, the points of a bell curve's tail make no new hill.
    tilt = np.exp(_TILT * np.minimum(places, 600))
    room = height * tilt
    left, right = np.maximum.accumulate(room), np.maximum.accumulate(room[::-1])[::-1]
    summit = (
        len(room)
        - 1
        - np.maximum.accumulate(
            np.where(room == right, len(room) - 1 - np.arange(len(room)), 0)[::-1]
        )[::-1]
    )
    fall = np.log(np.minimum(left, right) + 1e-9) - np.log(room + 0.5 * tilt)
    depth = fall / np.sqrt(1 / (height + 0.5) + 1 / (height[summit] + 0.5))
    depth[(places < floor) | (fall < _DIP)] = 0
    if depth.max() < _DIP_STRENGTH:
        return np.inf
    best = int(depth.argmax())
    return float(places[best + room[best : summit[best]].argmin()])
