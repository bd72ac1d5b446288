"""From sites to the members that a bracket is built on: the sites, cells of them, or a sample."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..kernel.budget import Budget
from .distances import MATRIX
from .grouping import Grouping, group
from .members import Members, Steps, distances_from, lengths, steps_of
from .sites import Sites, sample
from .units import Unit

MAX_MEMBERS = 20_000  # A graph on so many is 50 MB of bits.
_SAMPLE = 8_000  # In many dimensions a member costs several times as much.
_MIN_SAMPLE = 5_000
_WORK_PER_GRAPH = 3e9  # Coordinates compared.
_STEPS_FROM = 5  # With so many axes it pays to measure each pair once for all radii...
_STEPS_UP_TO = 15_000  # ...if that takes no more bytes than the square of this.
_COARSE_FROM = 4_000  # Fewer members are not worth grouping for the large radii.
_PROBES = 128
_LEAST_ACROSS = 5  # Cells show little at a diameter below so many times their typical spread.


@dataclass(frozen=True, eq=False)
class Ground:
    """The sites that the proofs are about, as members.

    Attributes:
        chosen: Those sites, rising.
        member: For each of them, its member.
        copies: For each member, how often its points are repeated, on average.
        coarser: Groupings of the members that serve at large radii, finest first.
        stretch: As for `Sites`.
        steps: Which members are joined at each of some radii, if that is worth keeping.
    """

    members: Members
    chosen: np.ndarray
    member: np.ndarray
    copies: np.ndarray
    coarser: list[Grouping]
    unit: Unit
    stretch: float
    steps: Steps | None = None

    @property
    def is_in_cells(self) -> bool:
        return bool(self.members.spread.any())


def ground_of(sites: Sites, budget: Budget, diameter: float = math.inf) -> Ground:
    """If a diameter is wanted that is too small for the cells, a sample takes their place."""
    ground = _ground(sites, True, budget)
    is_resolved = diameter >= _LEAST_ACROSS * typical_spread(ground.members)
    return ground if is_resolved else _ground(sites, False, budget)


def _most_members(axes: int) -> int:
    return min(MAX_MEMBERS, max(_MIN_SAMPLE, math.isqrt(int(_WORK_PER_GRAPH / (axes + 4)))))


def sample_by_side(members: Members, side: np.ndarray) -> np.ndarray:
    """Whether each member is in a sample that needs no further one. Small sides stay whole."""
    room, sizes = min(_most_members(members.axes), _SAMPLE), np.bincount(side)
    order = np.random.default_rng(0).permutation(len(side))
    order = order[np.argsort(side[order], kind="stable")]
    rank = np.arange(len(side)) - (sizes.cumsum() - sizes)[side[order]]
    is_chosen = np.zeros(len(side), np.bool_)
    is_chosen[order[np.argsort(rank, kind="stable")[:room]]] = True
    return is_chosen


def _ground(sites: Sites, allow_cells: bool, budget: Budget) -> Ground:
    points, n = sites.members, len(sites.members.weights)
    most, everyone = _most_members(points.axes), np.arange(n)
    is_flat = n > _COARSE_FROM and points.kind != MATRIX and _is_flat(points, sample(n, most))
    if not (is_flat or points.kind == MATRIX):
        most = min(most, _SAMPLE)
    chosen = None if is_flat and allow_cells else sample(n, most)
    chosen, points = (everyone, points) if chosen is None else (chosen, points.taken(chosen))
    members, cell = points, everyone[: len(chosen)]
    if len(chosen) > most:
        (members, cell), *_ = group(points, [most], budget)
    m = len(members.weights)
    cuts = (16, 8, 4, 2) if members.spread.any() else (16, 4)
    coarser = group(members, [m // k for k in cuts], budget) if is_flat and m > _COARSE_FROM else []
    copies = np.bincount(cell, points.weights.astype(float) ** 2) / members.weights
    return Ground(members, chosen, cell, copies, coarser[::-1], sites.unit, sites.stretch)


def with_steps(ground: Ground, radii: list[float], budget: Budget) -> Ground:
    """Ready to be joined at all these radii, where that saves time and takes little memory."""
    members, m = ground.members, len(ground.members.weights)
    is_dear = members.kind == MATRIX or members.axes >= _STEPS_FROM
    fits = m <= _STEPS_UP_TO and 8 * m * m < budget.memory.limit - budget.memory.used
    if not (is_dear and fits) or ground.is_in_cells or ground.coarser:
        return ground
    diameters = tuple(ground.unit.raw(2 * radius) for radius in radii[:255])
    return replace(ground, steps=steps_of(members, diameters, budget))


def _is_flat(members: Members, some: np.ndarray | None) -> bool:
    """Whether the data has so few dimensions of its own that cells resolve it.

    A cell is about as wide as the gap between two of these points, and a radius must span several.
    """
    table, kind = members.table[:, slice(None) if some is None else some], members.kind
    if len(table) <= 3:
        return True
    shares = []
    for probe in range(0, table.shape[1], table.shape[1] // 32):
        apart = lengths(table - table[:, [probe]], kind)
        shares.append(np.mean(apart <= 8 * apart[apart > 0].min(initial=np.inf)))
    return bool(np.median(shares) <= 0.08)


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
