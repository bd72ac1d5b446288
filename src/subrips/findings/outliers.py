"""Which sites are outliers: those of a background that is sparser than all that was found."""

from collections.abc import Sequence

import numpy as np

from .ladder import Ladder

_BIN, _BLUR = 0.03, 0.12  # In sparsity, whose noise is about 0.2.
# Tilted, a level background beyond a steep hill is a hill too. A bell curve's tail never is.
_TILTS = (0, 1, 2)
_DIP = 0.2
_CLEAR, _CLEAR_ALONE = 2.4, 3.6  # How clear a dip must be beside findings, and with none.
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
    found = []
    background = _background(ladder, floor, _CLEAR if len(cores) > 1 else _CLEAR_ALONE)
    for label in range(labels.max() + 1):
        own = (labels == label) & (sparsity <= background)
        own = own if own.any() else labels == label
        low, high = quantiles(sparsity[own], weights[own], [0.25, 0.75])
        fence = high + _FENCE * max(high - low, _LEAST_SPREAD)
        found.append(max(min(background, fence), high))
    return np.array(found)


def _background(ladder: Ladder, floor: float, least: float) -> float:
    """The clearest dip above `floor` in the histogram of sparsity, or inf."""
    reach = round(3 * _BLUR / _BIN)
    unit = max(1.0, ladder.n_points / len(ladder.weights))
    counts = np.bincount((ladder.sparsity / _BIN).astype(np.int64), ladder.weights / unit)
    bell = np.exp(-0.5 * (np.arange(-reach, reach + 1) * _BIN / _BLUR) ** 2)
    height = np.convolve(counts, bell)[reach:-reach] + 0.5
    places = (np.arange(len(height)) + 0.5) * _BIN
    depth, place = max(_dip(height, places >= floor, tilt * places) for tilt in _TILTS)
    return float(places[place]) if depth >= least else np.inf


def _dip(height: np.ndarray, is_allowed: np.ndarray, tilt: np.ndarray) -> tuple[float, int]:
    """The depth over its noise, and the place, of the clearest dip in `log(height) + tilt`."""
    level = np.log(height) + tilt
    records = np.flatnonzero(level == np.maximum.accumulate(level[::-1])[::-1])
    summit = records[np.searchsorted(records, np.arange(len(level)))]  # The highest from here on.
    records = np.flatnonzero(level == np.maximum.accumulate(level))
    behind = records[np.searchsorted(records, np.arange(len(level)), "right") - 1]
    fall = np.minimum(level[behind], level[summit]) - level
    noise = np.sqrt(1 / height + 1 / np.minimum(height[behind], height[summit]))
    is_falling = [level[k] == level[start : k + 1].min() for k, start in enumerate(behind)]
    depth = np.where(is_allowed & is_falling & (fall >= _DIP), fall / noise, 0)
    best = int(depth.argmax())
    return float(depth[best]), best + int(level[best : summit[best] + 1].argmin())
