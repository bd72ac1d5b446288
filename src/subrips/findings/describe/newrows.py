"""Checking that new rows are like the fitted ones."""

from typing import Any

import numpy as np
from scipy.sparse import csr_array, issparse

from ...errors import InputError
from ...metric.matrices import stored_pairs
from ...metric.neighbours import Table
from ...readers.dataset import unpack
from ...wording import counted, listed, quoted
from .model import Model


def checked_rows(model: Model, data: Any) -> tuple[Table, np.ndarray]:
    """The rows as float64 with the fitted columns in order, and which have no missing value.

    Raises:
        InputError: They are no table of numbers, or have other columns.
    """
    values, _, names = unpack(data, "euclidean")
    names = names or tuple(map(str, getattr(values, "columns", ())))
    columns = _columns(model.names, names)
    if columns is not None and hasattr(values, "columns"):  # The others may hold text.
        values, columns = values[[list(values.columns)[k] for k in columns]], None
    rows = _numbers(values)
    rows = rows if columns is None else rows[:, columns]
    _check_shape(model, rows.shape)
    metric, entries = model.comparison.metric, rows.data if issparse(rows) else rows
    if metric == "precomputed" and (entries < 0).any():
        raise InputError("A distance is negative. Give distances, not similarities.")
    if metric in ("precomputed", "nan_euclidean"):
        is_bad = np.isnan(entries) if metric == "precomputed" else np.isinf(entries)
    else:
        is_bad = ~np.isfinite(entries)
    if issparse(rows):
        return rows, np.diff(np.append(0, is_bad.cumsum())[rows.indptr]) == 0
    if model.comparison.places:
        _check_latitudes(rows[:, model.comparison.places[0]], metric)
    return rows, ~is_bad.any(axis=1)


def _columns(fitted: tuple[str, ...], given: tuple[str, ...]) -> list[int] | None:
    """Where the fitted columns are among the given ones, or None to take those as they come."""
    if given == fitted or _are_numbers(fitted) or _are_numbers(given):
        return None
    place = {name: k for k, name in enumerate(given)}
    if absent := [quoted(name) for name in fitted if name not in place]:
        raise InputError(
            f"The new rows lack the fitted column{'s' * (len(absent) > 1)} {listed(absent)}. Give "
            "the same columns, or an array that has them in the fitted order."
        )
    wanted = set(fitted)
    if sum(name in wanted for name in given) > len(wanted):
        raise InputError(
            "Several columns have the same name, so they cannot be matched with the fitted ones. "
            "Give an array that has them in the fitted order."
        )
    return [place[name] for name in fitted]


def _are_numbers(names: tuple[str, ...]) -> bool:
    """Whether there are none, or only those that a data frame makes up."""
    return all(name == str(k) for k, name in enumerate(names))


def _numbers(values: Any) -> Table:
    if isinstance(values, str | bytes) or hasattr(values, "__fspath__"):
        raise InputError(f"Expected rows but got {values!r}. Open a file with subrips.read(path).")
    try:
        if np.iscomplexobj(values):
            raise ValueError("they are complex")
        if issparse(values) and values.ndim == 2:
            first, second, entries = stored_pairs(values)
            return csr_array((entries.astype(np.float64), (first, second)), values.shape)
        if hasattr(values, "iloc"):
            return values.to_numpy(np.float64, na_value=np.nan)
        if np.ma.isMaskedArray(values):
            return np.ma.filled(values.astype(np.float64), np.nan)
        return np.asarray(values, np.float64)
    except (ValueError, TypeError, OverflowError) as error:
        raise InputError(
            f"The new rows are not a table of real numbers ({error}). Give numeric columns only, "
            "with NaN for a missing value."
        ) from None


def _check_shape(model: Model, shape: tuple[int, ...]) -> None:
    width = model.comparison.width
    if shape[1:] == (width,):
        return
    if model.comparison.metric == "precomputed":
        raise InputError(
            f"With metric='precomputed', give each new row's distances to the {width:,} fitted "
            f"rows, as a matrix with {counted(width, 'column')}. Its shape is {shape}."
        )
    cure = "Give the same columns, in the same order."
    if len(shape) == 1:
        cure = "Pass values.reshape(-1, 1)." if width == 1 else "For one row, pass [row]."
    raise InputError(
        f"The fitted rows have {counted(width, 'column')}, but the new ones have the shape "
        f"{shape}. {cure}"
    )


def _check_latitudes(latitudes: np.ndarray, metric: str) -> None:
    pole, unit = (90, "degrees") if metric == "geographic" else (np.pi / 2, "radians")
    if (is_bad := np.isfinite(latitudes) & (np.abs(latitudes) > pole * (1 + 1e-7))).any():
        raise InputError(
            f"Row {is_bad.argmax()} has latitude {latitudes[is_bad.argmax()]:g}: out of range. "
            f"Give {unit}, with the columns in the fitted order."
        )
