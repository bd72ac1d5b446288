"""From whatever the caller passed to a `Space`, or to an error that says what to change."""

import sys
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from ..errors import InputError, LimitError
from ..kernel.budget import UNCOUNTED_BYTES, Budget, OutOfMemory
from ..wording import listed
from . import matrices, pairwise, suspects
from . import space as spaces
from .cloud import SPECTRAL, Cloud
from .distances import CHEBYSHEV, CITYBLOCK, EUCLIDEAN, MATRIX
from .space import Space
from .units import MAX_MAGNITUDE

Metric = str | Callable[[np.ndarray, np.ndarray], float]

MAX_POINTS = 5_000_000
MAX_MATRIX_POINTS = 40_000
EARTH_RADIUS_KM = 6371.0088  # The mean radius.

NORMS = {
    **dict.fromkeys(["euclidean", "l2", "minkowski"], EUCLIDEAN),
    **dict.fromkeys(["cityblock", "manhattan", "l1"], CITYBLOCK),
    **dict.fromkeys(["chebyshev", "infinity"], CHEBYSHEV),
}
_SPHERES = ("geographic", "haversine")


def prepare(data: Any, metric: Metric, budget: Budget, names: tuple[str, ...] = ()) -> Space:
    """Check the data, which is never modified, and order it for the kernels."""
    cloud = check(data, metric, budget, names)
    if cloud.kind == MATRIX:
        return spaces.of_matrix(cloud.values, cloud.metric)
    _reserve_points(cloud.values, budget)
    return spaces.of_points(cloud)


def check(
    data: Any, metric: Metric, budget: Budget, names: tuple[str, ...] = (), most: float = np.inf
) -> Cloud:
    """The data as coordinates or as a matrix of its own. The caller's is never modified.

    No matrix is computed for more than `most` points: their distances are left to be measured.
    """
    if not (isinstance(metric, str) or callable(metric)):
        raise InputError(f"metric must be a name or a function of two points, not {metric!r}.")
    name = metric.lower() if isinstance(metric, str) else "callable"
    if name == "precomputed":
        values = _sparse(data) if _is_sparse(data) else real_array(data)
        _reserve_matrix(matrices.side_of(values.shape), budget)
        matrix = matrices.square(values)
        matrices.tidy(matrix, values.dtype.kind == "f" and values.dtype.itemsize < 8)
        return Cloud(matrix, MATRIX, name)
    is_frame = not names and hasattr(data, "columns")  # `read` has judged the columns of a file.
    names = names or tuple(str(column) for column in getattr(data, "columns", ()))
    if name in _SPHERES:
        return _on_sphere(data, name, names, budget)
    if name in SPECTRAL and _is_sparse(data):
        points = _sparse_points(data)
    else:
        values = _dense(data, budget)
        points = _points(values, name)
        if is_frame and len(names) == points.shape[1]:
            warn_of_columns(data, points, names, name)
    if name in SPECTRAL:
        from .spectral import coordinates

        return Cloud(coordinates(points, name, budget), EUCLIDEAN, name)
    if name in NORMS:
        return Cloud(points, NORMS[name], name, names)
    if name == "seuclidean":
        axes = names or [f"column {k + 1}" for k in range(points.shape[1])]
        scaled = tuple(f"{axis}, standardized" for axis in axes)
        return Cloud(_standardized(points), EUCLIDEAN, name, scaled)
    given = values if callable(metric) and values.dtype == bool else points
    if len(points) > most:
        measure = pairwise.measure_of(given, metric if callable(metric) else name)
        drawn = np.nan_to_num(points) if name == "nan_euclidean" else points
        return Cloud(drawn, MATRIX, name, names, measure=measure)
    _reserve_matrix(len(points), budget)
    if isinstance(metric, str):
        matrix = pairwise.by_name(points, name)
    else:
        matrix = pairwise.by_function(given, metric)
    matrices.tidy(matrix, False, f"the matrix of {name} distances")
    return Cloud(matrix, MATRIX, name)


def _is_sparse(data: Any) -> bool:
    sparse = sys.modules.get("scipy.sparse")
    return bool(sparse and sparse.issparse(data))


def _sparse(data: Any) -> Any:
    if data.ndim != 2 or 0 in data.shape or data.dtype.kind not in "biuf":
        raise InputError(
            f"The sparse data has the shape {data.shape} and the type {data.dtype.name}. "
            "Give real numbers, with one point a row."
        )
    return data


def _sparse_points(data: Any) -> Any:
    rows = _sparse(data).tocsr()
    _check_count(rows.shape[0])
    if rows.nnz and not _is_in_range(rows.data):
        k = int(np.argmin(np.abs(rows.data.astype(np.float64)) <= MAX_MAGNITUDE))
        row = int(np.searchsorted(rows.indptr, k, "right")) - 1
        raise _bad_coordinate(row, rows.indices[k], rows.data[k])
    return rows


