"""Whether a block of numbers is points or distances.

Only the shape is judged here. The entries of a matrix are checked with the metric.
"""

import math
from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..wording import counted
from .dataset import Dataset, Floats
from .notices import note
from .pairs import are_pairs, read_pairs
from .points import Block, points
from .request import TRIANGLES, Request
from .source import check_count

_ROUNDING = 1e-5  # relative to a typical entry; single precision is well inside
_CORNER = 500  # the side of the block that is enough to tell a matrix from points


def interpret(block: Block, request: Request) -> Dataset:
    format, values = request.shape, block.values
    if are_pairs(values, block.used_names, request):
        return read_pairs(block, request)
    if format == "point-cloud":
        return points(block, request)
    row_names = tuple(block.row_names)
    if not (request.columns or request.declared) and values.shape[0] != values.shape[1]:
        values, labels = _without_numbered_labels(values)
        row_names = labels or row_names
    dataset = _as_matrix(values, format)
    if dataset is None:
        if not (request.columns or request.transpose):
            _check_not_distances(values, bool(block.names))
        return points(block, request)
    names = next((n for n in (row_names, block.used_names) if len(n) == len(dataset.data)), ())
    return replace(dataset, row_names=names)


def _as_matrix(values: Floats, format: str | None) -> Dataset | None:
    height, width = values.shape
    if format in TRIANGLES:
        return _half_of(values, format)
    if format != "distance":
        return _matrix(values, "square") if height == width > 1 and _is_matrix(values) else None
    if height == width and (height > 1 or values[0, 0] == 0):
        if half := _filled_half(values):
            note(f"One half of the matrix is zero. To read the other, pass --format {half}.")
        return _matrix(values, "square")
    if min(height, width) == 1 and side_of_triangle(values.size):
        return from_triangle(values.ravel(), "upper-distance")  # SciPy's condensed form
    raise InputError(
        f"a distance matrix must be square, but this has {counted(height, 'row')} of "
        f"{counted(width, 'number')}. For points, pass --format point-cloud; for a triangle, "
        "lower-distance or upper-distance; for pairs with their distances, sparse."
    )


def side_of_triangle(entries: int) -> int:
    """The number of points that have this many pairs, or 0 if there is none."""
    side = (1 + math.isqrt(1 + 8 * entries)) // 2
    return side if entries and side * (side - 1) == 2 * entries else 0


def from_triangle(entries: Floats, format: str) -> Dataset:
    """The full matrix of a strict triangle that is given by rows."""
    side = side_of_triangle(len(entries))
    if not side:
        fewer = (1 + math.isqrt(1 + 8 * len(entries))) // 2
        raise InputError(
            f"{counted(len(entries), 'number')} do not fill a triangle: {fewer:,} points have "
            f"{math.comb(fewer, 2):,} distances and {fewer + 1:,} have "
            f"{math.comb(fewer + 1, 2):,}. Check that the file is whole, or pass another --format."
        )
    check_count(side * side)
    matrix = np.zeros((side, side))
    start = 0
    for row in range(side):
        span = slice(0, row) if format == "lower-distance" else slice(row + 1, side)
        end = start + span.stop - span.start
        matrix[row, span] = matrix[span, row] = entries[start:end]
        start = end
    return _matrix(matrix, format.replace("-distance", " triangle"))


def has_zero_diagonal(square: Floats) -> bool:
    return bool((np.abs(square.diagonal()) <= _tolerance(square)).all())


def _matrix(values: Floats, shape: str) -> Dataset:
    description = f"a distance matrix of {counted(len(values), 'point')} ({shape})"
    return Dataset(np.ascontiguousarray(values), "precomputed", (), description)


def _half_of(values: Floats, format: str) -> Dataset:
    """One half of a square that was padded or given whole; else the numbers in their order."""
    if values.shape[0] == values.shape[1] > 1 and has_zero_diagonal(values):
        lower = np.tri(len(values), k=-1, dtype=bool)
        half = lower if format == "lower-distance" else lower.T
        if not values[half].any() and np.nan_to_num(values[half.T]).any():
            raise InputError(f"the half that --format {format} reads is zero. Pass the other one.")
        return from_triangle(values[half], format)
    return from_triangle(values.ravel(), format)


