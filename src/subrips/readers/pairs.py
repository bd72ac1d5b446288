"""Sparse distances: Ripser's rows of `i j distance`, and the entries of a sparse matrix."""

import re
from collections.abc import Sequence

import numpy as np

from ..errors import InputError
from ..metric.matrices import from_pairs
from ..wording import counted, listed
from .dataset import Dataset, Floats
from .kept import no_columns
from .notices import note
from .points import Block
from .request import Request
from .source import check_size

_DISTANCE = re.compile(r"d|dist.*|.*distance|dissimilarity|length", re.IGNORECASE)
_AXES = re.compile(r"[xyz](?![a-z]).*|.*[\W_][xy]|lat.*|lon.*", re.IGNORECASE)
_FEWEST = 4  # three rows of three may be a square matrix
_CROWDED = 3  # pairs a point
_FLAWED_SHARE = 0.05


def are_pairs(values: Floats, names: Sequence[str], request: Request) -> bool:
    """Whether three columns are to be read as pairs. If they only may be, that is noted."""
    if request.allows_gaps and values.shape[1] == 3:
        values = values[~np.isnan(values).any(axis=1)]
    if request.shape or request.transpose or not _may_be_pairs(values, names):
        return request.shape == "sparse"
    if request.metric == "precomputed" or (names and _DISTANCE.fullmatch(names[2])):
        return True
    first, second, distances = values.T
    flaws = _count_flaws(values)
    is_ordered = (first <= second).all() or (first >= second).all()
    has_fractions = bool((distances != np.round(distances)).any())
    is_mirrored = 2 * len(np.unique(_keys(values)[first != second])) == np.sum(first != second)
    has_pattern = (is_ordered or is_mirrored) and len(values) >= 2 * _FEWEST
    # So many whole points in space would seldom all miss the diagonal and each other's mirrors.
    is_crowded = len(values) >= max(_CROWDED * (values[:, :2].max() + 1), 2 * _FEWEST)
    is_likely = has_fractions or has_pattern or is_crowded
    if is_likely and not (flaws or names or request.columns):
        return True
    if is_ordered or flaws <= _FLAWED_SHARE * len(values):
        note(
            "The rows are read as points in space, but could be pairs of points with their "
            "distances. For those, pass --format sparse."
        )
    return False


def read_pairs(block: Block, request: Request) -> Dataset:
    values = block.values
    if request.keep:
        raise no_columns("a list of pairs", request.keep)
    if values.shape[1] != 3:
        raise InputError(
            f"--format sparse needs three columns, two point numbers and a distance, but there are "
            f"{values.shape[1]:,}. Choose them with --columns."
        )
    ends = values[:, :2]
    if not (valid := (ends >= 0) & (ends == np.round(ends)) & np.isfinite(ends)).all():
        row, column = divmod(int(valid.argmin()), 2)
        place = f"line {block.lines[row]}" if len(block.lines) else f"row {row + 1}"
        raise InputError(
            f"{place}, {block.labels([column])}: {ends[row, column]:g} is not the number of a "
            "point. Number the points 0, 1, 2, ..."
        )
    if not request.shape:
        note(
            "Each row is read as two points, numbered from 0, and their distance. A pair that is "
            "not listed never joins. If the rows are points, pass --format point-cloud."
        )
    side = int(ends.max()) + 1
    _check_side(side)
    first, second = ends.T.astype(np.int64)
    if len(alone := np.setdiff1d(np.arange(side), ends)):
        cure = " If the numbers start at 1, subtract 1 from them." if alone[0] == 0 else ""
        note(f"No pair has point {listed(list(map(str, alone)))}, which so joins no other.{cure}")
    return of_pairs(first, second, values[:, 2], side)


def of_pairs(first: np.ndarray, second: np.ndarray, distances: np.ndarray, side: int) -> Dataset:
    _check_side(side)
    description = (
        f"a distance matrix of {counted(side, 'point')} (sparse, with {len(distances):,} given)"
    )
    return Dataset(from_pairs(first, second, distances, side), "precomputed", (), description)


def _check_side(side: int) -> None:
    check_size(8 * side**2, f"the matrix of the points 0 to {float(side - 1):,.15g}")


def _may_be_pairs(values: Floats, names: Sequence[str]) -> bool:
    """Two columns that between them number most of some points, and one that is not negative."""
    if values.shape[1] != 3 or len(values) < _FEWEST or not values.min() >= 0:
        return False
    ends = values[:, :2]
    if any(map(_AXES.fullmatch, names[:2])) or (ends != np.round(ends)).any():
        return False
    counts_rows = (np.diff(ends[:, 0]) == 1).all()
    if counts_rows and 2 * len(np.unique(ends[:, 1])) < len(ends):
        return False  # an index and a class
    return bool(2 * len(np.unique(ends)) > ends.max() + 1)


def _keys(values: Floats) -> Floats:
    """One number for each pair, whichever of its points comes first."""
    ends = values[:, :2]
    return ends.min(axis=1) * (ends.max() + 1) + ends.max(axis=1)


def _count_flaws(values: Floats) -> int:
    """The rows that put a point apart from itself, or give a pair a second distance."""
    first, second, distances = values.T
    _, earliest, pair = np.unique(_keys(values), return_index=True, return_inverse=True)
    differs = ~np.isclose(distances, distances[earliest][pair], 1e-5, 0)
    return int(np.count_nonzero(differs | ((first == second) & (distances != 0))))
