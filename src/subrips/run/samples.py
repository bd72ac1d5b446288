"""From what the caller of `find_each` passed to one piece of work for each sample."""

from collections.abc import Hashable, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import issparse

from ..checks import is_number
from ..errors import InputError
from ..readers.dataset import Dataset, as_dataset, is_anndata
from ..readers.frames import as_name, column_of, is_frame
from ..readers.kept import as_kept
from ..wording import counted, quoted


class Piece(NamedTuple):
    """One sample, before the search."""

    key: Hashable
    data: Any
    weights: Any = None
    rows: np.ndarray | None = None  # Its place in the input, if that is known beforehand.
    failure: str = ""  # Why it cannot be searched.
    is_shared: bool = False  # Whether `data` is the whole input, from which `rows` are to be cut.
    is_matrix: bool = False
    offset: int = 0  # Where a shared `data` begins, if the input is several tables end to end.

    @property
    def size(self) -> int:
        """Its number of rows, as far as that shows without a check of the data."""
        if self.rows is not None:
            return len(self.rows)
        values = self.data.data if isinstance(self.data, Dataset) else self.data
        with suppress(TypeError, IndexError):
            if not isinstance(values, str | bytes):
                return int(values.shape[0]) if hasattr(values, "shape") else len(values)
        return 0

    def alone(self) -> "Piece":
        """With its own rows only. They are copied late, so that the input is not held twice."""
        if not self.is_shared:
            return self
        assert self.rows is not None
        whole, rows = self.data, self.rows - self.offset
        values = whole.data[rows][:, rows] if self.is_matrix else whole.data[rows]
        data = Dataset(
            values, whole.metric, whole.columns, period=whole.period, serial=whole.serial
        )
        weights = None if self.weights is None else self.weights[rows]
        return Piece(self.key, data, weights, self.rows)


class Plan(NamedTuple):
    """The pieces of a study."""

    pieces: list[Piece]
    by: str = "sample"
    n_rows: int | None = None  # None if the pieces have no `rows`, and lie end to end.
    keyless: int = 0


def plan_of(data: Any, by: Any, weights: Any, metric: Any) -> Plan:
    metric = metric.lower() if isinstance(metric, str) else metric
    metric = "euclidean" if metric == "auto" else metric
    if by is None:
        return Plan(_listed(data, weights, metric))
    if isinstance(data, Mapping):
        raise InputError("A dict holds its samples already. Leave by= out, or pass one data frame.")
    return _divided(data, by, weights, metric)


def _listed(data: Any, weights: Any, metric: Any) -> list[Piece]:
    is_table = isinstance(data, Dataset) or is_frame(data) or is_anndata(data)
    is_table = is_table or getattr(data, "ndim", 3) == 2
    if not is_table and (not isinstance(data, Iterable) or isinstance(data, str | bytes)):
        raise InputError(
            f"find_each takes a table with by=, or a dict or a list of clouds, not "
            f"{type(data).__name__}. Open files with subrips.read."
        )
    if hasattr(type(data), "ngroups"):
        raise InputError("Pass the data frame itself with by=, in place of its groupby.")
    clouds = {} if is_table else dict(data if isinstance(data, Mapping) else enumerate(data))
    if is_table or (clouds and metric != "precomputed" and all(map(_is_row, clouds.values()))):
        raise InputError(
            "This is one table. Say which sample each row is in, with by='COLUMN' or an array of "
            "keys. For a single sample, call subrips.find."
        )
    if not clouds:
        raise InputError("There is no sample. If they come from a folder, check its path.")
    if isinstance(weights, str):
        return [_weighted(key, cloud, weights, metric) for key, cloud in clouds.items()]
    own = dict.fromkeys(clouds) if weights is None else _for_each(weights, clouds)
    return [Piece(key, cloud, own[key]) for key, cloud in clouds.items()]


def _is_row(cloud: Any) -> bool:
    is_list = isinstance(cloud, list | tuple) and bool(cloud)
    return is_number(cloud) or (is_list and all(map(is_number, cloud)))


