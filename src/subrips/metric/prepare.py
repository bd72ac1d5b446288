"""From whatever the caller passed to a `Space`, or to an error that says what to change."""

import re
import sys
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from ..errors import InputError, LimitError
from ..kernel.budget import UNCOUNTED_BYTES, Budget, OutOfMemory
from . import matrices
from . import space as spaces
from .cloud import SPECTRAL, Cloud
from .distances import CHEBYSHEV, CITYBLOCK, EUCLIDEAN, MATRIX
from .space import Space

Metric = str | Callable[[np.ndarray, np.ndarray], float]

MAX_POINTS = 5_000_000
MAX_MATRIX_POINTS = 40_000
MAX_MAGNITUDE = 1e280  # Leaves room to multiply a distance by (1+ε)².
EARTH_RADIUS_KM = 6371.0088  # The mean radius.

_NORMS = {
    **dict.fromkeys(["euclidean", "l2", "minkowski"], EUCLIDEAN),
    **dict.fromkeys(["cityblock", "manhattan", "l1"], CITYBLOCK),
    **dict.fromkeys(["chebyshev", "infinity"], CHEBYSHEV),
}


def prepare(data: Any, metric: Metric, budget: Budget, names: tuple[str, ...] = ()) -> Space:
    """Check the data, which is never modified, and order it for the kernels."""
    cloud = check(data, metric, budget, names)
    if cloud.kind == MATRIX:
        return _of_matrix(cloud.values, cloud.metric)
    _reserve_points(cloud.values, budget)
    if cloud.sphere:
        return spaces.of_places(cloud.values, cloud.sphere, cloud.metric)
    return spaces.of_points(cloud.values, cloud.kind, cloud.metric, cloud.names)


def check(data: Any, metric: Metric, budget: Budget, names: tuple[str, ...] = ()) -> Cloud:
    """The data as coordinates or as a matrix of its own. The caller's is never modified."""
    if not (isinstance(metric, str) or callable(metric)):
        raise InputError(f"metric must be a name or a function of two points, not {metric!r}.")
    name = metric.lower() if isinstance(metric, str) else "callable"
    if name in SPECTRAL:
        from .spectral import coordinates

        rows = data if _is_sparse(data) else _points(_array(data), name)
        return Cloud(coordinates(rows, name, budget), EUCLIDEAN, name)
    values = _array(data)
    if name == "precomputed":
        side = matrices.side_of(values.shape)
        _reserve_matrix(side, budget)
        matrix = matrices.square(values)
        matrices.tidy(matrix, values.dtype.kind == "f" and values.itemsize < 8)
        return Cloud(matrix, MATRIX, name)
    points = _points(values, name)
    names = names or tuple(str(column) for column in getattr(data, "columns", ()))
    if name in _NORMS:
        return Cloud(points, _NORMS[name], name, names)
    if name in ("geographic", "haversine") and _is_longitude_first(names):
        warnings.warn(f"Took {names[1]!r} as latitude and {names[0]!r} as longitude.", stacklevel=6)
        points = points[:, ::-1]
    if name == "geographic":
        return Cloud(np.radians(_places(points, name, 90)), EUCLIDEAN, name, (), EARTH_RADIUS_KM)
    if name == "haversine":
        return Cloud(_places(points, name, np.pi / 2), EUCLIDEAN, name, (), 1.0)
    _reserve_matrix(len(points), budget)
    matrix = _pairwise(points, name if isinstance(metric, str) else metric)
    matrices.tidy(matrix, False, f"the matrix of {name} distances")
    return Cloud(matrix, MATRIX, name)


def _is_sparse(data: Any) -> bool:
    sparse = sys.modules.get("scipy.sparse")
    return bool(sparse and sparse.issparse(data))


def _array(data: Any) -> np.ndarray:
    if _is_sparse(data):
        raise InputError(
            "A sparse matrix does not say whether a missing entry is zero or never joins. Pass "
            "data.toarray(), in a distance matrix with inf for the pairs that never join."
        )
    if isinstance(data, str | bytes) or hasattr(data, "__fspath__"):
        raise InputError(f"Expected numbers but got {data!r}. Open a file with subrips.read(path).")
    if np.ma.isMaskedArray(data) and np.ma.is_masked(data):
        raise InputError("The array has masked entries. Fill them in, or drop their rows.")
    try:
        values = np.asarray(data)
    except ValueError:
        raise InputError(
            "The rows differ in length. Give each the same number of values."
        ) from None
    if values.ndim == 0:
        raise InputError(f"Expected an array with one point a row, but got {type(data).__name__}.")
    if values.size == 0:
        raise InputError(f"The data is empty (shape {values.shape}). Give at least one point.")
    if values.dtype.kind in "biuf":
        return values
    for place, value in np.ndenumerate(values):
        if values.dtype.kind != "O" or not hasattr(value, "__float__") or np.iscomplexobj(value):
            columns = list(getattr(data, "columns", ()))
            column = f" (column {columns[place[-1]]!r})" if columns else ""
            raise InputError(
                f"Entry {list(place)}{column} is {str(value)!r}, which is not a real number. "
                "Pass numeric columns only, with no missing values."
            )
    try:
        return values.astype(np.float64)
    except OverflowError:
        raise InputError(f"A value is above {MAX_MAGNITUDE:g}. Rescale the data.") from None


