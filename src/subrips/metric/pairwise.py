"""Matrices of distances, for the metrics that the kernels do not know."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

import numpy as np

from ..errors import InputError
from .cloud import Measure

# scikit-learn takes every entry that is not zero as true for these. SciPy does not for all.
_BOOLEAN = (
    "dice",
    "jaccard",
    "rogerstanimoto",
    "russellrao",
    "sokalmichener",
    "sokalsneath",
    "yule",
)
# These are 0/0 between two rows of zeros, which are the same point.
_UNDEFINED_AT_ZERO = ("braycurtis", "dice", "sokalsneath")


def by_function(
    points: np.ndarray, metric: Callable[[np.ndarray, np.ndarray], float]
) -> np.ndarray:
    from scipy.spatial.distance import cdist

    points = points.copy()
    points.flags.writeable = False
    return cdist(points, points, metric)


def by_name(points: np.ndarray, metric: str) -> np.ndarray:
    """The values of scikit-learn, or of SciPy for the names that only it has."""
    from scipy.spatial.distance import pdist, squareform

    n, width = points.shape
    if n * n * width >= 1e7 or metric == "nan_euclidean":
        return among(measure_of(points, metric), np.arange(n), width)
    _check_rows(points, metric)
    with _explained(metric):
        matrix = squareform(pdist(points != 0 if metric in _BOOLEAN else points, metric))
    _settle_zeros(matrix, points, points, metric)
    np.fill_diagonal(matrix, 0.0)
    return matrix


def measure_of(points: np.ndarray, metric: str | Callable[..., float]) -> Measure:
    """The same distances on demand."""
    from scipy.spatial.distance import cdist

    if callable(metric):
        return lambda rows, others: cdist(points[rows], points[others], metric)
    _check_rows(points, metric)
    with _explained(metric):
        apart = partial(cdist, metric=metric, **_fitted(points, metric))
        if metric == "nan_euclidean":
            from sklearn.metrics.pairwise import nan_euclidean_distances as apart  # type: ignore

    def measure(rows: np.ndarray, others: np.ndarray) -> np.ndarray:
        one, other = points[rows], points[others]
        with _explained(metric):
            matrix = apart(one != 0, other != 0) if metric in _BOOLEAN else apart(one, other)
        _settle_zeros(matrix, one, other, metric)
        matrix[rows[:, None] == others] = 0.0
        return matrix

    return measure


def among(measure: Measure, rows: np.ndarray, width: int) -> np.ndarray:
    """The matrix of some rows that are so wide, in calls short enough for Ctrl-C to get through."""
    n = len(rows)
    matrix, stride = np.empty((n, n)), max(1, 10**8 // (n * max(width, 50)))
    for low in range(0, n, stride):
        block = measure(rows[low : low + stride], rows[low:])
        matrix[low:, low : low + stride], matrix[low : low + stride, low:] = block.T, block
    return matrix


def _check_rows(points: np.ndarray, metric: str) -> None:
    if metric == "correlation" and (flat := np.ptp(points, axis=1) == 0).any():
        raise InputError(
            f"Row {flat.argmax()} is constant, so it has no correlation with any other. "
            "Drop such rows, or use another metric."
        )


@contextmanager
def _explained(metric: str) -> Iterator[None]:
    try:
        with np.errstate(all="ignore"):  # An undefined distance is reported as a NaN entry.
            yield
    except ImportError:
        raise InputError(f"metric={metric!r} needs scikit-learn. Install it.") from None
    except (ValueError, np.linalg.LinAlgError) as error:
        raise InputError(
            f"Cannot use metric={metric!r} ({error}). Use 'precomputed', 'geographic', "
            "'haversine', 'diffusion', 'resistance', a function, or a SciPy or scikit-learn name "
            "such as 'euclidean', 'cityblock' or 'cosine'."
        ) from None


def _fitted(points: np.ndarray, metric: str) -> dict[str, np.ndarray]:
    """What `pdist` would estimate from all the points."""
    if metric in ("seuclidean", "se", "s"):
        return {"V": points.var(axis=0, ddof=1)}
    if metric not in ("mahalanobis", "mahal", "mah"):
        return {}
    if len(points) <= points.shape[1]:
        raise ValueError("it needs more points than columns")
    return {"VI": np.linalg.inv(np.atleast_2d(np.cov(points.T))).T.copy()}


def _settle_zeros(matrix: np.ndarray, one: np.ndarray, other: np.ndarray, metric: str) -> None:
    rows, columns = ~one.any(axis=1), ~other.any(axis=1)
    if metric == "cosine":  # A row of zeros is at right angles to every other row.
        matrix[rows] = matrix[:, columns] = 1.0
    elif metric in _UNDEFINED_AT_ZERO:
        matrix[np.ix_(rows, columns)] = 0.0