def _dense(data: Any, budget: Budget) -> np.ndarray:
    """In a sparse table of points, a missing entry is zero."""
    if not _is_sparse(data):
        return real_array(data)
    height, width = _sparse(data).shape
    try:
        budget.memory.claim(8 * height * width)
    except OutOfMemory:
        raise LimitError(
            f"This metric needs the sparse table of {height:,} by {width:,} in full, which takes "
            f"{8e-6 * height * width:,.0f} MB, more than max_memory allows. Use "
            "metric='diffusion', which keeps it sparse, or take its first principal components."
        ) from None
    return (
        data.astype(np.float64).toarray().astype(bool if data.dtype == bool else float, copy=False)
    )


def real_array(data: Any) -> np.ndarray:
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
    _check_count(len(values))
    is_whole = values.dtype.kind in "iu"
    if is_whole and metric in NORMS and max(-int(values.min()), int(values.max())) > 2**53:
        values = (values - values.min(axis=0)).astype(np.uint64)  # Floats would round first.
    points = np.asarray(values, np.float64)
    if not _is_in_range(points):
        bad = ~((points >= -MAX_MAGNITUDE) & (points <= MAX_MAGNITUDE))
        if metric == "nan_euclidean":
            bad &= ~np.isnan(points)
        if bad.any():
            row, column = divmod(int(bad.argmax()), points.shape[1])
            raise _bad_coordinate(row, column, points[row, column])
    if matrices.looks_like_distances(points):
        _warn(
            "The data is square and symmetric with a zero diagonal, like a distance matrix, but "
            "its rows are taken as points. If it is one, pass metric='precomputed'."
        )
    return points


def _check_count(points: int) -> None:
    if points > MAX_POINTS:
        raise LimitError(f"{points:,} points are over the limit of {MAX_POINTS:,}. Subsample.")


def _is_in_range(values: np.ndarray) -> bool:
    """With no temporary array. A NaN carries through `min` and `max`, and fails."""
    return float(values.min()) >= -MAX_MAGNITUDE and float(values.max()) <= MAX_MAGNITUDE


def _bad_coordinate(row: int, column: int, value: float) -> InputError:
    what = "NaN" if np.isnan(value) else "infinite" if np.isinf(value) else f"{value:g}"
    return InputError(
        f"Row {row}, column {column} is {what}. Coordinates must be finite and below "
        f"{MAX_MAGNITUDE:g}: mend that value or drop the row."
        + ' With missing="skip", find leaves such rows out.'
        * bool(np.isnan(value))
    )


def _warn(message: str) -> None:
    """Warn at the first line outside this package, by whichever way the call came."""
    frame, level, package = sys._getframe(), 1, __name__.partition(".")[0]
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == package:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def warn_of_columns(frame: Any, points: np.ndarray, names: tuple[str, ...], metric: str) -> None:
    """A caller's data frame is used whole, so what a reader would leave out is only named."""
    labels = suspects.label_columns(points, names)
    if labels:
        shown = listed([repr(names[column]) for column in labels])
        cure = without_columns(frame, [names[column] for column in labels])
        _warn(
            f"The numbers in {shown} look like identifiers, labels or dates, but are used as "
            f"coordinates. To leave them out, pass {cure}."
        )
    if metric in NORMS or metric in SPECTRAL:
        dominant, ratio = suspects.dominant_columns(points)
        if set(dominant) - set(labels):
            _warn(
                f"The spread of {listed([repr(names[column]) for column in dominant])} is "
                f"{suspects.times(ratio)} that of the other columns, and decides nearly every "
                "distance. If the units differ, rescale the columns or pass metric='seuclidean'."
            )


def without_columns(frame: Any, names: list[str]) -> str:
    """The call that drops columns from this kind of frame. Only pandas takes `columns=`."""
    labels = [label for label in frame.columns if str(label) in names]
    return f"frame.drop({'columns=' * hasattr(frame, 'iloc')}{labels})"


def _standardized(points: np.ndarray) -> np.ndarray:
    """Each column over its standard deviation. A constant one adds nothing to a distance."""
    scaled = points - points[0]
    extent = np.maximum(scaled.max(axis=0), -scaled.min(axis=0))
    scaled /= np.where(extent > 0, extent, 1.0)  # So that no square overflows.
    scaled -= scaled.mean(axis=0)
    variance = np.einsum("ij,ij->j", scaled, scaled) / max(1, len(points) - 1)
    scaled /= np.sqrt(np.where(extent > 0, variance, 1.0))
    return scaled


def places_among(names: tuple[str, ...]) -> list[int]:
    """The latitude and the longitude, with a warning, unless the columns are just those."""
    places = suspects.place_columns(names)
    if not places or (places == [0, 1] and len(names) == 2):
        return []
    _warn(f"Took {names[places[0]]!r} as latitude and {names[places[1]]!r} as longitude.")
    return places


def _on_sphere(data: Any, metric: str, names: tuple[str, ...], budget: Budget) -> Cloud:
    if places := places_among(names):
        data = data.iloc[:, places] if hasattr(data, "iloc") else _dense(data, budget)[:, places]
    points = _points(_dense(data, budget), metric)
    if metric == "haversine":
        return Cloud(_places(points, metric, np.pi / 2), EUCLIDEAN, metric, (), 1.0)
    return Cloud(np.radians(_places(points, metric, 90)), EUCLIDEAN, metric, (), EARTH_RADIUS_KM)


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
