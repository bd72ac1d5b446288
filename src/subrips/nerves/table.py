"""Finding a simplex by its vertices: a hash table over the rows of an array."""

import numpy as np

from ..kernel.budget import Budget
from ..kernel.compiled import at, helper, kernel

_MIX = np.uint64(0x9E3779B97F4A7C15)
ROWS_PER_CALL = 1 << 20


def index_rows(rows: np.ndarray, count: int, budget: Budget) -> np.ndarray:
    """The buckets for the first `count` rows, which are distinct, with room for the others."""
    buckets = budget.full(1 << (3 * len(rows) // 2).bit_length(), -1, np.int32)
    for first in range(0, count, ROWS_PER_CALL):
        _enter(rows, first, min(first + ROWS_PER_CALL, count), buckets)
    return buckets


@kernel
def _enter(rows: np.ndarray, first: int, end: int, buckets: np.ndarray) -> None:
    for s in range(first, end):
        buckets[bucket_of(rows, buckets, rows[s])] = s


@helper
def bucket_of(rows: np.ndarray, buckets: np.ndarray, row: np.ndarray) -> int:
    """The bucket that holds this row's number, or else the one with -1 where it belongs."""
    code = _MIX
    for k in range(len(row)):
        code = (code ^ np.uint64(row[k])) * _MIX
        code ^= code >> np.uint64(29)
    bucket = int(np.int64(code >> np.uint64(1))) & (len(buckets) - 1)
    while buckets[at(bucket)] >= 0 and not _is_row(rows, buckets[at(bucket)], row):
        bucket = (bucket + 1) & (len(buckets) - 1)
    return bucket


@helper
def _is_row(rows: np.ndarray, s: int, row: np.ndarray) -> bool:
    for k in range(len(row)):
        if rows[at(s), k] != row[k]:
            return False
    return True
