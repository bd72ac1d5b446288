"""Two complexes A ⊆ R(r) ⊆ B around the Rips complex of one radius, with no bound on their gap."""

import math

import numpy as np

from ...kernel import bitsets
from ...kernel.budget import Budget
from ..absorb import absorb
from ..contract import Cover
from . import inner, outer
from .graph import Joins, join
from .inner import Plan
from .outer import Tightness

__all__ = ["Joins", "Tightness", "around", "inside", "join"]

# A graph with so few neighbours each has every edge in A, if `times` asks for so close a look.
_SPARSE, _CLOSE = 32, 9


def inside(
    joins: Joins, weights: np.ndarray, times: int, budget: Budget, steps: float = math.inf
) -> Cover:
    """A: maximal cliques, with each member near the middle of so many. There may be none.

    Once `steps` are used up, the least crowded members make do with lying in one.
    """
    rows, end = joins.surely, budget.steps + steps
    order = inner.by_crowding(rows, outer.degrees(rows, weights))
    extent = outer.degrees(rows, np.ones_like(weights))
    # Cliques that drift to the densest place nearby are larger. Centred ones overlap better.
    drifting = inner.cliques(rows, Plan(order, 0 * extent, times // 3, steps / 3), budget)
    centred = inner.cliques(rows, Plan(order, extent, times, end - budget.steps), budget)
    found = bitsets.concatenate([drifting, centred], budget)
    found = bitsets.concatenate([found, inner.hasty_cliques(rows, order, found, budget)], budget)
    if times >= _CLOSE and extent.mean() <= _SPARSE:
        found = bitsets.concatenate([found, inner.edge_cliques(rows, found, budget)], budget)
    if bitsets.count(found):
        found = absorb(None, bitsets.from_members([]), found, budget)[0]
    return Cover(found, weights)


def around(
    joins: Joins, cliques: Cover, tightness: Tightness, budget: Budget
) -> tuple[Cover, np.ndarray]:
    """B, and for each facet of A one of B that holds it."""
    sets = outer.cover(joins.possibly, cliques.weights, tightness, budget)
    facets, parents = absorb(None, cliques.facets, sets, budget)
    return Cover(facets, cliques.weights), parents
