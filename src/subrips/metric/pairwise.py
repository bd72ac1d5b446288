"""The whole matrix of distances, for the metrics that the kernels do not know."""

from collections.abc import Callable

import numpy as np

from ..errors import InputError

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
    if metric == "correlation" and (flat := np.ptp(points, axis=1) == 0).any():
        raise InputError(
            f"Row {flat.argmax()} is constant, so it has no correlation with any other. "
            "Drop such rows, or use another metric."
        )
    try:
        if metric == "nan_euclidean":
            from sklearn.metrics.pairwise import nan_euclidean_distances

            return nan_euclidean_distances(points)
        with np.errstate(all="ignore"):  # An undefined distance is reported as a NaN entry.
            matrix = _by_blocks(points != 0 if metric in _BOOLEAN else points, metric)
    except ImportError:
        raise InputError(f"metric={metric!r} needs scikit-learn. Install it.") from None
    except (ValueError, np.linalg.LinAlgError) as error:
        raise InputError(
            f"Cannot use metric={metric!r} ({error}). Use 'precomputed', 'geographic', "
            "'haversine', 'diffusion', 'resistance', a function, or a SciPy or scikit-learn name "
            "such as 'euclidean', 'cityblock' or 'cosine'."
        ) from None
    zero = np.flatnonzero(~points.any(axis=1))
    if metric == "cosine":  # A row of zeros is at right angles to every other row.
        matrix[zero] = matrix[:, zero] = 1.0
        matrix[zero, zero] = 0.0
    elif metric in _UNDEFINED_AT_ZERO:
        matrix[np.ix_(zero, zero)] = 0.0
    return matrix


def _by_blocks(points: np.ndarray, metric: str) -> np.ndarray:
    """What SciPy's `pdist` gives, in calls short enough for Ctrl-C to get through."""
    from scipy.spatial.distance import cdist, pdist, squareform

    (n, width), fitted = points.shape, {}
    if n * n * width < 1e7:
        return squareform(pdist(points, metric))
    if metric in ("seuclidean", "se", "s"):
        fitted["V"] = points.var(axis=0, ddof=1)
    elif metric in ("mahalanobis", "mahal", "mah"):
        if n <= width:
            raise ValueError("it needs more points than columns")
        fitted["VI"] = np.linalg.inv(np.atleast_2d(np.cov(points.T))).T.copy()
    matrix, rows = np.empty((n, n)), max(1, 10**8 // (n * width))
    for low in range(0, n, rows):
        block = cdist(points[low : low + rows], points[low:], metric, **fitted)
        matrix[low:, low : low + rows], matrix[low : low + rows, low:] = block.T, block
    np.fill_diagonal(matrix, 0.0)
    return matrix
