"""The caller's data once it has been checked, in the caller's order."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

# The metrics that depend on all the points, through the graph of nearest neighbours.
SPECTRAL = ("diffusion", "resistance")
# Those that depend on them through the scale of the columns, by all of SciPy's names.
RESCALING = ("seuclidean", "se", "s", "mahalanobis", "mahal", "mah")

# From two lists of rows to the matrix of distances between them.
Measure = Callable[[np.ndarray, np.ndarray], np.ndarray]


class Cloud(NamedTuple):
    """Finite float64 points, perhaps the caller's own array, or a tidy matrix of our own."""

    values: np.ndarray
    kind: int  # A norm, or MATRIX.
    metric: str
    names: tuple[str, ...] = ()  # Of the columns.
    sphere: float = 0.0  # If not zero, `values` are latitudes and longitudes on this radius.
    measure: Measure | None = None  # With MATRIX: `values` are points, too many for their matrix.
    period: tuple[float, ...] = ()  # If any column wraps round, each one's period, or 0.
