"""From (G, H) to a bifiltration, by Kerber and Schreiber's coning.

The simplices on the *active* vertices are a copy of the nerve at the current radius. To merge u
into v, each active τ that holds u gives its density to τ ∪ {v} and its faces, and u retires. At
every density the star of u is then a cone, which collapses onto the merged complex. Retiring the
vertex with the smaller star keeps the size within a logarithmic factor.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..errors import LimitError
from ..kernel.budget import Budget, Exhausted
from ..kernel.compiled import at, helper, kernel
from .table import ROWS_PER_CALL, bucket_of, index_rows

# Entries of `Complex.used`.
_SIMPLICES, _GRADES = range(2)
# Columns of `Complex.grades`.
_DENSITY, _SCALE, _EARLIER = range(3)


class Complex(NamedTuple):
    """All simplices so far, and the stars of the active vertices."""

    used: np.ndarray
    rows: np.ndarray  # Rising vertices, padded with -1.
    buckets: np.ndarray
    latest: np.ndarray  # Each simplex's grade of highest density.
    grades: np.ndarray  # Each with the same simplex's grade before it, or -1.
    head: np.ndarray  # For each vertex, the last simplex that was made active with it...
    link: np.ndarray  # ...and for each entry of `rows`, the one before, or -1.
    star: np.ndarray  # For each vertex, the number of active simplices that hold it.
    is_retired: np.ndarray
    name: np.ndarray  # For each facet of the current scale, the vertex that stands for it.
    row: np.ndarray  # The simplex at hand.


_ByDimension = tuple[np.ndarray, ...]


def cone(
    simplices: Sequence[np.ndarray],
    densities: Sequence[np.ndarray],
    relations: np.ndarray,
    counts: np.ndarray,
    radii: np.ndarray,
    budget: Budget,
) -> tuple[_ByDimension, _ByDimension, _ByDimension]:
    """By dimension: the simplices, their minimal grades, and where each one's grades start.

    Args:
        simplices: G, by dimension.
        densities: Those of G.
        relations: H.
        counts: The number of generators, by scale and dimension.
        radii: Those of the scales.
        budget: The memory allowed.
    """
    first = np.vstack([np.zeros_like(counts[0]), np.cumsum(counts, axis=0)])
    relations = relations[np.argsort(relations[:, 1], kind="stable")]
    first_relation = np.searchsorted(relations[:, 1], first[:, 0])
    top = int(np.flatnonzero(first[-1]).max())
    used = np.zeros(2, np.int64)
    try:
        made = _empty(used, len(simplices[0]), top + 2, budget)
        made = _with_room(made, int(counts.sum(axis=1).max()), budget)  # Fail early.
        for scale in range(len(counts)):
            for k in range(top + 1):
                for low in range(first[scale, k], first[scale + 1, k], ROWS_PER_CALL):
                    part = slice(low, min(low + ROWS_PER_CALL, first[scale + 1, k]))
                    made = _with_room(made, part.stop - low, budget)
                    _add_simplices(made, simplices[k][part], densities[k][part].astype(int), scale)
                if k == 0:
                    pairs = relations[first_relation[scale] : first_relation[scale + 1]]
                    made = _merge_all(made, pairs, scale, budget)
        made = made._replace(buckets=made.buckets[:0].copy(), link=made.link[:0].copy())
        return _by_dimension(made, len(simplices) + 1, radii, budget)
    except (Exhausted, MemoryError):
        least = max(used[_GRADES], counts.sum(axis=1).max(), len(simplices[0]))
        raise LimitError(
            f"The bifiltration has size at least {least:,}, and needs more than the "
            f"{budget.memory.limit / 1e6:,.6g} MB of memory allowed. Lower max_dimension or "
            "max_radius, raise epsilon, use fewer points, or raise max_memory."
        ) from None


def _empty(used: np.ndarray, vertices: int, width: int, budget: Budget) -> Complex:
    rows = np.empty((0, width), np.int32)
    return Complex(
        used,
        rows,
        index_rows(rows, 0, budget),
        np.empty(0, np.int32),
        np.empty((0, 3), np.int32),
        budget.full(vertices, -1, np.int32),
        rows,
        budget.full(vertices, 0, np.int32),
        budget.full(vertices, False, np.bool_),
        np.arange(vertices, dtype=np.int32),
        np.empty(width, np.int32),
    )


def _with_room(made: Complex, more: int, budget: Budget) -> Complex:
    """With room for `more` simplices, and as many grades."""

    def longer(table: np.ndarray, used: int) -> np.ndarray:
        length = max(used + more, len(table) * 3 // 2)
        return budget.resized(table.ravel(), length * table.shape[1]).reshape(length, -1)

    simplices, grades = made.used.tolist()
    if grades + more > len(made.grades):
        made = made._replace(grades=longer(made.grades, grades))
    if simplices + more > len(made.rows):
        rows = longer(made.rows, simplices)
        made = made._replace(
            rows=rows,
            link=longer(made.link, simplices),
            latest=budget.resized(made.latest, len(rows)),
            buckets=index_rows(rows, simplices, budget),
        )
    return made


@kernel
def _add_simplices(made: Complex, simplices: np.ndarray, densities: np.ndarray, scale: int) -> None:
    for g in range(len(simplices)):
        _clear(made.row)
        for k in range(simplices.shape[1]):
            _insert(made.row, k, made.name[simplices[g, k]])
        _raise(made, densities[g], scale, True)


def _merge_all(made: Complex, relations: np.ndarray, scale: int, budget: Budget) -> Complex:
    done = 0
    while done < len(relations):
        done, needed = _merge_some(made, relations, done, scale)
        made = _with_room(made, needed, budget)
    return made


@kernel
def _merge_some(made: Complex, relations: np.ndarray, first: int, scale: int) -> tuple[int, int]:
    """Apply relations from `first` on. Returns the next, and the room that it needs."""
    work = 0
    for r in range(first, len(relations)):
        u, v = made.name[relations[r, 0]], made.name[relations[r, 1]]
        if made.star[u] > made.star[v]:
            u, v = v, u
        needed = 2 * made.star[u]
        room = min(len(made.rows) - made.used[_SIMPLICES], len(made.grades) - made.used[_GRADES])
        if needed > room or work > ROWS_PER_CALL:
            return r, needed
        _merge(made, u, v, scale)
        made.name[relations[r, 1]] = v
        work += needed
    return len(relations), 0


@helper
def _merge(made: Complex, u: int, v: int, scale: int) -> None:
    """Cone the active star of `u` from `v`, and retire `u`."""
    rows, following = made.rows, made.head[u]
    while following >= 0:
        tau, size, is_active, holds_v = following, 0, True, False
        while size < rows.shape[1] and rows[at(tau), size] >= 0:
            vertex = rows[at(tau), size]
            is_active &= not made.is_retired[at(vertex)]
            holds_v |= vertex == v
            if vertex == u:
                following = made.link[at(tau), size]
            size += 1
        if not is_active:
            continue
        for k in range(size):
            made.star[at(rows[at(tau), k])] -= 1
        if holds_v:
            continue
        # The other faces of τ ∪ {v} lie in τ, or come from a face of τ, which is at least as dense.
        density = made.grades[made.latest[tau], _DENSITY]
        _clear(made.row)
        made.row[0], filled = v, 1
        for k in range(size):
            if rows[at(tau), k] != u:
                _insert(made.row, filled, rows[at(tau), k])
                filled += 1
        _raise(made, density, scale, True)
        _insert(made.row, filled, u)
        _raise(made, density, scale, False)
    made.is_retired[u] = True


@helper
def _clear(row: np.ndarray) -> None:
    for k in range(len(row)):
        row[k] = -1


@helper
def _insert(row: np.ndarray, size: int, vertex: int) -> None:
    """Put a vertex in its place among the first `size`."""
    while size and row[size - 1] > vertex:
        row[size] = row[size - 1]
        size -= 1
    row[size] = vertex


@helper
def _raise(made: Complex, density: int, scale: int, is_active: bool) -> None:
    """From this scale on, let the simplex at hand have at least this density."""
    bucket = bucket_of(made.rows, made.buckets, made.row)
    s = made.buckets[bucket]
    if s < 0:
        s = made.buckets[bucket] = made.used[_SIMPLICES]
        made.used[_SIMPLICES] += 1
        made.latest[s] = -1
        for k, vertex in enumerate(made.row):
            made.rows[s, k] = vertex
            if is_active and vertex >= 0:
                made.link[s, k], made.head[vertex] = made.head[vertex], s
                made.star[vertex] += 1
    grade = made.latest[s]
    if grade >= 0 and made.grades[grade, _DENSITY] >= density:
        return
    if grade < 0 or made.grades[grade, _SCALE] < scale:
        earlier, grade = grade, made.used[_GRADES]
        made.used[_GRADES] += 1
        made.grades[grade, _SCALE], made.grades[grade, _EARLIER] = scale, earlier
        made.latest[s] = grade
    made.grades[grade, _DENSITY] = density


def _by_dimension(
    made: Complex, dimensions: int, radii: np.ndarray, budget: Budget
) -> tuple[_ByDimension, _ByDimension, _ByDimension]:
    counts = np.zeros((2, dimensions), np.int64)
    _count(made, counts)
    simplices, grades, starts = [], [], []
    for k, (rows, entries) in enumerate(counts.T.tolist()):
        simplices.append(budget.empty(rows * (k + 1), np.int32).reshape(rows, k + 1))
        grades.append(budget.empty(2 * entries, np.float64).reshape(entries, 2))
        starts.append(budget.full(rows + 1, 0, np.int64))
        if rows:
            _collect(made, radii, simplices[k], grades[k], starts[k])
    return tuple(simplices), tuple(grades), tuple(starts)


@helper
def _shape(made: Complex, s: int) -> tuple[int, int]:
    """A simplex's dimension, and the number of its grades."""
    dimension, entries, grade = -1, 0, made.latest[s]
    for k in range(made.rows.shape[1]):
        dimension += made.rows[s, k] >= 0
    while grade >= 0:
        entries, grade = entries + 1, made.grades[grade, _EARLIER]
    return dimension, entries


@kernel
def _count(made: Complex, counts: np.ndarray) -> None:
    for s in range(made.used[_SIMPLICES]):
        dimension, entries = _shape(made, s)
        counts[0, dimension] += 1
        counts[1, dimension] += entries


@kernel
def _collect(
    made: Complex, radii: np.ndarray, simplices: np.ndarray, grades: np.ndarray, start: np.ndarray
) -> None:
    """Copy out the simplices of one dimension, with their grades by rising radius."""
    found = 0
    for s in range(made.used[_SIMPLICES]):
        dimension, entries = _shape(made, s)
        if dimension + 1 != simplices.shape[1]:
            continue
        for k in range(dimension + 1):
            simplices[found, k] = made.rows[s, k]
        start[found + 1], grade = start[found] + entries, made.latest[s]
        for entry in range(start[found + 1] - 1, start[found] - 1, -1):
            grades[entry, 0] = made.grades[grade, _DENSITY]
            grades[entry, 1] = radii[made.grades[grade, _SCALE]]
            grade = made.grades[grade, _EARLIER]
        found += 1
