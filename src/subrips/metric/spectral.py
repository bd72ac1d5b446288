"""Coordinates whose Euclidean distance is a diffusion or a resistance distance.

Both come from a random walk among nearest neighbours, which averages away the noise that hides a
shape in many dimensions (Damrich, Berens and Kobak). docs/dimensions.md explains the constants.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.sparse import csr_array, issparse
from scipy.sparse.csgraph import connected_components

from ..errors import InputError, LimitError
from ..kernel.budget import Budget, OutOfMemory
from .neighbours import BLOCK, Landmarks, Table, blocks, distinct
from .walk import TERMS, modes

_FEWEST_NEIGHBOURS, _MOST_NEIGHBOURS = 10, 100
_FEWEST_LANDMARKS, _MOST_LANDMARKS = 4_000, 30_000
_PAIRS = 2e9  # Of a row and a landmark, where that leaves a choice.
_TRUSTED_NEIGHBOURS = 40  # A mean over fewer is rough, so the linear part counts for more.
_RIDGE = 0.02  # Of the variance. It keeps faint noise from being blown up to fit the modes.
_DROPPED = 1e-3  # The share of the variance that the last columns may take with them.
_PIECES_APART = 4.0  # Each has a root mean square radius of 1.


def coordinates(rows: Any, name: str, budget: Budget) -> np.ndarray:
    """One row of coordinates for each row of a checked array, or of a SciPy sparse matrix."""
    try:
        table = _checked(rows, name, budget) if issparse(rows) else rows
        return _coordinates(table, name, budget.for_task())
    except OutOfMemory:
        raise LimitError(
            f"metric={name!r} on {rows.shape[0]:,} rows needs more memory than max_memory allows. "
            "Raise max_memory, or use fewer rows or columns."
        ) from None


def _checked(rows: Any, name: str, budget: Budget) -> csr_array:
    """A copy in canonical form, without the columns that are empty."""
    if rows.ndim != 2 or 0 in rows.shape or rows.dtype.kind not in "biuf":
        raise InputError(
            f"metric={name!r} needs a table of real numbers with one point a row, but the sparse "
            f"matrix has the shape {rows.shape} and the type {rows.dtype}."
        )
    table = csr_array(rows, dtype=np.float64, copy=True)
    table.sum_duplicates()
    table.eliminate_zeros()
    if len(bad := np.flatnonzero(~np.isfinite(table.data))):
        row = table.indptr.searchsorted(bad[0], "right") - 1
        raise InputError(
            f"Row {row}, column {table.indices[bad[0]]} is {table.data[bad[0]]}. Coordinates must "
            "be finite: mend that value or drop the row."
        )
    used, columns = np.unique(table.indices, return_inverse=True)
    table = csr_array((table.data, columns, table.indptr), (table.shape[0], max(len(used), 1)))
    budget.hold(table, 16 * table.nnz)
    return table


def _coordinates(table: Table, name: str, budget: Budget) -> np.ndarray:
    kinds, kind_of = distinct(table, budget)
    if len(kinds) == 1:
        return np.zeros((len(kind_of), 1))
    size = int(min(len(kinds), np.clip(_PAIRS / len(kinds), _FEWEST_LANDMARKS, _MOST_LANDMARKS)))
    count = int(min(size, np.clip(round(math.sqrt(size)), _FEWEST_NEIGHBOURS, _MOST_NEIGHBOURS)))
    budget.hold(kinds, _working_bytes(table, size, count))
    fetch = _normaliser(table, kinds, size)
    chosen = fetch(slice(size))
    landmarks = Landmarks(chosen)
    near = landmarks.nearest(chosen, count, budget)
    step = _steps(near, np.full(near.shape, 1 / count), size)
    pieces, piece_of = connected_components(step, directed=False)
    earlier, maps = np.zeros((size, TERMS)), []
    for piece in range(pieces):
        inside = np.flatnonzero(piece_of == piece)
        slow = modes(step[inside][:, inside], name, budget)
        earlier[inside, : slow.shape[1]] = slow
        maps.append(_Piece(chosen[inside], inside.searchsorted(near[inside]), slow))
    width = max(piece.mix.shape[1] for piece in maps)
    placed = budget.full(len(kinds) * (width + (pieces > 1)), 0, np.float64).reshape(len(kinds), -1)
    for run in blocks(len(kinds), max(count, table.size // len(kind_of))):
        rows = fetch(run)
        around = near[run] if size == len(kinds) else landmarks.nearest(rows, count, budget)
        home = piece_of[around[:, 0]]
        same = piece_of[around] == home[:, None]
        walked = _steps(around, same / same.sum(axis=1, keepdims=True), size) @ earlier
        for piece in np.unique(home):
            mine = np.flatnonzero(home == piece)
            block = maps[piece].place(rows[mine], walked[mine])
            placed[run][mine, : block.shape[1]] = block
        # No walk joins two pieces. They stand in a line, where they cannot form a loop.
        placed[run, width:] = _PIECES_APART * home[:, None]
    result = budget.empty(len(kind_of) * placed.shape[1], np.float64).reshape(len(kind_of), -1)
    return placed.take(kind_of, axis=0, out=result, mode="clip")


def _working_bytes(table: Table, size: int, count: int) -> int:
    """A bound on what is held besides the result: landmarks, the graph, and blocks in work."""
    entries = table.size * size // table.shape[0]
    return 48 * entries + size * (100 * count + 80 * TERMS) + 16 * min(BLOCK, size * table.shape[0])


def _normaliser(table: Table, kinds: np.ndarray, size: int) -> Callable[[slice], Table]:
    """A function that gives distinct rows, moved and scaled so that their squares are safe."""
    if issparse(table):
        unit = np.abs(table.data).max()
        return lambda run: table[kinds[run]] / unit
    centre = np.median(table[kinds[: min(size, 1000)]], axis=0)
    unit = np.maximum(table.max(axis=0) - centre, centre - table.min(axis=0)).max()
    return lambda run: (table[kinds[run]] - centre) / unit


def _steps(near: np.ndarray, weights: np.ndarray, size: int) -> csr_array:
    starts = np.arange(len(near) + 1) * near.shape[1]
    return csr_array((weights.ravel(), near.flatten(), starts), (len(near), size))


class _Piece:
    """The coordinates of one connected piece, from a row and the mean modes of its neighbours.

    A walk is reflected where the data ends, so its modes stand still there. Alone, they would pile
    the points up at the ends of a segment, and make two clusters of it. So the linear function of
    the rows that best predicts them is set beside them, and it moves at one speed everywhere.
    """

    def __init__(self, rows: Table, near: np.ndarray, slow: np.ndarray) -> None:
        walked = _steps(near, np.full(near.shape, 1 / near.shape[1]), len(near)) @ slow
        self.terms = walked.shape[1]
        self.linear = _predictor(rows, walked)
        straight = rows @ self.linear
        if self.terms:
            share = max(1.0, _TRUSTED_NEIGHBOURS / near.shape[1])
            self.linear *= share * _stride(walked, near) / _stride(straight, near)
        both = np.hstack([walked, rows @ self.linear])
        self.mean = both.mean(axis=0)
        both = (both - self.mean) / (unit := np.abs(both - self.mean).max() or 1.0)
        variances, axes = np.linalg.eigh(both.T @ both / len(both))
        total = variances.sum() or 1.0
        kept = max(1, int((variances.cumsum() > _DROPPED * total).sum()))
        self.mix = axes[:, ::-1][:, :kept] / (unit * math.sqrt(total))

    def place(self, rows: Table, walked: np.ndarray) -> np.ndarray:
        return (np.hstack([walked[:, : self.terms], rows @ self.linear]) - self.mean) @ self.mix


def _predictor(rows: Table, targets: np.ndarray) -> np.ndarray:
    """Ridge regression within the directions that covary with the targets.

    With no targets the rows are all each other's neighbours, and stand for themselves.
    """
    if not targets.shape[1]:
        centred = (rows.toarray() if issparse(rows) else rows) - rows.mean(axis=0)
        return np.linalg.svd(centred, full_matrices=False)[2][:TERMS].T
    targets = targets - targets.mean(axis=0)
    directions = np.linalg.svd(rows.T @ targets, full_matrices=False)[0]
    scores = rows @ directions
    scores -= scores.mean(axis=0)
    scores /= (unit := np.abs(scores).max() or 1.0)
    scatter = scores.T @ scores
    scatter += (_RIDGE * scatter.trace() or 1.0) * np.eye(len(scatter))
    return directions @ np.linalg.solve(scatter, scores.T @ targets) / unit


def _stride(points: np.ndarray, near: np.ndarray) -> float:
    """The typical distance between neighbours."""
    sample = near[:2000, 1 :: max(1, near.shape[1] // 10)]
    gaps = np.linalg.norm(points[sample] - points[: len(sample), None], axis=2)
    return float(np.median(gaps.mean(axis=1)) or gaps.mean()) or 1.0
