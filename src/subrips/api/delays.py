"""From a signal in time to a cloud, in which a cycle is a loop."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..checks import whole_number
from ..errors import InputError
from ..readers.dataset import Dataset, as_dataset
from ..readers.identifiers import as_text
from ..readers.notices import log
from ..run.given import plain_errors
from ..run.samples import groups
from ..run.series import trend_share, window_for, without_rounding
from ..wording import counted, listed, quoted

_LEAST_VALUES = 8  # From which to choose a lag.
_MUCH_TREND = 0.5
_LEAST_SHAPE = 4  # Values in a row. Fewer lie on a circle once level and amplitude are gone.


def delays(series: Any, dimension: int | None = None, lag: int | None = None) -> Dataset:
    """The delay embedding of a signal: row i is `series[i], series[i + lag], ...`.

    The result has `serial=True`, so `find` does not take neighbours in time as independent. Its
    `description` says which lag and dimension were used. The last `(dimension - 1) * lag` values
    start no row. If both are chosen for you and the signal has a period beyond doubt, its `metric`
    is "correlation", so that weak and strong cycles lie on one loop.

    Args:
        series: One value for each of evenly spaced times: a sequence, a pandas or polars series, or
            a table with one column, beside any that only rise as times do. A NaN is a gap: each row
            that holds one needs `missing="skip"` in `find`.
        dimension: The number of values in a row. By default enough to span one period of the
            signal, or 3 if it shows none.
        lag: The steps between them. By default about an eighth of the period, or with none, the
            steps in which the autocorrelation falls to 1/e.

    Raises:
        InputError: It is not one series of numbers, or is too short for the window.
    """
    dimension = None if dimension is None else whole_number(dimension, "dimension", 1)
    lag = None if lag is None else whole_number(lag, "lag", 1)
    with plain_errors():
        signal, notices = signal_of(series)
        cloud = embedded(signal, dimension, lag)
    log(cloud.description, notices := (*notices, *cloud.notices))
    return replace(cloud, notices=notices)


def signal_of(series: Any, by: str | None = None) -> tuple[Dataset, tuple[str, ...]]:
    """A table of one column, and a notice if others were taken as the time.

    With `by`, a kept column, the time need only rise within each of its samples.
    """
    if hasattr(series, "to_frame") and not hasattr(type(series), "columns"):
        series = series.to_frame(getattr(series, "name", None) or "x")
    table = as_dataset(series)
    values = table.data.toarray() if hasattr(table.data, "toarray") else table.data
    if table.metric == "precomputed" or values.ndim not in (1, 2) or not values.size:
        raise InputError(
            "Delays need one series of numbers, with a value for each time. This is "
            + (
                "a distance matrix."
                if table.metric == "precomputed"
                else f"of shape {values.shape}."
            )
        )
    values = np.asarray(values, np.float64).reshape(len(values), -1)
    width = values.shape[1]
    names = table.columns or tuple(f"column {k + 1}" for k in range(width))
    parts = [values] if by is None else [values[own] for own in groups(table.kept[by]).values()]
    rises = np.full(width, width > 1)
    for part in parts:
        rises &= (part[1:] > part[:-1]).all(axis=0)
    if np.count_nonzero(~rises) != 1:
        raise InputError(
            f"Delays need one series, with a row for each time, but there are {width:,} columns: "
            f"{listed([*map(quoted, names)])}. Choose one, as with columns= for a file. "
            "Several signals that were recorded together are a cloud already: pass serial=True."
        )
    own, notices = int(rises.argmin()), []
    if width > 1:
        times = listed([quoted(names[k]) for k in np.flatnonzero(rises)])
        notices.append(f"Took {quoted(names[own])} as the signal, and {times} as the time.")
        if not table.row_names:
            table = replace(table, row_names=as_text(values[:, rises.argmax()]))
    period = table.period and table.period[own : own + 1]
    columns = table.columns[own : own + 1]
    return replace(table, data=values[:, [own]], columns=columns, period=period), tuple(notices)


def embedded(signal: Dataset, dimension: int | None, lag: int | None) -> Dataset:
    """The delays of a table of one column, with notices of their own."""
    values = signal.data[:, 0]
    if (is_infinite := np.isinf(values)).any():
        raise InputError(
            f"Value {is_infinite.argmax()} of the series is infinite. Write NaN for a gap."
        )
    known, chosen, by_shape = int(np.count_nonzero(~np.isnan(values))), "", False
    if not (dimension and lag):
        if known < _LEAST_VALUES:
            raise InputError(
                f"The series has {counted(known, 'value')}, too few to choose delays from. Give a "
                "longer one, or both dimension= and lag=."
            )
        which = "dimension was" if lag else "lag was" if dimension else "dimension and lag were"
        is_free = not (dimension or lag or any(signal.period or ()))
        dimension, lag, reason, is_periodic = window_for(values, dimension, lag)
        by_shape = is_free and is_periodic and dimension >= _LEAST_SHAPE
        chosen = f" The {which} chosen from {reason}."
    span = (dimension - 1) * lag + 1
    if (count := len(values) - span + 1) < 1:
        raise InputError(
            f"With dimension={dimension} and lag={lag} a row spans {span:,} values, but the series "
            f"has {len(values):,}. Lower either, or give a longer series."
        )
    rows = np.array(sliding_window_view(without_rounding(values), span)[:, ::lag])
    name = signal.columns[0] if signal.columns else "x"
    if by_shape := by_shape and not (np.ptp(rows, axis=1) == 0).any():
        chosen += " Rows are compared by correlation, so level and amplitude do not count."
    return Dataset(
        rows,
        "correlation" if by_shape else "euclidean",
        tuple(f"{name}(t + {k * lag})" if k else f"{name}(t)" for k in range(dimension)),
        f"Took the delays of {counted(len(values), 'value')} as {counted(count, 'point')}, with "
        f"dimension {dimension} and lag {lag}.{chosen}",
        _notices(values, rows, by_shape),
        signal.row_names[:count],
        row_levels={level: own[:count] for level, own in signal.row_levels.items()},
        kept={column: own[:count] for column, own in signal.kept.items()},
        period=signal.period * dimension if signal.period and any(signal.period) else None,
        serial=True,
    )


def _notices(values: np.ndarray, rows: np.ndarray, by_shape: bool) -> tuple[str, ...]:
    said, lacking = [], int(np.isnan(rows).any(axis=1).sum())
    if lacking == len(rows):
        raise InputError(
            "Every row of delays would hold a missing value. Fill the gaps in the series, or give "
            "a lower dimension=."
        )
    if lacking:
        said.append(f"The gaps in the series reach {lacking:,} of the {len(rows):,} points.")
    if not by_shape and (share := trend_share(values)) > _MUCH_TREND:
        said.append(
            f"A straight trend is {share:.0%} of the signal's variance, and would draw any cycle "
            "out into a coil. Subtract it first."
        )
    return tuple(said)
