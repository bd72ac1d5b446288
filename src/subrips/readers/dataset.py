"""What a reader returns."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Dataset:
    """The contents of a file, ready for `persistence(dataset.data, metric=dataset.metric)`.

    Attributes
    ----------
    data
        One point a row, or a full square matrix of distances.
    metric
        "precomputed" for a matrix, else "euclidean".
    columns
        The names of the coordinates. Empty for a matrix, and for a file that has no names.
    description
        One line that says how the file was read.
    notices
        What was left out, and each guess with the option that overrides it.
    """

    data: Floats
    metric: str
    columns: tuple[str, ...] = ()
    description: str = ""
    notices: tuple[str, ...] = ()
