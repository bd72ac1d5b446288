"""The lag and the dimension of a delay embedding, from the autocorrelation of the signal."""

from typing import NamedTuple

import numpy as np
from scipy import fft

_LEAST_CYCLES = 4  # A random walk often seems to have fewer.
_STANDARD_ERRORS = 3.0  # How far the autocorrelation at a period must be above zero.
_BEYOND_DOUBT = 5.0  # So far, and no signal without a period comes near.
_NEARLY = 0.8  # Multiples of the period are peaks too, so the first this near the highest counts.
_PER_CYCLE = 8  # Values in a window. More would average out more noise, in more dimensions.
_PLAIN_DIMENSION = 3
_ROUNDING = 1e-11  # Of the range of a series.
_WINDOWS = 4  # A series with no period is at least so many times as long as its window.


class Window(NamedTuple):
    """`dimension` values, each `lag` steps after the last."""

    dimension: int
    lag: int
    reason: str  # What in the signal it was chosen from.
    is_periodic: bool = False  # Whether that is a period beyond doubt.


def window_for(series: np.ndarray, dimension: int | None, lag: int | None) -> Window:
    """What is None is chosen so that the values are spread evenly over one period.

    A sine wave is then a round circle. With no period, the lag is the signal's memory.
    """
    correlation = autocorrelation(series)
    count = int(np.count_nonzero(~np.isnan(series)))
    if period := period_of(correlation, count, _STANDARD_ERRORS):
        lag = lag or max(1, round(period / (dimension or _PER_CYCLE)))
        dimension = dimension or min(max(2, round(period / lag)), 4 * _PER_CYCLE)
        is_periodic = bool(period_of(correlation, count, _BEYOND_DOUBT))
        return Window(dimension, lag, f"its period of about {period:,} steps", is_periodic)
    dimension = dimension or _PLAIN_DIMENSION
    memory = max(1, int(np.argmax(correlation < 1 / np.e)))
    longest = max(1, len(series) // (_WINDOWS * max(dimension - 1, 1)))
    return Window(dimension, lag or min(memory, longest), "its memory, since it shows no period")


def standardised(series: np.ndarray) -> np.ndarray:
    """About its mean and within 1, with spikes cut off and 0 for a gap."""
    values = series / (np.nanmax(np.abs(series)) or 1.0)
    low, high = np.nanquantile(values, [0.02, 0.98])
    values = values.clip(low, high) if low < high else values
    values = np.nan_to_num(values - np.nanmean(values))
    return np.asarray(values / (np.abs(values).max() or 1.0))


def autocorrelation(series: np.ndarray) -> np.ndarray:
    """At each lag from 0. It fades with the share of the series that a lag leaves to compare."""
    size = fft.next_fast_len(2 * len(series), real=True)
    sums = fft.irfft(np.abs(fft.rfft(standardised(series), size)) ** 2, size)[: len(series)]
    return np.asarray(sums / (sums[0] or 1.0))


def period_of(correlation: np.ndarray, count: int, errors: float) -> int | None:
    """The first high peak after the autocorrelation has been negative, if it is above the noise."""
    own = correlation[: len(correlation) // _LEAST_CYCLES + 2]
    start = int(np.argmax(own < 0))
    if not start:
        return None
    noise = np.sqrt((2 * np.sum(own[:start] ** 2) - 1) / count)  # Bartlett's formula.
    # The highest of many lags is high by chance, as the greatest of so many normal variables is.
    errors = max(errors, np.sqrt(2 * np.log(len(own) / start)) + 1)
    if (highest := own[start:].max()) < errors * noise:
        return None
    rise = start + int(np.argmax(own[start:] >= _NEARLY * highest))
    peak = rise + int(own[rise : rise + rise // 2 + 1].argmax())
    return peak if peak < len(own) - 1 else None


def without_rounding(series: np.ndarray) -> np.ndarray:
    """Values that differ only by rounding are made equal, so that a computed wave repeats."""
    order = np.argsort(series)
    values = series[order]
    spread = np.fmax.reduce(values) - values[0]
    is_new = ~(np.diff(values, prepend=np.nan) <= _ROUNDING * spread)
    same = np.empty_like(series)
    same[order] = values[is_new][np.cumsum(is_new) - 1]
    return same


def trend_share(series: np.ndarray) -> float:
    """The share of the variance that a straight line explains."""
    times = np.flatnonzero(~np.isnan(series))
    values = standardised(series)[times]
    return float(np.corrcoef(times, values)[0, 1] ** 2) if np.ptp(values) else 0.0
