"""From checked data to the members that `find` works on: its points, cells of them, or a sample."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..kernel.budget import Budget
from . import matrices, pairwise
from .cloud import Cloud
from .distances import MATRIX
from .drawn import by_scaling
from .grouping import Grouping, group
from .leaves import compact_order
from .members import Members, Steps, distances_from, lengths, steps_of
from .units import Unit, axes_of

MAX_MEMBERS = 20_000  # A graph on so many is 50 MB of bits.
_SAMPLE = 8_000  # In many dimensions a member costs several times as much.
_MIN_SAMPLE = 5_000
MAX_MEASURED = 5_000  # Under a metric that the kernels do not know. Their matrix is 200 MB.
_WORK_PER_GRAPH = 3e9  # Coordinates compared.
_STEPS_FROM = 5  # With so many axes it pays to measure each pair once for all radii...
_STEPS_UP_TO = 15_000  # ...if that takes no more bytes than the square of this.
_COARSE_FROM = 4_000  # Fewer members are not worth grouping for the large radii.
_PROBES = 128
_LEAST_ACROSS = 5  # Cells show little at a diameter below so many times their typical spread.


@dataclass(frozen=True, eq=False)
class Ground:
    """The points that the proofs are about, as members.

    Attributes:
        member: For each of those points, its member.
        rows: Their rows, rising, if they are only a sample.
        copies: For each member, how often its points are repeated, on average.
        coarser: Groupings of the members that serve at large radii, finest first.
        steps: Which members are joined at each radius of the ladder, if that is worth keeping.
    """

    members: Members
    member: np.ndarray
    rows: np.ndarray | None
    copies: np.ndarray
    coarser: list[Grouping]
    unit: Unit
    steps: Steps | None = None

    @property
    def is_in_cells(self) -> bool:
        return bool(self.members.spread.any())


def ground_of(cloud: Cloud, budget: Budget, radius: float | None = None) -> Ground:
    """If a radius is wanted that is too small for the cells, a sample takes their place."""
    if cloud.measure:
        return _of_measured(cloud, budget)
    if cloud.kind == MATRIX:
        return _of_matrix(cloud.values)
    ground = _of_points(cloud, True, budget)
    diameter = math.inf if radius is None else ground.unit.raw(2 * radius)
    is_resolved = diameter >= _LEAST_ACROSS * typical_spread(ground.members)
    return ground if is_resolved else sampled(cloud, budget)


def sampled(cloud: Cloud, budget: Budget) -> Ground:
    """Single points in the place of cells."""
    return _of_points(cloud, False, budget)


def _of_points(cloud: Cloud, allow_cells: bool, budget: Budget) -> Ground:
    n, axes = len(cloud.values), cloud.values.shape[1]
    most = min(MAX_MEMBERS, max(_MIN_SAMPLE, math.isqrt(int(_WORK_PER_GRAPH / (axes + 4)))))
    is_flat = n > _COARSE_FROM and _is_flat(_raw(cloud, sample(n, most))[0], cloud.kind)
    rows = None if is_flat and allow_cells else sample(n, most if is_flat else min(most, _SAMPLE))
    table, unit = _raw(cloud, rows)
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
    cuts = (16, 8, 4, 2) if members.spread.any() else (16, 4)
    coarser = group(members, [m // k for k in cuts], budget) if is_flat and m > _COARSE_FROM else []
    copies = np.bincount(cell, counts.astype(float) ** 2) / members.weights
    return Ground(members, cell[member], rows, copies, coarser[::-1], unit)


def _raw(cloud: Cloud, rows: np.ndarray | None) -> tuple[np.ndarray, Unit]:
    return axes_of(cloud if rows is None else cloud._replace(values=cloud.values[rows]))


def with_steps(ground: Ground, radii: list[float], budget: Budget) -> Ground:
    """Ready to be joined at all these radii, where that saves time and takes little memory."""
    members, m = ground.members, len(ground.members.weights)
    is_dear = members.kind == MATRIX or members.axes >= _STEPS_FROM
    fits = m <= _STEPS_UP_TO and 8 * m * m < budget.memory.limit - budget.memory.used
    if not (is_dear and fits) or ground.is_in_cells or ground.coarser:
        return ground
    diameters = tuple(ground.unit.raw(2 * radius) for radius in radii[:255])
    return replace(ground, steps=steps_of(members, diameters, budget))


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


def _of_measured(cloud: Cloud, budget: Budget) -> Ground:
    rows = sample(len(cloud.values), MAX_MEASURED)
    assert cloud.measure and rows is not None
    budget.memory.claim(8 * len(rows) ** 2)
    matrix = pairwise.among(cloud.measure, rows, cloud.values.shape[1])
    matrices.tidy(matrix, False, f"the matrix of {cloud.metric} distances in a sample of the rows")
    return replace(_of_matrix(matrix), rows=rows)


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
    spots = by_scaling(matrix).points[place[distinct]]
    order = compact_order(spots.T)
    weights = counts[order].astype(np.int32)
    members = Members(MATRIX, matrix, place[distinct[order]], np.zeros(len(order)), weights)
    return Ground(members, np.argsort(order)[member], rows, weights.astype(float), [], Unit())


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
    return pooled[(pooled > _LEAST_ACROSS * typical_spread(members)) & (pooled < np.inf)]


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
