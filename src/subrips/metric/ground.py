"""From checked data to the members that `find` works on: its points, cells of them, or a sample."""

import math
from dataclasses import dataclass

import numpy as np

from ..kernel.budget import Budget
from . import layout as layouts
from .cloud import Cloud
from .distances import MATRIX
from .grouping import Grouping, group
from .leaves import compact_order
from .members import Members, distances_from, lengths
from .units import Unit, axes_of

MAX_MEMBERS = 20_000  # A graph on so many is 50 MB of bits.
_MIN_SAMPLE = 5_000
_WORK_PER_GRAPH = 3e9  # Coordinates compared.
_MATRIX_FROM = 24  # With more axes than this, small data keeps its distances.
_COARSE_FROM = 4_000  # Fewer members are not worth grouping for the large radii.
_PROBES = 128


@dataclass(frozen=True, eq=False)
class Ground:
    """The points that the proofs are about, as members.

    Attributes:
        member: For each of those points, its member.
        rows: Their rows, rising, if they are only a sample.
        copies: For each member, how often its points are repeated, on average.
        coarser: Groupings of the members that serve at large radii, finest first.
    """

    members: Members
    member: np.ndarray
    rows: np.ndarray | None
    copies: np.ndarray
    coarser: list[Grouping]
    unit: Unit


