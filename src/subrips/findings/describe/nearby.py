"""The nearest reference rows of new ones: by a tree, by products, or from given distances."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse import issparse
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from ...kernel.budget import Budget
from ...metric.neighbours import Landmarks, Table, blocks
from ...metric.pairwise import measure_of
from .comparison import NORMS, Comparison

_WIDEST_TREE = 10


class Nearby(NamedTuple):
    """A row of each table for each new row, by rising distance. Inf fills a row that is short."""

    references: np.ndarray
    distances: np.ndarray


def between(comparison: Comparison, one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """The matrix of distances between two lists of coordinates."""
    if comparison.metric in NORMS:
        name = {1.0: "cityblock", 2.0: "euclidean"}.get(NORMS[comparison.metric], "chebyshev")
        return cdist(one, other, name)
    both = np.vstack([one, other])
    measure = measure_of(both, comparison.function or comparison.metric)
    return measure(np.arange(len(one)), np.arange(len(one), len(both)))


def searcher(
    comparison: Comparison, references: np.ndarray, count: int
) -> Callable[[Table], Nearby]:
    """A function from checked rows to their nearest references, at most `count` each."""
    count = min(count, len(references))
    if comparison.metric == "precomputed":
        return lambda matrix: least(matrix, count)
    exponent = NORMS.get(comparison.metric)
    if exponent and comparison.dimension <= _WIDEST_TREE:
        tree, ranks = KDTree(references, balanced_tree=False), list(range(1, count + 1))
        return lambda rows: Nearby(
            *tree.query(comparison.coordinates(rows), ranks, p=exponent)[::-1]
        )
    landmarks = Landmarks(references) if exponent == 2 else None

    def search(rows: Table) -> Nearby:
        placed = comparison.coordinates(rows).astype(references.dtype, copy=False)
        found = Nearby(np.empty((len(placed), count), np.int64), np.empty((len(placed), count)))
        for run in blocks(len(placed), max(len(references), count * references.shape[1])):
            if landmarks is None:
                near, apart = least(between(comparison, placed[run], references), count)
            else:  # Products lose the last digits, which decide whether two rows are the same.
                near = landmarks.nearest(placed[run], count, Budget())
                apart = np.linalg.norm(references[near] - placed[run, None], axis=2)
            found.references[run], found.distances[run] = near, apart
        return found

    return search


def least(matrix: Table, count: int) -> Nearby:
    """The least entries of each row. A NaN, or an entry that is not stored, is infinitely far."""
    height = matrix.shape[0]
    found = Nearby(np.zeros((height, count), np.int64), np.full((height, count), np.inf))
    if issparse(matrix):
        row = np.repeat(np.arange(height), np.diff(matrix.indptr))
        order, rank = np.lexsort([matrix.data, row]), np.arange(len(row)) - matrix.indptr[row]
        kept = rank < count
        found.references[row[kept], rank[kept]] = matrix.indices[order[kept]]
        found.distances[row[kept], rank[kept]] = matrix.data[order[kept]]
    else:
        near = np.argpartition(matrix, count - 1, axis=1)[:, :count]
        apart = np.take_along_axis(matrix, near, axis=1)
        order = np.lexsort([near, apart], axis=1)
        found.references[:] = np.take_along_axis(near, order, axis=1)
        found.distances[:] = np.take_along_axis(apart, order, axis=1)
    found.distances[np.isnan(found.distances)] = np.inf
    return found