def _points(values: np.ndarray, metric: str) -> np.ndarray:
    if values.ndim != 2:
        raise InputError(
            f"Points must be a table with one point a row, but the shape is {values.shape}. For "
            "points on a line pass data.reshape(-1, 1); for a condensed distance matrix, "
            "metric='precomputed'."
        )
    if len(values) > MAX_POINTS:
        raise LimitError(f"{len(values):,} points are over the limit of {MAX_POINTS:,}. Subsample.")
    if values.dtype.kind in "iu" and metric in _NORMS and np.abs(values / 1.0).max() > 2**53:
        values = (values - values.min(axis=0)).astype(np.uint64)  # Floats would round first.
    points = np.asarray(values, np.float64)
    bad = ~(np.abs(points) <= MAX_MAGNITUDE)
    if metric == "nan_euclidean":
        bad &= ~np.isnan(points)
    if bad.any():
        row, column = np.argwhere(bad)[0]
        value = points[row, column]
        what = "NaN" if np.isnan(value) else "infinite" if np.isinf(value) else f"{value:g}"
        raise InputError(
            f"Row {row}, column {column} is {what}. Coordinates must be finite and below "
            f"{MAX_MAGNITUDE:g}: mend that value or drop the row."
        )
    if matrices.looks_like_distances(points):
        warnings.warn(
            "The data is square and symmetric with a zero diagonal, like a distance matrix, but "
            "its rows are taken as points. If it is one, pass metric='precomputed'.",
            stacklevel=7,
        )
    return points


def _is_longitude_first(names: tuple[str, ...]) -> bool:
    patterns = r"longitude|(?<![a-z])(long?|lng)(?![a-z])", r"latitude|(?<![a-z])lat(?![a-z])"
    return len(names) == 2 and all(re.search(p, name.lower()) for p, name in zip(patterns, names))


def _places(points: np.ndarray, metric: str, right_angle: float) -> np.ndarray:
    if points.shape[1] != 2:
        raise InputError(
            f"metric={metric!r} needs two columns, latitude and longitude, but got "
            f"{points.shape[1]}. Choose them (for a file: --columns)."
        )
    bad = np.abs(points) > np.array([1, 4]) * right_angle * (1 + 1e-7)
    if bad.any():
        row, column = np.argwhere(bad)[0]
        cure = (
            "Give degrees, latitude first."
            if metric == "geographic"
            else "'haversine' takes radians, latitude first. For degrees use metric='geographic'."
        )
        angle = ("latitude", "longitude")[column]
        raise InputError(f"Row {row} has {angle} {points[row, column]:g}: out of range. {cure}")
    return points


def _reserve_points(points: np.ndarray, budget: Budget) -> None:
    """Ordering the points takes five copies at once, and two of them stay."""
    if points.nbytes <= UNCOUNTED_BYTES:
        return
    try:
        budget.memory.claim(5 * points.nbytes)
    except OutOfMemory:
        raise LimitError(
            f"Ordering these points needs {5 * points.nbytes / 1e6:,.1f} MB, more than max_memory "
            "allows. Raise max_memory, or use fewer points or columns."
        ) from None
    budget.memory.release(3 * points.nbytes)


def _reserve_matrix(side: int, budget: Budget) -> None:
    cure = "Subsample, or give coordinates with a Minkowski or the geographic metric."
    if side > MAX_MATRIX_POINTS:
        raise LimitError(
            f"A matrix of {side:,} points is over the limit of {MAX_MATRIX_POINTS:,}. {cure}"
        )
    try:
        budget.memory.claim(12 * side**2)  # With a condensed one beside it.
    except OutOfMemory:
        raise LimitError(
            f"A distance matrix of {side:,} points needs {12 * side**2 / 1e6:,.0f} MB, more than "
            f"max_memory allows. Raise max_memory. {cure}"
        ) from None
    budget.memory.release(4 * side**2)


def _of_matrix(matrix: np.ndarray, metric: str) -> Space:
    space = spaces.of_matrix(matrix, metric)
    if space.raw_span > MAX_MAGNITUDE:  # The largest float is a common stand-in for inf.
        raise InputError(
            f"The distance matrix has the entry {space.raw_span:g}, which is above "
            f"{MAX_MAGNITUDE:g}. Rescale it, or write inf for a pair that never joins."
        )
    return space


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


def _pairwise(points: np.ndarray, metric: Metric) -> np.ndarray:
    from scipy.spatial import distance

    if callable(metric):
        points = points.copy()
        points.flags.writeable = False
        return distance.cdist(points, points, metric)
    try:
        if metric == "nan_euclidean":
            from sklearn.metrics.pairwise import nan_euclidean_distances

            return nan_euclidean_distances(points)
        with np.errstate(all="ignore"):  # An undefined distance is reported as a NaN entry.
            return _by_blocks(points, metric)
    except ImportError:
        raise InputError(f"metric={metric!r} needs scikit-learn. Install it.") from None
    except (ValueError, np.linalg.LinAlgError) as error:
        raise InputError(
            f"Cannot use metric={metric!r} ({error}). Use 'precomputed', 'geographic', "
            "'haversine', a function, or a SciPy or scikit-learn name such as 'euclidean', "
            "'cityblock' or 'cosine'."
        ) from None