def ground_of(cloud: Cloud, budget: Budget) -> Ground:
    if cloud.kind == MATRIX:
        return _of_matrix(cloud.values)
    n, axes = len(cloud.values), cloud.values.shape[1]
    most = min(MAX_MEMBERS, max(_MIN_SAMPLE, math.isqrt(int(_WORK_PER_GRAPH / (axes + 4)))))
    rows = sample(n, most)
    table, unit = axes_of(cloud if rows is None else cloud._replace(values=cloud.values[rows]))
    is_flat = n > _COARSE_FROM and _is_flat(table, cloud.kind)
    if rows is not None and is_flat:
        rows, (table, unit) = None, axes_of(cloud)
    budget.hold(table, table.nbytes)
    distinct, member, counts = _distinct(table)
    points = _singles(cloud.kind, table[:, distinct], counts)
    del table
    if len(counts) > most:
        (members, cell), *_ = group(points, [most], budget)
    else:
        order = compact_order(points.table)
        members = _singles(cloud.kind, points.table[:, order], counts[order])
        cell = np.argsort(order)
    m = len(members.weights)
    coarser = group(members, [m // 16, m // 4], budget) if is_flat and m > _COARSE_FROM else []
    if members.axes > _MATRIX_FROM and m <= _MIN_SAMPLE and not members.spread.any():
        members = members._replace(
            kind=MATRIX, table=distances_from(members, members.place, budget)
        )
    copies = np.bincount(cell, counts.astype(float) ** 2) / members.weights
    return Ground(members, cell[member], rows, copies, coarser[::-1], unit)


def sample(n: int, most: int) -> np.ndarray | None:
    """So many of `n` rows, always the same and rising, or None if all fit."""
    return np.sort(np.random.default_rng(0).choice(n, most, replace=False)) if n > most else None


def _singles(kind: int, table: np.ndarray, weights: np.ndarray) -> Members:
    m = len(weights)
    table = np.ascontiguousarray(table)
    return Members(kind, table, np.arange(m), np.zeros(m), weights.astype(np.int32))


def _distinct(table: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """One column of each kind, the kind of each column, and how many there are of each."""
    key = np.zeros(table.shape[1])
    for factor, axis in zip(np.random.default_rng(0).uniform(1, 2, len(table)), table):
        key += factor * axis
    order = np.argsort(key, kind="stable")
    # Equal columns have equal keys. Where others come between them, they merely stay apart.
    is_new = np.zeros(len(order), np.bool_)
    is_new[0] = True
    for axis in table:
        is_new[1:] |= np.diff(axis[order]) != 0
    kind = np.empty(len(order), np.int64)
    kind[order] = np.cumsum(is_new) - 1
    return order[is_new], kind, np.bincount(kind)


def _is_flat(table: np.ndarray, kind: int) -> bool:
    """Whether the data has so few dimensions of its own that cells resolve it.

    A cell is about as wide as the gap between two of these points, and a radius must span several.
    """
    if len(table) <= 3:
        return True
    shares = []
    for probe in range(0, table.shape[1], table.shape[1] // 32):
        apart = lengths(table - table[:, [probe]], kind)
        shares.append(np.mean(apart <= 8 * apart[apart > 0].min(initial=np.inf)))
    return bool(np.median(shares) <= 0.08)


def _of_matrix(matrix: np.ndarray) -> Ground:
    rows = sample(len(matrix), MAX_MEMBERS)
    place = np.arange(len(matrix)) if rows is None else rows
    original = np.arange(len(place))
    for k, p in enumerate(place):
        own = matrix[p] if rows is None else matrix[p, rows]
        twin = int(own.argmin())  # Without the triangle inequality, zero does not prove a repeat.
        if twin < k and np.array_equal(matrix[p], matrix[place[twin]]):
            original[k] = original[twin]
    distinct, member, counts = np.unique(original, return_inverse=True, return_counts=True)
    spots = layouts.of_matrix(matrix, _largest(matrix)).points[place[distinct]]
    order = compact_order(spots.T)
    weights = counts[order].astype(np.int32)
    members = Members(MATRIX, matrix, place[distinct[order]], np.zeros(len(order)), weights)
    return Ground(members, np.argsort(order)[member], rows, weights.astype(float), [], Unit())


def _largest(matrix: np.ndarray) -> float:
    some = matrix[:: max(1, len(matrix) // _PROBES)]
    return float(some[some < np.inf].max())


def neighbour_distances(ground: Ground, budget: Budget) -> np.ndarray:
    """Raw distances, rising, at which a typical point's count of neighbours grows by a tenth.

    Each of `_PROBES` points gives its own, so the list has that many entries for each such step.
    """
    members = ground.members
    total = np.cumsum(members.weights)
    probes = np.searchsorted(total, (np.arange(_PROBES) + 0.5) * total[-1] / _PROBES)
    counts = min(4, total[-1] / 2) * 1.1 ** np.arange(200)
    counts = np.ceil(counts[counts <= max(0.75 * total[-1], min(total[-1], 12))])
    found = []
    for part in np.split(probes, 8):
        for apart in distances_from(members, part, budget):
            order = np.argsort(apart)
            found.append(apart[order[np.searchsorted(np.cumsum(members.weights[order]), counts)]])
    pooled = np.sort(np.concatenate(found))
    return pooled[(pooled > 4 * typical_spread(members)) & (pooled < np.inf)]


def typical_spread(members: Members) -> float:
    """That of the cell of the median point."""
    order = np.argsort(members.spread)
    total = np.cumsum(members.weights[order])
    return float(members.spread[order[np.searchsorted(total, total[-1] / 2)]])


def radii(ground: Ground, budget: Budget) -> list[float]:
    """Radii of three digits, from where points have a few neighbours to where they have most.

    From one to the next, counts grow by half, or the radius by 30% if that comes first.
    """
    pooled, step = neighbour_distances(ground, budget), 4 * _PROBES
    if not len(pooled):
        return [0.0]
    found, place = [], min(step // 2, len(pooled) // 4)
    while True:
        radius = _rounded_up(ground.unit.distance(pooled[place]) / 2)
        found.append(radius)
        diameter = ground.unit.raw(2 * radius)
        passed = max(place + 1, int(np.searchsorted(pooled, diameter, "right")))
        if passed + min(step, len(pooled)) // 8 >= len(pooled):
            return found
        wider = int(np.searchsorted(pooled, 1.3 * diameter))
        place = min(passed + step, max(wider - 1, passed + step // 4), len(pooled) - 1)


def _rounded_up(value: float) -> float:
    rounded = float(f"{value:.3g}")
    return rounded if rounded >= value else float(f"{value * 1.006:.3g}")
