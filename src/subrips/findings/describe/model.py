"""What is kept of the fitted rows, so that new ones can be given labels and angles."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csr_array, issparse
from scipy.spatial.distance import squareform

from ...kernel.budget import Budget
from ...metric.matrices import stored_pairs
from ...metric.neighbours import Table, distinct
from ...metric.suspects import place_columns
from ..record import Angles
from .comparison import SPHERES, Comparison, can_narrow, fitted, narrowed, plain_comparison
from .nearby import between, least

# The references that are drawn evenly from all rows: so many numbers, within these counts of rows.
_ENTRIES, _FEWEST, _MOST = 2_000_000, 2_000, 50_000
# Those that small clusters and loops get besides: so many each, within this multiple of the above.
_FEWEST_EACH, _MOST_EACH, _EXTRA = 10, 100, 4
_PROBES = 48  # Rows of a cluster or a loop at which its spacing is measured...
_RANK = 3  # ...as the greatest distance to the third nearest of its rows.
_REACH = 2.0  # A row is far from it at more than so many spacings.


@dataclass(frozen=True, eq=False)
class Model:
    """Reference rows with their labels and angles. It shares no memory with the caller's data.

    Attributes:
        comparison: How a row becomes coordinates, and how those are compared.
        names: Those of the columns, or none.
        references: Their coordinates. With "precomputed", all fitted rows, with no columns.
        labels: For each reference, its cluster or -1.
        reach: For each cluster, the distance from its references beyond which a row is an outlier.
        angles: For each loop, those of the references.
        loop_reach: For each loop, the distance beyond which a row has no angle.
    """

    comparison: Comparison
    names: tuple[str, ...]
    references: np.ndarray
    labels: np.ndarray
    reach: np.ndarray
    angles: tuple[Angles, ...]
    loop_reach: np.ndarray


def model_of(  # noqa: PLR0913
    points: Any,
    labels: np.ndarray,
    angles: Sequence[Angles],
    metric: Any,
    *,
    period: Sequence[float] = (),
    projection: np.ndarray | None = None,
    names: Sequence[str] = (),
    weights: np.ndarray | None = None,
) -> Model | None:
    """The model of some labelled rows, or None if there are none.

    Args:
        points: The caller's finite rows, dense or sparse. With "precomputed", their distances.
        labels: For each of those rows, its cluster or -1.
        angles: For each loop. Their `rows` count among `points`.
        metric: As the caller gave it.
        period: For each column its period or 0, if any wraps round.
        projection: A matrix, columns by few, on which rows are projected to be compared.
        names: Those of the columns, by which a data frame's are picked.
        weights: Rows of weight 0 are no references, except in a matrix of distances.
    """
    counts = np.ones(len(labels), bool) if weights is None else np.asarray(weights) > 0
    if not counts.any():
        return None
    if isinstance(metric, str) and metric.lower() == "precomputed":
        return _of_matrix(points, labels, angles)
    table = csr_array(points) if issparse(points) else np.asarray(points)
    names = tuple(map(str, names)) if len(names) == table.shape[1] else ()
    places = sorted(place_columns(names) or ()) if str(metric).lower() in SPHERES else []
    if places:  # The other columns may hold text.
        table, names = table[:, places], tuple(names[column] for column in places)
    plain = plain_comparison(metric, table.shape[1], tuple(period), names)
    typical = np.flatnonzero(counts)
    if len(typical) > (most := _room(table.shape[1])):
        typical = np.random.default_rng(0).choice(typical, most, replace=False)
    sample = _taken(table, typical)
    comparison = fitted(plain, metric, sample, projection)
    if can_narrow(comparison) and len(labels) * comparison.dimension > _ENTRIES:
        comparison = narrowed(comparison, sample)
    rows = _chosen(
        labels, angles, counts, _FEWEST if callable(metric) else _room(comparison.dimension)
    )
    chosen = _taken(table, rows)
    kinds = distinct(chosen, Budget())[0]  # So neither order nor repeats change a vote.
    references = comparison.coordinates(chosen[kinds])
    if callable(metric) and table.dtype == bool:
        references = references.astype(bool)

    def among(probes: np.ndarray, own: np.ndarray) -> np.ndarray:
        return between(comparison, references[probes], references[own])

    kept, turns = labels[rows[kinds]], _renumbered(angles, rows[kinds], len(labels))
    reach, loop_reach = _reaches(kept, int(labels.max()) + 1, turns, among)
    return Model(comparison, names, references, kept, reach, turns, loop_reach)


def _of_matrix(matrix: Any, labels: np.ndarray, angles: Sequence[Angles]) -> Model:
    if issparse(matrix):
        first, second, apart = stored_pairs(matrix)
        matrix = csr_array((apart.astype(np.float64), (first, second)), matrix.shape)
        matrix = matrix.maximum(matrix.T).tocsr()
    elif (matrix := np.asarray(matrix)).ndim == 1:
        matrix = squareform(matrix, checks=False)

    def among(probes: np.ndarray, own: np.ndarray) -> np.ndarray:
        if not issparse(matrix):
            return matrix[np.ix_(probes, own)].astype(np.float64)
        # A graph may list only near pairs, so the farthest of those is still near.
        return matrix[probes].max(axis=1).toarray().reshape(-1, 1)

    reach, loop_reach = _reaches(labels, int(labels.max()) + 1, angles, among)
    comparison, references = Comparison("precomputed", len(labels)), np.empty((len(labels), 0))
    return Model(comparison, (), references, labels.copy(), reach, tuple(angles), loop_reach)


def _room(width: int) -> int:
    return int(np.clip(_ENTRIES // width, _FEWEST, _MOST))


def _taken(table: Table, rows: np.ndarray) -> Table:
    taken = table[rows].astype(np.float64, copy=False)
    if issparse(taken):
        taken.sum_duplicates()
        taken.eliminate_zeros()
    return taken


def _chosen(
    labels: np.ndarray, angles: Sequence[Angles], counts: np.ndarray, room: int
) -> np.ndarray:
    """About `room` of the rows that count, at random, and enough of each cluster and loop."""
    sizes = np.bincount(labels[counts] + 1, minlength=labels.max() + 2)
    if sizes.sum() <= room:
        return np.flatnonzero(counts)
    each = np.clip(_EXTRA * room // (len(sizes) + len(angles)), _FEWEST_EACH, _MOST_EACH)
    chance = np.maximum(room / sizes.sum(), each / np.maximum(sizes, 1))[labels + 1]
    for loop in angles:
        chance[loop.rows] = np.maximum(chance[loop.rows], each / max(len(loop.rows), 1))
    is_chosen = counts & (np.random.default_rng(0).random(len(labels)) < chance)
    for unlucky in np.setdiff1d(np.flatnonzero(sizes) - 1, labels[is_chosen]):
        is_chosen[np.flatnonzero(counts & (labels == unlucky))[:each]] = True
    return np.flatnonzero(is_chosen)


def _renumbered(angles: Sequence[Angles], rows: np.ndarray, n_points: int) -> tuple[Angles, ...]:
    """The angles of these rows, by their places in the list."""
    place = np.full(n_points, -1)
    place[rows] = np.arange(len(rows))
    found = []
    for loop in angles:
        places = place[loop.rows]
        kept = np.flatnonzero(places >= 0)
        kept = kept[np.argsort(places[kept])]
        found.append(Angles(places[kept], loop.values[kept], loop.failure))
    return tuple(found)


def _reaches(
    labels: np.ndarray,
    n_clusters: int,
    angles: Sequence[Angles],
    among: Callable[[np.ndarray, np.ndarray], np.ndarray],
) -> tuple[np.ndarray, np.ndarray]:
    """Those of the clusters and of the loops. `among` gives distances between references."""

    def reach(own: np.ndarray) -> float:
        if len(own) < 2:
            return 0.0
        apart = among(own[:: -(-len(own) // _PROBES)], own)
        apart[apart <= 0] = np.inf
        near = least(apart, min(_RANK, apart.shape[1])).distances
        return _REACH * float(near[near < np.inf].max(initial=0))

    order = np.argsort(labels, kind="stable")
    clusters = np.split(order, np.searchsorted(labels[order], np.arange(n_clusters)))[1:]
    return (
        np.array([reach(own) for own in clusters], np.float64),
        np.array([reach(loop.rows) for loop in angles], np.float64),
    )
