"""Data frames of pandas and polars, known by their methods so that neither is imported."""

import numbers
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from ..errors import InputError
from ..metric.prepare import places_among, warn_of_columns, without_columns
from ..wording import listed, quoted
from .columns import Wanted
from .dataset import Dataset
from .identifiers import Levels, as_text, joined, levels_of, with_levels
from .kept import as_kept, kept_columns

_SPHERES = ("geographic", "haversine")


def is_frame(data: Any) -> bool:
    kind = type(data)
    return hasattr(kind, "columns") and (hasattr(kind, "iloc") or hasattr(kind, "get_columns"))


def as_name(values: Any, data: Any) -> Any:
    """The name of a frame's own column that is passed as a series, so that it is no coordinate."""
    name = getattr(values, "name", None)
    if not (is_frame(data) and isinstance(name, str) and name in data.columns):
        return values
    return name if type(values) is type(data[name]) and data[name].equals(values) else values


def of_frame(frame: Any, keep: Wanted, metric: Any) -> Dataset:
    """All columns but the kept ones are coordinates. A level of the index may be kept too."""
    names, series, index = list(map(str, frame.columns)), _series(frame), _index(frame)
    known = names + [name if name not in names else "" for name, _ in index]
    places = kept_columns(tuple(map(str, keep)), known, 0)
    every = series + [level for _, level in index]
    kept = {name: as_kept(column_of(every[place])) for name, place in places.items()}
    chosen = [place for place in range(len(names)) if place not in places.values()]
    if not chosen or not len(frame):
        raise InputError("the data frame has no rows, or no column is left as a coordinate.")
    name = metric.lower() if isinstance(metric, str) else "callable"
    if name in _SPHERES and (on_sphere := places_among(tuple(names[place] for place in chosen))):
        chosen = [chosen[position] for position in on_sphere]
    used = tuple(names[place] for place in chosen)
    values = _stacked(frame, used, [series[place] for place in chosen])
    whole = values[np.isfinite(values).all(axis=1)].astype(np.float64, copy=False)
    if len(whole) and name not in ("precomputed", *_SPHERES):
        warn_of_columns(frame, whole, used, name)
    levels = _levels(index)
    dataset = Dataset(values, "euclidean", used, row_names=joined(levels), kept=kept)
    return with_levels(dataset, levels)


def column_of(series: Any) -> np.ndarray:
    """Numbers with NaN for a missing one, times as such, or else objects with None."""
    if hasattr(series, "isna"):
        values, missing = np.asarray(series), np.asarray(series.isna())
    else:
        values, missing = series.to_numpy(), series.is_null().to_numpy()
    if values.dtype.kind in "mM" and getattr(series.dtype, "time_zone", None):
        values = np.array(series.to_list(), object)  # polars has dropped the zone
    return np.where(missing, np.array(None), values) if values.dtype.kind == "O" else values


def _series(frame: Any) -> list[Any]:
    if hasattr(frame, "iloc"):
        return [series for _, series in frame.items()]
    return list(frame.get_columns())


def _index(frame: Any) -> list[tuple[str, Any]]:
    """The levels of a pandas index, unless it only counts the rows from 0."""
    if not hasattr(frame, "iloc"):
        return []
    index = frame.index
    if index.name is None and index.dtype.kind in "iu" and (index == range(len(index))).all():
        return []
    names = ["" if name is None else str(name) for name in index.names]
    return [(name, index.get_level_values(level)) for level, name in enumerate(names)]


def _levels(index: list[tuple[str, Any]]) -> Levels:
    return levels_of([name for name, _ in index], [as_text(column_of(each)) for _, each in index])


def _stacked(frame: Any, names: Sequence[str], series: list[Any]) -> np.ndarray:
    columns = [_numbers(column_of(each)) for each in series]
    if others := [name for name, column in zip(names, columns) if column is None]:
        raise InputError(
            f"the data frame has something other than one real number a row in "
            f"{listed(list(map(quoted, others)))}. Pass {without_columns(frame, others)}."
        )
    return np.column_stack([column for column in columns if column is not None])


def _numbers(values: np.ndarray) -> np.ndarray | None:
    if values.dtype.kind == "O":
        kinds = set(map(type, values.ravel().tolist()))
        if all(issubclass(kind, numbers.Real | np.bool_ | Decimal | None) for kind in kinds):
            values = np.where(np.equal(values, np.array(None)), np.nan, values).astype(np.float64)
    return values if values.dtype.kind in "biuf" and values.ndim == 1 else None
