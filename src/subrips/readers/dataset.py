"""What a reader returns, and the same form for data that is in memory."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Dataset:
    """The contents of a file, which `find` and `persistence` take as they are.

    Attributes:
        data: A float64 array with one point a row, or a full square matrix of distances, with inf
            for a pair that never joins. Points that the file keeps sparse stay a SciPy CSR matrix.
        metric: "precomputed" for a matrix, else "euclidean". `delays` may give "correlation".
        columns: The names of the coordinates. Empty for a matrix, and for a file with no names.
        description: One line that says how the file was read.
        notices: What was left out, and each guess with the option that overrides it.
        row_names: The file's own name for each point. Empty if it has none. Where several columns
            name the rows together, their values are joined by "/".
        row_levels: Those several columns, as text under their names. Empty if one is enough.
        kept: The columns that `keep` asked for, under the names that it gave, with an entry for
            each point. Each holds numbers, with NaN for a missing one, or text.
        period: For each coordinate the length after which it wraps round, or None for a plain one.
            None if no coordinate wraps.
        serial: Whether the rows follow each other in time.
    """

    data: Any
    metric: str
    columns: tuple[str, ...] = ()
    description: str = ""
    notices: tuple[str, ...] = ()
    row_names: tuple[str, ...] = ()
    row_levels: dict[str, tuple[str, ...]] = field(default_factory=dict, kw_only=True)
    kept: dict[str, np.ndarray] = field(default_factory=dict, kw_only=True)
    period: tuple[float | None, ...] | None = field(default=None, kw_only=True)
    serial: bool = field(default=False, kw_only=True)

    @property
    def identifiers(self) -> dict[str, tuple[str, ...]]:
        """The columns with which `--table` begins: `row_levels`, or `row_names` as "name"."""
        return self.row_levels or ({"name": self.row_names} if self.row_names else {})


class Contents(NamedTuple):
    kind: str  # of file, in words
    dataset: Dataset


def as_dataset(data: Any, keep: Iterable[str] = (), metric: Any = "euclidean") -> Dataset:
    """An array, a data frame, an AnnData or a `Dataset`, with the columns in `keep` set aside.

    Missing values become NaN and are not refused. The numbers keep their type, and those of an
    array are not copied. For a data frame, `metric` decides the warnings, and on a sphere it picks
    the latitude and the longitude.
    """
    from .memory import from_memory  # which builds on this module

    return from_memory(data, keep, metric)


def is_anndata(data: Any) -> bool:
    return all(hasattr(type(data), name) for name in ("obs", "obsm", "obs_names", "X"))


def unpack(data: Any, metric: Any) -> tuple[Any, Any, tuple[str, ...]]:
    """The values, the metric and the column names of whatever a caller passed as data."""
    if is_anndata(data):
        data = as_dataset(data)
    if not isinstance(data, Dataset):
        return data, metric, ()
    if data.metric == "precomputed" and metric not in ("euclidean", "precomputed"):
        raise InputError(
            f"The file holds a distance matrix, so the metric {metric!r} cannot apply. "
            "Leave it out, or read the rows as points with --format point-cloud."
        )
    return data.data, data.metric if metric == "euclidean" else metric, data.columns
