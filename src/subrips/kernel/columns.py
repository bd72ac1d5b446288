"""Sparse matrices over the field with two elements, stored by column."""

from typing import NamedTuple

import numpy as np


class Columns(NamedTuple):
    """Column `c` has ones in the rows `entry[start[c]:start[c + 1]]`, in no particular order."""

    start: np.ndarray  # int64
    entry: np.ndarray  # int32


def zero_columns(count: int) -> Columns:
    return Columns(np.zeros(count + 1, np.int64), np.empty(0, np.int32))


def single_entries(rows: np.ndarray) -> Columns:
    """Columns with a one in the given row each, and none where that is negative."""
    start = np.zeros(len(rows) + 1, np.int64)
    start[1:] = rows >= 0
    np.add.accumulate(start, out=start)
    return Columns(start, rows[rows >= 0].astype(np.int32))
