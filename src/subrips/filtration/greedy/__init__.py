"""The greedy construction of A(X): at each scale, few sets that hold every small set.

A scale covers every set of diameter up to D by sets of diameter up to F = f D, and the next scale's
D is g times the least distance left uncovered. With f g = (1+ε)², that is a (1+ε)-interleaving.
"""

import math
from collections.abc import Iterator

from ...kernel import bitsets
from ...kernel.bitsets import Sets
from ...kernel.budget import Budget
from ...metric.cells import join_cells
from ...metric.distances import MATRIX
from ...metric.space import Space
from ..absorb import absorb
from ..contract import Step
from .cliques import cover_cliques

__all__ = ["absorb", "cover", "plan"]

# f = (1+ε) to this power, which makes f a little more than g³. At g³ itself, each `outer` would
# meet the `inner` three scales on, and certify bars of almost no length.
_STRETCH_POWER = 1.512


def plan(space: Space, epsilon: float) -> Iterator[Step]:
    stretch = (1 + epsilon) ** _STRETCH_POWER
    if epsilon >= 0.5:  # From F = 2 D on, a scale adds at most one facet a point, in any metric.
        stretch = max(stretch, 2.0)
    stride = (1 + epsilon) ** 2 / stretch
    tolerance = min(epsilon, 1) / 200  # Gaps between distances that are not worth looking for.
    covered = outer = 0.0
    while True:
        allowed = stretch * covered
        outer = max(outer, space.distance_up_to(allowed, tolerance) / 2)
        everything = allowed >= space.distance(space.raw_span) and space.is_finite
        uncovered = math.inf if everything else space.distance_above(covered, tolerance)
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
    covered, allowed = step.thresholds
    if allowed >= space.raw_span and space.is_finite:  # `plan` counts on this one set.
        return bitsets.from_members([space.slot])
    radius = (allowed - covered) / _fineness(space)
    if radius < 4 * allowed * space.geometry.rounding:
        radius = 0.0
    cell, cells, graph, degree = join_cells(space.geometry, radius, covered, allowed, budget)
    cliques = cover_cliques(cells, graph, degree, covered, allowed, budget)
    del graph
    members = bitsets.partition(cell[space.position], len(cells.centre), budget)
    return bitsets.unite(members, cliques, budget)