def _weighted(key: Hashable, cloud: Any, column: str, metric: Any) -> Piece:
    try:
        dataset = as_dataset(cloud, [column], metric)
    except InputError as error:
        return Piece(key, cloud, failure=str(error))
    return Piece(key, dataset, dataset.kept[column])


def _for_each(weights: Any, clouds: dict[Hashable, Any]) -> Mapping[Hashable, Any]:
    if isinstance(weights, Mapping):
        if weights.keys() >= clouds.keys():
            return weights
    elif isinstance(weights, list | tuple | np.ndarray) and np.iterable(weights):
        is_nested = not any(map(is_number, weights))
        if is_nested and len(weights) == len(clouds):
            return dict(zip(clouds, weights))
    raise InputError(
        f"weights must be the name of a column, or an array for each of the "
        f"{counted(len(clouds), 'sample')}, in a list or in a dict with the same keys."
    )


def _divided(data: Any, by: Any, weights: Any, metric: Any) -> Plan:
    if is_frame(data) and _are_names(by, data):
        raise InputError(
            f"by must be the name of one column, or a key for each row; got {by!r}. Join those "
            "columns into one first."
        )
    name = by if isinstance(by, str) else getattr(by, "name", None)
    by, weights = as_name(by, data), as_name(weights, data)
    dataset = as_dataset(data, [own for own in (by, weights) if isinstance(own, str)], metric)
    is_matrix = "precomputed" in (metric, dataset.metric)
    dataset = replace(dataset, data=_with_rows(dataset.data, is_matrix))
    count = dataset.data.shape[0]
    if weights is not None:
        weights = _column(weights, "weights", dataset)
    pieces = [
        Piece(key, dataset, weights, rows, is_shared=True, is_matrix=is_matrix)
        for key, rows in groups(_column(by, "by", dataset)).items()
    ]
    if not pieces:
        raise InputError("No row has a key, so there is no sample. Give by= another column.")
    keyless = count - sum(piece.size for piece in pieces)
    return Plan(pieces, name if isinstance(name, str) and name else "sample", count, keyless)


def _are_names(by: Any, frame: Any) -> bool:
    is_short = isinstance(by, list | tuple) and 0 < len(by) < len(frame)
    return is_short and all(isinstance(own, str) and own in frame.columns for own in by)


def _with_rows(values: Any, is_matrix: bool) -> Any:
    if issparse(values):
        values = values.tocsr()
    elif is_matrix and values.ndim == 1:
        from scipy.spatial.distance import is_valid_y, squareform

        values = squareform(values, checks=False) if is_valid_y(values) else values
    if not values.ndim or (is_matrix and values.shape != (values.shape[0],) * 2):
        raise InputError(
            f"The data has the shape {values.shape}. Give one point a row, or with "
            "metric='precomputed' a square or condensed matrix."
        )
    return values


def _column(given: Any, option: str, dataset: Dataset) -> np.ndarray:
    count = dataset.data.shape[0]
    if isinstance(given, str):
        values = dataset.kept[given]
    elif hasattr(given, "isna") or hasattr(given, "is_null"):
        values = column_of(given)
    elif isinstance(given, list | tuple):  # NumPy would spell a NaN among text as "nan".
        items = (None if isinstance(own, float) and own != own else own for own in given)
        values = np.fromiter(items, object, len(given))
    else:
        values = np.asarray(given)
    if values.shape != (count,):
        what = quoted(given) if isinstance(given, str) else "it"
        raise InputError(
            f"{option} must be the name of one column, or have one value for each of the "
            f"{counted(count, 'row')}, but {what} has the shape {values.shape}."
        )
    return as_kept(values)


def groups(keys: np.ndarray) -> dict[Hashable, np.ndarray]:
    """The rows of each key, in the order of their first rows. NaN and "" are no keys."""
    rows = np.flatnonzero(keys != "" if keys.dtype.kind == "U" else keys == keys)
    names, first, place = np.unique(keys[rows], return_index=True, return_inverse=True)
    if names.dtype.kind == "f" and ((abs(names) < 2**53) & (names == names.round())).all():
        names = names.astype(np.int64)
    own = np.split(rows[np.argsort(place, kind="stable")], np.cumsum(np.bincount(place))[:-1])
    return {names[k].item(): own[k] for k in np.argsort(first)}
