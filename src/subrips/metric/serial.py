"""How long rows that follow each other in time remember where they were."""

import math

import numpy as np

from ..kernel.budget import Budget
from .cloud import Cloud
from .distances import MATRIX

_PAIRS = 2000
_FORGOTTEN = 1 - math.exp(-1)  # Of the mean squared distance. The autocorrelation is then 1/e.


def memory(cloud: Cloud, budget: Budget) -> int:
    """The least lag at which rows are nearly as far apart as any two."""
    count, rng = len(cloud.values), np.random.default_rng(0)

    def apart(first: np.ndarray, second: np.ndarray) -> np.ndarray:
        budget.spend(len(first))
        if cloud.measure:
            return cloud.measure(first[:200], second[:200]).diagonal()
        if cloud.kind == MATRIX:
            return cloud.values[first, second]
        gaps = np.abs(cloud.values[first] - cloud.values[second])
        if cloud.period:
            gaps = np.minimum(gaps, np.abs(np.array(cloud.period) - gaps))
        return np.hypot.reduce(gaps, axis=1)

    usual = apart(*rng.integers(count, size=(2, 4 * _PAIRS)))
    most = np.quantile(usual[usual < np.inf], 0.99)  # So that no spike decides.
    lag = 1
    while most > 0 and lag < count / 2:
        first = rng.permutation(count - lag)[:_PAIRS]
        here, anywhere = (
            np.minimum(own / most, 1) ** 2 for own in (apart(first, first + lag), usual)
        )
        if here.mean() >= _FORGOTTEN * anywhere.mean():
            break
        lag += 1 + lag // 8
    return lag
