"""Distinct rows and nearest neighbours, for a dense table or a sparse one in CSR form."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..kernel.budget import Budget

Table = Any  # A float64 array, or a SciPy CSR array with sorted indices and no stored zeros.

BLOCK = 2_000_000  # Entries that are worked on at once.

# Below this share of the squared norms, single precision cannot order squared distances.
_SINGLE_PRECISION = 1e-4


def blocks(length: int, width: int) -> Iterator[slice]:
    """Runs of rows with about `BLOCK` entries each."""
    rows = max(1, BLOCK // max(width, 1))
    return (slice(low, low + rows) for low in range(0, length, rows))


def distinct(table: Table, budget: Budget) -> tuple[np.ndarray, np.ndarray]:
    """One row of each kind, and each row's place among those.

    They come by a 64-bit hash of their values: a shuffle that does not depend on the given order.
    """
    hashes = np.empty(table.shape[0], np.uint64)
    for rows in blocks(len(hashes), table.size // len(hashes)):
        part = table[rows]
        if isinstance(part, np.ndarray):
            hashes[rows] = _mixed(part + 0.0, np.arange(part.shape[1])).sum(axis=1)  # -0.0 is 0.0.
        else:
            running = np.insert(_mixed(part.data, part.indices).cumsum(), 0, 0)
            hashes[rows] = np.diff(running[part.indptr])
        budget.spend(part.size)
    return np.unique(hashes, return_index=True, return_inverse=True)[1:]


def _mixed(values: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """A hash of each entry. That of a zero is zero, as if it were not stored."""
    odd = np.uint64(0x9E3779B97F4A7C15)
    words = values.view(np.uint64) + columns.astype(np.uint64) * odd
    for _ in range(3):
        words ^= words >> np.uint64(31)
        words *= odd
    return words * (values != 0)


class Landmarks:
    """Rows among which to look for neighbours.

    Blocks of matrix products do that faster than a tree can in many dimensions.
    """

    def __init__(self, rows: Table) -> None:
        self.columns = rows.T if isinstance(rows, np.ndarray) else rows.T.tocsr()
        self.halves = _squared_norms(rows) / 2
        if isinstance(rows, np.ndarray):
            self.single = np.vstack([-self.columns, self.halves], dtype=np.float32)

    def nearest(self, rows: Table, count: int, budget: Budget) -> np.ndarray:
        """For each row, so many landmarks by rising distance. A tie goes to the earlier one."""
        found = np.empty((rows.shape[0], count), np.int32)
        for run in blocks(len(found), len(self.halves)):
            found[run] = self._nearest(rows[run], count)
            budget.spend(len(found[run]) * len(self.halves))
        return found

    def _nearest(self, rows: Table, count: int) -> np.ndarray:
        """A score is half the squared distance, less half the squared norm of the row."""
        if not isinstance(rows, np.ndarray):
            return _least(self.halves - (rows @ self.columns).toarray(), count)
        scores = np.hstack([rows, np.ones((len(rows), 1))], dtype=np.float32) @ self.single
        found, halves = _least(scores, count), _squared_norms(rows) / 2
        reach = scores[np.arange(len(rows)), found[:, -1]] + halves
        blurred = reach <= _SINGLE_PRECISION * halves + 1e-30
        if blurred.any():
            found[blurred] = _least(self.halves - rows[blurred] @ self.columns, count)
        return found


def _squared_norms(rows: Table) -> np.ndarray:
    return np.asarray((rows * rows).sum(axis=1)).ravel()


def _least(scores: np.ndarray, count: int) -> np.ndarray:
    """The columns of each row's least scores, in order."""
    height, width = scores.shape
    # Each minimum is another score, so the `count`-th of them bounds the `count`-th of all.
    folds = max(1, width // (8 * count))
    minima = scores[:, : width - width % folds].reshape(height, folds, -1).min(axis=1)
    bound = np.partition(minima, count - 1, axis=1)[:, count - 1, None]
    places = np.flatnonzero(scores <= bound)
    row, column = np.divmod(places, width)
    starts = row.searchsorted(np.arange(height))
    rank = np.arange(len(row)) - starts[row]
    candidates = np.full((height, rank.max() + 1), np.inf, scores.dtype)
    candidates[row, rank] = scores.ravel()[places]
    return column[starts[:, None] + candidates.argsort(axis=1, kind="stable")[:, :count]]
