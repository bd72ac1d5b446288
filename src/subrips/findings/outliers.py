"""Which sites are outliers: those of a background that is sparser than all that was found."""

from collections.abc import Sequence

import numpy as np

from .ladder import Ladder

_BIN, _BLUR = 0.03, 0.12  # In sparsity, whose noise is about 0.2.
_DIP, _DIP_STRENGTH = 0.8, 2.0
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
        fence = max(
            high + _FENCE * max(high - low, _LEAST_SPREAD),
            floor * (len(cores) > 1 and not labels.any()),
        )
        found.append(max(min(background, fence), high))
    return np.array(found)


def _dip(ladder: Ladder, floor: float) -> float:
    """The clearest dip above `floor` in the histogram of sparsity, or inf."""
    reach = round(3 * _BLUR / _BIN)
    unit = max(1.0, ladder.n_points / len(ladder.weights))
    counts = np.bincount((ladder.sparsity / _BIN).astype(np.int64), ladder.weights / unit)
    bell = np.exp(-0.5 * (np.arange(-reach, reach + 1) * _BIN / _BLUR) ** 2)
    height = np.convolve(counts, bell)[reach:-reach]
    rim = np.minimum(np.maximum.accumulate(height), np.maximum.accumulate(height[::-1])[::-1])
    depth = (rim - height) / np.sqrt(rim + height + 1e-9)
    places = (np.arange(len(height)) + 0.5) * _BIN
    depth[(places < floor) | (height > _DIP * rim)] = 0
    return float(places[depth.argmax()]) if depth.max() >= _DIP_STRENGTH else np.inf
