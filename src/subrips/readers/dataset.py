"""What a reader returns."""

from dataclasses import dataclass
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
        metric: "precomputed" for a matrix, else "euclidean".
        columns: The names of the coordinates. Empty for a matrix, and for a file with no names.
        description: One line that says how the file was read.
        notices: What was left out, and each guess with the option that overrides it.
        row_names: The file's own name for each point. Empty if it has none.
    """

    data: Any
    metric: str
    columns: tuple[str, ...] = ()
    description: str = ""
    notices: tuple[str, ...] = ()
    row_names: tuple[str, ...] = ()


class Contents(NamedTuple):
    kind: str  # of file, in words
    dataset: Dataset


def unpack(data: Any, metric: Any) -> tuple[Any, Any, tuple[str, ...]]:
    """The values, the metric and the column names of whatever a caller passed as data."""
    if not isinstance(data, Dataset):
        return data, metric, ()
    if data.metric == "precomputed" and metric not in ("euclidean", "precomputed"):
        raise InputError(
            f"The file holds a distance matrix, so the metric {metric!r} cannot apply. "
            "Leave it out, or read the rows as points with --format point-cloud."
        )
    return data.data, data.metric if metric == "euclidean" else metric, data.columns
