"""The greedy construction of A(X): at each scale, few sets that hold every small set.

A scale covers every set of diameter up to D by sets of diameter up to F = f D, and the next scale's
D is g times the least distance left uncovered. With f g = (1+ε)², that is a (1+ε)-interleaving.
While the data is `sparse`, a scale covers all up to F, and so takes the place of several.

Small sets with a point in a dense region are covered by balls on a `lattice`. The other points are
cut into `tiles`, and a sweep through each finds `cliques` that cover the rest.
"""

import math
from collections.abc import Iterator

import numpy as np

from ...kernel import bitsets
from ...kernel.bitsets import Sets
from ...kernel.budget import Budget
from ...metric.cells import join_cells
from ...metric.distances import MATRIX, Limits
from ...metric.space import Space
from ..absorb import absorb
from ..contract import Step
from . import lattice, tiles
from .cliques import cover_cliques
from .sparse import sparse_below

__all__ = ["absorb", "cover", "plan"]

# f = (1+ε) to this power, which makes f a little more than g³. At g³ itself, each `outer` would
# meet the `inner` three scales on, and certify bars of almost no length.
_STRETCH_POWER = 1.512


def plan(space: Space, epsilon: float, budget: Budget) -> Iterator[Step]:
    stretch = (1 + epsilon) ** _STRETCH_POWER
    if epsilon >= 0.5:  # From F = 2 D on, a scale adds at most one facet a point, in any metric.
        stretch = max(stretch, 2.0)
    stride = (1 + epsilon) ** 2 / stretch
    tolerance = min(epsilon, 1) / 200  # Gaps between distances that are not worth looking for.
    covered = outer = 0.0
    exact_below = sparse_below(space, budget.for_task())
    while True:
        allowed, own = stretch * covered, budget.for_task()
        if allowed < exact_below:
            covered = allowed
        outer = max(outer, space.distance_up_to(allowed, own, tolerance) / 2)
        everything = allowed >= space.distance(space.raw_span) and space.is_finite
        uncovered = math.inf if everything else space.distance_above(covered, own, tolerance)
        inner = math.inf if uncovered == math.inf else math.nextafter(uncovered / 2, 0)
        thresholds = (space.raw(covered), space.raw(allowed))
        yield Step(allowed / (2 + 2 * epsilon), max(inner, covered / 2), outer, thresholds)
        if uncovered == math.inf:
            return
        covered = stride * uncovered


def _fineness(space: Space) -> int:
    """F - D over a cell's radius, as measured best.

    Coarser cells shorten the search but use up the slack, which large or solid data needs more.
    """
    if space.geometry.kind == MATRIX:
        return 12
    if len(space.geometry.table) > 2:
        return 16
    return 8 if len(space) <= 2000 else 12


def cover(space: Space, step: Step, budget: Budget) -> Sets:
    limits = Limits(*step.thresholds)
    if limits.allowed >= space.raw_span and space.is_finite:  # `plan` counts on this one set.
        return bitsets.from_members([space.slot])
    parts, rest = _by_balls(space, limits, budget)
    for tile in tiles.tiles(space.geometry, rest, limits):
        parts.append(_by_sweep(space, tile, limits, budget))
    return parts[0] if len(parts) == 1 else bitsets.concatenate(parts, budget)


def _by_balls(space: Space, limits: Limits, budget: Budget) -> tuple[list[Sets], np.ndarray]:
    """Balls, if any, and the other points: a small set lies in a ball or has only those points."""
    if shape := lattice.lattice_for(space.geometry, limits):
        is_crowded = lattice.crowded_leaves(space.leaves, shape)
        if is_crowded.any():
            balls = lattice.cover_by_balls(space.leaves, shape, is_crowded, budget)
            # From F = 2 D on, the sweep adds at most one facet a point, and so must the balls.
            is_loose = limits.allowed >= 2 * limits.covered
            most = np.count_nonzero(is_crowded[space.slot >> 6]) if is_loose else math.inf
            if balls is not None and bitsets.count(balls) <= most:
                return [balls], np.flatnonzero(~is_crowded[space.slot >> 6])
    return [], np.arange(len(space))


def _by_sweep(space: Space, points: np.ndarray, limits: Limits, budget: Budget) -> Sets:
    geometry, is_part = space.geometry, len(points) < len(space)
    if is_part:
        table = geometry.table.take(points, axis=1)
        budget.hold(table, table.nbytes)
        geometry = geometry._replace(table=table, key=geometry.key[points])
    radius = (limits.allowed - limits.covered) / _fineness(space)
    if radius < 4 * limits.allowed * geometry.rounding:
        radius = 0.0
    cell, joined = join_cells(geometry, radius, limits, budget)
    cliques, n_cells = cover_cliques(joined, budget), len(joined.cells.centre)
    del joined
    if is_part:
        members = bitsets.from_pairs(cell, space.slot[points], n_cells)
    else:
        members = bitsets.partition(cell[space.position], n_cells, budget)
    return bitsets.unite(members, cliques, budget)
