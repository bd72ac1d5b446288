"""Sparse matrices over the field with two elements, stored by column."""

from collections.abc import Sequence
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


def side_by_side(parts: Sequence[Columns], first_rows: Sequence[int] | np.ndarray) -> Columns:
    """All the columns in one matrix, with each part's rows numbered from its `first_rows` on."""
    start = np.zeros(sum(len(part.start) - 1 for part in parts) + 1, np.int64)
    entry = np.empty(sum(len(part.entry) for part in parts), np.int32)
    column = used = 0
    for part, first_row in zip(parts, first_rows):
        np.add(part.start, used, out=start[column : column + len(part.start)])
        np.add(part.entry, int(first_row), out=entry[used : used + len(part.entry)])
        column += len(part.start) - 1
        used += len(part.entry)
    return Columns(start, entry)
