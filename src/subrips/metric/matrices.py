"""Checking a matrix of dissimilarities, and mending what is only rounding."""

import math
from typing import Any

import numpy as np

from ..errors import InputError
from .units import MAX_MAGNITUDE

_TILE = 256
_IF_POINTS = (
    "If the rows are points, leave out metric='precomputed' (for a file: --format point-cloud)."
)


def side_of(shape: tuple[int, ...]) -> int:
    """How many points a square or condensed matrix of this shape describes."""
    if len(shape) == 2 and shape[0] == shape[1]:
        return shape[0]
    if len(shape) != 1:
        raise InputError(
            f"A distance matrix must be square, but its shape is {shape}. {_IF_POINTS}"
        )
    side = (1 + math.isqrt(1 + 8 * shape[0])) // 2
    if side * (side - 1) // 2 != shape[0]:
        raise InputError(
            f"A condensed distance matrix of n points has n(n-1)/2 entries, and {shape[0]} is no "
            "such number. Pass the output of scipy's pdist, or a square matrix."
        )
    return side


def square(values: Any) -> np.ndarray:
    """A new square float64 matrix, from a square, a condensed or a sparse one."""
    if not isinstance(values, np.ndarray):
        return from_pairs(*stored_pairs(values), values.shape[0])
    if values.ndim == 2:
        return np.array(values, np.float64, order="C")
    from scipy.spatial.distance import squareform

    return squareform(np.asarray(values, np.float64), checks=False)


def stored_pairs(sparse: Any) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The rows, columns and values that a sparse matrix holds, with its explicit zeros."""
    entries = sparse.tocoo()
    # The blocks of this format are padded with zeros that nobody put there.
    kept = entries.data != 0 if sparse.format == "bsr" else slice(None)
    return entries.row[kept], entries.col[kept], entries.data[kept]


def from_pairs(
    first: np.ndarray, second: np.ndarray, distances: np.ndarray, side: int
) -> np.ndarray:
    """The matrix with these entries, each given in either order or in both, and inf elsewhere."""
    distances = np.asarray(distances, np.float64)
    matrix = np.full((side, side), np.inf)
    np.fill_diagonal(matrix, 0.0)
    matrix[second, first] = distances
    matrix[first, second] = distances  # Where the two orders differ, `tidy` judges by how much.
    kept = matrix[first, second]
    repeated = ~np.isclose(kept, distances, 1e-6, 0, equal_nan=True)
    if repeated.any():
        k = int(repeated.argmax())
        raise InputError(
            f"The pair {first[k]}, {second[k]} has two distances, {distances[k]:.9g} and "
            f"{kept[k]:.9g}. Give it one."
        )
    rounded = distances > kept  # The greatest holds, so that the order does not matter.
    np.maximum.at(matrix, (first[rounded], second[rounded]), distances[rounded])
    return matrix


def looks_like_distances(values: np.ndarray) -> bool:
    side = len(values)
    if values.shape != (side, side) or side < 2 or not values.any() or values.min() < 0:
        return False
    slack = 1e-6 * values.max()
    return bool(values.diagonal().max() <= slack and np.abs(values - values.T).max() <= slack)


def tidy(matrix: np.ndarray, single_precision: bool, origin: str = "the distance matrix") -> None:
    """Make `matrix` symmetric and non-negative with a zero diagonal, in place, or say why not.

    A flaw counts as rounding up to a millionth of the entry, or of a typical entry. Of two
    entries that should be equal, the greater is kept.
    """
    typical = _typical_entry(matrix)
    tolerance = 1e-5 if single_precision else 1e-6
    # The square root of a rounding error, as on scikit-learn's diagonals, is much greater.
    _clear_diagonal(matrix, typical * (1e-3 if single_precision else 1e-6), origin)
    for top in range(0, len(matrix), _TILE):
        for left in range(top, len(matrix), _TILE):
            upper = matrix[top : top + _TILE, left : left + _TILE]
            lower = matrix[left : left + _TILE, top : top + _TILE].T
            _check_sizes(upper, (top, left), origin)
            if upper.min() >= 0 and np.array_equal(upper, lower):
                continue
            for tile, corner in ((upper, (top, left)), (lower.T, (left, top))):
                _check_signs(tile, corner, tolerance * typical, origin)
            _check_sizes(lower.T, (left, top), origin)
            greater, lesser = np.maximum(upper, lower), np.minimum(upper, lower)
            apart = lesser < greater * (1 - tolerance) - tolerance * typical
            if apart.any():
                i, j = np.argwhere(apart)[0] + (top, left)
                raise InputError(
                    f"{origin.capitalize()} is not symmetric: entry [{i}, {j}] is "
                    f"{matrix[i, j]:.9g} but [{j}, {i}] is {matrix[j, i]:.9g}. Make it symmetric, "
                    f"for instance with numpy.maximum(D, D.T). {_IF_POINTS}"
                )
            upper[:] = lower[:] = np.maximum(greater, 0.0)


def _typical_entry(matrix: np.ndarray) -> float:
    """A median that leaves out the greatest entry, which may stand for "never joins"."""
    rows = np.arange(0, len(matrix), max(1, len(matrix) // 16))
    sample = matrix[rows]
    sample[np.arange(len(rows)), rows] = 0.0
    sample = sample[(sample > 0) & (sample <= MAX_MAGNITUDE)]
    greatest = float(sample.max(initial=0.0))
    others = sample[(sample < greatest) & (sample > 1e-13 * greatest)]
    return float(np.median(others)) if len(others) else greatest


def _clear_diagonal(matrix: np.ndarray, slack: float, origin: str) -> None:
    diagonal = matrix.diagonal()
    if np.allclose(diagonal, 1):
        raise InputError(
            f"{origin.capitalize()} has ones on its diagonal, so it holds similarities. Turn them "
            f"into distances first, for instance as 1 - S. {_IF_POINTS}"
        )
    if not (np.abs(diagonal) <= slack).all():
        i = int(np.argmin(np.abs(diagonal) <= slack))
        value = "NaN" if np.isnan(diagonal[i]) else f"{diagonal[i]:.9g}"
        raise InputError(
            f"Entry [{i}, {i}] of {origin} is {value}, but the diagonal must be zero. {_IF_POINTS}"
        )
    np.fill_diagonal(matrix, 0.0)


def _check_sizes(tile: np.ndarray, corner: tuple[int, int], origin: str) -> None:
    """The largest float is a common stand-in for inf, and no radius can be compared with it."""
    if tile.max() <= MAX_MAGNITUDE or not (huge := (tile > MAX_MAGNITUDE) & (tile < np.inf)).any():
        return
    row, column = np.argwhere(huge)[0]
    raise InputError(
        f"Entry [{corner[0] + row}, {corner[1] + column}] of {origin} is {tile[row, column]:g}, "
        f"which is above {MAX_MAGNITUDE:g}. Rescale it, or write inf for a pair that never joins "
        "(numpy.nan_to_num keeps it with posinf=numpy.inf)."
    )


def _check_signs(tile: np.ndarray, corner: tuple[int, int], slack: float, origin: str) -> None:
    if (tile >= -slack).all():
        return
    row, column = np.argwhere(~(tile >= -slack))[0]
    place = f"Entry [{corner[0] + row}, {corner[1] + column}] of {origin}"
    if np.isnan(tile[row, column]):
        raise InputError(
            f"{place} is NaN. Give that pair a distance (inf if it never joins), or drop a point."
        )
    raise InputError(
        f"{place} is negative ({tile[row, column]:.9g}). Distances must be 0 or more: turn "
        f"similarities or correlations into distances first. {_IF_POINTS}"
    )