def _tolerance(square: Floats) -> float:
    corner = np.abs(square[:_CORNER, :_CORNER])
    entries = corner[np.isfinite(corner) & (corner > 0) & ~np.eye(len(corner), dtype=bool)]
    return _ROUNDING * float(np.quantile(entries, 0.5, method="lower")) if len(entries) else 0.0


def _symmetric_share(square: Floats) -> float:
    """The share of the pairs whose two entries agree."""
    corner = square[:_CORNER, :_CORNER]
    with np.errstate(all="ignore"):
        agree = np.isclose(corner, corner.T, _ROUNDING, _tolerance(square), equal_nan=True)
    return float(agree[np.triu_indices(len(corner), 1)].mean())


def _filled_half(square: Floats) -> str | None:
    """The format that reads a square of which only one half is not zero."""
    corner = np.nan_to_num(square[:_CORNER, :_CORNER])
    lower, upper = np.tril(corner, -1).any(), np.triu(corner, 1).any()
    if lower == upper or not has_zero_diagonal(square):
        return None
    return "lower-distance" if lower else "upper-distance"


def _is_matrix(square: Floats) -> bool:
    """What is nearly a distance matrix is one, so that its flaw is reported and not computed on."""
    zero, symmetry = has_zero_diagonal(square), _symmetric_share(square)
    if zero and symmetry == 1:
        return True
    if zero:
        evidence = "has a zero diagonal, but is not symmetric"
    elif (np.abs(square.diagonal() - 1) <= _ROUNDING).all():
        evidence = "has ones on its diagonal, like a matrix of similarities"
    elif symmetry == 1 or (symmetry > 0.9 and np.count_nonzero(square) > square.size / 2):
        evidence = "is symmetric or nearly so, but its diagonal is not zero"
    else:
        return False
    if len(square) == 2:
        note(
            f"The table is square and {evidence}. It is read as two points; "
            "if it holds distances, pass --format distance."
        )
        return False
    cure = "If its rows are points, pass --format point-cloud."
    if half := _filled_half(square):
        cure += f" If only one half is filled in, pass --format {half}."
    note(f"The table is square and {evidence}. It is read as a distance matrix. {cure}")
    return True


def _resembles_distances(square: Floats) -> bool:
    corner = square[:_CORNER, :_CORNER]
    pairs = corner.size - len(corner)
    return has_zero_diagonal(square) and int(np.count_nonzero(corner > 0)) >= 0.75 * pairs


def _are_labels(numbers: Floats) -> bool:
    return bool((numbers == np.round(numbers)).all()) and len(np.unique(numbers)) == len(numbers)


def _without_numbered_labels(values: Floats) -> tuple[Floats, tuple[str, ...]]:
    """A matrix and its one row or column of labels that are numbers; anything else as it is."""
    height, width = values.shape
    if abs(height - width) != 1 or min(height, width) < 3:
        return values, ()
    side, labels, rest = (
        ("row", values[0], values[1:])
        if height > width
        else ("column", values[:, 0], values[:, 1:])
    )
    if not (_are_labels(labels) and _resembles_distances(rest)):
        return values, ()
    note(
        f"Left out the first {side} as the labels of a distance matrix. "
        "If the rows are points, pass --format point-cloud."
    )
    return rest, tuple(f"{label:.0f}" for label in labels)


def _check_not_distances(values: Floats, named: bool) -> None:
    """Before taking a rectangle for points: is it a matrix cut short, or a triangle in a line?"""
    height, width = values.shape
    side = min(height, width)
    square = values[:side, :side]
    if side > 3 and _resembles_distances(square) and _symmetric_share(square) > 0.9:
        raise InputError(
            f"it begins like a distance matrix, but has {counted(height, 'row')} of "
            f"{counted(width, 'number')}. Complete the matrix, choose its columns with --columns, "
            "or pass --format point-cloud if the rows are points."
        )
    if side > 1 or named or side_of_triangle(values.size) < 3 or (values < 0).any():
        return
    doubt = (
        f"could also be the distances among {side_of_triangle(values.size):,} points. For those, "
        "pass --format lower-distance, or upper-distance for the order of SciPy's pdist"
    )
    if height == 1 and width > 3:
        raise InputError(
            f"its one row {doubt}. For a single point, pass --format point-cloud; for points on a "
            "line, --transpose."
        )
    note(f"The {values.size:,} numbers are read as coordinates, but {doubt}.")
